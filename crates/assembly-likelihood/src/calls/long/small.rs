//! Errors that long reads align straight through.

use std::ops::Range;

use super::name;
use super::{Diagnosis, LongScene};
use crate::call::LONGEST_SMALL_ERROR;
use crate::calls::finding::{Finding, Sign};
use crate::calls::odds::confidence_of_ratios;
use crate::layout::{intersect, overlap, shrink, widen};
use crate::long::consensus::{middling, polish, robust_gain};
use crate::long::model::{ErrorModel, Habit};
use crate::long::row::{DELETED, INSERTED, Piece, Row, codes, letters, positioned};
use crate::long::store::MARGIN;
use crate::long::votes::{self, Site, Slip};
use crate::long::wavefront;
use crate::repair::patch::{Patch, Remedy};

/// A base is suspect when this share of the reads slip there in one way, beyond those that do by habit.
const SUSPECT_SHARE: f64 = 0.3;
/// So are so many bases over which the reads are longer or shorter than usual by `SUSPECT_DRIFT`.
const DRIFT_WINDOW: usize = 8;
const SUSPECT_DRIFT: f64 = 1.3;
/// A window has this many unsuspected bases at each end.
const FLANK: usize = 16;
/// A longer stretch is examined in parts. One error of this length breaks the reads' blocks anyway.
const LONGEST_WINDOW: usize = 400;
/// Differences with this many matches between them are separate errors.
const APART: usize = 10;
/// A step away from the assembly must gain this much.
const LEAST_STEP: f64 = 2.0;
/// A consensus that is this much longer or shorter than its reads is not yet theirs.
const STUCK_LENGTH: f64 = 3.5;

pub(super) fn find(long: &LongScene<'_>, tile: &Range<usize>, rows: &[Row]) -> Vec<Diagnosis> {
    let scene = long.scene;
    let shown = scene.clamp(&widen(tile, MARGIN));
    let sites = votes::count(rows, shown.start, shown.len());
    let windows = suspects(&long.model, &codes(&scene.bases()[shown.clone()]), &sites).into_iter();
    let windows = windows.map(|window| shown.start + window.start..shown.start + window.end);
    windows
        .filter(|window| tile.contains(&window.start))
        .flat_map(|window| examine(long, &window, rows))
        .collect()
}

/// The stretches where votes suggest an error, joined where they are close.
fn suspects(model: &ErrorModel, template: &[u8], sites: &[Site]) -> Vec<Range<usize>> {
    let habits = model.habits(template);
    let drift = |(site, habit): (&Site, &Habit<'_>)| {
        let usual = f64::from(site.depth) * habit.drift();
        (f64::from(site.inserted) - f64::from(site.deletions) - usual) / f64::from(site.depth.max(3))
    };
    let drifts: Vec<f64> = sites.iter().zip(&habits).map(drift).collect();
    let mut windows: Vec<Range<usize>> = Vec::new();
    for (at, site) in sites.iter().enumerate().filter(|(_, site)| site.depth >= 2) {
        let stands_out = |(slip, votes): (Slip, u16)| {
            votes >= 2
                && habits[at].is_exceeded(slip, f64::from(votes) / f64::from(site.depth), SUSPECT_SHARE)
        };
        let ahead = at..sites.len().min(at + DRIFT_WINDOW);
        let span = if drifts[ahead.clone()].iter().sum::<f64>().abs() >= SUSPECT_DRIFT {
            ahead
        } else if site.slips(template[at]).any(stands_out) {
            at..at + template[at..].iter().take(MARGIN / 8).take_while(|&&code| code == template[at]).count()
        } else {
            continue;
        };
        match windows.last_mut() {
            Some(last)
                if span.start < last.end + if last.len() < LONGEST_WINDOW / 2 { FLANK } else { 1 }
                    && last.len() < LONGEST_WINDOW =>
            {
                last.end = last.end.max(span.end)
            }
            Some(&mut Range { end, .. }) if span.end <= end => {}
            Some(&mut Range { end, .. }) => windows.push(span.start.max(end)..span.end),
            None => windows.push(span),
        }
    }
    windows
}

