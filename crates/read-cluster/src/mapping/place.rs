//! Aligns members beside their anchors, and says when that is sure to be their place.

use pairwise::{Band, BandedAligner, Scoring};
use seqcore::memory::prefetch;
use seqcore::{Alignment, Cigar, InsertModel, Op, Reference, dna};

use super::insert_of;
use super::repeats::Repeats;
use crate::Error;
use crate::file::{Assignment, Contents};
use crate::kmers::{Strands, mismatches};
use crate::overlap::Link;
use crate::spool::{Pair, reads_of};

/// The mapping quality from which an anchor counts as unambiguous.
pub(super) const SURE: u8 = 20;
const HIGHEST_MAPQ: u8 = 60;
/// What each difference of lead over any other place is worth.
const MAPQ_PER_DIFFERENCE: i32 = 15;
/// A place whose k-mers recur no more than this has no close copy. Chance alone makes it 7%.
const LONE_SHARE: f64 = 0.15;
/// How far an indel may shift a member.
const REACH: usize = 31;
/// How far from the mean a proper pair's insert may be, in standard deviations.
const WIDEST_INSERT: f64 = 4.5;
/// How many reads ahead memory is fetched.
const AHEAD: usize = 4;
const SCORING: Scoring = Scoring::SHORT_READS;
const PER_MISMATCH: i32 = 1 + SCORING.mismatch as i32;

/// What members are placed by.
pub(super) struct Guide<'a> {
    pub(super) reference: &'a Reference,
    pub(super) contents: Contents,
    /// Of the anchors that the mapper is sure of.
    pub(super) places: Vec<Option<Alignment>>,
    pub(super) inserts: Option<InsertModel>,
    pub(super) repeats: Repeats,
}

/// Where an anchor would put a read's first base.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Spot {
    contig: usize,
    start: i64,
    reverse: bool,
}

/// The alignments of a read and of its mate.
pub(super) type Placed = (Alignment, Option<Alignment>);

pub(super) fn is_proper(a: &Alignment, b: &Alignment, model: InsertModel) -> bool {
    insert_of(a, b).is_some_and(|(orientation, size)| {
        orientation == model.orientation
            && (size as f64 - model.mean).abs() <= WIDEST_INSERT * model.deviation
    })
}

pub(super) struct Placer<'a> {
    guide: &'a Guide<'a>,
    aligner: BandedAligner,
    strands: Strands,
    tried: Vec<Spot>,
    codes: [Vec<u8>; 2],
}

impl<'a> Placer<'a> {
    pub(super) fn new(guide: &'a Guide<'a>) -> Self {
        Self {
            guide,
            aligner: BandedAligner::new(SCORING),
            strands: Strands::default(),
            tried: Vec::new(),
            codes: Default::default(),
        }
    }

    /// `None` sends a fragment to the mapper.
    pub(super) fn place_block(
        &mut self,
        fragments: &[Pair<'_>],
        packed: &[u8],
    ) -> Result<Vec<Option<Placed>>, Error> {
        let contents = &self.guide.contents;
        let bytes = contents.unpack(packed)?;
        let assignments = contents.assignments(&bytes)?;
        if assignments.len() != fragments.iter().copied().flat_map(reads_of).count() {
            return Err(contents.damaged());
        }
        let mut next = 0;
        let place = |&(first, second): &Pair<'_>| {
            let own = &assignments[next..];
            self.prefetch(own.get(AHEAD..).unwrap_or_default(), 1 + usize::from(second.is_some()));
            next += 1 + usize::from(second.is_some());
            let mut placed = self.place(first.bases, &own[0].links)?;
            let Some(second) = second else { return Some((placed, None)) };
            let (mut mate, model) = (self.place(second.bases, &own[1].links)?, self.guide.inserts?);
            (placed.proper_pair, mate.proper_pair) = (true, true);
            is_proper(&placed, &mate, model).then_some((placed, Some(mate)))
        };
        Ok(fragments.iter().map(place).collect())
    }

