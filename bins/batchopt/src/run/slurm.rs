//! Trials as Slurm jobs. `srun` waits for a job, passes its output on, and cancels it when it is stopped itself.

use std::process::{Command, ExitStatus};
use std::time::Duration;

/// What coreutils' `timeout` exits with.
const TIMED_OUT: i32 = 124;
/// Slurm's words for a job that was stopped from outside, and ours.
const ENDINGS: [(&str, &str); 5] = [
    ("DUE TO TIME LIMIT", "its job reached Slurm's time limit"),
    ("Timed out waiting for job step", "its job was cancelled"),
    ("CANCELLED AT", "its job was cancelled"),
    ("has been revoked", "its job was cancelled"),
    ("Force Terminated", "its job was cancelled"),
];

/// The options for `srun`.
#[derive(Clone)]
pub(super) struct Slurm(Vec<String>);

impl Slurm {
    pub(super) fn parse(text: &str) -> Result<Self, &'static str> {
        shlex::split(text).map(Self).ok_or("a quote is not closed")
    }

    /// The time-out runs inside the job, so that waiting in the queue does not count.
    pub(super) fn command(&self, words: &[String], number: u32, timeout: Option<Duration>) -> Command {
        let mut command = Command::new("srun");
        // Within a job, these would make each trial a step of that job.
        for (name, _) in std::env::vars_os() {
            let name = name.to_string_lossy();
            if name.starts_with("SLURM_")
                && !["SLURM_CONF", "SLURM_CONF_SERVER", "SLURM_CLUSTERS", "SLURM_JWT"].contains(&&*name)
            {
                command.env_remove(&*name);
            }
        }
        command.args(["--nodes=1", "--ntasks=1", &format!("--job-name=batchopt-{number}")]);
        command.args(timeout.map(|limit| format!("--time={}", limit.as_secs() / 60 + 2))).args(&self.0);
        if let Some(limit) = timeout {
            command.args(["timeout", "--kill-after=2", &limit.as_secs_f64().to_string()]);
        }
        command.args(words);
        command
    }
}

/// Why a job was stopped, if it was. Its program may still have printed a number and exited well.
pub(super) fn stop_of(status: ExitStatus, messages: &str) -> Option<&'static str> {
    let mut notices = messages.lines().filter(|line| is_notice(line));
    let ending = ENDINGS.into_iter().find(|(words, _)| notices.clone().any(|line| line.contains(words)));
    let has_timed_out = status.code() == Some(TIMED_OUT) && notices.next().is_some();
    ending.map(|(_, cause)| cause).or(has_timed_out.then_some("it timed out"))
}

/// Whether a line is Slurm's, and not the trial's.
pub(super) fn is_notice(line: &str) -> bool {
    line.starts_with("srun: ") || line.contains("slurmstepd") || line.contains("*** STEP ")
}
