//! How unlike two stretches are in depth and in words, and whether that makes them two species.

use std::ops::Range;

use super::words::Words;
use crate::ale::coverage::Coverage;
use crate::calls::Expectation;
use crate::layout::{ReadShape, intersect};

/// Depths are medians over blocks of this length.
pub(super) const BLOCK: usize = 512;
/// A step must show within this distance, as a gradient from the origin of replication does not.
pub(super) const NEAR: usize = 20 * BLOCK;
/// Sides are looked at this far.
const FAR: usize = 200_000;
/// No shorter side is judged.
pub(super) const SHORTEST_SIDE: usize = 4 * BLOCK;
/// Longer than a ribosomal operon, the commonest repeat with words of its own.
const BEYOND_OPERONS: usize = 8000;
/// Longer than nearly all repeats.
pub(super) const BEYOND_REPEATS: usize = 30_000;
/// Longer than nearly all prophages and islands.
pub(super) const BEYOND_ISLANDS: usize = 100_000;
/// A side with a lower depth is not another species, but missing from the sample.
const LOWEST_DEPTH: f64 = 1.0;

/// What the depth and the words are taken from.
#[derive(Clone, Copy)]
pub(super) struct Sample<'a> {
    pub(super) bases: &'a [u8],
    pub(super) coverage: &'a Coverage,
    pub(super) shape: ReadShape,
    /// Takes the GC bias out of the depths, once it is known.
    pub(super) expectation: Option<&'a Expectation>,
}

pub(super) fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(middle, f64::total_cmp).1 }
}

impl Sample<'_> {
    /// The start and the depth of each whole block that holds no N.
    pub(super) fn blocks(&self, span: &Range<usize>) -> impl Iterator<Item = (usize, f64)> {
        let blocks = span.clone().step_by(BLOCK).take(span.len() / BLOCK).map(|start| start..start + BLOCK);
        blocks.filter(|block| !self.bases[block.clone()].contains(&b'N')).map(|block| {
            let bias = self.expectation.map_or(1.0, |expectation| expectation.bias(&block));
            (block.start, self.coverage.mean_depth(block) / bias)
        })
    }

    fn depth(&self, span: &Range<usize>) -> f64 {
        median(self.blocks(span).map(|(_, depth)| depth).collect())
    }
}

/// The parts of two sides that lie within `reach` of what is between them.
pub(super) fn inner([left, right]: &[Range<usize>; 2], reach: usize) -> [Range<usize>; 2] {
    [
        intersect(&(left.end.saturating_sub(reach)..left.end), left),
        intersect(&(right.start..right.start + reach), right),
    ]
}

#[derive(Clone, Debug)]
pub(super) struct Contrast {
    lens: [usize; 2],
    pub(super) depths: [f64; 2],
    /// The least ratio of the depths that is beyond chance, and that holds both near and far.
    step: f64,
    /// How many standard errors apart the depths lie.
    step_deviations: f64,
    divergence: f64,
    gc: [f64; 2],
}

impl Contrast {
    pub(super) fn of(sample: &Sample<'_>, sides: &[Range<usize>; 2]) -> Self {
        let far = inner(sides, FAR);
        let lens = far.clone().map(|side| side.len());
        let [depths, near] =
            [&far, &inner(sides, NEAR)].map(|sides| sides.each_ref().map(|side| sample.depth(side)));
        let ln_ratio = |depths: [f64; 2]| (depths[0].max(0.1) / depths[1].max(0.1)).ln();
        // A median strays a quarter more than a mean, and mates come together.
        let fragments =
            |side: usize| (depths[side] * lens[side] as f64 / (2 * sample.shape.len) as f64).max(1.0);
        let error = 1.25 * (1.0 / fragments(0) + 1.0 / fragments(1)).sqrt();
        let ln_step = (ln_ratio(depths).abs() - 3.0 * error).min(ln_ratio(near) * ln_ratio(depths).signum());
        let is_present = depths[0].min(depths[1]) >= LOWEST_DEPTH;
        let words = far.map(|side| Words::of(&sample.bases[side]));
        Self {
            lens,
            depths,
            step: if is_present { ln_step.max(0.0).exp() } else { 1.0 },
            step_deviations: ln_ratio(depths).abs() / error.hypot(0.1),
            divergence: words[0].divergence(&words[1]),
            gc: words.map(|words| words.gc()),
        }
    }

