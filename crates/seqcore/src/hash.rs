//! Hashes that are the same on every machine and in every release, so that seeded choices are too.

/// Scrambles 64 bits one to one, with the finaliser of SplitMix64 (Steele, Lea and Flood, 2014).
#[inline]
pub fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}

/// A seeded hash of a name or a sequence.
#[inline]
pub fn hash_bytes(seed: u64, bytes: &[u8]) -> u64 {
    let (words, rest) = bytes.as_chunks::<8>();
    let last = rest.iter().fold(rest.len() as u64, |word, &byte| word << 8 | u64::from(byte));
    let state = words.iter().fold(mix(seed), |state, word| mix(state ^ u64::from_le_bytes(*word)));
    mix(state ^ last)
}
