use std::collections::HashMap;
use std::path::Path;

use crate::{Error, Truth};

/// How the scores are learnt from the alignments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The pair automaton, fitted to all paths near the alignments.
    #[default]
    Automaton,
    /// The same, fitted to the alignments alone, as Harris does. It makes opening a gap too dear.
    BestPath,
    /// From the first, a linear discriminant between real alignments and those to reversed sequence.
    Discriminant,
    /// The first's substitution scores, with the gap penalties of inverse alignment.
    Inverse,
    /// From the first, hill-climbing on ROC_n.
    Climb,
}

/// One end of the window of identities.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Identity {
    /// In percent.
    Percent(f64),
    /// That below which so many in a hundred alignments lie.
    Percentile(f64),
}

impl std::str::FromStr for Identity {
    type Err = Error;

    /// As in LASTZ, `70` is an identity and `25%` a percentile.
    fn from_str(text: &str) -> Result<Self, Error> {
        let value = text.trim_end_matches('%').parse().ok().filter(|value| (0.0..=100.0).contains(value));
        let value = value.ok_or(Error::Option(format!(
            "'{text}' is not an identity from 0 to 100, or such a percentile with %"
        )))?;
        Ok(if text.ends_with('%') { Self::Percentile(value) } else { Self::Percent(value) })
    }
}

/// The settings of inference. Thresholds and penalties are in units of the best substitution score.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InferOptions {
    /// The method.
    pub method: Method,
    /// The true alignment, from which [`Method::Inverse`] and [`Method::Climb`] then learn.
    pub truth: Option<Truth>,
    /// Only alignments from the first identity to the second count.
    pub identity: [Identity; 2],
    /// The best substitution score of the result, or none for bits.
    pub scale: Option<f64>,
    /// The lowest score of an HSP.
    pub hsp_threshold: f64,
    /// The lowest score of an alignment.
    pub gapped_threshold: f64,
    /// The most rounds for the substitution scores.
    pub substitution_rounds: usize,
    /// The most rounds for the gap penalties. With none, they stay as they start.
    pub gap_rounds: usize,
    /// The penalties to open and to extend a gap, at the start.
    pub gaps: [f64; 2],
    /// Whether each of those, if it is not inferred, is in the end in units of the worst substitution score.
    pub(super) follow_worst: [bool; 2],
    /// Only words of the target that end at a multiple of this are seeds.
    pub step: usize,
    /// Lower the scores of weak HSPs whose bases are of few kinds.
    pub entropy: bool,
}

impl Default for InferOptions {
    fn default() -> Self {
        Self {
            method: Method::default(),
            truth: None,
            identity: [Identity::Percent(0.0), Identity::Percent(100.0)],
            scale: Some(100.0),
            hsp_threshold: 20.0,
            gapped_threshold: 30.0,
            substitution_rounds: 30,
            gap_rounds: 8,
            gaps: [3.25, 0.24375],
            follow_worst: [true; 2],
            step: 1,
            entropy: true,
        }
    }
}

impl InferOptions {
    /// The defaults of LASTZ, which infers no gap penalties, changed by an inference control file.
    pub fn of_lastz(control: Option<&Path>) -> Result<Self, Error> {
        let mut options = Self { gap_rounds: 0, ..Self::default() };
        let mut values: HashMap<String, f64> = HashMap::from([("inference_scale".into(), 100.0)]);
        let mut set = |name: &str, text: &str| {
            let rounds = || {
                text.parse::<u32>()
                    .map(|count| count as usize)
                    .map_err(|_| format!("'{text}' is not a count"))
            };
            match (name, text) {
                ("min_identity" | "max_identity", _) => {
                    options.identity[usize::from(name == "max_identity")] =
                        text.parse().map_err(|error: Error| error.to_string())?
                }
                ("max_sub_iterations", _) => options.substitution_rounds = rounds()?,
                ("max_gap_iterations", _) => options.gap_rounds = rounds()?,
                ("step", _) => options.step = rounds()?,
                ("entropy", "on" | "off") => options.entropy = text == "on",
                ("inference_scale", "none") => (options.scale, _) = (None, values.insert(name.into(), 1.0)),
                (
                    "inference_scale" | "hsp_threshold" | "gapped_threshold" | "gap_open_penalty"
                    | "gap_extend_penalty",
                    _,
                ) => {
                    // At the start, a mismatch costs what a match earns.
                    let known = |word: &str| {
                        values.get(word.replace("worst_substitution", "inference_scale").as_str()).copied()
                    };
                    let value: Option<f64> =
                        text.split('*').map(|word| word.trim().parse().ok().or(known(word.trim()))).product();
                    let value = value.filter(|value| (1e-6..1e9).contains(value)).ok_or(format!(
                        "'{text}' is not a positive number under a billion, or a product with an earlier setting"
                    ))?;
                    options.scale = if name == "inference_scale" { Some(value) } else { options.scale };
                    if name.starts_with("gap_") {
                        options.follow_worst[usize::from(name == "gap_extend_penalty")] =
                            text.contains("worst_substitution");
                    }
                    values.insert(name.into(), value);
                }
                _ => return Err(format!("'{name} = {text}' is not a setting of inference")),
            }
            Ok(())
        };
        if let Some(path) = control {
            seqcore::for_each_line(path, |line| match line.split('#').next().unwrap_or_default().trim() {
                "" => Ok(()),
                line => line
                    .split_once('=')
                    .ok_or("expected: name = value".into())
                    .and_then(|(name, text)| set(name.trim(), text.trim())),
            })?;
        }
        let relative = |name: &str| values.get(name).map(|value| value / options.scale.unwrap_or(1.0));
        options.hsp_threshold = relative("hsp_threshold").unwrap_or(30.0);
        options.gapped_threshold = relative("gapped_threshold").unwrap_or(options.hsp_threshold);
        options.gaps = [
            relative("gap_open_penalty").unwrap_or(options.gaps[0]),
            relative("gap_extend_penalty").unwrap_or(options.gaps[1]),
        ];
        Ok(options)
    }
}
