use std::sync::Mutex;

use seqcore::{Mapper, Reference};

use super::{Abundances, Comparison, Error, Reads};
use crate::Evidence;
use crate::store::spool::lock;

/// An assembly, with what it is scored by. It may be empty.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Candidate<'a> {
    /// The assembly.
    pub assembly: &'a Reference,
    /// Its reads. Candidates share them, unless each has its own alignments of the same reads.
    pub reads: &'a Reads,
    /// A mapper to the assembly, for reads that need alignments and came without.
    pub mapper: Option<&'a dyn Mapper>,
    /// The abundances of its contigs.
    pub abundances: Option<&'a Abundances>,
}

impl<'a> Candidate<'a> {
    /// A candidate with no mapper and no abundances.
    pub fn new(assembly: &'a Reference, reads: &'a Reads) -> Self {
        Self { assembly, reads, mapper: None, abundances: None }
    }

    /// Holds the assembly to all the same reads with ALE, mapping them with the inserts that a
    /// comparison learnt. It needs [`Options::keep_qualities`](super::Options::keep_qualities).
    /// `progress` gets each batch's number of fragments.
    pub fn ale(
        &self,
        comparison: &Comparison,
        options: &crate::Options,
        progress: &(dyn Fn(u64) + Sync),
    ) -> Result<crate::Score, Error> {
        if !self.reads.options.keep_qualities {
            return Err(Error::option("ALE needs reads that were kept with their qualities"));
        }
        let evidence = Mutex::new(Evidence::new(self.assembly, options)?);
        for (stored, library) in self.reads.filled().zip(&comparison.libraries) {
            let mapper = if stored.aligned { None } else { Some(self.required_mapper()?) };
            stored.for_each_chunk(&(0..=u64::MAX), |chunk| {
                if let Some(mapper) = mapper {
                    mapper.map(&chunk.reads, library.inserts.as_ref(), &mut chunk.mappings);
                }
                progress(chunk.keys.len() as u64);
                Ok(lock(&evidence).add_mapped(&stored.name, &chunk.reads, &chunk.mappings)?)
            })?;
        }
        Ok(evidence.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner()).score()?)
    }

    pub(super) fn required_mapper(&self) -> Result<&'a dyn Mapper, Error> {
        self.mapper.ok_or(Error::option("reads that came without alignments need a mapper"))
    }
}
