//! `batchopt report`.

mod axes;
mod plots;

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use frontend::{Escaped, OutputFile, counted, write_page};
use gp_batch_opt::{Domain, Effect, Optimiser, Options};

use crate::journal::{self, Study, Trial};
use crate::method::direction;
use crate::values::{brief, listed, result, rounded};

const EXAMPLES: &str = "Examples:
  batchopt report run.jsonl -o report.html";
const MOST_ROWS: usize = 100;

/// Plot a journal: the best value over time, and each parameter's effect
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// The journal of a run, which may still be going
    journal: PathBuf,
    /// The report, as HTML
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
}

impl Arguments {
    pub(crate) fn run(self) -> Result<()> {
        let mut out = OutputFile::create(&self.output, &[&self.journal])?;
        let (study, mut trials) = journal::read(&self.journal)?;
        trials.sort_by_key(|trial| trial.number);
        let page = Page { ranked: study.ranked(&trials), study: &study, trials: &trials };
        let title = format!("Tuning of {}", self.journal.file_stem().unwrap_or_default().to_string_lossy());
        write_page(&mut out, &title, include_str!("style.css"), |out| {
            writeln!(
                out,
                "<h1>{}</h1><p class=\"note\"><code>{}</code>",
                Escaped(&title),
                Escaped(&study.command.join(" "))
            )?;
            page.write_verdict(out)?;
            if let Some(best) = page.ranked.first() {
                page.write_progress(out, best)?;
                page.write_effects(out, best)?;
            }
            page.write_tables(out)
        })?;
        out.commit()
    }
}

struct Page<'a> {
    study: &'a Study,
    /// By number.
    trials: &'a [Trial],
    ranked: Vec<&'a Trial>,
}

