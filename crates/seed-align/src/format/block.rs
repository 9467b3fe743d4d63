//! One alignment as the formats see it.

use std::fmt::Write;
use std::ops::Range;

use crate::alignment::Tally;
use crate::sequence::{Part, code};
use crate::{Alignment, Sequence};

/// One side of an alignment.
pub(super) struct Row<'a> {
    pub(super) sequence: &'a Sequence,
    pub(super) part: &'a Part,
    /// In the sequence's letters.
    pub(super) span: Range<usize>,
    /// In the whole record, along the aligned strand.
    pub(super) start: usize,
    pub(super) end: usize,
}

impl<'a> Row<'a> {
    pub(super) fn new(sequence: &'a Sequence, span: Range<usize>) -> Self {
        let part = sequence.part_at(span.start);
        let start = sequence.on_strand(part, span.start);
        Self { sequence, part, start, end: start + span.len(), span }
    }

    pub(super) fn name(&self) -> &str {
        &self.part.name
    }

    pub(super) fn size(&self) -> usize {
        self.part.full_len
    }

    pub(super) fn strand(&self) -> char {
        if self.sequence.is_reversed { '-' } else { '+' }
    }

    /// Along the forward strand.
    pub(super) fn forward(&self) -> Range<usize> {
        if self.sequence.is_reversed {
            self.size() - self.end..self.size() - self.start
        } else {
            self.start..self.end
        }
    }
}

pub(super) struct Block<'a> {
    pub(super) alignment: &'a Alignment,
    /// The target and the query.
    pub(super) rows: [Row<'a>; 2],
    pub(super) score: String,
    /// Whether it comes from gapped extension.
    pub(super) is_gapped: bool,
    pub(super) chore: Option<&'a str>,
    /// Among all that were written, from zero.
    pub(super) number: usize,
}

impl Block<'_> {
    pub(super) fn tally(&self) -> Tally {
        self.alignment.tally(&self.rows[0].sequence.letters, &self.rows[1].sequence.letters)
    }

    pub(super) fn coverage(&self) -> (usize, usize) {
        crate::filter::coverage(self.alignment, self.rows[0].sequence, self.rows[1].sequence)
    }

    /// One side's letters or qualities, with `gap` where it has none.
    pub(super) fn spread(&self, side: usize, bytes: &[u8], gap: char) -> String {
        let mut text = String::new();
        for (deleted, inserted, segment) in self.alignment.steps() {
            for (own, span) in [
                (side == 0, deleted),
                (side == 1, inserted),
                (true, [segment.in_target(), segment.in_query()][side].clone()),
            ] {
                match bytes.get(span.clone()).filter(|_| own) {
                    Some(bytes) => text.push_str(&String::from_utf8_lossy(bytes)),
                    None => text.extend(std::iter::repeat_n(gap, span.len())),
                }
            }
        }
        text
    }

    pub(super) fn texts(&self) -> [String; 2] {
        [0, 1].map(|side| self.spread(side, &self.rows[side].sequence.letters, '-'))
    }

    /// For each column, the mark of a match, a transition, a transversion, a gap or anything else.
    pub(super) fn marks(&self, marks: [char; 5]) -> String {
        let [target, query] = self.texts();
        let mark = |(a, b): (u8, u8)| match (code(a), code(b)) {
            _ if a == b'-' || b == b'-' => marks[3],
            (a @ 0..4, b @ 0..4) if (a ^ b) & 1 == 0 => marks[usize::from(a != b)],
            (0..4, 0..4) => marks[2],
            _ => marks[4],
        };
        target.bytes().zip(query.bytes()).map(mark).collect()
    }

    /// Runs of M, I and D; or with `exact`, of = and X in place of M.
    pub(super) fn runs(&self, exact: bool) -> Vec<(usize, char)> {
        self.runs_by(exact.then_some(crate::sequence::is_match))
    }

    pub(super) fn runs_by(&self, is_same: Option<fn(u8, u8) -> bool>) -> Vec<(usize, char)> {
        let mut runs: Vec<(usize, char)> = Vec::new();
        let mut push = |len: usize, op: char| match runs.last_mut() {
            Some(last) if last.1 == op => last.0 += len,
            _ => runs.extend((len > 0).then_some((len, op))),
        };
        for (deleted, inserted, segment) in self.alignment.steps() {
            push(deleted.len(), 'D');
            push(inserted.len(), 'I');
            if let Some(is_same) = is_same {
                let pairs = segment.pairs(&self.rows[0].sequence.letters, &self.rows[1].sequence.letters);
                pairs.for_each(|(a, b)| push(1, if is_same(a, b) { '=' } else { 'X' }));
            } else {
                push(segment.len, 'M');
            }
        }
        runs
    }

    /// With `terse`, a run of one has no number.
    pub(super) fn cigar(&self, exact: bool, terse: bool) -> String {
        self.runs(exact).into_iter().fold(String::new(), |mut text, (len, op)| {
            let _ = if terse && len == 1 { write!(text, "{op}") } else { write!(text, "{len}{op}") };
            text
        })
    }
}

pub(super) fn percent((part, whole): (usize, usize)) -> f64 {
    100.0 * part as f64 / whole.max(1) as f64
}
