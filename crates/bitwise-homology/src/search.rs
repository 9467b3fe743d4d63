//! Streams the database past the queries, a block at a time.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use seqcore::{Alphabet, Sequence};

use crate::composition::mask_repeats;
use crate::device::Engine;
use crate::frames::{Frame, frames_of};
use crate::ranking::{Comparison, Found, Ranked};
use crate::{Error, Hit, Mode, Options, Target, classic, gapped};

/// A block ends at this weight: one for each residue of its frames, and `RECORD_WEIGHT` for each frame.
const BLOCK_WEIGHT: usize = 3 << 20;
const RECORD_WEIGHT: usize = 32;

/// How many pairs of a query and a target reached each stage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stages {
    /// All of them.
    pub pairs: u64,
    /// Those that passed the bitwise filter, which in the classic mode is the global one.
    pub filtered: u64,
    /// Those with a gapped score high enough to be aligned, or in the classic mode with a local region.
    pub aligned: u64,
    /// Those with a hit.
    pub reported: u64,
}

/// The outcome of a search.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Results {
    /// For each query, its hits. Targets come in the order of their best E-value, each with all its hits.
    pub hits: Vec<Vec<Hit>>,
    /// What the filters did.
    pub stages: Stages,
    /// The sequences read from the database.
    pub targets: u64,
    /// Their letters.
    pub letters: u64,
    /// What the queries and the targets are made of, unless there were none.
    pub alphabets: Option<[Alphabet; 2]>,
    /// The queries that are nearly all simple repeats, in which no alignment starts.
    pub masked_queries: usize,
    /// Whether DNA was translated.
    pub is_translated: bool,
    /// The adapter, if the first filter ran on one.
    pub gpu: Option<String>,
}

/// Counts distinct pairs of sequences, given in the order of their queries.
pub(crate) struct PairCounter {
    last_query: Vec<usize>,
    pub(crate) count: u64,
}

impl PairCounter {
    pub(crate) fn new(targets: &[Frame]) -> Self {
        Self { last_query: vec![usize::MAX; targets.last().map_or(0, |last| last.sequence + 1)], count: 0 }
    }

    pub(crate) fn add(&mut self, query: &Frame, target: &Frame) {
        self.count += u64::from(
            std::mem::replace(&mut self.last_query[target.sequence], query.sequence) != query.sequence,
        );
    }
}

/// Searches a database, which is read once and never held whole. `progress` is told of the letters searched.
///
/// All queries must have one alphabet, and so must all targets. The work runs on the current `rayon` pool, and
/// its result does not depend on the number of threads.
pub fn search<D>(
    queries: &[Sequence],
    database: D,
    options: &Options,
    progress: impl Fn(u64),
) -> Result<Results, Error>
where
    D: IntoIterator<Item = Result<Sequence, seqcore::Error>, IntoIter: Send>,
{
    search_with(queries, database.into_iter(), options, Scope::Database, progress)
}

/// What an E-value counts the chance hits in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    Database,
    Target,
}

