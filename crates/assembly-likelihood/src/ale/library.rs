//! What is learned about each library: how its mates face (2.5) and how far apart they lie (2.11).

use std::f64::consts::PI;

use seqcore::{InsertModel, InsertTally, Orientation};

use crate::ErrorRates;
use crate::store::observation::Candidate;

/// An orientation with a smaller share of the pairs is noise, and gets no insert model of its own.
const OWN_MODEL_SHARE: f64 = 0.1;
const OWN_MODEL_PAIRS: u64 = 20;
/// Inserts this many deviations from the mean are discordant.
const CONCORDANT_DEVIATIONS: f64 = 4.0;

/// How a placed read stands to its mate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Pairing {
    /// It has no mate.
    Single,
    /// The mate lies where the library suggests.
    Concordant,
    /// The mate is too far away.
    Stretched,
    /// The mate is too near.
    Compressed,
    /// The mate faces the wrong way.
    Misoriented,
    /// The mate is on another contig.
    OtherContig,
    /// The mate has no place.
    MateUnmapped,
}

impl Pairing {
    pub(crate) const ALL: [Self; 7] = [
        Self::Single,
        Self::Concordant,
        Self::Stretched,
        Self::Compressed,
        Self::Misoriented,
        Self::OtherContig,
        Self::MateUnmapped,
    ];

    /// Whether the mates share a contig and face as they should, however far apart.
    pub(crate) fn is_in_order(self) -> bool {
        matches!(self, Self::Concordant | Self::Stretched | Self::Compressed)
    }

    /// Whether the read has a mate, and the mate is not where it should be.
    pub fn is_discordant(self) -> bool {
        !matches!(self, Self::Single | Self::Concordant)
    }
}

/// How two mates lie. Each variant, and each orientation, has its own frequency in a library.
#[derive(Clone, Copy)]
pub(crate) enum Layout {
    Together(Orientation, usize),
    Apart,
    Lone,
}

impl Layout {
    pub(crate) fn of(first: Option<&Candidate>, second: Option<&Candidate>) -> Option<Self> {
        Some(match (first, second) {
            (None, None) => return None,
            (Some(a), Some(b)) if a.contig == b.contig => {
                let (orientation, size) =
                    Orientation::of_pair((a.span.clone(), a.reverse), (b.span.clone(), b.reverse));
                Self::Together(orientation, size)
            }
            (Some(_), Some(_)) => Self::Apart,
            _ => Self::Lone,
        })
    }

    fn class(self) -> usize {
        match self {
            Self::Together(orientation, _) => orientation as usize,
            Self::Apart => 3,
            Self::Lone => 4,
        }
    }
}

/// Counts from the primary alignments of one library.
#[derive(Clone, Default)]
pub(crate) struct LibraryTally {
    pub(crate) reads: u64,
    pub(crate) placed_reads: u64,
    pub(crate) placed_bases: u64,
    layouts: [u64; 5],
    inserts: InsertTally,
}

impl LibraryTally {
    pub(crate) fn add_pair(&mut self, layout: Layout) {
        self.layouts[layout.class()] += 1;
        if let Layout::Together(orientation, size) = layout {
            self.inserts.add(orientation, size);
        }
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        self.reads += other.reads;
        self.placed_reads += other.placed_reads;
        self.placed_bases += other.placed_bases;
        self.layouts.iter_mut().zip(other.layouts).for_each(|(ours, theirs)| *ours += theirs);
        self.inserts.merge(&other.inserts);
    }
}

/// All that the score needs to know of a library's pairs.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct PairModel {
    /// How many are inward, outward, tandem, on two contigs, and with one mate unmapped.
    pub(crate) layouts: [u64; 5],
    /// The inserts of each orientation that has a model of its own.
    pub(crate) inserts: [Option<InsertModel>; 3],
}

impl PairModel {
    pub(crate) fn has_pairs(&self) -> bool {
        self.layouts != [0; 5]
    }
}

/// One library, as its reads show it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Library {
    /// Its name: the read files, or the library or read group of the alignments.
    pub name: String,
    /// Its reads. A pair counts as two.
    pub reads: u64,
    /// Those that have a place on the assembly.
    pub placed_reads: u64,
    /// The commonest orientation and its insert sizes; `None` if no two mates share a contig.
    pub inserts: Option<InsertModel>,
    /// The error rates that stand in for the qualities of long reads; `None` for short reads.
    pub error_rates: Option<ErrorRates>,
    pub(crate) placed_bases: u64,
    pub(crate) pairs: PairModel,
    ln_frequencies: [f64; 5],
    /// ln of the sum of the squared frequencies.
    ln_normaliser: f64,
}

