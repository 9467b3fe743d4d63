//! Homology search, one pair of residues at a time.

use std::ops::Range;

/// A substitution score, and gaps that cost `open + n * extend`.
#[derive(Clone, Copy, Debug)]
pub struct Scores<F> {
    pair: F,
    open: i64,
    extend: i64,
}

impl<F: Fn(u8, u8) -> i64> Scores<F> {
    /// Both costs are positive.
    pub fn new(pair: F, open: i64, extend: i64) -> Self {
        Self { pair, open, extend }
    }

    /// The score of Smith and Waterman (1981), by the recurrence of Gotoh (1982).
    pub fn best_local(&self, query: &[u8], target: &[u8]) -> i64 {
        let table = vec![vec![0; target.len() + 1]; query.len() + 1];
        let (mut any, mut down, mut along) = (table.clone(), table.clone(), table);
        for i in 1..=query.len() {
            for j in 1..=target.len() {
                down[i][j] = down[i - 1][j].max(any[i - 1][j] - self.open) - self.extend;
                along[i][j] = along[i][j - 1].max(any[i][j - 1] - self.open) - self.extend;
                let paired = any[i - 1][j - 1] + (self.pair)(query[i - 1], target[j - 1]);
                any[i][j] = paired.max(down[i][j]).max(along[i][j]).max(0);
            }
        }
        any.into_iter().flatten().max().unwrap_or(0)
    }

    /// The score of ungapped runs, each a start in the query, a start in the target and a length, with the gaps
    /// between them.
    pub fn of_runs(
        &self,
        query: &[u8],
        target: &[u8],
        runs: impl IntoIterator<Item = (usize, usize, usize)>,
    ) -> i64 {
        let gap = |len: usize| if len == 0 { 0 } else { self.open + self.extend * len as i64 };
        let (mut score, mut reached) = (0, None);
        for (i, j, len) in runs {
            score += (0..len).map(|step| (self.pair)(query[i + step], target[j + step])).sum::<i64>();
            score -= reached.map_or(0, |(last_i, last_j)| gap(i - last_i) + gap(j - last_j));
            reached = Some((i + len, j + len));
        }
        score
    }
}

/// The highest value, on any offset, of a sum that gains the weights of `step` rows of the query at a time, loses
/// `drift`, and never falls below zero.
pub fn highest_running_sum(
    query: &[u8],
    target: &[u8],
    weight: impl Fn(u8, u8) -> u32,
    step: usize,
    drift: u32,
) -> u32 {
    let mut highest = 0;
    for offset in -(query.len() as isize)..target.len() as isize {
        let facing = |row: usize| target.get(row.checked_add_signed(offset)?);
        let weights: Vec<u32> =
            (0..query.len()).map(|row| facing(row).map_or(0, |&theirs| weight(query[row], theirs))).collect();
        let mut sum = 0;
        for rows in weights.chunks(step) {
            sum = (sum + rows.iter().sum::<u32>()).saturating_sub(drift);
            highest = highest.max(sum);
        }
    }
    highest
}

/// The regions of Velvetrope (Clark, 2012, chapter 10) in two sequences of definite letters that fit one chunk each:
/// the target's position less the query's, and the query's positions. `window` is also the shortest overlap.
pub fn velvetrope(
    query: &[u8],
    target: &[u8],
    sigmas: f64,
    window: usize,
    excess: f64,
) -> Vec<(isize, Range<usize>)> {
    let equal_pairs: usize =
        query.iter().map(|ours| target.iter().filter(|theirs| *theirs == ours).count()).sum();
    let chance = equal_pairs as f64 / (query.len() * target.len()) as f64;
    let mut regions = Vec::new();
    for offset in -(query.len() as isize)..target.len() as isize {
        let facing = |row: usize| target.get(row.checked_add_signed(offset)?);
        let rows: Vec<usize> = (0..query.len()).filter(|&row| facing(row).is_some()).collect();
        let matches =
            |rows: &[usize]| rows.iter().filter(|&&row| facing(row) == Some(&query[row])).count() as f64;
        let mean = chance * rows.len() as f64;
        if rows.len() < window || matches(&rows) <= mean + sigmas * mean.sqrt() {
            continue;
        }
        let dense =
            rows.windows(window).filter(|rows| matches(rows) - chance * window as f64 >= excess - 1e-9);
        let mut club: Vec<usize> = dense.flatten().copied().collect();
        club.sort_unstable();
        club.dedup();
        regions.extend(club.chunk_by(|a, b| a + 1 == *b).map(|rows| (offset, rows[0]..rows[0] + rows.len())));
    }
    regions
}
