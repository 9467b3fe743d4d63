//! Chooses the states: blocks are joined into segments, and segments into levels, while a split does not
//! pay its way.

use rayon::prelude::*;

use super::Noise;
use crate::blocks::{Block, Track};

/// Two spare states may follow, and sixteen fill a vector.
const MOST_LEVELS: usize = 14;

/// Probes that are taken to share a mean.
#[derive(Clone, Copy, Debug)]
pub(super) struct Group {
    pub(super) probes: usize,
    pub(super) weight: f64,
    pub(super) mean: f64,
}

impl Group {
    fn of(block: &Block) -> Self {
        Self { probes: block.probes as usize, weight: block.trusted_weight() + 1e-9, mean: block.mean }
    }

    /// How much the sum of squares grows if the two are joined (Ward, 1963).
    fn loss(&self, other: &Self) -> f64 {
        self.weight * other.weight / (self.weight + other.weight) * (self.mean - other.mean).powi(2)
    }

    fn joined(&self, other: &Self) -> Self {
        let weight = self.weight + other.weight;
        Self {
            probes: self.probes + other.probes,
            weight,
            mean: self.mean + (other.mean - self.mean) * other.weight / weight,
        }
    }
}

/// The cheapest of some losses that keep changing, by a tournament. Losses are not negative, so their bits
/// sort as they do, and the lowest bits make room for the place.
struct Offers {
    tree: Vec<u64>,
    places: usize,
}

impl Offers {
    fn new(places: usize) -> Self {
        let places = places.next_power_of_two();
        Self { tree: vec![u64::MAX; 2 * places], places }
    }

    fn set(&mut self, place: usize, loss: Option<f64>) {
        let mut key = loss.map_or(u64::MAX, |loss| loss.to_bits() & !(self.places as u64 - 1) | place as u64);
        let mut node = self.places + place;
        while node > 0 {
            self.tree[node] = key;
            (key, node) = (key.min(self.tree[node ^ 1]), node / 2);
        }
    }

    fn cheapest(&self) -> Option<usize> {
        (self.tree[1] < u64::MAX).then(|| self.tree[1] as usize & (self.places - 1))
    }
}

/// Joins neighbours, cheapest first, while `may_join` allows it. It is told the loss, the gap between the
/// means, and how many groups remain.
fn agglomerate(mut groups: Vec<Group>, may_join: impl Fn(f64, f64, usize) -> bool) -> Vec<Group> {
    const NONE: usize = usize::MAX;
    let mut remaining = groups.len();
    let mut links: Vec<(usize, usize)> = (0..remaining)
        .map(|at| (at.wrapping_sub(1), if at + 1 < remaining { at + 1 } else { NONE }))
        .collect();
    let mut offers = Offers::new(remaining);
    (1..remaining).for_each(|right| offers.set(right - 1, Some(groups[right - 1].loss(&groups[right]))));
    while let Some(left) = offers.cheapest() {
        let (before, right) = links[left];
        let (loss, gap) = (groups[left].loss(&groups[right]), (groups[left].mean - groups[right].mean).abs());
        if !may_join(loss, gap, remaining) {
            offers.set(left, None);
            continue;
        }
        groups[left] = groups[left].joined(&groups[right]);
        (groups[right].probes, remaining) = (0, remaining - 1);
        let after = links[right].1;
        links[left].1 = after;
        offers.set(right, None);
        offers.set(left, groups.get(after).map(|after| groups[left].loss(after)));
        if after != NONE {
            links[after].0 = left;
        }
        if before != NONE {
            offers.set(before, Some(groups[before].loss(&groups[left])));
        }
    }
    groups.retain(|group| group.probes > 0);
    groups
}

/// The loss that chance reaches about once in the whole sample, as in Schwarz's criterion.
fn chance_loss(noise: &Noise) -> f64 {
    (2.0 * (noise.probes as f64).ln() + 4.0) * noise.sd.powi(2) * noise.inflation
}

/// The segments of each track whose neighbours differ beyond chance, and by at least `least_jump`.
pub(super) fn segments(tracks: &[Track<'_>], noise: &Noise, least_jump: f64) -> Vec<Vec<Group>> {
    let chance = chance_loss(noise);
    let join = |track: &Track<'_>| {
        // Nearly every block joins a neighbour at little loss, which needs no queue.
        let mut groups: Vec<Group> = Vec::new();
        for group in track.blocks().iter().map(Group::of) {
            match groups.last_mut() {
                Some(last) if last.loss(&group) < chance / 30.0 => *last = last.joined(&group),
                _ => groups.push(group),
            }
        }
        agglomerate(groups, |loss, jump, _| loss < chance || jump < least_jump)
    };
    tracks.par_iter().map(join).collect()
}

/// The levels in rising order.
pub(super) fn choose(tracks: &[Track<'_>], noise: &Noise) -> Vec<Group> {
    let mut all = segments(tracks, noise, 0.0).concat();
    // One probe is no evidence of a level.
    if all.iter().any(|group| group.probes > 1) {
        all.retain(|group| group.probes > 1);
    }
    all.sort_by(|a, b| a.mean.total_cmp(&b.mean));
    let chance = chance_loss(noise);
    agglomerate(all, |loss, gap, remaining| loss < chance || gap < noise.least_gap || remaining > MOST_LEVELS)
}