impl Library {
    pub(crate) fn fit(name: String, tally: &LibraryTally) -> Self {
        let commonest = tally.inserts.commonest();
        let together = tally.layouts[..3].iter().sum::<u64>() as f64;
        let inserts = Orientation::ALL.map(|orientation| {
            let count = tally.inserts.count(orientation);
            let common = count >= OWN_MODEL_PAIRS && count as f64 >= OWN_MODEL_SHARE * together;
            tally.inserts.fit(orientation).filter(|_| common || orientation == commonest)
        });
        let mut library = Self {
            name,
            reads: tally.reads,
            placed_reads: tally.placed_reads,
            inserts: None,
            error_rates: None,
            placed_bases: tally.placed_bases,
            pairs: PairModel::default(),
            ln_frequencies: [0.0; 5],
            ln_normaliser: 0.0,
        };
        library.set_pairs(PairModel { layouts: tally.layouts, inserts });
        library
    }

    pub(crate) fn set_pairs(&mut self, model: PairModel) {
        let counts = model.layouts.map(|count| count as f64);
        let pairs = counts.iter().sum::<f64>().max(1.0);
        // A layout that only a secondary alignment shows counts as seen once.
        self.ln_frequencies = counts.map(|count| (count.max(1.0) / pairs).ln());
        self.ln_normaliser = counts.iter().map(|count| (count / pairs).powi(2)).sum::<f64>().ln();
        let fitted = model.inserts.into_iter().flatten().rev();
        self.inserts = fitted.max_by_key(|inserts| model.layouts[inserts.orientation as usize]);
        self.pairs = model;
    }

    /// ln P(orientation) - ln Z.
    pub(crate) fn orientation_score(&self, layout: Layout) -> f64 {
        self.ln_frequencies[layout.class()] - self.ln_normaliser
    }

    /// The model that applies to a pair on one contig, and the pair's distance from its mean in deviations.
    pub(crate) fn deviation(&self, layout: Layout) -> Option<(InsertModel, f64)> {
        let Layout::Together(orientation, size) = layout else { return None };
        let model = self.pairs.inserts[orientation as usize].or(self.inserts)?;
        Some((model, (size as f64 - model.mean) / model.deviation))
    }

    /// ln P(insert) - ln Z, where Z = 1 / (2 sigma sqrt(pi)), with no floor. Mates on two contigs have
    /// an impossible insert, so that cutting a contig never pays; a lone mate has none.
    pub(crate) fn insert_score(&self, layout: Layout) -> f64 {
        match (self.deviation(layout), layout) {
            (Some((_, z)), _) => (2f64.ln() - z * z) / 2.0,
            (None, Layout::Lone) => 0.0,
            (None, _) => f64::NEG_INFINITY,
        }
    }

    /// The log weight of a layout among a pair's alternatives. A stray mate could lie anywhere, so its
    /// density is at least `ln_anywhere`.
    pub(crate) fn ln_weight(&self, layout: Layout, ln_anywhere: f64) -> f64 {
        let density = self
            .deviation(layout)
            .map(|(model, z)| -z * z / 2.0 - (model.deviation * (2.0 * PI).sqrt()).ln());
        self.ln_frequencies[layout.class()] + density.map_or(ln_anywhere, |density| density.max(ln_anywhere))
    }

    pub(crate) fn pairing(&self, layout: Layout) -> Pairing {
        match (layout, self.deviation(layout)) {
            (Layout::Lone, _) => Pairing::MateUnmapped,
            (Layout::Apart, _) => Pairing::OtherContig,
            (Layout::Together(orientation, _), Some((model, z))) if model.orientation == orientation => {
                match z {
                    _ if z > CONCORDANT_DEVIATIONS => Pairing::Stretched,
                    _ if z < -CONCORDANT_DEVIATIONS => Pairing::Compressed,
                    _ => Pairing::Concordant,
                }
            }
            _ => Pairing::Misoriented,
        }
    }

    /// Whether a read's mate should lie to its right. Mates that face the same way do not tell.
    pub(crate) fn expects_mate_right(&self, reverse: bool) -> Option<bool> {
        match self.inserts?.orientation {
            Orientation::Inward => Some(!reverse),
            Orientation::Outward => Some(reverse),
            Orientation::Tandem => None,
        }
    }
}
