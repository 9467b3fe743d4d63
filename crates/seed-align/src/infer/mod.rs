//! Infers scores from two sequences (Harris, chapter 5).

mod all_paths;
mod climb;
mod examples;
mod linear;
mod model;
mod options;

pub use model::Automaton;
pub use options::{Identity, InferOptions, Method};

use self::examples::Example;
use self::model::Counts;
use crate::sample::Sample;
use crate::sequence::code;
use crate::{Alignment, Error, Found, Options, Scores, Sequence};

/// The best substitution score while inference runs.
pub(crate) const SCALE: f64 = 100.0;
const FIRST_SAMPLE: usize = 200_000;
/// The sample grows until it aligns so many columns, or is all there is.
const WANTED_COLUMNS: f64 = 60_000.0;
/// Scores are not inferred from fewer columns, mismatches or gaps.
const FEWEST: [f64; 3] = [2000.0, 100.0, 20.0];
/// Nor unless so many times as much aligns as does to reversed sequence.
const OVER_CHANCE: f64 = 4.0;

/// How an iteration ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// The scores stopped changing, after so many rounds.
    Converged(usize),
    /// They came back to those of so many rounds before. The counts of those rounds were pooled.
    Cycled(usize),
    /// The rounds that were allowed ran out.
    Stopped,
}

/// Scores, and what they rest on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inferred {
    /// The scores.
    pub scores: Scores,
    /// The automaton that was fitted. With no rounds for gaps, only its pairs are known.
    pub automaton: Automaton,
    /// The aligned columns that it was fitted to.
    pub columns: usize,
    /// The bases of the queries that were sampled for them.
    pub bases: usize,
    /// How the rounds for substitutions ended, and those for gaps.
    pub outcomes: [Outcome; 2],
}

struct Inference<'a> {
    options: &'a InferOptions,
    sample: Sample,
}

/// The alignments of one round that lie in the window of identities, each with its query and its counts.
type Counted<'a> = Vec<(&'a Alignment, &'a Sequence, Counts)>;

impl Inference<'_> {
    fn settings(options: &InferOptions, scores: &Scores, gapped: bool) -> Options {
        Options {
            scores: scores.clone(),
            step: options.step,
            entropy: options.entropy,
            x_drop: 9.0 * SCALE,
            y_drop: scores.gap_open + 300.0 * scores.gap_extend.min(SCALE / 4.0),
            hsp_threshold: options.hsp_threshold * SCALE,
            gapped_threshold: Some(options.gapped_threshold * SCALE),
            gapped,
            trivial: false,
            ..Options::default()
        }
    }

    fn align(&mut self, scores: &Scores, gapped: bool, reversed: bool) -> Vec<Found> {
        self.sample.align(&Self::settings(self.options, scores, gapped), reversed)
    }

    fn counted<'f>(&self, found: &'f [Found]) -> Counted<'f> {
        let count = |own: &'f Alignment, query: &'f Sequence| {
            (own, query, examples::count(own, &self.sample.target().letters, &query.letters, code))
        };
        let mut all: Counted<'f> = found
            .iter()
            .flat_map(|strand| strand.alignments.iter().map(|own| count(own, &strand.query)))
            .collect();
        let identity = |counts: &Counts| 100.0 * counts.matches() / counts.columns().max(1.0);
        let mut identities: Vec<f64> = all.iter().map(|own| identity(&own.2)).collect();
        identities.sort_by(f64::total_cmp);
        let [low, high] = self.options.identity.map(|bound| match bound {
            Identity::Percent(percent) => percent,
            Identity::Percentile(rank) => identities
                .get((rank / 100.0 * (identities.len() as f64 - 1.0)).round() as usize)
                .copied()
                .unwrap_or(0.0),
        });
        all.retain(|own| (low..=high).contains(&identity(&own.2)));
        all
    }

    fn total(&self, found: &[Found]) -> Counts {
        self.counted(found).into_iter().map(|own| own.2).sum()
    }

    /// Aligns and infers in turn. Returns the last alignments, and the counts that the scores come from.
    fn iterate(
        &mut self,
        scores: &mut Scores,
        gapped: bool,
        rounds: usize,
    ) -> Result<(Vec<Found>, Counts, Outcome), Error> {
        let mut history: Vec<(Scores, Counts)> = Vec::new();
        loop {
            let found = self.align(scores, gapped, false);
            let mut counts = self.total(&found);
            let seen = [
                counts.columns(),
                counts.columns() - counts.matches(),
                if gapped { counts.gaps } else { f64::MAX },
            ];
            // HSPs hold only a small part of what will align.
            let shares = if gapped || self.options.gap_rounds == 0 { [1.0; 3] } else { [0.1; 3] };
            if let Some(kind) = (0..3).find(|&kind| seen[kind] < shares[kind] * FEWEST[kind]) {
                let what = ["aligned columns", "mismatches", "gaps"][kind];
                return Err(Error::TooLittle(format!(
                    "{} {what}, where {} are needed",
                    seen[kind], FEWEST[kind]
                )));
            }
            history.push((scores.clone(), counts));
            let fit = |counts: &Counts| match gapped {
                true => Automaton::fitted(counts).bits().with_best(SCALE),
                false => Scores {
                    gap_open: history[0].0.gap_open,
                    gap_extend: history[0].0.gap_extend,
                    ..Automaton::fitted(counts).bits().with_best(SCALE)
                },
            };
            let next = fit(&counts);
            let is_near = |(earlier, _): &(Scores, Counts)| {
                earlier.values().zip(next.values()).all(|(a, b)| (a - b).abs() <= (0.02 * a.abs()).max(1.0))
            };
            let outcome = match history.iter().rev().position(is_near) {
                Some(0) => Outcome::Converged(history.len()),
                Some(back) => {
                    counts = history.iter().rev().take(back + 1).map(|own| own.1).sum();
                    Outcome::Cycled(back + 1)
                }
                None => Outcome::Stopped,
            };
            *scores = if rounds == 0 { scores.clone() } else { fit(&counts) };
            if outcome != Outcome::Stopped || history.len() >= rounds {
                return Ok((found, counts, outcome));
            }
        }
    }

    fn learn(
        &mut self,
        found: &[Found],
        counts: &Counts,
        queries: &[Sequence],
    ) -> Result<(Automaton, Scores), Error> {
        let (target, counted) = (self.sample.target(), self.counted(found));
        let examples: Vec<Example> = counted
            .iter()
            .flat_map(|(own, query, _)| Example::cut(&own.segments, &target.letters, &query.letters))
            .collect();
        let (method, truth, rough) =
            (self.options.method, self.options.truth.as_ref(), Automaton::fitted(counts));
        let automaton = if method == Method::BestPath { rough } else { all_paths::refine(rough, &examples) };
        let start = automaton.bits().with_best(SCALE);
        let mut settings = Self::settings(self.options, &start, true);
        settings.gapped_threshold = None;
        let scores = match method {
            Method::Automaton | Method::BestPath => automaton.bits(),
            Method::Inverse => {
                let examples = truth.map_or(examples, |truth| Example::of_truth(truth, target, queries));
                linear::inverse(&start, &examples)
                    .ok_or(Error::TooLittle("no gap penalties make the examples nearly best".into()))?
            }
            Method::Climb => climb::climb(&mut self.sample, automaton, &settings, truth),
            Method::Discriminant => {
                settings.hsp_threshold *= 0.7;
                let [real, chance] = [found, &self.sample.align(&settings, true)]
                    .map(|found| self.counted(found).into_iter().map(|own| own.2).collect::<Vec<_>>());
                linear::discriminant(&start, &real, &chance, self.options.gapped_threshold * SCALE)
            }
        };
        Ok((automaton, scores))
    }
}

