use std::collections::HashMap;
use std::io;
use std::ops::Range;
use std::path::Path;

use crate::fastx::FastxReader;
use crate::input::{Buffered, Input, excerpt};
use crate::{Error, ReadBatch, dna, letters};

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
    /// Reads a FASTA or FASTQ file, which may be `-`, a pipe, or compressed.
    ///
    /// A contig's name is its header up to the first white space. An empty record is an empty contig.
    /// Protein, repeated names and a file without any bases are refused.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read(Input::open(path.as_ref())?)
    }

    /// As [`open`](Self::open), from a stream that errors call `name`.
    pub fn from_reader(name: &str, bytes: impl io::Read + Send + Sync + 'static) -> Result<Self, Error> {
        Self::read(Input { name: name.into(), bytes: Buffered::new(bytes), is_pipe: true })
    }

    fn read(input: Input) -> Result<Self, Error> {
        let mut reader = FastxReader::new(input)?;
        let (mut reference, mut records) = (Self::default(), ReadBatch::default());
        while reader.read_record(&mut records)? {
            let record = records.read(0);
            let place = || format!("{}, line {}", reader.file(), reader.header_line());
            if record.name.is_empty() {
                return Err(Error::invalid(
                    place(),
                    "the header has no name; give every contig its own name",
                ));
            }
            reference.push(&String::from_utf8_lossy(record.name), record.bases).map_err(|cause| {
                Error::invalid(format!("{}, contig '{}'", place(), excerpt(record.name)), cause)
            })?;
            records.clear();
        }
        if reference.bases.is_empty() {
            return Err(Error::invalid(
                reader.file(),
                "it has headers but no bases; check the step that made it",
            ));
        }
        reference.bases.shrink_to_fit();
        Ok(reference)
    }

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
        if letters::all_plain(bases) {
            self.bases.extend_from_slice(bases);
        } else {
            letters::objection(bases).map_or(Ok(()), Err)?;
            self.bases.extend(bases.iter().map(|&letter| dna::normalise(letter).unwrap_or(b'N')));
        }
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