impl Page<'_> {
    fn write_verdict(&self, out: &mut OutputFile) -> Result<()> {
        let (count, space) = (self.trials.len(), &self.study.space);
        let Some(best) = self.ranked.first() else {
            let text = if count == 0 {
                "No trial has finished".into()
            } else {
                format!("No success in {}", counted(count, "trial"))
            };
            return Ok(writeln!(out, "<div class=\"verdict bad\"><h2>{text}</h2></div>")?);
        };
        let mut doubts = Vec::new();
        let earlier = self
            .ranked
            .iter()
            .find(|trial| trial.number as usize <= count * 3 / 4)
            .map(|trial| trial.value());
        let usual = self.ranked[self.ranked.len() * 3 / 4].value();
        if earlier.is_none_or(|earlier| (earlier - best.value()).abs() > 0.01 * (usual - best.value()).abs())
        {
            doubts.push(
                "It still improved in the last quarter of the trials, so a larger budget may do better."
                    .into(),
            );
        }
        for ((name, domain), &value) in space.parameters().zip(&best.point) {
            let is_at_bound = match *domain {
                Domain::Real(low, high) | Domain::Log(low, high) => value == low || value == high,
                Domain::Integer(low, high) => high - low > 1 && (value == low as f64 || value == high as f64),
                _ => false,
            };
            doubts.extend(is_at_bound.then(|| {
                format!("{} is at a bound of its range, so a wider one may do better.", Escaped(name))
            }));
        }
        let (class, kind) = (
            if doubts.is_empty() { "good" } else { "unsure" },
            if self.study.maximize { "highest" } else { "lowest" },
        );
        writeln!(
            out,
            "<div class=\"verdict {class}\"><h2>The {kind} value is {}</h2>",
            result(best.value())
        )?;
        let (place, failed) = (listed(space, &best.point), count - self.ranked.len());
        writeln!(
            out,
            "<p>Trial {} found it, at {}. Of {}, {failed} failed.",
            best.number,
            Escaped(&place),
            counted(count, "trial")
        )?;
        doubts.iter().try_for_each(|doubt| writeln!(out, "<p>{doubt}"))?;
        Ok(writeln!(out, "</div>")?)
    }

    fn write_progress(&self, out: &mut OutputFile, best: &Trial) -> Result<()> {
        let by_number: Vec<(f64, &Trial)> =
            self.trials.iter().map(|trial| (trial.number.into(), trial)).collect();
        let longest = self.trials.iter().map(|trial| trial.elapsed).fold(0.0, f64::max);
        let (unit, name) = [(3600.0, "Hours"), (60.0, "Minutes")]
            .into_iter()
            .find(|(unit, _)| longest > 3.0 * unit)
            .unwrap_or((1.0, "Seconds"));
        let mut by_time: Vec<(f64, &Trial)> =
            self.trials.iter().map(|trial| (trial.elapsed / unit, trial)).collect();
        by_time.sort_by(|a, b| a.0.total_cmp(&b.0));
        writeln!(
            out,
            "<h2>Best value over time</h2><p class=\"note\">Dots are trials, the orange one is the best, and the line is the best so far. Crosses along the top are failures.<div class=\"effects\">"
        )?;
        for (trials, axis) in [(by_number, ("Trial", 1.0)), (by_time, (name, 0.0))] {
            writeln!(out, "<figure>{}</figure>", plots::progress(&trials, best, self.study.maximize, axis))?;
        }
        Ok(writeln!(out, "</div>")?)
    }

    fn effects(&self) -> Result<Vec<Effect>> {
        let mut options = Options::default();
        options.direction = direction(self.study.maximize);
        let mut optimiser = Optimiser::new(self.study.space.clone(), options)?;
        self.trials.iter().try_for_each(|trial| optimiser.tell(&trial.point, trial.value()))?;
        Ok(optimiser.effects()?)
    }

    fn write_effects(&self, out: &mut OutputFile, best: &Trial) -> Result<()> {
        let effects = self.effects()?;
        writeln!(out, "<h2>Effect of each parameter</h2>")?;
        if effects.is_empty() {
            return Ok(writeln!(
                out,
                "<p>No two trials have given different values, so no effect can be seen."
            )?);
        }
        writeln!(
            out,
            "<p class=\"note\">The line is the value that the model expects as one parameter changes, with the others as in the best trial. \
             The band is its 95% interval. Dots are all the trials, whatever their other parameters; far ones lie on the edge.<div class=\"effects\">"
        )?;
        let y = plots::effect_axis(&self.ranked, &effects);
        for (index, (parameter, effect)) in self.study.space.parameters().zip(&effects).enumerate() {
            let trials: Vec<(f64, &Trial)> =
                self.trials.iter().map(|trial| (trial.point[index], trial)).collect();
            writeln!(
                out,
                "<figure><h3>{}</h3>{}</figure>",
                Escaped(parameter.0),
                plots::effect(parameter, effect, &trials, best, &y)
            )?;
        }
        Ok(writeln!(out, "</div>")?)
    }

    fn write_tables(&self, out: &mut OutputFile) -> Result<()> {
        let failed: Vec<&Trial> = self.trials.iter().filter(|trial| trial.outcome.is_err()).collect();
        for (title, outcome, trials) in
            [("Best trials", "Value", &self.ranked), ("Failed trials", "Cause", &failed)]
        {
            if trials.is_empty() {
                continue;
            }
            write!(out, "<h2>{title}</h2><div class=\"scroll\"><table><thead><tr><th>Trial<th>{outcome}")?;
            self.study.space.parameters().try_for_each(|(name, _)| write!(out, "<th>{}", Escaped(name)))?;
            writeln!(out, "<th>Seconds</thead>")?;
            for trial in trials.iter().take(MOST_ROWS) {
                let outcome = trial.outcome.clone().map_or_else(|cause| cause, result);
                write!(out, "<tr><td>{}<td>{}", trial.number, Escaped(&outcome))?;
                let mut cells = self
                    .study
                    .space
                    .parameters()
                    .zip(&trial.point)
                    .map(|((_, domain), &value)| brief(domain, value));
                cells.try_for_each(|cell| write!(out, "<td>{}", Escaped(&cell)))?;
                writeln!(out, "<td>{}", rounded(trial.seconds, 3))?;
            }
            writeln!(out, "</table></div>")?;
            if trials.len() > MOST_ROWS {
                writeln!(out, "<p class=\"note\">These are {MOST_ROWS} of {}.", trials.len())?;
            }
        }
        Ok(())
    }
}
