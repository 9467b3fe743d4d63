//! Finds where in the assembly some short sequences lie, in one scan and with no index of the assembly.

use std::collections::HashMap;

use rayon::prelude::*;
use seqcore::{dna, kmers, mix};

use super::breaks::Side;

/// The assembly is scanned in parts of this length.
const PART: usize = 1 << 18;
/// The most hits kept for a query in a part, and in all.
const MOST_HITS: usize = 64;
const MISMATCH: i32 = 3;
const DROP: i32 = 10;

/// A stretch of a query that matches the assembly without gaps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Hit {
    /// The boundary in the assembly at which the match begins.
    pub(super) at: usize,
    /// The way it runs from there.
    pub(super) side: Side,
    /// How many bases of the query come before the match.
    pub(super) offset: usize,
    pub(super) len: usize,
    pub(super) score: i32,
}

/// The score that a chance match reaches about once among `places`.
pub(super) fn chance_score(places: usize) -> i32 {
    (2 * places.max(1)).ilog2().div_ceil(2) as i32
}

struct Seed {
    query: usize,
    offset: usize,
    side: Side,
}

/// The best hits of each query.
pub(super) fn locate(assembly: &[u8], queries: &[&[u8]]) -> Vec<Vec<Hit>> {
    let k = (chance_score(assembly.len()) as usize + 1).clamp(11, 20);
    let mut seeds: HashMap<u64, Vec<Seed>> = HashMap::new();
    for (query, bases) in queries.iter().enumerate() {
        // A word that repeats with a period of one or two matches too much and says too little.
        let is_simple = |start: usize| bases[start..start + k - 2] == bases[start + 2..start + k];
        for word in
            kmers(bases, k).filter(|word| (word.start < 16 || word.start % 4 == 0) && !is_simple(word.start))
        {
            for (code, side) in [(word.forward, Side::Right), (word.reverse, Side::Left)] {
                seeds.entry(code).or_default().push(Seed { query, offset: word.start, side });
            }
        }
    }
    let mut hits = vec![Vec::new(); queries.len()];
    if seeds.is_empty() {
        return hits;
    }
    let mut filter = vec![0u64; seeds.len().next_power_of_two()];
    let bits = filter.len() * 64;
    let slot = |code: u64| mix(code) as usize & (bits - 1);
    seeds.keys().for_each(|&code| filter[slot(code) / 64] |= 1 << (slot(code) % 64));

    let scan = |part: usize| {
        let start = part * PART;
        let mut found: Vec<(usize, Hit)> = Vec::new();
        kmers(&assembly[start..assembly.len().min(start + PART + k - 1)], k).for_each(|word| {
            if filter[slot(word.forward) / 64] >> (slot(word.forward) % 64) & 1 == 0 {
                return;
            }
            for seed in seeds.get(&word.forward).into_iter().flatten() {
                let at = start + word.start + if seed.side == Side::Left { k } else { 0 };
                found.push((seed.query, extend(assembly, queries[seed.query], seed, at)));
            }
        });
        found
    };
    // A few parts at a time, so that a repeat with very many copies cannot fill the memory.
    let parts: Vec<usize> = (0..assembly.len().div_ceil(PART)).collect();
    for round in parts.chunks(64) {
        let found: Vec<Vec<(usize, Hit)>> = round.par_iter().map(|&part| scan(part)).collect();
        found.into_iter().flatten().for_each(|(query, hit)| hits[query].push(hit));
        hits.par_iter_mut().for_each(|hits| {
            hits.sort_unstable_by_key(|hit| (-hit.score, *hit));
            hits.dedup();
            hits.truncate(MOST_HITS);
        });
    }
    hits
}

/// Extends a seed both ways. `at` is the boundary in the assembly where the seed begins.
fn extend(assembly: &[u8], query: &[u8], seed: &Seed, at: usize) -> Hit {
    let ahead = query[seed.offset..]
        .iter()
        .enumerate()
        .map(|(step, &base)| (base, seed.side.base(assembly, at, step)));
    let back = seed.side.opposite();
    let behind = query[..seed.offset].iter().rev().enumerate();
    let behind = behind.map(|(step, &base)| (dna::complement(base), back.base(assembly, at, step)));
    let ((ahead_score, ahead_len), (behind_score, len)) = (best_prefix(ahead), best_prefix(behind));
    let at = if seed.side == Side::Left { at + len } else { at - len };
    Hit {
        at,
        side: seed.side,
        offset: seed.offset - len,
        len: len + ahead_len,
        score: ahead_score + behind_score,
    }
}

/// The score and length of the best run of pairs from the first.
fn best_prefix(pairs: impl Iterator<Item = (u8, u8)>) -> (i32, usize) {
    let (mut score, mut best) = (0, (0, 0));
    for (step, (ours, theirs)) in pairs.enumerate() {
        score += if ours == b'N' {
            0
        } else if ours == theirs {
            1
        } else {
            -MISMATCH
        };
        if score > best.0 {
            best = (score, step + 1);
        } else if score < best.0 - DROP {
            break;
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_query_on_either_strand_behind_foreign_bases() {
        let assembly: Vec<u8> = (0..600_000u64).map(|i| dna::BASES[mix(i) as usize % 4]).collect();
        let at = PART - 7;
        let foreign = |from: usize| assembly[from..from + 9].iter().map(|&base| dna::complement(base));
        let forward: Vec<u8> = foreign(at - 9).chain(assembly[at..at + 40].iter().copied()).collect();
        let reverse = dna::reverse_complement(&assembly[1000..1030]);
        let hits = locate(&assembly, &[&forward, &reverse]);
        assert_eq!(hits[0][0], Hit { at, side: Side::Right, offset: 9, len: 40, score: 40 });
        assert_eq!(hits[1][0], Hit { at: 1030, side: Side::Left, offset: 0, len: 30, score: 30 });
    }
}
