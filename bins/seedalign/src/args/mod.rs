//! The command line. It is lastz's, which no parser library reads.

mod one_option;
pub(crate) mod shorthands;
mod values;

use std::path::{Path, PathBuf};

use anyhow::Result;
use frontend::{Common, usage_error};
use seed_align::{Ambiguity, Extension, Format, Options, ScoreFile, Scores, Specifier};

use crate::shards::Sharding;
use crate::tuning::Tuning;

/// Options of lastz that are refused.
const UNSUPPORTED: [&str; 6] =
    ["entropy", "noxtrim", "tableonly", "targetcapsule", "verbosity", "writecapsule"];

/// A file of the target's masked stretches.
pub(crate) struct MaskFile {
    pub(crate) path: PathBuf,
    pub(crate) has_names: bool,
    pub(crate) is_soft: bool,
}

#[derive(Default)]
pub(crate) struct Job {
    pub(crate) target: Specifier,
    pub(crate) query: Specifier,
    pub(crate) options: Options,
    pub(crate) common: Common,
    pub(crate) segments: Option<PathBuf>,
    pub(crate) chores: Option<PathBuf>,
    pub(crate) format: Format,
    /// Whether scores are written as `lastz_D` writes them.
    pub(crate) has_fractions: bool,
    pub(crate) output: Option<PathBuf>,
    pub(crate) r_dot_plot: Option<PathBuf>,
    pub(crate) dot_plot: Option<PathBuf>,
    /// Where it goes, if not into the output, and the highest count.
    pub(crate) census: Option<(Option<PathBuf>, u32)>,
    pub(crate) mask_files: Vec<MaskFile>,
    pub(crate) read_group: Vec<String>,
    pub(crate) marks_end: bool,
    /// Whether to list the settings: in place of a run, and at the top of the output.
    pub(crate) shows_settings: [bool; 2],
    /// After how many queries to report, and whether on the masking too.
    pub(crate) progress: Option<(usize, bool)>,
    /// Whether to warn of too many HSPs, and of too great a depth.
    pub(crate) warns: [bool; 2],
    /// The options as they were typed.
    pub(crate) echo: String,
    pub(crate) score_file: Option<PathBuf>,
    pub(crate) tuning: Tuning,
    pub(crate) sharding: Sharding,
}

/// Settings whose defaults depend on others.
#[derive(Default)]
struct Pending {
    uniform: Option<(f64, f64)>,
    substitutions: Option<[[f64; 4]; 4]>,
    gaps: [Option<f64>; 2],
    ambiguity: Option<Ambiguity>,
    chain_penalties: (f64, f64),
    is_chained: bool,
    x_drop: Option<f64>,
    y_drop: Option<f64>,
    hsp_threshold: Option<f64>,
    transitions: Option<usize>,
    has_contiguous_seed: bool,
    actions: [Vec<String>; 2],
}

fn is_option(word: &str) -> bool {
    word.starts_with('-') && word != "-" && !word.starts_with("-[") || word.as_bytes().get(1) == Some(&b'=')
}

