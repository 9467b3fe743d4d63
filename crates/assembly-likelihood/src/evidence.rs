//! The first pass: takes in reads and alignments, and learns the libraries.

use std::sync::{Mutex, OnceLock};

use seqcore::{
    Alignment, AlignmentSource, Mapper, Mappings, Read, ReadBatch, ReadSource, Reference, hash_bytes,
};

use crate::ale::choose::{Chooser, ReadScores};
use crate::ale::library::Library;
use crate::ale::matches::{Agreement, Matcher, QualityTable, touch};
use crate::ale::totals::Totals;
use crate::gatherer::{Gatherer, Tallies};
use crate::long::profile::Profile;
use crate::long::store::LongReads;
use crate::repair::bank::{Bank, Teller};
use crate::shard::{Added, require_all_shards};
use crate::store::collate::{Aligned, Collated, Collator};
use crate::store::placed::Placed;
use crate::store::spool::{Spool, lock};
use crate::{Assessment, Error, Options, Score, long};

/// Even the noisiest reads differ from their reference at a smaller share of their bases than this.
const MOST_EDITS: f64 = 0.35;
const FEWEST_TO_JUDGE: u64 = 1000;

/// What reads show about one assembly. Add any number of libraries, then [`assess`](Self::assess).
///
/// It works on the current `rayon` pool, and keeps alignments in a temporary file.
pub struct Evidence<'a> {
    pub(crate) assembly: &'a Reference,
    pub(crate) options: Options,
    qualities: QualityTable,
    pub(crate) observations: Spool,
    pub(crate) long_reads: LongReads,
    pub(crate) bank: Option<Bank>,
    names: Vec<String>,
    /// For each library, whether its single reads are long. The first to come decide.
    is_long: Vec<Option<bool>>,
    tallies: Mutex<Tallies>,
    /// Of the assembly, by which shards show that they belong to it.
    pub(crate) digest: OnceLock<u64>,
    pub(crate) shards: Vec<Added>,
}

impl<'a> Evidence<'a> {
    /// Starts with no reads.
    pub fn new(assembly: &'a Reference, options: &Options) -> Result<Self, Error> {
        options.validate()?;
        if assembly.all_bases().is_empty() {
            return Err(Error::EmptyAssembly);
        }
        Ok(Self {
            assembly,
            options: options.clone(),
            qualities: QualityTable::new(options.min_quality),
            observations: Spool::new(1),
            bank: options.keep_reads.then(|| Bank::new(assembly.all_bases().len())),
            names: Vec::new(),
            is_long: Vec::new(),
            long_reads: LongReads::new(assembly.all_bases().len()),
            tallies: Mutex::default(),
            digest: OnceLock::new(),
            shards: Vec::new(),
        })
    }

    /// Maps short reads and adds them to the library of that name. `progress` gets each batch's number of reads.
    pub fn add_reads(
        &mut self,
        library: &str,
        reads: ReadSource,
        mapper: &dyn Mapper,
        progress: &(dyn Fn(u64) + Sync),
    ) -> Result<(), Error> {
        let library = self.library_index(library);
        let gather = |batch: &ReadBatch, mappings: &Mappings| {
            progress(batch.len() as u64);
            self.gather_batch(library, batch, mappings)
        };
        seqcore::map_reads(mapper, reads, gather, |()| Ok(()))
    }

    /// Adds reads that are already mapped to the library of that name.
    pub fn add_mapped(&mut self, library: &str, reads: &ReadBatch, mappings: &Mappings) -> Result<(), Error> {
        let (library, mut profile) = (self.library_index(library), Profile::default());
        for single in reads.fragments().filter(|fragment| fragment.second.is_none()) {
            profile.merge(Profile::of(single.first, mappings.of_read(single.index).first()));
        }
        self.classify(&[library], &[profile]);
        self.gather_batch(library, reads, mappings)
    }

    /// Adds an alignment file, in any order. Each of its libraries is named `prefix` followed by its own
    /// name. Duplicates and reads that failed the sequencer's checks are left out, and so are the
    /// supplementary records of short reads.
    pub fn add_alignments(
        &mut self,
        prefix: &str,
        alignments: AlignmentSource,
        progress: &(dyn Fn(u64) + Sync),
    ) -> Result<(), Error> {
        let libraries = self.library_indices(prefix, &alignments);
        let collator = Collator::of(alignments, progress)?;
        self.classify(&libraries, &collator.profiles());
        let visit = |gatherer: &mut Gatherer<'_>, collated: Collated<'_>| match collated {
            Collated::Fragment(library, [read]) if self.is_long(libraries[library]) => {
                self.add_long_aligned(libraries[library], read)
            }
            Collated::Fragment(library, reads) => {
                gatherer.add(libraries[library], reads.iter().map(|read| (read.read(), &read.alignments[..])))
            }
            Collated::Excluded(reads) => {
                gatherer.tallies.excluded_reads += reads as u64;
                Ok(())
            }
        };
        lock(&self.tallies).agreement = Agreement::default();
        collator.drain(&|| self.gatherer(), &visit, &|gatherer| self.absorb(gatherer))?;
        self.check_agreement()
    }

    /// Notes which of some libraries have long reads.
    pub(crate) fn classify(&mut self, libraries: &[usize], profiles: &[Profile]) {
        for (&library, profile) in libraries.iter().zip(profiles) {
            self.is_long[library] = self.is_long[library].or(profile.is_long());
        }
    }

    pub(crate) fn is_long(&self, library: usize) -> bool {
        self.is_long[library] == Some(true)
    }

