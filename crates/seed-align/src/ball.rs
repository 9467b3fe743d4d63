//! The words of DNA that lie near a word of quantum DNA (Harris, appendix C.4).

use std::ops::Range;

use crate::scores::{Table, slot};
use crate::seed::Packer;
use crate::sequence::SEPARATOR;
use crate::{Options, Share};

/// The share of the highest possible score that a word must reach, unless the options say otherwise.
const USUAL: Share = Share::Percent(75.0);
const MOST_WORDS: usize = 1 << 18;
/// Beyond this many words for one position, a search would not end in days.
const LARGEST_BALL: f64 = 1e6;

pub(crate) struct Ball {
    /// The score of each symbol against A, C, G and T.
    scores: Vec<[i64; 4]>,
    /// For each position that must match: its place in the word, and what each base adds to the key.
    positions: Vec<(usize, [u64; 4])>,
    len: usize,
    threshold: i64,
}

impl Ball {
    /// `None` if the scores are not for quantum DNA.
    pub(crate) fn new(options: &Options, table: &Table, packer: &Packer) -> Option<Self> {
        let best = options.scores.symbols.iter().flat_map(|symbol| symbol.scores).reduce(f64::max)?;
        let of_symbol = |symbol: u8| b"ACGT".map(|base| i64::from(table.ungapped[slot(base)][slot(symbol)]));
        let pattern = options.seed.to_string();
        let places =
            pattern.bytes().enumerate().filter(|&(_, symbol)| symbol == b'1').map(|(place, _)| place);
        let positions: Vec<_> =
            places.map(|place| (place, [0, 1, 2, 3].map(|code| packer.share_of_key(place, code)))).collect();
        let threshold = match options.ball.unwrap_or(USUAL) {
            Share::Count(score) => table.units(score as f64),
            Share::Percent(percent) => {
                (percent / 100.0 * (table.units(best) * positions.len() as i64) as f64) as i64
            }
        };
        Some(Self { scores: (0..=u8::MAX).map(of_symbol).collect(), positions, len: packer.len, threshold })
    }

    /// Whether a run of some symbol has far too many words near it.
    pub(crate) fn is_too_large(&self, options: &Options) -> bool {
        let mut symbols = options.scores.symbols.iter().map(|symbol| &self.scores[usize::from(symbol.code)]);
        symbols.any(|scores| count_words(scores, self.positions.len(), self.threshold) > LARGEST_BALL)
    }

    /// The end and the key of each word in the balls of those that end in a stretch, and where to go on.
    pub(crate) fn words(&self, query: &[u8], ends: Range<usize>) -> (Vec<(u32, u64)>, usize) {
        let (mut words, mut steps) = (Vec::new(), Vec::new());
        for end in ends.clone() {
            let word = &query[end - self.len..end];
            if words.len() >= MOST_WORDS {
                return (words, end);
            }
            let mut lacking = -self.threshold;
            steps.clear();
            steps.extend(self.positions.iter().map(|&(place, keys)| {
                let scores = self.scores[slot(word[place])];
                let best = scores.into_iter().max().unwrap_or(0);
                lacking += best;
                (scores.map(|score| best - score), keys)
            }));
            if lacking >= 0 && !word.contains(&SEPARATOR) {
                descend(&steps, lacking, 0, &mut |key| words.push((end as u32, key)));
            }
        }
        (words, ends.end)
    }
}

/// Each step has what each base loses against the best one. `spare` may still be lost.
fn descend(steps: &[([i64; 4], [u64; 4])], spare: i64, key: u64, emit: &mut impl FnMut(u64)) {
    let Some(((losses, keys), rest)) = steps.split_first() else { return emit(key) };
    for (loss, own) in losses.iter().zip(keys).filter(|(loss, _)| **loss <= spare) {
        descend(rest, spare - loss, key | own, emit);
    }
}

/// How many words of a length reach a threshold, if each of their letters has one of these scores.
fn count_words(scores: &[i64], len: usize, threshold: i64) -> f64 {
    match scores {
        [] => 0.0,
        [only] => f64::from(u8::from(only * len as i64 >= threshold)),
        [first, rest @ ..] => {
            let mut choices = 1.0;
            let with_copies = |copies: usize| {
                let count = choices * count_words(rest, len - copies, threshold - first * copies as i64);
                choices *= (len - copies) as f64 / (copies + 1) as f64;
                count
            };
            (0..=len).map(with_copies).sum()
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_count_is_that_of_the_descent() {
        let (scores, mut listed) = ([90, -120, -30, -110], 0.0);
        super::descend(&[(scores.map(|score| 90 - score), [0; 4]); 7], 7 * 90 - 150, 0, &mut |_| {
            listed += 1.0
        });
        assert_eq!((super::count_words(&scores, 7, 150).round(), listed > 100.0), (listed, true));
    }
}
