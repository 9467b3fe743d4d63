//! Hidden Markov models by the textbook: every path in turn, or dynamic programming in logarithms.

/// A chain, and the log-likelihood of each observation in each state.
#[derive(Clone, Debug)]
pub struct SlowHmm {
    initial: Vec<f64>,
    transitions: Vec<f64>,
    emitted: Vec<Vec<f64>>,
}

/// The logarithm of the sum of some numbers, from their logarithms.
pub fn log_sum(logs: impl IntoIterator<Item = f64>) -> f64 {
    let logs: Vec<f64> = logs.into_iter().collect();
    let top = logs.iter().copied().fold(f64::MIN, f64::max);
    top + logs.iter().map(|log| (log - top).exp()).sum::<f64>().ln()
}

impl SlowHmm {
    /// The chain is given as probabilities, with transitions row by row. `emitted` has a row of logarithms
    /// for each observation.
    pub fn new(initial: &[f64], transitions: &[f64], emitted: Vec<Vec<f64>>) -> Self {
        let logs = |chances: &[f64]| chances.iter().map(|chance| chance.ln()).collect();
        Self { initial: logs(initial), transitions: logs(transitions), emitted }
    }

    fn step(&self, from: usize, to: usize) -> f64 {
        self.transitions[from * self.initial.len() + to]
    }

    /// The log probability of a path together with the observations.
    pub fn log_joint(&self, path: &[u8]) -> f64 {
        let state = |at: usize| usize::from(path[at]);
        let entry =
            |at: usize| if at == 0 { self.initial[state(0)] } else { self.step(state(at - 1), state(at)) };
        (0..path.len()).map(|at| entry(at) + self.emitted[at][state(at)]).sum()
    }

    /// Every path, with its posterior probability.
    pub fn enumerate(&self) -> Vec<(Vec<u8>, f64)> {
        let mut paths = vec![Vec::new()];
        for _ in &self.emitted {
            let longer = |path: Vec<u8>| {
                (0..self.initial.len() as u8).map(move |state| [&path[..], &[state]].concat())
            };
            paths = paths.into_iter().flat_map(longer).collect();
        }
        let total = log_sum(paths.iter().map(|path| self.log_joint(path)));
        paths.into_iter().map(|path| (path.clone(), (self.log_joint(&path) - total).exp())).collect()
    }

    fn sweep(&self, join: impl Fn(Vec<f64>) -> f64) -> Vec<Vec<f64>> {
        let mut rows: Vec<Vec<f64>> = Vec::new();
        for emitted in &self.emitted {
            let entry = |to: usize| match rows.last() {
                None => self.initial[to],
                Some(before) => {
                    join(before.iter().enumerate().map(|(from, log)| log + self.step(from, to)).collect())
                }
            };
            rows.push(emitted.iter().enumerate().map(|(to, log)| entry(to) + log).collect());
        }
        rows
    }

    /// The logarithms of the forward variables.
    pub fn forward(&self) -> Vec<Vec<f64>> {
        self.sweep(log_sum)
    }

    /// The logarithms of the backward variables.
    pub fn backward(&self) -> Vec<Vec<f64>> {
        let states = self.initial.len();
        let mut rows = vec![vec![0.0; states]; self.emitted.len()];
        for at in (1..rows.len()).rev() {
            let onward = |from: usize| {
                log_sum((0..states).map(|to| self.step(from, to) + self.emitted[at][to] + rows[at][to]))
            };
            rows[at - 1] = (0..states).map(onward).collect();
        }
        rows
    }

    /// The log probability of the best path.
    pub fn best_score(&self) -> f64 {
        let best = |logs: Vec<f64>| logs.into_iter().fold(f64::NEG_INFINITY, f64::max);
        self.sweep(best).pop().map_or(0.0, best)
    }
}