fn examine(long: &LongScene<'_>, suspect: &Range<usize>, rows: &[Row]) -> Vec<Diagnosis> {
    let (scene, bases, model) = (long.scene, long.scene.bases(), &long.model);
    let window = &intersect(&widen(suspect, FLANK), &scene.segments.at(suspect.start));
    let pieces: Vec<Piece> = rows
        .iter()
        .filter_map(|row| row.piece(window))
        .filter(|piece| piece.codes.len() <= 2 * LONGEST_WINDOW)
        .collect();
    let template = codes(&bases[window.clone()]);
    // An ambiguous base is vague, not wrong.
    if pieces.len() < 2 || template.is_empty() || template.contains(&seqcore::dna::AMBIGUOUS) {
        return Vec::new();
    }
    // In a long error, reads are aligned but do not fit. Their exits tell more, and at less cost.
    let is_broken = |at: usize| 3 * (scene.coverage.depth[at] as usize) < pieces.len();
    let is_long = suspect.len() > 2 * LONGEST_SMALL_ERROR;
    if is_broken(window.start) || is_broken(window.end - 1) || is_long && window.clone().any(is_broken) {
        return Vec::new();
    }
    let mut consensus = polish(model, template.clone(), &pieces, FLANK / 4, LEAST_STEP);
    // Single steps can get stuck on the way to a very different sequence.
    let typical = middling(&pieces);
    let typical_len = typical.len() as f64 / long.stretches[pieces[0].origin.library];
    if (typical_len - consensus.len() as f64).abs() > STUCK_LENGTH
        || wavefront::align(&template, &consensus).1 > 2
    {
        let fresh = polish(model, typical, &pieces, 0, 0.0);
        let [old, new] = [&consensus, &fresh].map(|one| model.ln_likelihoods(one, &pieces));
        if robust_gain(&old, &new) > LEAST_STEP {
            consensus = fresh;
        }
    }
    if consensus == template {
        return Vec::new();
    }
    let unchanged = model.ln_likelihoods(&template, &pieces);
    let judge = |patch: Patch| {
        let inner = patch.span.start - window.start..patch.span.end - window.start;
        let patched =
            [&template[..inner.start], &codes(&patch.replacement(bases)), &template[inner.end..]].concat();
        diagnose(long, patch, &pieces, &unchanged, &model.ln_likelihoods(&patched, &pieces))
    };
    // Reads are cut at the window's ends by their alignments, which are least sure of those bases.
    let inner = shrink(window, FLANK / 2);
    differences(bases, window, &consensus)
        .into_iter()
        .filter(|patch| overlap(&widen(&patch.span, 1), &inner))
        .filter_map(judge)
        .collect()
}

/// The separate differences between a stretch and its consensus.
fn differences(assembly: &[u8], window: &Range<usize>, consensus: &[u8]) -> Vec<Patch> {
    let whole = name::large_difference(assembly, window.clone(), consensus);
    if let Some(patch) = whole.filter(|patch| patch.action == crate::Action::Invert) {
        return vec![patch];
    }
    let template = codes(&assembly[window.clone()]);
    let columns = wavefront::align(&template, consensus).0;
    let mut groups: Vec<(Range<usize>, Range<usize>)> = Vec::new();
    let mut read_at = 0;
    for (at, column) in positioned(&columns, 0) {
        let (old, new) =
            (at..at + usize::from(column & INSERTED == 0), read_at..read_at + usize::from(column != DELETED));
        read_at = new.end;
        match groups.last_mut() {
            _ if template.get(at) == Some(&column) => {}
            Some(group) if at < group.0.end + APART => (group.0.end, group.1.end) = (old.end, new.end),
            _ => groups.push((old, new)),
        }
    }
    let patch = |(old, new): (Range<usize>, Range<usize>)| {
        // With the matches before it, so that a gap can move to the left.
        let lead = old.start.min(new.start).min(APART);
        let span = window.start + old.start - lead..window.start + old.end;
        Patch::between(assembly, span, &letters(&consensus[new.start - lead..new.end]))
    };
    groups.into_iter().filter_map(patch).collect()
}

fn diagnose(
    long: &LongScene<'_>,
    patch: Patch,
    pieces: &[Piece],
    old: &[f64],
    new: &[f64],
) -> Option<Diagnosis> {
    let ratios: Vec<f64> = old.iter().zip(new).map(|(old, new)| new - old).collect();
    // An instrument's own habits, such as at a methylated base, show on one strand.
    let strand_agrees = |reverse: bool| {
        let own = ratios.iter().zip(pieces).filter(|(_, piece)| piece.origin.reverse == reverse);
        let own: Vec<f64> = own.map(|(&ratio, _)| ratio).collect();
        own.len() < 3 || robust_gain(&vec![0.0; own.len()], &own) > 0.0
    };
    let against = ratios.iter().filter(|&&ratio| ratio < -LEAST_STEP).count();
    if !strand_agrees(false) || !strand_agrees(true) || long.is_borne_out(against, patch.span.start) {
        return None;
    }
    let (kind, span, size, what) = name::name(long.scene, &patch);
    let support = ratios.iter().filter(|&&ratio| ratio > 0.0).count();
    let finding = Finding {
        sign: Sign::Pileup,
        kind,
        span,
        confidence: confidence_of_ratios(&ratios, long.model.independence(ratios.len())),
        size: Some(size),
        evidence: format!("{support} of {} long reads {what}", pieces.len()),
    };
    Some((finding, Some(Remedy { patch, gain: robust_gain(old, new) }).filter(|remedy| remedy.gain > 0.0)))
}
