//! Places the reads and calls the errors. Short and long reads are heard apart, and then together.

use crate::ale::choose::ReadScores;
use crate::ale::coverage::Coverage;
use crate::calls::{self, Expectation, Scene};
use crate::layout::{ReadShape, Segments, overlap, widen};
use crate::metagenome::{chimeras, joints};
use crate::repair::Advice;
use crate::repair::patch::Remedy;
use crate::store::placed::Tiles;
use crate::{Call, Error, ErrorKind, Evidence, Library, long};

/// Calls of short and of long reads that lie this near are of one error, if it is structural.
const SAME_ERROR: usize = 300;
/// Where so many reads of one kind span a place, they can speak for it.
const ENOUGH_SPANNING: u16 = 5;

pub(crate) struct Survey {
    pub(crate) sums: ReadScores,
    /// The short reads.
    pub(crate) tiles: Tiles,
    /// Of all reads.
    pub(crate) coverage: Coverage,
    /// One for each kind of read that there is, short reads first.
    pub(crate) expectations: Vec<Expectation>,
    pub(crate) calls: Vec<Call>,
    /// One for each call.
    pub(crate) advice: Vec<Advice>,
}

impl Survey {
    pub(crate) fn of(
        evidence: &Evidence<'_>,
        libraries: &[Library],
        segments: &Segments,
    ) -> Result<Self, Error> {
        let (short, long) =
            libraries.split_at(libraries.partition_point(|library| library.error_rates.is_none()));
        let of_short = || {
            let place = |tiles: &Tiles| {
                evidence
                    .chooser(short)
                    .place_all(&evidence.observations, &|read, scratch| tiles.file(read, scratch))
            };
            Self::of_one_kind(evidence, short, segments, place, |scene| {
                let calls = calls::call_errors(scene)?.into_iter();
                Ok(calls.map(|call| (call, Advice { remedy: None, is_final: false })).collect())
            })
        };
        if long.is_empty() {
            return of_short();
        }
        let (reads, floor) = (&evidence.long_reads, evidence.options.min_log_likelihood);
        let place =
            |tiles: &Tiles| long::score::place_all(reads, floor, &|read, scratch| tiles.file(read, scratch));
        let advise = |(call, remedy): (Call, Option<Remedy>)| (call, Advice { remedy, is_final: true });
        let mut of_long = Self::of_one_kind(evidence, long, segments, place, |scene| {
            Ok(calls::long::call_errors(scene, reads)?.into_iter().map(advise).collect())
        })?;
        of_long.tiles = Tiles::new(evidence.assembly.all_bases().len());
        if short.iter().all(|library| library.reads == 0) {
            return Ok(of_long);
        }
        Ok(of_short()?.with_long(of_long, evidence))
    }

    fn of_one_kind(
        evidence: &Evidence<'_>,
        libraries: &[Library],
        segments: &Segments,
        place: impl FnOnce(&Tiles) -> Result<ReadScores, Error>,
        call: impl FnOnce(&Scene<'_>) -> Result<Vec<(Call, Advice)>, Error>,
    ) -> Result<Self, Error> {
        let (assembly, options, shape) = (evidence.assembly, &evidence.options, ReadShape::of(libraries));
        let len = assembly.all_bases().len();
        let tiles = Tiles::new(len);
        let sums = place(&tiles)?;
        let coverage = Coverage::pile_up(&tiles, len, shape.margin, options.min_log_likelihood)?;
        let (expectation, joints) = joints::fit(assembly, segments, &coverage, shape, options.metagenome);
        let scene = Scene {
            assembly,
            segments,
            shape,
            libraries,
            tiles: &tiles,
            coverage: &coverage,
            expectation: &expectation,
            min_confidence: options.min_confidence,
            copies: 1.0,
        };
        let mut calls = call(&scene)?;
        let is_final = libraries.iter().any(|library| library.error_rates.is_some());
        chimeras::mark(&scene, &joints, options.metagenome, &mut calls, || Advice {
            remedy: None,
            is_final,
        })?;
        let (calls, advice) = calls.into_iter().unzip();
        Ok(Self { sums, tiles, coverage, expectations: vec![expectation], calls, advice })
    }

    /// Short reads are believed on single bases, and long reads on whether a stretch exists.
    fn with_long(mut self, long: Self, evidence: &Evidence<'_>) -> Self {
        let is_spanned = |coverage: &Coverage, call: &Call| {
            let spanning = &coverage.spanning[evidence.assembly.span(call.contig)][call.start..call.end];
            spanning.iter().all(|&reads| reads >= ENOUGH_SPANNING)
        };
        let mut all: Vec<(Call, Advice)> = self.calls.into_iter().zip(self.advice).collect();
        all.retain(|(call, _)| call.kind != ErrorKind::Unsupported || !is_spanned(&long.coverage, call));
        let longest = all.iter().map(|(call, _)| call.end - call.start).max().unwrap_or(0);
        let mut others = Vec::new();
        for (call, advice) in long.calls.into_iter().zip(long.advice) {
            let near = widen(&(call.start..call.end), if call.kind.is_small() { 10 } else { SAME_ERROR });
            let until = |start: usize| {
                all.partition_point(|(other, _)| (other.contig, other.start) < (call.contig, start))
            };
            let nearby = until(near.start.saturating_sub(longest))..until(near.end);
            let same = all[nearby].iter_mut().find(|(other, _)| {
                overlap(&near, &(other.start..other.end)) && (call.kind.is_small() || !other.kind.is_small())
            });
            match same {
                Some((other, theirs)) if other.kind.is_small() == call.kind.is_small() => {
                    theirs.remedy = advice.remedy
                }
                Some(_) => {}
                None if call.kind.is_small() || call.kind == ErrorKind::Unsupported => {
                    others.extend((!is_spanned(&self.coverage, &call)).then_some((call, advice)));
                }
                None => others.push((call, advice)),
            }
        }
        all.append(&mut others);
        all.sort_by_key(|(call, _)| (call.contig, call.start, call.end, call.kind));
        (self.calls, self.advice) = all.into_iter().unzip();
        self.coverage.absorb(&long.coverage);
        self.expectations.extend(long.expectations);
        Self { sums: self.sums + long.sums, ..self }
    }
}
