//! Maps what the primary alignment clips as a read of its own, so that each part has its own quality.

use std::ops::Range;

use fearless_simd::dispatch;
use seqcore::{Alignment, Cigar, Op, Read, Role};

use crate::placement::soft_clips;
use crate::report::report_single;
use crate::search::{Search, Workspace};
use crate::seed::look_up_segments;
use crate::tiers::search_part;

/// The least score of a supplementary alignment.
const LEAST_SCORE: i32 = 30;

#[derive(Debug, Default)]
pub(crate) struct Splitter {
    search: Search,
    found: Vec<Alignment>,
    /// The stretches of the read, as it was sequenced, that wait for a place.
    unplaced: Vec<Range<usize>>,
}

impl Splitter {
    /// Puts the read's other parts after its primary alignment.
    #[inline]
    pub(crate) fn add_parts(
        &mut self,
        read: Read<'_>,
        alignments: &mut Vec<Alignment>,
        work: &mut Workspace<'_>,
    ) {
        let Some(primary) = alignments.first().filter(|primary| primary.cigar.iter().len() > 1) else {
            return;
        };
        let (proper_pair, mut parts) = (primary.proper_pair, 0);
        self.queue_clips(primary, 0..read.bases.len());
        while let Some(stretch) = self.unplaced.pop() {
            let Some(mut part) = self.map_part(read, stretch.clone(), work) else { continue };
            self.queue_clips(&part, stretch.clone());
            let mut outside = [stretch.start, read.bases.len() - stretch.end];
            if part.reverse {
                outside.reverse();
            }
            let [left, right] = outside.map(|len| [(Op::SoftClip, len)]);
            part.cigar = left.into_iter().chain(part.cigar.iter()).chain(right).collect::<Cigar>();
            (part.role, part.proper_pair) = (Role::Supplementary, proper_pair);
            parts += 1;
            alignments.insert(parts, part);
        }
    }

    /// Queues the ends of `stretch` that its alignment leaves out, if they could score enough.
    fn queue_clips(&mut self, alignment: &Alignment, stretch: Range<usize>) {
        let [left, right] = soft_clips(&alignment.cigar);
        let (head, tail) = if alignment.reverse { (right, left) } else { (left, right) };
        let ends = [stretch.end - tail..stretch.end, stretch.start..stretch.start + head];
        self.unplaced.extend(ends.into_iter().filter(|end| end.len() >= LEAST_SCORE as usize));
    }

    fn map_part(
        &mut self,
        read: Read<'_>,
        stretch: Range<usize>,
        work: &mut Workspace<'_>,
    ) -> Option<Alignment> {
        let (search, part) = (&mut self.search, Read::new(read.name, &read.bases[stretch], &[]));
        dispatch!(work.level, simd => {
            search.start(simd, part, false, work);
            look_up_segments(simd, std::slice::from_mut(search), work);
        });
        work.reset();
        search_part(search, work);
        report_single(search, work, &mut self.found);
        self.found.drain(..).next().filter(|best| best.score >= LEAST_SCORE)
    }
}
