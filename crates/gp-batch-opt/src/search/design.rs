//! Places that are chosen without a model.

use rand::RngExt;

use super::Taken;
use crate::algebra::squared_distance;
use crate::random::{Random, latin_hypercube, stream};
use crate::{Optimiser, Space};

const DESIGNS_TRIED: usize = 20;
const REMOTE_CANDIDATES: usize = 64;

/// Adds places, until `full` are pending, while the first design lasts or the costs show nothing to model.
pub(super) fn fill(optimiser: &Optimiser, taken: &mut Taken<'_>, full: usize, random: &mut Random) {
    let (space, options) = (&optimiser.space, &optimiser.options);
    let size = options.initial_points.unwrap_or((3 * space.len() + 2).min(40));
    let design = if taken.len() < size { spread_design(space, size, options.seed) } else { Vec::new() };
    while taken.pending.len() < full && (taken.len() < size || !taken.history.varies()) {
        let planned = design.get(taken.len()).filter(|place| !taken.holds(place)).cloned();
        let Some(place) = planned.or_else(|| most_remote(space, taken, random)) else { return };
        taken.pending.push(place);
    }
}

/// Of some Latin hypercubes, the one whose nearest two points are furthest apart.
fn spread_design(space: &Space, size: usize, seed: u64) -> Vec<Vec<f64>> {
    let random = &mut stream(seed, 0);
    let design = |_| {
        latin_hypercube(size, space.len(), random).iter().map(|shares| space.at(shares)).collect::<Vec<_>>()
    };
    let clearance = |design: &[Vec<f64>]| {
        let pairs =
            (0..size.min(100)).flat_map(|a| (0..a).map(move |b| squared_distance(&design[a], &design[b])));
        pairs.fold(f64::MAX, f64::min)
    };
    let scored = (0..DESIGNS_TRIED).map(design).map(|design| (clearance(&design), design));
    scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, design)| design).unwrap_or_default()
}

/// A place far from all that are taken, and nearer to a success than to a failure if there is such a one.
/// `None` if the space has run out.
pub(super) fn most_remote(space: &Space, taken: &Taken<'_>, random: &mut Random) -> Option<Vec<f64>> {
    let nearest = |places: &[Vec<f64>], place: &[f64]| {
        places.iter().map(|other| squared_distance(place, other)).fold(f64::MAX, f64::min)
    };
    let candidate = |_| {
        let place = space.at(&(0..space.len()).map(|_| random.random()).collect::<Vec<f64>>());
        let is_safe = nearest(&taken.history.places, &place) <= nearest(&taken.history.failed, &place);
        (is_safe, taken.squared_clearance(&place), place)
    };
    let free = (0..REMOTE_CANDIDATES).map(candidate).filter(|(.., place)| !taken.holds(place));
    let best = free.max_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))).map(|(.., place)| place);
    best.or_else(|| space.every_place()?.find(|place| !taken.holds(place)))
}
