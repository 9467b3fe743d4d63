//! Tries a hit on its own, to learn cheaply that it leads nowhere.

use rayon::prelude::*;

use crate::hits::Hit;
use crate::huge::HugeArray;
use crate::scores::{Matrix, slot};
use crate::sequence::{SEED_CODES, SEPARATOR};
use crate::ungapped;

/// A trial goes no further each way, or the hits of one long HSP would each walk all of it.
pub(crate) const REACH: usize = 128;
/// Marks a hit that its trial did not rule out.
pub(crate) const PROMISING: u8 = u8::MAX;

/// In a code, marks a letter that scores as X does against anything.
const BAD: u8 = 0x80;
/// Marks any other letter that is no base.
pub(crate) const ODD: u8 = 0x40;

/// A sequence as the vector trial reads it, with [`REACH`] codes before and after it. The code of a pair is
/// the bits of both sides together.
pub(crate) struct Codes {
    pub(crate) bytes: HugeArray<u8>,
    by_letter: [u8; 256],
}

impl Codes {
    pub(crate) fn new(letters: &[u8], table: &Matrix, x_drop: i32, is_target: bool) -> Self {
        let score = |ours: u8, theirs: u8| {
            if is_target { table[slot(ours)][slot(theirs)] } else { table[slot(theirs)][slot(ours)] }
        };
        // Where X alone ends an extension, it can stand for the end of a record.
        let boundary = if score(b'X', b'X') < -x_drop { BAD } else { ODD };
        let by_letter = std::array::from_fn(|letter| match SEED_CODES[letter] {
            code @ 0..4 => {
                if is_target {
                    4 * code
                } else {
                    code
                }
            }
            _ if b"ACGTX".iter().all(|&other| score(letter as u8, other) == score(b'X', b'X')) => BAD,
            _ if letter == usize::from(SEPARATOR) => boundary,
            _ => ODD,
        });
        let mut codes = Self { bytes: HugeArray::new(0, letters.len() + 2 * REACH), by_letter };
        codes.bytes[..REACH].fill(boundary);
        // Looking one base past the end of the query hides no hit, but past that of the target it could.
        codes.bytes[REACH + letters.len()..].fill(if is_target { ODD } else { boundary });
        const PIECE: usize = 1 << 18;
        codes.bytes[REACH..].par_chunks_mut(PIECE).zip(letters.par_chunks(PIECE)).for_each(
            |(codes, letters)| {
                codes
                    .iter_mut()
                    .zip(letters)
                    .for_each(|(code, &letter)| *code = by_letter[usize::from(letter)])
            },
        );
        codes
    }

    pub(crate) fn set(&mut self, position: usize, letter: u8) {
        if let Some(code) = self.bytes.get_mut(REACH + position) {
            *code = self.by_letter[usize::from(letter)];
        }
    }
}

pub(crate) struct Trial<'a> {
    pub(crate) table: &'a Matrix,
    pub(crate) sequences: [&'a [u8]; 2],
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    pub(crate) codes: [&'a Codes; 2],
    pub(crate) x_drop: i32,
    pub(crate) threshold: i64,
}

impl Trial<'_> {
    /// For each hit that fails, how far to the right it looked. Some that would fail may pass as promising.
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
        fn the_vector_trial_rules_out_most_of_what_the_scalar_one_does_and_no_more(
            letters in proptest::collection::vec(prop_oneof![
                600 => proptest::sample::select(&b"ACGT"[..]),
                6 => proptest::sample::select(&b"acNX"[..]),
                1 => proptest::sample::select(&b"R\0"[..]),
            ], 900),
            (x_drop, threshold, is_uniform) in (0..1500i32, 0..3000i64, any::<bool>()),
        ) {
            let mut scores = if is_uniform { Scores::uniform(300.0, 390.0) } else { Scores::default() };
            scores.ambiguity = Some(Ambiguity { iupac: true, reward: 50.0, penalty: 10.0 });
            let (table, sequences) = (&*Table::new(&scores).ungapped, [&letters[..650], &letters[400..]]);
            let codes = [&Codes::new(sequences[0], table, x_drop, true), &Codes::new(sequences[1], table, x_drop, false)];
            let trial = Trial { table, sequences, codes, x_drop, threshold };
            let hits: Vec<Hit> = (1..=650).map(|target| Hit { target, query: 1 + target * 7 % 500 }).collect();
            let differing: Vec<u8> = hits.iter().zip(trial.reaches(&hits)).filter(|&(&hit, reach)| reach != trial.reach(hit) && (reach == PROMISING || (u32::from(reach) - 1, trial.reach(hit)) != (500 - hit.query, reach - 1))).map(|pair| pair.1).collect();
            prop_assert!(differing.iter().all(|&reach| reach == PROMISING));
            prop_assert!(is_uniform || threshold < 1000 || differing.len() < 20);
        }
    }
}
