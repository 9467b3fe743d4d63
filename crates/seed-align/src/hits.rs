//! Finds the seed hits of a stretch of the query, in the order in which LASTZ meets them.

use std::ops::Range;

use fearless_simd::{Level, dispatch};
use seqcore::memory::prefetch;

use crate::ball::Ball;
use crate::table::{LINE_BITS, READ_AHEAD, SeedTable};

/// So many keys are looked up together, one level of the table at a time, so that their cache misses overlap.
const BATCH: usize = 8192;
/// How many words, and how many lists, the prefetches run ahead.
const WORDS_AHEAD: usize = 8;
const LISTS_AHEAD: usize = 32;

/// A pair of words, by their ends.
#[derive(Clone, Copy, Default)]
pub(crate) struct Hit {
    pub(crate) target: u32,
    pub(crate) query: u32,
}

/// A word of the query, or a variant of it, that the table holds.
#[derive(Clone, Copy, Default)]
struct Present {
    end: u32,
    rank: u32,
    key: u64,
}

/// The hits of the words that end in a stretch, until there are about `most`, and where to go on.
/// With `verify`, each word of the target is read again, as it may have been masked since the table was made.
pub(crate) fn scan(
    table: &SeedTable,
    ball: Option<&Ball>,
    sequences: [&[u8]; 2],
    ends: Range<usize>,
    verify: bool,
    most: usize,
) -> (Vec<Hit>, usize) {
    // No vectors are asked for, but counting bits is one instruction on the CPUs that have them.
    dispatch!(Level::new(), _ => scan_inline(table, ball, sequences, ends, verify || table.is_lossy(), most))
}

#[inline(always)]
fn scan_inline(
    table: &SeedTable,
    ball: Option<&Ball>,
    [target, query]: [&[u8]; 2],
    ends: Range<usize>,
    verify: bool,
    most: usize,
) -> (Vec<Hit>, usize) {
    let (packer, from) = (&table.packer, ends.start.saturating_sub(table.packer.len));
    let (mut words, resume) = ball
        .map_or_else(|| (Vec::with_capacity(ends.len()), ends.end), |ball| ball.words(query, ends.clone()));
    if ball.is_none() {
        packer.for_each_word(&query[from..ends.end - 1], |end, key| words.push(((from + end) as u32, key)));
    }
    let mut lines: Vec<u64> = packer.variants.iter().map(|flip| flip >> LINE_BITS << LINE_BITS).collect();
    lines.sort_unstable();
    lines.dedup();

    let batch = BATCH.div_ceil(packer.variants.len()).min(words.len()).max(1);
    let mut present = vec![Present::default(); batch * packer.variants.len() + LISTS_AHEAD];
    let (mut hits, mut lists) = (Vec::new(), Vec::new());
    for first in (0..words.len()).step_by(batch) {
        let mut count = 0;
        for (index, &(end, key)) in words.iter().enumerate().skip(first).take(batch) {
            let later = words.get(index + WORDS_AHEAD).map_or(key, |later| later.1);
            lines.iter().for_each(|line| table.prefetch_rank(later ^ line));
            for flip in &packer.variants {
                let (is_present, rank) = table.rank(key ^ flip);
                present[count] = Present { end, rank, key: key ^ flip };
                count += usize::from(is_present);
            }
        }
        lists.clear();
        lists.extend(present[..count].iter().zip(&present[LISTS_AHEAD..]).map(|(word, later)| {
            table.prefetch_list(later.rank);
            table.list(word.rank)
        }));

        let (all_ends, mut filled, mut last_end) = (table.ends(), hits.len(), 0);
        for (index, (word, list)) in present.iter().zip(&lists).enumerate() {
            if filled >= most && word.end != last_end {
                hits.truncate(filled);
                return (hits, word.end as usize);
            }
            last_end = word.end;
            prefetch(all_ends, lists.get(index + LISTS_AHEAD).map_or(0, |later| later.start as usize));
            let (start, len, hit) =
                (list.start as usize, list.len(), |target: u32| Hit { target, query: word.end });
            if hits.len() < filled + len + READ_AHEAD {
                hits.resize(filled + len + READ_AHEAD + lists.len() - index, Hit::default());
            }
            // Copying a fixed number, and then disowning some, spares a branch on the length of the list.
            if let (Some(short), Some(places), true) = (
                all_ends[start..].first_chunk::<READ_AHEAD>(),
                hits[filled..].first_chunk_mut(),
                len <= READ_AHEAD && !verify,
            ) {
                (*places, filled) = (short.map(hit), filled + len);
                continue;
            }
            for &end in &all_ends[start..start + len] {
                hits[filled] = hit(end);
                filled += usize::from(!verify || packer.key_before(target, end as usize) == Some(word.key));
            }
        }
        hits.truncate(filled);
    }
    (hits, resume)
}
