//! Climbs from some scores to those with the most true columns before the first false ones.

use crate::roc::columns;
use crate::sample::Sample;
use crate::{Alignment, Found, Options, Roc, Scores, Segment, Truth};

/// The factors by which a score is tried up and down, each until no change helps.
const STEPS: [f64; 2] = [1.3, 1.12];
const MOST_ROUNDS: usize = 4;
/// ROC_n counts up to this many false columns for each that the first scores align. Against a truth, every column
/// beside a misplaced gap is false too.
const FALSE_SHARES: [f64; 2] = [0.02, 0.25];

fn curve(sample: &mut Sample, options: &Options, truth: Option<&Truth>) -> Roc {
    let (found, target) = (sample.align(options, false), sample.target());
    let Some(truth) = truth else {
        return Roc::estimated(&Sample::sizes(&found), &Sample::sizes(&sample.align(options, true)));
    };
    let judge = |strand: &Found, own: &Alignment| {
        let ((ours, _), (theirs, _)) =
            (target.locate(own.in_target().start), strand.query.locate(own.in_query().start));
        let in_records = |own: &Segment| {
            Segment::new(target.locate(own.target).1, strand.query.locate(own.query).1, own.len)
        };
        let segments: Vec<Segment> = own.segments.iter().map(in_records).collect();
        let right = truth.count(&(ours.into(), theirs.into(), strand.query.is_reversed), &segments) as f64;
        (own.score, columns(&segments) - right, right)
    };
    Roc::new(found.iter().flat_map(|strand| strand.alignments.iter().map(|own| judge(strand, own))).collect())
}

/// With the gap to open, the gap to extend, the transitions or the transversions made dearer.
fn changed(scores: &Scores, which: usize, factor: f64) -> Scores {
    let mut scores = scores.clone();
    match which {
        0 => scores.gap_open *= factor,
        1 => scores.gap_extend *= factor,
        _ => {
            for (a, b) in
                (0..16).map(|at| (at / 4, at % 4)).filter(|(a, b)| a != b && (a ^ b == 2) == (which == 2))
            {
                // A transition may score about nothing, which no factor would move.
                scores.substitutions[a][b] -=
                    (factor - 1.0) * scores.substitutions[a][b].abs().max(scores.best() / 2.0);
            }
        }
    }
    scores.scaled(1.0)
}

pub(super) fn climb(sample: &mut Sample, mut options: Options, truth: Option<&Truth>) -> Scores {
    let first = curve(sample, &options, truth);
    let n = (FALSE_SHARES[usize::from(truth.is_some())]
        * first.points.last().map_or(0.0, |last| last.1 + last.2))
    .max(1.0);
    let mut height = first.true_columns(n).0;
    for step in STEPS {
        for _ in 0..MOST_ROUNDS {
            let before = height;
            for which in 0..4 {
                let better = [step, 1.0 / step].into_iter().find_map(|factor| {
                    let tried =
                        Options { scores: changed(&options.scores, which, factor), ..options.clone() };
                    let own = curve(sample, &tried, truth).true_columns(n).0;
                    (own > 1.001 * height).then_some((own, tried))
                });
                (height, options) = better.unwrap_or((height, options));
            }
            if height == before {
                break;
            }
        }
    }
    options.scores
}
