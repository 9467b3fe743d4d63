//! The record of a run: a heading, then a line for each finished trial. The format is in `docs/formats.md`.

use std::collections::HashSet;
use std::fs::{File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use gp_batch_opt::{Domain, Space};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::values::{Params, point_of};

const FORMAT: &str = "strandkit-batchopt-journal";
const VERSION: u64 = 1;
/// A million trials of a dozen parameters take half of this.
const MOST_MEGABYTES: u64 = 1000;

/// What a run optimises.
#[derive(Clone, Debug)]
pub(crate) struct Study {
    pub(crate) space: Space,
    pub(crate) maximize: bool,
    pub(crate) command: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Trial {
    /// From one, in the order of starting.
    pub(crate) number: u32,
    pub(crate) point: Vec<f64>,
    /// The value, or why there is none.
    pub(crate) outcome: Result<f64, String>,
    pub(crate) seconds: f64,
    /// When it ended, in seconds of the run.
    pub(crate) elapsed: f64,
}

impl Trial {
    pub(crate) fn value(&self) -> f64 {
        *self.outcome.as_ref().unwrap_or(&f64::NAN)
    }
}

impl Study {
    /// The trials that succeeded, best first. Of equals the earliest started comes first.
    pub(crate) fn ranked<'a>(&self, trials: &'a [Trial]) -> Vec<&'a Trial> {
        let cost = |trial: &Trial| if self.maximize { -trial.value() } else { trial.value() };
        let mut ranked: Vec<&Trial> = trials.iter().filter(|trial| trial.outcome.is_ok()).collect();
        ranked.sort_by(|a, b| cost(a).total_cmp(&cost(b)).then(a.number.cmp(&b.number)));
        ranked
    }
}

#[derive(Serialize, Deserialize)]
struct Heading {
    format: String,
    version: u64,
    maximize: bool,
    space: Vec<Parameter>,
    command: Vec<String>,
}

#[derive(Serialize, Deserialize)]
struct Parameter {
    name: String,
    #[serde(flatten)]
    domain: StoredDomain,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum StoredDomain {
    Range(String),
    /// Apart, as a choice may hold a comma.
    Choices(Vec<String>),
}

#[derive(Serialize, Deserialize)]
struct Line<P> {
    trial: u32,
    value: Option<f64>,
    params: P,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    #[serde(default)]
    seconds: f64,
    #[serde(default)]
    elapsed: f64,
}

fn parse_heading(line: &[u8]) -> Result<Study> {
    let fields: Value = serde_json::from_slice(line).unwrap_or_default();
    ensure!(fields["format"] == FORMAT, "this is not a journal of batchopt; name another file");
    ensure!(
        fields["version"] == VERSION,
        "this journal has version {}, and this release reads version {VERSION}; upgrade Strandkit",
        fields["version"]
    );
    let Heading { maximize, space, command, .. } = serde_json::from_value(fields)?;
    let parameter = |Parameter { name, domain }| match domain {
        StoredDomain::Range(text) => Ok((name, text.parse()?)),
        StoredDomain::Choices(names) => Ok((name, Domain::Choice(names))),
    };
    Ok(Study {
        space: Space::new(space.into_iter().map(parameter).collect::<Result<Vec<_>>>()?)?,
        maximize,
        command,
    })
}

fn heading_line(study: &Study) -> Result<Vec<u8>> {
    let parameter = |(name, domain): (&str, &Domain)| match domain {
        Domain::Choice(names) => {
            Parameter { name: name.into(), domain: StoredDomain::Choices(names.clone()) }
        }
        _ => Parameter { name: name.into(), domain: StoredDomain::Range(domain.to_string()) },
    };
    let (space, command) = (study.space.parameters().map(parameter).collect(), study.command.clone());
    Ok(serde_json::to_vec(&Heading {
        format: FORMAT.into(),
        version: VERSION,
        maximize: study.maximize,
        space,
        command,
    })?)
}

/// A crash leaves the start of a line, or zeros. Anything else is a slip in editing, and holds a trial.
fn is_torn(line: &[u8]) -> bool {
    line.contains(&0) || serde_json::from_slice::<Value>(line.trim_ascii()).is_err_and(|error| error.is_eof())
}

/// Also returns how many bytes are sound. Only the last line may be torn, as a crash leaves it.
fn parse(bytes: &[u8]) -> Result<(Study, Vec<Trial>, usize)> {
    let is_blank = |text: &[u8]| text.iter().all(|byte| byte.is_ascii_whitespace() || *byte == 0);
    let (mut study, mut trials, mut numbers, mut sound) = (None, Vec::new(), HashSet::new(), 0);
    for (number, line) in (1..).zip(bytes.split_inclusive(|&byte| byte == b'\n')) {
        let text = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
        match &study {
            _ if text.trim_ascii().is_empty() => {}
            None => study = Some(parse_heading(text)?),
            Some(Study { space, .. }) => {
                let damaged =
                    |cause: String| anyhow!("line {number} is damaged ({cause}); mend it or remove it");
                let stored: Line<Map<String, Value>> = match serde_json::from_slice(text) {
                    Err(_) if is_torn(text) && is_blank(&bytes[sound + line.len()..]) => break,
                    outcome => outcome.map_err(|error| damaged(error.to_string()))?,
                };
                ensure!(
                    (1..u32::MAX / 2).contains(&stored.trial) && numbers.insert(stored.trial),
                    damaged("its trial's number is repeated or out of range".into())
                );
                let (point, outcome) = (
                    point_of(space, &stored.params).map_err(damaged)?,
                    stored.value.ok_or(stored.error.unwrap_or_default()),
                );
                trials.push(Trial {
                    number: stored.trial,
                    point,
                    outcome,
                    seconds: stored.seconds,
                    elapsed: stored.elapsed,
                });
            }
        }
        sound += line.len();
    }
    Ok((study.context("the journal is empty")?, trials, sound))
}

/// Reads a journal, which may still be growing.
pub(crate) fn read(path: &Path) -> Result<(Study, Vec<Trial>)> {
    let parsed = parse(&seqcore::read_json(path, MOST_MEGABYTES)?);
    parsed.map(|(study, trials, _)| (study, trials)).with_context(|| path.display().to_string())
}

/// A journal that this process alone may add to.
pub(crate) struct Journal {
    path: PathBuf,
    file: File,
}

impl Journal {
    /// Starts a journal or takes one up, and returns its trials with the command that made them.
    pub(crate) fn open(path: &Path, study: &Study) -> Result<(Self, Vec<Trial>, Vec<String>)> {
        let open = || {
            let file = File::options().read(true).write(true).create(true).truncate(false).open(path)?;
            ensure!(file.metadata()?.is_file(), "a journal must be a plain file");
            // Where the file system has no locks, the run goes on without one.
            if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
                bail!("another run is writing this journal; wait for it, or name another");
            }
            let (mut journal, mut bytes, heading) =
                (Self { path: path.into(), file }, Vec::new(), heading_line(study)?);
            journal.file.read_to_end(&mut bytes)?;
            if heading.starts_with(bytes.trim_ascii_end()) {
                journal.start_afresh(heading)?;
                return Ok((journal, Vec::new(), study.command.clone()));
            }
            let (stored, mut trials, sound) = parse(&bytes)?;
            ensure!(
                stored.maximize == study.maximize,
                "this journal was run {} --maximize; do the same, or name another",
                if stored.maximize { "with" } else { "without" }
            );
            reorder(&mut trials, &stored.space, &study.space)?;
            journal.file.set_len(sound as u64)?;
            journal.file.seek(SeekFrom::End(0))?;
            if !bytes[..sound].ends_with(b"\n") {
                journal.write_line(Vec::new())?;
            }
            Ok((journal, trials, stored.command))
        };
        open().with_context(|| path.display().to_string())
    }

