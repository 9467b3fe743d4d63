use super::ReadSource;
use super::chunk::Chunk;
use super::learn::{learn_from_lead, learn_inserts};
use crate::pipeline::run_in_order;
use crate::{Error, InsertModel, Mapper, Mappings, ReadBatch};

#[derive(Default)]
struct Scratch {
    chunk: Chunk,
    batch: ReadBatch,
    mappings: Mappings,
}

/// Maps every read of `source` on the current rayon pool, in bounded memory.
///
/// `digest` gets each batch with its alignments, on many threads at once, and `sink` gets what it
/// returns, in input order. Insert sizes are first learnt from the leading pairs; if hardly any of
/// those map, mates are mapped as single reads. Reads over [`Mapper::longest_read`] are refused.
/// The batches, and the error if there is one, are the same for any number of threads.
pub fn map_reads<T: Send, E: From<Error> + Send>(
    mapper: &dyn Mapper,
    mut source: ReadSource,
    digest: impl Fn(&ReadBatch, &Mappings) -> Result<T, E> + Sync,
    mut sink: impl FnMut(T) -> Result<(), E> + Send,
) -> Result<(), E> {
    let map = |source: &ReadSource, inserts: Option<&InsertModel>, scratch: &mut Scratch| {
        let Scratch { chunk, batch, mappings } = scratch;
        chunk.finish(&source.files, mapper.longest_read(), batch)?;
        mapper.map(batch, inserts, mappings);
        digest(batch, mappings)
    };
    // Single reads need no model, and any number of them may come before the first pair.
    source.cutter.put_back(Vec::new());
    run_in_order(
        |scratch: &mut Scratch| {
            Some((source.cutter.cut_unpaired(&mut scratch.chunk)?, map(&source, None, scratch)))
        },
        &mut sink,
    )?;
    let inserts = match source.lead.take() {
        Some(lead) => learn_from_lead(mapper, *lead, source.cutter.has_pairs_ahead())?,
        None => learn_inserts(mapper, &mut source),
    };
    source.cutter.put_back(Vec::new());
    run_in_order(
        |scratch: &mut Scratch| {
            Some((source.cutter.cut(&mut scratch.chunk)?, map(&source, inserts.as_ref(), scratch)))
        },
        sink,
    )
}
