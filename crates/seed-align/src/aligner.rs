//! Runs the stages.

use rayon::prelude::*;

use crate::alignment::Hsp;
use crate::chain::{Penalties, best_chain};
use crate::gapped::Extender;
use crate::scores::{self, Table};
use crate::search::Search;
use crate::seed::Packer;
use crate::table::SeedTable;
use crate::trial::Codes;
use crate::{
    Alignment, Anchors, Error, Extension, Limit, Options, Segment, Sequence, Strands, interpolate, masking,
};

/// What was found on one strand of one query.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Found {
    /// That strand.
    pub query: Sequence,
    /// The alignments, or without gapped extension the HSPs.
    pub alignments: Vec<Alignment>,
    /// Whether [`Options::hsp_limit`] ended the search.
    pub has_too_many_hsps: bool,
    /// Whether [`Options::depth_limit`] did.
    pub is_too_deep: bool,
}

/// A target, ready for queries. It works on the current `rayon` pool, and finds the same on any.
pub struct Aligner {
    pub(crate) target: Sequence,
    pub(crate) options: Options,
    scores: Table,
    table: SeedTable,
    codes: Codes,
    pub(crate) census: Vec<u32>,
}

/// Positions are 32 bits wide.
pub(crate) const LONGEST: usize = u32::MAX as usize - 1024;

impl Aligner {
    /// Checks the options, and makes the table of seeds.
    pub fn new(target: Sequence, options: &Options) -> Result<Self, Error> {
        Self::with_seeds_of(target.letters.len(), target, options)
    }

    /// An aligner with an empty table, which is enough for [`align_anchors`](Self::align_anchors).
    pub fn without_seeds(target: Sequence, options: &Options) -> Result<Self, Error> {
        Self::with_seeds_of(0, target, options)
    }

    fn with_seeds_of(len: usize, target: Sequence, options: &Options) -> Result<Self, Error> {
        options.validate()?;
        if target.letters.len() > LONGEST {
            return Err(Error::invalid(
                &target.file,
                "a target holds at most 4.29 billion bases; align its parts apart",
            ));
        }
        if options.is_self && target.is_multiple() {
            return Err(Error::Option("a self-alignment needs a target of one sequence".into()));
        }

        let (scores, letters) = (Table::new(&options.scores), &target.letters[..len]);
        let table = SeedTable::new(
            letters,
            Packer::new(&options.seed, options.transitions),
            options.step,
            options.max_word_count,
        );
        let codes = Codes::new(letters, &scores.ungapped, true);
        Ok(Self { target, options: options.clone(), scores, table, codes, census: Vec::new() })
    }

    /// The target, with what has been masked.
    pub fn target(&self) -> &Sequence {
        &self.target
    }

    /// How many alignments [`align_and_mask`](Self::align_and_mask) has counted over a position of the target.
    pub fn census(&self, position: usize) -> u32 {
        self.census.get(position).copied().unwrap_or(0)
    }

    /// The stretches of the target that it has masked; with `soft`, all that are in lower case.
    pub fn masked(&self, soft: bool) -> Vec<std::ops::Range<usize>> {
        let (letters, limit) = (&self.target.letters, self.options.masking);
        match soft {
            true => masking::runs(letters.len(), |at| letters[at].is_ascii_lowercase()).collect(),
            false => masking::runs(self.census.len(), |at| limit > 0 && self.census[at] >= limit).collect(),
        }
    }

    /// All stages, on each strand that the options name.
    pub fn align(&self, query: Sequence) -> Vec<Found> {
        let strands = self.strands(query);
        let mut allowance = self.allowance();
        let mut hsps: Vec<Vec<Hsp>> = match self.options.hsp_limit {
            Some(_) => strands.iter().map(|query| self.limited_search(query, &mut allowance)).collect(),
            None => strands.par_iter().map(|query| self.search(query, usize::MAX)).collect(),
        };
        let mut threshold = self.gapped_threshold();
        if let Some(share) = self.options.adaptive_threshold {
            let (mut all, mut covered) = (hsps.concat(), 0);
            all.sort_unstable_by_key(|hsp| -hsp.score);
            let suffices = |hsp: &&Hsp| {
                covered += hsp.segment.len;
                covered >= share.of(self.target.letters.len())
            };
            let lowest = all.iter().find(suffices).or(all.last()).map_or(0, |hsp| hsp.score);
            hsps.iter_mut().for_each(|hsps| hsps.retain(|hsp| hsp.score >= lowest));
            threshold = self.options.gapped_threshold.map_or(lowest, |_| threshold);
        }
        let finish = |(query, hsps)| Found {
            has_too_many_hsps: allowance.is_none(),
            ..self.finish(query, hsps, threshold)
        };
        strands.into_par_iter().zip(hsps).map(finish).collect()
    }

