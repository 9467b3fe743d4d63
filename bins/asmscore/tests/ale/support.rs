use std::fs;
use std::path::{Path, PathBuf};
use std::process::Output;

use assert_cmd::Command;
use qgram_kdtree::{MapperOptions, ReadMapper};
use seqcore::{
    AlignmentEncoder, EncoderOptions, InsertModel, Mapper, Mappings, Orientation, ReadBatch, ReadSource,
    Reference,
};
use tempfile::TempDir;

pub(crate) fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures").join(name)
}

/// A scratch folder with the fixture's draft, and its reads as `in.sam`, each at one place.
pub(crate) struct Case {
    folder: TempDir,
    pub(crate) draft: Reference,
    pub(crate) library: (ReadBatch, Mappings),
}

impl Case {
    pub(crate) fn new() -> Self {
        let draft = Reference::open(fixture("draft.fa")).unwrap();
        let mut source = ReadSource::open_pair(fixture("reads_1.fq.gz"), fixture("reads_2.fq.gz")).unwrap();
        let (mut batch, mut reads, mut mappings) =
            (ReadBatch::default(), ReadBatch::default(), Mappings::default());
        while source.read_batch(&mut batch).unwrap() {
            batch.fragments().for_each(|pair| reads.push(pair.first, pair.second));
        }
        let inserts = InsertModel::new(Orientation::Inward, 400.0, 40.0);
        ReadMapper::new(&draft, &MapperOptions::default()).unwrap().map(
            &reads,
            Some(&inserts),
            &mut mappings,
        );
        let sam = AlignmentEncoder::new(&draft, &EncoderOptions::default())
            .unwrap()
            .encode(&reads, &mappings)
            .unwrap();
        let case = Self { folder: tempfile::tempdir().unwrap(), draft, library: (reads, mappings) };
        case.write("in.sam", sam);
        case.write("draft.fa", fs::read(fixture("draft.fa")).unwrap());
        case
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The records of `in.sam`, each changed by `change`, which gets its number and its fields.
    pub(crate) fn changed(&self, change: impl Fn(usize, &mut Vec<String>)) -> String {
        let rewrite = |(index, line): (usize, &str)| {
            let mut fields = line.split('\t').map(String::from).collect();
            change(index, &mut fields);
            fields.join("\t") + "\n"
        };
        self.text("in.sam").lines().enumerate().map(rewrite).collect()
    }

    pub(crate) fn run(&self, arguments: &str, stdin: &str) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_asmscore"));
        command.current_dir(self.folder.path()).arg("ale").args(arguments.split_whitespace());
        command.write_stdin(stdin).output().unwrap()
    }

    /// The text of `out.ale`, from a run that must succeed.
    #[track_caller]
    pub(crate) fn ale(&self, arguments: &str) -> String {
        let output = self.run(&format!("{arguments} out.ale"), "");
        assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
        self.text("out.ale")
    }

    #[track_caller]
    pub(crate) fn assert_refused(&self, arguments: &str, code: i32, words: &[&str]) {
        let output = self.run(arguments, "");
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(code), "{arguments}: {message}");
        assert!(words.iter().all(|word| message.contains(word)), "{arguments}: {message}");
    }
}

/// The value of one of the totals.
pub(crate) fn total(ale: &str, key: &str) -> f64 {
    ale.lines().find_map(|line| line.strip_prefix(&format!("# {key}: "))).unwrap().parse().unwrap()
}
