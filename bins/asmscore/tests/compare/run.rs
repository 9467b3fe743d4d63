use std::process::Output;

use assert_cmd::Command;
use seqcore::Reference;
use serde_json::Value;

use crate::support::{Sandbox, fixture};

pub(crate) fn genome() -> Vec<u8> {
    Reference::open(fixture("genome.fa")).unwrap().all_bases().to_vec()
}

impl Sandbox {
    pub(crate) fn write_contigs(&self, name: &str, contigs: &[&[u8]]) {
        let record =
            |(index, bases): (usize, &&[u8])| format!(">c{index}\n{}\n", str::from_utf8(bases).unwrap());
        self.write(name, contigs.iter().enumerate().map(record).collect::<String>());
    }

    pub(crate) fn asmscore(&self, arguments: &str, stdin: &str) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_asmscore"));
        command.current_dir(self.path("")).args(arguments.split_whitespace());
        command.write_stdin(stdin).output().unwrap()
    }

    /// The output of a run that must end with `code`, and without a message.
    #[track_caller]
    pub(crate) fn stdout(&self, arguments: &str, stdin: &str, code: i32) -> String {
        let output = self.asmscore(arguments, stdin);
        let messages = String::from_utf8_lossy(&output.stderr);
        assert_eq!((output.status.code(), messages.as_ref()), (Some(code), ""), "{arguments}");
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    pub(crate) fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.stdout(&format!("{arguments} --json"), "", 0)).unwrap()
    }

    #[track_caller]
    pub(crate) fn lap(&self, arguments: &str) -> f64 {
        self.json(&format!("lap {arguments}"))["lap"].as_f64().unwrap()
    }
}

/// One field of each assembly, best first.
pub(crate) fn column(summary: &Value, pointer: &str) -> Vec<Value> {
    let field = |entry: &Value| entry.pointer(pointer).cloned().unwrap_or_default();
    summary["ranking"].as_array().unwrap().iter().map(field).collect()
}