/// Infers the scores that suit a target and some queries, from a sample of the queries.
pub fn infer(target: &Sequence, queries: &[Sequence], options: &InferOptions) -> Result<Inferred, Error> {
    if options.scale.is_some_and(|scale| !(1.0..=5000.0).contains(&scale)) {
        return Err(Error::Option("the scale must be from 1 to 5000".into()));
    }
    if let [Identity::Percent(low), Identity::Percent(high)]
    | [Identity::Percentile(low), Identity::Percentile(high)] = options.identity
        && low > high
    {
        return Err(Error::Option("the lowest identity lies above the highest".into()));
    }
    if queries.iter().any(Sequence::is_quantum) {
        return Err(Error::Option("scores cannot be inferred for quantum DNA".into()));
    }
    let [gap_open, gap_extend] = options.gaps.map(|penalty| penalty * SCALE);
    let mut scores = Scores { gap_open, gap_extend, ..Scores::uniform(SCALE, SCALE) }.scaled(1.0);
    let mut inference =
        Inference { options, sample: Sample::new(target, &Inference::settings(options, &scores, true))? };
    let (gapped, mut bases) = (options.gap_rounds > 0, FIRST_SAMPLE);
    let columns = loop {
        inference.sample.draw(queries, bases);
        let found = inference.align(&scores, gapped, false);
        let columns = inference.total(&found).columns();
        if columns >= WANTED_COLUMNS || inference.sample.share >= 1.0 {
            break columns;
        }
        bases = (bases as f64 * (1.2 * WANTED_COLUMNS / columns).clamp(1.5, 8.0)) as usize;
    };
    let reversed = inference.align(&scores, gapped, true);
    let chance = inference.total(&reversed).columns();
    if columns < OVER_CHANCE * chance {
        return Err(Error::TooLittle(format!(
            "{columns} aligned columns, against {chance} with the query reversed"
        )));
    }

    let (_, mut counts, first) = inference.iterate(&mut scores, false, options.substitution_rounds)?;
    let (mut automaton, mut second) = (Automaton::fitted(&counts), Outcome::Stopped);
    if gapped {
        let found;
        (found, counts, second) = inference.iterate(&mut scores, true, options.gap_rounds)?;
        (automaton, scores) = inference.learn(&found, &counts, queries)?;
    } else if options.substitution_rounds > 0 {
        let bits = automaton.bits();
        let worst = bits.substitutions.into_iter().flatten().fold(0.0, f64::min);
        let [gap_open, gap_extend] =
            [0, 1].map(|at| options.gaps[at] * if options.follow_worst[at] { -worst } else { bits.best() });
        scores = Scores { gap_open, gap_extend, ..bits };
    }
    let scores = match options.scale {
        Some(scale) => scores.with_best(scale),
        None => scores.in_bits(automaton.bits().best()),
    };
    Ok(Inferred {
        scores,
        automaton,
        columns: counts.columns() as usize,
        bases: inference.sample.len(),
        outcomes: [first, second],
    })
}
