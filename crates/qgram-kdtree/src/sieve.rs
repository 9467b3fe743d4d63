//! The edit distance of a read at many loci at once, within a band round each.
//!
//! This is the bit-vector recurrence of Myers (1999), slid along the diagonal as Hyyrö (2003) showed.
//! A lane is one locus and a bit one diagonal, so a base of the read takes about twenty operations for
//! a whole vector of loci. The loops are plain, for the compiler to vectorise.

use seqcore::memory::prefetch;

use crate::planes::Block;

/// The loci of one pass: two vectors of the widest kind, so that one hides the other's latency.
const LANES: usize = 32;
/// The diagonals on each side of a locus.
pub(crate) const HALF_BAND: usize = 16;

type Lanes = [u32; LANES];

/// Shows `visit` each diagonal with the fewest edits that fit the whole of `read` near it.
#[inline(always)]
pub(crate) fn sieve(
    read: &[Block],
    len: usize,
    genome: &[Block],
    diagonals: &[u32],
    mut visit: impl FnMut(u32, u32),
) {
    for (index, group) in diagonals.chunks(LANES).enumerate() {
        for &later in diagonals.iter().skip((index + 1) * LANES).take(LANES) {
            [0, 2].into_iter().for_each(|block| prefetch(genome, (later as usize - HALF_BAND) / 64 + block));
        }
        group
            .iter()
            .zip(distances(read, len, genome, group))
            .for_each(|(&diagonal, distance)| visit(diagonal, distance));
    }
}

#[inline(always)]
fn distances(read: &[Block], len: usize, genome: &[Block], group: &[u32]) -> Lanes {
    // The distance on the band's first diagonal, and where it rises and falls from one to the next.
    let (mut first, mut rises, mut falls): (Lanes, Lanes, Lanes) = ([0; LANES], [0; LANES], [0; LANES]);
    let mut text = [[0; LANES]; 4];
    for from in (0..len).step_by(32) {
        for (lane, &diagonal) in group.iter().enumerate() {
            let Block { low, high, .. } = Block::at(genome, diagonal as usize + from - HALF_BAND);
            (text[0][lane], text[1][lane]) = (low as u32, (low >> 32) as u32);
            (text[2][lane], text[3][lane]) = (high as u32, (high >> 32) as u32);
        }
        let bases = Block::at(read, from);
        for row in 0..32.min(len - from) {
            let [low, high] = [bases.low, bases.high].map(|plane| ((plane >> row) as u32 & 1).wrapping_neg());
            for lane in 0..LANES {
                let window =
                    |plane: usize| text[plane][lane] >> row | text[plane + 1][lane] << 1 << (31 - row);
                let equal = !((window(0) ^ low) | (window(2) ^ high));
                let (up, down) = (rises[lane], falls[lane]);
                let level = ((equal & up).wrapping_add(up) ^ up) | equal | down;
                let (across_up, across_down) = (down | !(level | up), up & level);
                first[lane] += !level & 1;
                falls[lane] = level >> 1 & across_up;
                rises[lane] = across_down | !(level >> 1 | across_up);
            }
        }
    }
    let mut least = first;
    for bit in 0..31 {
        for lane in 0..LANES {
            first[lane] = (first[lane] + (rises[lane] >> bit & 1)).wrapping_sub(falls[lane] >> bit & 1);
            least[lane] = least[lane].min(first[lane]);
        }
    }
    least
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};
    use harness::strategies::{dna, edited, edits, seeded};
    use proptest::prelude::*;

    use super::*;
    use crate::query::Query;

    /// The textbook table, with the text's ends free.
    fn slow_distance(read: &[u8], text: &[u8]) -> u32 {
        let mut row = vec![0; text.len() + 1];
        for &base in read {
            let mut diagonal = row[0];
            row[0] += 1;
            for (at, &facing) in text.iter().enumerate() {
                let best = (diagonal + u32::from(base != facing)).min(row[at] + 1).min(row[at + 1] + 1);
                diagonal = std::mem::replace(&mut row[at + 1], best);
            }
        }
        row.into_iter().min().unwrap()
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn equals_the_full_table_while_the_band_holds_the_alignment(
            text in dna(500..501),
            len in 40..200_usize,
            changes in edits(0..5, 2),
        ) {
            let read = edited(&text[100..100 + len], &changes);
            let diagonals: Vec<u32> = (0..40).map(|lane| 95 + lane % 11).collect();
            let expected = slow_distance(&read, &text);
            for level in [Level::baseline(), Level::new()] {
                let (mut query, mut genome, mut found) = (Query::default(), Query::default(), Vec::new());
                dispatch!(level, simd => {
                    query.load(simd, &read);
                    genome.load(simd, &text);
                    sieve(query.strand(false), read.len(), genome.strand(false), &diagonals, |_, edits| found.push(edits));
                });
                prop_assert_eq!(found, vec![expected; 40]);
            }
        }
    }
}
