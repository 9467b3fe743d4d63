use std::ops::Range;

use rayon::prelude::*;
use seqcore::Reference;

use crate::Flags;
use crate::ale::choose::ReadScores;
use crate::ale::coverage::Coverage;
use crate::ale::regions::{Thresholds, flag_regions};
use crate::ale::tracks::ModelTracks;
use crate::calls::{Expectation, Pile};
use crate::layout::{ReadShape, Segments, intersect};
use crate::long::{self, store::LongReads};
use crate::metagenome::signatures::{self, Surveyed};
use crate::repair::bank::Bank;
use crate::repair::{Advice, Workshop};
use crate::store::placed::Tiles;
use crate::survey::Survey;
use crate::{Call, Error, Evidence, Library, ReadView, Region, Repair, Track, fixed};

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
    short_libraries: Vec<Library>,
    excluded_reads: u64,
    tiles: Tiles,
    long_reads: LongReads,
    coverage: Coverage,
    tracks: ModelTracks,
    expectations: Vec<Expectation>,
    score: Score,
    abundances: Vec<f64>,
    thresholds: Vec<Thresholds>,
    regions: Vec<Region>,
    calls: Vec<Call>,
    advice: Vec<Advice>,
    bank: Option<Bank>,
}

impl<'a> Assessment<'a> {
    pub(crate) fn new(
        evidence: Evidence<'a>,
        libraries: Vec<Library>,
        excluded_reads: u64,
    ) -> Result<Self, Error> {
        let (assembly, options) = (evidence.assembly, &evidence.options);
        let (shape, segments) = (ReadShape::of(&libraries), Segments::of(assembly));
        let survey = Survey::of(&evidence, &libraries, &segments)?;
        let tracks = ModelTracks::new(assembly, &survey.coverage.depth, shape.len, options);
        let score = Score::new(survey.sums, &tracks);

        let depth_of = |contig| survey.coverage.mean_depth(assembly.span(contig));
        let abundances: Vec<f64> = (0..assembly.contig_count()).into_par_iter().map(depth_of).collect();
        let flag = |track: Track| {
            let edge = if track == Track::Kmer { 0 } else { shape.reach };
            flag_regions(
                assembly,
                &segments,
                &abundances,
                (track, tracks.get(&survey.coverage, track)),
                edge,
                options,
            )
        };
        let (thresholds, regions): (Vec<_>, Vec<_>) = Track::ALL.into_par_iter().map(flag).unzip();
        let mut regions = regions.concat();
        regions.sort_by_key(|region| (region.contig, region.start, region.end));

        let Survey { tiles, coverage, expectations, calls, advice, .. } = survey;
        Ok(Self {
            assembly,
            libraries: libraries.iter().filter(|library| library.reads > 0).cloned().collect(),
            short_libraries: libraries.into_iter().filter(|library| library.error_rates.is_none()).collect(),
            excluded_reads,
            tiles,
            long_reads: evidence.long_reads,
            coverage,
            tracks,
            expectations,
            score,
            abundances,
            thresholds,
            regions,
            calls,
            advice,
            bank: evidence.bank,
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
    /// With [`Options::per_contig`](crate::Options::per_contig) it is that of the longest contig.
    pub fn threshold(&self, track: Track) -> Option<f64> {
        let longest =
            (0..self.assembly.contig_count()).max_by_key(|&contig| self.assembly.span(contig).len());
        self.contig_threshold(longest?, track)
    }

    /// The same for one contig.
    pub fn contig_threshold(&self, contig: usize, track: Track) -> Option<f64> {
        self.thresholds[track as usize].of(contig)
    }

    /// Each contig's abundance (Hill, 2015): its mean depth.
    pub fn abundances(&self) -> &[f64] {
        &self.abundances
    }

    /// Looks for the signatures of VALET.
    pub fn flags(&self) -> Result<Flags, Error> {
        signatures::find(&Surveyed {
            assembly: self.assembly,
            segments: &Segments::of(self.assembly),
            shape: ReadShape::of(&self.libraries),
            libraries: &self.short_libraries,
            tiles: &self.tiles,
            long_reads: &self.long_reads,
            coverage: &self.coverage,
            abundances: &self.abundances,
        })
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
        self.expectations.iter().map(|expectation| expectation.mean(&self.globalise(contig, &span))).sum()
    }

    /// The reads over a stretch of a contig, from left to right. Above a depth of 300 they are a sample.
    ///
    /// Long reads come in the parts that fit well, with no differences; or, if the stretch is 200 bases at
    /// most, cut to it and with all their differences.
    pub fn reads(&self, contig: usize, span: Range<usize>) -> Result<Vec<ReadView>, Error> {
        let (span, offset) = (self.globalise(contig, &span), self.assembly.span(contig).start);
        let mut reads = long::view::over(&self.long_reads, self.assembly, &self.coverage, &span, offset)?;
        let pile = Pile::load(&self.tiles, &self.coverage, span)?;
        let is_mixed = !reads.is_empty();
        reads.extend(pile.reads().all().iter().map(|read| ReadView::new(read, offset)));
        if is_mixed {
            reads.sort_by_key(|read| read.start);
        }
        Ok(reads)
    }

    /// Mends the calls that the reads settle, and cuts the contigs at the other structural ones. A change is
    /// made only if it raises the likelihood of the reads. It needs /// [`Options::keep_reads`](crate::Options::keep_reads).
    pub fn repair(&self) -> Result<Repair, Error> {
        let workshop = Workshop {
            assembly: self.assembly,
            shape: ReadShape::of(&self.short_libraries),
            libraries: &self.short_libraries,
            expectation: &self.expectations[0],
            bank: self.bank.as_ref().ok_or(Error::Option("repair needs the option keep_reads"))?,
        };
        workshop.repair(self, &self.advice)
    }

    fn globalise(&self, contig: usize, span: &Range<usize>) -> Range<usize> {
        let contig = self.assembly.span(contig);
        let span = intersect(span, &(0..contig.len()));
        contig.start + span.start..contig.start + span.end.max(span.start)
    }
}
