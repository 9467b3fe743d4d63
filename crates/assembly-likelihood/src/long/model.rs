//! The chance of a read given a template, with error rates learned for each library, strand and context.
//!
//! At each base of the template a read inserts a base, reads it rightly or wrongly, or skips it. The
//! context is the five bases round it or, in a long run of one base, the run's length and the place in it.

use std::collections::BTreeMap;

use rayon::prelude::*;
use seqcore::{Reference, dna};

use super::row::{DELETED, INSERTED, Origin, Piece, Row, codes, positioned};
use super::store::{LongReads, MARGIN};
use crate::Error;
use crate::layout::{intersect, widen};
use crate::store::placed::TILE_LEN;

const WORDS: usize = 1 << 10;
const SHORTEST_RUN: usize = 4;
const RUN_LENGTHS: usize = 12;
/// The bases of a run are told apart up to this one.
const RUN_PLACES: usize = 4;
const CONTEXTS_OF_A_LENGTH: usize = 4 * RUN_PLACES;
const CONTEXTS: usize = WORDS + CONTEXTS_OF_A_LENGTH * RUN_LENGTHS;
/// A context counts as much as the wider one that it falls back on once it has this many sites. With
/// fewer, it would learn the very errors that are looked for.
const SITES_TO_TRUST: f64 = 30.0;
/// Long runs are rare, and each length is read worse than the one before.
const RUNS_TO_TRUST: f64 = 3.0;
const LEARNING_TILES: usize = 128;

/// Reading each base, inserting each base, and skipping.
pub(crate) type Moves = [f64; 9];
const INSERT: usize = 4;
const SKIP: usize = 8;

/// The index in [`Moves`] of a column; none for an ambiguous base.
#[inline]
pub(super) fn move_of(column: u8) -> Option<usize> {
    match column {
        DELETED => Some(SKIP),
        _ if column & !INSERTED >= dna::AMBIGUOUS => None,
        _ => Some(usize::from(column & 3) + if column & INSERTED != 0 { INSERT } else { 0 }),
    }
}

