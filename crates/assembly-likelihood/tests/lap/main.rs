//! LAP against the thesis's formulas, and on simulated assemblies.

mod formulas;
mod metagenome;
mod ranking;
mod sampling;
mod support;
