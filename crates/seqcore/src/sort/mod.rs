//! Sorts BAM files by position into one, and indexes it. Records are moved as bytes, and never decoded whole.

mod header;
mod index;
mod record;
mod runs;

use std::path::Path;
use std::sync::Mutex;

pub use index::BamIndex;

use self::header::Header;
use self::index::{Indexer, Piece};
use self::runs::{Merge, Run, Sorter};
use crate::Error;
use crate::encode::bgzf::{CONTENT_LEN, END_MARKER, compress_blocks};
use crate::pipeline::{lock, run_in_order};

const PIECE_LEN: usize = 16 * CONTENT_LEN;

/// The settings of [`sort_bam`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SortOptions {
    /// The bytes of records to hold, before they go to a temporary file.
    pub memory: usize,
    /// The compression, from 1 (fastest) to 9.
    pub level: u8,
}

impl Default for SortOptions {
    fn default() -> Self {
        Self { memory: 500_000_000, level: 5 }
    }
}

/// Sorts BAM files of one reference by position, and gives `sink` the bytes of the one that results.
///
/// Files whose headers say that they are sorted are merged as they are read. Records of one position are put in
/// the order of their bytes, so the result does not depend on how they were shared among files or threads.
pub fn sort_bam<E: From<Error> + Send>(
    paths: &[&Path],
    options: &SortOptions,
    mut sink: impl FnMut(&[u8]) -> Result<(), E> + Send,
) -> Result<BamIndex, E> {
    let (mut joint, mut sorted, mut sorter) = (None::<Header>, Vec::new(), Sorter::new(options.memory));
    for path in paths {
        let (header, run) = Run::open(path)?;
        let is_sorted = header.is_sorted();
        match &mut joint {
            Some(joint) => joint.add(&header).map_err(|cause| Error::invalid(run.name(), cause))?,
            None => joint = Some(header),
        }
        if is_sorted { sorted.push(run) } else { sorter.add(run)? }
    }
    let header = joint.ok_or_else(|| Error::invalid("sorting", "no file was given"))?;
    sorted.extend(sorter.finish());

    let start = compress_blocks(&header.sorted_bytes(), options.level, |_| ())?;
    sink(&start)?;
    let mut indexer = Indexer::new(header.lengths(), start.len() as u64)?;
    let merge = Mutex::new((0, Merge::new(sorted)?));
    let job = |content: &mut Vec<u8>| {
        let mut guard = lock(&merge);
        let (number, filled) = (guard.0, guard.1.fill(content, PIECE_LEN));
        guard.0 += 1;
        drop(guard);
        let has_news = filled.is_err() || !content.is_empty();
        has_news.then(|| (number, filled.and_then(|()| Piece::new(content, options.level)).map_err(E::from)))
    };
    run_in_order(job, |piece: Piece| {
        indexer.add(&piece)?;
        sink(&piece.compressed)
    })?;
    sink(END_MARKER)?;
    Ok(indexer.finish()?)
}