    fn start_afresh(&mut self, heading: Vec<u8>) -> io::Result<()> {
        self.file.set_len(0)?;
        self.file.rewind()?;
        self.write_line(heading)?;
        // The file's name must last too. Not every system can sync a folder.
        let _ = std::path::absolute(&self.path)?.parent().map(|folder| File::open(folder)?.sync_all());
        Ok(())
    }

    fn write_line(&mut self, mut line: Vec<u8>) -> io::Result<()> {
        line.push(b'\n');
        self.file.write_all(&line)?;
        self.file.sync_data()
    }

    /// Returns when the trial is on the disk.
    pub(crate) fn add(&mut self, space: &Space, trial: &Trial) -> Result<()> {
        let ([seconds, elapsed], outcome) =
            ([trial.seconds, trial.elapsed].map(|time| (time * 1e3).round() / 1e3), &trial.outcome);
        let line = Line {
            trial: trial.number,
            value: outcome.clone().ok(),
            params: Params(space, &trial.point),
            error: outcome.clone().err(),
            seconds,
            elapsed,
        };
        self.write_line(serde_json::to_vec(&line)?)
            .with_context(|| format!("cannot write {}", self.path.display()))
    }
}

/// The same parameters may be given in another order.
fn reorder(trials: &mut [Trial], stored: &Space, given: &Space) -> Result<()> {
    let order: Option<Vec<usize>> =
        given.parameters().map(|own| stored.parameters().position(|other| other == own)).collect();
    let Some(order) = order.filter(|order| order.len() == stored.parameters().len()) else {
        let theirs: Vec<String> =
            stored.parameters().map(|(name, domain)| format!("{name}={domain}")).collect();
        bail!("this journal has other parameters ({}); give those, or name another", theirs.join(" "));
    };
    trials.iter_mut().for_each(|trial| trial.point = order.iter().map(|&index| trial.point[index]).collect());
    Ok(())
}
