//! The forward model: sums the alignments of a read near every place with which it shares a seed.

use std::ops::Range;

use seqcore::{ReadBatch, dna};

use super::band::Band;
use super::seeds::Seed;
use super::{Diagonal, Place, Places, SeedTable, Sequencer, ambiguous_count};

/// How far a band reaches beyond its seeds' diagonals.
const REACH: i64 = 6;
/// A read too short for so many disjoint seeds gets overlapping ones.
const FEWEST_SEEDS: usize = 6;
/// The reads whose seeds are looked up together.
const GROUP: usize = 32;
/// A seed with more hits is used only if the rarer ones leave a good place unseen.
const COMMON: usize = 16;
/// A place this much less likely than the best is dropped. Not even a mate could make up for it.
const NEGLIGIBLE: f64 = 1e-8;
/// Within a band, ends this much less likely than its best are dropped.
const NEGLIGIBLE_END: f64 = 1e-5;
/// Mismatches this far from each other and from the ends have no gapped alignment to rival them.
const ISOLATION: usize = 12;
/// Above this error rate, gapped alignments add too much to be summed in closed form.
const LOW_ERROR_RATE: f64 = 0.02;

pub(in crate::lap) struct SeededSearch<'t> {
    table: &'t SeedTable<'t>,
    sequencer: Sequencer,
    band: Band,
    reads: &'t ReadBatch,
    /// The first read of the group whose seeds are at hand, and where those of each read end.
    group: usize,
    ends: Vec<usize>,
    seeds: Vec<Seed<'t>>,
    diagonals: Vec<Diagonal>,
    /// The runs of `diagonals` that need the recurrence.
    pending: Vec<Range<usize>>,
    other_strand: Vec<u8>,
}

impl<'t> SeededSearch<'t> {
    pub(in crate::lap) fn new(table: &'t SeedTable<'t>, sequencer: Sequencer, reads: &'t ReadBatch) -> Self {
        let band = Band::new(sequencer);
        Self {
            table,
            sequencer,
            band,
            reads,
            group: 0,
            ends: vec![],
            seeds: vec![],
            diagonals: vec![],
            pending: vec![],
            other_strand: vec![],
        }
    }

    /// Finds the places of the read at `index`. Those far less likely than `ln_floor` are left out.
    pub(in crate::lap) fn place(&mut self, index: usize, ln_floor: f64, places: &mut Places) {
        if !(self.group..self.group + self.ends.len()).contains(&index) {
            self.seed_group(index);
        }
        let (read, within) = (self.reads.read(index).bases, index - self.group);
        let own = within.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[within];
        places.ln_scale = read.len() as f64 * self.sequencer.ln_correct;
        places.errors = None;
        self.other_strand.clear();

        let (seeds, mut used) = (&mut self.seeds[own.clone()], own.len());
        let disjoint = read.len() >= FEWEST_SEEDS * self.table.seed_len;
        if disjoint && seeds.iter().any(|seed| seed.hits.len() > COMMON) {
            seeds.sort_by_key(|seed| seed.hits.len());
            used = used.min(seeds.partition_point(|seed| seed.hits.len() <= COMMON).max(2));
        }
        let definite = ambiguous_count(read) == 0;
        let cutoff = ((ln_floor - places.ln_scale).exp() * NEGLIGIBLE).max(f64::MIN_POSITIVE);
        let best = loop {
            self.table.diagonals(&self.seeds[own.start..][..used], read.len(), &mut self.diagonals);
            let best = self.weigh(read, definite, cutoff, &mut places.list);
            // A place that n disjoint seeds miss has n errors or more. Two more than the best add nothing.
            if used == own.len() || best >= self.sequencer.odds.powi(used as i32 - 2) / 2.0 {
                break best;
            }
            used += 1;
        };
        places.list.retain(|place| place.weight >= best * NEGLIGIBLE);
        places.list.sort_unstable_by_key(|place| place.at);
        let inside = |place: &Place| place.weight == best && self.table.under(place.at, read.len()).is_some();
        if definite && places.list.iter().any(inside) {
            let errors = if best > 0.5 { 0.0 } else { (best.ln() / self.sequencer.odds.ln()).round() };
            places.errors = Some((errors as u64, read.len() as u64));
        }
    }

