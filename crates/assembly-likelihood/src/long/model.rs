//! The chance of a read given a template, with error rates learned for each library, strand and context.
//!
//! At each base of the template a read inserts a base, reads it rightly or wrongly, or skips it. The
//! context is the five bases round it or, in a long run of one base, the run's length and the place in it.

use std::collections::BTreeMap;

use super::row::{Origin, Piece};
use super::votes::Slip;

pub(super) const WORDS: usize = 1 << 10;
const SHORTEST_RUN: usize = 4;
const RUN_LENGTHS: usize = 12;
/// The bases of a run are told apart up to this one.
const RUN_PLACES: usize = 4;
pub(super) const CONTEXTS_OF_A_LENGTH: usize = 4 * RUN_PLACES;
pub(super) const CONTEXTS: usize = WORDS + CONTEXTS_OF_A_LENGTH * RUN_LENGTHS;
/// Reading each base, inserting each base, and skipping.
pub(crate) type Moves = [f64; 9];
pub(super) const INSERT: usize = 4;
pub(super) const SKIP: usize = 8;

pub(super) fn contexts(template: &[u8]) -> impl Iterator<Item = usize> {
    let code = |at: usize| usize::from(template.get(at).map_or(0, |code| code & 3));
    let runs =
        template.chunk_by(|a, b| a == b).flat_map(|run| (0..run.len()).map(|place| (run.len(), place)));
    runs.enumerate().map(move |(at, (len, place))| match len.checked_sub(SHORTEST_RUN) {
        Some(extra) => {
            WORDS
                + CONTEXTS_OF_A_LENGTH * extra.min(RUN_LENGTHS - 1)
                + 4 * place.min(RUN_PLACES - 1)
                + code(at)
        }
        None => (0..5).fold(0, |word, step| word << 2 | code((at + step).wrapping_sub(2))),
    })
}

/// The moves in one context.
#[derive(Clone, Copy)]
pub(crate) struct Habit<'a>(pub(super) &'a Moves);

impl Habit<'_> {
    fn inserting(self) -> f64 {
        self.0[INSERT..SKIP].iter().sum()
    }

    /// The share of reads that slip so.
    pub(crate) fn share(self, slip: Slip) -> f64 {
        match slip {
            Slip::Substitute(code) => self.0[usize::from(code & 3)] / (1.0 - self.inserting()),
            Slip::Insert(code) => self.0[INSERT + usize::from(code & 3)],
            Slip::Delete => self.0[SKIP] / (1.0 - self.inserting()),
        }
    }

    /// Whether, beside the reads that slip so by habit, at least `excess` of the others do.
    pub(crate) fn is_exceeded(self, slip: Slip, share: f64, excess: f64) -> bool {
        share >= excess && share >= excess + (1.0 - excess) * self.share(slip)
    }

    /// How many bases a read gains here, on average.
    pub(crate) fn drift(self) -> f64 {
        (self.inserting() - self.0[SKIP]) / (1.0 - self.inserting())
    }
}

pub(crate) struct ErrorModel {
    pub(super) moves: BTreeMap<Origin, Vec<Moves>>,
    /// For a library so small that the sample missed it.
    pub(super) pooled: Vec<Moves>,
    /// How much the errors of two reads of one strand go together, beyond what their context explains.
    pub(super) correlation: f64,
}

impl ErrorModel {
    pub(super) fn of(&self, origin: Origin) -> &[Moves] {
        self.moves.get(&origin).unwrap_or(&self.pooled)
    }

    /// What the reads of all libraries do at each base of a template that is right.
    pub(crate) fn habits(&self, template: &[u8]) -> Vec<Habit<'_>> {
        contexts(template).map(|context| Habit(&self.pooled[context])).collect()
    }

    /// What each of some reads over one place is worth, when an independent one is worth 1.
    pub(crate) fn independence(&self, reads: usize) -> f64 {
        1.0 / (1.0 + (reads as f64 / 2.0 - 1.0).max(0.0) * self.correlation)
    }

    /// ln P(piece | template) for each piece, summed over all alignments.
    pub(crate) fn ln_likelihoods(&self, template: &[u8], pieces: &[Piece]) -> Vec<f64> {
        let contexts: Vec<usize> = contexts(template).collect();
        let (mut cells, mut all) = (Vec::new(), Vec::with_capacity(pieces.len() + LANES));
        for group in pieces.chunks(LANES) {
            let lanes: [&Piece; LANES] = std::array::from_fn(|lane| &group[lane.min(group.len() - 1)]);
            let tables = lanes.map(|piece| self.of(piece.origin));
            let template = contexts.iter().map(|&context| tables.map(|table| &table[context]));
            all.extend(forward(template, lanes.map(|piece| &piece.codes[..]), &mut cells));
        }
        all.truncate(pieces.len());
        all
    }
}

