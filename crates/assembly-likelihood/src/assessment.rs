use std::ops::Range;

use rayon::prelude::*;
use seqcore::Reference;

use crate::ale::choose::{Chooser, ReadScores};
use crate::ale::coverage::Coverage;
use crate::ale::tracks::{ModelTracks, flag_regions};
use crate::calls::{self, Expectation, Pile, Scene};
use crate::layout::{ReadShape, Segments, intersect};
use crate::repair::Workshop;
use crate::repair::bank::Bank;
use crate::store::placed::Tiles;
use crate::store::spool::Spool;
use crate::{Call, Error, Library, Options, ReadView, Region, Repair, Track, fixed};

/// ALE's total and the four sums that make it up, as natural logarithms. Higher is better. Scores
/// compare only between assemblies that were held to the same reads.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Score {
    /// The sum of the other four.
    pub total: f64,
    /// Over all fragments: bases and orientation.
    pub placement: f64,
    /// Over all pairs: insert size.
    pub insert: f64,
    /// Over all bases: depth.
    pub depth: f64,
    /// Over all words: composition.
    pub kmer: f64,
}

impl Score {
    pub(crate) fn new(sums: ReadScores, tracks: &ModelTracks) -> Self {
        let (placement, insert) = (fixed::sum_to_f64(sums.placement), fixed::sum_to_f64(sums.insert));
        let (depth, kmer) = (tracks.depth_total, tracks.kmer_total);
        Self { total: placement + insert + depth + kmer, placement, insert, depth, kmer }
    }
}

/// The verdict of the reads on one assembly.
///
/// Methods that take a contig's index panic if there is no such contig, as a slice does.
pub struct Assessment<'a> {
    assembly: &'a Reference,
    libraries: Vec<Library>,
    /// Also those with no reads, as the stored reads number them.
    numbered_libraries: Vec<Library>,
    excluded_reads: u64,
    tiles: Tiles,
    coverage: Coverage,
    tracks: ModelTracks,
    expectation: Expectation,
    score: Score,
    thresholds: Vec<Option<f64>>,
    regions: Vec<Region>,
    calls: Vec<Call>,
    bank: Option<Bank>,
}

impl<'a> Assessment<'a> {
    pub(crate) fn new(
        assembly: &'a Reference,
        options: Options,
        libraries: Vec<Library>,
        excluded_reads: u64,
        observations: Spool,
        bank: Option<Bank>,
    ) -> Result<Self, Error> {
        let (len, floor) = (assembly.all_bases().len(), options.min_log_likelihood);
        let (shape, segments) = (ReadShape::of(&libraries), Segments::of(assembly));
        let tiles = Tiles::new(len);
        let sums = Chooser { libraries: &libraries, floor, assembly_len: len }
            .place_all(&observations, &|read, scratch| tiles.file(read, scratch))?;
        drop(observations);

        let coverage = Coverage::pile_up(&tiles, len, shape.margin, floor)?;
        let (tracks, expectation) = rayon::join(
            || ModelTracks::new(assembly, &coverage.depth, shape.len, &options),
            || Expectation::fit(assembly, &segments, &coverage.depth, shape),
        );
        let score = Score::new(sums, &tracks);

        let flag = |track: Track| {
            let edge = if track == Track::Kmer { 0 } else { shape.reach };
            flag_regions(assembly, &segments, (track, tracks.get(&coverage, track)), edge, &options)
        };
        let (thresholds, regions): (Vec<_>, Vec<_>) = Track::ALL.into_par_iter().map(flag).unzip();
        let mut regions = regions.concat();
        regions.sort_by_key(|region| (region.contig, region.start, region.end));

        let scene = Scene {
            assembly,
            segments: &segments,
            shape,
            libraries: &libraries,
            tiles: &tiles,
            coverage: &coverage,
            expectation: &expectation,
            min_confidence: options.min_confidence,
            copies: 1.0,
        };
        let calls = calls::call_errors(&scene)?;

        Ok(Self {
            assembly,
            libraries: libraries.iter().filter(|library| library.reads > 0).cloned().collect(),
            numbered_libraries: libraries,
            excluded_reads,
            tiles,
            coverage,
            tracks,
            expectation,
            score,
            thresholds,
            regions,
            calls,
            bank,
        })
    }

    /// The assembly that was assessed.
    pub fn assembly(&self) -> &'a Reference {
        self.assembly
    }

    /// The ALE score.
    pub fn score(&self) -> Score {
        self.score
    }

    /// The errors, in the order of the assembly.
    pub fn calls(&self) -> &[Call] {
        &self.calls
    }

    /// The regions below a threshold, in the order of the assembly.
    pub fn regions(&self) -> &[Region] {
        &self.regions
    }

    /// The smoothed score below which a region is flagged; `None` if no contig is long enough to set one.
    pub fn threshold(&self, track: Track) -> Option<f64> {
        self.thresholds[track as usize]
    }

    /// The libraries that have reads.
    pub fn libraries(&self) -> &[Library] {
        &self.libraries
    }

    /// How many reads were left out as duplicates, as failing the sequencer's checks, or for having no bases.
    pub fn excluded_reads(&self) -> u64 {
        self.excluded_reads
    }

    /// One score for each base of a contig.
    pub fn track(&self, contig: usize, track: Track) -> &[f32] {
        &self.tracks.get(&self.coverage, track)[self.assembly.span(contig)]
    }

    /// The number of reads over each base of a contig.
    pub fn depth(&self, contig: usize) -> &[u32] {
        &self.coverage.depth[self.assembly.span(contig)]
    }

    /// The mean depth that error calling expects of a stretch, from its GC content and its contig.
    pub fn expected_depth(&self, contig: usize, span: Range<usize>) -> f64 {
        self.expectation.mean(&self.globalise(contig, &span))
    }

    /// The reads over a stretch of a contig, from left to right. Above a depth of 300 they are a sample.
    pub fn reads(&self, contig: usize, span: Range<usize>) -> Result<Vec<ReadView>, Error> {
        let pile = Pile::load(&self.tiles, &self.coverage, self.globalise(contig, &span))?;
        let offset = self.assembly.span(contig).start;
        Ok(pile.reads().all().iter().map(|read| ReadView::new(read, offset)).collect())
    }

    /// Mends the calls that the reads settle, and cuts the contigs at the other structural ones. A change is
    /// made only if it raises the likelihood of the reads. It needs [`Options::keep_reads`].
    pub fn repair(&self) -> Result<Repair, Error> {
        let workshop = Workshop {
            assembly: self.assembly,
            shape: ReadShape::of(&self.libraries),
            libraries: &self.numbered_libraries,
            expectation: &self.expectation,
            bank: self.bank.as_ref().ok_or(Error::Option("repair needs the option keep_reads"))?,
        };
        workshop.repair(self)
    }

    fn globalise(&self, contig: usize, span: &Range<usize>) -> Range<usize> {
        let contig = self.assembly.span(contig);
        let span = intersect(span, &(0..contig.len()));
        contig.start + span.start..contig.start + span.end.max(span.start)
    }
}
