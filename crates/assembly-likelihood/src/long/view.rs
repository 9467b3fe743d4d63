//! Long reads as a picture of the evidence needs them.

use std::ops::Range;

use seqcore::{Reference, dna};

use super::row::{DELETED, INSERTED, letters, positioned};
use super::store::LongReads;
use crate::ale::coverage::Coverage;
use crate::layout::intersect;
use crate::store::placed::TILE_LEN;
use crate::{Difference, Error, Pairing, ReadView};

/// Over a longer stretch, the reads' own errors would hide everything else.
const LONGEST_IN_DETAIL: usize = 200;

/// The reads over a stretch, with positions counted from `offset`.
pub(crate) fn over(
    reads: &LongReads,
    assembly: &Reference,
    coverage: &Coverage,
    span: &Range<usize>,
    offset: usize,
) -> Result<Vec<ReadView>, Error> {
    let view = |own: Range<usize>, reverse, clipped, differences| ReadView {
        start: own.start - offset,
        end: own.end - offset,
        reverse,
        clipped,
        pairing: Pairing::Single,
        differences,
    };
    let mut views = Vec::new();
    if span.len() > LONGEST_IN_DETAIL {
        reads.for_each_block(span, |block| {
            if super::samples(coverage, block.lot, span) {
                views.push(view(block.span, block.reverse, block.tails, Vec::new()));
            }
        })?;
        views.sort_unstable_by_key(|view| (view.start, view.end, view.reverse, view.clipped));
        return Ok(views);
    }
    for row in reads.rows(span.start / TILE_LEN, |lot, _| super::samples(coverage, lot, span))? {
        let own = intersect(span, &row.span());
        if let Some(columns) = row.columns_of(&own).filter(|_| !own.is_empty()) {
            let differences = differences(&assembly.all_bases()[offset..], columns, own.start - offset);
            views.push(view(own, row.origin.reverse, [0; 2], differences));
        }
    }
    Ok(views)
}

fn differences(contig: &[u8], columns: &[u8], start: usize) -> Vec<Difference> {
    let columns: Vec<(usize, u8)> = positioned(columns, start).collect();
    let runs = columns.chunk_by(|a, b| a.1 & b.1 & (INSERTED | DELETED) != 0);
    let difference = |run: &[(usize, u8)]| {
        let (start, column) = run[0];
        let codes: Vec<u8> =
            run.iter().filter(|_| column != DELETED).map(|(_, column)| column & !INSERTED).collect();
        let end = start + if column & INSERTED != 0 { 0 } else { run.len() };
        (contig.get(start).is_none_or(|&base| dna::code(base) != column)).then(|| Difference {
            start,
            end,
            bases: letters(&codes),
        })
    };
    runs.filter_map(difference).collect()
}
