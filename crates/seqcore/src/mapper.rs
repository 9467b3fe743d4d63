use crate::{Alignment, InsertModel, ReadBatch};

/// Anything that aligns reads to a reference.
///
/// A read's alignments must depend only on that read, its mate and `inserts`, never on the rest of
/// the batch, so that results are the same for any batch size and thread count.
pub trait Mapper: Sync {
    /// Replaces `out` with one list of alignments for each read of `batch`, in order.
    /// Without `inserts`, mates are mapped as single reads.
    fn map(&self, batch: &ReadBatch, inserts: Option<&InsertModel>, out: &mut Mappings);

    /// The length of the longest read that it maps. Callers refuse longer ones.
    fn longest_read(&self) -> usize {
        usize::MAX
    }
}

/// The alignments of each read of a batch. The primary one comes first; an unmapped read has none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Mappings {
    alignments: Vec<Alignment>,
    ends: Vec<usize>,
}

impl Mappings {
    /// Appends the alignments of the next read.
    #[inline]
    pub fn push_read(&mut self, alignments: impl IntoIterator<Item = Alignment>) {
        self.alignments.extend(alignments);
        self.ends.push(self.alignments.len());
    }

    /// The alignments of the read at `index` in the batch; none if there is no such read.
    #[inline]
    pub fn of_read(&self, index: usize) -> &[Alignment] {
        let Some(&end) = self.ends.get(index) else { return &[] };
        &self.alignments[index.checked_sub(1).map_or(0, |before| self.ends[before])..end]
    }

    /// Empties it and keeps its memory.
    pub fn clear(&mut self) {
        self.alignments.clear();
        self.ends.clear();
    }
}
