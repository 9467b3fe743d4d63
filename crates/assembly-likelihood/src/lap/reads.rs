//! The one pass over the input: counts the reads, and files them on disk for the passes that follow.

use std::sync::Mutex;

use rayon::prelude::*;
use seqcore::{Alignment, AlignmentSource, Read, ReadBatch, ReadSource, hash_bytes};

use super::chunk::{self, Chunk};
use super::genome_size::{WordCounts, Words};
use super::places::LONGEST_SHORT_READ;
use super::sample::{self, Keys, LEVELS, PILOT};
use super::{Error, Model, Options, Sampling};
use crate::store::collate::{Collated, Collator};
use crate::store::spool::{Spool, lock};

/// The reads that assemblies are held to. They are read once, and kept in a temporary file.
///
/// It works on the current `rayon` pool.
pub struct Reads {
    pub(super) options: Options,
    pub(super) libraries: Vec<StoredLibrary>,
    words: Mutex<WordCounts>,
}

pub(super) struct StoredLibrary {
    pub(super) name: String,
    /// Whether its reads came with their alignments.
    pub(super) aligned: bool,
    tally: Mutex<Tally>,
    spool: Spool,
}

/// What a library holds, whether or not it is all kept.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Tally {
    pub(super) fragments: u64,
    pub(super) pairs: u64,
    bases: u64,
    longest: usize,
}

/// One thread's share of a library.
struct Intake<'a> {
    options: &'a Options,
    highest_key: u64,
    levels: [Vec<u8>; LEVELS],
    words: Words,
    tally: Tally,
}

