//! Takes the alignments of chunks back to the whole genomes.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use seqcore::{Shard, hash_bytes};

use super::retrace::retrace;
use super::splice::Splicer;
use super::{PADDING, Piece};
use crate::maf::{Block, Row, is_gap};
use crate::{Aligner, Alignment, Error, Found, Maf, Sequence};

/// An alignment in the positions of its two records, on the strand of the query that it uses.
struct Lifted {
    alignment: Alignment,
    target_record: usize,
    /// Where the query's piece ends, from which positions on the reverse strand count for now.
    query_end: usize,
    /// Of the letters that it covers in both.
    digest: u64,
    file: Arc<str>,
}

/// The alignments of every pair of [`Chunks`](crate::Chunks), without their letters.
#[derive(Default)]
pub struct ShardAlignments {
    /// By the query's record, and whether it is reversed.
    by_strand: HashMap<(usize, bool), Vec<Lifted>>,
    records_done: usize,
    /// The chunks of the target and of the query, of the files that name them.
    pairs: BTreeSet<[Shard; 2]>,
}

const END: &str = "# end of chunks";

fn digest([target, query]: [&[u8]; 2]) -> u64 {
    hash_bytes(hash_bytes(0, target), query)
}

/// The piece that a row is of, and whether the row reaches its core.
fn piece_of(row: &Row) -> Option<(Piece, bool)> {
    let piece = Piece::named(&row.name).filter(|piece| piece.span.len() == row.size)?;
    let start = piece.span.start + if row.is_reversed { row.size - row.start - row.len() } else { row.start };
    let is_in_core = start < piece.core.end && piece.core.start < start + row.len();
    Some((piece, is_in_core))
}

fn other_genomes(file: &str) -> Error {
    Error::invalid(
        file,
        "its alignments are not of chunks of these genomes; give the target and the query that were split",
    )
}

impl ShardAlignments {
    /// The line with which the MAF file of a pair of chunks must end. If it names them, a set that lacks a pair is refused.
    pub fn last_line(chunks: Option<[Shard; 2]>) -> String {
        chunks.map_or(END.into(), |[target, query]| format!("{END} {target} {query}"))
    }

    /// Adds the MAF file of one pair of chunks.
    pub fn add(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let (file, mut maf, mut end) =
            (Arc::<str>::from(path.as_ref().display().to_string()), Maf::default(), None);
        seqcore::for_each_line(path, |line| {
            end = line
                .strip_prefix(END)
                .map(|names| names.split(' ').filter_map(Shard::of_file).collect::<Vec<_>>());
            self.pairs.extend(end.as_deref().and_then(|chunks| <[Shard; 2]>::try_from(chunks).ok()));
            maf.add_line(line)
        })?;
        if end.is_none() {
            return Err(Error::invalid(
                file,
                "it is cut short, or was not made with --shard; align its chunks again",
            ));
        }
        let mut blocks =
            maf.blocks.iter().filter(|block| !block.rows.iter().any(|row| row.name.starts_with(PADDING)));
        blocks.try_for_each(|block| self.add_block(block, &file).ok_or_else(|| other_genomes(&file)))
    }

    fn require_all_pairs(&self) -> Result<(), Error> {
        let queries: BTreeSet<Shard> = self.pairs.iter().map(|&[_, query]| query).collect();
        let targets_of =
            |query: Shard| self.pairs.iter().filter(move |pair| pair[1] == query).map(|pair| pair[0]);
        let missing =
            queries.iter().find_map(|&query| Some([Shard::first_missing(targets_of(query))?, query]));
        let missing = missing.or_else(|| Some([self.pairs.first()?[0], Shard::first_missing(queries)?]));
        missing.map_or(Ok(()), |[target, query]| {
            Err(Error::invalid(
                format!("chunks {target} and {query}"),
                "their alignments are missing; give the file of every pair",
            ))
        })
    }

