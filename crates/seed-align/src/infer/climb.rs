//! Climbs from some scores to those with the most true columns before the first false ones.

use super::{Automaton, SCALE};
use crate::roc::columns;
use crate::sample::Sample;
use crate::{Alignment, Found, Options, Roc, Scores, Segment, Truth};

/// The factors by which a chance is tried up and down, each until no change helps.
const STEPS: [f64; 2] = [1.3, 1.12];
const MOST_ROUNDS: usize = 3;
const LEAST_GAIN: f64 = 1.002;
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

/// With more gaps, shorter gaps, more transitions or more transversions. The climb moves among automata, because
/// scores that belong to none can run on through unrelated sequence, which reversed sequence does not reveal.
fn changed(mut model: Automaton, which: usize, factor: f64) -> Automaton {
    match which {
        0 => model.open = (model.open * factor).min(0.1),
        1 => model.extend = 1.0 - ((1.0 - model.extend) * factor).clamp(0.005, 0.95),
        _ => {
            for (a, b) in
                (0..16).map(|at| (at / 4, at % 4)).filter(|(a, b)| a != b && (a ^ b == 2) == (which == 2))
            {
                let moved = (model.pairs[a][b] * (factor - 1.0)).min(model.pairs[a][a] / 8.0);
                (model.pairs[a][b], model.pairs[a][a]) =
                    (model.pairs[a][b] + moved, model.pairs[a][a] - moved);
            }
        }
    }
    model
}

pub(super) fn climb(
    sample: &mut Sample,
    mut model: Automaton,
    options: &Options,
    truth: Option<&Truth>,
) -> Scores {
    let first = curve(sample, options, truth);
    let n = (FALSE_SHARES[usize::from(truth.is_some())]
        * first.points.last().map_or(0.0, |last| last.1 + last.2))
    .max(1.0);
    let mut height = first.true_columns(n).0;
    for step in STEPS {
        for _ in 0..MOST_ROUNDS {
            let before = height;
            for which in 0..4 {
                let better = [step, 1.0 / step].into_iter().find_map(|factor| {
                    let tried = changed(model, which, factor);
                    let options = Options { scores: tried.bits().with_best(SCALE), ..options.clone() };
                    let own = curve(sample, &options, truth).true_columns(n).0;
                    (own > LEAST_GAIN * height).then_some((own, tried))
                });
                (height, model) = better.unwrap_or((height, model));
            }
            if height == before {
                break;
            }
        }
    }
    model.bits()
}
