//! Allowances for biased composition and low complexity.

use crate::scheme::{CODES, Scheme, count_codes};

const LONGEST_PERIOD: usize = 10;
/// A repeat earns one for a base that equals the one a period earlier, and loses three otherwise. By chance
/// this score is reached once in a million bases.
const REPEAT_SCORE: i32 = 12;

/// A copy of some DNA with N for its short tandem repeats, if it has any.
pub(crate) fn mask_repeats(codes: &[u8], scheme: &Scheme) -> Option<Vec<u8>> {
    let mut masked: Option<Vec<u8>> = None;
    for period in 1..=LONGEST_PERIOD {
        let (mut score, mut start) = (0, 0);
        for (at, (&earlier, &code)) in codes.iter().zip(codes.iter().skip(period)).enumerate() {
            score += if code == earlier && usize::from(code) < scheme.definite() { 1 } else { -3 };
            if score >= REPEAT_SCORE {
                masked.get_or_insert_with(|| codes.to_vec())[start..=at + period].fill(scheme.code(b'N'));
                (score, start) = (REPEAT_SCORE, at);
            } else if score <= 0 {
                (score, start) = (0, at + 1);
            }
        }
    }
    masked
}

/// The points of an alignment's score that the composition of its two segments explains.
///
/// The second null model of Barrett, Hughey and Karplus (1997) takes off what one segment scores against residues
/// drawn at random from the other. Any good alignment has some of that, and the statistics already allow for it. So
/// it counts in full only where it is half the score or more, and in proportion below.
///
/// That overdoes it for long, weak alignments of DNA. They lose no more than if the score were scaled by what a point is
/// worth at these compositions (Schäffer et al., 2001). For protein, scaling lets too much low complexity through.
pub(crate) fn bias(ours: &[u8], theirs: &[u8], score: f64, scheme: &Scheme) -> f64 {
    let (ours, theirs) = (count_codes(ours), count_codes(theirs));
    let nats = explained(&ours, &theirs, scheme).midpoint(explained(&theirs, &ours, scheme));
    let points = nats.max(0.0) / scheme.nats_per_point;
    let points = points * (2.0 * points / score.max(1.0)).min(1.0);
    if scheme.is_dna() { points.min(score.max(0.0) * (1.0 - worth(&ours, &theirs, scheme))) } else { points }
}

/// Karlin and Altschul's lambda at two compositions, as a share of the usual one, and at most all of it.
fn worth(ours: &[usize; CODES], theirs: &[usize; CODES], scheme: &Scheme) -> f64 {
    const LOWEST: i8 = -4;
    let mut pairs = [0.0; 16];
    for (&count, scores) in ours.iter().zip(&scheme.scores).filter(|(count, _)| **count > 0) {
        for (&other, &score) in theirs.iter().zip(scores).take(scheme.letters.len()) {
            pairs[(score - LOWEST) as usize] += count as f64 * other as f64;
        }
    }
    let (all, mut share, mut step) = (pairs.iter().sum::<f64>(), 0.0, 1.0);
    for _ in 0..12 {
        let base = libm::exp((share + step) * scheme.nats_per_point);
        if pairs.iter().rev().fold(0.0, |sum, count| sum * base + count)
            <= all * libm::pow(base, (-LOWEST).into())
        {
            share += step;
        }
        step /= 2.0;
    }
    share.min(1.0)
}

/// A short segment says little of its composition, so it is taken with so many residues of no bias.
const ORDINARY_RESIDUES: f64 = 6.0;

fn explained(source: &[usize; CODES], drawn: &[usize; CODES], scheme: &Scheme) -> f64 {
    let total = source.iter().sum::<usize>() as f64 + ORDINARY_RESIDUES;
    let mean_odds = |odds: &[f32; CODES]| {
        (odds.iter().zip(source).map(|(&odds, &count)| f64::from(odds) * count as f64).sum::<f64>()
            + ORDINARY_RESIDUES)
            / total
    };
    let present = drawn.iter().zip(&scheme.odds).filter(|(count, _)| **count > 0);
    present.map(|(&count, odds)| count as f64 * libm::log(mean_odds(odds))).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scheme::DNA;

    #[test]
    fn a_point_is_worth_less_between_biased_segments() {
        let worth_of = |letters: &[u8]| {
            let counts = count_codes(&DNA.encode(letters));
            worth(&counts, &counts, &DNA)
        };
        assert!(worth_of(b"ACGT") > 0.999 && worth_of(b"AAAAAAAC") == 0.0);
        // With even chances of a match, x^5 - 2 x^3 + 1 = 0 at x = 1.1787.
        assert!((worth_of(b"AT") - 1.1787_f64.ln() / 0.6337).abs() < 1e-3);
    }
}
