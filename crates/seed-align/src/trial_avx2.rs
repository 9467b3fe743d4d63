//! A trial with no branch on the bases: 64 pairs to the left in the low half of each vector, and 64 to the right in
//! the high half. Running sums and their running maxima show where each side has dropped too far.

#![allow(unsafe_code, reason = "vector loads and stores, and a call that needs AVX2")]

use std::arch::x86_64::*;

use crate::hits::Hit;
use crate::scores::slot;
use crate::sequence::SEED_CODES;
use crate::trial::{PROMISING, Trial};

const SPAN: usize = 64;
/// Beyond these, sums over the span could overflow 16 bits.
const LARGEST_SCORE: i32 = 500;
const LARGEST_DROP: i32 = 8000;
/// The target is fetched so many hits ahead.
const AHEAD: usize = 12;

/// `None` if the CPU or the scores do not allow it.
pub(crate) fn reaches(trial: &Trial<'_>, hits: &[Hit]) -> Option<Vec<u8>> {
    let scores: [i32; 16] =
        std::array::from_fn(|pair| trial.table[slot(b"ACGT"[pair / 4])][slot(b"ACGT"[pair % 4])]);
    let fits = scores.iter().all(|score| score.abs() <= LARGEST_SCORE) && trial.x_drop <= LARGEST_DROP;
    // SAFETY: the CPU has the feature that the function is compiled for.
    (fits && is_x86_feature_detected!("avx2")).then(|| unsafe { try_all(trial, scores, hits) })
}

#[inline]
#[target_feature(enable = "avx2")]
fn load(bytes: &[u8]) -> __m128i {
    // SAFETY: the slice has sixteen bytes, and the load needs no alignment.
    unsafe { _mm_loadu_si128(bytes[..16].as_ptr().cast()) }
}

#[inline]
fn window(bytes: &[u8], centre: u32) -> Option<&[u8; 2 * SPAN]> {
    bytes.get((centre as usize).checked_sub(SPAN)?..)?.first_chunk()
}

#[target_feature(enable = "avx2")]
fn try_all(trial: &Trial<'_>, scores: [i32; 16], hits: &[Hit]) -> Vec<u8> {
    let lookup = |bytes: [u8; 16]| _mm256_broadcastsi128_si256(load(&bytes));
    let by_nibble = |values: [u8; 4]| {
        lookup(std::array::from_fn(|nibble| {
            b"ACGT".iter().position(|base| usize::from(base & 15) == nibble).map_or(0xff, |code| values[code])
        }))
    };
    let (letters, rows, columns) = (by_nibble(*b"ACGT"), by_nibble([0, 4, 8, 12]), by_nibble([0, 1, 2, 3]));
    let (low_bytes, high_bytes) =
        (lookup(scores.map(|score| score as u8)), lookup(scores.map(|score| (score >> 8) as u8)));
    let outward = _mm256_set_m128i(
        load(&std::array::from_fn::<u8, 16, _>(|at| at as u8)),
        load(&std::array::from_fn::<u8, 16, _>(|at| 15 - at as u8)),
    );
    let (last, x_drop, barrier) =
        (_mm256_set1_epi16(0x0f0e), _mm256_set1_epi16(trial.x_drop as i16), _mm256_set1_epi8(-64));
    let [target, query] = trial.sequences;

    let try_one = |hit: Hit| {
        let (ours, theirs) = (window(target, hit.target)?, window(query, hit.query)?);
        let (mut sum, mut best, mut dropped) = (_mm256_setzero_si256(), _mm256_setzero_si256(), [0u64; 2]);
        let mut bests = [[0i16; 16]; SPAN / 8];
        for step in 0..SPAN / 16 {
            let gather = |bytes: &[u8; 2 * SPAN]| {
                _mm256_shuffle_epi8(
                    _mm256_set_m128i(
                        load(&bytes[SPAN + 16 * step..]),
                        load(&bytes[SPAN - 16 * (step + 1)..]),
                    ),
                    outward,
                )
            };
            let (a, b) = (gather(ours), gather(theirs));
            let is_plain = _mm256_and_si256(
                _mm256_cmpeq_epi8(_mm256_shuffle_epi8(letters, a), a),
                _mm256_cmpeq_epi8(_mm256_shuffle_epi8(letters, b), b),
            );
            let pair = _mm256_or_si256(_mm256_shuffle_epi8(rows, a), _mm256_shuffle_epi8(columns, b));
            let (low, high) = (
                _mm256_shuffle_epi8(low_bytes, pair),
                _mm256_blendv_epi8(barrier, _mm256_shuffle_epi8(high_bytes, pair), is_plain),
            );
            let mut advance = |mut sums: __m256i, eighth: usize| {
                sums = _mm256_adds_epi16(sums, _mm256_slli_si256::<2>(sums));
                sums = _mm256_adds_epi16(sums, _mm256_slli_si256::<4>(sums));
                sums = _mm256_adds_epi16(_mm256_adds_epi16(sums, _mm256_slli_si256::<8>(sums)), sum);
                let mut peaks = _mm256_max_epi16(sums, _mm256_slli_si256::<2>(sums));
                peaks = _mm256_max_epi16(peaks, _mm256_slli_si256::<4>(peaks));
                peaks = _mm256_max_epi16(_mm256_max_epi16(peaks, _mm256_slli_si256::<8>(peaks)), best);
                (sum, best) = (_mm256_shuffle_epi8(sums, last), _mm256_shuffle_epi8(peaks, last));
                // SAFETY: the array has sixteen values, and the store needs no alignment.
                unsafe { _mm256_storeu_si256(bests[eighth].as_mut_ptr().cast(), peaks) };
                _mm256_cmpgt_epi16(_mm256_sub_epi16(peaks, x_drop), sums)
            };
            let (near, far) = (
                advance(_mm256_unpacklo_epi8(low, high), 2 * step),
                advance(_mm256_unpackhi_epi8(low, high), 2 * step + 1),
            );
            let bits = u64::from(_mm256_movemask_epi8(_mm256_packs_epi16(near, far)).cast_unsigned());
            dropped = [dropped[0] | (bits & 0xffff) << (16 * step), dropped[1] | (bits >> 16) << (16 * step)];
        }
        let [left, right] = dropped.map(|bits| bits.trailing_zeros() as usize);
        let score =
            i64::from(bests.get(left / 8)?[left % 8]) + i64::from(bests.get(right / 8)?[8 + right % 8]);
        // Any other letter was taken for a barrier, which it may not be.
        let ends_truly = |at: usize| {
            let is_plain = (SEED_CODES[usize::from(ours[at])] | SEED_CODES[usize::from(theirs[at])]) < 4;
            is_plain | (trial.table[slot(ours[at])][slot(theirs[at])] < -trial.x_drop)
        };
        (ends_truly(SPAN - 1 - left) & ends_truly(SPAN + right)).then_some(if score < trial.threshold {
            right as u8 + 1
        } else {
            PROMISING
        })
    };
    let mut reaches = Vec::with_capacity(hits.len());
    for (index, &hit) in hits.iter().enumerate() {
        let later =
            target.as_ptr().wrapping_add(hits.get(index + AHEAD).map_or(0, |later| later.target as usize));
        for line in [later.wrapping_sub(SPAN), later, later.wrapping_add(SPAN - 1)] {
            _mm_prefetch::<_MM_HINT_T0>(line.cast());
        }
        reaches.push(try_one(hit).unwrap_or_else(|| trial.reach(hit)));
    }
    reaches
}
