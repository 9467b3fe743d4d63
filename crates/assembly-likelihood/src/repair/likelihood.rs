//! How much likelier a patch makes the reads.
//!
//! A fragment's likelihood is a sum over its places, in the window and elsewhere in the assembly, of
//! P(start) P(bases) P(insert), as in LAP. Each is taken relative to that of random bases.

use std::collections::BTreeSet;
use std::ops::Range;

use pairwise::{BandedAligner, Scoring};
use seqcore::{Orientation, dna};

use super::bank::{BankRead, Fragment};
use super::haplotype::{Fit, Haplotype, Window};
use super::patch::Patch;
use super::{Action, Workshop};
use crate::Library;
use crate::ale::library::Layout;
use crate::calls::ln_sum;
use crate::layout::{intersect, long_insert, widen};

/// The aligner's scores are log odds in units of a matching base: a mismatch is then Phred 20 or so, and
/// a clip one read in a thousand.
const NATS_PER_POINT: f64 = 1.37;
/// The share of reads that are of nothing in the assembly.
const JUNK: f64 = 1e-2;
/// The share of pairs whose mates have nothing to do with each other.
const CHIMERIC: f64 = 1e-3;
/// A read vouches for a new joint if it is aligned this far on both sides of it.
const VOUCHING: usize = 10;

/// New sequence is refused if so many of its reads leave it at one point.
const FORKING_SHARE: f64 = 0.15;

/// What the reads make of one haplotype.
#[derive(Default)]
struct Weighing {
    ln_likelihood: f64,
    /// Where the reads lie that fit nowhere better.
    aligned: Vec<Range<usize>>,
    /// The ends of those among them that are clipped.
    clips: Vec<usize>,
}

/// A read, with its places outside the window.
struct Witness<'a> {
    bases: &'a [u8],
    strands: [Vec<u8>; 2],
    elsewhere: Vec<Fit>,
}

pub(super) struct Judge<'a> {
    workshop: &'a Workshop<'a>,
    window: &'a Window,
    aligner: BandedAligner,
    fragments: Vec<(&'a Library, Vec<Witness<'a>>)>,
    /// Fragments for each base.
    density: f64,
    /// The log likelihood with no patch.
    unpatched: f64,
}

impl<'a> Judge<'a> {
    pub(super) fn new(
        workshop: &'a Workshop<'a>,
        window: &'a Window,
        fragments: &'a BTreeSet<Fragment>,
        density: f64,
    ) -> Self {
        let mut scoring = Scoring::default();
        scoring.ambiguous = 0;
        let aligner = BandedAligner::new(scoring);
        let mut judge = Self { workshop, window, aligner, fragments: Vec::new(), density, unpatched: 0.0 };
        for fragment in fragments {
            let reads = fragment.reads.iter().map(|read| judge.witness(read)).collect();
            judge.fragments.push((&workshop.libraries[fragment.library], reads));
        }
        judge.unpatched =
            judge.haplotype(None).map_or(f64::INFINITY, |plain| judge.weigh(&plain).ln_likelihood);
        judge
    }

    /// The log likelihood ratio; `None` if the patch makes a joint that no read passes through.
    pub(super) fn gain(&mut self, patch: &Patch) -> Option<f64> {
        let haplotype = self.haplotype(Some(patch))?;
        let Weighing { ln_likelihood: patched, aligned, mut clips } = self.weigh(&haplotype);
        let changed = &haplotype.changed;
        let is_vouched = |at: usize| {
            let joint = widen(&(at..at), VOUCHING);
            haplotype.is_open(&joint) || aligned.iter().any(|span| intersect(&joint, span) == joint)
        };
        // Where many reads still leave new sequence at one point, it is a way through a repeat, but maybe not this one.
        clips.retain(|at| changed.contains(at));
        clips.sort_unstable();
        let depth = self.density * self.workshop.bases_per_fragment();
        let forks =
            clips.chunk_by(|a, b| a == b).any(|same| same.len() as f64 >= (FORKING_SHARE * depth).max(3.0));
        let holds = match patch.action {
            Action::Replace => {
                !forks && changed.clone().step_by(VOUCHING).chain([changed.end]).all(is_vouched)
            }
            Action::Invert => is_vouched(changed.start) && is_vouched(changed.end),
            _ => true,
        };
        // Every base that is added makes each start in the assembly a little less likely.
        holds.then(|| patched - self.unpatched - self.density * patch.growth())
    }

    fn haplotype(&self, patch: Option<&Patch>) -> Option<Haplotype> {
        Haplotype::new(self.workshop.assembly.all_bases(), self.window, patch, 4 * self.workshop.shape.len)
    }

