//! The place of highest logarithmic expected improvement, times the chance that a trial there succeeds.

use rand::RngExt;
use rayon::prelude::*;

use super::Taken;
use crate::algebra::squared_distance;
use crate::descent::Descent;
use crate::gp::Probe;
use crate::improvement::{log_chance_positive, log_improvement};
use crate::random::{Random, normal};
use crate::{Domain, GaussianProcess, Space};

/// A process, the cost to beat, and where to look.
pub(super) struct Quest<'a> {
    pub(super) process: GaussianProcess,
    pub(super) success: Option<&'a GaussianProcess>,
    pub(super) best: f64,
    pub(super) low: Vec<f64>,
    pub(super) high: Vec<f64>,
    /// Good places, round which to look closely.
    pub(super) anchors: Vec<Vec<f64>>,
    /// How many of the taken places the process knows of.
    pub(super) known: usize,
    pub(super) lie: Option<f64>,
    /// Candidates, and how many of them are climbed from.
    pub(super) effort: (usize, usize),
}

impl Quest<'_> {
    /// Takes in the pending places. One outside the bounds is no rival to those inside.
    fn catch_up(&mut self, taken: &Taken<'_>) {
        for place in &taken.pending[self.known..] {
            let value = self.process.pretend(place, self.lie);
            if (0..place.len()).all(|axis| (self.low[axis]..=self.high[axis]).contains(&place[axis])) {
                self.best = self.best.min(value);
            }
        }
        self.known = taken.pending.len();
    }

    fn score(&self, place: &[f64], probe: &mut Probe, mut gradient: Option<&mut [f64]>) -> f64 {
        let (mut score, slopes) = log_improvement(self.process.predict(place, probe), self.best);
        if let Some(gradient) = &mut gradient {
            gradient.fill(0.0);
            self.process.add_gradient(place, slopes, probe, gradient);
        }
        if let Some(success) = self.success {
            let (log, slopes) = log_chance_positive(success.predict(place, probe));
            score += CAUTION * log;
            gradient.into_iter().for_each(|gradient| {
                success.add_gradient(place, slopes.map(|slope| CAUTION * slope), probe, gradient)
            });
        }
        if score.is_nan() { f64::NEG_INFINITY } else { score }
    }

    /// Half are anywhere, and half at all scales round an anchor. Each comes with its scale.
    fn candidate(&self, index: usize, space: &Space, random: &mut Random) -> (Vec<f64>, f64) {
        let (axes, anchor) = (0..self.low.len(), &self.anchors[index / 2 % self.anchors.len()]);
        let width = |axis: usize| self.high[axis] - self.low[axis];
        let scale = 0.3 * (-5.0 * random.random::<f64>()).exp();
        let mut place: Vec<f64> = match index % 2 {
            0 => axes.map(|axis| self.low[axis] + width(axis) * random.random::<f64>()).collect(),
            _ => axes
                .map(|axis| {
                    (anchor[axis] + width(axis) * scale * normal(random))
                        .max(self.low[axis])
                        .min(self.high[axis])
                })
                .collect(),
        };
        space.settle(&mut place);
        let step = squared_distance(&self.low, &self.high).sqrt()
            * if index.is_multiple_of(2) { 0.03 } else { scale / 2.0 };
        (place, step)
    }

    fn climb(
        &self,
        place: &mut Vec<f64>,
        first_step: f64,
        fixed: impl Iterator<Item = usize>,
        probe: &mut Probe,
    ) -> f64 {
        let (mut low, mut high) = (self.low.clone(), self.high.clone());
        fixed.for_each(|axis| (low[axis], high[axis]) = (place[axis], place[axis]));
        let descent = Descent {
            low: &low,
            high: &high,
            first_step,
            longest_step: 0.5,
            iterations: 30,
            tolerance: 3e-3,
        };
        -descent.minimise(place, |place, gradient| {
            let score = self.score(place, probe, Some(gradient));
            gradient.iter_mut().for_each(|slope| *slope = -*slope);
            -score
        })
    }

    /// Climbs with whole numbers relaxed, rounds them, and then walks among neighbours.
    fn refine(
        &self,
        (mut place, step): (Vec<f64>, f64),
        space: &Space,
        taken: &Taken<'_>,
    ) -> (f64, Vec<f64>) {
        let probe = &mut Probe::default();
        let score =
            self.climb(&mut place, step, space.axes_of(|domain| matches!(domain, Domain::Choice(_))), probe);
        let discrete = || space.axes_of(|domain| domain.count().is_some());
        if discrete().next().is_none() {
            return (score, place);
        }
        space.settle(&mut place);
        self.climb(&mut place, step, discrete(), probe);
        let mut scored = |place: Vec<f64>| {
            (if taken.holds(&place) { f64::NEG_INFINITY } else { self.score(&place, probe, None) }, place)
        };
        let mut best = scored(place);
        for _ in 0..MOST_WALKED {
            match space.neighbours(&best.1).into_iter().map(&mut scored).max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some(next) if next.0 > best.0 => best = next,
                _ => break,
            }
        }
        (self.climb(&mut best.1, step, discrete(), probe), best.1)
    }

    /// The best place that is not taken.
    pub(super) fn pursue(
        &mut self,
        space: &Space,
        taken: &Taken<'_>,
        random: &mut Random,
    ) -> Option<Vec<f64>> {
        self.catch_up(taken);
        let (candidates, climbs) = self.effort;
        let candidates: Vec<(Vec<f64>, f64)> =
            (0..candidates).map(|index| self.candidate(index, space, random)).collect();
        let scores = candidates
            .par_iter()
            .with_min_len(32)
            .map_init(Probe::default, |probe, (place, _)| self.score(place, probe, None));
        let mut ranked: Vec<(usize, f64)> = scores.enumerate().collect();
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        // Far candidates seldom score well before they have climbed, so each kind gets its share of the climbs.
        let of_kind =
            |kind: usize| ranked.iter().filter(move |(index, _)| index % 2 == kind).take((climbs + kind) / 2);
        let starts: Vec<usize> = of_kind(0).chain(of_kind(1)).map(|(index, _)| *index).collect();
        let mut ends: Vec<(f64, Vec<f64>)> =
            starts.par_iter().map(|&index| self.refine(candidates[index].clone(), space, taken)).collect();
        ends.sort_by(|a, b| b.0.total_cmp(&a.0));
        let all = ends
            .into_iter()
            .map(|(_, place)| place)
            .chain(ranked.iter().map(|&(index, _)| candidates[index].0.clone()));
        // Far below zero, the logarithm of the improvement outweighs any chance of failing.
        let mut free = all.filter(|place| !taken.holds(place)).peekable();
        let first = free.peek().cloned();
        free.find(|place| {
            self.success.is_none_or(|success| success.mean_at(place, &mut Probe::default()) > 0.0)
        })
        .or(first)
    }
}

/// The chance of success is raised to this power. Where a trial fails nothing is learnt of the cost, so the
/// improvement there stays as tempting as it was.
const CAUTION: f64 = 3.0;
const MOST_WALKED: usize = 10;
