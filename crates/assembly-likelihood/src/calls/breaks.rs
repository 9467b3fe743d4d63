//! Places where reads stop matching the assembly, and agree on what comes instead.

use std::ops::Range;

use seqcore::dna;

use super::Scene;
use super::odds::Votes;
use super::pile::{PileRead, PileReads};
use super::pileup::COPY_ARTEFACT;
use crate::call::LONGEST_SMALL_ERROR;
use crate::layout::widen;
use crate::store::trace::LONGEST_TAIL;

/// A sequencing error beside a break moves a read's clip by up to this much.
const JITTER: usize = 12;
/// Shorter tails say too little.
const SHORTEST_TAIL: usize = 4;
/// Tails that share this many first bases are taken to come from one place.
const TAIL_PREFIX: usize = 8;
/// The chance that an artefact clips a read at a given site with a given tail.
pub(super) const CLIP_ARTEFACT: f64 = 1e-3;
/// Breaks with a smaller share of the reads are noise.
const SMALLEST_SHARE: f64 = 0.15;
/// Reads with a gap this long at a break do not vouch for the assembly.
const TELLING_GAP: usize = 5;

/// The direction in which a read's tail leaves the aligned part.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Side {
    Left,
    Right,
}

impl Side {
    pub(super) fn opposite(self) -> Self {
        if self == Self::Left { Self::Right } else { Self::Left }
    }

    /// The stretch that starts `behind` bases before `at` and ends `ahead` bases past it, going this way.
    pub(super) fn around(self, at: usize, behind: usize, ahead: usize) -> Range<usize> {
        let (left, right) = if self == Self::Left { (ahead, behind) } else { (behind, ahead) };
        at.saturating_sub(left)..at + right
    }

    /// How far `to` lies past `from`, going this way.
    pub(crate) fn distance(self, from: usize, to: usize) -> isize {
        let rightward = to as isize - from as isize;
        if self == Self::Left { -rightward } else { rightward }
    }

    /// The base `step` past the boundary `at`, on the strand that reads this way; N off the assembly.
    pub(super) fn base(self, bases: &[u8], at: usize, step: usize) -> u8 {
        match self {
            Self::Left => at.checked_sub(step + 1).map_or(b'N', |position| dna::complement(bases[position])),
            Self::Right => bases.get(at + step).copied().unwrap_or(b'N'),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Break {
    /// The boundary, before the base of this index, at which the reads are clipped.
    pub(super) at: usize,
    pub(super) side: Side,
    /// The consensus of the tails, read away from the aligned part.
    pub(super) tail: Vec<u8>,
    pub(super) votes: Votes,
}

struct Clip<'a> {
    at: usize,
    read: &'a PileRead<'a>,
}

/// A break before its votes are counted.
struct Site<'a> {
    at: usize,
    side: Side,
    tail: Vec<u8>,
    supporters: Vec<&'a PileRead<'a>>,
}

/// The breaks of one tile, from left to right. They include those that only a part of the reads show.
pub(super) fn find<'a>(scene: &Scene<'_>, tile: &Range<usize>, reads: &'a PileReads<'a>) -> Vec<Break> {
    let sites: Vec<Site<'_>> =
        [Side::Left, Side::Right].into_iter().flat_map(|side| sites(scene, reads, side)).collect();
    let is_ours = |site: &&Site<'_>| {
        let point = site.at..site.at;
        tile.contains(&(site.at - usize::from(site.side == Side::Right)))
            && scene.segments.is_interior(&point, LONGEST_SMALL_ERROR)
            && !scene.holds_n(&widen(&point, JITTER))
    };
    let mut breaks: Vec<Break> =
        sites.iter().filter(is_ours).filter_map(|site| vote(scene, site, &sites, reads)).collect();
    breaks.retain(|found| {
        found.votes.support >= 2 && found.votes.support as f64 >= SMALLEST_SHARE * found.votes.total() as f64
    });
    breaks.sort_by_key(|found| (found.at, found.side));
    breaks
}

/// Gathers the clips of one side round their commonest positions.
fn sites<'a>(scene: &Scene<'_>, reads: &'a PileReads<'a>, side: Side) -> Vec<Site<'a>> {
    let clip = |read: &'a PileRead<'a>| {
        let trusted = read.trace.tails[side as usize].bases.iter().filter(|&&base| base != b'N').count();
        let at = if side == Side::Left { read.trace.core.start } else { read.trace.core.end };
        (trusted >= SHORTEST_TAIL && !read.is_of_a_cousin()).then_some(Clip { at, read })
    };
    let mut clips: Vec<Clip<'_>> = reads.all().iter().filter_map(clip).collect();
    clips.sort_by_key(|clip| clip.at);
    let mut peaks: Vec<(usize, usize)> =
        clips.chunk_by(|a, b| a.at == b.at).map(|same| (same.len(), same[0].at)).collect();
    peaks.sort_by_key(|&(count, at)| (std::cmp::Reverse(count), -side.distance(0, at)));

    let mut taken = vec![false; clips.len()];
    let mut sites = Vec::new();
    for (_, at) in peaks {
        let near = clips.partition_point(|clip| clip.at + JITTER < at)
            ..clips.partition_point(|clip| clip.at <= at + JITTER);
        let free: Vec<usize> = near.filter(|&index| !taken[index]).collect();
        if free.len() < 2 || free.iter().all(|&index| clips[index].at != at) {
            continue;
        }
        free.iter().for_each(|&index| taken[index] = true);
        let mut tails: Vec<(&PileRead<'_>, Vec<u8>)> = free
            .iter()
            .map(|&index| (clips[index].read, tail_from(scene, &clips[index], at, side)))
            .collect();
        let draft = commonest_tail(&mut tails);
        tails.retain(|(_, tail)| agrees(tail, &draft));
        if tails.len() >= 2 {
            sites.push(Site {
                at,
                side,
                tail: consensus(&tails),
                supporters: tails.iter().map(|&(read, _)| read).collect(),
            });
        }
    }
    sites
}

