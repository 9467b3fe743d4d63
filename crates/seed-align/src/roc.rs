//! The receiver operating characteristic of an aligner (Gribskov and Robinson, 1996; Harris, appendix B.5).

use std::collections::HashSet;

use crate::truth::Pair;
use crate::{Error, Maf, Segment, Truth};

/// True against false aligned columns, as the threshold on the score of an alignment falls.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Roc {
    /// Each score, with the false and the true columns that score at least that.
    pub points: Vec<(f64, f64, f64)>,
    /// All true columns, found or not, if they are known.
    pub all_true: Option<usize>,
    /// With reversed sequence, the false columns beyond which the estimate of the true ones only falls.
    /// The curve is held level from there.
    pub holds_until: Option<f64>,
}

/// Each pairwise alignment's score, records and segments.
fn alignments(maf: &Maf) -> Result<Vec<(f64, Pair, Vec<Segment>)>, Error> {
    let blocks = maf.blocks.iter().map(|block| match (block.score, &block.rows[..]) {
        (Some(score), [ours, theirs]) => Ok((
            score,
            (ours.name.clone(), theirs.name.clone(), ours.is_reversed != theirs.is_reversed),
            ours.segments(theirs),
        )),
        _ => Err(Error::invalid(
            &maf.file,
            "each block needs a score and two rows; give an aligner's pairwise output",
        )),
    });
    blocks.collect()
}

pub(crate) fn columns(segments: &[Segment]) -> f64 {
    segments.iter().map(|segment| segment.len).sum::<usize>() as f64
}

impl Roc {
    /// From the score, the false columns and the true columns of each alignment.
    pub fn new(mut alignments: Vec<(f64, f64, f64)>) -> Self {
        alignments.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut wrong, mut right) = (0.0, 0.0);
        let add = |tied: &[(f64, f64, f64)]| {
            tied.iter().for_each(|own| (wrong, right) = (wrong + own.1, right + own.2));
            (tied[0].0, wrong, right)
        };
        Self { points: alignments.chunk_by(|a, b| a.0 == b.0).map(add).collect(), ..Self::default() }
    }

    /// Of some alignments, when the truth is known.
    pub fn against_truth(found: &Maf, truth: &Truth) -> Result<Self, Error> {
        let all = alignments(found)?;
        let [targets, queries]: [HashSet<&str>; 2] =
            [all.iter().map(|own| &own.1.0[..]).collect(), all.iter().map(|own| &own.1.1[..]).collect()];
        let between = truth
            .segments
            .iter()
            .filter(|((target, query, _), _)| targets.contains(&target[..]) && queries.contains(&query[..]));
        let all_true = between.map(|(_, segments)| columns(segments) as usize).sum();
        if all_true == 0 && !all.is_empty() {
            return Err(Error::invalid(
                &found.file,
                "the truth has none of these pairs of sequences; check their names, and which is the target",
            ));
        }
        let (mut ranked, mut seen): (Vec<_>, _) = (all.iter().collect(), HashSet::new());
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        // A segment that is found twice counts with its best alignment.
        let judged = ranked.into_iter().map(|(score, pair, segments)| {
            let segments: Vec<Segment> =
                segments.iter().copied().filter(|&segment| seen.insert((pair, segment))).collect();
            let right = truth.count(pair, &segments) as f64;
            (*score, columns(&segments) - right, right)
        });
        Ok(Self { all_true: Some(all_true), ..Self::new(judged.collect()) })
    }

    /// The same, taking as many columns to be false as the same options align to the reversed query.
    pub fn against_reversed(found: &Maf, reversed: &Maf) -> Result<Self, Error> {
        let sizes = |maf| {
            Ok::<_, Error>(alignments(maf)?.iter().map(|own| (own.0, columns(&own.2))).collect::<Vec<_>>())
        };
        Ok(Self::estimated(&sizes(found)?, &sizes(reversed)?))
    }

    pub(crate) fn estimated(found: &[(f64, f64)], reversed: &[(f64, f64)]) -> Self {
        let real = found.iter().map(|&(score, columns)| (score, 0.0, columns));
        let mut roc = Self::new(
            real.chain(reversed.iter().map(|&(score, columns)| (score, columns, -columns))).collect(),
        );
        let mut peak = (0.0, 0.0);
        for (_, wrong, right) in &mut roc.points {
            peak = if *right > peak.1 { (*wrong, *right) } else { peak };
            *right = peak.1;
        }
        roc.holds_until = roc.points.last().filter(|last| last.1 > peak.0).map(|_| peak.0);
        roc
    }

    /// The mean number of true columns over the first `n` false ones, and the number at the lowest threshold
    /// that admits no more.
    pub fn true_columns(&self, n: f64) -> (f64, f64) {
        let (mut area, mut last) = (0.0, (0.0, 0.0));
        for &(_, wrong, right) in self.points.iter().take_while(|point| point.1 <= n) {
            (area, last) = (area + (wrong - last.0) * (right + last.1) / 2.0, (wrong, right));
        }
        ((area + (n - last.0) * last.1) / n, last.1)
    }

    /// ROC_n: the first of those over the second.
    pub fn roc(&self, n: f64) -> f64 {
        let (mean, last) = self.true_columns(n);
        if last > 0.0 { mean / last } else { 0.0 }
    }
}
