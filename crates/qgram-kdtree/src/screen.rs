//! Cheap answers to whether gaps can improve a placement.
//!
//! A tile of the read that occurs on no diagonal of a window costs every alignment in that window at
//! least a mismatch, and disjoint tiles add up: the q-gram argument of Jokinen and Ukkonen (1991).

use crate::index::Genome;
use crate::placement::Placement;
use crate::planes::{Block, low_bits};
use crate::scores::{DEAREST_GAP, MISMATCH_LOSS, NEAR};
use crate::search::Search;
use crate::tiles::{SWEEP, TILE, occurrences};

/// Whether an ungapped placement is proven optimal, by a missing tile at each of its mismatches.
#[inline(always)]
pub(crate) fn needs_no_gap(search: &Search, genome: &Genome, placement: &Placement) -> bool {
    let (len, loss) = (search.query.len, search.perfect() - placement.score);
    if loss > DEAREST_GAP || search.query.unknown > 0 {
        return false;
    }
    let (strand, diagonal) =
        (search.query.strand(placement.locus.reverse), placement.locus.diagonal as usize);
    let (mut proven, mut free) = (0, 0);
    for from in (0..len).step_by(64) {
        let mut left =
            strand[from / 64].differences(Block::at(&genome.blocks, diagonal + from)) & low_bits(len - from);
        while left != 0 {
            let mismatch = from + left.trailing_zeros() as usize;
            left &= left - 1;
            let offset = (mismatch + 1).saturating_sub(TILE).max(free);
            let text = Block::at(&genome.blocks, diagonal + offset - SWEEP / 2);
            if offset + TILE > len || text.unknown | occurrences(Block::at(strand, offset), text) != 0 {
                return false;
            }
            (proven, free) = (proven + MISMATCH_LOSS, offset + TILE);
        }
    }
    proven >= loss
}

/// A hopeful guess at a placement's score with gaps, or `None` if they will not bring it near the best.
///
/// A tile that is only on another diagonal is the sign of an indel.
#[inline(always)]
pub(crate) fn promise(search: &Search, genome: &Genome, placement: &Placement) -> Option<i32> {
    let strand = search.query.strand(placement.locus.reverse);
    let mut bound = search.perfect();
    let mut moved = 0;
    for offset in (0..search.query.len / TILE).map(|tile| tile * TILE) {
        let (tile, at) = (Block::at(strand, offset), placement.locus.diagonal as usize + offset);
        let ahead = Block::at(&genome.blocks, at);
        if tile.differences(ahead) & !(tile.unknown | ahead.unknown) & low_bits(TILE) == 0 {
            continue;
        }
        if occurrences(tile, ahead) | occurrences(tile, Block::at(&genome.blocks, at - SWEEP)) != 0 {
            moved += 1;
            continue;
        }
        bound -= MISMATCH_LOSS;
        if bound < search.best - NEAR {
            return None;
        }
    }
    // An indel within two tiles of an end can hide from them.
    let hidden = placement.clips.map(|clip| i32::from(clip).min(2 * TILE as i32)).iter().sum::<i32>();
    let plainly_ungapped = hidden == 0 && placement.score < search.best - MISMATCH_LOSS;
    if moved == 0 && (plainly_ungapped || !search.is_significant(placement)) {
        return None;
    }
    Some(placement.score + hidden / 2 + moved * (TILE as i32 + MISMATCH_LOSS))
}