impl Intake<'_> {
    fn add(&mut self, reads: &[(Read<'_>, &[Alignment])]) {
        if reads.iter().all(|(read, _)| read.bases.is_empty()) {
            return;
        }
        // Names alone are not always unique, or even there.
        let mut key = hash_bytes(self.options.seed, reads[0].0.name);
        for (read, _) in reads {
            key = hash_bytes(key, &read.bases[..read.bases.len().min(32)]);
            self.words.add(read.bases);
            self.tally.bases += read.bases.len() as u64;
            self.tally.longest = self.tally.longest.max(read.bases.len());
        }
        self.tally.fragments += 1;
        self.tally.pairs += u64::from(reads.len() == 2);
        if key <= self.highest_key {
            chunk::encode(&mut self.levels[sample::level(key)], key, reads, self.options.keep_qualities);
        }
    }
}

impl Reads {
    /// Starts with no reads. The options hold for every score from these reads.
    pub fn new(options: &Options) -> Result<Self, Error> {
        options.validate()?;
        Ok(Self { options: options.clone(), libraries: Vec::new(), words: Mutex::default() })
    }

    /// Adds reads to the library of that name. `progress` gets each batch's number of reads.
    pub fn add(
        &mut self,
        library: &str,
        mut source: ReadSource,
        progress: &(dyn Fn(u64) + Sync),
    ) -> Result<(), Error> {
        let library = self.library_index(library, false);
        // Batches stop at the first fault, so that the error is the same for any number of threads.
        let mut failed = false;
        let batches = std::iter::from_fn(|| {
            let mut batch = ReadBatch::default();
            let more = if failed { Ok(false) } else { source.read_batch(&mut batch) };
            failed = more.is_err();
            more.map(|more| more.then_some(batch)).transpose()
        });
        batches.par_bridge().try_for_each(|batch| {
            let batch = batch?;
            progress(batch.len() as u64);
            self.take_batch(library, &batch)
        })?;
        self.refuse_long_reads(library)
    }

    /// Adds reads in memory to the library of that name.
    pub fn add_batch(&mut self, library: &str, batch: &ReadBatch) -> Result<(), Error> {
        let library = self.library_index(library, false);
        self.take_batch(library, batch)?;
        self.refuse_long_reads(library)
    }

    /// Adds an alignment file, in any order, as [`Evidence::add_alignments`](crate::Evidence::add_alignments)
    /// does. Under [`Model::Alignments`], these reads then serve only the assembly they were aligned to.
    pub fn add_alignments(
        &mut self,
        prefix: &str,
        alignments: AlignmentSource,
        progress: &(dyn Fn(u64) + Sync),
    ) -> Result<(), Error> {
        let index = |own: &String| self.library_index(format!("{prefix} {own}").trim(), true);
        let libraries: Vec<usize> = alignments.libraries().iter().map(index).collect();
        Collator::of(alignments, progress)?.drain(
            &|| libraries.iter().map(|&library| self.intake(library)).collect::<Vec<_>>(),
            &|intakes, collated| {
                if let Collated::Fragment(own, reads) = collated {
                    let reads: Vec<_> =
                        reads.iter().map(|read| (read.read(), &read.alignments[..])).collect();
                    intakes[own].add(&reads);
                }
                Ok(())
            },
            &|intakes| {
                libraries.iter().zip(intakes).try_for_each(|(&library, intake)| self.absorb(library, &intake))
            },
        )?;
        libraries.into_iter().try_for_each(|library| self.refuse_long_reads(library))
    }

    /// The number of single reads and pairs.
    pub(super) fn fragments(&self) -> u64 {
        self.libraries.iter().map(|library| library.tally().fragments).sum()
    }

    pub(super) fn bases(&self) -> u64 {
        self.libraries.iter().map(|library| library.tally().bases).sum()
    }

    /// The genome is taken to be no longer than all its reads.
    pub(super) fn genome_size(&self) -> u64 {
        let estimate = || lock(&self.words).genome_size().map_or(u64::MAX, |size| size as u64);
        self.options.genome_size.unwrap_or_else(|| estimate().min(self.bases()).max(1))
    }

    /// The libraries that have reads.
    pub(super) fn filled(&self) -> impl Iterator<Item = &StoredLibrary> {
        self.libraries.iter().filter(|library| library.tally().fragments > 0)
    }

    fn library_index(&mut self, name: &str, aligned: bool) -> usize {
        let known = self.libraries.iter().position(|known| known.name == name && known.aligned == aligned);
        known.unwrap_or_else(|| {
            let (tally, spool) = (Mutex::default(), Spool::new(LEVELS));
            self.libraries.push(StoredLibrary { name: name.into(), aligned, tally, spool });
            self.libraries.len() - 1
        })
    }

    fn take_batch(&self, library: usize, batch: &ReadBatch) -> Result<(), Error> {
        let mut intake = self.intake(library);
        for fragment in batch.fragments() {
            match fragment.second {
                Some(second) => intake.add(&[(fragment.first, &[]), (second, &[])]),
                None => intake.add(&[(fragment.first, &[])]),
            }
        }
        Ok(self.absorb(library, &intake)?)
    }

    fn intake(&self, library: usize) -> Intake<'_> {
        let options = &self.options;
        // The bound of a sample only falls as reads are added, so what is above it now is never needed.
        let highest_key = match options.sampling {
            Sampling::Fixed(wanted) if !options.metagenome && !options.keep_qualities => {
                sample::bound(wanted.max(PILOT), self.libraries[library].tally().fragments)
            }
            _ => u64::MAX,
        };
        Intake {
            options,
            highest_key,
            levels: Default::default(),
            words: Words::new(),
            tally: Tally::default(),
        }
    }

    fn absorb(&self, library: usize, intake: &Intake<'_>) -> Result<(), crate::Error> {
        let library = &self.libraries[library];
        for (level, records) in intake.levels.iter().enumerate().filter(|(_, records)| !records.is_empty()) {
            library.spool.append(level, records)?;
        }
        lock(&self.words).add(&intake.words);
        let mut tally = lock(&library.tally);
        tally.fragments += intake.tally.fragments;
        tally.pairs += intake.tally.pairs;
        tally.bases += intake.tally.bases;
        tally.longest = tally.longest.max(intake.tally.longest);
        Ok(())
    }

    fn refuse_long_reads(&self, library: usize) -> Result<(), Error> {
        let library = &self.libraries[library];
        let len = library.tally().longest;
        if len > LONGEST_SHORT_READ && !(library.aligned && self.options.model == Model::Alignments) {
            return Err(Error::LongRead { library: library.name.clone(), len });
        }
        Ok(())
    }
}

impl StoredLibrary {
    pub(super) fn tally(&self) -> Tally {
        *lock(&self.tally)
    }

    /// Shows the fragments with these keys to `visit`, in parallel and in any order.
    pub(super) fn for_each_chunk(
        &self,
        keys: &Keys,
        visit: impl Fn(&mut Chunk) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
        let levels = sample::level(*keys.end())..=sample::level(*keys.start());
        let chunks: Vec<(usize, usize)> = levels
            .flat_map(|level| (0..self.spool.chunk_count(level)).map(move |chunk| (level, chunk)))
            .collect();
        let scratch = || (Vec::new(), Chunk::default());
        chunks.into_par_iter().try_for_each_init(scratch, |(bytes, chunk), (level, index)| {
            bytes.clear();
            self.spool.read_chunk(level, index, bytes)?;
            chunk.decode(bytes, keys);
            if chunk.keys.is_empty() { Ok(()) } else { visit(chunk) }
        })
    }
}