    pub(crate) fn add_long_aligned(&self, library: usize, read: &Aligned<'_>) -> Result<(), Error> {
        self.add_long(library, read.read(), read.alignments.iter().take(1).chain(&read.other_parts))
    }

    fn add_long<'r>(
        &self,
        library: usize,
        read: Read<'_>,
        parts: impl Iterator<Item = &'r Alignment>,
    ) -> Result<(), Error> {
        let key = hash_bytes(hash_bytes(self.options.seed, read.name), read.bases);
        let counts = self.long_reads.add(self.assembly, library, key, read, parts)?;
        let agreement = &mut lock(&self.tallies).agreement;
        agreement.aligned += counts.matched + counts.errors();
        agreement.edits += counts.errors();
        Ok(())
    }

    /// Refuses alignments that were made against other bases.
    pub(crate) fn check_agreement(&self) -> Result<(), Error> {
        let Agreement { aligned, edits } = lock(&self.tallies).agreement;
        let share = edits as f64 / aligned.max(1) as f64;
        if aligned >= FEWEST_TO_JUDGE && share > MOST_EDITS {
            Err(Error::OtherReference(100.0 * share))
        } else {
            Ok(())
        }
    }

    /// Places the reads, scores the assembly and calls its errors.
    pub fn assess(self) -> Result<Assessment<'a>, Error> {
        let (libraries, excluded_reads) = (self.fit_libraries()?, lock(&self.tallies).excluded_reads);
        Assessment::new(self, libraries, excluded_reads)
    }

    /// The score that [`assess`](Self::assess) would give, without the work of calling errors.
    pub fn score(self) -> Result<Score, Error> {
        Ok(Totals::new(&self, &self.fit_libraries()?)?.score)
    }

    /// The libraries of short reads by their index, and after them those of long reads.
    pub(crate) fn fit_libraries(&self) -> Result<Vec<Library>, Error> {
        require_all_shards(&self.shards, &self.names)?;
        let mut tallies = lock(&self.tallies);
        let fit = |(index, name)| Library::fit(name, tallies.library(index));
        let mut libraries: Vec<Library> = self.names.iter().cloned().enumerate().map(fit).collect();
        let long =
            self.long_reads.tallies().into_iter().zip(&self.names).filter(|(tally, _)| tally.reads > 0);
        libraries.extend(long.map(|(tally, name)| tally.library(name)));
        if libraries.iter().all(|library| library.reads == 0) { Err(Error::NoReads) } else { Ok(libraries) }
    }

    /// Gives every read its place, shows it to `file`, and returns the sums of the reads' scores.
    pub(crate) fn place_all(
        &self,
        libraries: &[Library],
        file: &(impl Fn(&Placed<'_>, &mut Vec<u8>) -> Result<(), Error> + Sync),
    ) -> Result<ReadScores, Error> {
        let long = long::score::place_all(&self.long_reads, self.options.min_log_likelihood, file)?;
        Ok(long + self.chooser(libraries).place_all(&self.observations, file)?)
    }

    pub(crate) fn chooser<'l>(&self, libraries: &'l [Library]) -> Chooser<'l> {
        Chooser {
            libraries,
            floor: self.options.min_log_likelihood,
            assembly_len: self.assembly.all_bases().len(),
        }
    }

    /// Our index for each library of a file.
    pub(crate) fn library_indices(&mut self, prefix: &str, alignments: &AlignmentSource) -> Vec<usize> {
        let name = |own: &String| format!("{prefix} {own}").trim().to_owned();
        alignments.libraries().iter().map(|own| self.library_index(&name(own))).collect()
    }

    pub(crate) fn library_index(&mut self, name: &str) -> usize {
        self.names.iter().position(|known| known == name).unwrap_or_else(|| {
            self.names.push(name.to_owned());
            self.is_long.push(None);
            self.names.len() - 1
        })
    }

    fn gather_batch(&self, library: usize, batch: &ReadBatch, mappings: &Mappings) -> Result<(), Error> {
        let mut gatherer = self.gatherer();
        touch(self.assembly, (0..batch.len()).filter_map(|read| mappings.of_read(read).first()));
        for fragment in batch.fragments() {
            if fragment.second.is_none() && self.is_long(library) {
                let parts = mappings
                    .of_read(fragment.index)
                    .iter()
                    .filter(|part| part.role != seqcore::Role::Secondary);
                self.add_long(library, fragment.first, parts)?;
                continue;
            }
            let reads = std::iter::once(fragment.first).chain(fragment.second).zip(fragment.index..);
            gatherer.add(library, reads.map(|(read, index)| (read, mappings.of_read(index))))?;
        }
        self.absorb(gatherer)
    }

    pub(crate) fn gatherer(&self) -> Gatherer<'_> {
        let teller = self.bank.as_ref().map(|bank| Teller::new(bank, self.assembly));
        Gatherer::new(self.options.seed, Matcher::new(self.assembly, &self.qualities), teller)
    }

    pub(crate) fn absorb(&self, gatherer: Gatherer<'_>) -> Result<(), Error> {
        self.observations.append(0, &gatherer.encoded)?;
        let mut tallies = lock(&self.tallies);
        tallies.excluded_reads += gatherer.tallies.excluded_reads;
        tallies.agreement.aligned += gatherer.matcher.agreement.aligned;
        tallies.agreement.edits += gatherer.matcher.agreement.edits;
        for (index, tally) in gatherer.tallies.libraries.iter().enumerate() {
            tallies.library(index).merge(tally);
        }
        Ok(())
    }
}
