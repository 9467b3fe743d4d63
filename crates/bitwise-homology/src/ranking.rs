//! Turns paths into hits, and keeps the best while the size of the database is still unknown.

use std::sync::Arc;

use seqcore::{Alphabet, dna};

use crate::composition::bias;
use crate::frames::{Frame, Reading};
use crate::hit::Path;
use crate::scheme::{DNA, PROTEIN, Scheme};
use crate::{Hit, Options, Target};

/// What is compared with what, and how it is judged.
#[derive(Clone, Copy)]
pub(crate) struct Comparison<'a> {
    pub(crate) options: &'a Options,
    pub(crate) scheme: &'static Scheme,
    /// Of the queries, then of the targets.
    pub(crate) readings: [Reading; 2],
    /// The letters of the database, or those read so far. `None` makes each target a database of its own.
    size: Option<u64>,
    /// The highest rate that is reported.
    pub(crate) limit: f64,
}

/// A path through two frames.
pub(crate) struct Found<'a> {
    pub(crate) query: &'a Frame,
    pub(crate) target: &'a Frame,
    pub(crate) path: Path,
    /// The points of its score that are put down to composition.
    pub(crate) explained: f64,
    /// The rate of the score for which it was aligned.
    pub(crate) promise: f64,
}

pub(crate) struct Ranked {
    hit: Hit,
    /// The worse of the rate and the promise. A hit that was aligned only because the database then seemed smaller
    /// is dropped by this, so that shards give the hits of the whole.
    worst_rate: f64,
    best_rate_of_target: f64,
}

impl<'a> Comparison<'a> {
    pub(crate) fn new(query: Alphabet, target: Alphabet, options: &'a Options) -> Self {
        let is_plain_dna = query == Alphabet::Dna && target == Alphabet::Dna && !options.translate;
        let reading = |alphabet, code| {
            if alphabet == Alphabet::Dna { Reading::SixFrames(code) } else { Reading::Forward }
        };
        let (scheme, readings) = if is_plain_dna {
            (&*DNA, [Reading::BothStrands, Reading::Forward])
        } else {
            (&*PROTEIN, [reading(query, options.query_code), reading(target, options.database_code)])
        };
        Self { options, scheme, readings, size: None, limit: libm::log(options.evalue) }
    }

    pub(crate) fn set_size(&mut self, letters: u64) {
        self.size = Some(letters);
        self.limit = libm::log(self.options.evalue) - self.log_size();
    }

    pub(crate) fn rate(&self, score: f64, query: &Frame, target: &Frame) -> f64 {
        // Stops leave six frames of unrelated DNA about as many chance hits as one protein has.
        let trials = match self.readings {
            [Reading::BothStrands, _] => 2.0,
            [Reading::SixFrames(_), Reading::SixFrames(_)] => 6.0,
            _ => 1.0,
        };
        let letters = self.size.map_or(1, |_| target.codes.len() * self.readings[1].step());
        self.scheme.statistics.log_expected(score, [query.codes.len(), target.codes.len()])
            + libm::log(trials / letters as f64)
    }

    /// The points of a path's score that are put down to composition.
    pub(crate) fn explained(&self, path: &Path, query: &Frame, target: &Frame) -> f64 {
        if !self.options.correct_bias {
            return 0.0;
        }
        let score = path.score(&query.codes, &target.codes, self.scheme) as f64;
        bias(&query.codes[path.rows()], &target.codes[path.columns()], score, self.scheme)
    }

    fn log_size(&self) -> f64 {
        libm::log(self.size.unwrap_or(1).max(1) as f64)
    }

