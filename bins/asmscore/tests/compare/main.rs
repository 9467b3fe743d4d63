//! Runs `asmscore lap` and `asmscore compare` on the fixture and on variations of it.

mod bad_input;
mod long_reads;
mod ranking;
mod run;
mod scores;
#[allow(dead_code, reason = "the tests of `check` use the rest")]
#[path = "../check/support.rs"]
mod support;
