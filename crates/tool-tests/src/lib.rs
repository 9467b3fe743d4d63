//! Runs the workspace's binaries in a temporary folder, as users do.
//!
//! The tests of this crate need every binary, which `cargo test --workspace` builds before it runs any.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::{env, fs};

/// The top of the repository.
pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// Where the binaries are built: above the `deps` folder that holds the running test.
pub fn binaries() -> PathBuf {
    env::current_exe().unwrap().ancestors().nth(2).unwrap().into()
}

/// A temporary folder with a space in its name, and the tool that is run in it.
pub struct Folder {
    folder: tempfile::TempDir,
    tool: Option<&'static str>,
}

/// The exit code, standard output and standard error.
pub fn outcome(output: Output) -> (i32, String, String) {
    let [out, notes] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    (output.status.code().unwrap_or(-1), out, notes)
}

impl Folder {
    /// One in which each command line starts with the name of its tool. It holds copies of some fixtures.
    pub fn with(fixtures: &[&str]) -> Self {
        let folder =
            Self { folder: tempfile::Builder::new().prefix("with space").tempdir().unwrap(), tool: None };
        for name in fixtures {
            fs::copy(root().join("fixtures").join(name), folder.path(name)).unwrap();
        }
        folder
    }

    /// One in which command lines are the arguments of one tool.
    pub fn of(tool: &'static str, fixtures: &[&str]) -> Self {
        Self { tool: Some(tool), ..Self::with(fixtures) }
    }

    /// Where a file in it lies.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Writes a file.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::write(self.path(name), content).unwrap();
        self
    }

    /// The content of a file, which must exist.
    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The same as text.
    pub fn read(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    /// The names in it, hidden ones too, in order.
    pub fn listing(&self) -> Vec<String> {
        let entries = fs::read_dir(self.path("")).unwrap();
        let mut names: Vec<String> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// A command line, with words parted and quoted as in a shell.
    pub fn command(&self, line: &str) -> Command {
        let mut words = self.tool.map(String::from).into_iter().chain(shlex::split(line).unwrap());
        let mut command = Command::new(binaries().join(words.next().unwrap()));
        command.args(words).current_dir(self.path("")).env("TMPDIR", self.path(""));
        command
    }

    /// A script for `bash`, which finds the tools by name and stops at the first failure.
    pub fn shell(&self, script: &str) -> Command {
        let inherited = env::var_os("PATH").unwrap_or_default();
        let path = env::join_paths([binaries()].into_iter().chain(env::split_paths(&inherited))).unwrap();
        let mut command = Command::new("bash");
        command.args(["-eo", "pipefail", "-c", script]).current_dir(self.path("")).env("PATH", path);
        command.env("TMPDIR", self.path(""));
        command
    }

    /// The [`outcome`] of a command line.
    pub fn try_run(&self, line: &str) -> (i32, String, String) {
        outcome(self.command(line).output().unwrap())
    }

    /// The standard output and error of a command line that must succeed.
    pub fn run_with_notes(&self, line: &str) -> (String, String) {
        let (code, out, notes) = self.try_run(line);
        assert_eq!(code, 0, "{line}: {notes}");
        (out, notes)
    }

    /// The standard output of a command line that must succeed.
    pub fn run(&self, line: &str) -> String {
        self.run_with_notes(line).0
    }

    /// Requires an exit code, a cause in the message, and no new file.
    pub fn refuses(&self, line: &str, code: i32, cause: &str) {
        let (before, (found, _, notes)) = (self.listing(), self.try_run(line));
        assert!(
            found == code && notes.contains(cause),
            "{line}: exit code {found}, and no '{cause}' in: {notes}"
        );
        assert_eq!(self.listing(), before, "{line} left a file");
    }
}
