/// One read, as it was sequenced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Read<'a> {
    /// The name, with no comment and no mate suffix, so that mates share it.
    pub name: &'a [u8],
    /// Upper-case IUPAC letters.
    pub bases: &'a [u8],
    /// A Phred value (not a character) for each base, or nothing if the file had none.
    pub qualities: &'a [u8],
}

impl<'a> Read<'a> {
    /// A read from its parts. Qualities that are not one for each base count as absent.
    #[inline]
    pub fn new(name: &'a [u8], bases: &'a [u8], qualities: &'a [u8]) -> Self {
        let qualities = if qualities.len() == bases.len() { qualities } else { &[] };
        Self { name, bases, qualities }
    }
}

/// The reads of one molecule: a single read, or two mates.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Fragment<'a> {
    /// The index of the first read in its batch. The second follows it.
    pub index: usize,
    /// The only read, or the first mate.
    pub first: Read<'a>,
    /// The second mate.
    pub second: Option<Read<'a>>,
}

/// Single reads and pairs in a few shared buffers, so that a reused batch allocates nothing.
///
/// ```
/// use seqcore::{Read, ReadBatch};
///
/// let mut batch = ReadBatch::default();
/// batch.push(Read::new(b"a", b"ACGT", &[]), None);
/// batch.push(Read::new(b"b", b"GG", &[30, 30]), Some(Read::new(b"b", b"TT", &[30, 2])));
/// assert_eq!((batch.len(), batch.fragments().count()), (3, 2));
/// assert_eq!(batch.read(2).qualities, [30, 2]);
/// ```
#[derive(Clone, Debug, Default)]
pub struct ReadBatch {
    pub(crate) names: Vec<u8>,
    pub(crate) bases: Vec<u8>,
    pub(crate) qualities: Vec<u8>,
    pub(crate) ends: Vec<ReadEnds>,
}

/// Where a read's parts end in the buffers of its batch.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ReadEnds {
    pub(crate) name: usize,
    pub(crate) bases: usize,
    pub(crate) qualities: usize,
    pub(crate) mate_follows: bool,
}

impl ReadBatch {
    /// Appends a single read or a pair.
    pub fn push(&mut self, first: Read<'_>, second: Option<Read<'_>>) {
        self.push_read(first, second.is_some());
        if let Some(second) = second {
            self.push_read(second, false);
        }
    }

    fn push_read(&mut self, read: Read<'_>, mate_follows: bool) {
        self.names.extend_from_slice(read.name);
        self.bases.extend_from_slice(read.bases);
        self.qualities.extend_from_slice(read.qualities);
        self.end_read(mate_follows);
    }

    /// Makes a read of what was appended to the buffers since the last one.
    #[inline]
    pub(crate) fn end_read(&mut self, mate_follows: bool) {
        self.ends.push(ReadEnds {
            name: self.names.len(),
            bases: self.bases.len(),
            qualities: self.qualities.len(),
            mate_follows,
        });
    }

    /// Keeps the first `len` reads, and drops any unfinished one.
    pub(crate) fn truncate(&mut self, len: usize) {
        self.ends.truncate(len);
        let last = self.ends.last().copied().unwrap_or_default();
        self.names.truncate(last.name);
        self.bases.truncate(last.bases);
        self.qualities.truncate(last.qualities);
    }

    /// Empties the batch and keeps its memory.
    pub fn clear(&mut self) {
        self.names.clear();
        self.bases.clear();
        self.qualities.clear();
        self.ends.clear();
    }

    /// The number of reads. A pair counts as two.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether it holds no read.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The read at `index`.
    ///
    /// # Panics
    /// If `index` is not below [`len`](Self::len), as a slice does.
    #[inline]
    pub fn read(&self, index: usize) -> Read<'_> {
        let from = index.checked_sub(1).map_or_else(ReadEnds::default, |before| self.ends[before]);
        let to = self.ends[index];
        Read::new(
            &self.names[from.name..to.name],
            &self.bases[from.bases..to.bases],
            &self.qualities[from.qualities..to.qualities],
        )
    }

    /// The single reads and pairs, in order.
    pub fn fragments(&self) -> impl Iterator<Item = Fragment<'_>> {
        let mut next = 0;
        std::iter::from_fn(move || {
            let index = next;
            let paired = self.ends.get(index)?.mate_follows;
            next += 1 + usize::from(paired);
            Some(Fragment { index, first: self.read(index), second: paired.then(|| self.read(index + 1)) })
        })
    }
}
