//! One trial as a process.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use gp_batch_opt::Space;

use super::slurm::{self, Slurm};
use crate::values::text;

/// How long a process has to end by itself, once it is asked to.
const GRACE: Duration = Duration::from_secs(2);
const TAIL_BYTES: u64 = 1 << 16;
const SHOWN_LETTERS: usize = 200;

/// Fills `{name}` and `{trial}` in one pass, so that a value is never read as a name. Other braces stay.
pub(super) fn filled(mut word: &str, space: &Space, point: &[f64], number: u32) -> String {
    let mut done = String::new();
    while let Some((before, rest)) = word.split_once('{') {
        let follows = |name: &str| rest.strip_prefix(name)?.strip_prefix('}');
        let parameter = space
            .parameters()
            .zip(point)
            .find_map(|((name, domain), &value)| Some((text(domain, value), follows(name)?)));
        let (value, after) =
            parameter.or_else(|| Some((number.to_string(), follows("trial")?))).unwrap_or(("{".into(), rest));
        done.extend([before, &value]);
        word = after;
    }
    done + word
}

pub(super) struct Process {
    child: Child,
    /// Files, unlike pipes, never block the child, and do not stay open for what it leaves running.
    output: File,
    messages: File,
    pub(super) started: Instant,
    timeout: Option<Duration>,
    asked_to_stop: Option<Instant>,
    has_ended: bool,
    is_job: bool,
}

impl Process {
    pub(super) fn start(
        words: &[String],
        number: u32,
        timeout: Option<Duration>,
        slurm: Option<&Slurm>,
    ) -> Result<Self> {
        let scratch = || {
            tempfile::tempfile().context("cannot make a temporary file for a trial's output; check TMPDIR")
        };
        let (output, messages, mut command) = (scratch()?, scratch()?, Command::new(&words[0]));
        match slurm {
            Some(slurm) => command = slurm.command(words, number, timeout),
            None => _ = command.args(&words[1..]),
        }
        let (is_job, timeout) = (slurm.is_some(), timeout.filter(|_| slurm.is_none()));
        command.stdin(Stdio::null()).stdout(output.try_clone()?).stderr(messages.try_clone()?);
        // A group of its own lets a time-out reach whatever the trial starts. Without one it shares our fate.
        #[cfg(unix)]
        if timeout.is_some() {
            std::os::unix::process::CommandExt::process_group(&mut command, 0);
        }
        let child = command.spawn().map_err(|error| {
            let advice = match error.kind() {
                _ if is_job => "--slurm needs Slurm's commands, so run it on a login node",
                std::io::ErrorKind::NotFound => {
                    "give the program and each argument as a word of its own, as no shell is used"
                }
                _ => "make it executable, or name its interpreter first",
            };
            anyhow::anyhow!("cannot start {:?}: {error}; {advice}", command.get_program())
        })?;
        Ok(Self {
            child,
            output,
            messages,
            started: Instant::now(),
            timeout,
            asked_to_stop: None,
            has_ended: false,
            is_job,
        })
    }

    #[cfg(unix)]
    fn signal(&mut self, by_force: bool) {
        use rustix::process::{Pid, Signal, kill_process, kill_process_group};
        let (id, signal) = (Pid::from_child(&self.child), if by_force { Signal::KILL } else { Signal::TERM });
        // These fail only if the trial is gone already.
        let _ = match self.timeout {
            Some(_) => kill_process_group(id, signal),
            None if self.has_ended => Ok(()),
            None => kill_process(id, signal),
        };
    }

    #[cfg(not(unix))]
    fn signal(&mut self, _: bool) {
        let _ = self.child.kill();
    }

    pub(super) fn ask_to_stop(&mut self) {
        if self.asked_to_stop.is_none() {
            self.signal(false);
            self.asked_to_stop = Some(Instant::now());
        }
    }

    /// Once it has ended: its value, or why it has none.
    pub(super) fn poll(&mut self) -> io::Result<Option<Result<f64, String>>> {
        let status = self.child.try_wait()?;
        self.has_ended = status.is_some();
        if self.asked_to_stop.is_some_and(|when| self.has_ended || when.elapsed() > GRACE) {
            self.signal(true);
        } else if !self.has_ended && self.timeout.is_some_and(|limit| self.started.elapsed() > limit) {
            self.ask_to_stop();
        }
        status.map(|status| self.outcome(status)).transpose()
    }

    fn outcome(&mut self, status: ExitStatus) -> io::Result<Result<f64, String>> {
        let (output, messages) = (tail(&mut self.output)?, tail(&mut self.messages)?);
        if let Some(cause) = slurm::stop_of(status, &messages).filter(|_| self.is_job) {
            return Ok(Err(cause.into()));
        }
        let line = lines_from_end(&output).next().unwrap_or_default();
        let cause = match line.parse::<f64>() {
            _ if self.asked_to_stop.is_some() => return Ok(Err("it timed out".into())),
            _ if !status.success() => format!("it ended with {status}"),
            Ok(value) if value.is_finite() => return Ok(Ok(value + 0.0)),
            Ok(value) => format!("it printed {value}"),
            Err(_) if line.is_empty() => "it printed nothing".into(),
            Err(_) => format!("its last line is not a number: {}", shortened(line)),
        };
        let own = lines_from_end(&messages).find(|line| !self.is_job || !slurm::is_notice(line));
        let message = own.or(lines_from_end(&messages).next());
        Ok(Err(message.map_or(cause.clone(), |message| format!("{cause}; it said: {}", shortened(message)))))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        while !self.has_ended {
            self.ask_to_stop();
            if self.poll().is_err() {
                return;
            }
            std::thread::sleep(Duration::from_millis(2));
        }
    }
}

fn tail(file: &mut File) -> io::Result<String> {
    let mut tail = Vec::new();
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(TAIL_BYTES)))?;
    file.take(TAIL_BYTES).read_to_end(&mut tail)?;
    Ok(String::from_utf8_lossy(&tail).into())
}

/// A carriage return ends a line too, as after a progress bar.
fn lines_from_end(text: &str) -> impl Iterator<Item = &str> {
    text.rsplit(['\n', '\r'])
        .map(|line| line.trim_start_matches('\u{feff}').trim())
        .filter(|line| !line.is_empty())
}

fn shortened(line: &str) -> String {
    line.chars().take(SHOWN_LETTERS).map(|letter| if letter.is_control() { ' ' } else { letter }).collect()
}
