//! Extends a sequence base by base, by the vote of the reads that overlap its end.

use std::collections::HashMap;

use seqcore::{dna, kmers};

/// A read joins the walk when this many bases in a row match.
const SEED: usize = 16;
/// The commonest base must have this share of the votes, or the walk is at a fork.
const MAJORITY: f64 = 0.7;
const MOST_VOTERS: usize = 200;

/// Both strands of some reads, and where each word lies in them.
pub(super) struct Walker {
    strands: Vec<Vec<u8>>,
    words: HashMap<u64, Vec<(usize, usize)>>,
    shortest_overlap: usize,
}

/// A read that overlaps the end of the walk.
struct Voter {
    strand: usize,
    /// Its base that faces the next one of the walk, which is also the length of the overlap.
    next: usize,
    mismatches: usize,
}

impl Voter {
    /// Beyond this a read is from another copy of a repeat.
    fn still_fits(&self) -> bool {
        self.mismatches <= 1 + self.next / 50
    }
}

impl Walker {
    pub(super) fn new<'a>(reads: impl Iterator<Item = &'a [u8]>, read_len: usize) -> Self {
        let strands: Vec<Vec<u8>> =
            reads.flat_map(|bases| [bases.to_vec(), dna::reverse_complement(bases)]).collect();
        let mut words: HashMap<u64, Vec<(usize, usize)>> = HashMap::new();
        for (strand, bases) in strands.iter().enumerate() {
            for word in kmers(bases, SEED).filter(|word| word.start % 4 == 0) {
                let places = words.entry(word.forward).or_default();
                // In a simple repeat every read holds the word many times.
                if places.len() < MOST_VOTERS && places.last().is_none_or(|&(last, _)| last != strand) {
                    places.push((strand, word.start + SEED));
                }
            }
        }
        Self { strands, words, shortest_overlap: (read_len / 5).clamp(SEED, 30) }
    }

    /// Extends `start` until it ends with `goal`, meets a fork, runs out of reads or is `longest` long.
    pub(super) fn walk(&self, start: &[u8], goal: &[u8], longest: usize) -> Vec<u8> {
        let (mut path, mut voters) = (Vec::with_capacity(start.len()), Vec::new());
        while path.len() < longest && !(path.len() > start.len() && path.ends_with(goal)) {
            let Some(base) = start.get(path.len()).copied().or_else(|| self.vote(&voters)) else { break };
            path.push(base);
            voters.retain_mut(|voter| {
                let bases = &self.strands[voter.strand];
                voter.mismatches += usize::from(differ(bases[voter.next], base));
                voter.next += 1;
                voter.next < bases.len() && voter.still_fits()
            });
            if voters.len() < MOST_VOTERS {
                self.enrol(&path, &mut voters);
            }
        }
        path
    }

    fn enrol(&self, path: &[u8], voters: &mut Vec<Voter>) {
        let word = kmers(&path[path.len().saturating_sub(SEED)..], SEED).next();
        for &(strand, next) in word.and_then(|word| self.words.get(&word.forward)).into_iter().flatten() {
            let bases = &self.strands[strand];
            if next == bases.len() || voters.iter().any(|voter| voter.strand == strand) {
                continue;
            }
            let pairs = bases[..next].iter().rev().zip(path.iter().rev());
            let voter = Voter { strand, next, mismatches: pairs.filter(|&(&a, &b)| differ(a, b)).count() };
            if voter.still_fits() {
                voters.push(voter);
            }
        }
    }

    /// A long overlap weighs far more than a short one, as it may reach out of a repeat.
    fn vote(&self, voters: &[Voter]) -> Option<u8> {
        let mut weights = [0.0; 5];
        for voter in voters.iter().filter(|voter| voter.next >= self.shortest_overlap) {
            let weight = (voter.next as f64).powi(2) / (1 + 3 * voter.mismatches) as f64;
            weights[usize::from(dna::code(self.strands[voter.strand][voter.next]))] += weight;
        }
        let total: f64 = weights[..4].iter().sum();
        let mut ranked = [0, 1, 2, 3];
        ranked.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
        let [first, second] = [ranked[0], ranked[1]].map(|code| dna::BASES[code]);
        (weights[ranked[0]] > MAJORITY * total || total > 0.0 && self.is_bubble(voters, [first, second]))
            .then_some(first)
    }

    /// Whether the reads of two bases go on alike, as at a heterozygous site, so that either will do.
    fn is_bubble(&self, voters: &[Voter], bases: [u8; 2]) -> bool {
        let sequel = |base: u8| {
            let rests = voters.iter().map(|voter| &self.strands[voter.strand][voter.next..]);
            rests.filter(|rest| rest[0] == base).find_map(|rest| rest.get(1..=SEED))
        };
        let [Some(ours), Some(theirs)] = bases.map(sequel) else { return false };
        ours.iter().zip(theirs).filter(|(a, b)| a != b).count() <= 2
    }
}

fn differ(a: u8, b: u8) -> bool {
    a != b && a != b'N' && b != b'N'
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random(seed: u64, len: u64) -> Vec<u8> {
        (0..len).map(|at| dna::BASES[seqcore::mix(seed << 32 | at) as usize % 4]).collect()
    }

    #[test]
    fn crosses_a_repeat_shorter_than_the_reads_and_stops_in_a_longer_one() {
        for (repeat, reached) in [(30, 630), (200, 500)] {
            let [ours, other] =
                [1, 3].map(|seed| [random(seed, 300), random(9, repeat), random(seed + 1, 300)].concat());
            let walker = Walker::new(ours.windows(100).chain(other.windows(100)), 100);
            let path = walker.walk(&ours[..100], b"never", 10_000);
            assert!(ours.starts_with(&path) && path.len().abs_diff(reached) < 3, "{}", path.len());
        }
    }
}
