use std::collections::BTreeMap;
use std::ops::Range;

/// How two mates on one contig face each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Orientation {
    /// Towards each other, as in a paired-end library.
    Inward,
    /// Away from each other, as in a mate-pair library.
    Outward,
    /// The same way.
    Tandem,
}

impl Orientation {
    /// Every orientation, in the order of its discriminant.
    pub const ALL: [Self; 3] = [Self::Inward, Self::Outward, Self::Tandem];

    /// Its name in output files, such as `inward`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Inward => "inward",
            Self::Outward => "outward",
            Self::Tandem => "tandem",
        }
    }

    /// The orientation and insert size of two mates, each given as its aligned span and whether it
    /// is reversed. Inward mates that run past each other are measured between their 5' ends.
    ///
    /// ```
    /// use seqcore::Orientation;
    ///
    /// assert_eq!(Orientation::of_pair((300..400, true), (0..100, false)), (Orientation::Inward, 400));
    /// assert_eq!(Orientation::of_pair((300..400, false), (0..100, true)), (Orientation::Outward, 400));
    /// assert_eq!(Orientation::of_pair((10..110, false), (0..100, true)), (Orientation::Inward, 90));
    /// ```
    #[inline]
    pub fn of_pair(first: (Range<usize>, bool), second: (Range<usize>, bool)) -> (Self, usize) {
        let outer = first.0.end.max(second.0.end).saturating_sub(first.0.start.min(second.0.start));
        if first.1 == second.1 {
            return (Self::Tandem, outer);
        }
        let (forward, reverse) = if first.1 { (second.0, first.0) } else { (first.0, second.0) };
        if forward.start < reverse.end {
            (Self::Inward, reverse.end - forward.start)
        } else {
            (Self::Outward, outer)
        }
    }
}

/// A library's orientation, and the normal distribution of its insert sizes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct InsertModel {
    /// How the mates face.
    pub orientation: Orientation,
    /// The mean insert size.
    pub mean: f64,
    /// Its standard deviation, at least 1.
    pub deviation: f64,
}

impl InsertModel {
    /// A model from known values.
    pub fn new(orientation: Orientation, mean: f64, deviation: f64) -> Self {
        Self { orientation, mean, deviation: deviation.max(1.0) }
    }
}

/// Counts insert sizes by orientation. The fit does not depend on the order of counting.
///
/// ```
/// use seqcore::{InsertTally, Orientation};
///
/// let mut tally = InsertTally::default();
/// for size in [380, 390, 400, 410, 420, 2_000_000] {
///     tally.add(Orientation::Inward, size);
/// }
/// assert_eq!(tally.fit(tally.commonest()).map(|model| model.mean), Some(400.0));
/// ```
#[derive(Clone, Debug, Default)]
pub struct InsertTally {
    sizes: [BTreeMap<usize, u64>; 3],
}

/// Sizes further from the quartiles than this many interquartile ranges are chimeras or misassemblies.
const FENCE: usize = 4;
/// Sizes keep this many leading bits, so that stray pairs cannot grow the tally without bound.
const SIZE_BITS: u32 = 14;

impl InsertTally {
    /// Counts one pair.
    pub fn add(&mut self, orientation: Orientation, size: usize) {
        let dropped = (usize::BITS - size.leading_zeros()).saturating_sub(SIZE_BITS);
        *self.sizes[orientation as usize].entry(size >> dropped << dropped).or_default() += 1;
    }

    /// Adds the counts of another tally.
    pub fn merge(&mut self, other: &Self) {
        for (ours, theirs) in self.sizes.iter_mut().zip(&other.sizes) {
            for (&size, &count) in theirs {
                *ours.entry(size).or_default() += count;
            }
        }
    }

    /// The number of pairs in one orientation.
    pub fn count(&self, orientation: Orientation) -> u64 {
        self.sizes[orientation as usize].values().sum()
    }

    /// The orientation with the most pairs; inward on a tie.
    pub fn commonest(&self) -> Orientation {
        let by_count = Orientation::ALL.into_iter().rev().max_by_key(|&o| self.count(o));
        by_count.unwrap_or(Orientation::Inward)
    }

    /// The mean and deviation of one orientation, without far outliers. `None` if it has no pairs.
    pub fn fit(&self, orientation: Orientation) -> Option<InsertModel> {
        let sizes = &self.sizes[orientation as usize];
        let total = self.count(orientation);
        let quartile = |quarter: u64| {
            let mut seen = 0;
            sizes.iter().find_map(|(&size, &count)| {
                seen += count;
                (seen * 4 >= total * quarter).then_some(size)
            })
        };
        let (lower, upper) = (quartile(1)?, quartile(3)?);
        let reach = (upper - lower).max(1).saturating_mul(FENCE);
        let kept = sizes.range(lower.saturating_sub(reach)..=upper.saturating_add(reach));
        let sum = |value: &dyn Fn(f64) -> f64| -> f64 {
            kept.clone().map(|(&size, &count)| count as f64 * value(size as f64)).sum()
        };
        let pairs = sum(&|_| 1.0);
        let mean = sum(&|size| size) / pairs;
        let variance = sum(&|size| (size - mean).powi(2)) / pairs;
        Some(InsertModel::new(orientation, mean, variance.sqrt()))
    }
}
