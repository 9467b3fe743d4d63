//! Aligns two similar sequences end to end by furthest-reaching diagonals (Myers, 1986).

use super::row::{DELETED, INSERTED, shift_gaps_left};

/// A diagonal that has fallen this many bases behind the best is given up, which keeps the work linear.
const LAG: isize = 120;
const UNREACHED: isize = isize::MIN / 2;

/// For each diagonal (read position less template position) from `first`, how far into the template
/// some number of edits reach.
struct Front {
    first: isize,
    reach: Vec<isize>,
}

impl Front {
    fn at(&self, diagonal: isize) -> isize {
        self.reach.get((diagonal - self.first).cast_unsigned()).map_or(UNREACHED, |&at| at)
    }

    /// How far one more edit gets on a diagonal, and from which diagonal.
    #[inline(always)]
    fn step(&self, diagonal: isize, (template_len, read_len): (isize, isize)) -> (isize, isize) {
        let (furthest, mut best) = (template_len.min(read_len - diagonal), (UNREACHED, diagonal));
        for (from, used) in [(diagonal + 1, 1), (diagonal - 1, 0), (diagonal, 1)] {
            let at = self.at(from) + used;
            best = std::hint::select_unpredictable((best.0..=furthest).contains(&at), (at, from), best);
        }
        best
    }
}

/// The columns of an alignment with few edits, and their number.
pub(crate) fn align(template: &[u8], read: &[u8]) -> (Vec<u8>, usize) {
    let lengths = (template.len() as isize, read.len() as isize);
    let slide = |diagonal: isize, at: isize| match (usize::try_from(at), usize::try_from(at + diagonal)) {
        (Ok(ours), Ok(theirs)) => {
            at + template[ours..].iter().zip(&read[theirs..]).take_while(|(a, b)| a == b).count() as isize
        }
        _ => UNREACHED,
    };
    let mut diagonal = lengths.1 - lengths.0;
    let (mut fronts, mut front) = (Vec::new(), Front { first: 0, reach: vec![slide(0, 0)] });
    while front.at(diagonal) < lengths.0 {
        let diagonals = front.first - 1..front.first + front.reach.len() as isize + 1;
        let mut reach: Vec<isize> = diagonals.clone().map(|k| slide(k, front.step(k, lengths).0)).collect();
        let progress = || diagonals.clone().zip(&reach).map(|(k, &at)| 2 * at.max(-LAG - k.abs()) + k);
        let best = progress().max().unwrap_or(0);
        let is_behind = |done: &isize| *done < best - LAG;
        let behind = progress().take_while(is_behind).count();
        let end = reach.len() - progress().rev().take_while(is_behind).count();
        reach.truncate(end);
        reach.drain(..behind);
        fronts.push(std::mem::replace(&mut front, Front { first: diagonals.start + behind as isize, reach }));
    }

    let (mut columns, mut at) = (Vec::with_capacity(read.len() + fronts.len()), lengths.0);
    let base = |at: isize| read[at as usize];
    for front in fronts.iter().rev() {
        let (after_edit, from) = front.step(diagonal, lengths);
        columns.extend((after_edit..at).rev().map(|at| base(at + diagonal)));
        columns.push(match from - diagonal {
            1 => DELETED,
            0 => base(after_edit + diagonal - 1),
            _ => base(after_edit + diagonal - 1) | INSERTED,
        });
        (at, diagonal) = (front.at(from), from);
    }
    columns.extend((0..at).rev().map(base));
    columns.reverse();
    shift_gaps_left(&mut columns, |at| template[at]);
    (columns, fronts.len())
}

#[cfg(test)]
mod tests {
    use harness::strategies::{awkward_dna, edited, edits, seeded};
    use proptest::prelude::*;
    use seqcore::dna;

    use super::super::row::positioned;
    use super::*;

    fn slow_distance(a: &[u8], b: &[u8]) -> usize {
        let mut row: Vec<usize> = (0..=b.len()).collect();
        for (i, x) in a.iter().enumerate() {
            let mut corner = std::mem::replace(&mut row[0], i + 1);
            for (j, y) in b.iter().enumerate() {
                let best = (corner + usize::from(x != y)).min(row[j] + 1).min(row[j + 1] + 1);
                corner = std::mem::replace(&mut row[j + 1], best);
            }
        }
        row[b.len()]
    }

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn the_columns_spell_both_sequences_with_the_fewest_edits(
            template in awkward_dna(0..400),
            edits in edits(0..30, 3),
            unrelated in proptest::option::of(awkward_dna(0..400)),
        ) {
            let is_related = unrelated.is_none();
            let read = unrelated.unwrap_or_else(|| edited(&template, &edits));
            let [template, read] = [template, read].map(|bases| bases.into_iter().map(dna::code).collect::<Vec<_>>());
            let (columns, distance) = align(&template, &read);
            let spelled: Vec<u8> = columns.iter().filter(|&&c| c != DELETED).map(|c| c & !INSERTED).collect();
            prop_assert_eq!(&spelled, &read);
            prop_assert_eq!(columns.iter().filter(|&&c| c & INSERTED == 0).count(), template.len());
            let differing = positioned(&columns, 0).filter(|&(at, c)| template.get(at) != Some(&c)).count();
            prop_assert_eq!(differing, distance);
            if is_related && template.len() < 50 {
                prop_assert_eq!(distance, slow_distance(&template, &read));
            }
        }
    }
}
