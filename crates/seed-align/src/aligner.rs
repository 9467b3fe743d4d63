//! Runs the stages.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use crate::alignment::Hsp;
use crate::ball::Ball;
use crate::chain::{Penalties, best_chain};
use crate::gapped::Extender;
use crate::scores::{self, Table};
use crate::search::Search;
use crate::seed::Packer;
use crate::sequence::by_symbol;
use crate::table::SeedTable;
use crate::trial::Codes;
use crate::{Alignment, Anchors, Error, Extension, Options, Sequence, Strands, masking, mirror};

/// What was found on one strand of one query.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Found {
    /// That strand. Each symbol of quantum DNA is spelt as the base that it scores best against.
    pub query: Arc<Sequence>,
    /// The alignments, or without gapped extension the HSPs.
    pub alignments: Vec<Alignment>,
    /// Whether [`Options::hsp_limit`] ended the search.
    pub has_too_many_hsps: bool,
    /// Whether [`Options::depth_limit`] did.
    pub is_too_deep: bool,
    /// The tag of the [chore](crate::Chores) that it answers.
    pub chore: Option<String>,
}

impl Found {
    pub(crate) fn new(query: Arc<Sequence>, alignments: Vec<Alignment>) -> Self {
        Self { query, alignments, has_too_many_hsps: false, is_too_deep: false, chore: None }
    }
}

/// A target, ready for queries. It works on the current `rayon` pool, and finds the same on any.
pub struct Aligner {
    pub(crate) target: Sequence,
    pub(crate) options: Options,
    pub(crate) scores: Table,
    table: SeedTable,
    ball: Option<Ball>,
    pub(crate) codes: Codes,
    pub(crate) census: Vec<u32>,
    on_progress: Box<dyn Fn(u64) + Send + Sync>,
}

/// Positions are 32 bits wide.
pub(crate) const LONGEST: usize = u32::MAX as usize - 1024;

impl Aligner {
    /// Checks the options, and makes the table of seeds.
    pub fn new(target: Sequence, options: &Options) -> Result<Self, Error> {
        Self::with_seeds_of(target.letters.len(), target, options)
    }

