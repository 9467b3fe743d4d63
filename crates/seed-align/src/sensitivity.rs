//! How likely a seed is to hit a homology (Buhler and others, 2003), and the search for the seed that is most so.

use std::collections::HashMap;

use rayon::prelude::*;

use crate::seed::LONGEST;
use crate::{Error, Seed};

const MOST_STATES: usize = 1 << 22;
const RESTARTS: u64 = 24;

/// A stretch without gaps whose columns are independent.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Homology {
    /// Its columns.
    pub length: usize,
    /// The chance of a match.
    pub identity: f64,
    /// The share of transitions among the mismatches.
    pub transition_share: f64,
}

impl Default for Homology {
    fn default() -> Self {
        Self { length: 64, identity: 0.7, transition_share: 0.6 }
    }
}

impl Homology {
    /// The exact chance of at least one hit, if so many of the seed's matches may be transitions.
    pub fn sensitivity(&self, seed: &Seed, transitions: usize) -> Result<f64, Error> {
        if ![self.identity, self.transition_share].iter().all(|share| (0.0..=1.0).contains(share))
            || transitions > 2
        {
            return Err(Error::Option("the identity and the share of transitions lie from 0 to 1, and a seed has two transitions at most".into()));
        }
        let next = automaton(seed.to_string().as_bytes(), transitions)?;
        let mismatch = 1.0 - self.identity;
        let odds =
            [self.identity, mismatch * self.transition_share, mismatch * (1.0 - self.transition_share)];
        let (mut now, mut then) = (vec![0.0; next.len()], vec![0.0; next.len()]);
        now[1] = 1.0;
        for _ in 0..self.length {
            then.fill(0.0);
            for (states, chance) in next.iter().zip(&now) {
                states.iter().zip(odds).for_each(|(&state, odds)| then[state as usize] += chance * odds);
            }
            std::mem::swap(&mut now, &mut then);
        }
        Ok(now[0])
    }

    /// The most sensitive seed that climbs from random ones find, with `weight` matches in at most `longest` positions.
    pub fn design(
        &self,
        weight: usize,
        longest: usize,
        transitions: usize,
        random_seed: u64,
    ) -> Result<(Seed, f64), Error> {
        if weight < 2 || weight > longest || longest > LONGEST {
            return Err(Error::Option(format!(
                "the weight must be from 2 to the seed's length, and that at most {LONGEST}"
            )));
        }
        let judge = |bits: u32| {
            let seed: Seed = format!("{bits:b}").parse()?;
            Ok::<_, Error>((self.sensitivity(&seed, transitions)?, bits))
        };
        let climb = |restart: u64| {
            let draw = |salt: usize| seqcore::mix(seqcore::mix(random_seed ^ restart << 32) ^ salt as u64);
            let mut places: Vec<usize> = (0..longest.min(weight * 7 / 4)).collect();
            places.sort_by_key(|&place| draw(place));
            let mut best = judge(trimmed(places[..weight].iter().fold(0, |bits, place| bits | 1 << place)))?;
            loop {
                let mut near = neighbours(best.1, longest);
                near.sort_by_key(|&bits| draw(bits as usize));
                match near
                    .into_iter()
                    .map(judge)
                    .find(|other| !other.as_ref().is_ok_and(|other| other.0 <= best.0 + 1e-12))
                {
                    Some(better) => best = better?,
                    None => return Ok(best),
                }
            }
        };
        let peaks = (0..RESTARTS).into_par_iter().map(climb).collect::<Result<Vec<_>, Error>>()?;
        let (sensitivity, bits) =
            peaks.into_iter().reduce(|a, b| if b.0 > a.0 { b } else { a }).unwrap_or((0.0, 3));
        // A seed and its reverse are equally sensitive.
        Ok((format!("{:b}", bits.max(trimmed(bits.reverse_bits().into()))).parse()?, sensitivity))
    }
}

fn trimmed(bits: u64) -> u32 {
    (bits >> bits.trailing_zeros()) as u32
}

/// The patterns with one match moved, or with a position that does not count put in or taken out.
fn neighbours(bits: u32, longest: usize) -> Vec<u32> {
    let (len, bits) = (bits.ilog2() + 1, u64::from(bits) << 1);
    let places = |is_set: bool| (0..len + 2).filter(move |place| (bits >> place & 1 == 1) == is_set);
    let moved = places(true).flat_map(|from| places(false).map(move |to| bits ^ 1 << from ^ 1 << to));
    let low = |place: u32| bits & ((1 << place) - 1);
    let resized = (1..=len)
        .map(|place| (bits ^ low(place)) << 1 | low(place))
        .chain(places(false).map(|place| (bits ^ low(place)) >> 1 | low(place)));
    moved
        .chain(resized)
        .filter(|bits| ((bits >> bits.trailing_zeros()).ilog2() as usize) < longest)
        .map(trimmed)
        .collect()
}

/// For each state, the next one after a match, a transition and a transversion. State 0 has seen a hit, and state 1
/// nothing. The others know which prefixes of the seed fit the last columns with at most 0, 1 and 2 transitions.
fn automaton(pattern: &[u8], transitions: usize) -> Result<Vec<[u32; 3]>, Error> {
    let places = |symbols: &[u8]| {
        pattern.iter().rev().fold(0u32, |bits, symbol| bits << 1 | u32::from(symbols.contains(symbol)))
    };
    let (accepting, whole) = ([places(b"1T0"), places(b"T0"), places(b"0")], 1 << (pattern.len() - 1));
    let (mut states, mut next) = (vec![[0; 3]], vec![[0; 3]]);
    let mut numbers = HashMap::from([([0u32; 3], 1)]);
    while let Some(&state) = states.get(next.len() - 1) {
        if states.len() > MOST_STATES {
            return Err(Error::Option("this seed has too many free positions to be judged exactly".into()));
        }
        next.push([0, 1, 2].map(|column| {
            let mut after = [0; 3];
            for used in 0..=transitions {
                let forgiven = if column == 1 && used > 0 { state[used - 1] << 1 | 1 } else { 0 };
                after[used] = (state[used] << 1 | 1) & accepting[column] | forgiven;
            }
            if after[transitions] & whole != 0 {
                return 0;
            }
            *numbers.entry(after).or_insert_with(|| {
                states.push(after);
                states.len() as u32
            })
        }));
    }
    Ok(next)
}
