//! The row, eight cells at a time.
//!
//! The gap across is the one thing that a cell needs of its left neighbour. With `k * extend` added in lane `k`
//! it is a running maximum, which takes three shuffles. Vectors that reach the best score are rare, and go
//! through the scalar step, so the threshold is constant within all others.

#![allow(unsafe_code, reason = "vector loads and stores, and a call that needs AVX2")]

use std::arch::x86_64::*;

use super::row::{ACROSS_GOES_ON, Carry, Costs, DEAD, DOWN_GOES_ON, FROM_ACROSS, FROM_DOWN, Run};

const LANES: usize = 8;

/// Fills whole vectors from the start of the run, and returns how many cells that is.
#[inline]
pub(super) fn fill<const TRACE: bool>(run: &mut Run<'_>, costs: Costs, carry: &mut Carry) -> usize {
    // SAFETY: the CPU has the feature that the function is compiled for.
    if is_x86_feature_detected!("avx2") { unsafe { fill_vectors::<TRACE>(run, costs, carry) } } else { 0 }
}

#[inline]
#[target_feature(enable = "avx2")]
fn load(values: &[i32], at: usize) -> __m256i {
    // SAFETY: the slice has eight values, and the load needs no alignment.
    unsafe { _mm256_loadu_si256(values[at..at + LANES].as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn store(values: &mut [i32], at: usize, vector: __m256i) {
    // SAFETY: as for `load`.
    unsafe { _mm256_storeu_si256(values[at..at + LANES].as_mut_ptr().cast(), vector) }
}

#[target_feature(enable = "avx2")]
fn fill_vectors<const TRACE: bool>(run: &mut Run<'_>, costs: Costs, carry: &mut Carry) -> usize {
    let all = |value: i32| _mm256_set1_epi32(value);
    let (dead, open, extend) = (all(DEAD), all(costs.open), all(costs.extend));
    let ramp = _mm256_mullo_epi32(extend, _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
    let (opening, width) =
        (_mm256_sub_epi32(_mm256_add_epi32(ramp, extend), open), all(LANES as i32 * costs.extend));
    let (mut entering, mut under_best, mut floor) =
        (all(carry.across), all(carry.best - 1), all(carry.best - costs.y_drop));
    let (len, mut at) = (run.cells.len().min(run.down.len()).min(run.substitutions.len()), 0);
    while at + LANES <= len && (at < run.fed || _mm256_cvtsi256_si32(entering) >= carry.best - costs.y_drop) {
        let (pair, down) =
            (_mm256_add_epi32(load(run.cells, at), load(run.substitutions, at)), load(run.down, at));
        if _mm256_movemask_epi8(_mm256_cmpgt_epi32(pair, under_best)) != 0 {
            carry.across = _mm256_cvtsi256_si32(entering);
            (at..at + LANES).for_each(|at| run.step::<TRACE>(at, costs, carry));
            (entering, under_best, floor) =
                (all(carry.across), all(carry.best - 1), all(carry.best - costs.y_drop));
            at += LANES;
            continue;
        }

        // A pair that loses to the gap across would open a worse gap than that one, so only `down` can bar it.
        let mut running =
            _mm256_add_epi32(_mm256_blendv_epi8(pair, dead, _mm256_cmpgt_epi32(down, pair)), opening);
        running = _mm256_max_epi32(running, _mm256_shuffle_epi32::<0b10_01_00_00>(running));
        running = _mm256_max_epi32(running, _mm256_shuffle_epi32::<0b01_00_01_00>(running));
        running = _mm256_max_epi32(
            running,
            _mm256_permutevar8x32_epi32(running, _mm256_setr_epi32(0, 1, 2, 3, 3, 3, 3, 3)),
        );
        let earlier = _mm256_permutevar8x32_epi32(running, _mm256_setr_epi32(0, 0, 1, 2, 3, 4, 5, 6));
        let across =
            _mm256_sub_epi32(_mm256_max_epi32(entering, _mm256_blend_epi32::<1>(earlier, entering)), ramp);
        let leaving =
            _mm256_sub_epi32(_mm256_max_epi32(entering, _mm256_permutevar8x32_epi32(running, all(7))), width);
        entering = _mm256_max_epi32(leaving, dead);

        let gap = _mm256_max_epi32(down, across);
        let (cell, from_gap) = (_mm256_max_epi32(pair, gap), _mm256_cmpgt_epi32(gap, pair));
        let (opened, longer_down) = (
            _mm256_blendv_epi8(_mm256_sub_epi32(pair, open), dead, from_gap),
            _mm256_sub_epi32(down, extend),
        );
        let is_dead = _mm256_cmpgt_epi32(floor, cell);
        store(run.cells, at, _mm256_blendv_epi8(cell, dead, is_dead));
        store(run.down, at, _mm256_blendv_epi8(_mm256_max_epi32(opened, longer_down), dead, is_dead));
        if TRACE {
            let bit = |bit: u8| all(bit.into());
            let source =
                _mm256_blendv_epi8(bit(FROM_DOWN), bit(FROM_ACROSS), _mm256_cmpgt_epi32(across, down));
            let across_goes_on = _mm256_andnot_si256(
                _mm256_cmpgt_epi32(opened, _mm256_sub_epi32(across, extend)),
                bit(ACROSS_GOES_ON),
            );
            let down_goes_on =
                _mm256_andnot_si256(_mm256_cmpgt_epi32(opened, longer_down), bit(DOWN_GOES_ON));
            let bits = _mm256_or_si256(
                _mm256_and_si256(source, from_gap),
                _mm256_or_si256(across_goes_on, down_goes_on),
            );
            let halves = _mm_packs_epi32(_mm256_castsi256_si128(bits), _mm256_extracti128_si256::<1>(bits));
            run.trace[at..at + LANES]
                .copy_from_slice(&_mm_cvtsi128_si64(_mm_packus_epi16(halves, halves)).to_le_bytes());
        }
        at += LANES;
    }
    carry.across = _mm256_cvtsi256_si32(entering);
    at
}
