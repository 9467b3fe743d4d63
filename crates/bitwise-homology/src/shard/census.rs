use std::num::NonZeroUsize;

use seqcore::Sequence;

use crate::Error;

/// The size of a file of sequences, by which a second reading of it is cut into shards.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Census {
    /// All its letters: the [`database_size`](crate::Options::database_size) of each shard.
    pub letters: u64,
    /// Its sequences that have any.
    pub sequences: u64,
}

impl Census {
    /// Counts one more sequence.
    pub fn add(&mut self, sequence: &Sequence) {
        self.letters += sequence.letters().len() as u64;
        self.sequences += u64::from(!sequence.letters().is_empty());
    }

    /// A function that gives the shard of each sequence in its turn. Shards keep the order, have about equal
    /// numbers of letters, and are never empty.
    pub fn dealer(self, shards: NonZeroUsize) -> Result<impl FnMut(&Sequence) -> usize, Error> {
        let shards = shards.get() as u64;
        if self.sequences < shards {
            return Err(Error::Invalid(format!(
                "it has too few sequences for {shards} shards; ask for fewer, {} at most",
                self.sequences
            )));
        }
        let (mut seen, mut shard) = (Self::default(), 0);
        Ok(move |sequence: &Sequence| {
            let later_shards = shards - 1 - shard;
            let is_full = u128::from(seen.letters) * u128::from(shards)
                >= u128::from(self.letters) * u128::from(shard + 1);
            let is_needed = self.sequences.saturating_sub(seen.sequences) <= later_shards;
            shard += u64::from(later_shards > 0 && !sequence.letters().is_empty() && (is_full || is_needed));
            seen.add(sequence);
            shard as usize
        })
    }
}