    /// The hit of a path, unless it is too weak.
    pub(crate) fn judge(
        &self,
        found: &Found<'_>,
        query_len: usize,
        target: impl FnOnce() -> Arc<Target>,
    ) -> Option<Ranked> {
        let (scheme, path, ours, theirs) =
            (self.scheme, &found.path, &found.query.codes, &found.target.codes);
        let score = path.score(ours, theirs, scheme);
        let fair_score = (score as f64 - found.explained).max(0.0);
        let rate = self.rate(fair_score, found.query, found.target);
        if rate > self.limit {
            return None;
        }
        let (mut pairs, mut identities, mut positives, mut gaps, mut gap_opens) = (0, 0, 0, 0, 0);
        for (skipped, run) in path.steps() {
            for gap in skipped.iter().filter(|gap| !gap.is_empty()) {
                (gaps, gap_opens) = (gaps + gap.len(), gap_opens + 1);
            }
            for (&our, &their) in ours[run.row..][..run.len].iter().zip(&theirs[run.column..]) {
                identities += usize::from(our == their);
                positives += usize::from(our == their || scheme.score(our, their) > 0);
            }
            pairs += run.len;
        }
        let target = target();
        let mut query_span = self.readings[0].span(path.rows(), found.query.number, query_len);
        let mut target_span = self.readings[1].span(path.columns(), found.target.number, target.length);
        let is_turned = scheme.is_dna() && query_span.frame < 0;
        if is_turned {
            (query_span.frame, target_span.frame) = (1, -1);
        }
        let hit = Hit {
            target,
            query_span,
            target_span,
            score,
            bits: scheme.statistics.bits(fair_score),
            evalue: f64::NAN,
            columns: pairs + gaps,
            identities,
            positives,
            gaps,
            gap_opens,
            rows: self.options.keep_rows.then(|| Box::new(rows(found, scheme, is_turned))),
            rate,
        };
        Some(Ranked { hit, worst_rate: rate.max(found.promise), best_rate_of_target: rate })
    }

    /// Adds a block's hits, in which those of a target lie together, to a query's. They are kept in order.
    pub(crate) fn merge(&self, kept: &mut Vec<Ranked>, mut new: Vec<Ranked>) {
        kept.reserve_exact(new.len());
        kept.append(&mut new);
        kept.retain(|own| own.worst_rate <= self.limit);
        for hits in kept.chunk_by_mut(same_target) {
            let best = hits.iter().map(|own| own.hit.rate).fold(f64::INFINITY, f64::min);
            hits.iter_mut().for_each(|own| own.best_rate_of_target = best);
        }
        let place = |own: &Ranked| (own.hit.query_span.start, own.hit.target_span.start);
        kept.sort_by(|a, b| {
            (a.best_rate_of_target.total_cmp(&b.best_rate_of_target))
                .then(a.hit.target.index.cmp(&b.hit.target.index))
                .then(a.hit.rate.total_cmp(&b.hit.rate))
                .then(place(a).cmp(&place(b)))
        });
        kept.truncate(kept.chunk_by(same_target).take(self.options.most_targets).map(<[_]>::len).sum());
    }

    pub(crate) fn finish(&self, mut kept: Vec<Ranked>) -> Vec<Hit> {
        self.merge(&mut kept, Vec::new());
        // Some readers of tables refuse subnormal numbers.
        let evalue =
            |rate: f64| Some(libm::exp(rate + self.log_size())).filter(|&own| own > 1e-300).unwrap_or(0.0);
        kept.into_iter().map(|own| Hit { evalue: evalue(own.hit.rate), ..own.hit }).collect()
    }
}

fn same_target(a: &Ranked, b: &Ranked) -> bool {
    a.hit.target.index == b.hit.target.index
}

fn rows(found: &Found<'_>, scheme: &Scheme, is_turned: bool) -> [String; 2] {
    let letters =
        |codes: &[u8]| codes.iter().map(|&code| scheme.letters[usize::from(code)]).collect::<Vec<u8>>();
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    for ([rows, columns], run) in found.path.steps() {
        ours.extend(letters(&found.query.codes[rows]));
        theirs.resize(ours.len(), b'-');
        theirs.extend(letters(&found.target.codes[columns]));
        ours.resize(theirs.len(), b'-');
        ours.extend(letters(&found.query.codes[run.row..][..run.len]));
        theirs.extend(letters(&found.target.codes[run.column..][..run.len]));
    }
    let turned = |&letter: &u8| char::from(if letter == b'-' { letter } else { dna::complement(letter) });
    [ours, theirs].map(|row| {
        if is_turned {
            row.iter().rev().map(turned).collect()
        } else {
            row.into_iter().map(char::from).collect()
        }
    })
}
