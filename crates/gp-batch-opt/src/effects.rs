//! What the model believes of each parameter.

use crate::gp::Probe;
use crate::search::Surrogate;
use crate::{Error, Optimiser};

const STEPS: usize = 60;

/// The value that is expected at one setting of a parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Prediction {
    /// The parameter's value.
    pub at: f64,
    /// The posterior median of the objective.
    pub median: f64,
    /// The lower end of its 95% interval.
    pub low: f64,
    /// The upper end.
    pub high: f64,
}

/// How the objective changes with one parameter, while the others stay as in the best trial.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Effect {
    /// Across the parameter's domain, in order.
    pub predictions: Vec<Prediction>,
}

impl Optimiser {
    /// The effect of each parameter, or nothing until two trials have given different values.
    pub fn effects(&self) -> Result<Vec<Effect>, Error> {
        let history = self.history();
        let Some((best, _)) = self.best().filter(|_| history.varies()) else { return Ok(Vec::new()) };
        let (model, probe) = (Surrogate::of_all(self, &history)?, &mut Probe::default());
        let mut predict = |index: usize, at: f64| {
            let mut point = best.to_vec();
            point[index] = at;
            let (mean, variance) = model.process.predict(&self.space.encode(&point), probe);
            let [a, median, b] =
                [-1.96, 0.0, 1.96].map(|sds| self.cost(model.warp.invert(mean + sds * variance.sqrt())));
            Prediction { at, median, low: a.min(b), high: a.max(b) }
        };
        let mut effects = Vec::new();
        for (index, (_, domain)) in self.space.parameters().enumerate() {
            let steps =
                domain.count().filter(|&count| count <= 100.0).map_or(STEPS, |count| 2 * count as usize);
            let mut settings: Vec<f64> =
                (0..=steps).map(|step| domain.at(step as f64 / steps as f64)).chain([best[index]]).collect();
            settings.sort_by(f64::total_cmp);
            settings.dedup();
            effects.push(Effect { predictions: settings.into_iter().map(|at| predict(index, at)).collect() });
        }
        Ok(effects)
    }
}
