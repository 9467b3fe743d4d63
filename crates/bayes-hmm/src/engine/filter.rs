//! The forward pass over any kind of step, with checkpoints for long sequences.

use std::ops::Range;

use super::lanes::{CHUNK, Workspace};
use super::ring::{Ring, normalise};
use crate::Error;

pub(super) trait Steps<const N: usize> {
    fn count(&self) -> usize;

    /// Takes up to a chunk of steps, and keeps the forward variables from before each.
    /// Leaves `alpha` normalised, and returns the logarithm of the factor taken out.
    fn advance(&self, steps: Range<usize>, alpha: &mut [f64; N], kept: &mut [[f64; N]]) -> f64;
}

/// Forward variables are kept if `kept` has a row for each step, and otherwise pass through its first chunk.
pub(super) fn advance<const N: usize>(
    steps: &dyn Steps<N>,
    range: Range<usize>,
    alpha: &mut [f64; N],
    kept: &mut [[f64; N]],
) -> f64 {
    let keeps = kept.len() >= range.len();
    let chunks = range.clone().step_by(CHUNK).map(|start| start..range.end.min(start + CHUNK));
    chunks.fold(0.0, |log_scale, chunk| {
        let rows = &mut kept[if keeps { chunk.start - range.start } else { 0 }..][..chunk.len()];
        log_scale + steps.advance(chunk, alpha, rows)
    })
}

/// A finished forward pass, which can give back its variables span by span.
pub(super) struct Filtered<'a, const N: usize> {
    steps: &'a dyn Steps<N>,
    log_likelihood: f64,
    pub(super) last: [f64; N],
    checkpoints: Vec<[f64; N]>,
    alphas: &'a mut [[f64; N]],
}

impl<'a, const N: usize> Filtered<'a, N> {
    pub(super) fn new<R: Ring>(
        steps: &'a dyn Steps<N>,
        (mut alpha, mut log_likelihood): ([f64; N], f64),
        workspace: &'a mut Workspace,
    ) -> Result<Self, Error> {
        let span = (workspace.most_values / N).next_multiple_of(CHUNK).min(steps.count()).max(1);
        let alphas = workspace.alphas.reserve::<N>(span);
        let mut checkpoints = Vec::new();
        for start in (0..steps.count()).step_by(span) {
            checkpoints.push(alpha);
            let end = steps.count().min(start + span);
            let kept = if end == steps.count() { span } else { CHUNK };
            log_likelihood += advance(steps, start..end, &mut alpha, &mut alphas[..kept]);
        }
        log_likelihood += normalise::<R, N>(&mut alpha);
        if !log_likelihood.is_finite() {
            return Err(Error::Impossible);
        }
        Ok(Self { steps, log_likelihood, last: alpha, checkpoints, alphas })
    }

    /// Shows the first step and the forward variables of each span, last to first.
    pub(super) fn rewind(self, mut visit: impl FnMut(usize, &mut [[f64; N]])) -> f64 {
        let (count, span) = (self.steps.count(), self.alphas.len());
        for (index, mut alpha) in self.checkpoints.into_iter().enumerate().rev() {
            let range = index * span..count.min((index + 1) * span);
            if range.end < count {
                advance(self.steps, range.clone(), &mut alpha, self.alphas);
            }
            visit(range.start, &mut self.alphas[..range.len()]);
        }
        self.log_likelihood
    }
}
