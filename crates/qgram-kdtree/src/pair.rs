//! Weighs each placement by how well the mate fits beside it.

use seqcore::{InsertModel, Orientation};

use crate::placement::Placement;
use crate::query::LONGEST_READ;
use crate::scores::{NEAR, UNPAIRED};
use crate::search::{Search, Workspace, best_first};

/// A proper pair's insert lies within this many standard deviations of the mean.
const DEVIATIONS: f64 = 5.0;
/// An indel shifts even the tightest library by a few bases.
const LEAST_DEVIATION: f64 = 2.0;
/// The pairs that one call weighs. In a long tandem repeat each placement has hundreds of partners.
const MOST_PAIRS: usize = 8192;

/// The pairs that a library makes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Library {
    pub(crate) orientation: Orientation,
    pub(crate) shortest: usize,
    pub(crate) longest: usize,
    mean: f32,
    deviation: f32,
}

impl Library {
    pub(crate) fn new(model: &InsertModel) -> Self {
        let deviation = model.deviation.max(LEAST_DEVIATION);
        let size =
            |deviations: f64| (model.mean + deviations * deviation).min(f64::from(i32::MAX / 2)) as usize;
        Self {
            orientation: model.orientation,
            shortest: size(-DEVIATIONS),
            longest: size(DEVIATIONS),
            mean: model.mean as f32,
            deviation: deviation as f32,
        }
    }

    /// The points that the insert size costs, if the two placements are a proper pair.
    #[inline]
    pub(crate) fn cost(&self, first: &Placement, second: &Placement) -> Option<f32> {
        let (orientation, size) =
            Orientation::of_pair((first.span(), first.locus.reverse), (second.span(), second.locus.reverse));
        let proper = first.contig == second.contig
            && orientation == self.orientation
            && (self.shortest..=self.longest).contains(&size);
        proper.then(|| ((size as f32 - self.mean) / self.deviation).powi(2) / 2.0)
    }
}

/// Whether a placement could be chosen or reported, were the mate to favour it.
#[inline]
pub(crate) fn contends(search: &Search, placement: &Placement) -> bool {
    placement.score >= search.best - UNPAIRED - NEAR && search.is_significant(placement)
}

/// Sets the mate support of every placement. Returns the score of the best proper pair, if any.
pub(crate) fn link(
    first: &mut Search,
    second: &mut Search,
    library: &Library,
    work: &mut Workspace<'_>,
) -> Option<f32> {
    for placement in first.placements.iter_mut().chain(&mut second.placements) {
        (placement.mate_support, placement.pair_lot) = (-UNPAIRED as f32, placement.lot);
    }
    let by_start = &mut work.queue;
    by_start.clear();
    let contenders =
        second.placements.iter().enumerate().filter(|(_, placement)| contends(second, placement));
    by_start.extend(contenders.map(|(index, placement)| (placement.span().start as i64, index)));
    by_start.sort_unstable();

    // Inward mates that run past each other start further apart than their insert is long.
    let reach = library.longest.max(LONGEST_READ.min(first.query.len + second.query.len)) as i64;
    let in_turn = &mut work.anchors;
    in_turn.clear();
    let contenders = first.placements.iter().enumerate().filter(|(_, placement)| contends(first, placement));
    in_turn.extend(contenders.map(|(index, placement)| (best_first(placement.score, placement.lot), index)));
    in_turn.sort_unstable();

    let (mut best, mut weighed) = (None::<f32>, 0);
    for &(_, index) in in_turn.iter() {
        if weighed > MOST_PAIRS {
            break;
        }
        let ours = &mut first.placements[index];
        let start = ours.span().start as i64;
        let nearby = &by_start[by_start.partition_point(|&(at, _)| at < start - reach)..];
        for &(_, other) in nearby.iter().take_while(|&&(at, _)| at <= start + reach) {
            weighed += 1;
            let theirs = &mut second.placements[other];
            let Some(cost) = library.cost(ours, theirs) else { continue };
            ours.mate_support = ours.mate_support.max((theirs.score - second.best) as f32 - cost);
            let support = (ours.score - first.best) as f32 - cost;
            if support > theirs.mate_support {
                (theirs.mate_support, theirs.pair_lot) = (support, ours.lot);
            }
            let total = (ours.score + theirs.score) as f32 - cost;
            best = Some(best.map_or(total, |best| best.max(total)));
        }
    }
    best
}
