//! Seed-and-extend alignment (Harris, 2007) with no index and no pruning. Sequences are ACGT in upper case.

/// A spaced seed, and the extension of its hits without gaps.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Seeding<'a> {
    /// Of `1` (a match), `T` (a match or a transition) and `0` (anything).
    pub pattern: &'a [u8],
    /// How many of the matches may be transitions.
    pub transitions: usize,
    /// Words of the target must end at a multiple of this.
    pub step: usize,
}

fn is_transition(a: u8, b: u8) -> bool {
    a != b && b"AG".contains(&a) == b"AG".contains(&b)
}

impl<'a> Seeding<'a> {
    /// With no transitions, and every word of the target.
    pub fn new(pattern: &'a [u8]) -> Self {
        Self { pattern, transitions: 0, step: 1 }
    }

    /// The starts of all pairs of words that fit the seed, by their start in the query.
    pub fn hits(self, target: &[u8], query: &[u8]) -> Vec<(usize, usize)> {
        let (len, mut hits) = (self.pattern.len(), Vec::new());
        for (j, theirs) in query.windows(len).enumerate() {
            for (i, ours) in
                target.windows(len).enumerate().filter(|(i, _)| (i + len).is_multiple_of(self.step))
            {
                let differing = || (0..len).filter(|&at| self.pattern[at] != b'0' && ours[at] != theirs[at]);
                if differing().all(|at| is_transition(ours[at], theirs[at]))
                    && differing().filter(|&at| self.pattern[at] == b'1').count() <= self.transitions
                {
                    hits.push((i, j));
                }
            }
        }
        hits
    }

    /// The x-drop extension of each hit that no earlier one on its diagonal has looked at: its starts, its
    /// length and its score.
    pub fn hsps(
        self,
        target: &[u8],
        query: &[u8],
        score: impl Fn(u8, u8) -> i64,
        x_drop: i64,
    ) -> Vec<(usize, usize, usize, i64)> {
        // The best score of a prefix, its length, and how many pairs were looked at.
        let climb = |scores: Vec<i64>| {
            let sums: Vec<i64> = (0..=scores.len()).map(|len| scores[..len].iter().sum()).collect();
            let has_dropped = |&len: &usize| sums[..len].iter().any(|earlier| earlier - sums[len] > x_drop);
            let seen = (0..sums.len()).find(has_dropped).unwrap_or(scores.len());
            let best = (0..=seen).rev().max_by_key(|&len| sums[len]).unwrap_or(0);
            (sums[best], best, seen)
        };
        let (mut reached, mut hsps) = (vec![0; target.len() + query.len()], Vec::new());
        for (i, j) in self.hits(target, query) {
            let reached = &mut reached[i + query.len() - j];
            if *reached <= j {
                let (i, j) = (i + self.pattern.len(), j + self.pattern.len());
                let left =
                    climb((1..=i.min(j - *reached)).map(|at| score(target[i - at], query[j - at])).collect());
                let right = climb(target[i..].iter().zip(&query[j..]).map(|(&a, &b)| score(a, b)).collect());
                hsps.push((i - left.1, j - left.1, left.1 + right.1, left.0 + right.0));
                *reached = j + right.2;
            }
        }
        hsps
    }
}

/// The best score of a prefix of `target` against one of `query`. A gap costs `open` and `extend` for each
/// base, and never touches another.
pub fn best_extension(
    target: &[u8],
    query: &[u8],
    score: impl Fn(u8, u8) -> i64,
    open: i64,
    extend: i64,
) -> i64 {
    let mut paired = vec![vec![i64::MIN / 4; query.len() + 1]; target.len() + 1];
    let (mut down, mut across) = (paired.clone(), paired.clone());
    paired[0][0] = 0;
    for (i, j) in (0..=target.len()).flat_map(|i| (0..=query.len()).map(move |j| (i, j))) {
        if i > 0 {
            down[i][j] = (paired[i - 1][j] - open).max(down[i - 1][j]) - extend;
        }
        if j > 0 {
            across[i][j] = (paired[i][j - 1] - open).max(across[i][j - 1]) - extend;
        }
        if i > 0 && j > 0 {
            let before = paired[i - 1][j - 1].max(down[i - 1][j - 1]).max(across[i - 1][j - 1]);
            paired[i][j] = before + score(target[i - 1], query[j - 1]);
        }
    }
    paired.into_iter().flatten().max().unwrap_or(0)
}
