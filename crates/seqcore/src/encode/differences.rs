//! The `NM` and `MD` tags. As in `samtools calmd`, equal letters match unless they are N.

use super::sam::push_number;
use crate::{Cigar, Op};

/// Replaces `md` with the tag's text, and returns the edit distance. The CIGAR must fit both sequences.
pub(super) fn describe(cigar: &Cigar, mut read: &[u8], mut reference: &[u8], md: &mut Vec<u8>) -> usize {
    md.clear();
    let (mut edits, mut matched) = (0, 0);
    for (op, len) in cigar.iter() {
        let ours = read.split_off(..if op.consumes_read() { len } else { 0 }).unwrap_or_default();
        let theirs = reference.split_off(..if op.consumes_reference() { len } else { 0 }).unwrap_or_default();
        match op {
            Op::Match => {
                let mut at = 0;
                loop {
                    let run = matching_prefix(&ours[at..], &theirs[at..]);
                    (matched, at) = (matched + run, at + run);
                    let Some(&letter) = theirs.get(at) else { break };
                    push_number(md, std::mem::take(&mut matched) as i64);
                    md.push(letter);
                    (edits, at) = (edits + 1, at + 1);
                }
            }
            Op::Deletion => {
                push_number(md, std::mem::take(&mut matched) as i64);
                md.push(b'^');
                md.extend_from_slice(theirs);
                edits += len;
            }
            Op::Insertion => edits += len,
            Op::Skip | Op::SoftClip | Op::HardClip => {}
        }
    }
    push_number(md, matched as i64);
    edits
}

/// How many leading letters match, found eight at a time.
#[inline]
fn matching_prefix(ours: &[u8], theirs: &[u8]) -> usize {
    const ONES: u64 = u64::MAX / 255;
    let mut at = 0;
    for (ours, theirs) in ours.as_chunks().0.iter().zip(theirs.as_chunks().0) {
        let (ours, theirs) = (u64::from_le_bytes(*ours), u64::from_le_bytes(*theirs));
        // The lowest zero byte, which is the first N, borrows and so sets its top bit.
        let not_n = ours ^ (ONES * u64::from(b'N'));
        let stops = (ours ^ theirs) | (not_n.wrapping_sub(ONES) & !not_n & ONES << 7);
        if stops != 0 {
            return at + stops.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    at + ours[at..]
        .iter()
        .zip(&theirs[at..])
        .take_while(|&(ours, theirs)| ours == theirs && *ours != b'N')
        .count()
}
