//! Learns a library's error rate and inserts from a sample of its fragments.

use std::cmp::Reverse;

use seqcore::{InsertModel, InsertTally};

use super::options::HIGHEST_ERROR_RATE;
use super::places::Place;
use super::probability::{Placed, layout, within};
use super::{Model, Options};

/// The sample is placed at this rate, at which a place's weight tells its number of errors.
pub(super) const PILOT_ERROR_RATE: f64 = 0.001;
/// The estimate starts from one error in so many bases, and stays there if nothing aligns.
const PRIOR_BASES: f64 = 100.0;
/// Fewer say too little about the spread.
const FEWEST_PAIRS: u64 = 10;
/// A mate with more equally good places says little about its insert.
const MOST_PLACES: usize = 32;
const LONGEST_INSERT: i64 = 1 << 20;

/// A library, and the parameters with which it is scored against every assembly.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Library {
    /// Its name.
    pub name: String,
    /// Its single reads and pairs.
    pub fragments: u64,
    /// The chance of an error at a base.
    pub error_rate: f64,
    /// Its orientation and insert size, unless hardly any mates share a contig.
    pub inserts: Option<InsertModel>,
}

/// What one assembly shows of one library.
#[derive(Default)]
pub(super) struct Lesson {
    pub(super) errors: u64,
    pub(super) bases: u64,
    inserts: InsertTally,
}

impl Lesson {
    pub(super) fn add(&mut self, reads: &[Placed]) {
        for (errors, bases) in reads.iter().filter_map(|read| read.places.errors) {
            self.errors += errors;
            self.bases += bases;
        }
        let [first, second] = reads else { return };
        let [ours, theirs] = [first, second].map(|read| best_places(&read.places.list));
        if ours.len().max(theirs.len()) > MOST_PLACES {
            return;
        }
        // The nearest copies are taken, so that an assembly that holds everything twice still teaches.
        let layouts = ours.iter().flat_map(|ours| {
            let near = within(&theirs, ours.at, LONGEST_INSERT).iter();
            near.map(|theirs| layout((ours.at, first.len), (theirs.at, second.len)))
        });
        if let Some((orientation, size)) = layouts.min_by_key(|&(orientation, size)| (size, orientation)) {
            self.inserts.add(orientation, size);
        }
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.errors += other.errors;
        self.bases += other.bases;
        self.inserts.merge(&other.inserts);
    }

    /// Of several assemblies, the one with the highest merit is the best teacher.
    pub(super) fn merit(&self) -> impl Ord + use<> {
        let orientation = self.inserts.commonest();
        let fit = self.inserts.fit(orientation).map(|fit| [fit.mean, fit.deviation].map(f64::to_bits));
        (self.inserts.count(orientation), self.bases - self.errors, Reverse(self.errors), fit)
    }

    pub(super) fn error_rate(&self, options: &Options) -> f64 {
        let learnt = ((self.errors as f64 + 1.0) / (self.bases as f64 + PRIOR_BASES)).min(HIGHEST_ERROR_RATE);
        options.error_rate.unwrap_or(if options.model == Model::Exact { 0.0 } else { learnt })
    }

    pub(super) fn inserts(&self, options: &Options) -> Option<InsertModel> {
        let orientation = self.inserts.commonest();
        options
            .inserts
            .or(self.inserts.fit(orientation).filter(|_| self.inserts.count(orientation) >= FEWEST_PAIRS))
    }
}

fn best_places(places: &[Place]) -> Vec<Place> {
    let best = places.iter().map(|place| place.weight).fold(0.0, f64::max);
    places.iter().filter(|place| place.weight >= 0.9 * best).copied().collect()
}
