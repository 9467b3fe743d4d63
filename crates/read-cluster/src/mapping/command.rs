//! An external mapper.

use std::ffi::OsString;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Mutex, PoisonError};

use seqcore::{AlignmentSource, Mate, Record, Reference};

use super::stored::{Filed, Numbered};
use crate::Error;

/// How much of the end of a mapper's messages an error shows.
const SHOWN_BYTES: u64 = 4096;
const SHOWN_LINES: usize = 8;

/// The command line of a mapper. It is never given to a shell.
///
/// ```
/// let command = read_cluster::MapperCommand::new("bwa mem -t {threads} {ref} {reads}", "my genome.fa");
/// assert!(command.is_ok() && read_cluster::MapperCommand::new("bwa mem {ref}", "genome.fa").is_err());
/// ```
#[derive(Clone, Debug)]
pub struct MapperCommand {
    words: Vec<String>,
    reference: PathBuf,
}

fn refusal(cause: &str) -> Error {
    Error::InvalidParameter(format!("the mapper's command {cause}"))
}

impl MapperCommand {
    /// Splits a line into words, with a shell's quotes. In them `{ref}` becomes the reference's path, `{threads}` the size
    /// of the current pool, `{reads}` one path or two, and `{reads1}` and `{reads2}` one each.
    pub fn new(line: &str, reference: impl Into<PathBuf>) -> Result<Self, Error> {
        let command = Self {
            words: shlex::split(line).ok_or_else(|| refusal("has an open quote"))?,
            reference: reference.into(),
        };
        if !command.names("{reads}") && !command.names("{reads1}") {
            return Err(refusal("must take the reads as {reads}, or as {reads1} and {reads2}"));
        }
        if command.words.iter().any(|word| {
            ["|", "<", ">", ">>", "2>", "2>&1", "2>/dev/null", "&&", ";"].contains(&word.as_str())
        }) {
            return Err(refusal(
                "is not run by a shell, so it cannot hold a pipe or a redirection; put those in a script",
            ));
        }
        Ok(command)
    }

    /// Whether it holds `{ref}`, so that the reference must be a file that can be read again.
    pub fn takes_reference(&self) -> bool {
        self.names("{ref}")
    }

    fn names(&self, placeholder: &str) -> bool {
        self.words.iter().any(|word| word.contains(placeholder))
    }

    fn arguments(&self, reads: &[PathBuf]) -> Result<Vec<OsString>, Error> {
        let has_word = self.words.iter().any(|word| word == "{reads}");
        if reads.len() == 1 && self.names("{reads2}") {
            return Err(refusal("has {reads2}, but there are single reads; use {reads}"));
        } else if reads.len() == 2 && !has_word && !self.names("{reads2}") {
            return Err(refusal(
                "must take both mates, as {reads} in a word of its own, or as {reads1} and {reads2}",
            ));
        }
        let threads = PathBuf::from(rayon::current_num_threads().to_string());
        let values = [
            ("{ref}", &self.reference),
            ("{threads}", &threads),
            ("{reads}", &reads[0]),
            ("{reads1}", &reads[0]),
            ("{reads2}", &reads[reads.len() - 1]),
        ];
        let mut arguments = Vec::new();
        for word in &self.words {
            let (mut filled, mut rest) = (OsString::new(), word.as_str());
            while let Some((at, name, value)) =
                values.iter().filter_map(|(name, value)| Some((rest.find(name)?, name, value))).min()
            {
                filled.extend([rest[..at].as_ref(), value.as_os_str()]);
                rest = &rest[at + name.len()..];
            }
            filled.push(rest);
            arguments.push(filled);
            arguments.extend(reads.get(1).filter(|_| word == "{reads}").map(OsString::from));
        }
        Ok(arguments)
    }