    /// Looks up the seeds of the reads from `first` on.
    fn seed_group(&mut self, first: usize) {
        self.group = first;
        self.seeds.clear();
        self.ends.clear();
        for read in (first..self.reads.len()).take(GROUP).map(|index| self.reads.read(index).bases) {
            self.table.cut(read, (read.len() / self.table.seed_len).max(FEWEST_SEEDS), &mut self.seeds);
            self.ends.push(self.seeds.len());
        }
        self.table.look_up(&mut self.seeds);
        self.table.warm(&self.seeds);
    }

    /// Replaces `list` with the places on and near the diagonals, and returns the highest weight.
    fn weigh(&mut self, read: &[u8], definite: bool, cutoff: f64, list: &mut Vec<Place>) -> f64 {
        list.clear();
        self.pending.clear();
        let reach = if self.sequencer.error_rate == 0.0 { 0 } else { REACH };
        let touch = |a: &Diagonal, b: &Diagonal| {
            (a.contig, a.reverse) == (b.contig, b.reverse) && b.start - a.start <= 2 * reach
        };
        let simple = definite && self.sequencer.error_rate <= LOW_ERROR_RATE;
        let (mut best, mut next) = (0.0, 0);
        for run in self.diagonals.chunk_by(touch) {
            let at = run[0];
            if at.reverse && self.other_strand.is_empty() {
                dna::extend_reverse_complement(&mut self.other_strand, read);
            }
            let under = self.table.under(at, read.len()).filter(|_| simple && run.len() == 1);
            match under.and_then(|under| {
                isolated_mismatches(if at.reverse { &self.other_strand } else { read }, under)
            }) {
                Some(mismatches) => {
                    let weight = gapless_sum(&self.sequencer, read.len(), mismatches);
                    list.extend((weight >= cutoff).then_some(Place { at, weight }));
                    best = weight.max(best);
                }
                None => self.pending.push(next..next + run.len()),
            }
            next += run.len();
        }
        // Fixed from here on, so that the order of the bands does not matter.
        let cutoff = cutoff.max(best * NEGLIGIBLE);
        for run in &self.pending {
            let (first, last) = (self.diagonals[run.start], self.diagonals[run.end - 1]);
            let strand = (self.table.assembly.bases(first.contig), first.reverse);
            let ends = self.band.sum(read, strand, first.start - reach..=last.start + reach, cutoff);
            let top = ends.iter().copied().fold(0.0, f64::max);
            best = top.max(best);
            let places = ends
                .iter()
                .zip(first.start - reach..)
                .map(|(&weight, start)| Place { at: Diagonal { start, ..first }, weight });
            list.extend(places.filter(|place| place.weight >= cutoff.max(top * NEGLIGIBLE_END)));
        }
        best
    }
}

/// The number of mismatches, if all are isolated and between definite bases.
fn isolated_mismatches(read: &[u8], under: &[u8]) -> Option<i32> {
    if read == under {
        return Some(0);
    }
    let (mut count, mut earliest) = (0, ISOLATION);
    for (block, (ours, theirs)) in
        read.chunks(16).zip(under.chunks(16)).enumerate().filter(|(_, (a, b))| a != b)
    {
        for offset in (0..ours.len()).filter(|&offset| ours[offset] != theirs[offset]) {
            let at = 16 * block + offset;
            if at < earliest || at + ISOLATION >= read.len() || dna::code(theirs[offset]) == dna::AMBIGUOUS {
                return None;
            }
            (count, earliest) = (count + 1, at + ISOLATION + 1);
        }
    }
    Some(count)
}

/// The recurrence in closed form, for a gapless alignment in ordinary sequence. The alignments that
/// add to it have a gap at an end, or an insertion and a deletion side by side.
fn gapless_sum(sequencer: &Sequencer, len: usize, mismatches: i32) -> f64 {
    let rate = sequencer.error_rate;
    let gapped = rate * (4.5 + 4.0 * f64::from(mismatches) + 3.5 * rate * len as f64);
    sequencer.odds.powi(mismatches) * gapped.exp()
}
