//! When trials start: in rounds, or whenever one ends.

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use frontend::{Common, Progress};
use gp_batch_opt::Optimiser;

use super::process::{Process, filled};
use super::slurm::Slurm;
use crate::journal::{Journal, Study, Trial};
use crate::values::{listed, result};

/// How much later than a trial we may get a signal that was sent to all.
const SIGNAL_LAG: Duration = Duration::from_millis(20);

pub(super) struct Schedule<'a> {
    pub(super) study: &'a Study,
    pub(super) common: &'a Common,
    pub(super) optimiser: Optimiser,
    pub(super) journal: Option<Journal>,
    pub(super) timeout: Option<Duration>,
    pub(super) slurm: Option<&'a Slurm>,
    pub(super) batch: usize,
    pub(super) budget: usize,
    /// In the order of ending.
    pub(super) trials: Vec<Trial>,
}

/// The trials that are running. Dropping it stops them.
struct Running {
    trials: Vec<(u32, Vec<f64>, Process)>,
    is_interrupted: &'static AtomicBool,
    progress: Progress,
    started: Instant,
    /// Seconds of the run before it was taken up.
    earlier: f64,
}

impl Drop for Running {
    fn drop(&mut self) {
        self.trials.iter_mut().for_each(|(.., process)| process.ask_to_stop());
    }
}

impl Schedule<'_> {
    pub(super) fn run(&mut self, in_rounds: bool) -> Result<()> {
        let progress = self.common.progress("Running", "trials", Some(self.budget as u64));
        progress.advance(self.trials.len() as u64);
        let earlier = self.trials.iter().map(|trial| trial.elapsed).fold(0.0, f64::max);
        let running = &mut Running {
            trials: Vec::new(),
            is_interrupted: frontend::defer_interruption(),
            progress,
            started: Instant::now(),
            earlier,
        };
        self.trials.sort_by_key(|trial| trial.number);
        if in_rounds { self.run_rounds(running) } else { self.run_freely(running) }
    }

    fn tell(&mut self, trials: std::ops::Range<usize>) -> Result<()> {
        Ok(self.trials[trials]
            .iter()
            .try_for_each(|trial| self.optimiser.tell(&trial.point, trial.value()))?)
    }

    fn run_rounds(&mut self, running: &mut Running) -> Result<()> {
        if self.trials.len() >= self.budget {
            return Ok(());
        }
        let unbroken = (1..).zip(&self.trials).take_while(|(number, trial)| trial.number == *number).count();
        let mut told = unbroken / self.batch * self.batch;
        self.tell(0..told)?;
        while self.trials.len() < self.budget {
            let mut round = self.optimiser.ask(self.batch.min(self.budget - told))?;
            // A round that was cut short is asked for again, and only its missing trials are run.
            let is_in_round = |trial: &Trial| {
                round.get((trial.number as usize - 1).wrapping_sub(told)) == Some(&trial.point)
            };
            if self.trials[told..].iter().all(is_in_round) {
                round.retain(|point| self.trials[told..].iter().all(|trial| trial.point != *point));
            } else {
                round.iter().for_each(|point| self.optimiser.withdraw(point));
                self.tell(told..self.trials.len())?;
                told = self.trials.len();
                continue;
            }
            if round.is_empty() {
                break;
            }
            self.start(round, running)?;
            while !running.trials.is_empty() {
                self.wait(running)?;
            }
            self.trials[told..].sort_by_key(|trial| trial.number);
            self.tell(told..self.trials.len())?;
            told = self.trials.len();
        }
        Ok(())
    }

    fn run_freely(&mut self, running: &mut Running) -> Result<()> {
        let mut told = 0;
        loop {
            self.tell(told..self.trials.len())?;
            told = self.trials.len();
            let room = self.batch.min(self.budget.saturating_sub(told)).saturating_sub(running.trials.len());
            let points = self.optimiser.ask(room)?;
            self.start(points, running)?;
            if running.trials.is_empty() {
                return Ok(());
            }
            self.wait(running)?;
        }
    }

    /// Each takes the lowest number that is free.
    fn start(&self, points: Vec<Vec<f64>>, running: &mut Running) -> Result<()> {
        let used: HashSet<u32> = self
            .trials
            .iter()
            .map(|trial| trial.number)
            .chain(running.trials.iter().map(|trial| trial.0))
            .collect();
        for (point, number) in points.into_iter().zip((1..).filter(|number| !used.contains(number))) {
            let words: Vec<String> = self
                .study
                .command
                .iter()
                .map(|word| filled(word, &self.study.space, &point, number))
                .collect();
            running.trials.push((number, point, Process::start(&words, number, self.timeout, self.slurm)?));
        }
        Ok(())
    }

    /// Records the trials that end next.
    fn wait(&mut self, running: &mut Running) -> Result<()> {
        let (since, before) = (Instant::now(), self.trials.len());
        loop {
            for index in (0..running.trials.len()).rev() {
                let Some(outcome) = running.trials[index].2.poll().context("cannot read a trial's output")?
                else {
                    continue;
                };
                let (number, point, process) = running.trials.remove(index);
                // A scheduler signals every process of a job, and a trial that dies of that has not failed.
                if outcome.is_err() {
                    std::thread::sleep(SIGNAL_LAG);
                }
                if outcome.is_ok() || !running.is_interrupted.load(Ordering::Relaxed) {
                    let (seconds, elapsed) = (
                        process.started.elapsed().as_secs_f64(),
                        running.earlier + running.started.elapsed().as_secs_f64(),
                    );
                    self.record(Trial { number, point, outcome, seconds, elapsed }, &running.progress)?;
                }
            }
            if running.is_interrupted.load(Ordering::Relaxed) {
                let advice = if self.journal.is_some() {
                    "run the same command to go on"
                } else {
                    "with --journal a run can be taken up again"
                };
                bail!("interrupted after {} of {} trials; {advice}", self.trials.len(), self.budget);
            }
            if self.trials.len() > before {
                return Ok(());
            }
            std::thread::sleep(
                (since.elapsed() / 20).clamp(Duration::from_micros(200), Duration::from_millis(50)),
            );
        }
    }

    fn record(&mut self, trial: Trial, progress: &Progress) -> Result<()> {
        self.journal.iter_mut().try_for_each(|journal| journal.add(&self.study.space, &trial))?;
        let (number, place) = (trial.number, listed(&self.study.space, &trial.point));
        let is_best = |value: f64| {
            self.trials.iter().all(|other| {
                !if self.study.maximize { other.value() >= value } else { other.value() <= value }
            })
        };
        match &trial.outcome {
            Err(cause) => {
                progress.suspend(|| self.common.note(format!("Trial {number} failed at {place}: {cause}")))
            }
            Ok(value) if is_best(*value) => progress.suspend(|| {
                self.common.note(format!("Trial {number} is the best so far: {} at {place}", result(*value)))
            }),
            Ok(_) => {}
        }
        progress.advance(1);
        self.trials.push(trial);
        Ok(())
    }
}
