//! The bitwise filter: Velvetrope's running sum along every offset, widened to similar residues.
//!
//! Each bit of a vector belongs to another target. For a letter of the query and a column of the targets, the planes
//! hold the bits of the pair's weight, so moving along an offset needs no shift:
//!
//! ```text
//! query rows      L   K   W   ...      eight to a step
//! columns         j  j+1 j+2  ...
//! low plane      L,j K,j+1 W,j+2  ┐
//! high plane     L,j K,j+1 W,j+2  ├─ carry-save adders ─ less the drift ─ floor at zero ─ threshold?
//! sum of the offset, five planes  ┘
//! ```
//!
//! A step takes about 110 operations for 2,048 pairs of amino acids, and 60 for as many of bases.

use std::ops::Range;

use fearless_simd::{Level, dispatch, prelude::*, u8x32, u32x8};
use rayon::prelude::*;

use super::rescore::interleave;
use super::threshold::{Rule, STEP, Threshold};
use crate::Error;
use crate::device::Engine;
use crate::scheme::Scheme;

pub(super) const LANES: usize = 256;
const TILE: usize = 192;
const SUM_BITS: usize = 5;
/// Columns of nothing on either side, for steps that overhang the targets.
const MARGIN: usize = STEP - 1;

/// One bit for each target of a batch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(align(32))]
pub(super) struct Lanes([u32; LANES / 32]);

impl Lanes {
    pub(super) fn range(lanes: Range<usize>) -> Self {
        let below = |end: usize, word: usize| ((1_u64 << end.saturating_sub(32 * word).min(32)) - 1) as u32;
        Self(std::array::from_fn(|word| below(lanes.end, word) & !below(lanes.start, word)))
    }

    pub(super) fn iter(self) -> impl Iterator<Item = usize> {
        self.0.into_iter().enumerate().flat_map(|(index, word)| {
            let lowest_first = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            lowest_first
                .take_while(|&rest| rest != 0)
                .map(move |rest| 32 * index + rest.trailing_zeros() as usize)
        })
    }
}

pub(super) struct FilterQuery {
    /// The plane of each row. Ambiguous letters and the rest of the last step have the empty one.
    steps: Vec<[u8; STEP]>,
    threshold: Threshold,
}

impl FilterQuery {
    pub(super) fn new(codes: &[u8], scheme: &Scheme) -> Self {
        let empty = scheme.definite() as u8;
        let step =
            |rows: &[u8]| std::array::from_fn(|row| rows.get(row).map_or(empty, |&code| code.min(empty)));
        Self { steps: codes.chunks(STEP).map(step).collect(), threshold: Threshold::new(codes, scheme) }
    }
}

/// The planes of up to `LANES` targets.
pub(super) struct Batch {
    level: Level,
    rule: &'static Rule,
    /// With both margins.
    columns: usize,
    /// By letter, then column, then bit of the weight.
    planes: Vec<Lanes>,
    log_lengths: Vec<f64>,
}

impl Batch {
    /// The targets come longest first.
    pub(super) fn new(level: Level, targets: Vec<&[u8]>, scheme: &Scheme) -> Self {
        let rule = Rule::of(scheme);
        let columns = targets.first().map_or(0, |longest| longest.len()) + 2 * MARGIN;
        let mut planes = vec![Lanes::default(); (scheme.definite() + 1) * columns * rule.depth];
        let mut words = vec![Vec::new(); targets.len().div_ceil(32)];
        words.iter_mut().zip(targets.chunks(32)).for_each(|(codes, targets)| interleave(targets, 1, codes));
        dispatch!(level, simd => {
            for (code, planes) in planes.chunks_mut(columns * rule.depth).take(scheme.definite()).enumerate() {
                let weights = rule.weights(scheme, code);
                for bit in 0..rule.depth {
                    let has_bit = u8x32::from_slice(simd, &weights.map(|weight| weight >> bit & 1));
                    for (word, codes) in words.iter().enumerate() {
                        for (planes, codes) in planes.chunks_exact_mut(rule.depth).skip(MARGIN).zip(codes) {
                            let found = has_bit.swizzle_dyn(u8x32::from_slice(simd, codes));
                            planes[bit].0[word] = !found.simd_eq(0).to_bitmask() as u32;
                        }
                    }
                }
            }
        });
        let log_lengths = targets.iter().map(|target| libm::log(target.len() as f64)).collect();
        Self { level, rule, columns, planes, log_lengths }
    }

