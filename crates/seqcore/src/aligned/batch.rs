use super::header::Header;
use super::{Mate, Record, placement};
use crate::input::excerpt;
use crate::reads::without_slash_suffix;
use crate::{Alignment, Cigar, Error, Read, ReadBatch, Role, dna, letters};

const PAIRED: u16 = 0x1;
const PROPER_PAIR: u16 = 0x2;
pub(super) const UNMAPPED: u16 = 0x4;
const REVERSE: u16 = 0x10;
const FIRST: u16 = 0x40;
const SECOND: u16 = 0x80;
const SECONDARY: u16 = 0x100;
const FAILED_QC: u16 = 0x200;
const DUPLICATE: u16 = 0x400;
const SUPPLEMENTARY: u16 = 0x800;

const HIGHEST_QUALITY: u8 = 93;

/// The fields of a record that all three formats share, but for its bases and qualities.
pub(super) struct Fields<'a> {
    pub(super) name: &'a [u8],
    pub(super) flags: u16,
    /// The contig's index in the reference, and the start from zero, unless the record is unmapped.
    pub(super) place: Option<(usize, usize)>,
    pub(super) mapq: u8,
    pub(super) cigar: Cigar,
    pub(super) score: i32,
    pub(super) library: usize,
}

/// Decoded records. A decoder appends to the bases and qualities of `reads`, then calls [`Batch::end_record`].
#[derive(Default)]
pub(super) struct Batch {
    pub(super) reads: ReadBatch,
    /// Each record but for its read.
    rest: Vec<Record<'static>>,
}

impl Batch {
    pub(super) fn clear(&mut self) {
        self.reads.clear();
        self.rest.clear();
    }

    pub(super) fn drain(&mut self) -> impl Iterator<Item = Record<'_>> {
        let reads = &self.reads;
        self.rest.drain(..).enumerate().map(|(index, rest)| Record { read: reads.read(index), ..rest })
    }

    /// Completes a record, or says what is wrong with it.
    #[inline]
    pub(super) fn end_record(&mut self, fields: Fields<'_>, header: &Header<'_>) -> Result<(), String> {
        let Fields { name, flags, place, mapq, cigar, score, library } = fields;
        let has = |flag: u16| flags & flag != 0;
        let starts = self.reads.ends.last().copied().unwrap_or_default();
        let bases = &mut self.reads.bases[starts.bases..];
        let qualities = &mut self.reads.qualities[starts.qualities..];
        if !qualities.is_empty() && qualities.len() != bases.len() {
            let (bases, qualities) = (bases.len(), qualities.len());
            return Err(format!(
                "it has {bases} bases but {qualities} qualities; repair or remove the record"
            ));
        }
        qualities.iter_mut().for_each(|quality| *quality = HIGHEST_QUALITY.min(*quality));

        let role = match (has(SECONDARY), has(SUPPLEMENTARY)) {
            (true, _) => Role::Secondary,
            (false, true) => Role::Supplementary,
            (false, false) => Role::Primary,
        };
        let mate = match (has(PAIRED), has(FIRST), has(SECOND)) {
            (true, true, false) => Mate::First,
            (true, false, true) => Mate::Second,
            _ => Mate::Only,
        };
        let (reverse, proper_pair) = (has(REVERSE), has(PAIRED) && has(PROPER_PAIR));
        let alignment = match place {
            Some((contig, start)) => {
                placement::fit(cigar, start, header.reference.span(contig).len(), bases.len())?
                    .map(|cigar| Alignment { contig, start, reverse, cigar, score, mapq, role, proper_pair })
            }
            None => None,
        };

        let is_plain = letters::all_plain(bases);
        if !is_plain {
            if let Some(found) = &alignment {
                placement::resolve_equals(
                    bases,
                    &found.cigar,
                    &header.reference.bases(found.contig)[found.start..],
                );
            }
            bases.iter_mut().filter(|letter| **letter == b'=').for_each(|letter| *letter = b'N');
            letters::respell(bases)?;
        }
        if reverse {
            qualities.reverse();
            bases.reverse();
            if is_plain {
                bases.iter_mut().for_each(|letter| *letter = letters::plain_complement(*letter));
            } else {
                bases.iter_mut().for_each(|letter| *letter = dna::complement(*letter));
            }
        }

        self.reads.names.extend_from_slice(if has(PAIRED) { without_slash_suffix(name) } else { name });
        self.reads.end_read(false);
        let (duplicate, failed_qc) = (has(DUPLICATE), has(FAILED_QC));
        self.rest.push(Record {
            read: Read::new(&[], &[], &[]),
            mate,
            library,
            role,
            duplicate,
            failed_qc,
            alignment,
        });
        Ok(())
    }
}

/// An error in the record or line (as `unit` says) with this number, counted from one.
pub(super) fn invalid_record(file: &str, unit: &str, number: u64, name: &[u8], cause: String) -> Error {
    Error::invalid(format!("{file}, {unit} {number} ('{}')", excerpt(name)), cause)
}
