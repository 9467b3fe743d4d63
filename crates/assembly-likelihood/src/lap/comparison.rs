//! Scores assemblies with the same fragments and parameters, and ranks them.

use std::f64::consts::LN_10;

use super::difference::Test;
use super::learn::Lesson;
use super::moments::{Moments, Scores};
use super::scorer::Scorer;
use super::{Candidate, Difference, Error, Library, Reads, Verdict, sample};

/// The LAP of one assembly. Scores compare only between assemblies that were held to the same reads.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Score {
    /// The mean log10 probability of a fragment, which is a single read or a pair. Higher is better.
    pub lap: f64,
    /// The standard error of that mean.
    pub standard_error: f64,
    /// The reads that were scored.
    pub reads: u64,
    /// Those of them that got the floor.
    pub unaligned_reads: u64,
    /// The scored pairs whose mates do not lie together as their library has them.
    pub broken_pairs: u64,
}

/// Assemblies, scored alike. Each is known by its index among the candidates.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// The score of each assembly.
    pub scores: Vec<Score>,
    /// The assemblies, best first. Equal scores keep their order.
    pub ranking: Vec<usize>,
    /// The libraries that have reads.
    pub libraries: Vec<Library>,
    /// The single reads and pairs of all the libraries.
    pub fragments: u64,
    /// Those of them that were scored.
    pub scored_fragments: u64,
    /// The length that set the floor.
    pub genome_size: u64,
    differences: Vec<Difference>,
}

impl Comparison {
    /// How the assembly `ours` stands to `theirs`.
    ///
    /// # Panics
    /// If there is no such assembly, as a slice does.
    pub fn difference(&self, ours: usize, theirs: usize) -> Difference {
        self.differences[ours * self.scores.len()..][..self.scores.len()][theirs]
    }

    fn is_certain(&self) -> bool {
        self.ranking.windows(2).all(|pair| self.difference(pair[0], pair[1]).verdict == Verdict::Better)
    }
}

/// Scores one assembly, with parameters that are learnt from it unless the options give them.
pub fn score(candidate: Candidate<'_>) -> Result<Score, Error> {
    Ok(compare(&[candidate], &|_| ())?.scores[0])
}

/// Scores assemblies on the current `rayon` pool. Each library's parameters are learnt from the
/// assembly that holds most of it. `progress` gets each batch's number of fragments.
pub fn compare(candidates: &[Candidate<'_>], progress: &(dyn Fn(u64) + Sync)) -> Result<Comparison, Error> {
    let reads = shared_reads(candidates)?;
    let (genome_size, looks) =
        (reads.genome_size(), sample::looks(reads.options.sampling, reads.fragments()));
    let mut scorers: Vec<Scorer<'_>> =
        candidates.iter().map(|&candidate| Scorer::new(candidate, genome_size)).collect::<Result<_, _>>()?;
    // Memory holds one seed table at a time, unless many short looks would each rebuild them.
    let take_turns = candidates.len() > 1 && looks.len() == 1;
    let libraries = learn(reads, &mut scorers, take_turns)?;

    let mut comparison = Comparison {
        scores: Vec::new(),
        ranking: (0..candidates.len()).collect(),
        libraries,
        fragments: reads.fragments(),
        scored_fragments: 0,
        genome_size,
        differences: Vec::new(),
    };
    // Every look, and every rival, is another chance of a false verdict.
    let level = reads.options.significance_level / (looks.len() * (candidates.len() - 1).max(1)) as f64;
    let mut totals = vec![Moments::default(); candidates.len().pow(2)];
    for keys in &looks {
        let scores = Scores::new(candidates.len());
        // The last to learn still has its table.
        for (column, scorer) in scorers.iter_mut().enumerate().rev() {
            scorer.score(&comparison.libraries, keys, (&scores, column), progress)?;
            if take_turns {
                scorer.rest();
            }
        }
        scores.add_to(&mut totals)?;
        conclude(&mut comparison, candidates, &scorers, &totals, level);
        if comparison.scored_fragments > 1 && comparison.is_certain() {
            break;
        }
    }
    if comparison.scored_fragments == 0 {
        return Err(Error::option("the sample holds no fragment; ask for a larger one"));
    }
    Ok(comparison)
}

/// The reads of the first candidate, if those of the others are alike.
fn shared_reads<'a>(candidates: &[Candidate<'a>]) -> Result<&'a Reads, Error> {
    let reads = candidates.first().ok_or(Error::option("there is no assembly to score"))?.reads;
    let tallies = |reads: &Reads| reads.filled().map(|library| library.tally()).collect::<Vec<_>>();
    if candidates.iter().any(|other| other.reads.options != reads.options) {
        Err(Error::option("the reads of all the assemblies must have the same options"))
    } else if candidates.iter().any(|other| tallies(other.reads) != tallies(reads)) {
        Err(Error::DifferentReads)
    } else if reads.fragments() == 0 {
        Err(crate::Error::NoReads.into())
    } else {
        Ok(reads)
    }
}

fn learn(reads: &Reads, scorers: &mut [Scorer<'_>], take_turns: bool) -> Result<Vec<Library>, Error> {
    let mut best: Vec<Lesson> = reads.filled().map(|_| Lesson::default()).collect();
    for index in 0..scorers.len() {
        if take_turns && index > 0 {
            scorers[index - 1].rest();
        }
        for (best, lesson) in best.iter_mut().zip(scorers[index].learn()?) {
            if lesson.merit() > best.merit() {
                *best = lesson;
            }
        }
    }
    let libraries = reads.filled().zip(best).map(|(stored, lesson)| Library {
        name: stored.name.clone(),
        fragments: stored.tally().fragments,
        error_rate: lesson.error_rate(&reads.options),
        inserts: lesson.inserts(&reads.options).filter(|_| stored.tally().pairs > 0),
    });
    Ok(libraries.collect())
}

/// Fills in what the fragments scored so far show.
fn conclude(
    comparison: &mut Comparison,
    candidates: &[Candidate<'_>],
    scorers: &[Scorer<'_>],
    totals: &[Moments],
    level: f64,
) {
    let count = candidates.len();
    let own = |index: usize| totals[index * count + index];
    let score = |(index, scorer): (usize, &Scorer<'_>)| Score {
        lap: own(index).mean() / LN_10,
        standard_error: own(index).standard_error() / LN_10,
        reads: scorer.fit.reads,
        unaligned_reads: scorer.fit.unaligned_reads,
        broken_pairs: scorer.fit.broken_pairs,
    };
    let difference = |(ours, theirs): (usize, usize)| {
        let test = Test {
            level,
            fragments: comparison.fragments,
            range: scorers[ours].fit.range.max(scorers[theirs].fit.range),
            score_error: own(ours).standard_error().max(own(theirs).standard_error()),
            tolerance: candidates[0].reads.options.tolerance,
            lengths: [ours, theirs].map(|index| candidates[index].assembly.all_bases().len()),
        };
        test.judge(&if ours == theirs { Moments::default() } else { totals[ours * count + theirs] })
    };
    comparison.differences =
        (0..count * count).map(|cell| difference((cell / count, cell % count))).collect();
    comparison.scores = scorers.iter().enumerate().map(score).collect();
    comparison.scored_fragments = own(0).count;
    comparison.ranking.sort_by(|&a, &b| own(b).mean().total_cmp(&own(a).mean()).then(a.cmp(&b)));
}
