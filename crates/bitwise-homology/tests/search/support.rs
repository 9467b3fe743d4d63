use bitwise_homology::{Classic, Hit, Mode, Options, Results, search};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use seqcore::{Alphabet, Sequence};

/// Amino acids at about their usual frequencies.
pub(crate) const PROTEIN: &[u8] =
    b"AAAAAAAARRRRRNNNNDDDDDCCQQQQEEEEEEGGGGGGGHHIIIIILLLLLLLLLKKKKKKMMFFFFPPPPPSSSSSSSTTTTTTWYYYVVVVVVV";
pub(crate) const DNA: &[u8] = b"ACGT";

pub(crate) struct Maker(Xoshiro256PlusPlus, &'static [u8]);

impl Maker {
    pub(crate) fn new(seed: u64, letters: &'static [u8]) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed), letters)
    }

    pub(crate) fn random(&mut self, len: usize) -> Vec<u8> {
        (0..len).map(|_| self.1[self.0.random_range(0..self.1.len())]).collect()
    }

    /// As in the thesis, each letter is copied with a chance, and is otherwise random.
    pub(crate) fn copy(&mut self, source: &[u8], chance: f64) -> Vec<u8> {
        let others = self.random(source.len());
        source
            .iter()
            .zip(others)
            .map(|(&own, other)| if self.0.random_bool(chance) { own } else { other })
            .collect()
    }

    pub(crate) fn flanked(&mut self, before: usize, middle: &[u8], after: usize) -> Vec<u8> {
        [self.random(before), middle.to_vec(), self.random(after)].concat()
    }

    /// Sequences of mixed lengths, of which some hold a poor copy of part of a source.
    pub(crate) fn relatives(&mut self, sources: &[Vec<u8>], count: usize, chance: f64) -> Vec<Vec<u8>> {
        let make = |index: usize| {
            let source = &sources[index / 3 % sources.len()];
            let start = self.0.random_range(0..source.len());
            let part = self.copy(
                &source[start..source.len().min(start + 90)],
                if index.is_multiple_of(3) { chance } else { 0.0 },
            );
            self.flanked(index * 7 % 150, &part, index * 13 % 110)
        };
        (0..count).map(make).collect()
    }
}

pub(crate) fn named(letters: &[Vec<u8>]) -> Vec<Sequence> {
    let is_dna = letters.iter().flatten().all(|letter| b"ACGTN".contains(letter));
    let alphabet = if is_dna { Alphabet::Dna } else { Alphabet::Protein };
    letters
        .iter()
        .enumerate()
        .map(|(index, own)| Sequence::new(&format!("s{index}"), own.clone(), alphabet).unwrap())
        .collect()
}

pub(crate) fn run(queries: &[Vec<u8>], targets: &[Vec<u8>], change: impl FnOnce(&mut Options)) -> Results {
    let mut options = Options::default();
    change(&mut options);
    search(&named(queries), named(targets).into_iter().map(Ok), &options, |_| {}).unwrap()
}

pub(crate) fn hits(query: &[u8], target: &[u8], change: impl FnOnce(&mut Options)) -> Vec<Hit> {
    run(&[query.to_vec()], &[target.to_vec()], change).hits.remove(0)
}

pub(crate) fn classic(options: &mut Options) {
    (options.mode, options.evalue) = (Mode::Classic(Classic::default()), f64::INFINITY);
}

pub(crate) fn strict(options: &mut Options) {
    options.evalue = 1e-5;
}

/// Whether a hit lies at about these places of the query and the target.
pub(crate) fn lies_at(hit: &Hit, places: [usize; 4], slack: usize) -> bool {
    let own = [hit.query_span.start, hit.query_span.end, hit.target_span.start, hit.target_span.end];
    own.iter().zip(places).all(|(own, place)| own.abs_diff(place) <= slack)
}
