//! Improves a template one base at a time until it best explains some noisy reads, as Quiver does
//! (Chin and others, 2013): votes suggest the steps, and the likelihood decides.

use std::collections::HashSet;
use std::ops::Range;

use super::model::{ErrorModel, Habit};
use super::row::{Piece, Row};
use super::votes::{self, Site, Slip};
use super::wavefront;
use crate::layout::{intersect, widen};

/// A step is judged on this many bases to each side.
const FLANK: usize = 10;
/// Steps that are nearer than this wait for the next round.
const APART: usize = 6;
/// A step is tried when this share of the reads make it, beyond those that do by habit.
const SUGGESTING_SHARE: f64 = 0.14;
const MOST_ROUNDS: usize = 20;
/// So many reads in a hundred are of something else, which bounds what any one can say.
const STRAYS: f64 = 0.01;

/// What a step gains on each of some pieces adds up to this.
pub(crate) fn robust_gain(old: &[f64], new: &[f64]) -> f64 {
    let gain = |(old, new): (&f64, &f64)| {
        let ratio = (new - old).clamp(-50.0, 50.0).exp();
        ((ratio + STRAYS) / (1.0 + STRAYS * ratio)).ln()
    };
    old.iter().zip(new).map(gain).sum()
}

/// The piece of middling length, as a first template.
pub(crate) fn middling(pieces: &[Piece]) -> Vec<u8> {
    let mut order: Vec<&Piece> = pieces.iter().collect();
    order.sort_by_key(|piece| piece.codes.len());
    order.get(order.len() / 2).map_or(Vec::new(), |piece| piece.codes.iter().map(|code| code & 3).collect())
}

/// Takes every step that gains more than `least_gain`, but none among the first and last `fixed` bases.
pub(crate) fn polish(
    model: &ErrorModel,
    mut template: Vec<u8>,
    pieces: &[Piece],
    fixed: usize,
    least_gain: f64,
) -> Vec<u8> {
    // Only what a round changed can gain from the next.
    let mut is_stale = vec![true; template.len()];
    // Steps are judged on windows, so they can lead in a circle.
    let mut seen = HashSet::new();
    while seen.len() < MOST_ROUNDS && seen.insert(template.clone()) {
        let rows: Vec<Row> = pieces
            .iter()
            .map(|piece| Row::new(piece.origin, 0, wavefront::align(&template, &piece.codes).0))
            .collect();
        let sites = votes::count(&rows, 0, template.len());
        let habits = model.habits(&template);
        let open = (fixed..template.len().saturating_sub(fixed)).filter(|&at| is_stale[at]);
        let mut steps: Vec<(f64, usize, Slip)> = open
            .filter_map(|at| {
                best_step(model, &template, &rows, at, suggestions(template[at], &sites[at], habits[at]))
            })
            .collect();
        steps.retain(|&(gain, ..)| gain > least_gain);
        if steps.is_empty() {
            break;
        }
        steps.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut chosen: Vec<Option<Slip>> = vec![None; template.len()];
        is_stale.fill(false);
        for (_, at, slip) in steps {
            if chosen[around(&template, at, APART)].iter().all(Option::is_none) {
                chosen[at] = Some(slip);
            }
            is_stale[around(&template, at, FLANK)].fill(true);
        }
        let stepped = template.iter().zip(chosen).zip(&is_stale);
        (template, is_stale) = stepped
            .flat_map(|((&own, slip), &is_stale)| after(own, slip).map(move |code| (code, is_stale)))
            .unzip();
    }
    template
}

/// What stands for one base after a step.
fn after(own: u8, slip: Option<Slip>) -> impl Iterator<Item = u8> {
    let codes = match slip {
        None => [Some(own), None],
        Some(Slip::Substitute(code)) => [Some(code), None],
        Some(Slip::Insert(code)) => [Some(code), Some(own)],
        Some(Slip::Delete) => [None, None],
    };
    codes.into_iter().flatten()
}

/// The run of equal bases that starts at `at`, and `flank` more on each side.
fn around(template: &[u8], at: usize, flank: usize) -> Range<usize> {
    let run = template[at..].iter().take(100).take_while(|&&code| code == template[at]).count();
    intersect(&widen(&(at..at + run), flank), &(0..template.len()))
}

fn suggestions(own: u8, site: &Site, habit: Habit<'_>) -> impl Iterator<Item = Slip> {
    let depth = site.depth.max(1);
    let stands_out = move |&(slip, votes): &(Slip, u16)| {
        votes >= depth.min(2)
            && habit.is_exceeded(slip, f64::from(votes) / f64::from(depth), SUGGESTING_SHARE)
    };
    site.slips(own).filter(stands_out).map(|(slip, _)| slip)
}

fn best_step(
    model: &ErrorModel,
    template: &[u8],
    rows: &[Row],
    at: usize,
    slips: impl Iterator<Item = Slip>,
) -> Option<(f64, usize, Slip)> {
    let mut slips = slips.peekable();
    slips.peek()?;
    let window = around(template, at, FLANK);
    let pieces: Vec<Piece> = rows.iter().filter_map(|row| row.piece(&window)).collect();
    let old = model.ln_likelihoods(&template[window.clone()], &pieces);
    let judge = |slip| {
        let stepped: Vec<u8> =
            window.clone().flat_map(|own| after(template[own], (own == at).then_some(slip))).collect();
        (robust_gain(&old, &model.ln_likelihoods(&stepped, &pieces)), at, slip)
    };
    slips.map(judge).max_by(|a, b| a.0.total_cmp(&b.0))
}
