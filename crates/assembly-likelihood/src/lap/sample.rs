//! A sample is the fragments whose keys, which are hashes, lie under a bound. Samples therefore nest.

use std::ops::RangeInclusive;

use super::Sampling;

/// Fragments are filed by the leading zeros of their keys, so that a small sample reads few of them.
pub(super) const LEVELS: usize = 20;
/// The error rate and inserts are learnt from about so many fragments of each library.
pub(super) const PILOT: u64 = 20_000;

pub(super) type Keys = RangeInclusive<u64>;

pub(super) fn level(key: u64) -> usize {
    (key.leading_zeros() as usize).min(LEVELS - 1)
}

/// The highest key in a sample of about `wanted` out of `total`.
pub(super) fn bound(wanted: u64, total: u64) -> u64 {
    u64::try_from((u128::from(wanted) << 64) / u128::from(total.max(1))).unwrap_or(u64::MAX)
}

/// The keys that each look at the data adds to the sample.
pub(super) fn looks(sampling: Sampling, total: u64) -> Vec<Keys> {
    match sampling {
        Sampling::All => vec![0..=u64::MAX],
        Sampling::Fixed(wanted) => vec![0..=bound(wanted, total)],
        Sampling::Growing(wanted) => {
            let next = |keys: &Keys| Some(keys.end().checked_add(1)?..=keys.end().saturating_mul(2));
            std::iter::successors(Some(0..=bound(wanted, total)), next).collect()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn growing_looks_cover_every_key_once() {
        let looks = looks(Sampling::Growing(1000), 10_000);
        assert_eq!((looks.len(), *looks[0].start(), *looks[4].end()), (5, 0, u64::MAX));
        assert!(looks.windows(2).all(|pair| pair[0].end() + 1 == *pair[1].start()));
    }
}
