//! Equations 2.12 and 2.24, and section 2.6: depth, given GC content.

use std::collections::BTreeMap;

use seqcore::Reference;

use super::{Part, Settings, groups, mean, meaning};

const LEAST_MEAN_DEPTH: f64 = 10.0;

/// The log of NegBinom(depth; r, ½) for depth = 0, 1, 2 and so on, from the ratio of neighbouring terms.
fn log_probabilities(r: f64) -> impl Iterator<Item = f64> {
    (0_u32..).map(f64::from).scan(r * 0.5f64.ln(), move |log, depth| {
        let current = *log;
        *log += (0.5 * (depth + r) / (depth + 1.0)).ln();
        Some(current)
    })
}

/// The sum of the squared probabilities of all depths, far into the tail.
pub fn depth_normaliser(r: f64) -> f64 {
    log_probabilities(r).take(200 + 3 * r as usize).map(|log| (2.0 * log).exp()).sum()
}

/// Each base's mean GC share over the windows that hold it. A shorter contig is one window.
pub fn gc_contents(contig: &[u8], read_len: usize) -> Vec<f64> {
    let width = read_len.min(contig.len()).max(1);
    let share = |&code: &u8| {
        meaning(code).iter().filter(|base| b"GC".contains(base)).count() as f64 / meaning(code).len() as f64
    };
    let shares: Vec<f64> = contig.iter().map(share).collect();
    let windows: Vec<f64> = shares.windows(width).map(mean).collect();
    let holding = |at: usize| (at + 1).saturating_sub(width)..=at.min(windows.len() - 1);
    (0..contig.len()).map(|at| mean(&windows[holding(at)])).collect()
}

/// A share that is exactly on a border belongs to the upper range, however it was rounded.
fn percent_range(share: f64) -> usize {
    ((share * 100.0 + 1e-9) as usize).min(99)
}

pub(super) fn score(assembly: &Reference, coverage: &[u32], read_len: usize, settings: Settings) -> Part {
    let mut track = vec![0.0; coverage.len()];
    for group in groups(assembly, settings) {
        let mut ranges: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for contig in group {
            for (at, share) in assembly.span(contig).zip(gc_contents(assembly.bases(contig), read_len)) {
                ranges.entry(percent_range(share)).or_default().push(at);
            }
        }
        for positions in ranges.values() {
            let known = positions.iter().filter(|&&at| assembly.all_bases()[at] != b'N');
            let depths: Vec<f64> = known.map(|&at| f64::from(coverage[at])).collect();
            let r = mean(&depths).max(LEAST_MEAN_DEPTH);
            let normaliser = depth_normaliser(r).ln();
            for &at in positions {
                let log = log_probabilities(r).nth(coverage[at] as usize).expect("the series has no end");
                track[at] = (log - normaliser).max(settings.floor);
            }
        }
    }
    Part { sum: track.iter().sum(), track }
}
