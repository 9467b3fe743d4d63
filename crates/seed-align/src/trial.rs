//! Tries a hit on its own, to learn cheaply that it leads nowhere.

use crate::hits::Hit;
use crate::scores::ScoreRow;
use crate::ungapped;

/// A trial goes no further each way, or the hits of one long HSP would each walk all of it.
const REACH: usize = 128;
/// Marks a hit that its trial did not rule out.
pub(crate) const PROMISING: u8 = u8::MAX;

pub(crate) struct Trial<'a> {
    pub(crate) table: &'a [ScoreRow; 128],
    pub(crate) sequences: [&'a [u8]; 2],
    pub(crate) x_drop: i32,
    pub(crate) threshold: i64,
}

impl Trial<'_> {
    /// For each hit that fails, how far to the right it looked.
    pub(crate) fn reaches(&self, hits: &[Hit]) -> Vec<u8> {
        #[cfg(target_arch = "x86_64")]
        if let Some(reaches) = crate::trial_avx2::reaches(self, hits) {
            return reaches;
        }
        hits.iter().map(|&hit| self.reach(hit)).collect()
    }

    #[inline(never)]
    pub(crate) fn reach(&self, hit: Hit) -> u8 {
        let ends = (hit.target as usize, hit.query as usize);
        let (hsp, seen) = ungapped::x_drop(self.table, self.sequences, ends, [REACH; 2], self.x_drop);
        if hsp.score < self.threshold && !seen.contains(&REACH) { seen[1] as u8 } else { PROMISING }
    }
}

#[cfg(test)]
mod tests {
    use harness::strategies::seeded;
    use proptest::prelude::*;

    use super::*;
    use crate::scores::Table;
    use crate::{Ambiguity, Scores};

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn the_vector_trial_equals_the_scalar_one(
            letters in proptest::collection::vec(prop_oneof![60 => proptest::sample::select(&b"ACGT"[..]), 1 => proptest::sample::select(&b"acNRX\0"[..])], 600),
            (x_drop, threshold, is_uniform) in (0..1500i32, 0..900i64, any::<bool>()),
        ) {
            let mut scores = if is_uniform { Scores::uniform(300.0, 390.0) } else { Scores::default() };
            scores.ambiguity = Some(Ambiguity { iupac: true, reward: 50.0, penalty: 10.0 });
            let table = Table::new(&scores);
            let trial = Trial { table: &table.ungapped, sequences: [&letters[..350], &letters[300..]], x_drop, threshold };
            let hits: Vec<Hit> = (1..=350).map(|target| Hit { target, query: 1 + target * 7 % 300 }).collect();
            prop_assert_eq!(trial.reaches(&hits), hits.iter().map(|&hit| trial.reach(hit)).collect::<Vec<_>>());
        }
    }
}