    /// For each query, the targets that pass.
    #[cfg_attr(not(feature = "gpu"), expect(unused_variables))]
    pub(super) fn filter(&self, queries: &[FilterQuery], engine: &Engine) -> Result<Vec<Lanes>, Error> {
        #[cfg(feature = "gpu")]
        if let Some(shaders) = &engine.shaders {
            return self.filter_on_gpu(queries, shaders);
        }
        let passed = queries.par_iter().with_min_len(8).map_init(Vec::new, |sums, query| {
            const PROTEIN: Rule = Rule::PROTEIN;
            const DNA: Rule = Rule::DNA;
            dispatch!(self.level, simd => if self.rule.depth == DNA.depth {
                self.scan::<_, { DNA.depth }, { DNA.drift }, { DNA.bits }>(simd, query, sums)
            } else {
                self.scan::<_, { PROTEIN.depth }, { PROTEIN.drift }, { PROTEIN.bits }>(simd, query, sums)
            })
        });
        Ok(passed.collect())
    }

    /// The bits of each target's threshold, inverted. A lane without a target has the highest.
    fn inverted_thresholds(&self, query: &FilterQuery) -> [Lanes; SUM_BITS] {
        let (mut planes, mut start) = ([Lanes::default(); SUM_BITS], 0);
        while let Some(&longest) = self.log_lengths.get(start) {
            let threshold = query.threshold.at(longest);
            let end = start
                + self.log_lengths[start..].partition_point(|&own| query.threshold.at(own) == threshold);
            for (_, plane) in planes.iter_mut().enumerate().filter(|(bit, _)| threshold >> bit & 1 == 0) {
                plane.0.iter_mut().zip(Lanes::range(start..end).0).for_each(|(word, new)| *word |= new);
            }
            start = end;
        }
        planes
    }

    #[inline(always)]
    fn scan<S: Simd, const DEPTH: usize, const DRIFT: u32, const BITS: usize>(
        &self,
        simd: S,
        query: &FilterQuery,
        sums: &mut Vec<Lanes>,
    ) -> Lanes {
        let load = |lanes: &Lanes| u32x8::from_slice(simd, &lanes.0);
        let (zero, thresholds) = (u32x8::splat(simd, 0), self.inverted_thresholds(query));
        let (planes, _) = self.planes.as_chunks::<DEPTH>();
        let (starts, rows) = (self.columns - MARGIN, query.steps.len() * STEP);
        sums.clear();
        sums.resize((starts + rows) * BITS, Lanes::default());
        let (sums, _) = sums.as_chunks_mut::<BITS>();
        let mut passed = zero;
        // The planes of a tile of columns stay in the cache while the whole query passes.
        for first in (0..starts).step_by(TILE) {
            let len = TILE.min(starts - first);
            for (index, step) in query.steps.iter().enumerate() {
                let mut weights = [&planes[..len]; STEP];
                for (row, own) in weights.iter_mut().enumerate() {
                    *own = &planes[usize::from(step[row]) * self.columns + first + row..][..len];
                }
                let sums = &mut sums[first + rows - index * STEP..][..len];
                for at in 0..len {
                    let (mut sum, mut low, mut high) = ([zero; SUM_BITS], [zero; STEP], [zero; STEP]);
                    for bit in 0..BITS {
                        sum[bit] = load(&sums[at][bit]);
                    }
                    for row in 0..STEP {
                        low[row] = load(&weights[row][at][0]);
                        high[row] = if DEPTH > 1 { load(&weights[row][at][DEPTH - 1]) } else { zero };
                    }
                    let sum = less_drift::<S, DRIFT>(add(sum, low, high));
                    let mut reached = !zero;
                    for bit in 0..BITS {
                        sum[bit].store_slice(&mut sums[at][bit].0);
                        let threshold = load(&thresholds[bit]);
                        reached = (sum[bit] & threshold) | (reached & (sum[bit] | threshold));
                    }
                    // A sum too large for its bits is above any threshold.
                    passed = passed | reached | sum[BITS];
                }
            }
        }
        Lanes(passed.into())
    }

