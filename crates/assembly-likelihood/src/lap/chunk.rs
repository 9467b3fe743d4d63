//! Fragments as they wait on disk between passes.

use seqcore::{Alignment, Cigar, Mappings, Op, Read, ReadBatch};

use super::sample::Keys;
use crate::store::codec::{Decoder, Encode};

const OPS: [Op; 6] = [Op::Match, Op::Insertion, Op::Deletion, Op::Skip, Op::SoftClip, Op::HardClip];

/// Appends a fragment of one read or two.
pub(super) fn encode(out: &mut Vec<u8>, key: u64, reads: &[(Read<'_>, &[Alignment])], whole: bool) {
    out.put_word(key);
    out.put(reads.len());
    for (read, alignments) in reads {
        out.put_bytes(if whole { read.name } else { &[] });
        out.put_bytes(read.bases);
        out.put_bytes(if whole { read.qualities } else { &[] });
        out.put(alignments.len());
        for alignment in *alignments {
            out.put(alignment.contig);
            out.put(alignment.start);
            out.extend([u8::from(alignment.reverse), alignment.mapq]);
            out.put(alignment.cigar.iter().len());
            alignment.cigar.iter().for_each(|(op, len)| out.put(len << 3 | op as usize));
        }
    }
}

/// Some fragments of one library, with a key for each and alignments for each read.
#[derive(Default)]
pub(super) struct Chunk {
    pub(super) keys: Vec<u64>,
    pub(super) reads: ReadBatch,
    pub(super) mappings: Mappings,
}

impl Chunk {
    /// Replaces the content with those encoded fragments whose keys are `wanted`.
    pub(super) fn decode(&mut self, bytes: &[u8], wanted: &Keys) {
        self.keys.clear();
        self.reads.clear();
        self.mappings.clear();
        let (mut decoder, mut alignments) = (Decoder(bytes), Vec::new());
        while !decoder.is_empty() {
            let (key, paired) = (decoder.word(), decoder.get() == 2);
            let keep = wanted.contains(&key);
            let mut next_read = || {
                let read = Read::new(decoder.bytes(), decoder.bytes(), decoder.bytes());
                alignments.clear();
                alignments.extend((0..decoder.get()).map(|_| decode_alignment(&mut decoder)));
                if keep {
                    self.mappings.push_read(alignments.drain(..));
                }
                read
            };
            let (first, second) = (next_read(), paired.then(&mut next_read));
            if keep {
                self.keys.push(key);
                self.reads.push(first, second);
            }
        }
    }
}

fn decode_alignment(decoder: &mut Decoder<'_>) -> Alignment {
    let (contig, start, reverse, mapq) = (decoder.get(), decoder.get(), decoder.byte() == 1, decoder.byte());
    let runs = (0..decoder.get()).map(|_| decoder.get());
    let cigar: Cigar = runs.map(|run| (OPS[(run & 7).min(5)], run >> 3)).collect();
    let mut alignment = Alignment::new(contig, start, reverse, cigar);
    alignment.mapq = mapq;
    alignment
}