    pub(super) fn run(
        &self,
        reference: &Reference,
        reads: &[PathBuf],
        fragments: u64,
        folder: &Path,
        filed: &mut Filed,
    ) -> Result<(), Error> {
        let (arguments, output, mut messages) =
            (self.arguments(reads)?, folder.join("output"), tempfile::tempfile()?);
        let program = &self.words[0];
        let mut command = Command::new(&arguments[0]);
        command
            .args(&arguments[1..])
            .stdin(Stdio::null())
            .stdout(File::create(&output)?)
            .stderr(messages.try_clone()?);
        let status = command.status().map_err(|error| {
            Error::Mapper(format!("cannot start the mapper {program:?}: {error}; check that it is installed"))
        })?;
        let expected = fragments * reads.len() as u64;
        let cause = if !status.success() {
            format!("failed with {status}; check its command, and that its index is built")
        } else if output.metadata()?.len() == 0 {
            "wrote nothing; it must write SAM to its standard output".into()
        } else {
            match file_records(&output, reference, reads.len() == 2, fragments, filed) {
                Ok(()) if filed.primaries == expected => return Ok(()),
                Ok(()) if filed.primaries < expected => {
                    format!(
                        "stopped early, or left unmapped reads out: it gave {} of {expected} reads",
                        filed.primaries
                    )
                }
                Ok(()) => format!(
                    "gave {} primary records for {expected} reads; it must give one for each",
                    filed.primaries
                ),
                Err(error @ Error::Temporary(_)) => return Err(error),
                Err(error) => {
                    let text = error.to_string().replace(&*output.to_string_lossy(), "its output");
                    format!(
                        "wrote output that cannot be used as SAM: {}",
                        text.trim_end_matches("; repair or remove the record")
                    )
                }
            }
        };
        Err(Error::Mapper(format!("the mapper {program:?} {cause}{}", last_words(&mut messages)?)))
    }
}

fn last_words(messages: &mut File) -> Result<String, Error> {
    let (len, mut bytes) = (messages.metadata()?.len(), Vec::new());
    messages.seek(SeekFrom::Start(len.saturating_sub(SHOWN_BYTES)))?;
    messages.take(SHOWN_BYTES).read_to_end(&mut bytes)?;
    let text = String::from_utf8_lossy(&bytes);
    let lines: Vec<&str> = text.lines().filter(|line| !line.trim().is_empty()).collect();
    let shown: String =
        lines[lines.len().saturating_sub(SHOWN_LINES)..].iter().map(|line| format!("\n  {line}")).collect();
    Ok(if shown.is_empty() { shown } else { format!(". It said:{shown}") })
}

fn file_records(
    output: &Path,
    reference: &Reference,
    are_pairs: bool,
    fragments: u64,
    filed: &mut Filed,
) -> Result<(), Error> {
    let number = |record: Record<'_>| -> Result<Numbered, Error> {
        let digits =
            record.read.name.strip_prefix(b"r").and_then(|rest| rest.split(|&byte| byte == b'/').next());
        let fragment: Option<u64> = digits.and_then(|digits| str::from_utf8(digits).ok()?.parse().ok());
        let unknown = || {
            Error::Mapper(format!(
                "it has a read '{}' that it was not given",
                record.read.name.escape_ascii()
            ))
        };
        let fragment = fragment.filter(|&own| own < fragments).ok_or_else(unknown)?;
        match (are_pairs, record.mate) {
            (false, _) => Ok((fragment, record.alignment)),
            (true, Mate::Only) => Err(Error::Mapper(
                "it took mates for single reads; pairs reach it as two files, never interleaved".into(),
            )),
            (true, mate) => Ok((2 * fragment + u64::from(mate == Mate::Second), record.alignment)),
        }
    };
    let filed = Mutex::new(filed);
    AlignmentSource::open(output, reference)?.for_each_batch(|records| {
        let records = records.filter(|own| own.alignment.is_some() || own.role == seqcore::Role::Primary);
        let mut records: Vec<Numbered> = records.map(number).collect::<Result<_, _>>()?;
        records.sort_by_key(|own| own.0);
        Ok(filed.lock().unwrap_or_else(PoisonError::into_inner).add(&records)?)
    })
}
