//! Decides where to probe for a read, and when to stop.

use super::confirm::{Confirmer, Origin};
use super::kdtree::KdTree;
use super::profile::Profile;
use super::walk::{Step, Walk};
use crate::extend::extend;
use crate::placement::{Locus, Placement, matched_runs};
use crate::planes::unpack;
use crate::scores::NEAR;
use crate::search::{Search, Workspace};
use crate::verify::{trust_floor, verify};

/// The most windows of one strand with which a tree is probed.
const PROBES: usize = 16;
/// Probes overlap, so that up to this many hold each base.
const OVERLAP: usize = 6;
/// The windows that the first step scans.
const FIRST_WINDOWS: usize = 1 << 10;
/// The windows that are scanned for the copies of a placement.
const ECHO_WINDOWS: usize = 1 << 12;
/// The greatest distance of such a copy, as a percentage of the window.
const ECHO_DISTANCE: usize = 40;

/// One thread's buffers.
#[derive(Debug, Default)]
pub(crate) struct TreeScratch {
    /// For the tree of long windows, and for that of short ones.
    probings: [Probing; 2],
    echo: Probing,
    confirmer: Confirmer,
}

/// A search of one tree, and what its probes stand for.
#[derive(Debug, Default)]
struct Probing {
    walk: Walk,
    origins: Vec<Origin>,
}

impl Probing {
    fn clear(&mut self) {
        self.walk.clear();
        self.origins.clear();
    }

    fn add(&mut self, codes: &[u8], origin: Origin, tree: &KdTree) {
        self.walk.add_probe(&Profile::of(codes, tree.q));
        self.origins.push(origin);
    }

    /// Probes with windows that are spread evenly over both strands.
    fn spread(&mut self, strands: &[Vec<u8>; 2], tree: &KdTree, stride: usize) {
        let room = strands[0].len() - tree.window;
        let count = (1 + room * OVERLAP / tree.window).min(PROBES);
        // The genome's windows start only now and then, so the probes take each phase in turn.
        let count = count.max(stride.min(PROBES)).min(room + 1);
        for number in 0..count {
            let even = if count == 1 { room / 2 } else { number * room / (count - 1) };
            let phased = even - even % stride + number % stride;
            let offset = if phased <= room { phased } else { phased.checked_sub(stride).unwrap_or(even) };
            for (codes, reverse) in strands.iter().zip([false, true]) {
                self.add(&codes[offset..][..tree.window], Origin { offset, reverse }, tree);
            }
        }
    }

    /// Scans and verifies. Returns the buckets scanned.
    fn step(
        &mut self,
        tree: &KdTree,
        step: Step,
        confirmer: &mut Confirmer,
        search: &mut Search,
        work: &mut Workspace<'_>,
    ) -> usize {
        let scanned = self.walk.advance(work.level, tree, step);
        confirmer.confirm(&self.walk.hits, &self.origins, tree.window, search, work);
        scanned
    }
}

/// Adds the placements that the tree finds for a read.
pub(crate) fn search_tree(search: &mut Search, work: &mut Workspace<'_>) {
    let Some(index) = &work.index.tree else { return };
    let usable = index.trees.iter().filter(|tree| tree.window <= search.query.len);
    let trees: Vec<&KdTree> = usable.filter(|tree| !tree.starts.is_empty()).collect();
    if trees.is_empty() {
        return;
    }
    let mut scratch = std::mem::take(&mut work.tree);
    scratch.locate(&trees, search, work);
    work.tree = scratch;
}

