//! Random places for features that must keep apart.

use std::ops::Range;

use rand::RngExt;

use crate::random::Random;

/// Each placement scans all the free stretches, so the number of features is held to this.
pub(crate) const MOST_FEATURES: usize = 50_000;

/// The stretches of a genome that are still free, in the coordinates of all its contigs end to end.
pub(crate) struct Sites {
    free: Vec<Range<usize>>,
    spacing: usize,
}

impl Sites {
    /// Features will keep `spacing` from each other, from the ends of `contigs` and from all that is `taken`.
    pub(crate) fn new(
        contigs: impl Iterator<Item = Range<usize>>,
        mut taken: Vec<Range<usize>>,
        spacing: usize,
    ) -> Self {
        taken.extend(contigs.flat_map(|contig| [contig.start..contig.start, contig.end..contig.end]));
        taken.sort_by_key(|span| span.start);
        let (mut free, mut next) = (Vec::new(), 0);
        for span in taken {
            let stretch = next..span.start.saturating_sub(spacing);
            free.extend((!stretch.is_empty()).then_some(stretch));
            next = next.max(span.end.saturating_add(spacing));
        }
        Self { free, spacing }
    }

    /// Takes `len` bases, at least one, uniformly among the places where they fit.
    pub(crate) fn take(&mut self, len: usize, random: &mut Random) -> Option<Range<usize>> {
        let len = len.max(1);
        let starts = |stretch: &Range<usize>| (stretch.len() + 1).saturating_sub(len);
        let total = Some(self.free.iter().map(starts).sum::<usize>()).filter(|&total| total > 0)?;
        let mut offset = random.random_range(0..total);
        let index = self
            .free
            .iter()
            .position(|stretch| offset.checked_sub(starts(stretch)).map(|rest| offset = rest).is_none())?;
        let stretch = self.free.swap_remove(index);
        let site = stretch.start + offset..stretch.start + offset + len;
        let rests = [
            stretch.start..site.start.saturating_sub(self.spacing),
            site.end.saturating_add(self.spacing)..stretch.end,
        ];
        self.free.extend(rests.into_iter().filter(|rest| !rest.is_empty()));
        Some(site)
    }
}
