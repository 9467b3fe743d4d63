//! The header and records of BAM, before compression (SAM specification, section 4.2).

use super::header::listed;
use super::record::{OutputRecord, Value};
use super::sam::push_cigar;
use crate::{Cigar, Contigs, Error, Op, dna};

const NO_QUALITY: u8 = 0xff;
/// The bin of a record without a position.
const UNPLACED_BIN: u16 = 4680;

pub(super) fn header(text: &[u8], contigs: &dyn Contigs) -> Result<Vec<u8>, Error> {
    let text_len = i32::try_from(text.len())
        .map_err(|_| Error::invalid("BAM output", "the header is over 2 GB; write SAM instead"))?;
    let count = listed(contigs).count() as u32;
    let mut out = [b"BAM\x01", &text_len.to_le_bytes(), text, &count.to_le_bytes()].concat();
    for (name, len) in listed(contigs) {
        out.extend((name.len() as u32 + 1).to_le_bytes());
        out.extend(name.bytes().chain([0]));
        out.extend((len as u32).to_le_bytes());
    }
    Ok(out)
}

pub(super) fn append(out: &mut Vec<u8>, record: &OutputRecord<'_>, numbers: &[i32]) {
    let start = out.len();
    let place =
        |place: Option<(usize, usize)>| place.map_or([-1; 2], |(contig, at)| [numbers[contig], at as i32]);
    let ([contig, position], [mate_contig, mate_position]) = (place(record.place), place(record.mate_place));
    let bin =
        record.place.map_or(UNPLACED_BIN, |(_, at)| bin(at, at + record.cigar.reference_len().max(1) - 1));
    // A CIGAR of over 65,535 runs lives in a tag, behind a stand-in that soft-clips the whole read.
    let stand_in: Option<Cigar> = (record.cigar.iter().len() > usize::from(u16::MAX)).then(|| {
        [(Op::SoftClip, record.bases.len()), (Op::Skip, record.cigar.reference_len())].into_iter().collect()
    });
    let cigar = stand_in.as_ref().unwrap_or(record.cigar);
    let fixed = [
        0,
        contig,
        position,
        i32::from(bin) << 16 | i32::from(record.mapq) << 8 | (record.name.len() as i32 + 1),
        i32::from(record.flags) << 16 | cigar.iter().len() as i32,
        record.bases.len() as i32,
        mate_contig,
        mate_position,
        record.template_len as i32,
    ];
    out.extend_from_slice(fixed.map(i32::to_le_bytes).as_flattened());
    out.extend_from_slice(record.name);
    out.push(0);
    push_runs(out, cigar);
    let (pairs, odd) = record.bases.as_chunks();
    out.extend(pairs.iter().map(|&[first, second]| dna::base_set(first) << 4 | dna::base_set(second)));
    out.extend(odd.iter().map(|&last| dna::base_set(last) << 4));
    out.extend_from_slice(record.qualities);
    out.resize(out.len() + record.bases.len() - record.qualities.len(), NO_QUALITY);
    for &(tag, value) in record.tags {
        if let Some(value) = value {
            push_tag(out, *tag, value);
        }
    }
    if stand_in.is_some() {
        out.extend_from_slice(b"CGBI");
        out.extend((record.cigar.iter().len() as u32).to_le_bytes());
        push_runs(out, record.cigar);
    }
    let len = (out.len() - start - 4) as u32;
    out[start..start + 4].copy_from_slice(&len.to_le_bytes());
}

fn push_runs(out: &mut Vec<u8>, cigar: &Cigar) {
    cigar.iter().for_each(|(op, len)| out.extend(((len as u32) << 4 | op as u32).to_le_bytes()));
}

fn push_tag(out: &mut Vec<u8>, [first, second]: [u8; 2], value: Value<'_>) {
    match value {
        Value::Number(small @ 0..256) => out.extend([first, second, b'C', small as u8]),
        Value::Number(number) => {
            out.extend([first, second, b'i']);
            out.extend(number.to_le_bytes());
        }
        Value::Text(text) => {
            out.extend([first, second, b'Z']);
            out.extend_from_slice(text);
            out.push(0);
        }
        Value::Cigar(cigar) => {
            out.extend([first, second, b'Z']);
            push_cigar(out, cigar);
            out.push(0);
        }
    }
}

/// The smallest bin of a BAI index that holds both positions. Past 2²⁹ there is none, and readers ignore it.
fn bin(first: usize, last: usize) -> u16 {
    let within = |level: usize| {
        let shift = 29 - 3 * level;
        (first >> shift == last >> shift).then(|| (1 << (3 * level)) / 7 + (first >> shift))
    };
    (1..=5).rev().find_map(within).unwrap_or(0) as u16
}
