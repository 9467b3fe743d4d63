//! Finds a short tile of a read on many diagonals at once, as in the Shift-And of Baeza-Yates and
//! Gonnet (1992) with the roles of text and pattern exchanged.

use crate::planes::{Block, low_bits};

/// The bases of a tile.
pub(crate) const TILE: usize = 8;
/// The positions that one block can be searched at.
pub(crate) const SWEEP: usize = 64 - TILE;

/// A bit for each of the first `SWEEP` positions of `text` at which the first bases of `tile` occur.
#[inline(always)]
pub(crate) fn occurrences(tile: Block, text: Block) -> u64 {
    let spread = |plane: u64, at: usize| (plane >> at & 1).wrapping_neg();
    let differences = (0..TILE).fold(0, |differences, at| {
        differences | ((text.low ^ spread(tile.low, at)) | (text.high ^ spread(tile.high, at))) >> at
    });
    !differences & low_bits(SWEEP)
}
