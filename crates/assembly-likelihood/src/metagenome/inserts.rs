//! Windows whose inserts are longer or shorter than those of contigs of like abundance.

use std::ops::Range;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use rayon::prelude::*;

use super::signatures::{Signature, Surveyed};
use super::{ABUNDANCE_GROUPS, abundance_group};
use crate::Error;

/// A pair counts in the window of this length that holds its middle.
const WINDOW: usize = 250;
/// No pair counts for more deviations than this.
const LOUDEST_PAIR: f64 = 5.0;
/// A window is flagged when its mean lies this many standard errors from its group's.
const STANDARD_ERRORS: f64 = 4.0;
const FEWEST_PAIRS: f64 = 2.0;
/// A group with fewer pairs is held to the library itself.
const FEWEST_IN_GROUP: f64 = 1000.0;
/// Deviations are summed in these units, so that the sums are exact.
const UNIT: f64 = 1024.0;

pub(super) fn find(reads: &Surveyed<'_>) -> Result<Vec<(Range<usize>, Signature)>, Error> {
    let assembly = reads.assembly;
    // The pairs, and the sums of their deviations and of the squares.
    let windows: Vec<[AtomicI64; 3]> =
        (0..=assembly.all_bases().len() / WINDOW).map(|_| Default::default()).collect();
    (0..reads.tiles.count()).into_par_iter().try_for_each(|tile| {
        reads.tiles.for_each_starting(tile, |read| {
            let is_left_mate =
                read.span.start < read.mate.start && read.pairing.is_in_order() && !read.is_unsure();
            let model = reads.libraries.get(read.library).and_then(|library| library.inserts);
            let Some(model) = model.filter(|_| is_left_mate) else { return };
            let fragment = read.span.start..read.mate.end.max(read.span.end);
            // A far mate is stretched over something near this read.
            let middle = fragment.start + fragment.len().min(2 * model.mean as usize) / 2;
            let deviations =
                ((fragment.len() as f64 - model.mean) / model.deviation).clamp(-LOUDEST_PAIR, LOUDEST_PAIR);
            let values = [1.0, deviations * UNIT, deviations * deviations * UNIT];
            windows[middle / WINDOW]
                .iter()
                .zip(values)
                .for_each(|(sum, value)| _ = sum.fetch_add(value as i64, Relaxed));
        })
    })?;

    // Near a contig's end only short fragments fit.
    let tested = || {
        let all =
            windows.iter().enumerate().map(|(index, sums)| (index * WINDOW..(index + 1) * WINDOW, sums));
        all.filter(|(span, sums)| {
            sums[0].load(Relaxed) > 0 && reads.segments.is_interior(span, reads.shape.reach / 2)
        })
        .map(|(span, sums)| {
            let group = abundance_group(reads.abundances[assembly.contig_at(span.start)]);
            let [pairs, sum, squares] = sums.each_ref().map(|sum| sum.load(Relaxed) as f64);
            (span, group, [pairs, sum / UNIT, squares / UNIT])
        })
    };
    let mut groups = [[0.0; 3]; ABUNDANCE_GROUPS];
    for (_, group, sums) in tested() {
        groups[group].iter_mut().zip(sums).for_each(|(total, sum)| *total += sum);
    }
    let norms = groups.map(|[pairs, sum, squares]| match pairs < FEWEST_IN_GROUP {
        true => (0.0, 1.0),
        false => (sum / pairs, (squares / pairs - (sum / pairs).powi(2)).max(0.01).sqrt()),
    });
    let flag = |(span, group, [pairs, sum, _]): (Range<usize>, usize, [f64; 3])| {
        let (mean, deviation) = norms[group];
        let errors = (sum / pairs - mean) / deviation * pairs.sqrt();
        let signature = if errors > 0.0 { Signature::StretchedInserts } else { Signature::CompressedInserts };
        (pairs >= FEWEST_PAIRS && errors.abs() >= STANDARD_ERRORS).then_some((span, signature))
    };
    Ok(tested().filter_map(flag).collect())
}
