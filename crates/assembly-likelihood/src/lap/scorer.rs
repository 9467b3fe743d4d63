//! The passes of the reads over one assembly.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use seqcore::InsertModel;

use super::learn::{Lesson, PILOT_ERROR_RATE};
use super::moments::{ScoreBatch, Scores};
use super::places::{SeedTable, SeededSearch, Sequencer, place_aligned};
use super::probability::{Floor, Placed, Probability};
use super::reads::StoredLibrary;
use super::sample::{self, Keys, PILOT};
use super::{Candidate, Error, Library, Model, abundances};
use crate::store::spool::lock;

/// Even the noisiest reads differ from their reference at a smaller share of their bases than this.
const MOST_ERRORS: f64 = 0.35;
const FEWEST_BASES_TO_JUDGE: u64 = 1000;
/// Coverage is summed in whole parts of a base, so that the order of the reads does not matter.
const PARTS_PER_BASE: f64 = 1024.0;

/// What the fragments scored so far show, beyond their probabilities.
#[derive(Clone, Copy, Default)]
pub(super) struct Fit {
    pub(super) reads: u64,
    pub(super) unaligned_reads: u64,
    pub(super) broken_pairs: u64,
    /// The most that a fragment lies above its floor, and so the most it could lose.
    pub(super) range: f64,
}

pub(super) struct Scorer<'a> {
    candidate: Candidate<'a>,
    genome_size: u64,
    table: Option<SeedTable<'a>>,
    abundances: Option<Vec<f64>>,
    pub(super) fit: Fit,
}

/// How one library is placed.
struct Pass<'p> {
    stored: &'p StoredLibrary,
    keys: &'p Keys,
    error_rate: f64,
    inserts: Option<InsertModel>,
}

impl<'p> Pass<'p> {
    fn new(stored: &'p StoredLibrary, library: &Library, keys: &'p Keys) -> Self {
        Self { stored, keys, error_rate: library.error_rate, inserts: library.inserts }
    }
}

impl<'a> Scorer<'a> {
    pub(super) fn new(candidate: Candidate<'a>, genome_size: u64) -> Result<Self, Error> {
        let abundances = candidate.abundances.map(|given| given.weights(candidate.assembly)).transpose()?;
        Ok(Self { candidate, genome_size, table: None, abundances, fit: Fit::default() })
    }

    /// Frees the seed table until it is next needed.
    pub(super) fn rest(&mut self) {
        self.table = None;
    }

    /// What the assembly shows of each library.
    pub(super) fn learn(&mut self) -> Result<Vec<Lesson>, Error> {
        let reads = self.candidate.reads;
        let learn = |stored: &StoredLibrary| {
            let keys = &(0..=sample::bound(PILOT, stored.tally().fragments));
            let pass = Pass { stored, keys, error_rate: PILOT_ERROR_RATE, inserts: None };
            let lesson = Mutex::new(Lesson::default());
            let merge = |part: Lesson| {
                lock(&lesson).merge(&part);
                Ok(())
            };
            self.place(&pass, Lesson::default, |part, _, reads| part.add(reads), merge)?;
            let lesson = std::mem::take(&mut *lock(&lesson));
            let share = lesson.errors as f64 / lesson.bases.max(1) as f64;
            if lesson.bases >= FEWEST_BASES_TO_JUDGE && share > MOST_ERRORS {
                return Err(crate::Error::OtherReference(100.0 * share).into());
            }
            Ok(lesson)
        };
        reads.filled().map(learn).collect()
    }

