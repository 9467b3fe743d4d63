//! Fragments as they wait on disk between passes.

use seqcore::{Alignment, Mappings, Read, ReadBatch};

use super::sample::Keys;
use crate::store::codec::{Decoder, Encode};

/// Appends a fragment of one read or two.
pub(super) fn encode(out: &mut Vec<u8>, key: u64, reads: &[(Read<'_>, &[Alignment])], whole: bool) {
    out.put_word(key);
    out.put(reads.len());
    for (read, alignments) in reads {
        out.put_bytes(if whole { read.name } else { &[] });
        out.put_bytes(read.bases);
        out.put_bytes(if whole { read.qualities } else { &[] });
        out.put(alignments.len());
        alignments.iter().for_each(|alignment| out.put_alignment(alignment));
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
                alignments.extend((0..decoder.get()).map(|_| decoder.alignment()));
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
