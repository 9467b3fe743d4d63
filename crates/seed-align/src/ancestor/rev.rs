//! The REV model of substitution (Yang, 1994) on a tree, and Felsenstein's (1981) algorithm.

use rayon::prelude::*;
use seqcore::Tree;

pub(super) type Vector = [f64; 4];
pub(super) type Matrix = [Vector; 4];

const MOST_ROUNDS: usize = 200;
/// The fit ends when a round gains less log-likelihood.
const SETTLED: f64 = 0.01;
const PAIRS: [(usize, usize); 6] = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)];

/// The code of each node's base, 4 where it has none, and how many columns are like that.
pub(super) type Pattern = (Vec<u8>, f64);

/// A time-reversible model of substitution on a tree.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rev {
    /// The shares of A, C, G and T.
    pub frequencies: [f64; 4],
    /// The relative rates between AC, AG, AT, CG, CT and GT. That between A and G is 1.
    pub rates: [f64; 6],
    /// The substitutions for each base on the branch above each node of the tree.
    pub lengths: Vec<f64>,
}

fn product(a: &Matrix, b: &Matrix) -> Matrix {
    a.map(|row| std::array::from_fn(|column| (0..4).map(|at| row[at] * b[at][column]).sum()))
}

fn normalised(vector: Vector) -> (Vector, f64) {
    let sum: f64 = vector.iter().sum();
    (vector.map(|value| value / sum), sum)
}

fn times(a: Vector, b: Vector) -> Vector {
    std::array::from_fn(|base| a[base] * b[base])
}

/// The value from `start / 3` to `3 * start` at which a function peaks, by golden sections.
fn peak(start: f64, height: impl Fn(f64) -> f64) -> f64 {
    let (mut low, mut high) = (start / 3.0, start * 3.0);
    for _ in 0..20 {
        let inner = [0.382, 0.618].map(|share| low + share * (high - low));
        (low, high) = if height(inner[0]) < height(inner[1]) { (inner[0], high) } else { (low, inner[1]) };
    }
    f64::midpoint(low, high).clamp(1e-6, 50.0)
}

impl Rev {
    /// The chance that each base has become each other after so many substitutions for each base.
    pub fn change(&self, length: f64) -> [[f64; 4]; 4] {
        const HALVINGS: i32 = 16;
        let (shares, mut step) = (self.frequencies, Matrix::default());
        let speed: f64 =
            PAIRS.iter().zip(self.rates).map(|(&(a, b), rate)| 2.0 * shares[a] * shares[b] * rate).sum();
        for (&(a, b), rate) in PAIRS.iter().zip(self.rates) {
            let rate = rate * length / speed / 2f64.powi(HALVINGS);
            (step[a][b], step[b][a]) = (rate * shares[b], rate * shares[a]);
        }
        (0..4).for_each(|base| step[base][base] = -step[base].iter().sum::<f64>());
        let square = product(&step, &step);
        let small = std::array::from_fn(|a| {
            std::array::from_fn(|b| f64::from(a == b) + step[a][b] + square[a][b] / 2.0)
        });
        (0..HALVINGS).fold(small, |change, _| product(&change, &change))
    }

    pub(super) fn changes(&self) -> Vec<Matrix> {
        self.lengths.iter().map(|&length| self.change(length)).collect()
    }

    /// Returns the log-likelihood of a column and the chance of each base at the root. For each node, `below` gets
    /// how likely its leaves are given its own base, and given its parent's, each up to a factor.
    pub(super) fn prune(
        &self,
        tree: &Tree,
        changes: &[Matrix],
        codes: &[u8],
        below: &mut Vec<[Vector; 2]>,
    ) -> (f64, Vector) {
        below.clear();
        below.extend(
            codes.iter().map(|&code| {
                [std::array::from_fn(|base| f64::from(code == 4 || usize::from(code) == base)); 2]
            }),
        );
        let (mut logarithm, mut factor) = (0.0, 1.0);
        for (node, parent) in
            (0..codes.len()).rev().filter_map(|node| Some((node, tree.nodes()[node].parent?)))
        {
            let own = below[node][0];
            below[node][1] = changes[node].map(|row| times(row, own).iter().sum());
            let (joined, sum) = normalised(times(below[parent][0], below[node][1]));
            (below[parent][0], factor) = (joined, factor * sum);
            if !(1e-100..1e100).contains(&factor) {
                (logarithm, factor) = (logarithm + factor.ln(), 1.0);
            }
        }
        let (root, sum) = normalised(times(below[0][0], self.frequencies));
        (logarithm + (factor * sum).ln(), root)
    }

