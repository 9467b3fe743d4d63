//! The chance of a read given a template, with error rates learned for each library, strand and context.
//!
//! At each base of the template a read inserts a base, reads it rightly or wrongly, or skips it. The
//! context is the five bases round it or, in a long run of one base, the run's length and the place in it.

use std::collections::BTreeMap;

use super::row::{Origin, Piece};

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

    /// What each of some reads over one place is worth, when an independent one is worth 1.
    pub(crate) fn independence(&self, reads: usize) -> f64 {
        1.0 / (1.0 + (reads as f64 / 2.0 - 1.0).max(0.0) * self.correlation)
    }

    /// ln P(piece | template) for each piece, summed over all alignments.
    pub(crate) fn ln_likelihoods(&self, template: &[u8], pieces: &[Piece]) -> Vec<f64> {
        let contexts: Vec<usize> = contexts(template).collect();
        let mut cells = Vec::new();
        let forward = |piece: &Piece| {
            let moves = self.of(piece.origin);
            forward(contexts.iter().map(|&context| &moves[context]), &piece.codes, &mut cells)
        };
        pieces.iter().map(forward).collect()
    }
}

/// `cells[j]` is the chance of the read's first `j` bases on reaching the current base of the template.
fn forward<'a>(template: impl Iterator<Item = &'a Moves>, read: &[u8], cells: &mut Vec<f64>) -> f64 {
    cells.clear();
    cells.resize(read.len() + 1, 0.0);
    cells[0] = 1.0;
    let (mut ln_scale, mut last) = (0.0, &[0.25; 9]);
    let of_each_code = |four: &[f64]| [four[0], four[1], four[2], four[3], four.iter().sum(), 0.0, 0.0, 0.0];
    for (step, moves) in template.enumerate() {
        let (reads, inserts) = (of_each_code(&moves[..INSERT]), of_each_code(&moves[INSERT..SKIP]));
        let mut before = cells[0];
        cells[0] *= moves[SKIP];
        for (cell, &code) in cells[1..].iter_mut().zip(read) {
            let here = *cell + before * inserts[usize::from(code & 7)];
            *cell = here * moves[SKIP] + before * reads[usize::from(code & 7)];
            before = here;
        }
        if step % 16 == 15 {
            let largest = cells.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
            cells.iter_mut().for_each(|cell| *cell = (*cell / largest).max(1e-200));
            ln_scale += largest.ln();
        }
        last = moves;
    }
    let inserts = of_each_code(&last[INSERT..SKIP]);
    let whole = cells[1..]
        .iter()
        .zip(read)
        .fold(cells[0], |before, (cell, &code)| cell + before * inserts[usize::from(code & 7)]);
    ln_scale + whole.max(f64::MIN_POSITIVE).ln()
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
            assert!((forward(template.iter(), &read, &mut Vec::new()) - expected).abs() < 1e-9);
        }
    }
}
