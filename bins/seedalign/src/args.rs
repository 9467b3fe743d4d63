//! The command line. It is lastz's, which no parser library reads.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use frontend::{Common, usage_error};
use seed_align::{Ambiguity, Extension, Format, Options, ScoreFile, Scores, Specifier, Strands};

use crate::shorthands;
use crate::tuning::Tuning;
use crate::values::{ambiguity, at_most, count, limit, number, numbers, percents, share};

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
            .filter(|word| is_option(word) && !word.starts_with("--threads"))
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
        job.tuning.validate(pending.gaps != [None; 2])?;
        job.settle(&pending, scores);
        job.options.validate().map_err(usage_error)?;

        let names = match &files[..] {
            [] if job.shows_settings[0] => ["-", "-"],
            [target] => [&target[..], if job.options.is_self { target } else { "-" }],
            [target, query] if !job.options.is_self => [&target[..], query],
            _ => return Err(usage_error("give a target and a query, or a target and --self; see --help")),
        };
        for ((specifier, name), actions) in
            [&mut job.target, &mut job.query].into_iter().zip(names).zip(&pending.actions)
        {
            *specifier = name.parse().map_err(usage_error)?;
            actions.iter().try_for_each(|list| specifier.add_actions(list)).map_err(usage_error)?;
        }
        job.chores = job.chores.or(job.query.chores().or(job.target.chores()).map(PathBuf::from));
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
            .map(PathBuf::as_path);
        self.target.paths().chain(self.query.paths()).chain(others).collect()
    }

    /// `None` if the option or its value is not understood.
    fn set(&mut self, name: &str, value: &str, pending: &mut Pending) -> Result<Option<()>> {
        match name {
            "format" => self.format = value.parse().map_err(usage_error)?,
            "seed" => {
                self.options.seed = value.parse().map_err(usage_error)?;
                pending.has_contiguous_seed =
                    value.starts_with("match") || !self.options.seed.to_string().contains('1');
            }
            "infer" | "inferonly" | "infscores" | "auto" => return Ok(self.tuning.set(name, value)),
            "writesegments" => {
                (self.format, self.output) =
                    ("segments".parse().context("no such format")?, Some(value.into()));
            }
            _ if value.is_empty() => return Ok(self.switch(name, pending)),
            _ => return Ok(self.tune(name, value, pending).or_else(|| self.direct(name, value, pending))),
        }
        Ok(Some(()))
    }

    fn switch(&mut self, name: &str, pending: &mut Pending) -> Option<()> {
        let (options, is_on) = (&mut self.options, !name.starts_with("no"));
        match name {
            "self" => options.is_self = true,
            "nomirror" => options.mirror = false,
            "notrivial" => options.trivial = false,
            "transition" | "notransition" => pending.transitions = Some(is_on.into()),
            "nofilter" => options.hit_filter = None,
            "notwins" => options.twins = None,
            "recoverseeds" | "norecoverseeds" => options.recover_seeds = is_on,
            "gfextend" => {
                options.extension =
                    if options.extension == Extension::None { Extension::XDrop } else { options.extension }
            }
            "nogfextend" => options.extension = Extension::None,
            "entropy" | "noentropy" => options.entropy = is_on,
            "chain" | "nochain" => pending.is_chained = is_on,
            "gapped" | "nogapped" => options.gapped = is_on,
            "noytrim" => options.y_trim = false,
            "allgappedbounds" => options.all_bounds = true,
            "markend" => self.marks_end = true,
            "anyornone" => options.any_or_none = true,
            "progress" | "progress+masking" => self.progress = Some((1, name.contains('+'))),
            "nocensus" => self.census = None,
            _ => self.census = Some((None, census_limit(name)?)),
        }
        Some(())
    }

    /// The options that steer the search.
    fn tune(&mut self, name: &str, value: &str, pending: &mut Pending) -> Option<()> {
        let options = &mut self.options;
        match (name, numbers(value).as_deref()) {
            ("strand", _) => {
                options.strands = [Strands::Both, Strands::Plus, Strands::Minus]
                    [["both", "plus", "minus"].iter().position(|name| *name == value)?]
            }
            ("scores", _) => {}
            ("substitutions", Some(scores)) => {
                pending.substitutions =
                    Some(scores.as_chunks().0.try_into().ok().filter(|_| scores.len() == 16)?)
            }
            ("ball", _) => options.ball = Some(share(value)?),
            ("match", Some(&[reward])) if reward > 0.0 => pending.uniform = Some((reward, reward)),
            ("match", Some(&[reward, penalty])) if reward.min(penalty) > 0.0 => {
                pending.uniform = Some((reward, penalty))
            }
            ("gap", Some(&[open, extend])) => pending.gaps = [Some(open), Some(extend)],
            ("gap", Some(&[extend])) => pending.gaps[1] = Some(extend),
            ("gap:open", Some(&[open])) => pending.gaps[0] = Some(open),
            ("ambiguous", _) => {
                let mut given = ambiguity(value)?;
                given.iupac |= pending.ambiguity.is_some_and(|earlier| earlier.iupac);
                pending.ambiguity = Some(given);
            }
            ("step", _) => options.step = count(value)?,
            ("maxwordcount", _) => options.max_word_count = Some(share(value)?),
            ("masking", _) => options.masking = count(value)?.try_into().ok()?,
            ("transition", _) => pending.transitions = Some(count(value)?),
            ("filter", Some(&[matches])) => options.hit_filter = Some((usize::MAX, matches as usize)),
            ("filter", Some(&[transversions, matches])) => {
                options.hit_filter = Some((transversions as usize, matches as usize))
            }
            ("filter", _) => value.split_once(':').and_then(|(name, value)| self.filter(name, value))?,
            ("identity" | "continuity" | "coverage", _) => self.filter(name, value)?,
            ("matchcount", _) => self.filter("nmatch", value)?,
            ("twins", _) => {
                let (least, most) = value.split_once("..").unwrap_or(("0", value));
                options.twins =
                    Some(i64::from(least.parse::<i32>().ok()?)..=i64::from(most.parse::<i32>().ok()?));
            }
            ("exact", Some(&[len])) if len >= 1.0 => {
                (options.extension, pending.hsp_threshold) = (Extension::Mismatches(0), Some(len))
            }
            ("mismatch", Some(&[allowed @ 0.0..=50.0, len])) => {
                (options.extension, pending.hsp_threshold) =
                    (Extension::Mismatches(allowed as usize), Some(len))
            }
            ("xdrop", Some(&[drop])) => pending.x_drop = Some(drop),
            ("ydrop", Some(&[drop])) => pending.y_drop = Some(drop),
            ("hspthresh", Some(&[threshold])) => {
                (pending.hsp_threshold, options.adaptive_threshold) = (Some(threshold), None)
            }
            ("hspthresh", _) => options.adaptive_threshold = Some(share(value.strip_prefix("top")?)?),
            ("gappedthresh", Some(&[threshold])) => options.gapped_threshold = Some(threshold),
            ("inner", Some(&[threshold])) => {
                options.inner_threshold = Some(threshold).filter(|threshold| *threshold > 0.0)
            }
            ("chain", Some(&[diagonal, anti])) => {
                (pending.is_chained, pending.chain_penalties) = (true, (diagonal, anti))
            }
            ("chain:diagonal", Some(&[penalty])) => pending.chain_penalties.0 = penalty,
            ("chain:anti", Some(&[penalty])) => pending.chain_penalties.1 = penalty,
            ("queryhspbest", _) => options.best_hsps = Some(count(value)?),
            ("queryhsplimit", _) => {
                (options.hsp_limit, self.warns[0]) =
                    limit(value).map(|(limit, warns)| (Some(limit), warns))?
            }
            ("querydepth", _) => {
                (options.depth_limit, self.warns[1]) =
                    limit(value).map(|(limit, warns)| (Some(limit), warns))?
            }
            // These only tell lastz how much memory to take. Here it grows as needed, and no result is cut short.
            ("traceback" | "allocate:traceback" | "allocate:target" | "allocate:query" | "word", _) => {
                number(value).map(|_| ())?
            }
            _ => return None,
        }
        Some(())
    }

    fn filter(&mut self, name: &str, value: &str) -> Option<()> {
        let filters = &mut self.options.filters;
        match name {
            "identity" => filters.identity = percents(value)?,
            "continuity" => filters.continuity = percents(value)?,
            "coverage" => filters.coverage = percents(value)?,
            "nmatch" => filters.min_matches = share(value)?,
            "nmismatch" => filters.max_mismatches = at_most(value)?,
            "ngap" => filters.max_gaps = at_most(value)?,
            "cgap" => filters.max_gap_columns = at_most(value)?,
            _ => return None,
        }
        Some(())
    }

    /// The options that say where things come from and go to.
    fn direct(&mut self, name: &str, value: &str, pending: &mut Pending) -> Option<()> {
        match name {
            "threads" => {
                self.common.threads = Some(value.parse().ok().filter(|threads| (1..=4096).contains(threads))?)
            }
            "segments" | "anchors" => self.segments = Some(value.into()),
            "output" => self.output = Some(value.into()),
            "rdotplot" => self.r_dot_plot = Some(value.into()),
            "dotplot" => self.dot_plot = Some(value.into()),
            "readgroup" => self.read_group.push(value.into()),
            "progress" | "progress+masking" => {
                self.progress = Some((count(value).filter(|&every| every > 0)?, name.contains('+')))
            }
            "help" | "show" if value == "defaults" => self.shows_settings[usize::from(name == "show")] = true,
            "chores" => self.chores = Some(value.into()),
            "action:target" => pending.actions[0].push(value.into()),
            "action:query" => pending.actions[1].push(value.into()),
            "outputmasking" | "outputmasking+" | "outputmasking:soft" | "outputmasking+:soft" => {
                self.mask_files.push(MaskFile {
                    path: value.into(),
                    has_names: name.contains('+'),
                    is_soft: name.ends_with("soft"),
                });
            }
            _ => self.census = Some((Some(value.into()), census_limit(name)?)),
        }
        Some(())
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

fn census_limit(name: &str) -> Option<u32> {
    [u8::MAX.into(), u16::MAX.into(), u32::MAX]
        .into_iter()
        .zip(["census", "census16", "census32"])
        .find(|(_, own)| *own == name)
        .map(|(most, _)| most)
}

/// A setting of a scoring file as options, which later ones override.
fn as_options(name: &str, value: &str) -> Vec<String> {
    match (name, value.split_once(',')) {
        ("seed", Some((seed, transitions))) => vec![format!("--seed={seed}"), format!("--{transitions}")],
        _ => vec![format!("--{}={value}", name.replace("threshold", "thresh").replace('_', ""))],
    }
}