    /// The log-likelihood, and how often each branch is expected to begin and end with each pair of bases.
    fn expected(&self, tree: &Tree, patterns: &[Pattern]) -> (f64, Vec<Matrix>) {
        let (changes, nodes) = (self.changes(), tree.nodes());
        let (mut total, mut counts) = (0.0, vec![Matrix::default(); nodes.len()]);
        let (mut below, mut chances) = (Vec::new(), vec![Vector::default(); nodes.len()]);
        for (codes, weight) in patterns {
            let likelihood;
            (likelihood, chances[0]) = self.prune(tree, &changes, codes, &mut below);
            total += weight * likelihood;
            for (node, parent) in nodes.iter().enumerate().filter_map(|(node, own)| Some((node, own.parent?)))
            {
                let ([own, from_parent], above) = (below[node], chances[parent]);
                let joint: Matrix = std::array::from_fn(|a| {
                    times(changes[node][a], own).map(|share| share * (above[a] / from_parent[a]))
                });
                chances[node] = std::array::from_fn(|b| joint.iter().map(|row| row[b]).sum());
                counts[node]
                    .as_flattened_mut()
                    .iter_mut()
                    .zip(joint.as_flattened())
                    .for_each(|(count, share)| *count += weight * share);
            }
        }
        (total, counts)
    }

    fn worth(&self, length: f64, counts: &Matrix) -> f64 {
        self.change(length)
            .as_flattened()
            .iter()
            .zip(counts.as_flattened())
            .map(|(chance, count)| count * chance.ln())
            .sum()
    }

    /// The most likely model, by expectation maximisation.
    pub(super) fn fit(tree: &Tree, patterns: &[Pattern]) -> Self {
        let mut seen = [1.0; 5];
        patterns
            .iter()
            .for_each(|(codes, weight)| codes.iter().for_each(|&code| seen[usize::from(code)] += weight));
        let (frequencies, nodes) = (normalised([seen[0], seen[1], seen[2], seen[3]]).0, tree.nodes());
        let (mut model, mut before) = (
            Self { frequencies, rates: [0.3, 1.0, 0.3, 0.3, 1.0, 0.3], lengths: vec![0.1; nodes.len()] },
            f64::MIN,
        );
        for _ in 0..MOST_ROUNDS {
            let parts: Vec<(f64, Vec<Matrix>)> =
                patterns.par_chunks(512).map(|some| model.expected(tree, some)).collect();
            let likelihood: f64 = parts.iter().map(|part| part.0).sum();
            if likelihood - std::mem::replace(&mut before, likelihood) < SETTLED {
                break;
            }
            let sum = |node: usize| {
                std::array::from_fn(|a| {
                    std::array::from_fn(|b| parts.iter().map(|part| part.1[node][a][b]).sum())
                })
            };
            let counts: Vec<Matrix> = (0..nodes.len()).map(sum).collect();
            for (node, counts) in counts.iter().enumerate().skip(1) {
                model.lengths[node] = peak(model.lengths[node], |length| model.worth(length, counts));
            }
            for pair in [0, 2, 3, 4, 5] {
                model.rates[pair] = peak(model.rates[pair], |rate| {
                    let mut tried = model.clone();
                    tried.rates[pair] = rate;
                    counts
                        .iter()
                        .zip(&model.lengths)
                        .skip(1)
                        .map(|(counts, &length)| tried.worth(length, counts))
                        .sum()
                });
            }
        }
        // A reversible model knows only the sum of the root's two branches, so the tree's own lengths share it out.
        if let [a, b] = (0..nodes.len()).filter(|&node| nodes[node].parent == Some(0)).collect::<Vec<_>>()[..]
        {
            let given = nodes[a].length.zip(nodes[b].length).map(|(first, second)| first / (first + second));
            let (share, sum) = (
                given.filter(|share| share.is_finite()).unwrap_or(0.5).clamp(0.001, 0.999),
                model.lengths[a] + model.lengths[b],
            );
            (model.lengths[a], model.lengths[b]) = (share * sum, (1.0 - share) * sum);
        }
        model.lengths[0] = 0.0;
        model
    }
}
