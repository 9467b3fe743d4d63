//! Deals reads into shards.

use std::num::NonZeroUsize;

use super::ReadSource;
use super::chunk::Chunk;
use super::learn::{MOST_HELD_BYTES, held_bytes};
use crate::pipeline::run_in_order;
use crate::{Error, Fragment, Mate, ReadBatch, append_fastq, bgzip};

/// The first batches are shared among all shards, so that few reads leave none empty. Later ones go whole,
/// which compresses better.
const SHARED_BATCHES: u64 = 4;

/// A file that [`split_reads`] fills.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Portion {
    /// The shard of this number, from zero.
    Shard(usize),
    /// A copy of the leading reads, for [`ReadSource::with_inserts_from`].
    Lead,
}

struct Packed {
    /// Compressed text, and the number of its fragments.
    slices: Vec<(Vec<u8>, usize)>,
    held_bytes: usize,
    has_pairs: bool,
}

/// Deals reads into shards of interleaved Phred+33 FASTQ, compressed as by bgzip, and returns the number of
/// fragments. `sink` gets each file's bytes in order. They are the same for any number of threads.
///
/// Fewer fragments than shards are refused.
pub fn split_reads<E: From<Error> + Send>(
    mut source: ReadSource,
    shards: NonZeroUsize,
    mut sink: impl FnMut(Portion, &[u8]) -> Result<(), E> + Send,
) -> Result<u64, E> {
    source.cutter.put_back(Vec::new());
    let job = |(chunk, batch): &mut (Chunk, ReadBatch)| {
        let number = source.cutter.cut(chunk)?;
        let slices = if number < SHARED_BATCHES { shards.get() } else { 1 };
        let packed = chunk.finish(&source.files, usize::MAX, batch).and_then(|()| pack(batch, slices));
        Some((number, packed.map_err(E::from)))
    };
    let (mut dealt, mut fragments, mut paired_bytes) = (0, 0, 0);
    run_in_order(job, |packed: Packed| {
        let is_sampled = (packed.has_pairs || paired_bytes > 0) && paired_bytes < MOST_HELD_BYTES;
        let is_lead = is_sampled || dealt == 0;
        paired_bytes += if is_sampled { packed.held_bytes } else { 0 };
        for (bytes, count) in &packed.slices {
            sink(Portion::Shard(dealt % shards), bytes)?;
            if is_lead {
                sink(Portion::Lead, bytes)?;
            }
            (dealt, fragments) = (dealt + 1, fragments + *count as u64);
        }
        Ok(())
    })?;
    if dealt < shards.get() {
        let cause = format!("these reads fill at most {dealt} shards; ask for fewer");
        return Err(Error::invalid(&source.files[0].name, cause).into());
    }
    let end = bgzip(&[])?;
    (0..shards.get()).map(Portion::Shard).chain([Portion::Lead]).try_for_each(|file| sink(file, &end))?;
    Ok(fragments)
}

fn pack(batch: &ReadBatch, slices: usize) -> Result<Packed, Error> {
    let fragments: Vec<Fragment<'_>> = batch.fragments().collect();
    let slice = |fragments: &[Fragment<'_>]| {
        let mut text = Vec::new();
        for fragment in fragments {
            // With `/1`, single reads such as `run.1` and `run.2` cannot be taken for mates.
            append_fastq(&mut text, fragment.first, Mate::First);
            fragment.second.into_iter().for_each(|second| append_fastq(&mut text, second, Mate::Second));
        }
        Ok((bgzip(&text)?, fragments.len()))
    };
    Ok(Packed {
        slices: fragments
            .chunks((fragments.len() / slices).max(1))
            .map(slice)
            .collect::<Result<_, Error>>()?,
        held_bytes: fragments.iter().copied().map(held_bytes).sum(),
        has_pairs: fragments.len() < batch.len(),
    })
}