    /// As [`align`](Self::align), with anchors from a file in place of seeds.
    pub fn align_anchors(&self, query: Sequence, anchors: &Anchors) -> Result<Vec<Found>, Error> {
        let finish = |query: Sequence| {
            let hsps = self.scored(&query, &anchors.on(&self.target, &query)?);
            Ok(self.finish(query, hsps, self.gapped_threshold()))
        };
        self.strands(query).into_par_iter().map(finish).collect()
    }

    /// As [`align`](Self::align), but after `report` has seen a strand, its alignments count towards
    /// [`Options::masking`]. `report` also learns how many bases that masks.
    pub fn align_and_mask<E>(
        &mut self,
        query: Sequence,
        mut report: impl FnMut(&Self, &Found, usize) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut allowance = self.allowance();
        for query in self.strands(query) {
            let hsps = self.limited_search(&query, &mut allowance);
            let found = Found {
                has_too_many_hsps: allowance.is_none(),
                ..self.finish(query, hsps, self.gapped_threshold())
            };
            // The report needs the bases as they were aligned, so the masking is undone for it.
            let spans: Vec<_> = found.alignments.iter().map(Alignment::in_target).collect();
            let copy =
                |letters: &[u8]| spans.iter().map(|span| letters[span.clone()].to_vec()).collect::<Vec<_>>();
            let paste = |letters: &mut [u8], parts: Vec<Vec<u8>>| {
                spans.iter().zip(parts).for_each(|(span, part)| letters[span.clone()].copy_from_slice(&part))
            };
            let before = copy(&self.target.letters);
            let masked = masking::count_and_mask(
                &mut self.census,
                &mut self.target.letters,
                &found.alignments,
                self.options.masking,
            );
            let after = copy(&self.target.letters);
            paste(&mut self.target.letters, before);
            let reported = report(self, &found, masked);
            paste(&mut self.target.letters, after);
            spans.into_iter().for_each(|span| self.codes.update(span.start, &self.target.letters[span]));
            reported?;
        }
        Ok(())
    }

    /// The first stages alone: the HSPs of the query as it is given, in the order in which they are found.
    pub fn hsps(&self, query: &Sequence) -> Vec<Alignment> {
        self.unscored(self.search(query, usize::MAX))
    }

    /// The best chain among some HSPs.
    pub fn chain(&self, query: &Sequence, hsps: &[Alignment]) -> Vec<Alignment> {
        self.unscored(self.chained(self.scored(query, hsps)))
    }

    /// The gapped extensions of some HSPs.
    pub fn extend(&self, query: &Sequence, hsps: &[Alignment]) -> Vec<Alignment> {
        self.extender(query, self.gapped_threshold()).run(self.scored(query, hsps), Vec::new()).0
    }

