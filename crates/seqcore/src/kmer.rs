use crate::dna;

/// A word of definite bases, two bits each, with its first base highest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Kmer {
    /// Where the word starts.
    pub start: usize,
    /// The word itself.
    pub forward: u64,
    /// Its reverse complement.
    pub reverse: u64,
}

/// Every word of `k` bases that holds no ambiguous one. `k` is clamped to 1..=32.
///
/// ```
/// let words: Vec<_> = seqcore::kmers(b"ACNGT", 2).map(|w| (w.start, w.forward, w.reverse)).collect();
/// assert_eq!(words, [(0, 0b0001, 0b1011), (3, 0b1011, 0b0001)]);
/// ```
#[inline]
pub fn kmers(bases: &[u8], k: usize) -> impl Iterator<Item = Kmer> {
    let k = k.clamp(1, 32);
    let mask = u64::MAX >> (64 - 2 * k);
    let (mut forward, mut reverse, mut definite) = (0, 0, 0);
    bases.iter().enumerate().filter_map(move |(at, &letter)| {
        let code = dna::code(letter);
        definite = if code == dna::AMBIGUOUS { 0 } else { definite + 1 };
        let code = u64::from(code & 3);
        forward = (forward << 2 | code) & mask;
        reverse = reverse >> 2 | (3 - code) << (2 * k - 2);
        (definite >= k).then(|| Kmer { start: at + 1 - k, forward, reverse })
    })
}