    fn add_block(&mut self, block: &Block, file: &Arc<str>) -> Option<()> {
        let [target @ Row { is_reversed: false, .. }, query] = &block.rows[..] else { return None };
        let ((ours, in_our_core), (theirs, in_their_core)) = (piece_of(target)?, piece_of(query)?);
        let mut alignment = Alignment { score: block.score?, segments: target.segments(query) };
        let lengths = [alignment.in_target().len(), alignment.in_query().len()];
        (lengths == [target.len(), query.len()] && lengths[0] > 0).then_some(())?;
        // Another pair of chunks saw more of what lies round an alignment that keeps to an overlap.
        if in_our_core && in_their_core {
            alignment.shift(ours.span.start, if query.is_reversed { 0 } else { theirs.span.start });
            let letters = [target, query]
                .map(|row| row.text.iter().copied().filter(|&own| !is_gap(own)).collect::<Vec<u8>>());
            self.by_strand.entry((theirs.record, query.is_reversed)).or_default().push(Lifted {
                alignment,
                target_record: ours.record,
                query_end: theirs.span.end,
                digest: digest([&letters[0], &letters[1]]),
                file: file.clone(),
            });
        }
        Some(())
    }

    /// What [`Aligner::align`] would find for the next query, in the order in which they were split. Copies are
    /// dropped, alignments that cross a seam are joined and scored again, and then the filters apply.
    pub fn merge_next(&mut self, aligner: &Aligner, query: Sequence) -> Result<Vec<Found>, Error> {
        if self.records_done == 0 {
            self.require_all_pairs()?;
        }
        let records = self.records_done..self.records_done + query.parts.len();
        self.records_done = records.end;
        let was_reversed = query.is_reversed;
        let merge = |query: Arc<Sequence>| {
            let is_reversed = query.is_reversed != was_reversed;
            let mut pieces = Vec::new();
            for (record, part) in records.clone().zip(&query.parts) {
                for lifted in self.by_strand.remove(&(record, is_reversed)).unwrap_or_default() {
                    let file = lifted.file.clone();
                    let placed = place(lifted, [&aligner.target, &query], &part.span, is_reversed);
                    pieces.push(placed.ok_or_else(|| other_genomes(&file))?);
                }
            }
            let splicer =
                Splicer { scores: &aligner.scores, sequences: [&aligner.target.letters, &query.letters] };
            let ends = |own: &Alignment| (own.in_target(), own.in_query());
            let whole: HashSet<_> = pieces.iter().map(ends).collect();
            let mut alignments = splicer.join(pieces);
            alignments
                .par_iter_mut()
                .filter(|own| !whole.contains(&ends(own)))
                .for_each(|own| retrace(aligner, &query, own));
            aligner.options.filters.apply(&mut alignments, &aligner.target, &query);
            Ok(Found::new(query, alignments))
        };
        aligner.strands(query).into_iter().map(merge).collect()
    }

    /// Refuses alignments that belong to none of the queries.
    pub fn finish(self) -> Result<(), Error> {
        let files = self.by_strand.values().flatten().map(|lifted| &lifted.file);
        files.min().map_or(Ok(()), |file| Err(other_genomes(file)))
    }
}

/// `None` unless the sequences have the alignment's letters there.
fn place(
    lifted: Lifted,
    [target, query]: [&Sequence; 2],
    record: &Range<usize>,
    is_reversed: bool,
) -> Option<Alignment> {
    let (mut alignment, ours) = (lifted.alignment, &target.parts.get(lifted.target_record)?.span);
    let skipped = if is_reversed { record.len().checked_sub(lifted.query_end)? } else { 0 };
    alignment.shift(ours.start, record.start + skipped);
    let letters = [
        target.letters[..ours.end].get(alignment.in_target())?,
        query.letters[..record.end].get(alignment.in_query())?,
    ];
    (digest(letters) == lifted.digest).then_some(alignment)
}