    /// An aligner that finds no seeds of its own, which is enough for [`align_anchors`](Self::align_anchors)
    /// and [`align_chores`](Self::align_chores).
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
        if target.is_quantum {
            return Err(Error::invalid(
                &target.file,
                "only the query can be quantum DNA; exchange the two files",
            ));
        }
        if options.is_self && target.is_multiple() {
            return Err(Error::Option("a self-alignment needs a target of one sequence".into()));
        }
        let (scores, letters) = (Table::new(&options.scores), &target.letters[..len]);
        let packer = Packer::new(&options.seed, options.transitions);
        let ball = Ball::new(options, &scores, &packer);
        if ball.as_ref().is_some_and(|ball| ball.is_too_large(options)) {
            return Err(Error::Option(
                "over a million words would be hits for one position; raise the ball's score".into(),
            ));
        }
        let table = SeedTable::new(letters, packer, options.step, options.max_word_count);
        let codes = Codes::new(letters, &scores.ungapped, scores.drop(options.x_drop), true);
        Ok(Self {
            target,
            options: options.clone(),
            scores,
            table,
            ball,
            codes,
            census: Vec::new(),
            on_progress: Box::new(|_| ()),
        })
    }

    /// Calls `advance` with the number of bases, whenever more of a strand has been searched for HSPs.
    pub fn with_progress(self, advance: impl Fn(u64) + Send + Sync + 'static) -> Self {
        Self { on_progress: Box::new(advance), ..self }
    }

    /// Takes other options that have the same seed and step.
    pub(crate) fn retune(&mut self, options: &Options) {
        if *options != self.options {
            (self.scores, self.options) = (Table::new(&options.scores), options.clone());
            self.codes = Codes::new(
                &self.target.letters,
                &self.scores.ungapped,
                self.scores.drop(options.x_drop),
                true,
            );
        }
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
    pub fn masked(&self, soft: bool) -> Vec<Range<usize>> {
        let (letters, limit) = (&self.target.letters, self.options.masking);
        match soft {
            true => masking::runs(letters.len(), |at| letters[at].is_ascii_lowercase()).collect(),
            false => masking::runs(self.census.len(), |at| limit > 0 && self.census[at] >= limit).collect(),
        }
    }

    /// All stages, on each strand that the options name.
    pub fn align(&self, query: Sequence) -> Vec<Found> {
        let strands = self.strands(query);
        if self.options.any_or_none {
            return self.any_or_none(strands);
        }
        let mut found: Vec<Found> =
            self.gather(strands).into_par_iter().map(|strand| self.finish(strand)).collect();
        let mut allowance = self.most_reported();
        found.iter_mut().for_each(|found| found.spend(&mut allowance));
        found
    }

    /// As [`align`](Self::align), with anchors from a file in place of seeds.
    pub fn align_anchors(&self, query: Sequence, anchors: &Anchors) -> Result<Vec<Found>, Error> {
        let strand = |query: Arc<Sequence>| {
            let hsps = self.scored(&query, &anchors.on(&self.target, &query)?);
            Ok(self.strand(query, hsps))
        };
        let strands = self.strands(query).into_iter().map(strand).collect::<Result<_, Error>>()?;
        Ok(self.weigh(strands).into_par_iter().map(|strand| self.finish(strand)).collect())
    }

    /// The first stages alone: the HSPs of the query as it is given.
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

    pub(crate) fn strands(&self, query: Sequence) -> Vec<Arc<Sequence>> {
        let symbols = &self.options.scores.symbols;
        let turned = |query: Sequence| {
            if symbols.is_empty() {
                query.reverse_complement()
            } else {
                query.turned(&by_symbol(symbols, |own| own.complement.unwrap_or(own.code)))
            }
        };
        match self.options.strands {
            Strands::Both => vec![query.clone().into(), turned(query).into()],
            Strands::Plus => vec![query.into()],
            Strands::Minus => vec![turned(query).into()],
        }
    }

    pub(crate) fn strand(&self, query: Arc<Sequence>, hsps: Vec<Hsp>) -> Strand {
        Strand { query, hsps, threshold: self.gapped_threshold(), has_too_many_hsps: false }
    }

    fn gapped_threshold(&self) -> i64 {
        let options = &self.options;
        let usual = if options.extension == Extension::XDrop {
            options.hsp_threshold
        } else {
            Options::default().hsp_threshold
        };
        self.scores.units(options.gapped_threshold.unwrap_or(usual))
    }

    pub(crate) fn search(&self, query: &Sequence, most: usize) -> Vec<Hsp> {
        let (options, letters) = (&self.options, &query.letters[..query.letters.len().min(LONGEST)]);
        let search = Search {
            options,
            scores: &self.scores,
            table: &self.table,
            ball: self.ball.as_ref(),
            sequences: [&self.target.letters, letters],
            codes: [
                &self.codes,
                &Codes::new(letters, &self.scores.ungapped, self.scores.drop(options.x_drop), false),
            ],
            is_masked: options.masking > 0 && !self.census.is_empty(),
            on_progress: &self.on_progress,
            mirrored: options.is_self.then_some(query.is_reversed != self.target.is_reversed),
        };
        search.run(most)
    }

    /// Segments that do not fit the sequences are dropped, and those without a score get theirs.
    fn scored(&self, query: &Sequence, hsps: &[Alignment]) -> Vec<Hsp> {
        let segments = hsps.iter().flat_map(|hsp| hsp.segments.iter().map(|&segment| (segment, hsp.score)));
        let scored = |(segment, score)| match self.scores.units(score) {
            0 => Hsp {
                segment,
                score: scores::sum(&self.scores.ungapped, segment, &self.target.letters, &query.letters),
            },
            score => Hsp { segment, score },
        };
        segments.filter(|(segment, _)| segment.fits(&self.target, query)).map(scored).collect()
    }

    fn unscored(&self, hsps: Vec<Hsp>) -> Vec<Alignment> {
        hsps.into_iter().map(|hsp| Alignment::ungapped(hsp.segment, self.scores.score(hsp.score))).collect()
    }

    pub(crate) fn chained(&self, hsps: Vec<Hsp>) -> Vec<Hsp> {
        let (diagonal, between) = self.options.chain.unwrap_or_default();
        let [diagonal, between, overlap] = [diagonal, between, self.options.scores.substitutions[0][0]]
            .map(|score| self.scores.units(score));
        best_chain(hsps, &Penalties { diagonal, between, overlap })
    }

    fn extender<'a>(&'a self, query: &'a Sequence, threshold: i64) -> Extender<'a> {
        Extender { options: &self.options, scores: &self.scores, sequences: [&self.target, query], threshold }
    }

    /// The stages after the search for HSPs.
    pub(crate) fn finish(&self, Strand { query, mut hsps, threshold, has_too_many_hsps }: Strand) -> Found {
        let (options, target) = (&self.options, &self.target);
        if options.chain.is_some() {
            // Each pair of records has a chain of its own.
            let records = |hsp: &Hsp| {
                (target.part_at(hsp.segment.target).span.start, query.part_at(hsp.segment.query).span.start)
            };
            hsps.sort_by_key(records);
            hsps = hsps
                .chunk_by(|a, b| records(a) == records(b))
                .flat_map(|own| self.chained(own.to_vec()))
                .collect();
        }
        let trivial = if options.gapped && options.scores.symbols.is_empty() {
            mirror::trivial(&self.scores, target, &query, threshold)
        } else {
            Vec::new()
        };
        let (mut alignments, is_too_deep) = match options.gapped {
            true => self.extender(&query, threshold).run(hsps, trivial.clone()),
            false => (self.unscored(hsps), false),
        };
        alignments.retain(|alignment| options.trivial && !options.is_self || !trivial.contains(alignment));
        let query = if options.scores.symbols.is_empty() {
            query
        } else {
            Arc::new(query.spelt(&options.scores.symbols))
        };
        options.filters.apply(&mut alignments, target, &query);
        if let Some(threshold) = options.inner_threshold {
            alignments.extend(self.interpolate(&query, &alignments, threshold));
            alignments.sort_by_key(|alignment| alignment.in_target().start);
        }
        if options.is_self && options.mirror {
            mirror::add_images(
                &mut alignments,
                (query.is_reversed != target.is_reversed).then_some(query.letters.len()),
            );
        }
        Found { has_too_many_hsps, is_too_deep, ..Found::new(query, alignments) }
    }
}

/// A strand of a query between the search for HSPs and the later stages.
pub(crate) struct Strand {
    pub(crate) query: Arc<Sequence>,

    pub(crate) hsps: Vec<Hsp>,
    /// That of gapped alignments.
    pub(crate) threshold: i64,
    pub(crate) has_too_many_hsps: bool,
}
