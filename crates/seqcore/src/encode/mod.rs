//! Turns a mapper's results into SAM or BAM, a batch at a time.

mod bam;
pub(crate) mod bgzf;
mod differences;
mod header;
mod options;
mod read_group;
mod record;
mod records;
mod sam;

use std::fmt;

pub use bgzf::bgzip;
pub use options::{AlignmentFormat, EncoderOptions};
pub use read_group::ReadGroup;

use crate::{Contigs, Error, Mappings, ReadBatch};

/// Room for a record's fixed fields and tags, so that a batch's buffer seldom grows.
const BYTES_PER_RECORD: usize = 160;

/// Encodes SAM or BAM. A file is the [`header`](Self::header), any number of batches, and the
/// [`trailer`](Self::trailer).
///
/// Batches stand alone, so the `digest` of [`map_reads`](crate::map_reads) can encode them on many threads.
///
/// ```
/// use seqcore::{Alignment, AlignmentEncoder, Mappings, Op, Read, ReadBatch, Reference};
///
/// let reference = Reference::from_contigs([("c", "GATTACA")])?;
/// let (mut batch, mut mappings) = (ReadBatch::default(), Mappings::default());
/// batch.push(Read::new(b"r", b"ATCA", &[]), None);
/// mappings.push_read([Alignment::new(0, 1, false, [(Op::Match, 4)].into_iter().collect())]);
///
/// let encoder = AlignmentEncoder::new(&reference, &Default::default())?;
/// let text = encoder.encode(&batch, &mappings)?;
/// assert_eq!(text, b"r\t0\tc\t2\t255\t4M\t*\t0\t0\tATCA\t*\tNM:i:1\tMD:Z:2T1\tAS:i:0\n");
/// # Ok::<(), seqcore::Error>(())
/// ```
pub struct AlignmentEncoder<'a> {
    contigs: &'a dyn Contigs,
    options: EncoderOptions,
    /// Each contig's number in the header, which leaves out the empty ones.
    numbers: Vec<i32>,
    header: Vec<u8>,
}

impl<'a> AlignmentEncoder<'a> {
    /// Refuses contigs whose names or lengths SAM cannot hold.
    pub fn new(contigs: &'a dyn Contigs, options: &EncoderOptions) -> Result<Self, Error> {
        let numbers = header::number_contigs(contigs)?;
        let mut header = header::text(contigs, options).into_bytes();
        if options.format == AlignmentFormat::Bam {
            header = bgzf::compress(&bam::header(&header, contigs)?)?;
        }
        Ok(Self { contigs, options: options.clone(), numbers, header })
    }

    /// What the file starts with.
    pub fn header(&self) -> &[u8] {
        &self.header
    }

    /// The records of a batch, in its order. Supplementary alignments are hard-clipped.
    ///
    /// In a read's name, `_` replaces each byte that SAM forbids. A name of over 254 bytes is refused,
    /// as is an alignment that does not fit its read or its contig.
    pub fn encode(&self, batch: &ReadBatch, mappings: &Mappings) -> Result<Vec<u8>, Error> {
        let room = batch.names.len() + 2 * batch.bases.len() + BYTES_PER_RECORD * batch.len();
        let mut out = Vec::with_capacity(room);
        match self.options.format {
            AlignmentFormat::Sam => {
                records::for_each(self, batch, mappings, |record| {
                    sam::append(&mut out, record, self.contigs)
                })?;
                Ok(out)
            }
            AlignmentFormat::Bam => {
                records::for_each(self, batch, mappings, |record| {
                    bam::append(&mut out, record, &self.numbers)
                })?;
                bgzf::compress(&out)
            }
        }
    }

    /// What the file ends with.
    pub fn trailer(&self) -> &[u8] {
        if self.options.format == AlignmentFormat::Bam { bgzf::END_MARKER } else { &[] }
    }
}

impl fmt::Debug for AlignmentEncoder<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AlignmentEncoder").field("options", &self.options).finish_non_exhaustive()
    }
}