    #[cfg(feature = "gpu")]
    fn filter_on_gpu(
        &self,
        queries: &[FilterQuery],
        shaders: &shaders::HomologyShaders,
    ) -> Result<Vec<Lanes>, Error> {
        let planes: Vec<[u32; 8]> = self.planes.iter().map(|lanes| lanes.0).collect();
        let query = |own| (&own as &&FilterQuery).steps.as_slice();
        let queries: Vec<_> = queries
            .iter()
            .map(|own| (query(own), self.inverted_thresholds(own).map(|lanes| lanes.0)))
            .collect();
        let passed =
            shaders.running_sums(&planes, self.columns, self.rule.depth, self.rule.drift, &queries)?;
        Ok(passed.into_iter().map(Lanes).collect())
    }
}

/// Adds two bits to `total`, and returns the carry.
#[inline(always)]
fn carry<S: Simd>(total: &mut u32x8<S>, a: u32x8<S>, b: u32x8<S>) -> u32x8<S> {
    let odd = a ^ b;
    let carry = (a & b) | (odd & *total);
    *total ^= odd;
    carry
}

#[inline(always)]
fn add<S: Simd>(
    sum: [u32x8<S>; SUM_BITS],
    low: [u32x8<S>; STEP],
    high: [u32x8<S>; STEP],
) -> [u32x8<S>; SUM_BITS + 1] {
    let [mut ones, mut twos, mut fours, mut eights, mut sixteens] = sum;
    let mut of_half = [ones; 2];
    let mut spare = [ones; 2];
    for half in 0..2 {
        let (low, high) = (&low[4 * half..], &high[4 * half..]);
        let (a, b) = (carry(&mut ones, low[0], low[1]), carry(&mut ones, low[2], low[3]));
        spare[half] = carry(&mut twos, a, b);
        let (a, b) = (carry(&mut twos, high[0], high[1]), carry(&mut twos, high[2], high[3]));
        of_half[half] = carry(&mut fours, a, b);
    }
    let last = carry(&mut fours, spare[0], spare[1]);
    let (a, b) = (carry(&mut eights, of_half[0], of_half[1]), eights & last);
    let top = carry(&mut sixteens, a, b);
    [ones, twos, fours, eights ^ last, sixteens, top]
}

#[inline(always)]
fn less_drift<S: Simd, const DRIFT: u32>(mut sum: [u32x8<S>; SUM_BITS + 1]) -> [u32x8<S>; SUM_BITS + 1] {
    let mut borrow = u32x8::splat(sum[0].simd, 0);
    for (bit, own) in sum.iter_mut().enumerate() {
        (*own, borrow) = if DRIFT >> bit & 1 == 1 {
            (!*own ^ borrow, !*own | borrow)
        } else {
            (*own ^ borrow, !*own & borrow)
        };
    }
    for own in &mut sum {
        *own &= !borrow;
    }
    sum
}

#[cfg(test)]
mod tests {
    use harness::slow_homology::highest_running_sum;
    use harness::strategies::seeded;
    use proptest::prelude::*;

    use super::*;
    use crate::Device;
    use crate::gapped::tests::{cases, scheme};

    proptest! {
        #![proptest_config(seeded(60))]

        #[test]
        fn every_level_passes_what_the_scalar_sum_does((is_dna, query, mut targets) in cases(150, LANES)) {
            targets.sort_by_key(|target| std::cmp::Reverse(target.len()));
            let (scheme, engine) = (scheme(is_dna), Engine::new(Device::Cpu).unwrap());
            let (rule, prepared) = (Rule::of(scheme), [FilterQuery::new(&query, scheme)]);
            let weights: Vec<_> = (0..scheme.definite()).map(|code| rule.weights(scheme, code)).collect();
            let weight = |ours: u8, theirs: u8| weights.get(usize::from(ours)).map_or(0, |row| row[usize::from(theirs)].into());
            let passes = |target: &[u8]| {
                highest_running_sum(&query, target, weight, STEP, rule.drift) >= prepared[0].threshold.at(libm::log(target.len() as f64))
            };
            let expected: Vec<usize> = (0..targets.len()).filter(|&lane| passes(&targets[lane])).collect();
            for level in harness::simd_levels!() {
                let batch = Batch::new(level, targets.iter().map(Vec::as_slice).collect(), scheme);
                prop_assert_eq!(&batch.filter(&prepared, &engine).unwrap()[0].iter().collect::<Vec<_>>(), &expected);
            }
        }
    }
}