fn contexts(template: &[u8]) -> impl Iterator<Item = usize> {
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

#[derive(Clone)]
struct Seen {
    moves: Vec<[u64; 9]>,
    sites: Vec<u64>,
}

impl Seen {
    fn new() -> Self {
        Self { moves: vec![[0; 9]; CONTEXTS], sites: vec![0; CONTEXTS] }
    }

    fn merge(&mut self, other: &Self) {
        self.moves.as_flattened_mut().iter_mut().zip(other.moves.as_flattened()).for_each(|(a, b)| *a += b);
        self.sites.iter_mut().zip(&other.sites).for_each(|(a, b)| *a += b);
    }

    /// The frequencies in some contexts, drawn towards `prior` if they have few sites.
    fn pooled(&self, contexts: impl Iterator<Item = usize> + Clone, prior: &Moves, trust: f64) -> Moves {
        let counts: Moves =
            std::array::from_fn(|kind| contexts.clone().map(|at| self.moves[at][kind] as f64).sum());
        let (total, sites) =
            (counts.iter().sum::<f64>(), contexts.map(|at| self.sites[at] as f64).sum::<f64>());
        let weight = (trust * total / sites.max(1.0)).max(10.0);
        std::array::from_fn(|kind| (counts[kind] + weight * prior[kind]) / (total + weight))
    }

    fn fit(&self) -> Vec<Moves> {
        let words = |mask: usize, word: usize| (0..WORDS).filter(move |other| other & mask == word & mask);
        let (base, triple) = (0b11 << 4, 0b11_11_11 << 2);
        let by_base: Vec<Moves> =
            (0..4).map(|code| self.pooled(words(base, code << 4), &[1.0 / 9.0; 9], 0.0)).collect();
        let by_triple: Vec<Moves> = (0..64)
            .map(|word| self.pooled(words(triple, word << 2), &by_base[word >> 2 & 3], SITES_TO_TRUST))
            .collect();
        let mut fitted: Vec<Moves> = Vec::with_capacity(CONTEXTS);
        for context in 0..CONTEXTS {
            let code = context & 3;
            let prior = match context.checked_sub(WORDS) {
                None => by_triple[context >> 2 & 63],
                Some(0..4) => by_triple[(code ^ 1) << 4 | code << 2 | code],
                Some(4..CONTEXTS_OF_A_LENGTH) => by_triple[code << 4 | code << 2 | code],
                Some(_) => fitted[context - CONTEXTS_OF_A_LENGTH],
            };
            let trust = if context < WORDS { SITES_TO_TRUST } else { RUNS_TO_TRUST };
            fitted.push(self.pooled(std::iter::once(context), &prior, trust));
        }
        fitted
    }
}

pub(crate) struct ErrorModel {
    moves: BTreeMap<Origin, Vec<Moves>>,
    /// For a library so small that the sample missed it.
    pooled: Vec<Moves>,
}

impl ErrorModel {
    /// Counts the moves of the rows of tiles spread over the assembly. `rows` loads a tile's.
    pub(crate) fn learn(
        assembly: &Reference,
        reads: &LongReads,
        rows: impl Fn(usize) -> Result<Vec<Row>, Error> + Sync,
    ) -> Result<Self, Error> {
        let count_tile = |tile: usize| {
            let span = widen(&(tile * TILE_LEN..(tile + 1) * TILE_LEN), MARGIN);
            let span = intersect(&span, &(0..assembly.all_bases().len()));
            let template: Vec<u8> = codes(&assembly.all_bases()[span.clone()]);
            Ok(count(&template, span.start, &rows(tile)?))
        };
        let tiles =
            (0..reads.tile_count()).into_par_iter().step_by(reads.tile_count().div_ceil(LEARNING_TILES));
        let seen = tiles.map(count_tile).try_reduce(BTreeMap::new, |mut all, tile| {
            tile.iter().for_each(|(&origin, seen)| all.entry(origin).or_insert_with(Seen::new).merge(seen));
            Ok::<_, Error>(all)
        })?;
        let mut pooled = Seen::new();
        seen.values().for_each(|seen| pooled.merge(seen));
        Ok(Self {
            moves: seen.into_iter().map(|(origin, seen)| (origin, seen.fit())).collect(),
            pooled: pooled.fit(),
        })
    }

    /// ln P(piece | template) for each piece, summed over all alignments.
    pub(crate) fn ln_likelihoods(&self, template: &[u8], pieces: &[Piece]) -> Vec<f64> {
        let contexts: Vec<usize> = contexts(template).collect();
        let mut cells = Vec::new();
        let forward = |piece: &Piece| {
            let moves = self.moves.get(&piece.origin).unwrap_or(&self.pooled);
            forward(contexts.iter().map(|&context| &moves[context]), &piece.codes, &mut cells)
        };
        pieces.iter().map(forward).collect()
    }
}

fn count(template: &[u8], offset: usize, rows: &[Row]) -> BTreeMap<Origin, Seen> {
    let contexts: Vec<usize> = contexts(template).collect();
    let mut seen: BTreeMap<Origin, (Seen, Vec<bool>)> = BTreeMap::new();
    for row in rows {
        let (seen, is_covered) =
            seen.entry(row.origin).or_insert_with(|| (Seen::new(), vec![false; template.len()]));
        let mut gap = 0;
        for (at, column) in positioned(&row.columns, row.start - offset) {
            // A long gap is no slip of the instrument.
            gap = if column & (INSERTED | DELETED) == 0 { 0 } else { gap + 1 };
            let is_definite = template.get(at).is_some_and(|&code| code != dna::AMBIGUOUS);
            if let Some(kind) = move_of(column).filter(|_| gap <= 8 && is_definite) {
                seen.moves[contexts[at]][kind] += 1;
                seen.sites[contexts[at]] += u64::from(!std::mem::replace(&mut is_covered[at], true));
            }
        }
    }
    seen.into_iter().map(|(origin, (seen, _))| (origin, seen)).collect()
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
