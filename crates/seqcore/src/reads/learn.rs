//! Learns a library's insert sizes from its leading pairs.

use rayon::prelude::*;

use super::ReadSource;
use super::chunk::{Chunk, FileFormat};
use crate::{Error, Fragment, InsertModel, InsertTally, Mapper, Mappings, Orientation, ReadBatch};

/// These fix the mean to within a fortieth of the deviation.
const ENOUGH_PAIRS: u64 = 2000;
/// Fewer say too little about the spread.
const FEWEST_PAIRS: u64 = 10;
const CONFIDENT_MAPQ: u8 = 20;
/// How much may be held back when few pairs map.
pub(super) const MOST_HELD_BYTES: usize = 96 << 20;
const BYTES_PER_FRAGMENT: usize = 64;

/// One fragment: roughly what it takes to hold it, and its insert if that can be trusted.
type Observation = (usize, Option<(Orientation, usize)>);

/// Maps the coming pairs without a model, and puts them back.
///
/// The sample ends at a fragment, not at a chunk, so the model is the same however the reads are
/// laid out in files and however many threads look at them.
pub(super) fn learn_inserts(mapper: &dyn Mapper, source: &mut ReadSource) -> Option<InsertModel> {
    let mut held: Vec<Chunk> = Vec::new();
    let mut tally = InsertTally::default();
    let (mut pairs, mut bytes) = (0, 0);
    'sample: loop {
        let seen = held.len();
        // Most libraries need only two or three chunks, so a round grows with the rounds before it.
        for _ in 0..rayon::current_num_threads().min(seen + 2) {
            let mut chunk = Chunk::default();
            held.extend(source.cutter.cut(&mut chunk).map(|_| chunk));
        }
        if held.len() == seen {
            break;
        }
        let round: Vec<_> =
            held[seen..].par_iter().map(|chunk| observe(mapper, &source.files, chunk)).collect();
        for observations in round {
            // The main pass reports a faulty chunk in its turn.
            let Some(observations) = observations else { break 'sample };
            for (size, insert) in observations {
                bytes += size;
                if let Some((orientation, len)) = insert {
                    tally.add(orientation, len);
                    pairs += 1;
                }
                if pairs == ENOUGH_PAIRS || bytes >= MOST_HELD_BYTES {
                    break 'sample;
                }
            }
        }
    }
    source.cutter.put_back(held);
    let orientation = tally.commonest();
    tally.fit(orientation).filter(|_| tally.count(orientation) >= FEWEST_PAIRS)
}

/// As [`learn_inserts`], from reads that no main pass will check.
pub(super) fn learn_from_lead(
    mapper: &dyn Mapper,
    mut lead: ReadSource,
    needs_pairs: bool,
) -> Result<Option<InsertModel>, Error> {
    let (mut chunk, mut batch) = (Chunk::default(), ReadBatch::default());
    while lead.cutter.cut_unpaired(&mut chunk).is_some() {
        chunk.finish(&lead.files, mapper.longest_read(), &mut batch)?;
    }
    let inserts = learn_inserts(mapper, &mut lead);
    let held = lead.cutter.take_held();
    if needs_pairs && !held.iter().any(Chunk::has_pairs) {
        let cause = "it holds no pairs to learn insert sizes from; give the lead.fq.gz of the split, or interleaved pairs";
        return Err(Error::invalid(&lead.files[0].name, cause));
    }
    for mut chunk in held {
        chunk.finish(&lead.files, mapper.longest_read(), &mut batch)?;
    }
    Ok(inserts)
}

/// Roughly what it takes to hold a fragment.
pub(super) fn held_bytes(fragment: Fragment<'_>) -> usize {
    let reads = [Some(fragment.first), fragment.second].into_iter().flatten();
    BYTES_PER_FRAGMENT + reads.map(|read| read.name.len() + 2 * read.bases.len()).sum::<usize>()
}

fn observe(mapper: &dyn Mapper, files: &[FileFormat], chunk: &Chunk) -> Option<Vec<Observation>> {
    let (mut batch, mut mappings) = (ReadBatch::default(), Mappings::default());
    if chunk.has_error() || chunk.decode(files, mapper.longest_read(), &mut batch).is_err() {
        return None;
    }
    if chunk.has_pairs() {
        mapper.map(&batch, None, &mut mappings);
    }
    let confident = |index| mappings.of_read(index).first().filter(|found| found.mapq >= CONFIDENT_MAPQ);
    let observations = batch.fragments().map(|fragment| {
        let mates = fragment.second.and(confident(fragment.index)).zip(confident(fragment.index + 1));
        let insert = mates.filter(|(first, second)| first.contig == second.contig).map(|(first, second)| {
            Orientation::of_pair(
                (first.start..first.end(), first.reverse),
                (second.start..second.end(), second.reverse),
            )
        });
        (held_bytes(fragment), insert)
    });
    Some(observations.collect())
}
