//! Holds an alignment to its read and its contig.

use super::REALIGN;
use crate::{Cigar, Op};

/// The step for a letter of a SAM CIGAR. Padding has none.
#[inline]
pub(super) fn op_of_letter(letter: u8) -> Result<Option<Op>, String> {
    Ok(Some(match letter {
        b'M' | b'=' | b'X' => Op::Match,
        b'I' => Op::Insertion,
        b'D' => Op::Deletion,
        b'N' => Op::Skip,
        b'S' => Op::SoftClip,
        b'H' => Op::HardClip,
        b'P' => return Ok(None),
        _ => return Err("the CIGAR has an unknown operation; repair or remove the record".into()),
    }))
}

/// Checks a CIGAR and clips it to the contig. `None` if no matched base is left.
#[inline]
pub(super) fn fit(
    cigar: Cigar,
    start: usize,
    contig_len: usize,
    bases: usize,
) -> Result<Option<Cigar>, String> {
    if cigar.iter().len() == 0 {
        return Ok(None);
    }
    if bases > 0 && cigar.read_len() != bases {
        let covered = cigar.read_len();
        return Err(format!(
            "the CIGAR covers {covered} bases but the read has {bases}; repair or remove the record"
        ));
    }
    let is_clip = |(op, _): &(Op, usize)| matches!(op, Op::SoftClip | Op::HardClip);
    if cigar.iter().skip_while(is_clip).skip_while(|run| !is_clip(run)).any(|run| !is_clip(&run)) {
        return Err("the CIGAR has a clip in its middle; repair or remove the record".into());
    }
    if start >= contig_len {
        return Err(format!(
            "it starts at {}, past the end of a contig of {contig_len} bases: {REALIGN}",
            start + 1
        ));
    }
    let room = contig_len - start;
    let cigar = if cigar.reference_len() > room { clip_to(&cigar, room) } else { cigar };
    let has_match = cigar.iter().any(|(op, _)| op == Op::Match);
    Ok(has_match.then_some(cigar))
}

/// Soft-clips all that follows the last match within `room` reference bases.
fn clip_to(cigar: &Cigar, mut room: usize) -> Cigar {
    let mut kept = Vec::new();
    for (op, len) in cigar.iter() {
        let len = if op.consumes_reference() { len.min(room) } else { len };
        room -= if op.consumes_reference() { len } else { 0 };
        kept.push((op, len));
        if room == 0 {
            break;
        }
    }
    while kept.pop_if(|(op, _)| *op != Op::Match).is_some() {}
    let mut clipped: Cigar = kept.into_iter().collect();
    clipped.push(Op::SoftClip, cigar.read_len() - clipped.read_len());
    if let Some((Op::HardClip, len)) = cigar.iter().next_back() {
        clipped.push(Op::HardClip, len);
    }
    clipped
}

/// Replaces each `=` among the bases with the reference base under it.
pub(super) fn resolve_equals(bases: &mut [u8], cigar: &Cigar, from_start: &[u8]) {
    let (mut in_read, mut in_contig) = (0, 0);
    for (op, len) in cigar.iter() {
        if op == Op::Match {
            let columns = bases.iter_mut().skip(in_read).zip(&from_start[in_contig..in_contig + len]);
            columns.filter(|(base, _)| **base == b'=').for_each(|(base, &same)| *base = same);
        }
        in_read += if op.consumes_read() { len } else { 0 };
        in_contig += if op.consumes_reference() { len } else { 0 };
    }
}
