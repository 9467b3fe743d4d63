//! One call, with the reads that can speak on it.

use std::collections::BTreeSet;
use std::ops::Range;

use super::Workshop;
use super::bank::{Fragment, Stored};
use super::haplotype::Window;
use super::likelihood::Judge;
use super::patch::{Patch, Remedy};
use crate::layout::{intersect, long_insert, overlap, widen};
use crate::{Call, Error, ErrorKind};

/// Deeper places are sampled down to this.
const DEEPEST: f64 = 80.0;
/// Of a longer stretch only the ends are looked at, so it can be turned round or cut off but not replaced.
pub(super) const LONGEST_REPLACED: usize = 100_000;
/// A patch must make the reads this much likelier, as a natural logarithm.
const LEAST_GAIN: f64 = 3.0;

pub(super) struct Site<'a> {
    pub(super) call: &'a Call,
    /// Empty for an error between two bases.
    pub(super) span: Range<usize>,
    pub(super) contig: Range<usize>,
    /// How far the effects of a change reach.
    reach: usize,
    /// The share of all fragments that are in the sample.
    share: f64,
    pub(super) fragments: BTreeSet<Fragment>,
}

impl<'a> Site<'a> {
    pub(super) fn new(workshop: &Workshop<'_>, call: &'a Call) -> Result<Self, Error> {
        let contig = workshop.assembly.span(call.contig);
        let is_point = call.end - call.start == 1
            && matches!(call.kind, ErrorKind::MissingBases | ErrorKind::MissingSegment | ErrorKind::Misjoin);
        let span = contig.start + call.start..contig.start + call.end - usize::from(is_point);
        let inserts = workshop.libraries.iter().filter_map(|library| library.inserts);
        let reach = inserts.map(long_insert).fold(workshop.shape.reach, usize::max);
        let depth = workshop.expectation.mean(&intersect(&widen(&span, reach), &contig));
        let share = (DEEPEST / depth).min(1.0);
        let mut site = Self { call, span, contig, reach, share, fragments: BTreeSet::new() };

        let near = if call.kind.is_small() { workshop.shape.len / 2 } else { reach };
        for part in site.parts() {
            let part = intersect(&widen(&part, near), &site.contig);
            let is_near = |stored: &Stored<'_>| {
                site.samples(stored.key) && stored.spans().any(|span| overlap(&span, &part))
            };
            let found = workshop.bank.filed_in(&widen(&part, 4 * workshop.shape.len), is_near)?;
            site.fragments.extend(found);
        }
        Ok(site)
    }

    pub(super) fn samples(&self, key: u64) -> bool {
        f64::from(key as u16) < self.share * 65536.0
    }

    /// The stretches whose reads a change may move.
    fn parts(&self) -> Vec<Range<usize>> {
        let Range { start, end } = self.span;
        if self.span.len() > LONGEST_REPLACED {
            return vec![start..start, end..end];
        }
        let first_copy = if self.call.kind == ErrorKind::Duplication { self.span.len() } else { 0 };
        std::iter::once(start.saturating_sub(first_copy)..end).collect()
    }

    /// The patch that raises the likelihood most. Of near equals, it is the first.
    pub(super) fn best(
        &self,
        workshop: &Workshop<'_>,
        patches: impl IntoIterator<Item = Patch>,
    ) -> Option<Remedy> {
        let mut patches = patches.into_iter().peekable();
        patches.peek()?;
        let flank = 2 * (self.reach + workshop.shape.len);
        let window = Window {
            span: intersect(&widen(&(self.parts()[0].start..self.span.end), flank), &self.contig),
            hidden: match self.span.len() > LONGEST_REPLACED.max(2 * flank) {
                true => self.span.start + flank..self.span.end - flank,
                false => 0..0,
            },
            contig: self.contig.clone(),
        };

        let density = self.share * workshop.expectation.mean(&window.span) / workshop.bases_per_fragment();
        let mut judge = Judge::new(workshop, &window, &self.fragments, density);
        let remedies = patches.map(|patch| {
            let mut gain = judge.gain(&patch)?;
            // Where a molecule ends, fewer fragments can start, which explains a lack of reads.
            if patch.is_cut() && self.call.kind == ErrorKind::Unsupported {
                gain +=
                    density * workshop.shape.inserts.map_or(workshop.shape.len as f64, |model| model.mean);
            }
            (gain >= LEAST_GAIN).then_some(Remedy { patch, gain })
        });
        remedies.fold(None, Remedy::better)
    }
}
