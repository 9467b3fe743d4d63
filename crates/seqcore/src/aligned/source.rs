use std::fmt;
use std::path::Path;

use super::Record;
use super::bam::{self, Bam};
use super::batch::Batch;
use super::cram::{self, Cram};
use super::header::Header;
use super::sam::Sam;
use crate::input::Input;
use crate::pipeline::run_in_order;
use crate::{Error, Reference};

/// The records of a SAM, BAM or CRAM file, checked against a reference.
///
/// ```
/// use seqcore::{AlignmentSource, Error, Reference};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("aligned.sam");
/// std::fs::write(&path, "r\t16\tplasmid\t2\t60\t3M\t*\t0\t0\tC=T\t*\n")?;
/// let reference = Reference::from_contigs([("plasmid", "ACCTG")])?;
/// AlignmentSource::open(&path, &reference)?.for_each_batch(|records| {
///     for record in records {
///         assert_eq!(record.read.bases, b"AGG");
///         assert_eq!(record.alignment.map(|found| found.start), Some(1));
///     }
///     Ok::<(), Error>(())
/// })?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct AlignmentSource<'r> {
    header: Header<'r>,
    format: Format,
}

enum Format {
    Sam(Sam),
    Bam(Bam),
    Cram(Box<Cram>),
}

impl<'r> AlignmentSource<'r> {
    /// Opens a path, `-` or a pipe, and tells the format from the content. SAM may be compressed, and
    /// may lack its header.
    ///
    /// A header that shows another reference, by a contig's name, length or checksum, is refused.
    pub fn open(path: impl AsRef<Path>, reference: &'r Reference) -> Result<Self, Error> {
        let mut input = Input::open(path.as_ref())?;
        let in_blocks = bam::starts_in_blocks(&mut input);
        if !in_blocks {
            input = input.decompressed()?;
        }
        let start = input.peek(5)?;
        // A version number follows CRAM's magic, and a letter or a tab follows a read called "CRAM".
        let is_cram = matches!(start.strip_prefix(cram::MAGIC), Some([] | [..b'\t']));
        let (format, header) = if in_blocks || start.starts_with(bam::MAGIC) {
            Bam::open(input, in_blocks, reference).map(|(bam, header)| (Format::Bam(bam), header))
        } else if is_cram {
            Cram::open(input, reference).map(|(cram, header)| (Format::Cram(Box::new(cram)), header))
        } else {
            Sam::open(input, reference).map(|(sam, header)| (Format::Sam(sam), header))
        }?;
        Ok(Self { header, format })
    }

    /// The names of the libraries: each distinct `LB`, or the `ID` of a read group that has none.
    /// The last, `default`, is for records with no read group or an undeclared one.
    pub fn libraries(&self) -> &[String] {
        &self.header.libraries
    }

    /// Calls `visit` with batches of records, in parallel on the current rayon pool and in any order.
    /// The error returned is the first in the file.
    pub fn for_each_batch<E: From<Error> + Send>(
        self,
        visit: impl Fn(&mut dyn Iterator<Item = Record<'_>>) -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        let job = |(batch, for_sam, for_bam, for_cram): &mut (Batch, _, _, _)| {
            batch.clear();
            let (number, decoded) = match &self.format {
                Format::Sam(sam) => sam.decode_next(for_sam, &self.header, batch),
                Format::Bam(bam) => bam.decode_next(for_bam, &self.header, batch),
                Format::Cram(cram) => cram.decode_next(for_cram, &self.header, batch),
            }?;
            Some((number, decoded.map_err(E::from).and_then(|()| visit(&mut batch.drain()))))
        };
        run_in_order(job, Ok)
    }
}

impl fmt::Debug for AlignmentSource<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AlignmentSource").field("libraries", &self.libraries()).finish_non_exhaustive()
    }
}
