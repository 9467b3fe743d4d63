//! The GC content around each base, as the reads that could cover it see it (2.6).

use seqcore::dna;

/// GC content falls into this many equal ranges.
pub(crate) const GC_BINS: usize = 100;
/// The [`share`] of G or C. Twelfths make the share of every IUPAC code a whole number.
pub(crate) const WHOLE: u64 = 12;

const SHARES: [u8; 16] = {
    let mut shares = [0; 16];
    let mut set = 1usize;
    while set < 16 {
        shares[set] = (WHOLE as u32 * (set & 0b0110).count_ones() / set.count_ones()) as u8;
        set += 1;
    }
    shares
};

/// How much of a letter is G or C, out of [`WHOLE`].
#[inline]
pub(crate) fn share(letter: u8) -> u64 {
    u64::from(SHARES[usize::from(dna::base_set(letter) & 15)])
}

/// Writes each base's range of GC content: the mean over all windows of `read_len` that hold the base
/// and fit the contig.
pub(crate) fn fill_bins(bases: &[u8], read_len: usize, bins: &mut [u8]) {
    if bases.is_empty() {
        return;
    }
    let len = read_len.clamp(1, bases.len());
    let last_start = bases.len() - len;
    let first_window: u64 = bases[..len].iter().map(|&letter| share(letter)).sum();
    let slide = |window: u64, start: usize| {
        window + bases.get(start + len).map_or(0, |&b| share(b)) - share(bases[start])
    };
    // The next window to enter the sum, and the next to leave it.
    let (mut entering, mut leaving) = (first_window, first_window);
    let (mut sum, mut windows) = (0, 0);
    for (at, bin) in bins.iter_mut().enumerate() {
        if at <= last_start {
            (sum, windows, entering) = (sum + entering, windows + 1, slide(entering, at));
        }
        if at >= len {
            (sum, windows, leaving) = (sum - leaving, windows - 1, slide(leaving, at - len));
        }
        *bin = (sum * GC_BINS as u64 / (windows * len as u64 * WHOLE)).min(GC_BINS as u64 - 1) as u8;
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn matches_the_worked_example_of_the_thesis() {
        let mut bins = [0; 7];
        super::fill_bins(b"ATCGTCA", 4, &mut bins);
        assert_eq!(bins[3], 56);
        assert_eq!((bins[0], bins[6]), (50, 50));
    }
}
