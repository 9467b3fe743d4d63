//! VALET's three signatures of a misassembly, and the regions where two of them meet.

use std::fmt;
use std::ops::Range;

use rayon::prelude::*;
use seqcore::Reference;

use super::{inserts, splits};
use crate::ale::coverage::Coverage;
use crate::layout::{ReadShape, Segments, shrink};
use crate::long::store::LongReads;
use crate::store::placed::Tiles;
use crate::{Error, Library};

const DEPTH_WINDOW: usize = 500;
/// Quartiles of fewer windows say nothing.
const FEWEST_WINDOWS: usize = 5;
const FENCE: f64 = 1.5;
/// A cluster has this many split reads, and this share of the depth.
const FEWEST_SPLIT: usize = 3;
const SMALLEST_SHARE: f64 = 0.1;
const SPLIT_SLACK: usize = 20;
/// Two signatures this near make a region suspicious.
const SUSPICIOUS_WITHIN: usize = 2000;

/// A sign of a misassembly that needs no model of the whole sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Signature {
    /// The depth lies over 1.5 interquartile ranges below the contig's lower quartile.
    LowDepth,
    /// The depth lies over 1.5 interquartile ranges above the contig's upper quartile.
    HighDepth,
    /// Several reads are split at one point.
    SplitReads,
    /// Inserts are longer than on contigs of like abundance.
    StretchedInserts,
    /// Inserts are shorter than on contigs of like abundance.
    CompressedInserts,
}

impl Signature {
    /// Its name in output files, such as `low_depth`.
    pub fn name(self) -> &'static str {
        ["low_depth", "high_depth", "split_reads", "stretched_inserts", "compressed_inserts"][self as usize]
    }

    /// Which of the three it is: depth, split reads or inserts.
    fn family(self) -> usize {
        [0, 0, 1, 2, 2][self as usize]
    }
}

impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A stretch that shows one or more signatures.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Flag {
    /// The contig's index.
    pub contig: usize,
    /// The first base, counted from zero.
    pub start: usize,
    /// The position after the last base.
    pub end: usize,
    /// What it shows, in order.
    pub signatures: Vec<Signature>,
}

/// What VALET (Hill, 2015) would flag. Most flags are not errors. Both lists are in the order of the assembly.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Flags {
    /// The stretches with one signature each.
    pub single: Vec<Flag>,
    /// The regions where two of depth, split reads and inserts lie within 2,000 bases.
    pub suspicious: Vec<Flag>,
}

/// The placed reads, and what was learned of them.
pub(crate) struct Surveyed<'a> {
    pub(crate) assembly: &'a Reference,
    pub(crate) segments: &'a Segments,
    pub(crate) shape: ReadShape,
    pub(crate) libraries: &'a [Library],
    pub(crate) tiles: &'a Tiles,
    pub(crate) long_reads: &'a LongReads,
    pub(crate) coverage: &'a Coverage,
    pub(crate) abundances: &'a [f64],
}

pub(crate) fn find(reads: &Surveyed<'_>) -> Result<Flags, Error> {
    let contigs = (0..reads.assembly.contig_count()).into_par_iter();
    let mut found: Vec<_> = contigs.flat_map_iter(|contig| odd_depths(reads, contig)).collect();
    found.extend(split_reads(reads)?);
    found.extend(inserts::find(reads)?);
    found.sort_by_key(|(span, signature)| (*signature, span.start));
    let flag = |(span, signature): (Range<usize>, Signature)| {
        let contig = reads.assembly.contig_at(span.start);
        let offset = reads.assembly.span(contig).start;
        Flag { contig, start: span.start - offset, end: span.end - offset, signatures: vec![signature] }
    };
    let mut single: Vec<Flag> = found.into_iter().map(flag).collect();
    single.dedup_by(|next, run| {
        let goes_on =
            (next.contig, &next.signatures) == (run.contig, &run.signatures) && next.start <= run.end;
        run.end = if goes_on { run.end.max(next.end) } else { run.end };
        goes_on
    });
    single.sort();
    Ok(Flags { suspicious: suspicious(&single), single })
}

