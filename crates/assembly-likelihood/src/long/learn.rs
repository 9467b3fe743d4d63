//! Learns the error model from the reads' own alignments, on tiles spread over the assembly.

use std::collections::BTreeMap;

use rayon::prelude::*;
use seqcore::{Reference, dna};

use super::model::{CONTEXTS, CONTEXTS_OF_A_LENGTH, ErrorModel, Habit, INSERT, Moves, SKIP, WORDS, contexts};
use super::row::{DELETED, INSERTED, Origin, Row, codes, positioned};
use super::store::{LongReads, MARGIN};
use super::votes;
use crate::Error;
use crate::layout::{intersect, widen};
use crate::store::placed::TILE_LEN;

/// A context counts as much as the wider one that it falls back on once it has this many sites. With
/// fewer, it would learn the very errors that are looked for.
const SITES_TO_TRUST: f64 = 30.0;
/// Long runs are rare, and each length is read worse than the one before.
const RUNS_TO_TRUST: f64 = 3.0;
const LEARNING_TILES: usize = 128;
const CORRELATION_TILES: usize = 16;
/// A longer gap is no slip of the instrument.
const LONGEST_SLIP: usize = 8;

/// The index in [`Moves`] of a column; none for an ambiguous base.
#[inline]
fn move_of(column: u8) -> Option<usize> {
    match column {
        DELETED => Some(SKIP),
        _ if column & !INSERTED >= dna::AMBIGUOUS => None,
        _ => Some(usize::from(column & 3) + if column & INSERTED != 0 { INSERT } else { 0 }),
    }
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

/// One tile's bases and rows.
struct Sample {
    offset: usize,
    template: Vec<u8>,
    contexts: Vec<usize>,
    rows: Vec<Row>,
}

impl Sample {
    fn count(&self) -> BTreeMap<Origin, Seen> {
        // Where most reads differ alike it is the assembly that is wrong, unless it is in a long run.
        let sites = votes::count(&self.rows, self.offset, self.template.len());
        let teaches = |((site, &own), &context): ((&votes::Site, &u8), &usize)| {
            let is_outvoted = || {
                site.depth >= 4
                    && site.slips(own).any(|(_, votes)| 3 * u32::from(votes) > 2 * u32::from(site.depth))
            };
            own != dna::AMBIGUOUS && (context >= WORDS || !is_outvoted())
        };
        let teaches: Vec<bool> = sites.iter().zip(&self.template).zip(&self.contexts).map(teaches).collect();
        let mut seen: BTreeMap<Origin, (Seen, Vec<bool>)> = BTreeMap::new();
        for row in &self.rows {
            let (seen, is_covered) =
                seen.entry(row.origin).or_insert_with(|| (Seen::new(), vec![false; teaches.len()]));
            let mut gap = 0;
            for (at, column) in positioned(&row.columns, row.start - self.offset) {
                gap = if column & (INSERTED | DELETED) == 0 { 0 } else { gap + 1 };
                if let Some(kind) =
                    move_of(column).filter(|_| gap <= LONGEST_SLIP && teaches.get(at) == Some(&true))
                {
                    seen.moves[self.contexts[at]][kind] += 1;
                    seen.sites[self.contexts[at]] += u64::from(!std::mem::replace(&mut is_covered[at], true));
                }
            }
        }
        seen.into_iter().map(|(origin, (seen, _))| (origin, seen)).collect()
    }

    /// By how much the two strands' shares of misread bases differ beyond chance, and by how much they would
    /// if all reads of a strand erred together. An error of the assembly moves both alike, so it adds nothing.
    fn strand_variance(&self, model: &ErrorModel) -> (f64, f64) {
        // For each base and strand: the reads, their errors, and the errors that the model expects.
        let mut sums = vec![[[0.0; 3]; 2]; self.template.len()];
        for row in &self.rows {
            let moves = model.of(row.origin);
            for (at, column) in
                positioned(&row.columns, row.start - self.offset).filter(|(_, column)| column & INSERTED == 0)
            {
                let (own, moves) = (self.template[at], &moves[self.contexts[at]]);
                let right = Habit(moves).share(votes::Slip::Substitute(own));
                let terms = [1.0, f64::from(u8::from(column != own)), 1.0 - right];
                sums[at][usize::from(row.origin.reverse)]
                    .iter_mut()
                    .zip(terms)
                    .for_each(|(sum, term)| *sum += term);
            }
        }
        let deep = sums.iter().filter(|[forward, reverse]| forward[0].min(reverse[0]) >= 2.0);
        deep.fold((0.0, 0.0), |(excess, most), &[[n, wrong, expected], [m, other_wrong, other_expected]]| {
            let share = (wrong + other_wrong) / (n + m);
            let (variance, chance) = (share * (1.0 - share) * (n + m) / (n + m - 1.0), 1.0 / n + 1.0 / m);
            let difference = (wrong - expected) / n - (other_wrong - other_expected) / m;
            (excess + difference.powi(2) - variance * chance, most + variance * (2.0 - chance))
        })
    }
}

/// `rows` loads the rows of a tile.
pub(crate) fn learn(
    assembly: &Reference,
    reads: &LongReads,
    rows: impl Fn(usize) -> Result<Vec<Row>, Error> + Sync,
) -> Result<ErrorModel, Error> {
    let sample = |tile: usize| {
        let span = widen(&(tile * TILE_LEN..(tile + 1) * TILE_LEN), MARGIN);
        let span = intersect(&span, &(0..assembly.all_bases().len()));
        let template = codes(&assembly.all_bases()[span.clone()]);
        Ok::<_, Error>(Sample {
            offset: span.start,
            contexts: contexts(&template).collect(),
            template,
            rows: rows(tile)?,
        })
    };
    let filled: Vec<usize> = (0..reads.tile_count()).filter(|&tile| reads.has_rows(tile)).collect();
    let samples =
        |most: usize| filled.par_iter().step_by(filled.len().div_ceil(most).max(1)).map(|&tile| sample(tile));
    let seen = samples(LEARNING_TILES).map(|sample| Ok(sample?.count())).try_reduce(
        BTreeMap::new,
        |mut all, tile| {
            tile.iter().for_each(|(&origin, seen)| all.entry(origin).or_insert_with(Seen::new).merge(seen));
            Ok::<_, Error>(all)
        },
    )?;
    let mut pooled = Seen::new();
    seen.values().for_each(|seen| pooled.merge(seen));
    let moves = seen.into_iter().map(|(origin, seen)| (origin, seen.fit())).collect();
    let model = ErrorModel { moves, pooled: pooled.fit(), correlation: 0.0 };

    let variances = samples(CORRELATION_TILES).map(|sample| Ok(sample?.strand_variance(&model)));
    let (excess, most): (Vec<f64>, Vec<f64>) = variances.collect::<Result<_, Error>>()?;
    let correlation = (excess.iter().sum::<f64>() / most.iter().sum::<f64>().max(1.0)).clamp(0.0, 1.0);
    Ok(ErrorModel { correlation, ..model })
}