/// A read's bases from `at` outward, though it may be clipped a little earlier or later.
fn tail_from(scene: &Scene<'_>, clip: &Clip<'_>, at: usize, side: Side) -> Vec<u8> {
    let late = side.distance(at, clip.at);
    let aligned = (0..late.max(0) as usize).map(|step| side.base(scene.bases(), at, step));
    let tail = clip.read.trace.tails[side as usize].bases.iter().copied();
    aligned.chain(tail.skip((-late).max(0) as usize)).take(LONGEST_TAIL).collect()
}

/// The consensus of the largest group of tails that begin alike. At the edge of a repeat, each other
/// copy has its own.
fn commonest_tail(tails: &mut [(&PileRead<'_>, Vec<u8>)]) -> Vec<u8> {
    tails.sort_by(|a, b| a.1.cmp(&b.1));
    let groups = tails.chunk_by(|a, b| a.1.iter().take(TAIL_PREFIX).eq(b.1.iter().take(TAIL_PREFIX)));
    match groups.max_by_key(|group| group.len()) {
        Some(group) if group.len() >= 3 && group[0].1.len() >= TAIL_PREFIX => consensus(group),
        _ => consensus(tails),
    }
}

fn consensus(tails: &[(&PileRead<'_>, Vec<u8>)]) -> Vec<u8> {
    let mut counts = vec![[0u32; 5]; tails.iter().map(|(_, tail)| tail.len()).max().unwrap_or(0)];
    for (_, tail) in tails {
        tail.iter().zip(&mut counts).for_each(|(&base, column)| column[usize::from(dna::code(base))] += 1);
    }
    let majority = |column: &[u32; 5]| {
        let total: u32 = column[..4].iter().sum();
        (0..4).find(|&code| 2 * column[code] > total).map_or(b'N', |code| dna::BASES[code])
    };
    let mut bases: Vec<u8> = counts.iter().map(majority).collect();
    bases.truncate(bases.iter().rposition(|&base| base != b'N').map_or(0, |last| last + 1));
    bases
}

fn agrees(tail: &[u8], consensus: &[u8]) -> bool {
    let known = || tail.iter().enumerate().filter(|&(_, &base)| base != b'N').take(30);
    let same = known().filter(|&(step, base)| consensus.get(step) == Some(base)).count();
    same >= SHORTEST_TAIL && 4 * same >= 3 * known().count()
}

fn vote(scene: &Scene<'_>, site: &Site<'_>, sites: &[Site<'_>], reads: &PileReads<'_>) -> Option<Break> {
    // When a short repeat joins the two sides, the break of the other side lies behind this one. Only
    // reads that start before the repeat can tell what follows this flank.
    let repeat = sites
        .iter()
        .filter(|other| other.side != site.side && 3 * other.supporters.len() >= site.supporters.len());
    let repeat = repeat.map(|other| site.side.distance(other.at, site.at)).filter(|&len| len > 0).min();
    let repeat = repeat.map(|len| len as usize).filter(|len| len + 2 * scene.shape.margin < scene.shape.len);
    let anchor = repeat.map_or(0, |len| len + scene.shape.margin / 2);

    let mut votes = Votes::default();
    let anchored: Vec<_> = site.supporters.iter().filter(|read| read.trace.core.len() >= anchor).collect();
    for (index, read) in anchored.iter().enumerate() {
        let is_copy = anchored[..index].iter().any(|other| read.mirrors(other));
        votes.add(if is_copy { COPY_ARTEFACT } else { CLIP_ARTEFACT });
    }
    let test = site.side.around(site.at, anchor.max(scene.shape.margin), scene.shape.margin);
    let (gapped, straight): (Vec<_>, Vec<_>) =
        reads.covering(test.clone()).partition(|read| read.has_gap_in(&test, TELLING_GAP));
    votes.against = straight.len();
    // Where most reads get through with a gap, the pile-up says it better.
    (gapped.len() < votes.support).then(|| Break {
        at: site.at,
        side: site.side,
        tail: site.tail.clone(),
        votes,
    })
}