    /// Fetches the reference for some coming reads, and the anchors' places for later ones.
    fn prefetch(&self, coming: &[Assignment<'_>], count: usize) {
        let Guide { reference, places, repeats, .. } = self.guide;
        let best = |from: usize| coming.iter().skip(from).take(count).filter_map(|own| own.links.first());
        best(AHEAD).for_each(|link| prefetch(places, link.anchor as usize));
        for place in best(0).filter_map(|link| places[link.anchor as usize].as_ref()) {
            let start = reference.span(place.contig).start + place.start;
            (start.saturating_sub(48)..start + 208)
                .step_by(64)
                .for_each(|at| prefetch(reference.all_bases(), at));
            repeats.prefetch(start);
        }
    }

    /// Tries the read's own anchors, best first, and then those that they are linked to.
    fn place(&mut self, bases: &[u8], links: &[Link]) -> Option<Alignment> {
        let (contents, len) = (&self.guide.contents, bases.len());
        let further = links.iter().flat_map(|&link| {
            let anchor_len = contents.anchors.span(link.anchor).len();
            contents.neighbours(link.anchor).iter().map(move |&onward| link.then(onward, len, anchor_len))
        });
        self.strands.set(bases);
        self.tried.clear();
        let mut best: Option<Alignment> = None;
        for link in links.iter().copied().chain(further) {
            let Some((spot, anchor_mapq)) = self.spot(link, len) else { continue };
            let is_near = |old: &Spot| {
                (old.contig, old.reverse) == (spot.contig, spot.reverse)
                    && old.start.abs_diff(spot.start) < REACH as u64 / 2
            };
            if self.tried.iter().any(is_near) {
                continue;
            }
            self.tried.push(spot);
            let Some(mut found) = self.align(spot) else { continue };
            let (lead, is_lone) = self.standing(&found);
            found.mapq = if is_lone {
                HIGHEST_MAPQ
            } else {
                (MAPQ_PER_DIFFERENCE * lead).clamp(0, HIGHEST_MAPQ.into()) as u8
            }
            .min(anchor_mapq);
            // With a lead, no other place can be as good.
            if lead > 0 {
                best = Some(found);
                break;
            }
            best = Some(match best {
                Some(mut old) if old.score >= found.score => {
                    old.mapq *= u8::from(
                        old.score >= found.score + 2 * PER_MISMATCH
                            || (old.contig, old.start) == (found.contig, found.start),
                    );
                    old
                }
                Some(old) if old.score + 2 * PER_MISMATCH > found.score => {
                    found.mapq = 0;
                    found
                }
                _ => found,
            });
        }
        best.filter(|best| best.mapq >= SURE)
    }

    fn spot(&self, link: Link, len: usize) -> Option<(Spot, u8)> {
        let place = self.guide.places[link.anchor as usize].as_ref()?;
        let link = if place.reverse {
            link.flipped(len, self.guide.contents.anchors.span(link.anchor).len())
        } else {
            link
        };
        // The anchor's diagonal nearest the middle of the read.
        let (middle, mut in_anchor, mut in_contig, mut diagonal) =
            (i64::from(link.offset) + len as i64 / 2, 0, place.start as i64, None);
        for (op, run) in place.cigar.iter() {
            if op == Op::Match && (diagonal.is_none() || in_anchor <= middle) {
                diagonal = Some(in_contig - in_anchor);
            }
            in_anchor += run as i64 * i64::from(op.consumes_read());
            in_contig += run as i64 * i64::from(op.consumes_reference());
        }
        Some((
            Spot { contig: place.contig, start: diagonal? + i64::from(link.offset), reverse: link.reverse },
            place.mapq,
        ))
    }

    /// The best alignment near a spot, unless it is poor, or clipped as a split read would be.
    fn align(&mut self, Spot { contig, start, reverse }: Spot) -> Option<Alignment> {
        let (bases, target) = (self.strands.get(reverse), self.guide.reference.bases(contig));
        let made = |start: usize, cigar: Cigar, score: i32| {
            let mut found = Alignment::new(contig, start, reverse, cigar);
            found.score = score;
            found
        };
        // No gap or clip costs as little as one mismatch.
        if let Ok(start) = usize::try_from(start)
            && let Some(facing) = target.get(start..start + bases.len())
            && let differences @ ..=1 = mismatches(bases, facing)
            && !bases.contains(&b'N')
        {
            let score = bases.len() as i32 - PER_MISMATCH * differences as i32;
            return Some(made(start, [(Op::Match, bases.len())].into_iter().collect(), score));
        }
        let [from, to] = [start - REACH as i64, start + (bases.len() + REACH) as i64]
            .map(|at| at.clamp(0, target.len() as i64) as usize);
        for (codes, letters) in self.codes.iter_mut().zip([bases, &target[from..to]]) {
            codes.clear();
            codes.extend(letters.iter().copied().map(dna::code));
        }
        let band = Band::around(i32::try_from(start - from as i64).ok()?, REACH);
        let found = self.aligner.align(&self.codes[0], &self.codes[1], band)?;
        let clips = found.cigar.iter().filter(|&(op, _)| op == Op::SoftClip);
        let (score, clipped) = clips.fold((found.score, 0), |(score, clipped), (_, len)| {
            (score + i32::from(SCORING.clip), clipped + len)
        });
        (3 * score >= bases.len() as i32 && 10 * clipped <= bases.len())
            .then(|| made(from + found.target_start, found.cigar, score))
    }

    /// The differences by which an alignment leads any other place at least, and whether its place has no close copy.
    ///
    /// Another place differs from the read in each unique k-mer that the read matches here.
    fn standing(&self, found: &Alignment) -> (i32, bool) {
        let (Guide { reference, repeats, .. }, bases) = (self.guide, self.strands.get(found.reverse));
        let (start, k, letters) =
            (reference.span(found.contig).start + found.start, repeats.k, reference.all_bases());
        let differences = (bases.len() as i32 - found.score + PER_MISMATCH - 1) / PER_MISMATCH;
        let (mut lead, mut in_read, mut in_reference) = (-differences, 0, start);
        for (op, run) in found.cigar.iter() {
            let mut step = 0;
            while op == Op::Match && step + k <= run {
                let (ours, theirs) = (in_read + step, in_reference + step);
                let counts =
                    !repeats.may_recur(theirs) && bases[ours..ours + k] == letters[theirs..theirs + k];
                (lead, step) = if counts { (lead + 1, step + k) } else { (lead, step + 1) };
                if MAPQ_PER_DIFFERENCE * lead >= HIGHEST_MAPQ.into() {
                    return (lead, false);
                }
            }
            in_read += run * usize::from(op.consumes_read());
            in_reference += run * usize::from(op.consumes_reference());
        }
        let kmers = (in_reference + 1 - start).saturating_sub(k);
        (lead, kmers > 0 && repeats.count(start..start + kmers) as f64 <= LONE_SHARE * kmers as f64)
    }
}
