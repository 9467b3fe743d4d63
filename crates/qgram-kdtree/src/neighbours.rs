//! Inexact seeds: every core that differs from one of the read's in a single base.

use fearless_simd::{Simd, dispatch};

use crate::index::{FLANK, Key, STRIDE};
use crate::placement::Locus;
use crate::planes::{Block, low_bits};
use crate::search::{Search, Workspace};

/// The places in a read whose neighbours are looked up.
const NEIGHBOURHOODS: usize = 12;
/// A neighbour with more hits than this is passed over.
const COMMON: usize = 64;
/// A hit may differ at this many of its six flanking bases. Chance does so one time in twenty-six.
const FLANK_DIFFERENCES: u32 = 2;

/// Makes candidates of the hits.
pub(crate) fn gather_neighbours(search: &Search, work: &mut Workspace<'_>) {
    dispatch!(work.level, simd => gather(simd, search, work));
}

#[inline(always)]
fn gather<S: Simd>(simd: S, search: &Search, work: &mut Workspace<'_>) {
    let (query, table) = (&search.query, &work.index.table);
    let (shape, len) = (table.shape, table.shape.len());
    let starts = (query.len + 1).saturating_sub(len + STRIDE - 1);
    let pitch = starts.div_ceil(NEIGHBOURHOODS).max(STRIDE);
    let mut keys: Vec<(Key, usize)> = Vec::with_capacity(NEIGHBOURHOODS * STRIDE * 3 * shape.core);
    work.lookups.clear();
    for start in (0..starts).step_by(pitch).flat_map(|first| first..first + STRIDE) {
        let (forward, reverse) = query.both_ways(start, len);
        if forward.unknown & low_bits(len) != 0 {
            continue;
        }
        for at in FLANK..FLANK + shape.core {
            for change in 1..4 {
                let changed = |bases: Block, at: usize| Block {
                    low: bases.low ^ (change & 1) << at,
                    high: bases.high ^ (change >> 1) << at,
                    unknown: 0,
                };
                let key = shape.key(changed(forward, at), changed(reverse, len - 1 - at));
                work.lookups.push_core(table, key);
                keys.push((key, start));
            }
        }
    }
    work.candidates.clear();
    for (&(key, start), slots) in keys.iter().zip(work.lookups.answer(simd, table)) {
        if slots.len() > COMMON {
            continue;
        }
        for entry in table.entries(slots).filter(|entry| entry.flank_differences(key) <= FLANK_DIFFERENCES) {
            let reverse = entry.flipped() != key.flipped;
            let offset = if reverse { query.len - len - start } else { start };
            work.candidates.push(Locus { diagonal: (entry.position() - offset) as u32, reverse });
        }
    }
}
