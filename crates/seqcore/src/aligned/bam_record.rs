//! One BAM record (SAM specification, section 4.2), decoded in place with every length checked.

use super::batch::{Batch, Fields, UNMAPPED};
use super::header::Header;
use super::placement::op_of_letter;
use crate::Cigar;
use crate::input::FETCH_AGAIN;

pub(super) const FIXED_LEN: usize = 32;
const NO_QUALITY: u8 = 0xff;

const BASE_PAIRS: [[u8; 2]; 256] = {
    let letters = b"=ACMGRSVTWYHKDBN";
    let mut pairs = [[0; 2]; 256];
    let mut byte = 0;
    while byte < 256 {
        pairs[byte] = [letters[byte >> 4], letters[byte & 15]];
        byte += 1;
    }
    pairs
};

/// As much of a record's name as can be found.
pub(super) fn name(record: &[u8]) -> &[u8] {
    record.get(FIXED_LEN..).unwrap_or_default().split(|&byte| byte == 0).next().unwrap_or_default()
}

#[inline]
pub(super) fn decode(record: &[u8], header: &Header<'_>, batch: &mut Batch) -> Result<(), String> {
    let damaged = || format!("its fields do not fit its length, so the file is damaged; {FETCH_AGAIN}");
    let (fixed, mut rest) = record.split_first_chunk::<FIXED_LEN>().ok_or_else(damaged)?;
    let short = |at: usize| u16::from_le_bytes([fixed[at], fixed[at + 1]]);
    let unsigned =
        |at: usize| usize::try_from(i32::from_le_bytes([0, 1, 2, 3].map(|byte| fixed[at + byte]))).ok();
    let (mapq, flags, len) = (fixed[9], short(14), unsigned(16).ok_or_else(damaged)?);
    let mut take = |len: usize| rest.split_off(..len).ok_or_else(damaged);
    let name = take(fixed[8].into())?;
    let name = name.strip_suffix(&[0]).unwrap_or(name);
    let runs = take(4 * usize::from(short(12)))?;
    let (packed, qualities) = (take(len.div_ceil(2))?, take(len)?);
    let tags = Tags::parse(rest).ok_or_else(damaged)?;

    let place = match (unsigned(0), unsigned(4)) {
        (Some(contig), Some(start)) if flags & UNMAPPED == 0 => {
            Some((header.contig_numbered(contig)?, start))
        }
        _ => None,
    };
    // A CIGAR of over 65,535 runs lives in a tag, behind a stand-in that soft-clips the whole read.
    let is_stand_in = runs.starts_with(&((len as u32) << 4 | 4).to_le_bytes());
    let mut cigar = Cigar::default();
    for &run in tags.long_cigar.filter(|_| is_stand_in).unwrap_or(runs).as_chunks::<4>().0 {
        let run = u32::from_le_bytes(run) as usize;
        if let Some(op) = op_of_letter(b"MIDNSHP=X???????"[run & 15])? {
            cigar.push(op, run >> 4);
        }
    }

    let bases = &mut batch.reads.bases;
    let start = bases.len();
    bases.extend(packed.iter().flat_map(|&byte| BASE_PAIRS[usize::from(byte)]));
    bases.truncate(start + len);
    if qualities.first() != Some(&NO_QUALITY) {
        batch.reads.qualities.extend_from_slice(qualities);
    }
    let library = header.library(tags.read_group);
    batch.end_record(Fields { name, flags, place, mapq, cigar, score: tags.score, library }, header)
}

#[derive(Default)]
struct Tags<'a> {
    score: i32,
    read_group: Option<&'a [u8]>,
    long_cigar: Option<&'a [u8]>,
}

impl<'a> Tags<'a> {
    #[inline]
    fn parse(mut data: &'a [u8]) -> Option<Self> {
        let mut tags = Self::default();
        while let Some((&[first, second, kind], rest)) = data.split_first_chunk() {
            let len = match (kind, rest) {
                (b'Z' | b'H', _) => memchr::memchr(0, rest)? + 1,
                (b'B', &[element, a, b, c, d, ..]) => {
                    width(element)?.checked_mul(u32::from_le_bytes([a, b, c, d]) as usize)?.checked_add(5)?
                }
                _ => width(kind)?,
            };
            let value;
            (value, data) = rest.split_at_checked(len)?;
            match (&[first, second, kind], value) {
                (b"ASc", &[a]) => tags.score = a.cast_signed().into(),
                (b"ASC", &[a]) => tags.score = a.into(),
                (b"ASs", &[a, b]) => tags.score = i16::from_le_bytes([a, b]).into(),
                (b"ASS", &[a, b]) => tags.score = u16::from_le_bytes([a, b]).into(),
                (b"ASi" | b"ASI", &[a, b, c, d]) => tags.score = i32::from_le_bytes([a, b, c, d]),
                (b"RGZ", [id @ .., _]) => tags.read_group = Some(id),
                (b"CGB", [b'I' | b'i', _, _, _, _, runs @ ..]) => tags.long_cigar = Some(runs),
                _ => {}
            }
        }
        Some(tags)
    }
}

#[inline]
fn width(kind: u8) -> Option<usize> {
    match kind {
        b'A' | b'c' | b'C' => Some(1),
        b's' | b'S' => Some(2),
        b'i' | b'I' | b'f' => Some(4),
        b'd' => Some(8),
        _ => None,
    }
}
