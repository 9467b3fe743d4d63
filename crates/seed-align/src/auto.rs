//! Chooses the scores, the seed and the thresholds for a pair of genomes.

use crate::infer::SCALE;
use crate::sample::Sample;
use crate::{Error, Homology, InferOptions, Inferred, Options, Seed, Sequence, infer};

/// How hard to look.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// For the stronger alignments only.
    Fast,
    /// About as hard as LASTZ's defaults.
    #[default]
    Normal,
    /// With many more seeds, and again between the alignments.
    Sensitive,
}

struct Goals {
    /// The chance of a hit in 64 columns.
    sensitivity: f64,
    hsp_bits: f64,
    /// The most columns that may align by chance, for each that aligns.
    chance_rate: f64,
}

impl Effort {
    fn goals(self) -> Goals {
        match self {
            Self::Fast => Goals { sensitivity: 0.25, hsp_bits: 38.0, chance_rate: 1e-5 },
            Self::Normal => Goals { sensitivity: 0.5, hsp_bits: 32.0, chance_rate: 1e-5 },
            Self::Sensitive => Goals { sensitivity: 0.8, hsp_bits: 26.0, chance_rate: 1e-4 },
        }
    }
}

/// Seeds with their transitions and steps, from the cheapest.
const SEEDS: [(&str, usize, usize); 10] = [
    ("14of22", 0, 20),
    ("14of22", 0, 10),
    ("14of22", 0, 4),
    ("14of22", 0, 2),
    ("14of22", 0, 1),
    ("12of19", 0, 1),
    ("14of22", 1, 1),
    ("12of19", 1, 1),
    ("111010010100110111", 1, 1),
    ("12of19", 2, 1),
];
/// The sample for chance alignments is the whole query, unless the product of the lengths would exceed this.
const LARGEST_AREA: f64 = 5e12;
/// Queries under this mean length hold few stretches that could be hit, and so need this chance for one.
const SHORT: (usize, f64) = (500, 0.97);
const SMALLEST_SAMPLE: usize = 100_000;
/// How far the score may fall, beside a gap's opening. More finds little else, and misplaces more.
const DROP_BITS: f64 = 70.0;
/// Where long gaps are nearly free, this bounds the width of the search instead.
const LONGEST_GAP: f64 = 600.0;
/// The tail of chance scores is fitted to so many of the best.
const TAIL: usize = 30;

/// Options that suit a pair.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Chosen {
    /// The options that were given, with the scores, the seed, the step, the drops and the thresholds replaced.
    pub options: Options,
    /// What the scores rest on.
    pub inferred: Inferred,
    /// The most columns that are expected to align by chance, for each that aligns. Interpolation, which only
    /// looks beside real alignments, is not held to it.
    pub chance_rate: f64,
}

fn cheapest_seed(
    inferred: &Inferred,
    queries: &[Sequence],
    wanted: f64,
) -> Result<(Seed, usize, usize), Error> {
    let (automaton, mut last) = (inferred.automaton, (Seed::default(), 1, 1));
    let lengths = || queries.iter().flat_map(Sequence::records).map(|(_, span)| span.len());
    let mean = lengths().sum::<usize>() / lengths().count().max(1);
    let (columns, wanted) =
        (Homology::default().length.min(mean * 3 / 4), if mean < SHORT.0 { SHORT.1 } else { wanted });
    for (name, transitions, step) in SEEDS {
        last = (name.parse()?, transitions, step);
        // With a step, a homology offers as many words as a shorter one would without.
        let len = last.0.to_string().len();
        let length = len - 1 + (columns + 1).saturating_sub(len) / step;
        let homology = Homology {
            length,
            identity: automaton.identity(),
            transition_share: automaton.transition_share(),
        };
        if homology.sensitivity(&last.0, transitions)? >= wanted {
            break;
        }
    }
    Ok(last)
}

/// The lowest threshold above which at most `allowed` columns align by chance: both of those seen, and by the
/// exponential tail that they follow. `bit` is the score of one bit, which the tail falls no faster than.
fn threshold(mut chance: Vec<(f64, f64)>, allowed: f64, lowest: f64, bit: f64) -> f64 {
    chance.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut columns = 0.0;
    let too_many = chance.iter().find(|own| {
        columns += own.1;
        columns > allowed
    });
    let (tail, floor) = (&chance[..chance.len().min(TAIL)], chance.get(TAIL).map_or(lowest, |own| own.0));
    // The median ignores the few that are palindromes or simple repeats.
    let halving = tail.get(tail.len() / 2).map_or(bit, |median| (median.0 - floor).max(bit));
    let columns = tail.iter().map(|own| own.1).sum::<f64>().max(100.0);
    let fitted = floor + halving * (2.0 * columns / allowed).log2().max(0.0);
    too_many.map_or(lowest, |own| own.0 + 1.0).max(fitted)
}

/// Infers the scores, takes the cheapest seed that is sensitive enough, and measures on reversed sequence how high
/// the threshold must be.
pub fn choose(
    target: &Sequence,
    queries: &[Sequence],
    effort: Effort,
    given: &Options,
) -> Result<Chosen, Error> {
    let (goals, inferred) = (effort.goals(), infer(target, queries, &InferOptions::default())?);
    let (bit, (seed, transitions, step)) =
        (SCALE / inferred.automaton.bits().best(), cheapest_seed(&inferred, queries, goals.sensitivity)?);
    let (scores, round) = (inferred.scores.clone(), |score: f64| (score / 10.0).ceil() * 10.0);
    // A seed alone must not pass for an HSP.
    let hsp_threshold = round((goals.hsp_bits * bit).max(16.0 * SCALE));
    let mut options = Options {
        x_drop: 9.0 * SCALE,
        y_drop: round(scores.gap_open + (DROP_BITS * bit).min(LONGEST_GAP * scores.gap_extend)),
        scores: crate::Scores { ambiguity: given.scores.ambiguity, ..scores },
        seed,
        transitions,
        step,
        hsp_threshold,
        ..Options::default()
    };
    let mut sample = Sample::new(target, &options)?;
    sample.draw(queries, SMALLEST_SAMPLE.max((LARGEST_AREA / target.letters.len().max(1) as f64) as usize));
    let chance = Sample::sizes(&sample.align(&options, true));
    let real = inferred.columns as f64 / inferred.bases as f64 * sample.len() as f64;
    options.gapped_threshold = Some(round(threshold(chance, goals.chance_rate * real, hsp_threshold, bit)));
    options.inner_threshold =
        (effort == Effort::Sensitive && given.gapped && !given.any_or_none).then_some(hsp_threshold);
    let Options { scores, seed, x_drop, y_drop, gapped_threshold, inner_threshold, .. } = options;
    let options = Options {
        scores,
        seed,
        transitions,
        step,
        x_drop,
        y_drop,
        hsp_threshold,
        gapped_threshold,
        inner_threshold,
        ..given.clone()
    };
    Ok(Chosen { options, inferred, chance_rate: goals.chance_rate })
}
