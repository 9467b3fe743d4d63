//! A record as text. `fmt` would cost more than mapping the read.

use super::record::{OutputRecord, Value};
use crate::{Cigar, Contigs};

const HIGHEST_QUALITY: u8 = b'~' - b'!';

pub(super) fn append(out: &mut Vec<u8>, record: &OutputRecord<'_>, contigs: &dyn Contigs) {
    let number = |out: &mut Vec<u8>, value: i64| {
        push_number(out, value);
        out.push(b'\t');
    };
    let text = |out: &mut Vec<u8>, value: &[u8]| {
        out.extend_from_slice(if value.is_empty() { b"*" } else { value });
        out.push(b'\t');
    };
    let contig = |place: Option<(usize, usize)>| place.map(|(contig, _)| contig);
    let name = |place| contig(place).map_or("", |contig| contigs.name(contig)).as_bytes();
    let position = |place: Option<(usize, usize)>| place.map_or(0, |(_, start)| start as i64 + 1);

    text(out, record.name);
    number(out, record.flags.into());
    text(out, name(record.place));
    number(out, position(record.place));
    number(out, record.mapq.into());
    push_cigar(out, record.cigar);
    out.push(b'\t');
    let beside = record.mate_place.is_some() && contig(record.mate_place) == contig(record.place);
    text(out, if beside { b"=" } else { name(record.mate_place) });
    number(out, position(record.mate_place));
    number(out, record.template_len);
    text(out, record.bases);
    if record.qualities.is_empty() {
        out.push(b'*');
    }
    out.extend(record.qualities.iter().map(|&quality| quality.min(HIGHEST_QUALITY) + b'!'));
    for &(&[first, second], value) in record.tags {
        let Some(value) = value else { continue };
        let kind = if matches!(value, Value::Number(_)) { b'i' } else { b'Z' };
        out.extend_from_slice(&[b'\t', first, second, b':', kind, b':']);
        match value {
            Value::Number(value) => push_number(out, value.into()),
            Value::Text(value) => out.extend_from_slice(value),
            Value::Cigar(cigar) => push_cigar(out, cigar),
        }
    }
    out.push(b'\n');
}

#[inline]
pub(super) fn push_cigar(out: &mut Vec<u8>, cigar: &Cigar) {
    if cigar.iter().len() == 0 {
        out.push(b'*');
    }
    for (op, len) in cigar.iter() {
        push_number(out, len as i64);
        out.push(op.letter());
    }
}

/// Appends a number of at most 16 digits, which covers every field of SAM.
#[inline]
pub(super) fn push_number(out: &mut Vec<u8>, value: i64) {
    if value < 0 {
        out.push(b'-');
    }
    // The digits gather in a register, so that one store of a fixed size writes them all.
    let (mut rest, mut digits, mut len) = (value.unsigned_abs(), 0_u128, out.len());
    loop {
        digits = digits << 8 | u128::from(b'0' + (rest % 10) as u8);
        (rest, len) = (rest / 10, len + 1);
        if rest == 0 {
            break;
        }
    }
    out.extend_from_slice(&digits.to_le_bytes());
    out.truncate(len);
}
