//! Places where pairs are torn apart from both sides, and none bridges them.
//!
//! This finds what clipped reads cannot: a break inside a repeat that is longer than a read, and any
//! break when the aligner does not clip.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::breaks::Side;
use super::finding::{Finding, Sign, extra, missing};
use super::holes::Hole;
use super::odds::Votes;
use super::{DOUBLED, Scene};
use crate::layout::{long_insert, overlap};
use crate::store::placed::Placed;
use crate::{Error, ErrorKind, Pairing};

/// A cluster has at least this many discordant reads, and this share of its reads.
pub(super) const FEWEST_TORN: u32 = 4;
const SMALLEST_SHARE: f64 = 0.25;
/// The chance that a read is discordant for no reason is taken to be at least this.
pub(super) const RAREST_ARTEFACT: f64 = 0.01;

/// Stretches, from left to right.
type Clusters = Vec<Range<usize>>;

/// Libraries with inserts of about one size. Each group is looked at alone.
pub(super) struct Group {
    pub(super) members: Vec<bool>,
    pub(super) insert: usize,
    pub(super) reach: usize,
    /// The width of a bin: a quarter of an insert.
    pub(super) bin: usize,
}

impl Group {
    pub(super) fn all(scene: &Scene<'_>) -> Vec<Self> {
        let mut groups: BTreeMap<i64, Self> = BTreeMap::new();
        for (index, library) in scene.libraries.iter().enumerate() {
            let Some(model) = library.inserts else { continue };
            let empty = || Self { members: vec![false; scene.libraries.len()], insert: 0, reach: 0, bin: 0 };
            let group = groups.entry(model.mean.max(1.0).log2().round() as i64).or_insert_with(empty);
            group.members[index] = true;
            group.insert = group.insert.max(model.mean as usize);
            group.reach = group.reach.max(long_insert(model));
            group.bin = (group.insert / 4).max(16);
        }
        groups.into_values().collect()
    }

    /// The way a read points to its mate, and the fragment's end that it holds. `None` for other groups.
    pub(super) fn direction(&self, scene: &Scene<'_>, read: &Placed<'_>) -> Option<(Side, usize)> {
        if !self.members[read.library] || read.pairing == Pairing::Single {
            return None;
        }
        Some(match scene.libraries[read.library].expects_mate_right(read.reverse)? {
            true => (Side::Right, read.span.start),
            false => (Side::Left, read.span.end),
        })
    }

    /// As `direction`, but `None` too for a read whose mate may well lie past a contig end or in a gap.
    pub(super) fn pointing(&self, scene: &Scene<'_>, read: &Placed<'_>) -> Option<(Side, usize)> {
        let (side, end) = self.direction(scene, read)?;
        let has_room = || {
            end >= self.reach * usize::from(side == Side::Left)
                && scene.segments.is_interior(&side.around(end, 0, self.reach), 0)
        };
        (read.pairing == Pairing::Concordant || !read.is_unsure() && has_room()).then_some((side, end))
    }
}

pub(super) fn find(scene: &Scene<'_>, holes: &[Hole]) -> Result<Vec<Finding>, Error> {
    let mut findings = Vec::new();
    for group in Group::all(scene) {
        let (clusters, background) = clusters(scene, &group)?;
        let [leftward, rightward] = &clusters;
        let facing = rightward.iter().filter_map(|from| {
            let to = leftward.get(leftward.partition_point(|to| to.end <= from.end))?;
            (to.start < from.end + group.reach).then_some(from.start..to.end)
        });
        let tears: Vec<Option<Finding>> = facing
            .collect::<Vec<_>>()
            .par_iter()
            .map(|span| tear(scene, &group, span, background, holes))
            .collect::<Result<_, _>>()?;
        findings.extend(tears.into_iter().flatten());
    }
    Ok(findings)
}

/// The stretches rich in discordant reads that point left and right, and the share of such reads overall.
fn clusters(scene: &Scene<'_>, group: &Group) -> Result<([Clusters; 2], f64), Error> {
    // By side, then concordant and discordant.
    let counts: Vec<[[AtomicU32; 2]; 2]> =
        (0..=scene.bases().len() / group.bin).map(|_| Default::default()).collect();
    (0..scene.tiles.count()).into_par_iter().try_for_each(|tile| {
        scene.tiles.for_each_starting(tile, |read| {
            if let Some((side, end)) = group.pointing(scene, &read) {
                counts[end / group.bin][side as usize][usize::from(read.pairing.is_discordant())]
                    .fetch_add(1, Relaxed);
            }
        })
    })?;
    let sum = |bins: &[[[AtomicU32; 2]; 2]], side: Side, torn: usize| -> f64 {
        bins.iter().map(|bin| f64::from(bin[side as usize][torn].load(Relaxed))).sum()
    };
    let torn = sum(&counts, Side::Right, 1);
    let background = (torn / (torn + sum(&counts, Side::Right, 0)).max(1.0)).max(RAREST_ARTEFACT);
    let share = SMALLEST_SHARE.max(3.0 * background);
    let clusters = [Side::Left, Side::Right].map(|side| {
        let mut clusters: Vec<Range<usize>> = Vec::new();
        for (first, bins) in counts.windows(2).enumerate() {
            let torn = sum(bins, side, 1);
            if torn >= f64::from(FEWEST_TORN) && torn >= share * (torn + sum(bins, side, 0)) {
                let span = first * group.bin..(first + 2) * group.bin;
                match clusters.last_mut() {
                    Some(last) if last.end >= span.start => last.end = span.end,
                    _ => clusters.push(span),
                }
            }
        }
        clusters
    });
    Ok((clusters, background))
}