    /// The alignments that short seeds find between some others.
    pub fn interpolate(&self, query: &Sequence, alignments: &[Alignment], threshold: f64) -> Vec<Alignment> {
        let mut alignments = alignments.to_vec();
        alignments.retain(|one| {
            !one.segments.is_empty() && one.segments.iter().all(|&segment| self.fits(query, segment))
        });
        alignments.sort_by_key(|one| one.in_target().start);
        let Options { scores, x_drop, y_drop, y_trim, all_bounds, .. } = self.options.clone();
        let options = Options {
            scores,
            x_drop,
            y_drop,
            y_trim,
            all_bounds,
            hsp_threshold: threshold,
            entropy: false,
            ..Options::default()
        };
        let packer = Packer::new(&"match7".parse().unwrap_or_default(), 0);
        let search = |(in_target, in_query): (std::ops::Range<usize>, std::ops::Range<usize>)| {
            let [target, query] = [(&self.target, &in_target), (query, &in_query)]
                .map(|(whole, span)| Sequence::new("", &whole.letters[span.clone()]));
            let table = SeedTable::new(&target.letters, packer.clone(), 1, None);
            let sequences = [target.letters(), query.letters()];
            let hsps = Search {
                options: &options,
                scores: &self.scores,
                table: &table,
                sequences,
                codes: [&self.codes(&target, true), &self.codes(&query, false)],
                is_masked: false,
                mirrored: None,
            }
            .run(usize::MAX);
            let extender = Extender {
                options: &options,
                scores: &self.scores,
                sequences: [&target, &query],
                threshold: self.scores.units(threshold),
            };
            let mut found = extender.run(self.chained(hsps), Vec::new()).0;
            for segment in found.iter_mut().flat_map(|alignment| &mut alignment.segments) {
                (segment.target, segment.query) =
                    (segment.target + in_target.start, segment.query + in_query.start);
            }
            found
        };
        let windows = interpolate::windows(&alignments, [self.target.letters.len(), query.letters.len()]);
        windows.into_par_iter().with_max_len(1).flat_map_iter(search).collect()
    }

    fn strands(&self, query: Sequence) -> Vec<Sequence> {
        match self.options.strands {
            Strands::Both => vec![query.clone(), query.reverse_complement()],
            Strands::Plus => vec![query],
            Strands::Minus => vec![query.reverse_complement()],
        }
    }

    fn gapped_threshold(&self) -> i64 {
        let usual = if self.options.extension == Extension::XDrop {
            self.options.hsp_threshold
        } else {
            Options::default().hsp_threshold
        };
        self.scores.units(self.options.gapped_threshold.unwrap_or(usual))
    }

    /// How many more HSPs a query may have; none once it has had too many.
    fn allowance(&self) -> Option<usize> {
        Some(self.options.hsp_limit.map_or(usize::MAX, |limit| limit.value() as usize))
    }

    fn limited_search(&self, query: &Sequence, allowance: &mut Option<usize>) -> Vec<Hsp> {
        let Some(most) = *allowance else { return Vec::new() };
        let mut hsps = self.search(query, most);
        *allowance = most.checked_sub(hsps.len());
        hsps.truncate(most);
        if allowance.is_none() && matches!(self.options.hsp_limit, Some(Limit::Discard(_))) {
            hsps.clear();
        }
        hsps
    }

    fn codes(&self, sequence: &Sequence, is_target: bool) -> Codes {
        Codes::new(&sequence.letters, &self.scores.ungapped, is_target)
    }

    fn search(&self, query: &Sequence, most: usize) -> Vec<Hsp> {
        let options = &self.options;

        let search = Search {
            options,
            scores: &self.scores,
            table: &self.table,
            codes: [&self.codes, &self.codes(query, false)],
            sequences: [&self.target.letters, &query.letters[..query.letters.len().min(LONGEST)]],
            is_masked: options.masking > 0 && !self.census.is_empty(),
            mirrored: options.is_self.then_some(query.is_reversed != self.target.is_reversed),
        };
        search.run(most)
    }

    fn fits(&self, query: &Sequence, segment: Segment) -> bool {
        let fits = |sequence: &Sequence, start: usize| {
            start.checked_add(segment.len).is_some_and(|end| end <= sequence.room(start).end)
        };
        segment.len > 0 && fits(&self.target, segment.target) && fits(query, segment.query)
    }

    /// Segments that do not fit the sequences are dropped, and those without a score get theirs.
    fn scored(&self, query: &Sequence, hsps: &[Alignment]) -> Vec<Hsp> {
        let segments = hsps.iter().flat_map(|hsp| {
            hsp.segments.iter().map(|&segment| Hsp { segment, score: self.scores.units(hsp.score) })
        });
        let scored = |hsp: Hsp| match hsp.score {
            0 => Hsp {
                score: scores::sum(&self.scores.ungapped, hsp.segment, &self.target.letters, &query.letters),
                ..hsp
            },
            _ => hsp,
        };
        segments.filter(|hsp| self.fits(query, hsp.segment)).map(scored).collect()
    }

    fn unscored(&self, hsps: Vec<Hsp>) -> Vec<Alignment> {
        hsps.into_iter().map(|hsp| Alignment::ungapped(hsp.segment, self.scores.score(hsp.score))).collect()
    }

