//! The score alone. It needs each base's depth, but no read need be kept at its place.

use std::sync::atomic::{AtomicU32, Ordering};

use super::tracks::ModelTracks;
use crate::layout::ReadShape;

use crate::{Error, Evidence, Library, Score};

pub(crate) struct Totals {
    pub(crate) score: Score,
    pub(crate) depth: Vec<u32>,
}

impl Totals {
    pub(crate) fn new(evidence: &Evidence<'_>, libraries: &[Library]) -> Result<Self, Error> {
        let (assembly, options) = (evidence.assembly, &evidence.options);
        let len = assembly.all_bases().len();
        // The change of depth at each base, modulo 2^32.
        let steps: Vec<AtomicU32> = (0..=len).map(|_| AtomicU32::new(0)).collect();
        let sums = evidence.place_all(libraries, &|read, _| {
            steps[read.span.start].fetch_add(1, Ordering::Relaxed);
            steps[read.span.end].fetch_sub(1, Ordering::Relaxed);
            Ok(())
        })?;
        let mut running = 0u32;
        let add = |step: AtomicU32| {
            running = running.wrapping_add(step.into_inner());
            running
        };
        let mut depth: Vec<u32> = steps.into_iter().map(add).collect();
        depth.truncate(len);
        let tracks = ModelTracks::totals(assembly, &depth, ReadShape::of(libraries).len, options);
        Ok(Self { score: Score::new(sums, &tracks), depth })
    }
}