    fn witness(&mut self, read: &'a BankRead) -> Witness<'a> {
        let strands = [read.bases.clone(), dna::reverse_complement(&read.bases)];
        let strands = strands.map(|bases| bases.into_iter().map(dna::code).collect::<Vec<u8>>());
        let bases = self.workshop.assembly.all_bases();
        let outside = read.places.iter().filter(|&&place| !self.window.shows(&read.span(place)));
        let fit = |&place: &(usize, bool)| {
            let around = intersect(&widen(&read.span(place), read.bases.len()), &(0..bases.len()));
            let target: Vec<u8> = bases[around.clone()].iter().copied().map(dna::code).collect();
            let diagonal = (place.0 - around.start) as isize;
            let fit =
                Fit::near(&mut self.aligner, &strands[usize::from(place.1)], &target, diagonal, place.1)?;
            Some(Fit { span: around.start + fit.span.start..around.start + fit.span.end, ..fit })
        };
        let elsewhere = outside.filter_map(fit).collect();
        Witness { bases: &read.bases, strands, elsewhere }
    }

    fn weigh(&mut self, haplotype: &Haplotype) -> Weighing {
        let ln_start = -(2.0 * self.workshop.assembly.all_bases().len() as f64).ln();
        let mut weighing = Weighing::default();
        for (library, witnesses) in &self.fragments {
            let reads: Vec<Places<'_>> = witnesses
                .iter()
                .map(|read| Places {
                    here: haplotype.fits(&mut self.aligner, read.bases, &read.strands),
                    elsewhere: &read.elsewhere,
                })
                .collect();
            for (read, witness) in reads.iter().zip(witnesses) {
                let best = read.all().map(|fit| fit.score).max();
                for Fit { span, .. } in read.here.iter().filter(|fit| Some(fit.score) == best) {
                    weighing.aligned.push(span.clone());
                    if span.len() + VOUCHING <= witness.bases.len() && 2 * span.len() >= witness.bases.len() {
                        weighing.clips.extend([span.start, span.end]);
                    }
                }
            }
            weighing.ln_likelihood += match &reads[..] {
                [first, second] => ln_pair(haplotype, library, [first, second], ln_start),
                reads => reads.iter().map(|read| read.ln_alone(ln_start)).sum(),
            };
        }
        weighing
    }
}

struct Places<'a> {
    here: Vec<Fit>,
    elsewhere: &'a [Fit],
}

fn ln_odds(fit: &Fit) -> f64 {
    NATS_PER_POINT * f64::from(fit.score)
}

impl Places<'_> {
    fn all(&self) -> impl Iterator<Item = &Fit> + Clone {
        self.here.iter().chain(self.elsewhere)
    }

    fn ln_alone(&self, ln_start: f64) -> f64 {
        ln_sum(self.all().map(|fit| ln_start + ln_odds(fit)).chain([JUNK.ln()]))
    }

    /// The same, with the chance that its mate is not beside it. Near a contig end that is no surprise.
    fn ln_deserted(&self, haplotype: &Haplotype, library: &Library, ln_start: f64) -> f64 {
        let reach = library.inserts.map_or(0, long_insert);
        let faces_an_end = |fit: &&Fit| {
            haplotype.is_open(&match library.expects_mate_right(fit.reverse) {
                Some(true) => fit.span.start..fit.span.start + reach,
                Some(false) => fit.span.end.saturating_sub(reach)..fit.span.end,
                None => widen(&fit.span, reach),
            })
        };
        let near_ends: Vec<f64> =
            self.here.iter().filter(faces_an_end).map(|fit| ln_start + ln_odds(fit)).collect();
        ln_sum(near_ends.into_iter().chain([CHIMERIC.ln() + self.ln_alone(ln_start)]))
    }
}

fn ln_pair(
    haplotype: &Haplotype,
    library: &Library,
    [first, second]: [&Places<'_>; 2],
    ln_start: f64,
) -> f64 {
    let together = |a: &Fit, b: &Fit| {
        let (orientation, size) =
            Orientation::of_pair((a.span.clone(), a.reverse), (b.span.clone(), b.reverse));
        ln_start
            + ln_odds(a)
            + ln_odds(b)
            + library.ln_weight(Layout::Together(orientation, size), f64::NEG_INFINITY)
    };
    let mut terms = vec![
        first.ln_deserted(haplotype, library, ln_start) + second.ln_alone(ln_start),
        second.ln_deserted(haplotype, library, ln_start) + first.ln_alone(ln_start),
    ];
    for a in &first.here {
        terms.extend(second.here.iter().filter(|b| haplotype.joins(a, b)).map(|b| together(a, b)));
    }
    for a in first.elsewhere {
        terms.extend(second.elsewhere.iter().map(|b| together(a, b)));
    }
    ln_sum(terms.into_iter())
}