/// Tests the stretch from a cluster that points right to one that points left.
fn tear(
    scene: &Scene<'_>,
    group: &Group,
    span: &Range<usize>,
    background: f64,
    holes: &[Hole],
) -> Result<Option<Finding>, Error> {
    if span.len() > 4 * group.reach || !scene.segments.is_interior(span, 0) {
        return Ok(None);
    }
    let pile = scene.pile(span)?;
    let reads = pile.reads();
    let pointing = |side: Side| {
        let reads = reads.all().iter().map(|read| &read.placed);
        reads.filter(move |read| {
            group.pointing(scene, read).is_some_and(|(way, end)| way == side && span.contains(&end))
        })
    };
    let torn = [Side::Left, Side::Right]
        .map(|side| distinct(pointing(side).filter(|read| read.pairing.is_discordant())));
    // The innermost ends, but for a few that may be chance.
    let mut ends: Vec<usize> = torn[0].iter().map(|read| read.span.end).collect();
    ends.sort_unstable();
    let (Some(&to), Some(&from)) = (ends.get(ends.len() / 5), torn[1].get(torn[1].len() * 4 / 5)) else {
        return Ok(None);
    };
    let tested = from.span.start..to;
    if tested.is_empty() || tested.len() > group.insert || scene.holds_n(&tested) {
        return Ok(None);
    }
    let bridges = |read: &&Placed<'_>| {
        read.pairing == Pairing::Concordant && read.span.start <= tested.start && read.mate.end >= tested.end
    };
    let mut votes = Votes::default();
    (0..torn[0].len().min(torn[1].len())).for_each(|_| votes.add(background));
    // Count the bridges on the same footing as the torn pairs: only some of those would have reached across.
    let would_bridge = torn[1]
        .iter()
        .filter(|read| read.span.start <= tested.start && read.span.start + group.insert >= tested.end)
        .count();
    votes.against =
        (distinct(pointing(Side::Right).filter(bridges)).len() * votes.support).div_ceil(would_bridge.max(1));
    if would_bridge < FEWEST_TORN as usize || votes.confidence() < scene.min_confidence {
        return Ok(None);
    }

    let inner = (from.span.end, to.saturating_sub(scene.shape.len));
    let hole = holes
        .get(holes.partition_point(|hole| hole.span.end <= tested.start))
        .filter(|hole| overlap(&hole.span, &tested));
    let middle = inner.0.midpoint(inner.1);
    let place = hole
        .map_or(if inner.0 < inner.1 { inner.0..inner.1 } else { middle..middle }, |hole| hole.bare.clone());
    let (kind, size, reason) = name(scene, group, &torn[1]);
    // Reads also fail to map where the sequencer fails.
    if size.is_none()
        && kind == ErrorKind::MissingSegment
        && hole.is_some_and(|hole| hole.bare.len() > scene.shape.len / 2)
    {
        return Ok(None);
    }
    let evidence = format!(
        "{} pairs are torn from the left and {} from the right; {reason}",
        torn[1].len(),
        torn[0].len()
    );
    Ok(Some(Finding { sign: Sign::Pairs, kind, span: place, confidence: votes.confidence(), size, evidence }))
}

/// Some reads, with one of each family of PCR copies.
pub(super) fn distinct<'a>(reads: impl Iterator<Item = &'a Placed<'a>>) -> Vec<&'a Placed<'a>> {
    let mut seen = HashSet::new();
    reads.filter(|read| seen.insert((read.span.clone(), read.mate.clone()))).collect()
}

/// Names a tear by what most of its pairs do.
pub(super) fn name(
    scene: &Scene<'_>,
    group: &Group,
    torn: &[&Placed<'_>],
) -> (ErrorKind, Option<usize>, String) {
    let count = |pairing: &Pairing| torn.iter().filter(|read| read.pairing == *pairing).count();
    let commonest = Pairing::ALL.into_iter().max_by_key(count).unwrap_or(Pairing::MateUnmapped);
    let mut alike: Vec<&Placed<'_>> = torn.iter().copied().filter(|read| read.pairing == commonest).collect();
    let extent = |read: &Placed<'_>| read.span.end.max(read.mate.end) - read.span.start.min(read.mate.start);
    alike.sort_by_key(|read| extent(read));
    let median = alike.get(alike.len() / 2).filter(|_| commonest != Pairing::MateUnmapped);
    let Some(median) = median else {
        return (ErrorKind::MissingSegment, None, "their mates are not in the assembly".into());
    };
    let shift = extent(median).abs_diff(group.insert);
    let is_local = shift <= 4 * group.reach;
    let far = format!("their mates lie near {}", scene.locus(median.mate.start));
    match commonest {
        Pairing::Stretched if is_local => {
            (extra(shift), Some(shift), format!("they lie about {shift} bases too far apart"))
        }
        Pairing::Compressed => {
            (missing(shift), Some(shift), format!("they lie about {shift} bases too close"))
        }
        Pairing::Misoriented if is_local && median.mate.start > median.span.start => {
            (ErrorKind::Inversion, None, far + ", the wrong way round")
        }
        _ if scene.depth_ratio(&median.mate) >= DOUBLED => {
            (ErrorKind::MissingSegment, None, far + ", in another copy of it")
        }
        _ => (ErrorKind::Misjoin, None, far),
    }
}
