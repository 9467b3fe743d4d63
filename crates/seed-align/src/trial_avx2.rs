//! The trial of 32 hits at once, one in each lane, with no branch on the bases.
//!
//! Sixteen pairs of each hit are loaded and transposed, so that a vector holds the same step of all hits. The best
//! score of a side is taken over all its steps, even those after the drop, so it is an upper bound. That is enough
//! to rule a hit out. Only on the right does it matter where the drop was.

#![allow(unsafe_code, reason = "vector loads and stores, and a call that needs AVX2")]

use std::arch::x86_64::*;

use seqcore::memory::prefetch;

use crate::hits::Hit;
use crate::scores::slot;
use crate::trial::{ODD, PROMISING, REACH, Trial};

const LANES: usize = 32;
const STEPS: usize = 16;
/// Sums saturate at 16 bits. With scores, drops and thresholds under this, none does so before it has settled its hit.
const LARGEST: i32 = 15_000;

/// `None` if the CPU or the scores do not allow it.
pub(crate) fn reaches(trial: &Trial<'_>, hits: &[Hit]) -> Option<Vec<u8>> {
    let scores: [i32; 16] =
        std::array::from_fn(|pair| trial.table[slot(b"ACGT"[pair / 4])][slot(b"ACGT"[pair % 4])]);
    let bad = trial.table[slot(b'X')][slot(b'X')];
    let fits = scores.iter().chain([&bad, &trial.x_drop]).all(|score| score.abs() <= LARGEST);
    // SAFETY: the CPU has the feature that the function is compiled for.
    (fits && is_x86_feature_detected!("avx2")).then(|| unsafe { try_all(trial, scores, bad, hits) })
}

#[inline]
#[target_feature(enable = "avx2")]
fn load(bytes: &[u8]) -> __m128i {
    // SAFETY: the slice has sixteen bytes, and the load needs no alignment.
    unsafe { _mm_loadu_si128(bytes[..16].as_ptr().cast()) }
}

/// Transposes the 16 × 16 bytes in each half.
#[inline]
#[target_feature(enable = "avx2")]
fn transpose(mut rows: [__m256i; STEPS]) -> [__m256i; STEPS] {
    for _ in 0..4 {
        let old = rows;
        for at in 0..STEPS / 2 {
            rows[2 * at] = _mm256_unpacklo_epi8(old[at], old[at + STEPS / 2]);
            rows[2 * at + 1] = _mm256_unpackhi_epi8(old[at], old[at + STEPS / 2]);
        }
    }
    rows
}

/// One bit for each lane, from two vectors of masks.
#[inline]
#[target_feature(enable = "avx2")]
fn bits([first, second]: [__m256i; 2]) -> u32 {
    _mm256_movemask_epi8(_mm256_packs_epi16(first, second)).cast_unsigned()
}

struct Constants {
    /// The two bytes of each pair's score, XORed with those of `bad`, which a lookup that gives zero thus scores.
    low: __m256i,
    high: __m256i,
    bad: __m256i,
    /// One more than the drop.
    too_far: __m256i,
    threshold: __m256i,
}

/// The codes of the target and of the query round a hit.
type Windows<'a> = [&'a [u8; 2 * REACH]; 2];

struct Side {
    best: [__m256i; 2],
    /// The steps before the one that dropped too far.
    steps: [__m256i; 2],
    /// The lanes that have not been seen to drop, and those that have met an odd letter.
    open: u32,
    odd: u32,
}

