//! Velvetrope as published by Clark (2012), chapter 10.

mod concordance;

use std::ops::Range;

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

pub(crate) use self::concordance::{Chunk, Shifted};
use crate::device::Engine;
use crate::frames::{Frame, Piece};
use crate::hit::{Path, Run};
use crate::ranking::{Comparison, Found};
use crate::scheme::Scheme;
use crate::search::PairCounter;
use crate::{Classic, Error};

/// The pairs of chunks in one call of the global filter.
const TILE: [usize; 2] = [16, 512];

/// An offset of two chunks that passed the global filter.
struct Passed<'a> {
    query: &'a Frame,
    target: &'a Frame,
    /// The target's position less the query's, in the whole frames.
    offset: isize,
    rows: Range<usize>,
    chance: f64,
}

fn chunks<'a>(frames: &'a [Frame], parameters: Classic, scheme: &Scheme) -> Vec<(Piece<'a>, Chunk)> {
    let pieces = frames.par_iter().flat_map_iter(|frame| {
        let len = frame.codes.len();
        (0..len)
            .step_by(parameters.chunk)
            .map(move |start| Piece::new(frame, start..len.min(start + parameters.chunk)))
    });
    let long_enough = pieces.filter(|piece| piece.codes.len() >= parameters.overlap);
    long_enough.map(|piece| (piece, Chunk::new(piece.codes, scheme))).collect()
}

/// Also returns how many pairs of sequences passed the global filter.
pub(crate) fn find<'a>(
    query_frames: &'a [Frame],
    target_frames: &'a [Frame],
    parameters: Classic,
    comparison: &Comparison<'_>,
    engine: &Engine,
) -> Result<(Vec<Found<'a>>, u64), Error> {
    let scheme = comparison.scheme;
    let (targets, mut filtered, mut found) =
        (chunks(target_frames, parameters, scheme), PairCounter::new(target_frames), Vec::new());
    let excess = parameters.excess.unwrap_or(if scheme.is_dna() { 9.0 } else { 5.0 });
    // A group holds whole frames, whose chunks are rejoined before the next.
    for group in query_frames.chunks(TILE[0]) {
        let queries = chunks(group, parameters, scheme);
        let tiles: Vec<_> = queries
            .chunks(TILE[0])
            .flat_map(|ours| targets.chunks(TILE[1]).map(move |theirs| (ours, theirs)))
            .collect();
        let passed =
            tiles.into_par_iter().map(|(ours, theirs)| global_filter(ours, theirs, parameters, engine));
        let mut passed: Vec<Passed<'_>> =
            passed.collect::<Result<Vec<_>, Error>>()?.into_iter().flatten().collect();
        let line = |own: &Passed<'_>| {
            (own.query.sequence, own.query.number, own.target.sequence, own.target.number, own.offset)
        };
        passed.par_sort_unstable_by_key(|own| (line(own), own.rows.start));
        passed.iter().for_each(|own| filtered.add(own.query, own.target));
        let rejoined = passed.par_chunk_by(|a, b| line(a) == line(b) && a.rows.end == b.rows.start);
        found.par_extend(rejoined.flat_map_iter(|parts| {
            let Passed { query, target, offset, .. } = parts[0];
            local_filter(parts, parameters.window, excess, scheme).into_iter().map(move |rows| {
                let run = Run {
                    row: rows.start,
                    column: rows.start.saturating_add_signed(offset),
                    len: rows.len(),
                };
                let path = Path(vec![run]);
                let explained = comparison.explained(&path, query, target);
                Found { query, target, path, explained, promise: f64::NEG_INFINITY }
            })
        }));
    }
    Ok((found, filtered.count))
}

#[cfg_attr(not(feature = "gpu"), expect(unused_variables))]
fn global_filter<'a>(
    queries: &[(Piece<'a>, Chunk)],
    targets: &[(Piece<'a>, Chunk)],
    parameters: Classic,
    engine: &Engine,
) -> Result<Vec<Passed<'a>>, Error> {
    let mut shortlist: Option<Vec<Vec<isize>>> = None;
    #[cfg(feature = "gpu")]
    if let Some(shaders) = &engine.shaders {
        let chance = |ours: usize, theirs: usize| queries[ours].1.chance(&targets[theirs].1) as f32;
        let [ours, theirs] =
            [queries, targets].map(|side| side.iter().map(|(_, own)| own.planes()).collect::<Vec<_>>());
        shortlist = Some(shaders.dense_offsets(
            &ours,
            &theirs,
            chance,
            parameters.overlap,
            parameters.sigmas as f32,
        )?);
    }
    let mut shortlists = shortlist.take().into_iter().flatten();
    let mut passed = Vec::new();
    for (query, ours) in queries {
        let shifted = Shifted::new(ours);
        for (target, theirs) in targets {
            let (chance, overlap) = (ours.chance(theirs), parameters.overlap as isize);
            let offsets = overlap - query.codes.len() as isize..target.codes.len() as isize - overlap + 1;
            let mut keep = |offset: isize, rows: Range<usize>| {
                let offset = offset + target.start as isize - query.start as isize;
                let rows = query.start + rows.start..query.start + rows.end;
                passed.push(Passed { query: query.frame, target: target.frame, offset, rows, chance });
            };
            // The shader errs on the side of passing, so rounding is settled here alike for both devices.
            match shortlists.next() {
                Some(few) => shifted.test(theirs, few.into_iter(), chance, parameters.sigmas, &mut keep),
                None => {
                    dispatch!(Level::new(), _simd => shifted.test(theirs, offsets, chance, parameters.sigmas, &mut keep))
                }
            }
        }
    }
    Ok(passed)
}

/// The rows of the windows in which the running sum of matches, less their expectation, climbs by `excess`.
fn local_filter(parts: &[Passed<'_>], window: usize, excess: f64, scheme: &Scheme) -> Vec<Range<usize>> {
    let Passed { query, target, offset, ref rows, .. } = parts[0];
    let (mut running, mut sum) = (vec![0.0], 0.0);
    for part in parts {
        let theirs = &target.codes[part.rows.start.saturating_add_signed(offset)..];
        running.extend(query.codes[part.rows.clone()].iter().zip(theirs).map(|(&ours, &theirs)| {
            sum += f64::from(u8::from(ours == theirs && usize::from(ours) < scheme.definite())) - part.chance;
            sum
        }));
    }
    let (window, mut regions) = (window.min(running.len() - 1), Vec::<Range<usize>>::new());
    // The slack lets a sum that ties with `excess` count as reaching it, however it was rounded.
    for (start, _) in (rows.start..)
        .zip(running.windows(window + 1))
        .filter(|(_, sums)| sums[window] - sums[0] >= excess - 1e-9)
    {
        match regions.last_mut() {
            Some(last) if start <= last.end => last.end = start + window,
            _ => regions.push(start..start + window),
        }
    }
    regions
}
