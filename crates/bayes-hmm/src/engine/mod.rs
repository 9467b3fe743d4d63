//! The dynamic programmes. They are written once, over a [`Ring`] and a padded number of states.
//!
//! The first observation is weighed by the initial distribution. Every later one belongs to a step, which
//! is a single observation in `plain.rs` and a word in `words.rs`.

mod choose;
mod evidence;
mod filter;
mod lanes;
mod passes;
mod plain;
mod restless;
mod ring;
mod sinks;
mod smooth;
mod table;
mod thresholds;
mod tokens;
mod two_states;
mod word_posteriors;
mod words;

pub(crate) use evidence::{Evidence, log_emissions};
pub(crate) use lanes::{MOST_STATES, Workspace, lanes, zeros};
pub(crate) use passes::{WordCorpus, best_path, log_likelihood, sample_path, smooth};
pub(crate) use smooth::Wanted;
pub(crate) use tokens::Spelling;

#[cfg(test)]
mod tests;