/// Contig ends and gaps are left out, since the depth sags there in any assembly.
fn odd_depths(reads: &Surveyed<'_>, contig: usize) -> Vec<(Range<usize>, Signature)> {
    let inner = reads
        .segments
        .within(reads.assembly.span(contig))
        .iter()
        .map(|segment| shrink(segment, reads.shape.reach));
    let starts = inner.flat_map(|span| span.clone().step_by(DEPTH_WINDOW).take(span.len() / DEPTH_WINDOW));
    let windows: Vec<(usize, f64)> =
        starts.map(|start| (start, reads.coverage.mean_depth(start..start + DEPTH_WINDOW))).collect();
    if windows.len() < FEWEST_WINDOWS {
        return Vec::new();
    }
    let mut depths: Vec<f64> = windows.iter().map(|&(_, depth)| depth).collect();
    depths.sort_unstable_by(f64::total_cmp);
    let (lower, upper) = (depths[depths.len() / 4], depths[depths.len() - 1 - depths.len() / 4]);
    let usual = lower - FENCE * (upper - lower)..=upper + FENCE * (upper - lower);
    let odd = windows.into_iter().filter(|(_, depth)| !usual.contains(depth));
    odd.map(|(start, depth)| {
        (start..start + DEPTH_WINDOW, if depth < lower { Signature::LowDepth } else { Signature::HighDepth })
    })
    .collect()
}

fn split_reads(reads: &Surveyed<'_>) -> Result<Vec<(Range<usize>, Signature)>, Error> {
    let in_tile = |tile| {
        let span = reads.tiles.span(tile);
        let long = reads.long_reads.exits(&span, |_| true)?.into_iter().map(|exit| exit.at);
        let all = splits::within(reads.tiles, &span)?.into_iter().map(|(at, _)| at).chain(long);
        let clusters = splits::clusters(all, SPLIT_SLACK).into_iter().filter(|cluster| {
            cluster.reads >= FEWEST_SPLIT
                && reads.segments.is_interior(&cluster.span, 2 * SPLIT_SLACK)
                && cluster.reads as f64
                    >= SMALLEST_SHARE * f64::from(reads.coverage.depth[cluster.span.start])
        });
        Ok(clusters
            .map(|cluster| (cluster.span.start..cluster.span.end + 1, Signature::SplitReads))
            .collect())
    };
    let tiles: Vec<Vec<_>> =
        (0..reads.tiles.count()).into_par_iter().map(in_tile).collect::<Result<_, Error>>()?;
    Ok(tiles.concat())
}

fn suspicious(single: &[Flag]) -> Vec<Flag> {
    let mut has_partner = vec![false; single.len()];
    for (index, flag) in single.iter().enumerate() {
        let later = single.iter().enumerate().skip(index + 1);
        let near = later.take_while(|(_, other)| {
            other.contig == flag.contig && other.start <= flag.end + SUSPICIOUS_WITHIN
        });
        for (other, _) in
            near.filter(|(_, other)| other.signatures[0].family() != flag.signatures[0].family())
        {
            (has_partner[index], has_partner[other]) = (true, true);
        }
    }
    let mut regions: Vec<Flag> = Vec::new();
    for (flag, _) in single.iter().zip(has_partner).filter(|&(_, has_partner)| has_partner) {
        match regions
            .last_mut()
            .filter(|last| last.contig == flag.contig && flag.start <= last.end + SUSPICIOUS_WITHIN)
        {
            Some(region) => {
                region.end = region.end.max(flag.end);
                region.signatures.extend(&flag.signatures);
                region.signatures.sort_unstable();
                region.signatures.dedup();
            }
            None => regions.push(flag.clone()),
        }
    }
    regions
}

#[cfg(test)]
mod tests {
    use super::Signature::{HighDepth, LowDepth, SplitReads, StretchedInserts};
    use super::*;

    #[test]
    fn a_region_needs_two_families_within_two_kilobases_on_one_contig() {
        let flag = |(contig, start, signature)| Flag {
            contig,
            start,
            end: start + 100,
            signatures: vec![signature],
        };
        let single = [
            (0, 0, LowDepth),
            (0, 500, HighDepth),
            (0, 9000, SplitReads),
            (0, 11_100, LowDepth),
            (0, 13_201, StretchedInserts),
            (1, 0, SplitReads),
        ];
        let expected = Flag { contig: 0, start: 9000, end: 11_200, signatures: vec![LowDepth, SplitReads] };
        assert_eq!(suspicious(&single.map(flag)), [expected]);
    }
}
