//! From the places of its reads to the probability of a fragment.

use std::borrow::Cow;
use std::f64::consts::TAU;

use seqcore::{InsertModel, Orientation};

use super::ordered_sum;
use super::places::{Diagonal, LN_RANDOM, LONGEST_SHORT_READ, Place, Places, Sequencer, ambiguous_count};

/// The chance that two mates come from unrelated places.
const CHIMERA_RATE: f64 = 0.01;
/// Beyond so many deviations, a chimera is likelier than the insert in any genome.
const FARTHEST_INSERT: f64 = 8.0;
/// A mate with more places than this has its neighbouring ones pooled.
const MOST_SEPARATE_PLACES: usize = 256;
/// The floor leaves room for errors at this rate at least. Lower rates, which are learnt from the
/// assembly, then hardly move it.
const NOMINAL_ERROR_RATE: f64 = 0.01;

/// The least probability of a read: that of adding it to the assembly as a contig of its own.
///
/// The thesis has the assembly's length where this has the genome's. Junk would then raise the
/// floor, and so the score, whenever more than one read in `depth` is unaligned.
#[derive(Clone, Copy)]
pub(super) struct Floor {
    ln_start: f64,
    /// What a base more in the assembly costs all the fragments together.
    dilution: f64,
    ln_correct: f64,
    nominal_rate: f64,
    error_cost: f64,
}

impl Floor {
    pub(super) fn new(genome_size: u64, fragments: u64, sequencer: &Sequencer) -> Self {
        let nominal_rate = sequencer.error_rate.max(NOMINAL_ERROR_RATE);
        Self {
            ln_start: -(2.0 * genome_size as f64).ln(),
            dilution: fragments as f64 / genome_size as f64,
            ln_correct: sequencer.ln_correct,
            nominal_rate,
            error_cost: ((1.0 - nominal_rate) / nominal_rate).ln(),
        }
    }

    pub(super) fn ln_probability(&self, read: &[u8]) -> f64 {
        let len = read.len() as f64;
        if read.len() > LONGEST_SHORT_READ {
            return len * LN_RANDOM;
        }
        let ambiguous = ambiguous_count(read) as f64;
        let exact = (len - ambiguous) * self.ln_correct + ambiguous * LN_RANDOM;
        // At low depth the dilution alone would floor a read with an ordinary number of errors.
        let ordinary_errors = (2.0 * self.nominal_rate * len + 1.0) * self.error_cost;
        (exact + self.ln_start - ordinary_errors.max(len * self.dilution)).max(len * LN_RANDOM)
    }
}

/// A read with its places.
#[derive(Default)]
pub(super) struct Placed {
    pub(super) places: Places,
    pub(super) len: usize,
    pub(super) ln_floor: f64,
}

/// Scores the fragments of one library against one assembly.
pub(super) struct Probability<'a> {
    assembly_len: f64,
    /// One for each contig, with a mean over the bases of 1.
    abundances: Option<&'a [f64]>,
    inserts: Option<InsertModel>,
    /// Whether a fragment's own length comes off the assembly's, as it has fewer places to start.
    shortened: bool,
    terms: Vec<f64>,
}

/// A fragment's log probability, beside the least it could be.
pub(super) struct Outcome {
    pub(super) ln_probability: f64,
    pub(super) ln_floor: f64,
    pub(super) unaligned_reads: u64,
    pub(super) broken_pair: bool,
}

impl<'a> Probability<'a> {
    pub(super) fn new(
        assembly_len: usize,
        abundances: Option<&'a [f64]>,
        inserts: Option<InsertModel>,
        shortened: bool,
    ) -> Self {
        Self { assembly_len: assembly_len.max(1) as f64, abundances, inserts, shortened, terms: Vec::new() }
    }

    pub(super) fn of_fragment(&mut self, reads: &[Placed]) -> Outcome {
        let mut outcome =
            Outcome { ln_probability: 0.0, ln_floor: 0.0, unaligned_reads: 0, broken_pair: false };
        for read in reads {
            let aligned = self.ln_read(read);
            outcome.ln_probability += aligned.max(read.ln_floor);
            outcome.ln_floor += read.ln_floor;
            outcome.unaligned_reads += u64::from(aligned <= read.ln_floor);
        }
        // A mate that trimming has emptied leaves a single read.
        if let [first, second] = reads
            && first.len.min(second.len) > 0
        {
            let (together, apart) = (self.ln_pair(first, second), outcome.ln_probability + CHIMERA_RATE.ln());
            outcome.ln_probability = together.max(apart);
            outcome.ln_floor += CHIMERA_RATE.ln();
            outcome.broken_pair = together < apart;
            outcome.unaligned_reads *= u64::from(outcome.broken_pair);
        }
        outcome
    }

