//! Scores each short read at each of its places, and counts it in its library.

use seqcore::{Alignment, Read, hash_bytes};

use crate::Error;
use crate::ale::library::{Layout, LibraryTally};
use crate::ale::matches::{Agreement, Matcher};
use crate::repair::bank::Teller;
use crate::store::observation::Observation;

/// A read with a lower mapping quality may well belong to another copy of a repeat.
pub(crate) const SURE_MAPQ: u8 = 10;

#[derive(Default)]
pub(crate) struct Tallies {
    pub(crate) libraries: Vec<LibraryTally>,
    pub(crate) excluded_reads: u64,
    pub(crate) agreement: Agreement,
}

impl Tallies {
    pub(crate) fn library(&mut self, index: usize) -> &mut LibraryTally {
        if self.libraries.len() <= index {
            self.libraries.resize_with(index + 1, LibraryTally::default);
        }
        &mut self.libraries[index]
    }
}

/// One thread's share of the first pass.
pub(crate) struct Gatherer<'a> {
    seed: u64,
    pub(crate) matcher: Matcher<'a>,
    pub(crate) observation: Observation,
    pub(crate) encoded: Vec<u8>,
    pub(crate) teller: Option<Teller<'a>>,
    pub(crate) tallies: Tallies,
}

impl<'a> Gatherer<'a> {
    pub(crate) fn new(seed: u64, matcher: Matcher<'a>, teller: Option<Teller<'a>>) -> Self {
        let (observation, encoded, tallies) = Default::default();
        Self { seed, matcher, observation, encoded, teller, tallies }
    }

    pub(crate) fn add<'r>(
        &mut self,
        library: usize,
        reads: impl Iterator<Item = (Read<'r>, &'r [Alignment])>,
    ) -> Result<(), Error> {
        let lengths = self.observe(library, reads)?;
        self.keep(lengths)
    }

    /// Sets the observation, with each read's places in the order given. Returns the reads' lengths.
    pub(crate) fn observe<'r>(
        &mut self,
        library: usize,
        reads: impl Iterator<Item = (Read<'r>, &'r [Alignment])>,
    ) -> Result<[usize; 2], Error> {
        let (observation, mut lengths) = (&mut self.observation, [0; 2]);
        observation.reset(library, self.seed, false);
        for (mate, (read, alignments)) in reads.enumerate() {
            // Names alone are not always unique, or even there.
            let identity = if mate == 0 { hash_bytes(self.seed, read.name) } else { observation.key };
            observation.key = hash_bytes(identity, &read.bases[..read.bases.len().min(32)]);
            observation.paired = mate == 1;
            observation.unsure[mate] = alignments.first().is_some_and(|primary| primary.mapq < SURE_MAPQ);
            self.matcher.observe(read, alignments, mate, observation)?;
            self.teller.iter_mut().for_each(|teller| teller.push(read, alignments));
            lengths[mate] = read.bases.len();
        }
        Ok(lengths)
    }

    /// Counts the observation in its library, and stores it.
    pub(crate) fn keep(&mut self, lengths: [usize; 2]) -> Result<(), Error> {
        let observation = &mut self.observation;
        let tally = self.tallies.library(observation.library);
        tally.reads += 1 + u64::from(observation.paired);
        for (_, len) in observation.candidates.iter().zip(lengths).filter(|(places, _)| !places.is_empty()) {
            tally.placed_reads += 1;
            tally.placed_bases += len as u64;
        }
        let [firsts, seconds] = &observation.candidates;
        if let Some(layout) = Layout::of(firsts.first(), seconds.first()).filter(|_| observation.paired) {
            tally.add_pair(layout);
        }
        observation.sort();
        observation.encode(&mut self.encoded);
        self.teller.as_mut().map_or(Ok(()), |teller| teller.file(observation.key, observation.library))
    }
}