impl Job {
    pub(crate) fn parse(typed: &[String]) -> Result<Self> {
        let (mut job, mut pending) = (Self::default(), Pending::default());
        job.echo = typed
            .iter()
            .filter(|word| is_option(word) && !word.starts_with("--threads") && !word.starts_with("--merge"))
            .map(|word| format!("{word} "))
            .collect();
        let (mut options, files): (Vec<String>, Vec<String>) =
            shorthands::expand(typed, 0)?.into_iter().partition(|word| is_option(word));
        let mut scores = None;
        if let Some(path) =
            options.iter().rev().find_map(|word| word.strip_prefix("--scores=")).map(PathBuf::from)
        {
            let file = ScoreFile::open(&path)?;
            options.splice(..0, file.settings.iter().flat_map(|(name, value)| as_options(name, value)));
            (scores, job.score_file) = (Some(file.scores), Some(path));
        }
        for word in &options {
            let (name, value) =
                word.trim_start_matches('-').split_once('=').unwrap_or((word.trim_start_matches('-'), ""));
            if job.set(name, value, &mut pending)?.is_none() {
                let fault = if UNSUPPORTED.contains(&name) {
                    "is not supported"
                } else if !word.contains('=') && crate::manual::HELP.contains(&format!("--{name}=")) {
                    "needs its value after an equals sign"
                } else {
                    "is not known, or its value is malformed or out of range"
                };
                return Err(usage_error(format!("'{word}' {fault}; see --help")));
            }
        }
        if [
            scores.is_some(),
            pending.uniform.is_some(),
            pending.substitutions.is_some(),
            job.tuning.is_wanted(),
        ]
        .iter()
        .filter(|&&is_given| is_given)
        .count()
            > 1
        {
            return Err(usage_error(
                "give only one of --scores, --match, --substitutions, --infer and --auto",
            ));
        }
        job.tuning.validate(pending.gaps != [None; 2], job.options.is_self)?;
        job.settle(&pending, scores);
        job.options.validate().map_err(usage_error)?;

        let names = match &files[..] {
            [] if job.shows_settings[0] => ["-", "-"],
            [target] => [&target[..], if job.options.is_self { target } else { "-" }],
            _ if job.sharding.split.is_some() => {
                return Err(usage_error("--split takes one genome at a time"));
            }
            [target, query] if !job.options.is_self => [&target[..], query],
            _ => return Err(usage_error("give a target and a query, or a target and --self; see --help")),
        };
        if job.sharding.is_shard {
            // The actions were applied when the genomes were split.
            pending.actions = [vec!["multiple".into()], Vec::new()];
        }
        if job.sharding.split.is_some() && pending.actions.iter().any(|actions| !actions.is_empty()) {
            return Err(usage_error("with --split, give the actions in brackets after the file's name"));
        }
        for ((specifier, name), actions) in
            [&mut job.target, &mut job.query].into_iter().zip(names).zip(&pending.actions)
        {
            *specifier = name.parse().map_err(usage_error)?;
            actions.iter().try_for_each(|list| specifier.add_actions(list)).map_err(usage_error)?;
        }
        job.chores = job.chores.or(job.query.chores().or(job.target.chores()).map(PathBuf::from));
        job.settle_sharding()?;
        let is_counting = job.options.masking > 0 || job.census.is_some();
        let conflicts = [
            (
                job.segments.is_some() && (is_counting || job.options.any_or_none),
                "--segments is not supported with --masking, --census or --anyornone",
            ),
            (
                job.chores.is_some() && (is_counting || job.segments.is_some() || job.options.is_self),
                "--chores is not supported with --masking, --census, --segments or --self",
            ),
        ];
        conflicts.into_iter().find(|(holds, _)| *holds).map_or(Ok(job), |(_, cause)| Err(usage_error(cause)))
    }

    pub(crate) fn inputs(&self) -> Vec<&Path> {
        let others = [&self.segments, &self.chores, &self.score_file, &self.tuning.control]
            .into_iter()
            .flatten()
            .chain(&self.sharding.merge)
            .map(PathBuf::as_path);
        self.target.paths().chain(self.query.paths()).chain(others).collect()
    }

    fn settle(&mut self, pending: &Pending, from_file: Option<Scores>) {
        let options = &mut self.options;
        let mut scores = from_file
            .or(pending.uniform.map(|(reward, penalty)| Scores::uniform(reward, penalty)))
            .unwrap_or_default();
        scores.substitutions = pending.substitutions.unwrap_or(scores.substitutions);
        let best_symbol = scores.symbols.iter().map(|symbol| symbol.scores[0]).reduce(f64::max);
        scores.gap_open = pending.gaps[0].unwrap_or(scores.gap_open);
        scores.gap_extend = pending.gaps[1].unwrap_or(scores.gap_extend);
        scores.ambiguity = pending.ambiguity;
        let x_drop = pending
            .uniform
            .map_or(10.0 * best_symbol.unwrap_or(scores.substitutions[0][0]), |(_, penalty)| {
                (10.0 * penalty.sqrt()).ceil()
            });
        options.x_drop = pending.x_drop.unwrap_or(x_drop);
        let y_drop =
            pending.uniform.map_or(scores.gap_open + 300.0 * scores.gap_extend, |_| 2.0 * options.x_drop);
        options.y_drop = pending.y_drop.unwrap_or(y_drop);
        let usual = pending.uniform.map_or(options.hsp_threshold, |(reward, _)| 30.0 * reward);
        options.hsp_threshold = pending.hsp_threshold.unwrap_or(usual);
        if options.extension != Extension::XDrop {
            options.gapped_threshold.get_or_insert(usual);
        }
        options.transitions =
            pending.transitions.unwrap_or((!pending.has_contiguous_seed && best_symbol.is_none()).into());
        options.chain = pending.is_chained.then_some(pending.chain_penalties);
        options.gapped &= self.format.holds_gaps();
        options.scores = scores;
    }
}

/// A setting of a scoring file as options, which later ones override.
fn as_options(name: &str, value: &str) -> Vec<String> {
    match (name, value.split_once(',')) {
        ("seed", Some((seed, transitions))) => vec![format!("--seed={seed}"), format!("--{transitions}")],
        _ => vec![format!("--{}={value}", name.replace("threshold", "thresh").replace('_', ""))],
    }
}
