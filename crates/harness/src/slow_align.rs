//! Read alignment by the full dynamic programme of Gotoh (1982), one cell at a time.

use std::ops::RangeBounds;

use seqcore::{Cigar, Op, dna};

const IMPOSSIBLE: i32 = i32::MIN / 2;

/// The costs of an alignment of IUPAC letters in which a match earns one point.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Costs {
    /// Two different bases.
    pub mismatch: i32,
    /// A pair in which either letter is ambiguous.
    pub ambiguous: i32,
    /// A gap, beside its bases.
    pub gap_open: i32,
    /// Each base of a gap.
    pub gap_extend: i32,
    /// The most that a whole gap costs.
    pub dearest_gap: i32,
    /// Each clipped end of the read.
    pub clip: i32,
}

impl Default for Costs {
    /// Those of BWA-MEM (Li, 2013), with a limit on the cost of a gap.
    fn default() -> Self {
        Self { mismatch: 4, ambiguous: 1, gap_open: 6, gap_extend: 1, dearest_gap: 24, clip: 5 }
    }
}

impl Costs {
    /// The best score of `read` against any part of `target`, with every gap between two aligned
    /// pairs. Read base `i` may face target base `j` only if `diagonals` holds `j - i`.
    pub fn best_score(self, read: &[u8], target: &[u8], diagonals: impl RangeBounds<i64>) -> Option<i32> {
        let table = vec![vec![IMPOSSIBLE; target.len() + 1]; read.len() + 1];
        let (mut paired, mut inserted, mut deleted) = (table.clone(), table.clone(), table);
        // The best pair above each cell, and to its left. The dearest gap can start from any of them.
        let (mut above, mut best) = (vec![IMPOSSIBLE; target.len() + 1], None);
        for i in 1..=read.len() {
            let mut left = IMPOSSIBLE;
            for j in 1..=target.len() {
                (above[j], left) = (above[j].max(paired[i - 1][j]), left.max(paired[i][j - 1]));
                inserted[i][j] = (paired[i - 1][j] - self.gap_open).max(inserted[i - 1][j]) - self.gap_extend;
                deleted[i][j] = (paired[i][j - 1] - self.gap_open).max(deleted[i][j - 1]) - self.gap_extend;
                inserted[i][j] = inserted[i][j].max(above[j] - self.dearest_gap);
                deleted[i][j] = deleted[i][j].max(left - self.dearest_gap);
                if diagonals.contains(&(j as i64 - i as i64)) {
                    let fresh = if i == 1 { 0 } else { -self.clip };
                    let before = paired[i - 1][j - 1].max(inserted[i - 1][j - 1]).max(deleted[i - 1][j - 1]);
                    paired[i][j] = before.max(fresh) + self.pair(read[i - 1], target[j - 1]);
                    best = best.max(Some(paired[i][j] - if i == read.len() { 0 } else { self.clip }));
                }
            }
        }
        best
    }

    /// The score of one alignment, or what is wrong with it: it does not fit its sequences, or has a
    /// gap that is not between two matches or that could lie further left at no cost.
    pub fn score(self, read: &[u8], target: &[u8], start: usize, cigar: &Cigar) -> Result<i32, String> {
        if cigar.read_len() != read.len() || start + cigar.reference_len() > target.len() {
            return Err(format!("{cigar} at {start} does not fit its sequences"));
        }
        let runs: Vec<_> = cigar.iter().collect();
        let (mut i, mut j, mut score) = (0, start, 0);
        for (index, &(op, len)) in runs.iter().enumerate() {
            let (next_i, next_j) =
                (i + len * usize::from(op.consumes_read()), j + len * usize::from(op.consumes_reference()));
            let (before, after) = (index.checked_sub(1).map(|index| runs[index]), runs.get(index + 1));
            score += match (op, before, after) {
                (Op::Match, ..) => (0..len).map(|step| self.pair(read[i + step], target[j + step])).sum(),
                (Op::SoftClip, None, Some(_)) | (Op::SoftClip, Some(_), None) => -self.clip,
                (Op::Insertion | Op::Deletion, Some((Op::Match, matched)), Some((Op::Match, _))) => {
                    let moved = self.pair(read[next_i - 1], target[next_j - 1]);
                    if matched > 1 && moved >= self.pair(read[i - 1], target[j - 1]) {
                        return Err(format!("{cigar} has a gap that is not left-aligned"));
                    }
                    -(self.gap_open + self.gap_extend * len as i32).min(self.dearest_gap)
                }
                _ => return Err(format!("{cigar} has a misplaced {op:?}")),
            };
            (i, j) = (next_i, next_j);
        }
        Ok(score)
    }

    fn pair(self, ours: u8, theirs: u8) -> i32 {
        match (dna::code(ours), dna::code(theirs)) {
            (dna::AMBIGUOUS, _) | (_, dna::AMBIGUOUS) => -self.ambiguous,
            (ours, theirs) if ours == theirs => 1,
            _ => -self.mismatch,
        }
    }
}
