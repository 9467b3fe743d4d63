//! Depth along intervals, as log ratios of bins.

use super::sample::{Chromosome, Sample};
use crate::blocks::median;

/// No depth has no logarithm. It is read as this share of the median.
const LEAST_RATIO: f64 = 1.0 / 32.0;

impl Chromosome {
    /// Adds the depth of an interval to the bins that it crosses. Weights hold the bases that were covered.
    pub(super) fn add_to_bins(&mut self, (mut start, end): (u64, u64), depth: f64, bin: u64) {
        while start < end {
            let stop = end.min((start / bin + 1) * bin);
            self.add_piece((start, stop), depth, (stop - start) as f32, bin);
            start = stop;
        }
    }

    fn add_piece(&mut self, (start, end): (u64, u64), depth: f64, bases: f32, bin: u64) {
        match self.starts.len().checked_sub(1).filter(|&last| self.starts[last] / bin == start / bin) {
            Some(last) => {
                self.weights[last] += bases;
                self.values[last] +=
                    (depth - self.values[last]) * f64::from(bases) / f64::from(self.weights[last]);
                (self.starts[last], self.ends[last]) =
                    (self.starts[last].min(start), self.ends[last].max(end));
            }
            None => {
                self.starts.push(start);
                self.ends.push(end);
                self.values.push(depth);
                self.weights.push(bases);
            }
        }
    }

    /// Joins the pieces of a bin that unsorted rows left apart.
    fn join_bins(&mut self, bin: u64) {
        self.sort();
        let pieces = std::mem::take(self);
        for at in 0..pieces.values.len() {
            self.add_piece((pieces.starts[at], pieces.ends[at]), pieces.values[at], pieces.weights[at], bin);
        }
        self.weights.iter_mut().for_each(|bases| *bases /= bin as f32);
        self.name = pieces.name;
    }
}

impl Sample {
    /// Turns depths into log ratios to their median, not counting zeros.
    pub(super) fn take_log_ratios(&mut self, bin: Option<u64>) {
        if let Some(bin) = bin {
            self.chromosomes.iter_mut().for_each(|chromosome| chromosome.join_bins(bin));
        }
        let depths = self.chromosomes.iter().flat_map(|chromosome| &chromosome.values).copied();
        let usual =
            median(&mut depths.filter(|&depth| depth > 0.0).collect::<Vec<f64>>()).max(f64::MIN_POSITIVE);
        for chromosome in &mut self.chromosomes {
            chromosome.depths = chromosome.values.iter().map(|&depth| depth as f32).collect();
            chromosome
                .values
                .iter_mut()
                .for_each(|value| *value = (*value / usual).clamp(LEAST_RATIO, 1e30).log2());
        }
    }
}
