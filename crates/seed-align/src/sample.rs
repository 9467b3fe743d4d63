//! Windows of the queries, which are aligned to the whole target again and again.

use crate::roc::columns;
use crate::sequence::{Part, SEPARATOR};
use crate::{Aligner, Error, Found, Options, Sequence};

const WINDOW: usize = 10_000;

pub(crate) struct Sample {
    aligner: Aligner,
    /// As they are, and reversed but not complemented.
    windows: [Sequence; 2],
    /// Of all the bases of the queries.
    pub(crate) share: f64,
}

impl Sample {
    /// The seed and the step of these options hold for all later ones.
    pub(crate) fn new(target: &Sequence, options: &Options) -> Result<Self, Error> {
        Ok(Self { aligner: Aligner::new(target.clone(), options)?, windows: Default::default(), share: 0.0 })
    }

    /// Takes about so many bases, evenly spread.
    pub(crate) fn draw(&mut self, queries: &[Sequence], bases: usize) {
        let parts = || queries.iter().flat_map(|query| query.parts.iter().map(move |part| (query, part)));
        let all: usize = parts().map(|(_, part)| part.span.len()).sum();
        let (mut drawn, mut passed, mut taken) = (Sequence::default(), 0, 0);
        for (query, part) in parts() {
            for start in part.span.clone().step_by(if bases >= all { all.max(1) } else { WINDOW }) {
                let end = if bases >= all { part.span.end } else { part.span.end.min(start + WINDOW) };
                if taken as f64 <= passed as f64 * bases as f64 / all as f64 {
                    drawn.letters.push(SEPARATOR);
                    let span = drawn.letters.len()..drawn.letters.len() + end - start;
                    drawn.parts.push(Part { span, skipped: query.on_strand(part, start), ..part.clone() });
                    drawn.letters.extend(&query.letters[start..end]);
                    taken += end - start;
                }
                passed += end - start;
            }
        }
        let mut reversed = drawn.clone();
        drawn.parts.iter().for_each(|part| reversed.letters[part.span.clone()].reverse());
        (self.windows, self.share) =
            ([drawn, reversed].map(Sequence::with_separators), taken as f64 / all.max(1) as f64);
    }

    pub(crate) fn target(&self) -> &Sequence {
        &self.aligner.target
    }

    pub(crate) fn len(&self) -> usize {
        self.windows[0].letters.len()
    }

    pub(crate) fn align(&mut self, options: &Options, reversed: bool) -> Vec<Found> {
        self.aligner.retune(options);
        self.aligner.align(self.windows[usize::from(reversed)].clone())
    }

    /// The score and the aligned columns of each alignment.
    pub(crate) fn sizes(found: &[Found]) -> Vec<(f64, f64)> {
        found
            .iter()
            .flat_map(|strand| &strand.alignments)
            .map(|own| (own.score, columns(&own.segments)))
            .collect()
    }
}