impl TreeScratch {
    /// Takes the trees in turn, with steps that double, until the read is placed beyond doubt.
    fn locate(&mut self, trees: &[&KdTree], search: &mut Search, work: &mut Workspace<'_>) {
        let options = &work.options.tree;
        self.confirmer.start(search);
        self.probings.iter_mut().for_each(Probing::clear);
        let (mut left, mut echoed) = (options.budget_for(trees[0].starts.len()), None);
        let mut windows = FIRST_WINDOWS;
        'steps: loop {
            let before = left;
            for (at, tree) in trees.iter().enumerate() {
                let probing = &mut self.probings[at];
                if probing.origins.is_empty() {
                    probing.spread(&self.confirmer.strands, tree, options.stride);
                }
                // A wider step is more likely to hold the true window, but ranks more chance ones before it.
                let hits = (windows.isqrt() / 4).min(options.neighbours);
                let step = Step { buckets: options.buckets_of(windows).min(left), hits, farthest: u8::MAX };
                left -= probing.step(tree, step, &mut self.confirmer, search, work);
                while let Some(best) = best_placement(search)
                    && echoed < Some(best.score)
                {
                    echoed = Some(best.score);
                    self.seek_copies(&best.clone(), trees, search, work);
                }
                if is_settled(search) {
                    break 'steps;
                }
            }
            if left == before || left == 0 {
                break;
            }
            windows = windows.saturating_mul(2);
        }
        seek_shifts(search, work);
        search.dense_share = Some(assurance(search));
    }

    /// Probes with the genome's own bases at a placement. They are free of the read's errors, so the
    /// other copies of a repeat are far nearer to them than to the read.
    fn seek_copies(
        &mut self,
        best: &Placement,
        trees: &[&KdTree],
        search: &mut Search,
        work: &mut Workspace<'_>,
    ) {
        let (len, span, options) = (search.query.len, best.span(), &work.options.tree);
        let fitting = trees.iter().find(|tree| 4 * span.len() >= 3 * tree.window).or(trees.last());
        let Some(tree) = fitting else { return };
        let room = len - tree.window;
        let middle = (usize::from(best.clips[0]) + len - usize::from(best.clips[1])) / 2;
        let offset = middle.saturating_sub(tree.window / 2).min(room);
        unpack(&work.index.genome.blocks, main_diagonal(best) + offset, tree.window, &mut work.genome_codes);
        let (codes, reverse) = (&mut work.genome_codes, best.locus.reverse);
        self.echo.clear();
        self.echo.add(codes, Origin { offset, reverse }, tree);
        codes.reverse();
        codes.iter_mut().filter(|code| **code < 4).for_each(|code| *code ^= 3);
        self.echo.add(codes, Origin { offset: room - offset, reverse: !reverse }, tree);
        let step = Step {
            buckets: options.buckets_of(ECHO_WINDOWS),
            hits: options.neighbours,
            farthest: (tree.window * ECHO_DISTANCE / 100) as u8,
        };
        self.echo.step(tree, step, &mut self.confirmer, search, work);
    }
}

fn best_placement(search: &Search) -> Option<&Placement> {
    let significant = search.placements.iter().filter(|placement| search.is_significant(placement));
    significant.max_by_key(|placement| (placement.score, placement.lot))
}

/// The diagonal of the longest run of matches.
fn main_diagonal(placement: &Placement) -> usize {
    let cigar = placement.cigar();
    let longest = matched_runs(placement.span().start, &cigar).max_by_key(|(_, run)| run.len());
    longest.map_or(placement.locus.diagonal as usize, |(diagonal, _)| diagonal)
}

/// How many other places are good enough to show that the read lies in a repeat.
fn relatives(search: &Search, best: &Placement) -> usize {
    let related =
        |other: &&Placement| search.is_significant(other) && other.competes_with(best, search.query.len);
    search.placements.iter().filter(related).count().saturating_sub(1)
}

/// Whether a better placement could only be a close copy of the best, and so would have been found.
fn is_settled(search: &Search) -> bool {
    best_placement(search).is_some_and(|best| {
        let is_clear = best.vouched || best.score >= search.significant + NEAR;
        search.perfect() - best.score <= NEAR || (is_clear && relatives(search, best) == 0)
    })
}

/// Edit distance gives one match for each neighbour, which hides the shifts of a tandem repeat.
fn seek_shifts(search: &mut Search, work: &mut Workspace<'_>) {
    let Some(best) = best_placement(search) else { return };
    let (centre, reverse) = (main_diagonal(best) as u32, best.locus.reverse);
    let reach = work.options.tree.slack as u32;
    work.candidates.clear();
    let shifted = (centre - reach..=centre + reach).filter(|&diagonal| diagonal != centre);
    work.candidates.extend(shifted.map(|diagonal| Locus { diagonal, reverse }));
    verify(search, work, |search| trust_floor(search).max(search.best - NEAR));
    extend(search, work);
}

/// How far the search rules out a rival that it did not see, from 0 to 1.
fn assurance(search: &Search) -> f32 {
    let Some(best) = best_placement(search) else { return 0.0 };
    1.0 / (1.0 + relatives(search, best) as f32 / 2.0)
}
