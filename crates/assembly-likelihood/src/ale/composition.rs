//! How typical each word of the assembly is (2.13, 2.14), over the normaliser (2.25).

use seqcore::kmers;

/// The normalised log frequency of each word. Words are counted on both strands, so that flipping a
/// contig does not change the score.
pub(crate) struct Composition {
    k: usize,
    /// Of each word on the forward strand. They are all zero between fits.
    counts: Vec<u64>,
    /// Valid only for the words of the last fit.
    scores: Vec<f64>,
    /// The words of the last fit, each with its reverse complement.
    seen: Vec<[usize; 2]>,
    /// The logarithms of small counts.
    logarithms: Vec<f64>,
}

impl Composition {
    pub(crate) fn new(k: usize) -> Self {
        let (words, logarithms) = (1 << (2 * k), (0..64).map(|count| f64::from(count).ln()).collect());
        Self { k, counts: vec![0; words], scores: vec![0.0; words], seen: Vec::new(), logarithms }
    }

    /// Learns the frequencies, and returns the sum of the scores of all words. It takes time for the words
    /// that occur, not for the whole table, so that each of a million contigs can have its own fit.
    pub(crate) fn fit<'a>(&mut self, contigs: impl IntoIterator<Item = &'a [u8]>) -> f64 {
        self.seen.clear();
        for bases in contigs {
            kmers(bases, self.k).for_each(|word| {
                let count = &mut self.counts[word.forward as usize];
                *count += 1;
                if *count == 1 {
                    self.seen.push([word.forward as usize, word.reverse as usize]);
                }
            });
        }
        let (mut words, mut squares, mut total) = (0.0, 0.0, 0.0);
        for &[word, reverse] in &self.seen {
            let (own, both) = (self.counts[word] as f64, self.counts[word] + self.counts[reverse]);
            let logarithm = self.logarithms.get(both as usize).copied().unwrap_or_else(|| (both as f64).ln());
            self.scores[word] = logarithm;
            (words, squares, total) = (words + own, squares + own * both as f64, total + own * logarithm);
        }
        // Both sums would double over the other strand.
        let ln_scale = if words > 0.0 { (words / squares).ln() } else { 0.0 };
        for &[word, _] in &self.seen {
            (self.counts[word], self.scores[word]) = (0, self.scores[word] + ln_scale);
        }
        total + words * ln_scale
    }

    /// Writes each base's mean over the words that cover it, and leaves a base with no word alone.
    pub(crate) fn fill_track(&self, bases: &[u8], track: &mut [f32]) {
        const RING: usize = 16;
        let mut words = kmers(bases, self.k).peekable();
        // The running total and count of the words that start before each of the last few bases.
        let mut before = [(0.0, 0usize); RING];
        let (mut total, mut count) = (0.0, 0);
        for (at, slot) in track.iter_mut().enumerate() {
            before[at % RING] = (total, count);
            if let Some(word) = words.next_if(|word| word.start == at) {
                (total, count) = (total + self.scores[word.forward as usize], count + 1);
            }
            let (old_total, old_count) = before[(at + 1).saturating_sub(self.k) % RING];
            if count > old_count {
                *slot = ((total - old_total) / (count - old_count) as f64) as f32;
            }
        }
    }
}
