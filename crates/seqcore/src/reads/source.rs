use std::fmt;
use std::path::Path;

use super::QualityOffset;
use super::chunk::{Chunk, FileFormat};
use super::cutter::Cutter;
use super::quality::Extremes;
use crate::fastx::FastxReader;
use crate::input::Input;
use crate::{Error, ReadBatch};

/// How many chunks may be read ahead to find the quality offset. The first reads of a run are often its worst.
const OFFSET_CHUNKS: usize = 32;

/// The reads of a FASTQ or FASTA file, or of two mate files.
///
/// A path may be `-` or a pipe, and the content may be compressed with gzip, bgzip, bzip2, xz or zstd.
///
/// ```
/// use seqcore::{ReadBatch, ReadSource};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("reads.fq");
/// std::fs::write(&path, "@a/1\nacgt\n+\nII5!\n@a/2\nTT\n+\nII\n")?;
/// let mut source = ReadSource::open(&path)?;
/// let mut batch = ReadBatch::default();
/// assert!(source.read_batch(&mut batch)?);
/// assert_eq!(batch.fragments().count(), 1);
/// assert_eq!(batch.read(0), seqcore::Read::new(b"a", b"ACGT", &[40, 40, 20, 0]));
/// assert!(!source.read_batch(&mut batch)?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct ReadSource {
    pub(super) cutter: Cutter,
    pub(super) files: Vec<FileFormat>,
    pub(super) lead: Option<Box<Self>>,
    scratch: Chunk,
}

impl ReadSource {
    /// Opens single reads, interleaved pairs, or a mix of them.
    ///
    /// Adjacent records are mates if their names are equal but for `/1` and `/2`, or `.1` and `.2`.
    /// Reads that are counted `run.1`, `run.2`, `run.3` are single.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self::new(FastxReader::new(Input::open(path.as_ref())?)?, None, false))
    }

    /// Opens two files that hold the first and second mates in the same order.
    pub fn open_pair(first: impl AsRef<Path>, second: impl AsRef<Path>) -> Result<Self, Error> {
        let (first, second) = (first.as_ref(), second.as_ref());
        if first == second || first.canonicalize().is_ok_and(|path| second.canonicalize().ok() == Some(path))
        {
            let cause = "the same file is given for both mates; give an interleaved file once, on its own";
            return Err(Error::invalid(first.display().to_string(), cause));
        }
        // A process that feeds two pipes opens both before it writes to either.
        let (first, second) = (Input::open(first)?, Input::open(second)?);
        let lockstep = first.is_pipe && second.is_pipe;
        Ok(Self::new(FastxReader::new(first)?, Some(FastxReader::new(second)?), lockstep))
    }

    fn new(first: FastxReader, second: Option<FastxReader>, lockstep: bool) -> Self {
        let files = [Some(&first), second.as_ref()].into_iter().flatten();
        let files =
            files.map(|file| FileFormat { name: file.file().into(), offset: QualityOffset::default() });
        let mut source = Self {
            files: files.collect(),
            cutter: Cutter::new(first, second, lockstep),
            lead: None,
            scratch: Chunk::default(),
        };
        source.detect_offsets();
        source
    }

    fn detect_offsets(&mut self) {
        let mut seen = [Extremes::default(); 2];
        let mut chunks = Vec::new();
        while chunks.len() < OFFSET_CHUNKS {
            let mut chunk = Chunk::default();
            if self.cutter.cut(&mut chunk).is_none() {
                break;
            }
            seen = [0, 1].map(|side| seen[side].with(&chunk.records[side].qualities));
            chunks.push(chunk);
            if seen.iter().all(|extremes| extremes.is_conclusive()) {
                break;
            }
        }
        self.files.iter_mut().zip(seen).for_each(|(file, extremes)| file.offset = extremes.offset());
        self.cutter.put_back(chunks);
    }

    /// States the quality offset, which is otherwise told from the leading reads.
    #[must_use]
    pub fn with_quality_offset(mut self, offset: QualityOffset) -> Self {
        self.files.iter_mut().for_each(|file| file.offset = offset);
        self
    }

    /// Makes [`map_reads`](crate::map_reads) learn the insert sizes from the leading pairs of other reads.
    /// A shard is then mapped as it would be within the whole.
    #[must_use]
    pub fn with_inserts_from(self, lead: Self) -> Self {
        Self { lead: Some(Box::new(lead)), ..self }
    }

    /// Replaces the content of `batch` with the next reads; false when none is left.
    pub fn read_batch(&mut self, batch: &mut ReadBatch) -> Result<bool, Error> {
        batch.clear();
        if self.cutter.cut(&mut self.scratch).is_none() {
            return Ok(false);
        }
        self.scratch.finish(&self.files, usize::MAX, batch).inspect_err(|_| batch.clear())?;
        Ok(true)
    }
}

impl fmt::Debug for ReadSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let files: Vec<_> = self.files.iter().map(|file| &file.name).collect();
        f.debug_struct("ReadSource").field("files", &files).finish_non_exhaustive()
    }
}
