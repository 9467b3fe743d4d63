use std::collections::HashMap;
use std::ops::Range;

use crate::{Error, dna};

/// The contigs of a genome or an assembly, end to end in one buffer.
///
/// Methods that take a contig's index panic if there is no such contig, as a slice does.
#[derive(Clone, Debug, Default)]
pub struct Reference {
    names: Vec<String>,
    indices: HashMap<String, usize>,
    ends: Vec<usize>,
    bases: Vec<u8>,
}

impl Reference {
    /// Collects named sequences. Repeated names and letters that are not DNA are refused.
    pub fn from_contigs<N: AsRef<str>, B: AsRef<[u8]>>(
        contigs: impl IntoIterator<Item = (N, B)>,
    ) -> Result<Self, Error> {
        let mut reference = Self::default();
        for (name, bases) in contigs {
            let name = name.as_ref();
            reference
                .push(name, bases.as_ref())
                .map_err(|cause| Error::invalid(format!("contig '{name}'"), cause))?;
        }
        Ok(reference)
    }

    /// Appends a contig, or says why not.
    pub(crate) fn push(&mut self, name: &str, bases: &[u8]) -> Result<(), String> {
        if self.indices.contains_key(name) {
            return Err("the name is repeated; give every contig its own name".into());
        }
        if let Some(at) = bases.iter().position(|&letter| dna::base_set(letter) == 0) {
            return Err(format!("'{}' at position {} is not DNA", bases[at].escape_ascii(), at + 1));
        }
        self.bases.extend(bases.iter().map(|&letter| dna::normalise(letter).unwrap_or(b'N')));
        self.ends.push(self.bases.len());
        self.indices.insert(name.to_owned(), self.names.len());
        self.names.push(name.to_owned());
        Ok(())
    }

    /// The number of contigs.
    pub fn contig_count(&self) -> usize {
        self.names.len()
    }

    /// A contig's name.
    pub fn name(&self, contig: usize) -> &str {
        &self.names[contig]
    }

    /// The index of the contig with this name.
    pub fn index_of(&self, name: &str) -> Option<usize> {
        self.indices.get(name).copied()
    }

    /// A contig's bases, as upper-case IUPAC letters.
    #[inline]
    pub fn bases(&self, contig: usize) -> &[u8] {
        &self.bases[self.span(contig)]
    }

    /// The bases of all contigs, with nothing between them.
    #[inline]
    pub fn all_bases(&self) -> &[u8] {
        &self.bases
    }

    /// Where a contig lies in [`all_bases`](Self::all_bases).
    #[inline]
    pub fn span(&self, contig: usize) -> Range<usize> {
        contig.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[contig]
    }

    /// The contig that holds a position of [`all_bases`](Self::all_bases).
    /// Past the end, it is [`contig_count`](Self::contig_count).
    #[inline]
    pub fn contig_at(&self, position: usize) -> usize {
        self.ends.partition_point(|&end| end <= position)
    }
}
