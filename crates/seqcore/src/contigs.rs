use std::ops::Range;

use crate::Reference;

/// Named sequences that give their bases on request, so that they may be kept packed.
///
/// Methods may panic if there is no such contig or range, as a slice does.
pub trait Contigs: Sync {
    /// The number of contigs.
    fn contig_count(&self) -> usize;

    /// A contig's name.
    fn name(&self, contig: usize) -> &str;

    /// A contig's length.
    fn contig_len(&self, contig: usize) -> usize;

    /// Replaces `letters` with a part of a contig, as upper-case IUPAC letters.
    fn fetch(&self, contig: usize, range: Range<usize>, letters: &mut Vec<u8>);

    /// Hints that the bases at `start` will soon be fetched.
    fn prefetch(&self, _contig: usize, _start: usize) {}
}

impl Contigs for Reference {
    fn contig_count(&self) -> usize {
        self.contig_count()
    }

    fn name(&self, contig: usize) -> &str {
        self.name(contig)
    }

    fn contig_len(&self, contig: usize) -> usize {
        self.span(contig).len()
    }

    fn fetch(&self, contig: usize, range: Range<usize>, letters: &mut Vec<u8>) {
        letters.clear();
        letters.extend_from_slice(&self.bases(contig)[range]);
    }
}
