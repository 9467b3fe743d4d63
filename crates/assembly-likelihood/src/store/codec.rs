//! The byte encoding of the temporary records. Files of evidence hold it too, so a change needs a new version of those.

use seqcore::{Alignment, Op};

const OPS: [Op; 6] = [Op::Match, Op::Insertion, Op::Deletion, Op::Skip, Op::SoftClip, Op::HardClip];

/// Appends values to a record.
pub(crate) trait Encode {
    fn put(&mut self, value: usize);
    fn put_word(&mut self, value: u64);
    fn put_bytes(&mut self, bytes: &[u8]);
    /// Its place, steps and mapping quality.
    fn put_alignment(&mut self, alignment: &Alignment);
}

impl Encode for Vec<u8> {
    #[inline]
    fn put(&mut self, mut value: usize) {
        while value >= 0x80 {
            self.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.push(value as u8);
    }

    #[inline]
    fn put_word(&mut self, value: u64) {
        self.extend_from_slice(&value.to_le_bytes());
    }

    #[inline]
    fn put_bytes(&mut self, bytes: &[u8]) {
        self.put(bytes.len());
        self.extend_from_slice(bytes);
    }

    fn put_alignment(&mut self, alignment: &Alignment) {
        self.put(alignment.contig);
        self.put(alignment.start);
        self.extend([u8::from(alignment.reverse), alignment.mapq]);
        self.put(alignment.cigar.iter().len());
        alignment.cigar.iter().for_each(|(op, len)| self.put(len << 3 | op as usize));
    }
}

/// Takes values back in the order they were put. Past the end it yields zeros.
#[derive(Clone, Copy)]
pub(crate) struct Decoder<'a>(pub(crate) &'a [u8]);

impl<'a> Decoder<'a> {
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub(crate) fn byte(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(0)
    }

    #[inline]
    pub(crate) fn get(&mut self) -> usize {
        let (mut value, mut shift) = (0usize, 0);
        loop {
            let byte = self.byte();
            value |= usize::from(byte & 0x7f).wrapping_shl(shift);
            if byte < 0x80 {
                return value;
            }
            shift += 7;
        }
    }

    #[inline]
    pub(crate) fn word(&mut self) -> u64 {
        let (word, rest) = self.0.split_first_chunk().unwrap_or((&[0; 8], &[]));
        self.0 = rest;
        u64::from_le_bytes(*word)
    }

    #[inline]
    pub(crate) fn bytes(&mut self) -> &'a [u8] {
        let len = self.get().min(self.0.len());
        let (bytes, rest) = self.0.split_at(len);
        self.0 = rest;
        bytes
    }

    pub(crate) fn alignment(&mut self) -> Alignment {
        let (contig, start, reverse, mapq) = (self.get(), self.get(), self.byte() == 1, self.byte());
        let runs = (0..self.get()).map(|_| self.get());
        let cigar = runs.map(|run| (OPS[(run & 7).min(5)], run >> 3)).collect();
        let mut alignment = Alignment::new(contig, start, reverse, cigar);
        alignment.mapq = mapq;
        alignment
    }
}
