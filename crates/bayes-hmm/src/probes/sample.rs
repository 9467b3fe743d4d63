//! One sample's probes, in genome order.

use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};
use std::ops::{Range, RangeInclusive};

use crate::Error;
use crate::cnv::rough_median;
use crate::gaussian::Signal;

/// CNVkit writes -20 for no coverage, and takes anything below this for it.
pub(super) const NO_COVERAGE: f64 = -15.0;
pub(super) const HIGHEST_LOG_RATIO: f64 = 100.0;
/// CNVkit's names for bins outside any gene.
const NO_GENE: [&str; 6] = ["", "-", ".", "CGH", "Background", "Antitarget"];

/// How many rows were left out of a sample, and why.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LeftOut {
    /// The value is empty, NA or NaN.
    pub no_value: usize,
    /// The chromosome or the position is.
    pub no_place: usize,
    /// The log ratio is -15 or lower.
    pub no_coverage: usize,
    /// The weight is zero or missing.
    pub no_weight: usize,
}

/// The probes of one chromosome, by position. Those at one position keep their order.
#[derive(Clone, Debug, Default)]
pub struct Chromosome {
    pub(super) name: String,
    pub(super) starts: Vec<u64>,
    pub(super) values: Vec<f64>,
    // These are empty where the table has no such column.
    pub(super) ends: Vec<u64>,
    pub(super) weights: Vec<f32>,
    pub(super) depths: Vec<f32>,
    pub(super) genes: Vec<u32>,
    pub(super) gene_names: Vec<String>,
    /// The weights over the sample's median weight.
    precisions: Vec<f32>,
}

impl Chromosome {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The log ratio of each probe.
    pub fn log_ratios(&self) -> &[f64] {
        &self.values
    }

    /// The first and last position of some probes, counted from one. `None` if there are no such probes.
    #[inline]
    pub fn span(&self, probes: Range<usize>) -> Option<RangeInclusive<u64>> {
        let starts = self.starts.get(probes.clone())?;
        let (&first, &last) = (starts.first()?, starts.last()?);
        Some(match self.ends.get(probes).and_then(|ends| ends.iter().max()) {
            Some(&end) => end.min(first + 1)..=end,
            None => first..=last,
        })
    }

    /// The total weight of some probes. Without weights it is their number.
    pub fn weight(&self, probes: Range<usize>) -> f64 {
        self.weights
            .get(probes.clone())
            .map_or(probes.len() as f64, |own| own.iter().copied().map(f64::from).sum())
    }

    /// The weighted mean depth of some probes, if the table has depths.
    pub fn depth(&self, probes: Range<usize>) -> Option<f64> {
        let depths = self.depths.get(probes.clone()).filter(|depths| !depths.is_empty())?;
        let weighted =
            probes.clone().zip(depths).map(|(at, &depth)| f64::from(depth) * self.weight(at..at + 1));
        Some(weighted.sum::<f64>() / self.weight(probes))
    }

    /// The genes that some probes lie in, each once.
    pub fn genes(&self, probes: Range<usize>) -> Vec<&str> {
        let mut seen = HashSet::new();
        let cells =
            self.genes.get(probes).unwrap_or_default().iter().map(|&index| &self.gene_names[index as usize]);
        cells
            .flat_map(|cell| cell.split(','))
            .filter(|gene| !NO_GENE.contains(gene) && seen.insert(*gene))
            .collect()
    }

    pub(crate) fn signal(&self) -> Signal<'_> {
        Signal { values: &self.values, weights: &self.precisions }
    }

    pub(super) fn sort(&mut self) {
        fn rearrange<T: Copy>(column: &mut Vec<T>, order: &[usize]) {
            *column = order.iter().filter_map(|&row| column.get(row).copied()).collect();
        }
        if self.starts.is_sorted() {
            return;
        }
        let mut order: Vec<usize> = (0..self.starts.len()).collect();
        order.sort_by_key(|&row| self.starts[row]);
        [&mut self.starts, &mut self.ends].into_iter().for_each(|column| rearrange(column, &order));
        [&mut self.weights, &mut self.depths].into_iter().for_each(|column| rearrange(column, &order));
        rearrange(&mut self.values, &order);
        rearrange(&mut self.genes, &order);
    }
}

