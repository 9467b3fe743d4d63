//! The state that the stages pass along.

use fearless_simd::{Level, Simd};
use pairwise::BandedAligner;
use seqcore::{Read, hash_bytes, mix};

use crate::MapperOptions;
use crate::index::{Index, Lookups};
use crate::placement::{Locus, Placement};
use crate::query::Query;
use crate::scores::{AMBIGUOUS_LOSS, CLIP, MISMATCH_LOSS, NO_SCORE, SCORING, significant};
use crate::seed::{Seed, Segment};
use crate::seen::Seen;
use crate::tolerant::TolerantScratch;
use crate::tree::TreeScratch;

/// What is known so far about where one read lies.
#[derive(Debug, Default)]
pub(crate) struct Search {
    pub(crate) query: Query,
    pub(crate) second_mate: bool,
    /// The hash from which the read draws its lots.
    pub(crate) salt: u64,
    /// The least score, clips aside, at which it counts as mapped.
    pub(crate) significant: i32,
    /// Disjoint stretches of the read, rarest first.
    pub(crate) segments: Vec<Segment>,
    /// How many segments have had all their hits verified.
    pub(crate) depth: usize,
    /// How many hits those were.
    pub(crate) spent: usize,
    /// After the dense tier, the share of its seeds that were rare enough to follow.
    pub(crate) dense_share: Option<f32>,
    pub(crate) placements: Vec<Placement>,
    /// The best score among the placements.
    pub(crate) best: i32,
    /// Whether a limit kept the read from being looked for beside every good placement of its mate.
    pub(crate) rescue_cut_short: bool,
}

impl Search {
    #[inline(always)]
    pub(crate) fn start<S: Simd>(
        &mut self,
        simd: S,
        read: Read<'_>,
        second_mate: bool,
        work: &Workspace<'_>,
    ) {
        self.query.load(simd, read.bases);
        self.second_mate = second_mate;
        let name = hash_bytes(work.options.seed, read.name);
        // Three planes are far shorter than the letters, and tell reads apart as well.
        let planes = self.query.strand(false).iter().map(|b| b.low ^ b.high.rotate_left(29) ^ b.unknown);
        self.salt = planes.fold(name, |salt, plane| mix(salt ^ plane));
        self.significant = significant(self.query.len, work.index.genome.extent().len());
        self.placements.clear();
        (self.depth, self.spent, self.best) = (0, 0, NO_SCORE);
        (self.dense_share, self.rescue_cut_short) = (None, false);
    }

    /// The score of an exact copy of the read.
    #[inline]
    pub(crate) fn perfect(&self) -> i32 {
        self.query.len as i32 - AMBIGUOUS_LOSS * self.query.unknown as i32
    }

    /// The best score of a placement not yet found: it differs from the read in every verified segment.
    #[inline]
    pub(crate) fn unseen(&self) -> i32 {
        self.perfect() - MISMATCH_LOSS * self.depth as i32
    }

    /// The score that a clipped chance match stays below.
    #[inline]
    pub(crate) fn chance(&self) -> i32 {
        self.significant - 2 * CLIP
    }

    #[inline]
    pub(crate) fn is_significant(&self, placement: &Placement) -> bool {
        placement.vouched || placement.aligned_score() >= self.significant
    }

    #[inline]
    pub(crate) fn lot(&self, locus: Locus) -> u32 {
        mix(self.salt ^ locus.bits()) as u32
    }
}

/// The index, and scratch space that serves one fragment at a time.
pub(crate) struct Workspace<'a> {
    pub(crate) index: &'a Index,
    pub(crate) options: &'a MapperOptions,
    pub(crate) level: Level,
    pub(crate) lookups: Lookups,
    pub(crate) seen: Seen,
    pub(crate) tolerant: TolerantScratch,
    pub(crate) tree: TreeScratch,
    pub(crate) aligner: BandedAligner,
    /// The loci that wait to be verified.
    pub(crate) candidates: Vec<Locus>,
    pub(crate) seeds: Vec<Seed>,
    /// Whether it is the second mate whose cores `seeds` holds, and how many of those were narrowed.
    pub(crate) cores_of: Option<(bool, usize)>,
    pub(crate) read_codes: Vec<u8>,
    pub(crate) genome_codes: Vec<u8>,
    /// Indices of placements, each behind the key that orders it.
    pub(crate) queue: Vec<(i64, usize)>,
    /// As `queue`, for the placements beside which the mate is sought.
    pub(crate) anchors: Vec<(i64, usize)>,
}

impl<'a> Workspace<'a> {
    pub(crate) fn new(index: &'a Index, options: &'a MapperOptions, level: Level) -> Self {
        Self {
            index,
            options,
            level,
            lookups: Lookups::default(),
            seen: Seen::new(),
            tolerant: TolerantScratch::new(),
            tree: TreeScratch::default(),
            aligner: BandedAligner::new(SCORING),
            candidates: Vec::new(),
            seeds: Vec::new(),
            cores_of: None,
            read_codes: Vec::new(),
            genome_codes: Vec::new(),
            queue: Vec::new(),
            anchors: Vec::new(),
        }
    }

    /// Forgets the last fragment.
    #[inline]
    pub(crate) fn reset(&mut self) {
        self.seen.clear();
        self.cores_of = None;
    }
}

/// A key that sorts higher scores first, and equal ones by lot.
#[inline]
pub(crate) fn best_first(score: i32, lot: u32) -> i64 {
    -(i64::from(score) << 32 | i64::from(lot))
}
