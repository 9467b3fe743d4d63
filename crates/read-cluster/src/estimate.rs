//! The expected number of clusters, after Mahmud (2014), section 6.2.3.
//!
//! A read becomes an anchor if no anchor overlaps it enough, or if errors part it from all that do. The second chance is
//! the thesis's. The first is that of Rényi's (1958) parking problem: the thesis takes the mean number of overlapping
//! anchors in its place, which counts far too few anchors when errors are rare.

use crate::{Error, Options};

/// A sequencing run, read as single reads.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Library {
    /// The bases of the genome.
    pub genome_size: u64,
    /// The reads, with each mate counted.
    pub reads: u64,
    /// The bases of a read.
    pub length: usize,
    /// The chance that a base is wrong.
    pub error_rate: f64,
}

/// What clustering a [`Library`] should give.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The overlap that the options give.
    pub overlap: f64,
    /// The similarity that they give.
    pub similarity: f64,
    /// The anchors, in a genome without repeats and with even depth.
    pub anchors: f64,
    /// The memory that those take while reads are clustered.
    pub bytes: f64,
}

/// Half a read, and room for two of the thesis's k-mers around an error.
pub(crate) fn usual_overlap(length: usize) -> f64 {
    (31.0 / length as f64).clamp(0.5, 1.0)
}

const STEPS: usize = 1000;

impl Library {
    /// Longer reads are set aside.
    pub const LONGEST_READ: usize = 2000;

    /// A library with one error in 200 bases.
    pub fn new(genome_size: u64, reads: u64, length: usize) -> Self {
        Self { genome_size, reads, length, error_rate: 0.005 }
    }

    /// Works out the expected number of anchors.
    ///
    /// ```
    /// use read_cluster::{Library, Options};
    ///
    /// let estimate = Library::new(4_600_000, 1_200_000, 150).estimate(&Options::default())?;
    /// assert!((40_000.0..50_000.0).contains(&estimate.anchors));
    /// # Ok::<(), read_cluster::Error>(())
    /// ```
    pub fn estimate(&self, options: &Options) -> Result<Estimate, Error> {
        options.check()?;
        if !(1..=Self::LONGEST_READ).contains(&self.length) || self.genome_size < self.length as u64 {
            return Err(Error::InvalidParameter(
                "a read must have 1 to 2,000 bases, and no more than the genome".into(),
            ));
        } else if !(0.0..=0.25).contains(&self.error_rate) {
            return Err(Error::InvalidParameter("the error rate must be a share from 0 to 0.25".into()));
        }
        let overlap = options.overlap.unwrap_or(usual_overlap(self.length));
        let similarity = options.similarity.unwrap_or_else(|| self.suitable_similarity(overlap));
        let anchors = self.anchors(overlap, similarity);
        // The bases, their votes, and slots of eight bytes in a table that is a third full on average.
        Ok(Estimate { overlap, similarity, anchors, bytes: anchors * (5.5 * self.length as f64 + 60.0) })
    }

    /// The thesis's 0.95, lowered until errors add no more than a tenth to the anchors.
    pub(crate) fn suitable_similarity(&self, overlap: f64) -> f64 {
        let ideal = Self { error_rate: 0.0, ..*self }.anchors(overlap, 0.95);
        let mut choices = (86..=95).rev().map(|percent| f64::from(percent) / 100.0);
        choices.find(|&similarity| self.anchors(overlap, similarity) <= 1.1 * ideal).unwrap_or(0.85)
    }

    fn anchors(&self, overlap: f64, similarity: f64) -> f64 {
        let (length, reads) = (self.length as f64, self.reads as f64);
        // Two reads that start closer than this overlap enough.
        let reach = (length - (overlap * length).ceil()).max(0.0) + 0.5;
        let places = self.genome_size as f64 / reach;
        let shared = ((1.0 + overlap) / 2.0 * length).round() as usize;
        let allowed = ((1.0 - similarity) * shared as f64 + 1e-9) as usize;
        let errors = binomial(shared, self.error_rate, allowed);
        let beyond = |most: usize| (1.0 - errors[..=most].iter().sum::<f64>()).max(0.0);
        let parted = |neighbours: f64| {
            let each = errors
                .iter()
                .enumerate()
                .map(|(own, chance)| chance * libm::pow(beyond(allowed - own), neighbours));
            each.sum::<f64>() + beyond(allowed)
        };
        // Time is reads for each place. Steps grow, as nearly everything happens early.
        let (mut time, mut exponent, mut density) = (0.0, 0.0, 0.0);
        for step in 1..=STEPS {
            let width = libm::expm1(libm::log1p(reads / places) * step as f64 / STEPS as f64) - time;
            let middle = (time + width / 2.0).max(f64::MIN_POSITIVE);
            let decay = -2.0 * libm::expm1(-middle) / middle * width;
            let is_alone = libm::exp(-exponent - decay / 2.0);
            density += width * (is_alone + (1.0 - is_alone) * parted(f64::max(2.0 * density, 1.0)));
            (time, exponent) = (time + width, exponent + decay);
        }
        (density * places).min(reads)
    }
}

/// The chances of none to `most` errors.
fn binomial(bases: usize, rate: f64, most: usize) -> Vec<f64> {
    let first = (0, libm::pow(1.0 - rate, bases as f64));
    let next = |&(count, chance): &(usize, f64)| {
        Some((
            count + 1,
            chance * bases.saturating_sub(count) as f64 / (count + 1) as f64 * rate / (1.0 - rate),
        ))
    };
    std::iter::successors(Some(first), next).take(most + 1).map(|(_, chance)| chance).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn perfect_reads_approach_the_parking_constant() {
        let library = Library { error_rate: 0.0, ..Library::new(1_000_000, 1_000_000_000, 100) };
        assert!((library.anchors(0.5, 0.95) * 50.5 / 1e6 - 0.747_598).abs() < 1e-3);
    }
}