/// Each cell waits for the one before it, so several reads advance together.
const LANES: usize = 4;

/// For some reads: the chance of their first so many bases on reaching the current base of the template,
/// and the codes of the last of those bases.
type Cell = ([f64; LANES], [u8; LANES]);

fn forward<'a>(
    template: impl Iterator<Item = [&'a Moves; LANES]>,
    reads: [&[u8]; LANES],
    cells: &mut Vec<Cell>,
) -> [f64; LANES] {
    // A read that has ended gets a code that nothing emits.
    const ENDED: u8 = 7;
    let longest = reads.iter().map(|read| read.len()).max().unwrap_or(0);
    cells.clear();
    cells.push(([1.0; LANES], [ENDED; LANES]));
    cells.extend(
        (0..longest).map(|at| ([0.0; LANES], reads.map(|read| read.get(at).copied().unwrap_or(ENDED)))),
    );
    let of_each_code = |four: &[f64]| [four[0], four[1], four[2], four[3], four.iter().sum(), 0.0, 0.0, 0.0];
    let (mut ln_scales, mut inserts) = ([0.0; LANES], [of_each_code(&[0.25; 4]); LANES]);
    for (step, moves) in template.enumerate() {
        let (emits, skips) =
            (moves.map(|moves| of_each_code(&moves[..INSERT])), moves.map(|moves| moves[SKIP]));
        inserts = moves.map(|moves| of_each_code(&moves[INSERT..SKIP]));
        let mut before = [0.0; LANES];
        for (chances, codes) in cells.iter_mut() {
            for lane in 0..LANES {
                let code = usize::from(codes[lane] & 7);
                let here = chances[lane] + before[lane] * inserts[lane][code];
                chances[lane] = here * skips[lane] + before[lane] * emits[lane][code];
                before[lane] = here;
            }
        }
        for (lane, ln_scale) in ln_scales.iter_mut().enumerate().filter(|_| step % 16 == 15) {
            let largest = cells.iter().map(|cell| cell.0[lane]).fold(f64::MIN_POSITIVE, f64::max);
            cells.iter_mut().for_each(|cell| cell.0[lane] = (cell.0[lane] / largest).max(1e-200));
            *ln_scale += largest.ln();
        }
    }
    std::array::from_fn(|lane| {
        let ending = |before: f64, (chances, codes): &Cell| {
            chances[lane] + before * inserts[lane][usize::from(codes[lane] & 7)]
        };
        ln_scales[lane] + cells[..=reads[lane].len()].iter().fold(0.0, ending).max(f64::MIN_POSITIVE).ln()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Walks every path.
    fn enumerate(template: &[Moves], last: &Moves, read: &[u8]) -> f64 {
        let moves = template.first().unwrap_or(last);
        let mut total = f64::from(u8::from(template.is_empty() && read.is_empty()));
        if let Some((&code, rest)) = read.split_first() {
            total += moves[INSERT + usize::from(code)] * enumerate(template, last, rest);
            total += template.get(1..).map_or(0.0, |on| moves[usize::from(code)] * enumerate(on, last, rest));
        }
        total + template.get(1..).map_or(0.0, |on| moves[SKIP] * enumerate(on, last, read))
    }

    #[test]
    fn the_recurrence_sums_every_path() {
        let draw = |seed: u64| (seqcore::mix(seed) % 1000) as f64 / 4000.0 + 0.001;
        for (seed, (template_len, read_len)) in (0..).zip([(1, 0), (1, 3), (6, 6), (7, 4), (18, 3)]) {
            let template: Vec<Moves> = (0..template_len)
                .map(|at| std::array::from_fn(|kind| draw(seed << 20 | at << 8 | kind as u64)))
                .collect();
            let read: Vec<u8> = (0..read_len).map(|at| seqcore::mix(seed + 9 * at) as u8 % 4).collect();
            let expected = enumerate(&template, template.last().unwrap(), &read).ln();
            let lanes = [&[0; 9], &read[..], &[], &[1, 2]];
            let found = forward(template.iter().map(|moves| [moves; LANES]), lanes, &mut Vec::new());
            assert!((found[1] - expected).abs() < 1e-9);
        }
    }
}