    /// Scores the fragments with these keys, and files the scores in a column of `scores`.
    pub(super) fn score(
        &mut self,
        libraries: &[Library],
        keys: &Keys,
        (scores, column): (&Scores, usize),
        progress: &(dyn Fn(u64) + Sync),
    ) -> Result<(), Error> {
        let Candidate { assembly, reads, .. } = self.candidate;
        if reads.options.metagenome && self.abundances.is_none() {
            self.abundances = Some(self.coverage(libraries)?);
        }
        let (abundances, fit) = (self.abundances.take(), Mutex::new(self.fit));
        let shortened = reads.options.model != Model::Exact;
        for (stored, library) in reads.filled().zip(libraries) {
            let begin = || {
                let probability = Probability::new(
                    assembly.all_bases().len(),
                    abundances.as_deref(),
                    library.inserts,
                    shortened,
                );
                (probability, ScoreBatch::default(), Fit::default())
            };
            let visit = |(probability, batch, fit): &mut (Probability<'_>, ScoreBatch, Fit),
                         key,
                         reads: &[Placed]| {
                let outcome = probability.of_fragment(reads);
                batch.push(key, outcome.ln_probability);
                fit.merge(Fit {
                    reads: reads.len() as u64,
                    unaligned_reads: outcome.unaligned_reads,
                    broken_pairs: outcome.broken_pair.into(),
                    range: outcome.ln_probability - outcome.ln_floor,
                });
            };
            self.place(&Pass::new(stored, library, keys), begin, visit, |(_, batch, part)| {
                lock(&fit).merge(part);
                progress(batch.len() as u64);
                scores.append(column, batch)
            })?;
        }
        (self.abundances, self.fit) = (abundances, *lock(&fit));
        Ok(())
    }

    /// The mean coverage of each contig by all the reads, each shared among its places.
    fn coverage(&mut self, libraries: &[Library]) -> Result<Vec<f64>, Error> {
        let Candidate { assembly, reads, .. } = self.candidate;
        let parts: Vec<AtomicU64> = (0..assembly.contig_count()).map(|_| AtomicU64::new(0)).collect();
        let begin = || Probability::new(assembly.all_bases().len(), None, None, false);
        let visit = |probability: &mut Probability<'_>, _, reads: &[Placed]| {
            for read in reads.iter().filter(|read| probability.ln_read(read) > read.ln_floor) {
                let total: f64 = read.places.list.iter().map(|place| place.weight).sum();
                for place in &read.places.list {
                    let share = read.len as f64 * PARTS_PER_BASE * place.weight / total;
                    parts[place.at.contig].fetch_add(share.round() as u64, Ordering::Relaxed);
                }
            }
        };
        for (stored, library) in reads.filled().zip(libraries) {
            self.place(&Pass::new(stored, library, &(0..=u64::MAX)), begin, visit, |_| Ok(()))?;
        }
        // One fragment more for each contig, so that junk that no read covers still costs something.
        let extra = reads.bases() as f64 / reads.fragments() as f64;
        let coverage = |(contig, parts): (usize, AtomicU64)| {
            (parts.into_inner() as f64 / PARTS_PER_BASE + extra) / assembly.span(contig).len().max(1) as f64
        };
        Ok(abundances::normalised(parts.into_iter().enumerate().map(coverage).collect(), assembly))
    }

    /// Shows each fragment, with its key and places, to `visit`. Each chunk gets a state from `begin`
    /// and hands it to `end`.
    fn place<S>(
        &mut self,
        pass: &Pass<'_>,
        begin: impl Fn() -> S + Sync,
        visit: impl Fn(&mut S, u64, &[Placed]) + Sync,
        end: impl Fn(S) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
        let Candidate { assembly, reads, .. } = self.candidate;
        let table = match &mut self.table {
            Some(table) => &*table,
            none => none.insert(SeedTable::new(assembly, reads.options.seed_len)?),
        };
        let aligned = reads.options.model == Model::Alignments;
        let needs_mapper = aligned && !pass.stored.aligned && !assembly.all_bases().is_empty();
        let mapper = needs_mapper.then(|| self.candidate.required_mapper()).transpose()?;
        let sequencer = Sequencer::new(pass.error_rate);
        let floor = Floor::new(self.genome_size, reads.fragments(), &sequencer);
        let ln_starts = (2.0 * assembly.all_bases().len() as f64).ln();
        pass.stored.for_each_chunk(pass.keys, |chunk| {
            if let Some(mapper) = mapper {
                mapper.map(&chunk.reads, pass.inserts.as_ref(), &mut chunk.mappings);
            }
            let (mut state, mut search) = (begin(), SeededSearch::new(table, sequencer, &chunk.reads));
            let mut placed = <[Placed; 2]>::default();
            for (fragment, &key) in chunk.reads.fragments().zip(&chunk.keys) {
                let mates = std::iter::once(fragment.first).chain(fragment.second).zip(fragment.index..);
                for ((read, index), placed) in mates.zip(&mut placed) {
                    (placed.len, placed.ln_floor) = (read.bases.len(), floor.ln_probability(read.bases));
                    if aligned {
                        place_aligned(
                            table,
                            &sequencer,
                            (read, chunk.mappings.of_read(index)),
                            &mut placed.places,
                        )?;
                    } else {
                        search.place(index, placed.ln_floor + ln_starts, &mut placed.places);
                    }
                }
                visit(&mut state, key, &placed[..1 + usize::from(fragment.second.is_some())]);
            }
            end(state)
        })
    }
}

impl Fit {
    fn merge(&mut self, other: Self) {
        self.reads += other.reads;
        self.unaligned_reads += other.unaligned_reads;
        self.broken_pairs += other.broken_pairs;
        self.range = self.range.max(other.range);
    }
}
