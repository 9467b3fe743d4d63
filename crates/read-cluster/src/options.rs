use seqcore::Read;

use crate::Error;
use crate::estimate::{Library, usual_overlap};
use crate::kmers::{Kmers, Minimisers};

/// How to cluster.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The least share of a read that must overlap its anchor, the thesis's α. By default half, and 31 bases.
    pub overlap: Option<f64>,
    /// The least share of the overlap that must match, the thesis's β. By default it follows from the qualities.
    pub similarity: Option<f64>,
    /// A base of lower quality is bad. Bad ends are ignored, and a read with too few good bases is set aside.
    pub least_quality: u8,
    /// The most anchors listed under one k-mer.
    pub longest_list: usize,
    /// Whether members outvote their anchor's errors. It takes time, and pays only where errors are many.
    pub consensus: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { overlap: None, similarity: None, least_quality: 10, longest_list: 32, consensus: false }
    }
}

/// The options, with those that come from the reads filled in.
#[derive(Clone, Copy)]
pub(crate) struct Rules {
    pub(crate) overlap: f64,
    pub(crate) similarity: f64,
    pub(crate) least_quality: u8,
    pub(crate) longest_list: usize,
    pub(crate) minimisers: Minimisers,
}

/// The depth at which the similarity is chosen, since the genome's size is not known.
const USUAL_DEPTH: u64 = 40;
const ERRORS_WITHOUT_QUALITIES: f64 = 0.01;

impl Options {
    pub(crate) fn check(&self) -> Result<(), Error> {
        let require =
            |holds: bool, rule: &str| holds.then_some(()).ok_or(Error::InvalidParameter(rule.into()));
        require(
            self.overlap.is_none_or(|own| (0.2..=1.0).contains(&own)),
            "the overlap must be a share from 0.2 to 1",
        )?;
        require(
            self.similarity.is_none_or(|own| (0.8..=1.0).contains(&own)),
            "the similarity must be a share from 0.8 to 1",
        )?;
        require((1..=1024).contains(&self.longest_list), "a k-mer's list must hold from 1 to 1,024 anchors")
    }

    pub(crate) fn rules_for(&self, sample: &[Read<'_>]) -> Rules {
        let mut lengths: Vec<usize> = sample.iter().map(|read| read.bases.len()).collect();
        lengths.sort_unstable();
        let length =
            lengths.get(lengths.len() / 2).map_or(100, |&median| median.clamp(1, Library::LONGEST_READ));
        let (mut bases, mut errors) = (0, 0.0);
        let chances: [f64; 256] = std::array::from_fn(|quality| libm::exp10(quality as f64 / -10.0));
        for &quality in
            sample.iter().flat_map(|read| read.qualities).filter(|&&own| own >= self.least_quality)
        {
            (bases, errors) = (bases + 1, errors + chances[usize::from(quality)]);
        }
        let mut library = Library::new(1_000_000, USUAL_DEPTH * 1_000_000 / length as u64, length);
        library.error_rate = if bases == 0 { ERRORS_WITHOUT_QUALITIES } else { errors / bases as f64 };
        let overlap = self.overlap.unwrap_or(usual_overlap(length));
        let similarity = self.similarity.unwrap_or_else(|| library.suitable_similarity(overlap));
        // Longer k-mers keep the lists of a large genome short, but a short overlap must still hold two.
        let (k, window) = if overlap * length as f64 >= 50.0 { (20, 11) } else { (14, 5) };
        Rules {
            overlap,
            similarity,
            least_quality: self.least_quality,
            longest_list: self.longest_list,
            minimisers: Minimisers { kmers: Kmers::new(k), window },
        }
    }
}
