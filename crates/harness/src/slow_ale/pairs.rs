//! Equations 2.5, 2.11 and 2.22: the orientation and the insert size of a pair.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use seqcore::Alignment;

use super::mean;

type Mates<'a> = [Option<&'a Alignment>; 2];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Class {
    Inward,
    Outward,
    Tandem,
    TwoContigs,
    OneUnmapped,
}

/// The normal density of an insert size.
pub fn insert_density(size: f64, mean: f64, deviation: f64) -> f64 {
    (-0.5 * ((size - mean) / deviation).powi(2)).exp() / (deviation * (2.0 * PI).sqrt())
}

/// The integral of the squared density, as a sum over steps so fine that it is exact in `f64`.
pub fn insert_normaliser(deviation: f64) -> f64 {
    let step = deviation / 4.0;
    (-40..=40).map(|steps| insert_density(f64::from(steps) * step, 0.0, deviation).powi(2) * step).sum()
}

/// The class of a pair with a placed read, and its insert size if it lies on one contig.
fn classify(mates: Mates<'_>) -> Option<(Class, Option<usize>)> {
    let (first, second) = match mates {
        [None, None] => return None,
        [Some(first), Some(second)] => (first, second),
        _ => return Some((Class::OneUnmapped, None)),
    };
    let extent = first.end().max(second.end()) - first.start.min(second.start);
    let (forward, reverse) = if first.reverse { (second, first) } else { (first, second) };
    Some(if first.contig != second.contig {
        (Class::TwoContigs, None)
    } else if first.reverse == second.reverse {
        (Class::Tandem, Some(extent))
    } else if forward.start < reverse.end() {
        (Class::Inward, Some(reverse.end() - forward.start))
    } else {
        (Class::Outward, Some(extent))
    })
}

/// What one library's pairs look like.
#[derive(Default)]
pub(super) struct PairModel {
    counts: BTreeMap<Class, f64>,
    sizes: BTreeMap<Class, Vec<usize>>,
}

impl PairModel {
    pub(super) fn learn<'a>(pairs: impl Iterator<Item = Mates<'a>>) -> Self {
        let mut model = Self::default();
        for (class, size) in pairs.filter_map(classify) {
            *model.counts.entry(class).or_default() += 1.0;
            model.sizes.entry(class).or_default().extend(size);
        }
        model
    }

    pub(super) fn orientation_score(&self, mates: Mates<'_>) -> f64 {
        let Some((class, _)) = classify(mates) else { return 0.0 };
        let frequency = |count: &f64| count / self.counts.values().sum::<f64>();
        let normaliser: f64 = self.counts.values().map(|count| frequency(count).powi(2)).sum();
        (frequency(&self.counts[&class]) / normaliser).ln()
    }

    pub(super) fn insert_score(&self, mates: Mates<'_>, floor: f64) -> Option<f64> {
        match classify(mates)? {
            (Class::OneUnmapped, _) => None,
            (_, None) => Some(floor),
            (class, Some(size)) => {
                let (mean, deviation) = fit(self.sizes_for(class));
                let ratio = insert_density(size as f64, mean, deviation) / insert_normaliser(deviation);
                Some(ratio.ln().max(floor))
            }
        }
    }

    /// A rare orientation borrows the sizes of the commonest.
    fn sizes_for(&self, class: Class) -> &[usize] {
        let (own, all) = (&self.sizes[&class], self.sizes.values().map(Vec::len).sum());
        let commonest = self.sizes.values().rev().max_by_key(|sizes| sizes.len()).unwrap_or(own);
        if own.len() >= 20 && 10 * own.len() >= all { own } else { commonest }
    }
}

/// The mean and the deviation, without far outliers.
fn fit(sizes: &[usize]) -> (f64, f64) {
    let to_14_bits = |&size: &usize| {
        let unit = (0..).map(|shift| 1 << shift).find(|unit| size / unit < 1 << 14).unwrap_or(1);
        (size / unit * unit) as f64
    };
    let mut sizes: Vec<f64> = sizes.iter().map(to_14_bits).collect();
    sizes.sort_by(f64::total_cmp);
    let [lower, upper] = [1, 3].map(|quarters| sizes[(quarters * sizes.len()).div_ceil(4) - 1]);
    let reach = 4.0 * (upper - lower).max(1.0);
    sizes.retain(|size| (lower - reach..=upper + reach).contains(size));
    let centre = mean(&sizes);
    let squares: Vec<f64> = sizes.iter().map(|size| (size - centre).powi(2)).collect();
    (centre, mean(&squares).sqrt().max(1.0))
}