#[inline]
#[target_feature(enable = "avx2")]
fn climb<const RIGHT: bool>(
    windows: &[Windows<'_>; LANES],
    constants: &Constants,
    behind: [__m256i; 2],
) -> Side {
    let zero = _mm256_setzero_si256();
    let (mut sum, mut best, mut steps, mut deepest, mut seen) =
        ([zero; 2], [zero; 2], [zero; 2], [zero; 2], zero);
    let mut open = 0;
    for block in 0..REACH / STEPS - 1 {
        let start = if RIGHT { REACH + STEPS * block } else { REACH - STEPS * (block + 1) };
        let mut rows = [zero; STEPS];
        for (lane, row) in rows.iter_mut().enumerate() {
            let [near, far] = [windows[lane], windows[lane + STEPS]];
            *row = _mm256_or_si256(
                _mm256_set_m128i(load(&far[0][start..]), load(&near[0][start..])),
                _mm256_set_m128i(load(&far[1][start..]), load(&near[1][start..])),
            );
        }
        let columns = transpose(rows);
        for step in 0..STEPS {
            let pairs = columns[if RIGHT { step } else { STEPS - 1 - step }];
            seen = _mm256_or_si256(seen, pairs);
            let (low, high) =
                (_mm256_shuffle_epi8(constants.low, pairs), _mm256_shuffle_epi8(constants.high, pairs));
            let scores = [_mm256_unpacklo_epi8(low, high), _mm256_unpackhi_epi8(low, high)];
            for half in 0..2 {
                sum[half] = _mm256_adds_epi16(sum[half], _mm256_xor_si256(scores[half], constants.bad));
                best[half] = _mm256_max_epi16(best[half], sum[half]);
                if RIGHT || step == STEPS - 1 {
                    deepest[half] = _mm256_max_epi16(deepest[half], _mm256_subs_epi16(best[half], sum[half]));
                }
                if RIGHT {
                    steps[half] =
                        _mm256_sub_epi16(steps[half], _mm256_cmpgt_epi16(constants.too_far, deepest[half]));
                }
            }
        }
        let is_weak = |half: usize| {
            _mm256_cmpgt_epi16(constants.threshold, _mm256_adds_epi16(best[half], behind[half]))
        };
        open = bits([
            _mm256_cmpgt_epi16(constants.too_far, deepest[0]),
            _mm256_cmpgt_epi16(constants.too_far, deepest[1]),
        ]);
        if open & bits([is_weak(0), is_weak(1)]) == 0 {
            break;
        }
    }
    const { assert!(ODD << 1 == 0x80) };
    Side { best, steps, open, odd: _mm256_movemask_epi8(_mm256_add_epi8(seen, seen)).cast_unsigned() }
}

#[target_feature(enable = "avx2")]
fn try_all(trial: &Trial<'_>, scores: [i32; 16], bad: i32, hits: &[Hit]) -> Vec<u8> {
    let all = |value: i32| _mm256_set1_epi16(value as i16);
    let lookup =
        |shift: u32| _mm256_broadcastsi128_si256(load(&scores.map(|score| ((score ^ bad) >> shift) as u8)));
    let threshold = all(trial.threshold.clamp(0, LARGEST.into()) as i32);
    let constants = Constants {
        low: lookup(0),
        high: lookup(8),
        bad: all(bad),
        too_far: all(trial.x_drop + 1),
        threshold,
    };
    let [target, query] = trial.codes.map(|codes| &codes.bytes[..]);
    let beyond = &[ODD; 2 * REACH];

    let mut reaches = Vec::with_capacity(hits.len() + LANES);
    for (index, batch) in hits.chunks(LANES).enumerate() {
        let later = hits.get((index + 1) * LANES..).unwrap_or_default();
        let fetch = |lanes: std::ops::Range<usize>| {
            for hit in later.get(lanes).unwrap_or_default() {
                [REACH - 64, REACH, REACH + 47]
                    .into_iter()
                    .for_each(|offset| prefetch(target, hit.target as usize + offset));
            }
        };
        let mut windows = [[beyond; 2]; LANES];
        for (lane, windows) in windows.iter_mut().enumerate() {
            let hit = batch[lane.min(batch.len() - 1)];
            *windows = [
                target[hit.target as usize..].first_chunk().unwrap_or(beyond),
                query[hit.query as usize..].first_chunk().unwrap_or(beyond),
            ];
        }
        fetch(0..LANES / 2);
        let left = climb::<false>(&windows, &constants, [_mm256_setzero_si256(); 2]);
        fetch(LANES / 2..LANES);
        let right = climb::<true>(&windows, &constants, left.best);

        let is_weak =
            |half: usize| _mm256_cmpgt_epi16(threshold, _mm256_adds_epi16(left.best[half], right.best[half]));
        let weak = [is_weak(0), is_weak(1)];
        let looked =
            _mm256_add_epi8(_mm256_packus_epi16(right.steps[0], right.steps[1]), _mm256_set1_epi8(1));
        let settled = _mm256_blendv_epi8(
            _mm256_set1_epi8(PROMISING as i8),
            looked,
            _mm256_packs_epi16(weak[0], weak[1]),
        );
        let mut bytes = [0; LANES];
        // SAFETY: the array has 32 bytes, and the store needs no alignment.
        unsafe { _mm256_storeu_si256(bytes.as_mut_ptr().cast(), settled) };
        let mut unsure = (left.open | right.open) & bits(weak) | left.odd | right.odd;
        while let Some(&hit) = batch.get(unsure.trailing_zeros() as usize) {
            bytes[unsure.trailing_zeros() as usize] = trial.reach(hit);
            unsure &= unsure - 1;
        }
        reaches.extend(bytes);
    }
    reaches.truncate(hits.len());
    reaches
}
