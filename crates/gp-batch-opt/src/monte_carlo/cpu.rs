//! The Monte Carlo sums on the CPU, laid out as the shader's are. Samples lie across the lanes of a vector.

use float_kernels::{exp, vectorised};
use rayon::prelude::*;

use crate::algebra::{add_scaled, dot};
use crate::random::{normal, stream};

/// Samples that share a stream and a thread.
pub(super) const GROUP: usize = 1024;
const BLOCK: usize = 128;
/// Groups whose sums are held at once.
const WAVE: usize = 256;
type Lanes = [f64; BLOCK];

/// For each problem: the mean improvement, its mean square, and its derivatives. All share their draws.
pub(super) fn run(problems: &[f64], points: usize, samples: usize, conditioned: bool, seed: u64) -> Vec<f64> {
    let (size, groups) = (points * (points + 3) / 2, samples.div_ceil(GROUP));
    let mut means = vec![0.0; problems.len() / size * (size + 2)];
    let len = means.len();
    let sum_group = |group: usize| {
        let (random, mut sums) = (&mut stream(seed, group as u64), vec![0.0; len]);
        let mut draws = vec![[1.0; BLOCK]; (points + 1) * GROUP / BLOCK];
        for block in draws.chunks_mut(points + 1) {
            block[1..].as_flattened_mut().fill_with(|| normal(random));
        }
        problems.par_chunks(size).zip(sums.par_chunks_mut(size + 2)).for_each(|(problem, sums)| {
            draws.chunks(points + 1).for_each(|draws| add_block(problem, draws, conditioned, sums));
        });
        sums
    };
    for first in (0..groups).step_by(WAVE) {
        for sums in (first..groups.min(first + WAVE)).into_par_iter().map(sum_group).collect::<Vec<_>>() {
            means.iter_mut().zip(sums).for_each(|(mean, sum)| *mean += sum / (groups * GROUP) as f64);
        }
    }
    means
}

/// `draws` begins with ones, which multiply the means.
fn add_block(problem: &[f64], draws: &[Lanes], conditioned: bool, sums: &mut [f64]) {
    let (last, start) = (draws.len() - 2, |row: usize| row * (row + 3) / 2);
    vectorised(
        #[inline(always)]
        || {
            let (mut least, mut winners, mut values) = ([0.0; BLOCK], [-1.0; BLOCK], [0.0; BLOCK]);
            for row in 0..=last {
                values.fill(0.0);
                for (&factor, draws) in problem[start(row)..].iter().zip(&draws[..(row + 2).min(last + 1)]) {
                    add_scaled(&mut values, factor, draws);
                }
                for lane in 0..if row < last { BLOCK } else { 0 } {
                    let wins = values[lane] < least[lane];
                    winners[lane] = if wins { row as f64 } else { winners[lane] };
                    least[lane] = if wins { values[lane] } else { least[lane] };
                }
            }
            let (sd, mut shares, mut slopes) = (problem[problem.len() - 1], [0.0; BLOCK], [0.0; BLOCK]);
            for lane in 0..BLOCK {
                let (gap, draw) = (least[lane] - values[lane], draws[last + 1][lane]);
                let share = f64::from(sd * draw < gap);
                (shares[lane], slopes[lane]) =
                    if conditioned { cumulative_and_density(gap / sd) } else { (share, -share * draw) };
                values[lane] = gap * shares[lane] + sd * slopes[lane] - least[lane];
            }
            sums[0] += dot(&values, &draws[0]);
            sums[1] += dot(&values, &values);
            for row in 0..=last {
                for lane in 0..BLOCK {
                    let winning = if winners[lane] == row as f64 { 1.0 - shares[lane] } else { 0.0 };
                    values[lane] = if row == last { shares[lane] } else { winning };
                }
                for (sum, draws) in sums[2 + start(row)..].iter_mut().zip(&draws[..(row + 2).min(last + 1)]) {
                    *sum -= dot(&values, draws);
                }
            }
            sums[1 + problem.len()] += dot(&slopes, &draws[0]);
        },
    );
}

/// By formula 26.2.17 of Abramowitz and Stegun, which is within 8e-8 and has no branch.
#[inline(always)]
fn cumulative_and_density(z: f64) -> (f64, f64) {
    let (density, t) = (0.398_942_280_401_432_7 * exp(-0.5 * z * z), 1.0 / (1.0 + 0.231_641_9 * z.abs()));
    let tail = density
        * t
        * (0.319_381_530
            + t * (-0.356_563_782 + t * (1.781_477_937 + t * (-1.821_255_978 + t * 1.330_274_429))));
    (if z > 0.0 { 1.0 - tail } else { tail }, density)
}
