//! `--infer` and `--auto`, which turn into ordinary options once the sequences have been seen.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use frontend::{OutputFile, usage_error};
use seed_align::{Effort, InferOptions, Options, ScoreFile, Sequence};

use crate::args::{Job, shorthands};

const NAMES: [&str; 4] = ["--auto", "--infer", "--inferonly", "--infscores"];

#[derive(Default)]
pub(crate) struct Tuning {
    effort: Option<Effort>,
    infers: bool,
    stops: bool,
    pub(crate) control: Option<PathBuf>,
    /// Whether the scores are to be written, and where, if not into the output.
    scores: Option<Option<PathBuf>>,
}

/// Where the text of the scores goes.
pub(crate) enum Report {
    Comment(String),
    File(PathBuf, String),
}

pub(crate) struct Tuned {
    pub(crate) job: Job,
    pub(crate) report: Option<Report>,
}

impl Tuning {
    /// `None` if the value is not understood.
    pub(crate) fn set(&mut self, name: &str, value: &str) -> Option<()> {
        let path = (!value.is_empty()).then(|| value.into());
        match (name, value) {
            ("auto", "fast") => self.effort = Some(Effort::Fast),
            ("auto", "" | "normal") => self.effort = Some(Effort::Normal),
            ("auto", "sensitive") => self.effort = Some(Effort::Sensitive),
            ("auto", _) => return None,
            ("infscores", _) => self.scores = Some(path),
            _ => (self.infers, self.stops, self.control) = (true, name == "inferonly", path),
        }
        Some(())
    }

    pub(crate) fn is_wanted(&self) -> bool {
        self.infers || self.effort.is_some()
    }

    pub(crate) fn validate(&self, has_gaps: bool, is_self: bool) -> Result<()> {
        let faults = [
            (self.is_wanted() && is_self, "scores cannot be inferred with --self"),
            (self.infers && self.effort.is_some(), "give --infer or --auto, not both"),
            (
                self.is_wanted() && has_gaps,
                "--gap does not go with --infer or --auto; to fix the penalties, give --infer a control file",
            ),
            (self.scores.is_some() && !self.is_wanted(), "--infscores needs --infer, --inferonly or --auto"),
        ];
        faults.into_iter().find(|(holds, _)| *holds).map_or(Ok(()), |(_, cause)| Err(usage_error(cause)))
    }
}

fn search_options(options: &Options) -> Vec<String> {
    let transitions = ["notransition", "transition", "transition=2"][options.transitions];
    let Options { seed, step, x_drop, y_drop, hsp_threshold, .. } = options;
    let words = format!(
        "--seed={seed} --{transitions} --step={step} --xdrop={x_drop} --ydrop={y_drop} --hspthresh={hsp_threshold}"
    );
    let thresholds = [("gappedthresh", options.gapped_threshold), ("inner", options.inner_threshold)];
    words
        .split(' ')
        .map(String::from)
        .chain(thresholds.into_iter().filter_map(|(name, value)| Some(format!("--{name}={}", value?))))
        .collect()
}

/// The job with what was inferred ahead of the typed options, which thus override it. `None` if no alignment is wanted.
pub(crate) fn tune(
    job: &Job,
    typed: &[String],
    target: &Sequence,
    queries: &[Sequence],
) -> Result<Option<Tuned>> {
    let tuning = &job.tuning;
    let chosen =
        tuning.effort.map(|effort| seed_align::choose(target, queries, effort, &job.options)).transpose()?;
    let scores = match &chosen {
        Some(chosen) => chosen.inferred.scores.clone(),
        None => {
            seed_align::infer(target, queries, &InferOptions::of_lastz(tuning.control.as_deref())?)?.scores
        }
    };
    let list: Vec<String> = scores.substitutions.as_flattened().iter().map(f64::to_string).collect();
    let mut words = vec![
        format!("--substitutions={}", list.join(",")),
        format!("--gap={},{}", scores.gap_open, scores.gap_extend),
    ];
    let text = ScoreFile::new(scores).to_string();
    if tuning.stops {
        let mut out = OutputFile::create(
            tuning.scores.iter().flatten().next().map_or(Path::new("-"), |path| path),
            &job.inputs(),
        )?;
        out.write_all(text.as_bytes())?;
        return out.commit().map(|()| None);
    }
    let typed = shorthands::expand(typed, 0)?;
    if let Some(chosen) = &chosen {
        words.extend(search_options(&chosen.options));
        let name = |word: &str| word.replacen("--no", "--", 1).split('=').next().map(String::from);
        for own in &typed {
            words.iter_mut().filter(|word| name(word) == name(own)).for_each(|word| word.clone_from(own));
        }
        let save = if chosen.options.inner_threshold.is_some() { " before interpolation" } else { "" };
        let (identity, columns) =
            (100.0 * chosen.inferred.automaton.identity(), (1.0 / chosen.chance_rate).round());
        writeln!(
            io::stderr(),
            "seedalign: for {identity:.0}% identity, with at most 1 column in {columns} aligned by chance{save}, chose:\n{}",
            words.join(" ")
        )?;
    }
    let is_spent = |word: &String| word.split('=').next().is_some_and(|name| NAMES.contains(&name));
    words.extend(typed.into_iter().filter(|word| !is_spent(word)));
    let report = tuning.scores.clone().map(|file| match file {
        Some(path) => Report::File(path, text),
        None => Report::Comment(text),
    });
    let tuning = Tuning { control: tuning.control.clone(), ..Tuning::default() };
    Ok(Some(Tuned { job: Job { has_fractions: job.has_fractions, tuning, ..Job::parse(&words)? }, report }))
}