    fn shorter(&self) -> usize {
        self.lens[0].min(self.lens[1])
    }

    fn deeper_len(&self) -> usize {
        self.lens[usize::from(self.depths[1] > self.depths[0])]
    }

    /// The divergence over what few stretches of this length show within one genome.
    fn oddness(&self) -> f64 {
        self.divergence / (0.004 + 150.0 / self.shorter().max(1) as f64)
    }

    /// Whether the divergence is more than even islands and repetitive genes of this length show.
    fn is_foreign(&self) -> bool {
        self.divergence >= 0.004 + 1400.0 / self.shorter().max(1) as f64
    }

    pub(super) fn steps_in_depth(&self) -> bool {
        self.step >= 1.4
    }

    /// Below one, the sides are alike.
    pub(super) fn strength(&self) -> f64 {
        (self.step.ln() / 1.4f64.ln()).max(self.oddness())
    }

    /// The surest case: long sides that differ in both ways.
    pub(super) fn is_beyond_doubt(&self) -> bool {
        self.shorter() >= BEYOND_REPEATS && self.step >= 2.0 && self.oddness() >= 1.0
    }

    /// Whether the sides are of two species, though reads go on from one to the other.
    pub(super) fn is_chimera(&self) -> bool {
        let in_both = self.steps_in_depth() && self.oddness() >= 1.0 && self.deeper_len() >= BEYOND_OPERONS;
        // A step that comes with another GC content, and with nothing else, may be the sequencer's bias.
        let in_depth = (self.gc[0] - self.gc[1]).abs() < 0.05
            && (self.step >= 2.5 && self.deeper_len() >= BEYOND_REPEATS && self.shorter() >= NEAR
                || self.steps_in_depth() && self.shorter() >= BEYOND_ISLANDS);
        self.shorter() >= SHORTEST_SIDE && (in_both || in_depth)
            || self.shorter() >= BEYOND_REPEATS && self.is_foreign()
    }

    /// The same where the sides are known not to be neighbours. Far parts of one growing genome differ in
    /// depth too, so a small step is not enough.
    pub(super) fn is_chimera_at_a_break(&self) -> bool {
        let other_gc = (self.gc[0] - self.gc[1]).abs() >= 0.08;
        let signs =
            [self.steps_in_depth(), self.oddness() >= 1.0, other_gc].into_iter().filter(|&sign| sign).count();
        let is_steep = self.step >= 2.5 && self.deeper_len() >= BEYOND_OPERONS;
        let is_long = self.shorter() >= BEYOND_REPEATS;
        let agree = signs >= 2 && (self.steps_in_depth() || is_long);
        self.shorter() >= SHORTEST_SIDE && (agree || is_steep || self.is_foreign())
    }

    /// On the Phred scale. Words count for little, since genomes are far from uniform.
    pub(super) fn confidence(&self) -> f64 {
        let of_depth = if self.steps_in_depth() { self.step_deviations.powi(2) } else { 0.0 };
        (10.0 + of_depth + 5.0 * self.oddness().max(0.0)).min(1000.0)
    }

    pub(super) fn describe(&self) -> String {
        let [left, right] = self.depths;
        let depth = self.steps_in_depth().then(|| format!("the depth steps from {left:.1} to {right:.1}"));
        let [left, right] = self.gc.map(|share| 100.0 * share);
        let words = (self.oddness() >= 1.0 || (left - right).abs() >= 5.0)
            .then(|| format!("the composition changes (GC {left:.0}% and {right:.0}%)"));
        format!(
            "this is a chimera of two species: {}",
            depth.into_iter().chain(words).collect::<Vec<_>>().join(" and ")
        )
    }
}
