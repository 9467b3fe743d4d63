//! Looks for a read beside the placements of its mate, where seeds were too common or too damaged.

use std::ops::Range;

use fearless_simd::dispatch;
use seqcore::Orientation;

use crate::extend::{align, drop_superseded};
use crate::index::Genome;
use crate::pair::{Library, contends};
use crate::placement::{Locus, Placement};
use crate::planes::{Block, low_bits};
use crate::scores::{MISMATCH_LOSS, NEAR, SHORTEST_GAP, UNPAIRED};
use crate::search::{Search, Workspace, best_first};
use crate::tiles::{SWEEP, TILE, occurrences};
use crate::verify::verify;

/// The most placements of the mate that one call searches beside.
const ANCHORS: usize = 24;
/// The most diagonals that are searched beside one, whatever the insert model says.
const WIDEST_WINDOW: usize = 50_000;
/// The most candidates that one window yields, however repetitive it is.
const WINDOW_HITS: usize = 4096;

/// Searches beside each placement of `mate` where an unknown placement of `lost` could make a pair
/// that scores near `total`. Returns whether it searched anywhere.
pub(crate) fn rescue(
    mate: &mut Search,
    lost: &mut Search,
    total: i32,
    library: &Library,
    work: &mut Workspace<'_>,
) -> bool {
    let mut anchors = std::mem::take(&mut work.anchors);
    anchors.clear();
    for (index, anchor) in mate.placements.iter().enumerate() {
        if anchor.rescued_from || !contends(mate, anchor) {
            continue;
        }
        let partnered = anchor.mate_support > -UNPAIRED as f32;
        // The slack keeps an ordinary insert's cost from calling for a search.
        let seeds_suffice = anchor.score + lost.unseen() < total - NEAR + MISMATCH_LOSS;
        // A known placement may only lack its gaps, and seeds say nothing about that.
        let may_lack_gaps = !partnered && anchor.score + lost.perfect() - SHORTEST_GAP >= total;
        if !seeds_suffice || may_lack_gaps {
            anchors.push((best_first(anchor.score, anchor.pair_lot), index));
        }
    }
    anchors.sort_unstable();
    lost.rescue_cut_short =
        anchors.get(ANCHORS).is_some_and(|&(_, next)| mate.placements[next].score >= mate.best);
    for &(_, index) in anchors.iter().take(ANCHORS) {
        let anchor = &mut mate.placements[index];
        anchor.rescued_from = true;
        search_beside(anchor, lost, total - NEAR - anchor.score, library, work);
    }
    let searched = !anchors.is_empty();
    work.anchors = anchors;
    searched
}

/// Finds the placements that pair with `anchor` and may score `needed`, and tries gaps on the best.
fn search_beside(
    anchor: &Placement,
    lost: &mut Search,
    needed: i32,
    library: &Library,
    work: &mut Workspace<'_>,
) {
    let genome = &work.index.genome;
    let reverse = anchor.locus.reverse == (library.orientation == Orientation::Tandem);
    let windows = windows(anchor, lost.query.len, library, genome);
    // One tile more than the differences that are allowed leaves one intact.
    let tiles = ((lost.perfect() - needed).max(0) / MISMATCH_LOSS) as usize + 1;
    work.candidates.clear();
    for window in windows.clone() {
        dispatch!(work.level, _ => sweep(lost, reverse, tiles, window, genome, &mut work.candidates));
    }
    verify(lost, work, |lost| (needed * 2 / 5).max(lost.significant - SHORTEST_GAP));

    let inside = |placement: &Placement| {
        let diagonal = placement.locus.diagonal as usize;
        windows.iter().any(|window| window.contains(&diagonal))
            && (placement.locus.reverse, placement.contig) == (reverse, anchor.contig)
    };
    let partners = lost.placements.iter().enumerate().filter(|(_, placement)| inside(placement));
    if let Some((index, _)) = partners.min_by_key(|(_, placement)| best_first(placement.score, placement.lot))
    {
        align(lost, work, index);
        drop_superseded(lost);
    }
}

/// The diagonals on which a read of `len` bases pairs with `anchor`, to its right and to its left.
fn windows(anchor: &Placement, len: usize, library: &Library, genome: &Genome) -> [Range<usize>; 2] {
    let (span, contig) = (anchor.span(), genome.span(anchor.contig as usize));
    let excess = library.longest.saturating_sub(library.shortest).saturating_sub(WIDEST_WINDOW) / 2;
    let (shortest, longest) = (library.shortest + excess, library.longest - excess);
    let right = (span.start + shortest).saturating_sub(len)..(span.start + longest + 1).saturating_sub(len);
    let left = span.end.saturating_sub(longest)..(span.end + 1).saturating_sub(shortest);
    let sides = match (library.orientation, anchor.locus.reverse) {
        (Orientation::Inward, false) | (Orientation::Outward, true) => [right, 0..0],
        (Orientation::Inward, true) | (Orientation::Outward, false) => [0..0, left],
        (Orientation::Tandem, _) => [right, left],
    };
    sides.map(|side| side.start.max(contig.start - len)..side.end.min(contig.end))
}

/// Adds the diagonals in `window` on which one of `tiles` evenly spread tiles of the read occurs.
#[inline(always)]
fn sweep(
    lost: &Search,
    reverse: bool,
    tiles: usize,
    window: Range<usize>,
    genome: &Genome,
    out: &mut Vec<Locus>,
) {
    let (strand, len) = (lost.query.strand(reverse), lost.query.len);
    let tiles = tiles.min(len / TILE);
    let pitch = len / tiles.max(1);
    for first in window.clone().step_by(SWEEP) {
        let mut hits = 0;
        for offset in (0..tiles).map(|tile| tile * pitch) {
            hits |= occurrences(Block::at(strand, offset), Block::at(&genome.blocks, first + offset));
        }
        hits &= low_bits(window.end - first);
        while hits != 0 && out.len() < WINDOW_HITS {
            out.push(Locus { diagonal: first as u32 + hits.trailing_zeros(), reverse });
            hits &= hits - 1;
        }
    }
}