    /// Without the floor.
    pub(super) fn ln_read(&mut self, read: &Placed) -> f64 {
        let abundances = self.abundances;
        self.terms.clear();
        self.terms.extend(read.places.list.iter().map(|place| weighted(place, abundances)));
        read.places.ln_scale + self.ln_share(read.len)
    }

    fn ln_pair(&mut self, first: &Placed, second: &Placed) -> f64 {
        let Some(inserts) = self.inserts else { return f64::NEG_INFINITY };
        let reach =
            (inserts.mean + FARTHEST_INSERT * inserts.deviation) as i64 + (first.len + second.len) as i64;
        // Either of two mates on one strand may come first.
        let orders = if inserts.orientation == Orientation::Tandem { 2.0 } else { 1.0 };
        let peak = 1.0 / (orders * inserts.deviation * TAU.sqrt());
        self.terms.clear();
        let [firsts, seconds] = [first, second].map(|read| pooled(&read.places.list, inserts.deviation));
        for ours in firsts.iter() {
            for theirs in within(&seconds, ours.at, reach) {
                let (orientation, size) = layout((ours.at, first.len), (theirs.at, second.len));
                let z = (size as f64 - inserts.mean) / inserts.deviation;
                if orientation == inserts.orientation && z.abs() <= FARTHEST_INSERT {
                    self.terms
                        .push(weighted(ours, self.abundances) * theirs.weight * peak * (-z * z / 2.0).exp());
                }
            }
        }
        first.places.ln_scale + second.places.ln_scale + self.ln_share(first.len + second.len)
    }

    /// The logarithm of the terms' sum over the number of places where so many bases may start.
    fn ln_share(&mut self, len: usize) -> f64 {
        let lost = if self.shortened { (len as f64).min(self.assembly_len / 2.0) } else { 0.0 };
        (ordered_sum(&mut self.terms) / (2.0 * (self.assembly_len - lost))).ln()
    }
}

fn weighted(place: &Place, abundances: Option<&[f64]>) -> f64 {
    abundances.map_or(place.weight, |abundances| place.weight * abundances[place.at.contig])
}

/// In a long microsatellite, each mate lies on thousands of diagonals, and their pairs are too many.
/// Places within a quarter of the insert's deviation have nearly the same density, and move to their mean.
fn pooled(places: &[Place], deviation: f64) -> Cow<'_, [Place]> {
    if places.len() <= MOST_SEPARATE_PLACES {
        return places.into();
    }
    let width = (deviation / 4.0).ceil() as i64;
    let bin = |place: &Place| (place.at.contig, place.at.start.div_euclid(width));
    let mut pools = Vec::new();
    for neighbours in places.chunk_by(|a, b| bin(a) == bin(b)) {
        for reverse in [false, true] {
            let members = neighbours.iter().filter(|place| place.at.reverse == reverse);
            let weight: f64 = members.clone().map(|place| place.weight).sum();
            if weight > 0.0 {
                let start = members.map(|place| place.at.start as f64 * place.weight).sum::<f64>() / weight;
                pools.push(Place {
                    at: Diagonal { start: start.round() as i64, reverse, ..neighbours[0].at },
                    weight,
                });
            }
        }
    }
    pools.sort_unstable_by_key(|place| place.at);
    pools.into()
}

/// The places on the same contig that start within `reach`.
pub(super) fn within(places: &[Place], at: Diagonal, reach: i64) -> &[Place] {
    let before =
        |start: i64| places.partition_point(|place| (place.at.contig, place.at.start) < (at.contig, start));
    &places[before(at.start - reach)..before(at.start + reach + 1)]
}

/// The orientation and insert size of two mates on one contig, each given with its length.
pub(super) fn layout(first: (Diagonal, usize), second: (Diagonal, usize)) -> (Orientation, usize) {
    let origin = first.0.start.min(second.0.start);
    let span = |(at, len): (Diagonal, usize)| {
        let start = (at.start - origin) as usize;
        (start..start + len, at.reverse)
    };
    Orientation::of_pair(span(first), span(second))
}
