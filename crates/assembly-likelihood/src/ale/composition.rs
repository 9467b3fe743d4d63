//! How typical each word of the assembly is (2.13, 2.14), over the normaliser (2.25).

use seqcore::kmers;

/// The normalised log frequency of each word. Words are counted on both strands, so that flipping a
/// contig does not change the score.
#[derive(Clone)]
pub(crate) struct Composition {
    k: usize,
    scores: Vec<f64>,
}

impl Composition {
    pub(crate) fn fit<'a>(contigs: impl Iterator<Item = &'a [u8]>, k: usize) -> Self {
        let mut counts = vec![0u64; 1 << (2 * k)];
        for bases in contigs {
            kmers(bases, k).for_each(|word| {
                counts[word.forward as usize] += 1;
                counts[word.reverse as usize] += 1;
            });
        }
        let words = counts.iter().sum::<u64>() as f64;
        let normaliser: f64 = counts.iter().map(|&count| (count as f64 / words).powi(2)).sum();
        let score = |&count: &u64| if count == 0 { 0.0 } else { (count as f64 / words / normaliser).ln() };
        Self { k, scores: counts.iter().map(score).collect() }
    }

    /// Writes each base's mean over the words that cover it, and leaves a base with no word alone.
    /// Returns the sum over all words.
    pub(crate) fn fill_track(&self, bases: &[u8], track: &mut [f32]) -> f64 {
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
        total
    }
}
