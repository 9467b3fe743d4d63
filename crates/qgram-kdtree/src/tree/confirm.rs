//! Turns neighbours into placements: edit distance first, then an affine alignment of the best.

use std::collections::HashSet;
use std::ops::Range;

use pairwise::EditPattern;

use super::options::LONGEST_WINDOW;
use super::walk::Hit;
use crate::extend::{align, drop_superseded};
use crate::placement::{Locus, Standing};
use crate::planes::unpack;
use crate::search::{Search, Workspace};
use crate::verify::place;

/// The most matches of one step that are aligned, beyond those that can be reported.
const ALIGNED: usize = 4;
/// A match with this many more edits than the best is not aligned.
const EXTRA_EDITS: usize = 6;
/// The diagonals on each side of a match on which its alignment may start.
const SHIFTS: i32 = 12;

/// The window of the read for which a probe stands.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    pub(super) offset: usize,
    pub(super) reverse: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Match {
    edits: usize,
    lot: u32,
    locus: Locus,
}

/// What has been verified for one read.
#[derive(Debug, Default)]
pub(super) struct Confirmer {
    /// The codes of both strands.
    pub(super) strands: [Vec<u8>; 2],
    /// For each strand, the last piece that was verified, and where it starts.
    patterns: [(Option<usize>, EditPattern); 2],
    tried: HashSet<u64>,
    matches: Vec<Match>,
    fewest_edits: usize,
}

impl Confirmer {
    pub(super) fn start(&mut self, search: &Search) {
        for (strand, codes) in self.strands.iter_mut().enumerate() {
            unpack(search.query.strand(strand == 1), 0, search.query.len, codes);
            self.patterns[strand].0 = None;
        }
        self.tried.clear();
        self.fewest_edits = LONGEST_WINDOW;
    }

    /// Verifies the hits of probes of `window` bases, and adds the best of them to the search.
    pub(super) fn confirm(
        &mut self,
        hits: &[Hit],
        origins: &[Origin],
        window: usize,
        search: &mut Search,
        work: &mut Workspace<'_>,
    ) {
        self.matches.clear();
        for hit in hits {
            let origin = origins[hit.probe as usize];
            let piece = piece_around(origin.offset + window / 2, search.query.len);
            let locus = Locus { diagonal: hit.start - origin.offset as u32, reverse: origin.reverse };
            self.verify(locus, piece, search, work);
        }
        self.matches.sort_unstable();
        self.matches.dedup();
        let verified = search.query.len.min(LONGEST_WINDOW);
        let near = self.matches.iter().take_while(|found| found.edits <= self.fewest_edits + EXTRA_EDITS);
        for found in near.take(work.options.max_alternatives.saturating_add(ALIGNED)) {
            // Many scattered edits leave a poor affine score, yet chance does not bring so few.
            let vouched = verified as i32 - 3 * found.edits as i32 >= search.significant;
            add_placement(found.locus, vouched, search, work);
        }
    }

    fn verify(&mut self, locus: Locus, piece: Range<usize>, search: &Search, work: &mut Workspace<'_>) {
        let options = &work.options.tree;
        // Within the slack, the next windows of the genome lead to the same match.
        let cell = locus.diagonal / (options.slack as u32 / 2 + 1);
        if !self.tried.insert(Locus { diagonal: cell, ..locus }.bits() << 8 | (piece.start / 64) as u64) {
            return;
        }
        let strand = usize::from(locus.reverse);
        let (prepared, pattern) = &mut self.patterns[strand];
        if prepared.replace(piece.start) != Some(piece.start) {
            pattern.set(&self.strands[strand][piece.clone()]);
        }
        let from = locus.diagonal as usize + piece.start - options.slack;
        unpack(&work.index.genome.blocks, from, piece.len() + 2 * options.slack, &mut work.genome_codes);
        let found = pattern.best_match(&work.genome_codes);
        if 100 * found.distance <= options.max_edit_percent * piece.len() {
            let locus = Locus { diagonal: (from + found.end - piece.end) as u32, ..locus };
            self.matches.push(Match { edits: found.distance, lot: search.lot(locus), locus });
            self.fewest_edits = self.fewest_edits.min(found.distance);
        }
    }
}

/// The bases that are verified. For a long read a part is enough, and is blind to a split or an adapter.
fn piece_around(middle: usize, len: usize) -> Range<usize> {
    let piece = len.min(LONGEST_WINDOW);
    let start = middle.saturating_sub(piece / 2).min(len - piece);
    start..start + piece
}

fn add_placement(locus: Locus, vouched: bool, search: &mut Search, work: &mut Workspace<'_>) {
    if !work.seen.insert(locus, search.second_mate) {
        return;
    }
    let known = search.placements.len();
    // Any scrap of a match will do to start from, but a diagonal that was reached by a gap may hold none.
    for shift in (0..SHIFTS).flat_map(|shift| [shift, -1 - shift]) {
        let shifted = Locus { diagonal: locus.diagonal.wrapping_add_signed(shift), ..locus };
        place(search, &work.index.genome, shifted, 1);
        if search.placements.len() > known {
            break;
        }
    }
    let placed = known..search.placements.len();
    for index in placed.clone() {
        let (old, new) = search.placements.split_at_mut(index);
        // Where a read spans several contigs, no one of them accounts for the match.
        new[0].vouched = vouched && placed.len() == 1;
        if old.iter().any(|old| old.score >= new[0].score && old.coincides_with(&new[0])) {
            new[0].standing = Standing::Superseded;
        }
        align(search, work, index);
    }
    drop_superseded(search);
}
