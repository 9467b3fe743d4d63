//! `batchopt run`.

mod process;
mod schedule;
mod slurm;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use frontend::{Common, OutputFile, counted};
use serde::Serialize;

use self::schedule::Schedule;
use self::slurm::Slurm;
use crate::journal::{Journal, Study, Trial};
use crate::method::Method;
use crate::space::SpaceFlags;
use crate::values::Params;

const EXAMPLES: &str = "Examples:
  batchopt run --param x=-5..10 --param y=0..15 --budget 40 -- python3 model.py {x} {y}
  batchopt run --space space.toml --maximize --async --timeout 2h --journal run.jsonl -- ./train --rate={rate} out{trial}
  batchopt run --param k=int:21..99 --batch 8 --async --slurm='--mem=8G' -- ./assemble {k}";

/// Run a command again and again, to make the last line that it prints as low as can be
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    space: SpaceFlags,
    /// Trials in all, counting those in the journal
    #[arg(long, value_name = "N", default_value_t = 40, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    budget: u32,
    /// Record each trial here, and go on from what it holds
    #[arg(long, value_name = "FILE")]
    journal: Option<PathBuf>,
    /// Start a trial whenever one ends, not in rounds
    #[arg(long = "async")]
    is_async: bool,
    /// Stop a trial after this long, and count it as failed: 30, 90s, 5m, 2h or 1d
    #[arg(long, value_name = "TIME", value_parser = duration)]
    timeout: Option<Duration>,
    /// Run each trial as a Slurm job, with these options for srun, as in --slurm='--mem=8G -c 4'
    #[arg(long, value_name = "OPTIONS", num_args = 0..=1, require_equals = true, default_missing_value = "", value_parser = Slurm::parse)]
    slurm: Option<Slurm>,
    /// The best trial, as JSON
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    method: Method,
    /// The program and its arguments, in which {NAME} stands for a parameter and {trial} for the trial's number
    #[arg(last = true, required = true)]
    command: Vec<String>,
}

fn duration(text: &str) -> Result<Duration> {
    let units =
        [("ms", 1e-3), ("s", 1.0), ("min", 60.0), ("m", 60.0), ("h", 3600.0), ("d", 86_400.0), ("", 1.0)];
    let seconds = units
        .into_iter()
        .find_map(|(unit, seconds)| Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * seconds));
    let duration = seconds
        .filter(|&seconds| seconds > 0.0)
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.context("write a time above zero, such as 30, 90s, 5m or 2h")
}

#[derive(Serialize)]
struct Best<'a> {
    value: f64,
    params: Params<'a>,
    trial: u32,
    trials: usize,
    failed: usize,
}

impl Arguments {
    pub(crate) fn run(self, common: &Common) -> Result<()> {
        let study =
            Study { space: self.space.read()?, maximize: self.method.maximize, command: self.command };
        for (name, _) in study
            .space
            .parameters()
            .filter(|(name, _)| !study.command.iter().any(|word| word.contains(&format!("{{{name}}}"))))
        {
            common.note(format!("warning: {{{name}}} is not in the command, so it has no effect"));
        }
        OutputFile::refuse_repeats([&*self.output].into_iter().chain(self.journal.as_deref()))?;
        let inputs: Vec<&Path> = self.space.space.iter().chain(&self.journal).map(PathBuf::as_path).collect();
        // Tried now, but not held: a run may last for days and be killed.
        drop(OutputFile::create(&self.output, &inputs)?);
        let optimiser = self.method.optimiser(&study.space, common)?;
        let (journal, trials) = open_journal(self.journal.as_deref(), &study, common)?;

        let (batch, budget) = (self.method.batch.into(), self.budget as usize);
        let advice = if trials.len() >= budget {
            "; the journal has spent the budget, so raise --budget or name another"
        } else {
            ""
        };
        let mut schedule = Schedule {
            study: &study,
            common,
            optimiser,
            journal,
            timeout: self.timeout,
            slurm: self.slurm.as_ref(),
            batch,
            budget,
            trials,
        };
        schedule.run(!self.is_async)?;
        let (trials, ranked) = (&schedule.trials, study.ranked(&schedule.trials));
        if trials.len() < budget {
            common.note(format!("Every point has been tried, in {}", counted(trials.len(), "trial")));
        }
        let cause = || trials.last().and_then(|trial| trial.outcome.clone().err()).unwrap_or_default();
        let best = ranked
            .first()
            .with_context(|| format!("every trial failed, and the last because {}{advice}", cause()))?;
        let (params, failed) = (Params(&study.space, &best.point), trials.len() - ranked.len());
        let mut out = OutputFile::create(&self.output, &inputs)?;
        serde_json::to_writer(
            &mut out,
            &Best { value: best.value(), params, trial: best.number, trials: trials.len(), failed },
        )?;
        writeln!(out)?;
        out.commit()
    }
}

fn open_journal(
    path: Option<&Path>,
    study: &Study,
    common: &Common,
) -> Result<(Option<Journal>, Vec<Trial>)> {
    let Some(path) = path else { return Ok((None, Vec::new())) };
    let (journal, trials, command) = Journal::open(path, study)?;
    if !trials.is_empty() {
        common.note(format!("{} holds {}", path.display(), counted(trials.len(), "trial")));
        if command != study.command {
            common.note(format!(
                "warning: they came from another command ({}), and still count",
                command.join(" ")
            ));
        }
    }
    Ok((Some(journal), trials))
}
