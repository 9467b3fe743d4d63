use rand::{RngExt, SeedableRng};
use seqcore::{dna, hash_bytes, mix};

/// Named, because `rand` may change what its default generators give.
pub(crate) type Random = rand::rngs::Xoshiro256PlusPlus;

/// A stream of its own for each purpose and index, so that one seed can serve every step.
pub(crate) fn stream(seed: u64, purpose: &str, index: u64) -> Random {
    Random::seed_from_u64(mix(hash_bytes(seed, purpose.as_bytes()) ^ index))
}

pub(crate) fn any_base(random: &mut Random) -> u8 {
    dna::BASES[random.random_range(0..4)]
}

pub(crate) fn other_base(base: u8, random: &mut Random) -> u8 {
    dna::BASES[(usize::from(dna::code(base)) + random.random_range(1..4)) % 4]
}