/// The log ratios of one sample.
#[derive(Clone, Debug, Default)]
pub struct Sample {
    pub(super) name: String,
    pub(super) chromosomes: Vec<Chromosome>,
    pub(super) left_out: LeftOut,
    indices: HashMap<String, usize>,
    latest: usize,
}

impl Sample {
    /// Collects probes, each a chromosome, a position and a log ratio, in any order.
    pub fn from_probes<'a>(
        name: &str,
        probes: impl IntoIterator<Item = (&'a str, u64, f64)>,
    ) -> Result<Self, Error> {
        let mut sample = Self::named(name);
        for (chromosome, position, value) in probes {
            if value > HIGHEST_LOG_RATIO {
                return Err(Error::InvalidData(format!(
                    "{value} at {chromosome}:{position} cannot be a log ratio"
                )));
            } else if value.is_nan() {
                sample.left_out.no_value += 1;
            } else if value <= NO_COVERAGE {
                sample.left_out.no_coverage += 1;
            } else {
                let own = sample.chromosome_mut(chromosome);
                own.starts.push(position);
                own.values.push(value);
            }
        }
        sample.finish();
        Ok(sample)
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Those that have probes, in natural order: chr2 comes before chr10.
    pub fn chromosomes(&self) -> &[Chromosome] {
        &self.chromosomes
    }

    /// The number of probes.
    pub fn probes(&self) -> usize {
        self.chromosomes.iter().map(|chromosome| chromosome.values.len()).sum()
    }

    /// The rows that were not used.
    pub fn left_out(&self) -> LeftOut {
        self.left_out
    }

    /// The median log ratio, from up to 100,000 evenly spread probes.
    pub fn median(&self) -> f64 {
        rough_median(self.chromosomes.iter().map(Chromosome::log_ratios))
    }

    /// Takes the median from every log ratio.
    pub fn centre(&mut self) {
        let median = self.median();
        self.chromosomes.iter_mut().flat_map(|own| &mut own.values).for_each(|value| *value -= median);
    }

    pub(super) fn named(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    #[inline]
    pub(super) fn chromosome_mut(&mut self, name: &str) -> &mut Chromosome {
        if self.chromosomes.get(self.latest).is_none_or(|latest| !is_same(name.as_bytes(), &latest.name)) {
            self.latest = self.indices.get(name).copied().unwrap_or_else(|| {
                self.indices.insert(name.into(), self.chromosomes.len());
                self.chromosomes.push(Chromosome { name: name.into(), ..Chromosome::default() });
                self.chromosomes.len() - 1
            });
        }
        &mut self.chromosomes[self.latest]
    }

    pub(super) fn finish(&mut self) {
        self.indices = HashMap::new();
        self.chromosomes.retain(|own| !own.values.is_empty());
        self.chromosomes.sort_by(|a, b| natural_order(&a.name, &b.name));
        let mut weights: Vec<f64> =
            self.chromosomes.iter().flat_map(|own| &own.weights).map(|&weight| weight.into()).collect();
        let usual = crate::blocks::median(&mut weights) as f32;
        for chromosome in &mut self.chromosomes {
            chromosome.sort();
            chromosome.precisions =
                chromosome.weights.iter().map(|weight| (weight / usual).clamp(1e-4, 1e4)).collect();
        }
    }
}

/// For names of a few letters this is quicker than a call to `memcmp`.
#[inline]
pub(super) fn is_same(name: &[u8], other: &str) -> bool {
    name.len() == other.len() && name.iter().zip(other.as_bytes()).all(|(a, b)| a == b)
}

/// Digits compare as numbers, and X and Y come straight after them.
fn natural_order(a: &str, b: &str) -> Ordering {
    fn key(name: &str) -> impl Iterator<Item = (u8, usize, &[u8])> {
        let name =
            name.get(..3).filter(|start| start.eq_ignore_ascii_case("chr")).map_or(name, |_| &name[3..]);
        let is_plain = !name.contains('_');
        name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(move |run| match run {
            [b'0'..=b'9', ..] if is_plain => (0, run.len(), run),
            b"X" | b"Y" if is_plain => (1, 0, run),
            [b'0'..=b'9', ..] => (2, run.len(), run),
            _ => (3, 0, run),
        })
    }
    key(a).cmp(key(b)).then_with(|| a.cmp(b))
}
