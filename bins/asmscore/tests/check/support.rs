use std::collections::BTreeMap;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Output;

use assert_cmd::Command;
use serde_json::Value;
use tempfile::TempDir;

pub(crate) const PAIRS: &str = "-1 reads_1.fq.gz -2 reads_2.fq.gz";

pub(crate) fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures").join(name)
}

pub(crate) fn fixture_text(name: &str) -> String {
    fs::read_to_string(fixture(name)).unwrap()
}

/// The FASTQ records of the first or the second mates.
pub(crate) fn records(mate: u8) -> Vec<String> {
    let (file, mut text) = (fs::File::open(fixture(&format!("reads_{mate}.fq.gz"))).unwrap(), String::new());
    flate2::read::MultiGzDecoder::new(file).read_to_string(&mut text).unwrap();
    text.split_inclusive('\n').collect::<Vec<_>>().chunks(4).map(<[&str]>::concat).collect()
}

/// A scratch folder that starts with a copy of the fixture.
pub(crate) struct Sandbox(TempDir);

impl Sandbox {
    pub(crate) fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        for name in ["genome.fa", "draft.fa", "reads_1.fq.gz", "reads_2.fq.gz"] {
            sandbox.write(name, fs::read(fixture(name)).unwrap());
        }
        sandbox
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    /// Every entry of a folder, with the bytes of those that are files.
    pub(crate) fn contents(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let entries = fs::read_dir(self.path(folder)).unwrap().map(Result::unwrap);
        let read = |entry: fs::DirEntry| {
            (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap_or_default())
        };
        entries.map(read).collect()
    }

    pub(crate) fn run(&self, arguments: &str, stdin: &str) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_asmscore"));
        command.current_dir(self.0.path()).arg("check").args(arguments.split_whitespace());
        command.write_stdin(stdin).output().unwrap()
    }

    pub(crate) fn check(&self, arguments: &str) -> Outcome {
        self.check_piped(arguments, "")
    }

    /// A run that must succeed without a message.
    pub(crate) fn check_piped(&self, arguments: &str, stdin: &str) -> Outcome {
        let output = self.run(&format!("{arguments} -o result"), stdin);
        let messages = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && messages.is_empty(), "{arguments}: {messages}");
        let files = self.contents("result");
        let summary = serde_json::from_slice(&files["summary.json"]).unwrap();
        Outcome { stdout: String::from_utf8(output.stdout).unwrap(), summary, files }
    }
}

pub(crate) struct Outcome {
    pub(crate) stdout: String,
    pub(crate) summary: Value,
    pub(crate) files: BTreeMap<String, Vec<u8>>,
}

impl Outcome {
    pub(crate) fn text(&self, name: &str) -> &str {
        str::from_utf8(&self.files[name]).unwrap()
    }

    /// Compares all but the two files that name the inputs, and the score.
    #[track_caller]
    pub(crate) fn assert_same_findings(&self, other: &Self, case: &str) {
        assert_eq!(self.summary["score"], other.summary["score"], "{case}");
        assert_eq!(self.summary["errors"], other.summary["errors"], "{case}");
        for name in self.files.keys().filter(|name| name.ends_with(".bed") || name.ends_with(".bw")) {
            assert!(self.files[name] == other.files[name], "{case}: {name} differs");
        }
    }

    /// The calls are the planted errors, one for one, each within a few bases.
    #[track_caller]
    pub(crate) fn assert_matches_truth(&self) {
        let (calls, truth) = (self.text("errors.bed"), fixture_text("truth.bed"));
        let agree = |(call, error): (&str, &str)| {
            let [call, error] = [call, error].map(|line| line.split('\t').collect::<Vec<_>>());
            let apart = |at: usize| call[at].parse::<usize>().unwrap().abs_diff(error[at].parse().unwrap());
            // The truth marks both copies of a duplication, and a call may mark just one.
            let exact_ends = [1, 2].into_iter().filter(|&end| apart(end) <= 20).count();
            (call[0], call[3]) == (error[0], error[3])
                && exact_ends + usize::from(error[3] == "duplication") >= 2
        };
        let same_count = calls.lines().count() == truth.lines().count();
        assert!(
            same_count && calls.lines().zip(truth.lines()).all(agree),
            "called:\n{calls}planted:\n{truth}"
        );
    }
}
