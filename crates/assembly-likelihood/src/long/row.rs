//! A read aligned to a template, one byte for each column.

use std::ops::Range;

use seqcore::{Alignment, Op, dna};

/// A column is the code of the read's base, with this bit if it faces no base of the template.
pub(crate) const INSERTED: u8 = 8;
/// A column in which the read has no base.
pub(crate) const DELETED: u8 = 16;

/// Which error model applies to a read: its library, and the strand that it lies on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Origin {
    pub(crate) library: usize,
    pub(crate) reverse: bool,
}

/// The codes of a part of a read, on the template's strand.
pub(crate) struct Piece {
    pub(crate) origin: Origin,
    pub(crate) codes: Vec<u8>,
}

pub(crate) struct Row {
    pub(crate) origin: Origin,
    pub(crate) start: usize,
    pub(crate) columns: Vec<u8>,
    /// For each boundary of the template, the first column after the base before it.
    boundaries: Vec<u32>,
}

impl Row {
    pub(crate) fn new(origin: Origin, start: usize, columns: Vec<u8>) -> Self {
        let mut boundaries = Vec::with_capacity(columns.len() + 1);
        boundaries.push(0);
        boundaries
            .extend((1..).zip(&columns).filter(|&(_, column)| column & INSERTED == 0).map(|(at, _)| at));
        Self { origin, start, columns, boundaries }
    }

    pub(crate) fn span(&self) -> Range<usize> {
        self.start..self.start + self.boundaries.len() - 1
    }

    /// The columns of a stretch, if the row holds all of it.
    pub(crate) fn columns_of(&self, span: &Range<usize>) -> Option<&[u8]> {
        let column = |at: usize| Some(*self.boundaries.get(at.checked_sub(self.start)?)? as usize);
        let end = if span.end == self.span().end { self.columns.len() } else { column(span.end)? };
        self.columns.get(column(span.start)?..end)
    }

    pub(crate) fn piece(&self, span: &Range<usize>) -> Option<Piece> {
        let bases = self.columns_of(span)?.iter().filter(|&&column| column != DELETED);
        Some(Piece { origin: self.origin, codes: bases.map(|column| column & !INSERTED).collect() })
    }
}

pub(crate) fn codes(bases: &[u8]) -> Vec<u8> {
    bases.iter().copied().map(dna::code).collect()
}

pub(crate) fn letters(codes: &[u8]) -> Vec<u8> {
    codes.iter().map(|&code| dna::BASES.get(usize::from(code)).copied().unwrap_or(b'N')).collect()
}

/// Each column with the position in the template that it faces, or that it stands before.
pub(crate) fn positioned(columns: &[u8], start: usize) -> impl Iterator<Item = (usize, u8)> {
    columns.iter().scan(start, |at, &column| {
        let position = *at;
        *at += usize::from(column & INSERTED == 0);
        Some((position, column))
    })
}

/// The columns of an alignment, and how many bases are clipped before them. `codes` are on its strand.
pub(crate) fn columns_of(alignment: &Alignment, codes: &[u8]) -> (Vec<u8>, usize) {
    let (mut columns, mut at, mut clipped) = (Vec::new(), 0, 0);
    for (op, len) in alignment.cigar.iter() {
        match op {
            Op::Match => columns.extend(&codes[at..at + len]),
            Op::Insertion => columns.extend(codes[at..at + len].iter().map(|code| code | INSERTED)),
            Op::Deletion | Op::Skip => columns.resize(columns.len() + len, DELETED),
            Op::SoftClip if columns.is_empty() => clipped += len,
            _ => {}
        }
        at += if op.consumes_read() { len } else { 0 };
    }
    (columns, clipped)
}

/// Moves each gap as far left as it goes, so that reads that mean the same show the same.
pub(crate) fn shift_gaps_left(columns: &mut [u8], template: impl Fn(usize) -> u8) {
    let (mut first, mut at) = (0, 0);
    while first < columns.len() {
        let kind = columns[first] & (INSERTED | DELETED);
        if kind == 0 {
            (first, at) = (first + 1, at + 1);
            continue;
        }
        let len = columns[first..].iter().take_while(|&&column| column & kind != 0).count();
        for moved in 1..=first.min(at) {
            let (before, last) = (first - moved, first + len - moved);
            let base = columns[before];
            let same = if kind == DELETED { template(at + len - moved) } else { columns[last] & !INSERTED };
            if base >= dna::AMBIGUOUS || base != template(at - moved) || base != same {
                break;
            }
            columns.swap(before, last);
        }
        (first, at) = (first + len, at + if kind == DELETED { len } else { 0 });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gaps_slide_to_the_start_of_their_run_and_the_read_stays_the_same() {
        let template = b"GAAACTCTG".map(dna::code);
        let (a, c, g, t) = (0, 1, 2, 3);
        let mut columns = vec![g, a, a, DELETED, c, t, c, t, c | INSERTED, t | INSERTED, g];
        shift_gaps_left(&mut columns, |at| template[at]);
        assert_eq!(columns, [g, DELETED, a, a, c | INSERTED, t | INSERTED, c, t, c, t, g]);
        let row = Row::new(Origin { library: 0, reverse: false }, 10, columns);
        assert_eq!(row.span(), 10..19);
        assert_eq!(row.piece(&(11..15)).unwrap().codes, [a, a, c, t, c]);
        assert!(row.piece(&(9..15)).is_none() && row.piece(&(11..20)).is_none());
    }
}
