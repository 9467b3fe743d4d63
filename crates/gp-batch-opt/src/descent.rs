//! Limited-memory BFGS within a box, by projection.

use std::collections::VecDeque;

const MEMORY: usize = 10;
const BACKTRACKS: usize = 8;

pub(crate) struct Descent<'a> {
    pub(crate) low: &'a [f64],
    pub(crate) high: &'a [f64],
    pub(crate) first_step: f64,
    pub(crate) longest_step: f64,
    pub(crate) iterations: usize,
    /// It stops when two steps in a row gain less than this.
    pub(crate) tolerance: f64,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// A step, the change of gradient along it, and their product.
type Pair = (Vec<f64>, Vec<f64>, f64);

fn direction(gradient: &[f64], pairs: &VecDeque<Pair>, first_step: f64) -> Vec<f64> {
    let mut direction: Vec<f64> = gradient.iter().map(|slope| -slope).collect();
    let mut shares = [0.0; MEMORY];
    for ((step, change, curvature), share) in pairs.iter().zip(&mut shares).rev() {
        *share = dot(step, &direction) / curvature;
        direction.iter_mut().zip(change).for_each(|(own, change)| *own -= *share * change);
    }
    let unit = || first_step / dot(gradient, gradient).sqrt();
    let scale = pairs.back().map_or_else(unit, |(_, change, curvature)| curvature / dot(change, change));
    direction.iter_mut().for_each(|own| *own *= scale);
    for ((step, change, curvature), share) in pairs.iter().zip(shares) {
        let factor = share - dot(change, &direction) / curvature;
        direction.iter_mut().zip(step).for_each(|(own, step)| *own += factor * step);
    }
    direction
}

impl Descent<'_> {
    /// Moves `point` downhill and returns its value. `function` also writes the gradient, and may be infinite.
    pub(crate) fn minimise(
        &self,
        point: &mut Vec<f64>,
        mut function: impl FnMut(&[f64], &mut [f64]) -> f64,
    ) -> f64 {
        let axes = point.len();
        let (mut gradient, mut next, mut next_gradient) = (vec![0.0; axes], vec![0.0; axes], vec![0.0; axes]);
        let (mut value, mut pairs, mut stalls) = (function(point, &mut gradient), VecDeque::new(), 0);
        for _ in 0..self.iterations {
            let is_held = |axis: usize| {
                if gradient[axis] > 0.0 {
                    point[axis] <= self.low[axis]
                } else {
                    point[axis] >= self.high[axis]
                }
            };
            let free = |values: &[f64]| -> Vec<f64> {
                (0..axes).map(|axis| if is_held(axis) { 0.0 } else { values[axis] }).collect()
            };
            let heading = free(&direction(&free(&gradient), &pairs, self.first_step));
            let slope = dot(&heading, &gradient);
            let (mut length, mut reached) =
                ((self.longest_step / dot(&heading, &heading).sqrt()).min(1.0), None);
            for _ in 0..if slope < 0.0 { BACKTRACKS } else { 0 } {
                (0..axes).for_each(|axis| {
                    next[axis] =
                        (point[axis] + length * heading[axis]).max(self.low[axis]).min(self.high[axis])
                });
                let rise = function(&next, &mut next_gradient) - value;
                if rise < 0.0 {
                    reached = Some(value + rise);
                    break;
                }
                // The lowest point of the parabola through what is known.
                let share = -slope * length / (2.0 * (rise - slope * length));
                length *= if share > 0.1 { share.min(0.5) } else { 0.1 };
            }
            let Some(lower) = reached else {
                stalls += 1;
                if pairs.is_empty() || stalls >= 2 {
                    break;
                }
                pairs.clear();
                continue;
            };
            let difference =
                |a: &[f64], b: &[f64]| -> Vec<f64> { a.iter().zip(b).map(|(a, b)| a - b).collect() };
            let (step, change) = (difference(&next, point), free(&difference(&next_gradient, &gradient)));
            let curvature = dot(&step, &change);
            if curvature > 1e-10 * (dot(&step, &step) * dot(&change, &change)).sqrt() {
                if pairs.len() == MEMORY {
                    pairs.pop_front();
                }
                pairs.push_back((step, change, curvature));
            }
            stalls = if value - lower < self.tolerance { stalls + 1 } else { 0 };
            value = lower;
            std::mem::swap(point, &mut next);
            std::mem::swap(&mut gradient, &mut next_gradient);
            if stalls >= 2 {
                break;
            }
        }
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_follows_a_curved_valley_to_its_end_or_to_a_wall() {
        let valley = |at: &[f64], gradient: &mut [f64]| {
            let across = at[1] - at[0] * at[0];
            gradient.copy_from_slice(&[-40.0 * at[0] * across + 2.0 * (at[0] - 1.0), 20.0 * across]);
            10.0 * across * across + (at[0] - 1.0).powi(2)
        };
        for (wall, expected) in [(2.0, [1.0, 1.0]), (0.5, [0.5, 0.25])] {
            let descent = Descent {
                low: &[-2.0; 2],
                high: &[wall, 2.0],
                first_step: 0.1,
                longest_step: 1.0,
                iterations: 200,
                tolerance: 1e-14,
            };
            let mut point = vec![-1.2, 1.0];
            descent.minimise(&mut point, valley);
            assert!(crate::algebra::squared_distance(&point, &expected) < 1e-10, "{point:?}");
        }
    }
}