pub(crate) fn search_with(
    queries: &[Sequence],
    database: impl Iterator<Item = Result<Sequence, seqcore::Error>> + Send,
    options: &Options,
    scope: Scope,
    progress: impl Fn(u64),
) -> Result<Results, Error> {
    options.check()?;
    let mut engine = Engine::new(options.device)?;
    let mut database = database.peekable();
    let query_alphabet = queries.first().map_or(Alphabet::Protein, Sequence::alphabet);
    queries.iter().try_for_each(|query| require_alphabet(query, query_alphabet))?;
    let target_alphabet = database.peek().and_then(|first| first.as_ref().ok()).map(Sequence::alphabet);
    let alphabets = [query_alphabet, target_alphabet.unwrap_or(query_alphabet)];
    let mut comparison = Comparison::new(alphabets[0], alphabets[1], options);
    let (scheme, readings) = (comparison.scheme, comparison.readings);
    let mut query_frames = frames_of(queries, readings[0], scheme);
    if scheme.is_dna() && options.correct_bias && !matches!(options.mode, Mode::Classic(_)) {
        query_frames.par_iter_mut().for_each(|frame| frame.masked = mask_repeats(&frame.codes, scheme));
    }

    let mut read_block = || -> Result<(Vec<Sequence>, Vec<Frame>), Error> {
        let (mut sequences, mut weight) = (Vec::new(), 0);
        while weight < BLOCK_WEIGHT
            && let Some(sequence) = database.next().transpose()?
        {
            require_alphabet(&sequence, alphabets[1])?;
            weight +=
                readings[1].numbers().len() * (sequence.letters().len() / readings[1].step() + RECORD_WEIGHT);
            sequences.push(sequence);
        }
        let frames = frames_of(&sequences, readings[1], scheme);
        Ok((sequences, frames))
    };
    let (mut targets, mut letters, mut stages) = (0, 0, Stages::default());
    let mut kept: Vec<Vec<Ranked>> = queries.iter().map(|_| Vec::new()).collect();
    let mut next = read_block().map(Block::new)?;
    while !next.targets.is_empty() {
        let mut block = next;
        block.first_index = targets;
        let new_letters: u64 = block.targets.iter().map(|&(_, length)| length as u64).sum();
        (targets, letters) = (targets + block.targets.len() as u64, letters + new_letters);
        if scope == Scope::Database {
            comparison.set_size(options.database_size.unwrap_or(letters));
        }
        let (outcome, read) = rayon::join(
            || block.search(queries, &query_frames, &comparison, &mut engine, &mut kept, &mut stages),
            || read_block().map(Block::new),
        );
        next = outcome.and(read)?;
        progress(new_letters);
    }

    let hits: Vec<Vec<Hit>> = kept.into_par_iter().map(|own| comparison.finish(own)).collect();
    stages.pairs = targets.saturating_mul(queries.len() as u64);
    stages.reported =
        hits.iter().map(|own| own.chunk_by(|a, b| a.target.index == b.target.index).count() as u64).sum();
    let is_masked = |frame: &Frame| {
        frame.masked.as_ref().is_some_and(|own| {
            own.iter().filter(|&&code| usize::from(code) < scheme.definite()).count() * 5 < own.len()
        })
    };
    Ok(Results {
        hits,
        stages,
        targets,
        letters,
        alphabets: target_alphabet.filter(|_| !queries.is_empty()).map(|_| alphabets),
        masked_queries: query_frames.iter().filter(|frame| frame.number == 1 && is_masked(frame)).count(),
        is_translated: readings.iter().any(|reading| reading.step() > 1),
        gpu: engine.adapter(),
    })
}

fn require_alphabet(sequence: &Sequence, alphabet: Alphabet) -> Result<(), Error> {
    if sequence.alphabet() == alphabet {
        return Ok(());
    }
    let (name, own) = (sequence.name(), sequence.alphabet());
    Err(Error::Invalid(format!("'{name}' is {own} among sequences of {alphabet}; search them apart")))
}

struct Block {
    first_index: u64,
    /// The header and the length of each.
    targets: Vec<(String, usize)>,
    frames: Vec<Frame>,
}

impl Block {
    fn new((sequences, frames): (Vec<Sequence>, Vec<Frame>)) -> Self {
        let targets = sequences.iter().map(|own| (own.header().to_owned(), own.letters().len())).collect();
        Self { first_index: 0, targets, frames }
    }

    fn search(
        &self,
        queries: &[Sequence],
        query_frames: &[Frame],
        comparison: &Comparison<'_>,
        engine: &mut Engine,
        kept: &mut [Vec<Ranked>],
        stages: &mut Stages,
    ) -> Result<(), Error> {
        let residues = |frames: &[Frame]| frames.iter().map(|frame| frame.codes.len() as f64).sum::<f64>();
        engine.prepare(residues(query_frames) * residues(&self.frames));
        let (mut found, filtered) = match comparison.options.mode {
            Mode::Classic(parameters) => {
                classic::find(query_frames, &self.frames, parameters, comparison, engine)?
            }
            _ => gapped::find(query_frames, &self.frames, comparison, engine)?,
        };
        let pair = |own: &Found<'_>| (own.query.sequence, own.target.sequence);
        found.par_sort_by_key(pair);
        stages.filtered += filtered;
        stages.aligned += found.chunk_by(|a, b| pair(a) == pair(b)).count() as u64;

        let shared: Vec<OnceLock<Arc<Target>>> = vec![OnceLock::new(); self.targets.len()];
        let target = |at: usize| {
            let ((header, length), index) = (&self.targets[at], self.first_index + at as u64);
            shared[at]
                .get_or_init(|| Arc::new(Target { index, header: header.clone(), length: *length }))
                .clone()
        };
        kept.par_iter_mut().zip(queries).enumerate().for_each(|(index, (kept, query))| {
            let rest = &found[found.partition_point(|own| own.query.sequence < index)..];
            let own = rest.iter().take_while(|own| own.query.sequence == index);
            let new: Vec<Ranked> = own
                .filter_map(|own| {
                    comparison.judge(own, query.letters().len(), || target(own.target.sequence))
                })
                .collect();
            if !new.is_empty() {
                comparison.merge(kept, new);
            }
        });
        Ok(())
    }
}