    fn chained(&self, hsps: Vec<Hsp>) -> Vec<Hsp> {
        let (diagonal, between) = self.options.chain.unwrap_or_default();
        let [diagonal, between, overlap] = [diagonal, between, self.options.scores.substitutions[0][0]]
            .map(|score| self.scores.units(score));
        best_chain(hsps, &Penalties { diagonal, between, overlap })
    }

    fn extender<'a>(&'a self, query: &'a Sequence, threshold: i64) -> Extender<'a> {
        Extender { options: &self.options, scores: &self.scores, sequences: [&self.target, query], threshold }
    }

    /// The alignments of records with identical ones.
    fn trivial(&self, query: &Sequence) -> Vec<Alignment> {
        let pairs = query.parts.iter().flat_map(|theirs| {
            self.target.parts_of_len(theirs.span.len()).map(move |ours| (&ours.span, &theirs.span))
        });
        let same = pairs.filter(|&(ours, theirs)| {
            !ours.is_empty()
                && self.target.letters[ours.clone()].eq_ignore_ascii_case(&query.letters[theirs.clone()])
        });
        let segments = same.map(|(ours, theirs)| Segment::new(ours.start, theirs.start, ours.len()));
        let segments = segments
            .filter(|&segment| query.is_reversed == self.target.is_reversed && self.fits(query, segment));
        let score = |segment| {
            self.scores.score(scores::sum(&self.scores.gapped, segment, &self.target.letters, &query.letters))
        };
        segments.map(|segment| Alignment::ungapped(segment, score(segment))).collect()
    }

    /// The stages after the search for HSPs.
    fn finish(&self, query: Sequence, mut hsps: Vec<Hsp>, threshold: i64) -> Found {
        let options = &self.options;
        if let Some(rank) = options.best_hsps.filter(|&rank| rank < hsps.len()) {
            hsps.sort_by_key(|hsp| (-hsp.score, hsp.segment.len, hsp.segment.query, hsp.segment.target));
            hsps.truncate(hsps.partition_point(|hsp| hsp.score >= hsps[rank - 1].score));
        }
        if options.chain.is_some() {
            // Each pair of records has a chain of its own.
            let records = |hsp: &Hsp| {
                (
                    self.target.part_at(hsp.segment.target).span.start,
                    query.part_at(hsp.segment.query).span.start,
                )
            };
            hsps.sort_by_key(records);
            hsps = hsps
                .chunk_by(|a, b| records(a) == records(b))
                .flat_map(|own| self.chained(own.to_vec()))
                .collect();
        }
        let trivial = if options.gapped { self.trivial(&query) } else { Vec::new() };
        let (mut alignments, is_too_deep) = match options.gapped {
            true => self.extender(&query, threshold).run(hsps, trivial.clone()),
            false => (self.unscored(hsps), false),
        };
        alignments.retain(|alignment| options.trivial && !options.is_self || !trivial.contains(alignment));
        options.filters.apply(&mut alignments, &self.target, &query);
        if let Some(threshold) = options.inner_threshold {
            alignments.extend(self.interpolate(&query, &alignments, threshold));
            alignments.sort_by_key(|alignment| alignment.in_target().start);
        }
        if options.is_self && options.mirror {
            let flipped = (query.is_reversed != self.target.is_reversed).then_some(query.letters.len());
            let images = alignments
                .iter()
                .filter_map(|own| Some(mirror_image(own, flipped)).filter(|image| image != own));
            alignments.extend(images.collect::<Vec<_>>());
        }
        Found { query, alignments, has_too_many_hsps: false, is_too_deep }
    }
}

/// With the target and the query exchanged. `flipped` is their length, if they are opposite strands.
fn mirror_image(alignment: &Alignment, flipped: Option<usize>) -> Alignment {
    let image = |segment: &Segment| match flipped {
        Some(len) => Segment::new(
            len.saturating_sub(segment.in_query().end),
            len.saturating_sub(segment.in_target().end),
            segment.len,
        ),
        None => Segment::new(segment.query, segment.target, segment.len),
    };
    let mut segments: Vec<Segment> = alignment.segments.iter().map(image).collect();
    segments.sort_unstable();
    Alignment { score: alignment.score, segments }
}
