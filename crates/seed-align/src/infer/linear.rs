//! The score of an alignment is linear in the scores, which allows two more ways to learn them (Harris, appendix D).

use rayon::prelude::*;

use super::examples::Example;
use super::model::Counts;
use crate::Scores;

const EPOCHS: usize = 2000;
/// How dearly the discriminant pays for leaving the log-odds scores.
const STIFFNESS: f64 = 0.05;
const MOST_EXAMPLES: usize = 256;
const MOST_CUTS: usize = 50;
const LARGEST_SLACK: f64 = 4.0;

/// A support vector machine that scores real alignments above `threshold`, and those to reversed sequence below it.
/// It learns a factor from a third to three for each kind of score, so no gap can become a reward.
pub(super) fn discriminant(start: &Scores, real: &[Counts], chance: &[Counts], threshold: f64) -> Scores {
    // Pairs are of one kind if strand or order alone tells them apart. The last two kinds are the gap penalties.
    let kind = |a: usize, b: usize| {
        [4 * a + b, 4 * b + a, 15 - 4 * a - b, 15 - 4 * b - a].into_iter().min().unwrap_or(0)
    };
    let features = |counts: &Counts| {
        let mut features = [0.0; 18];
        (0..16).for_each(|at| {
            features[kind(at / 4, at % 4)] +=
                counts.pairs[at / 4][at % 4] * start.substitutions[at / 4][at % 4]
        });
        (features[16], features[17]) =
            (-counts.gaps * start.gap_open, -counts.gap_columns * start.gap_extend);
        features.map(|feature| feature / threshold)
    };
    let classes =
        [(1.0, real), (-1.0, chance)].map(|(sign, all)| (sign, all.iter().map(features).collect::<Vec<_>>()));
    let mut factors = [1.0; 18];
    for epoch in 1..=EPOCHS {
        let mut slope = factors.map(|factor| STIFFNESS * (factor - 1.0));
        for (sign, all) in &classes {
            let score = |own: &[f64; 18]| {
                own.iter().zip(factors).map(|(feature, factor)| feature * factor).sum::<f64>()
            };
            for own in all.iter().filter(|own| sign * (score(own) - 1.0) < 0.25) {
                slope
                    .iter_mut()
                    .zip(own)
                    .for_each(|(slope, feature)| *slope -= sign * feature / all.len() as f64);
            }
        }
        let step = 0.05 / (epoch as f64).sqrt();
        factors = std::array::from_fn(|at| (factors[at] - step * slope[at]).clamp(1.0 / 3.0, 3.0));
    }
    Scores {
        substitutions: std::array::from_fn(|a| {
            std::array::from_fn(|b| start.substitutions[a][b] * factors[kind(a, b)])
        }),
        gap_open: start.gap_open * factors[16],
        gap_extend: start.gap_extend * factors[17],
        ..start.clone()
    }
}

/// An alignment's score for its pairs, its gaps and its gap columns.
type Terms = [f64; 3];

fn value(terms: Terms, [open, extend]: [f64; 2]) -> f64 {
    terms[0] - terms[1] * open - terms[2] * extend
}

/// The terms of the best alignment of all the bases of an example.
fn best_terms(example: &Example, scores: &Scores, penalties: [f64; 2]) -> Terms {
    const NONE: Terms = [f64::NEG_INFINITY, 0.0, 0.0];
    let better = |a: Terms, b: Terms| if value(b, penalties) > value(a, penalties) { b } else { a };
    let gap = |pair: Terms, gap: Terms| {
        better([pair[0], pair[1] + 1.0, pair[2] + 1.0], [gap[0], gap[1], gap[2] + 1.0])
    };
    let mut above = vec![[NONE; 3]; example.bases[1].len() + 1];
    above[0][0] = [0.0; 3];
    for &a in &example.bases[0] {
        let mut corner = std::mem::replace(&mut above[0], [NONE; 3]);
        for (column, &b) in example.bases[1].iter().enumerate() {
            let mut pair = better(corner[0], better(corner[1], corner[2]));
            pair[0] += if a.max(b) < 4 { scores.substitutions[usize::from(a)][usize::from(b)] } else { 0.0 };
            let (up, left) = (above[column + 1], above[column]);
            corner =
                std::mem::replace(&mut above[column + 1], [pair, gap(up[0], up[1]), gap(left[0], left[2])]);
        }
    }
    above.last().map_or(NONE, |cell| cell[0])
}

/// The part of a convex polygon of penalties in which some terms are worth at least nothing.
fn clip(polygon: &[[f64; 2]], terms: Terms) -> Vec<[f64; 2]> {
    let mut kept = Vec::new();
    for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let (first, second) = (value(terms, from), value(terms, to));
        kept.extend((first >= 0.0).then_some(from));
        kept.extend(
            (first * second < 0.0)
                .then(|| [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * first / (first - second))),
        );
    }
    kept
}

/// Inverse alignment (Kececioglu and Kim, 2006): the gap penalties under which the examples are nearest to being the
/// best alignments of their bases. With two unknowns, the linear programme is a polygon that each rival cuts down.
pub(super) fn inverse(start: &Scores, examples: &[Example]) -> Option<Scores> {
    let pairs_only = Scores { gap_open: 0.0, gap_extend: 0.0, ..start.clone() };
    let terms = |example: &Example| {
        Some(example.counts()).map(|counts| [counts.score(&pairs_only), counts.gaps, counts.gap_columns])
    };
    // An example that scores next to nothing would need a huge slack, and so decide alone.
    let is_sound =
        |own: &Terms| own[1] > 0.0 && value(*own, [start.gap_open, start.gap_extend]) > own[0] / 4.0;
    let sound: Vec<(&Example, Terms)> =
        examples.iter().filter_map(|example| Some((example, terms(example).filter(is_sound)?))).collect();
    let chosen: Vec<&(&Example, Terms)> =
        sound.iter().step_by(sound.len().div_ceil(MOST_EXAMPLES).max(1)).collect();
    let mut rivals: Vec<(Terms, Terms)> = chosen.iter().map(|(_, own)| (*own, [0.0; 3])).collect();
    let mut solve = |slack: f64| {
        let (top, lead) = (start.best(), |(own, rival): (Terms, Terms)| {
            [0, 1, 2].map(|at| (1.0 + slack) * own[at] - rival[at])
        });
        for _ in 0..MOST_CUTS {
            let whole = vec![[0.0, top / 100.0], [20.0 * top, top / 100.0], [20.0 * top, top], [0.0, top]];
            let region = Some(rivals.iter().fold(whole, |region, &pair| clip(&region, lead(pair))))
                .filter(|region| region.len() >= 3)?;
            let middle = [0, 1]
                .map(|axis| region.iter().map(|corner| corner[axis]).sum::<f64>() / region.len() as f64);
            let best = chosen.par_iter().map(|(example, own)| (*own, best_terms(example, start, middle)));
            let ahead: Vec<_> = best.filter(|&pair| value(lead(pair), middle) < -1e-6).collect();
            if ahead.is_empty() {
                return Some(middle);
            }
            rivals.extend(ahead);
        }
        None
    };
    let (mut low, mut high, mut found) =
        (0.0, LARGEST_SLACK, solve(LARGEST_SLACK).filter(|_| !sound.is_empty())?);
    while high - low > 0.002 {
        match solve(f64::midpoint(low, high)) {
            Some(penalties) => (high, found) = (f64::midpoint(low, high), penalties),
            None => low = f64::midpoint(low, high),
        }
    }
    Some(Scores { gap_open: found[0], gap_extend: found[1], ..start.clone() })
}
