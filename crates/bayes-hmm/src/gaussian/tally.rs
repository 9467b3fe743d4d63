//! Sufficient statistics. Each state, and then the outlier state, has a count, a weight, and the weighted sum
//! and squares of deviations from its present mean, which loses no digits to a large offset.

use float_kernels::{exp, vectorised};
use rand::RngExt;

use super::{Bell, Gaussian, Signal};
use crate::blocks::Block;
use crate::random::Random;

pub(super) type Moments = [f64; 4];

#[inline(always)]
fn add(moments: &mut Moments, share: f64, weight: f64, deviation: f64) {
    let weight = share * weight;
    let terms = [share, weight, weight * deviation, weight * deviation * deviation];
    moments.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}

fn weigh_trusts(signal: Signal<'_>, (own, outlier): (Bell, Bell), trusts: &mut [f64]) {
    vectorised(
        #[inline(always)]
        move || {
            trusts.fill(1.0);
            trusts.iter_mut().zip(signal.weights).for_each(|(slot, &weight)| *slot = weight.into());
            for (slot, &value) in trusts.iter_mut().zip(signal.values) {
                *slot = 1.0 / (1.0 + exp(outlier.at(value, *slot) - own.at(value, *slot)));
            }
        },
    );
}

impl Gaussian {
    fn merge(&self, counts: &mut [f64], state: usize, own: Moments, outlying: Moments) {
        for (slot, moments) in [(state, own), (self.means.len(), outlying)] {
            counts[4 * slot..].iter_mut().zip(moments).for_each(|(sum, term)| *sum += term);
        }
    }

    /// Shows `visit` each position of a run in one state, with the chance that its value is no outlier.
    #[inline(always)]
    pub(crate) fn for_each_trust(&self, signal: Signal<'_>, state: usize, mut visit: impl FnMut(usize, f64)) {
        const PIECE: usize = 64;
        let (bells, mut trusts) = ((self.bell(state), self.outlier_bell()), [1.0; PIECE]);
        for start in (0..signal.values.len()).step_by(PIECE) {
            let piece = signal.slice(start..signal.values.len().min(start + PIECE));
            let trusts = &mut trusts[..piece.values.len()];
            if self.outliers.is_some() {
                weigh_trusts(piece, bells, trusts);
            }
            (start..).zip(trusts).for_each(|(at, trust)| visit(at, *trust));
        }
    }

    /// Counts a run of values in one state, and draws which are outliers.
    pub(crate) fn count_values(
        &self,
        counts: &mut [f64],
        signal: Signal<'_>,
        state: usize,
        random: &mut Random,
    ) {
        let (mut own, mut outlying) = (Moments::default(), Moments::default());
        let (mean, centre) = (self.means[state], self.outliers.map_or(0.0, |outliers| outliers.mean));
        self.for_each_trust(signal, state, |at, trust| {
            if random.random::<f64>() < trust {
                add(&mut own, 1.0, signal.weight(at), signal.values[at] - mean);
            } else {
                add(&mut outlying, 1.0, signal.weight(at), signal.values[at] - centre);
            }
        });
        self.merge(counts, state, own, outlying);
    }

    /// Counts a run of blocks in one state. Returns the log-likelihood of the outliers inside them, which is
    /// the same for every state and so is left out of the passes.
    pub(crate) fn count_blocks(
        &self,
        counts: &mut [f64],
        blocks: &[Block],
        state: usize,
        (bell, outlier): (Bell, Bell),
        random: &mut Random,
    ) -> f64 {
        let (mut own, mut outlying, mut hidden) =
            (Moments::default(), Moments::default(), Moments::default());
        for block in blocks {
            let (weight, gap) = (block.weight, block.mean - bell.mean);
            if block.probes > 1 {
                let terms = [block.inliers, weight, weight * gap, block.squares + weight * gap * gap];
                own.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
                hidden[0] += f64::from(block.probes) - block.inliers;
                hidden[3] += block.outlier_squares;
                continue;
            }
            let log_odds = outlier.at(block.mean, weight) - bell.at(block.mean, weight);
            // Odds under e^-3 leave a chance over 0.95, which settles most draws without the exponential.
            let point = random.random::<f64>();
            if (log_odds < -3.0 && point < 0.95) || point * (1.0 + log_odds.exp()) < 1.0 {
                add(&mut own, 1.0, weight, gap);
            } else {
                add(&mut outlying, 1.0, weight, block.mean - outlier.mean);
            }
        }
        self.merge(counts, state, own, outlying);
        self.merge(counts, state, Moments::default(), hidden);
        if self.outliers.is_some() { hidden[0] * outlier.peak - hidden[3] * outlier.slope } else { 0.0 }
    }

    pub(super) fn count_shares(&self, counts: &mut [f64], value: f64, posteriors: &[f64]) {
        let (moments, states) = (counts.as_chunks_mut::<4>().0, self.means.len());
        for (state, &share) in posteriors.iter().enumerate() {
            let mut trust = 1.0;
            if let Some(outliers) = self.outliers.filter(|_| share > 1e-16) {
                trust /= 1.0 + (self.outlier_bell().at(value, 1.0) - self.bell(state).at(value, 1.0)).exp();
                add(&mut moments[states], share * (1.0 - trust), 1.0, value - outliers.mean);
            }
            add(&mut moments[state], share * trust, 1.0, value - self.means[state]);
        }
    }
}
