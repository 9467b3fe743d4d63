//! Multistart stochastic gradient ascent, with Polyak-Ruppert averaging (Clark, 2012, section 6.3).

use rand::RngExt;

use super::MonteCarlo;
use crate::algebra::squared_distance;
use crate::random::{Random, latin_hypercube};
use crate::{Error, GaussianProcess};

/// Steps shrink as this power of their number.
const DECAY: f64 = 0.7;
/// The ends of the paths are compared on this many times the samples of a step.
const FINAL_SAMPLES: usize = 16;

type Batch = Vec<Vec<f64>>;

impl MonteCarlo {
    /// The best batch in the unit cube of the size of `guess`. Starts are Latin hypercubes, and `guess` itself,
    /// because a point with no chance of being the best has no gradient. `settle` moves a point to the nearest
    /// that is allowed.
    pub(crate) fn ascend(
        &self,
        process: &GaussianProcess,
        guess: Batch,
        (pending, best): (&[Vec<f64>], f64),
        settle: &dyn Fn(&mut [f64]),
        random: &mut Random,
    ) -> Result<Batch, Error> {
        let (size, options) = (guess.len(), &self.options);
        let design = latin_hypercube(options.starts * size, process.axes(), random);
        let mut batches: Vec<Batch> = design.chunks(size).map(<[_]>::to_vec).chain([guess.clone()]).collect();
        // Improvement varies on the scale of the gaps between observations, and its size says nothing of that.
        let gap = |point: &Vec<f64>| {
            process.points.iter().map(|other| squared_distance(point, other)).fold(1.0, f64::min).sqrt()
        };
        let mut paces: Vec<(f64, f64)> =
            batches.iter().flatten().map(|point| (gap(point) / 2.0, 0.0)).collect();
        let mut averages = batches.clone();
        for step in 0..options.steps {
            let estimates =
                self.estimate_each(process, &batches, (pending, best), options.samples, random.random())?;
            let gradients = estimates.iter().flat_map(|estimate| &estimate.gradient);
            for ((point, gradient), (reach, square)) in
                batches.iter_mut().flatten().zip(gradients).zip(&mut paces)
            {
                let own: f64 = gradient.iter().map(|slope| slope * slope).sum();
                *square = if step == 0 { own } else { 0.7 * *square + 0.3 * own };
                let rate = *reach / (step as f64 + 1.0).powf(DECAY) / square.sqrt();
                if rate.is_finite() {
                    point
                        .iter_mut()
                        .zip(gradient)
                        .for_each(|(at, slope)| *at = (*at + rate * slope).clamp(0.0, 1.0));
                }
            }
            // Only the second half of a path is averaged.
            let share = 1.0 / (1 + step.saturating_sub(options.steps / 2)) as f64;
            let pairs = averages.iter_mut().flatten().flatten().zip(batches.iter().flatten().flatten());
            pairs.for_each(|(average, at)| *average += share * (at - *average));
        }
        averages.iter_mut().flatten().for_each(|point| settle(point));
        averages.push(guess);
        let finals = self.estimate_each(
            process,
            &averages,
            (pending, best),
            FINAL_SAMPLES * options.samples,
            random.random(),
        )?;
        let winner =
            (0..finals.len()).max_by(|&a, &b| finals[a].value.total_cmp(&finals[b].value)).unwrap_or(0);
        Ok(averages.swap_remove(winner))
    }
}
