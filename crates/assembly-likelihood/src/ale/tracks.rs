//! The four scores of every base, their totals, and the regions where they run low.

use rayon::prelude::*;
use seqcore::Reference;

use super::composition::Composition;
use super::coverage::Coverage;
use super::depth::{DepthData, DepthModel};
use super::gc;
use crate::Options;

/// One of ALE's four scores.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Track {
    /// How well the reads' bases and orientations agree with the assembly.
    Placement,
    /// How well the distances between mates fit their library.
    Insert,
    /// How well the depth fits the GC content.
    Depth,
    /// How typical the words of the sequence are.
    Kmer,
}

impl Track {
    /// Every track, in the order of its discriminant.
    pub const ALL: [Self; 4] = [Self::Placement, Self::Insert, Self::Depth, Self::Kmer];

    /// Its name in output files.
    pub fn name(self) -> &'static str {
        ["placement", "insert", "depth", "kmer"][self as usize]
    }
}

/// A stretch where a smoothed score lies below its threshold. It says roughly where to look.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// The contig's index.
    pub contig: usize,
    /// The first base, counted from zero.
    pub start: usize,
    /// The position after the last base.
    pub end: usize,
    /// The score that is low.
    pub track: Track,
    /// How many standard deviations below the good scores its lowest point lies.
    pub sigmas: f64,
}

/// The placement and insert scores lie in [`Coverage`]. These are the other two.
pub(crate) struct ModelTracks {
    depth: Vec<f32>,
    kmer: Vec<f32>,
    pub(crate) depth_total: f64,
    pub(crate) kmer_total: f64,
}

/// Cuts a buffer of the assembly's length into one part for each contig. An empty one gives empty parts.
fn by_contig<'a, T>(assembly: &Reference, mut values: &'a mut [T]) -> Vec<&'a mut [T]> {
    let part = |contig| values.split_off_mut(..assembly.span(contig).len()).unwrap_or_default();
    (0..assembly.contig_count()).map(part).collect()
}

impl ModelTracks {
    pub(crate) fn new(assembly: &Reference, depth: &[u32], read_len: usize, options: &Options) -> Self {
        Self::of_len(depth.len(), assembly, depth, read_len, options)
    }

    /// The same totals, with empty tracks.
    pub(crate) fn totals(assembly: &Reference, depth: &[u32], read_len: usize, options: &Options) -> Self {
        Self::of_len(0, assembly, depth, read_len, options)
    }

    fn of_len(len: usize, assembly: &Reference, depths: &[u32], read_len: usize, options: &Options) -> Self {
        let (mut depth, mut kmer) = (vec![0.0; len], vec![0.0; len]);
        let (depth_total, kmer_total) = rayon::join(
            || depth_scores(assembly, depths, read_len, options, &mut depth),
            || kmer_scores(assembly, options, &mut kmer),
        );
        Self { depth, kmer, depth_total, kmer_total }
    }

    pub(crate) fn get<'a>(&'a self, coverage: &'a Coverage, track: Track) -> &'a [f32] {
        match track {
            Track::Placement => &coverage.placement,
            Track::Insert => &coverage.insert,
            Track::Depth => &self.depth,
            Track::Kmer => &self.kmer,
        }
    }
}

/// Fills `track`, unless it is empty, and returns the total.
fn depth_scores(
    assembly: &Reference,
    depth: &[u32],
    read_len: usize,
    options: &Options,
    track: &mut [f32],
) -> f64 {
    const PART: usize = 1 << 20;
    let mut gc_bins = vec![0; depth.len()];
    let parts = by_contig(assembly, &mut gc_bins).into_par_iter().enumerate();
    parts.for_each(|(contig, bins)| gc::fill_bins(assembly.bases(contig), read_len, bins));
    let data = DepthData { bases: assembly.all_bases(), depth, gc_bins: &gc_bins };
    let new_model = || DepthModel::new(options.min_log_likelihood);
    let totals: Vec<f64> = if options.per_contig {
        let own = |model: &mut DepthModel, (contig, out)| {
            model.fit(data, assembly.span(contig));
            model.score(data, assembly.span(contig), out)
        };
        by_contig(assembly, track).into_par_iter().enumerate().map_init(new_model, own).collect()
    } else {
        let mut pooled = new_model();
        pooled.fit(data, 0..depth.len());
        let mut parts: Vec<&mut [f32]> = track.chunks_mut(PART).collect();
        parts.resize_with(depth.len().div_ceil(PART), Default::default);
        let score = |model: &mut DepthModel, (part, out)| {
            model.score(data, part * PART..depth.len().min((part + 1) * PART), out)
        };
        parts.into_par_iter().enumerate().map_with(pooled, score).collect()
    };
    totals.iter().sum()
}

/// Fills `track`, unless it is empty, and returns the total.
fn kmer_scores(assembly: &Reference, options: &Options, track: &mut [f32]) -> f64 {
    let new_model = || Composition::new(options.kmer_len);
    let parts = by_contig(assembly, track).into_par_iter().enumerate();
    if options.per_contig {
        let own = |model: &mut Composition, (contig, out)| {
            let total = model.fit([assembly.bases(contig)]);
            model.fill_track(assembly.bases(contig), out);
            total
        };
        parts.map_init(new_model, own).collect::<Vec<f64>>().iter().sum()
    } else {
        let mut pooled = new_model();
        let total = pooled.fit((0..assembly.contig_count()).map(|contig| assembly.bases(contig)));
        parts.for_each(|(contig, out)| pooled.fill_track(assembly.bases(contig), out));
        total
    }
}
