//! Feeds libFuzzer's inputs to the parser that `PARSER` names, and uses whatever that accepts. `../fuzz.py` drives it.
#![no_main]

#[allow(dead_code)]
#[path = "../../../bins/batchopt/src/journal.rs"]
mod journal;
mod parsers;
mod seal;
#[allow(dead_code)]
#[path = "../../../bins/batchopt/src/values.rs"]
mod values;

use std::sync::LazyLock;

static PARSER: LazyLock<String> = LazyLock::new(|| {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().expect("no pool yet");
    std::env::var("PARSER").expect("PARSER names a parser")
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(parsers::try_out(&PARSER, bytes)));
