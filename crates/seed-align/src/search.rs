//! Turns the hits of one strand into HSPs.
//!
//! A hit is dropped if an earlier extension on its diagonal has passed it. LASTZ knows diagonals only by a
//! 16-bit hash, so the result depends on the order of all hits. Threads therefore find the hits and try each
//! on its own, and one pass then goes through them in order, extending again only the few that may matter.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::hint::select_unpredictable;
use std::ops::Range;

use rayon::prelude::*;

use crate::alignment::{Hsp, Segment};
use crate::ball::Ball;
use crate::hits::{self, Hit};
use crate::scores::{self, Table};
use crate::sequence::{code, is_match};
use crate::table::SeedTable;
use crate::trial::{Codes, PROMISING, Trial};
use crate::ungapped::{self, Extended};
use crate::{Extension, Options};

const DIAGONALS: usize = 1 << 16;
const LONGEST_CHUNK: usize = 1 << 15;
const MOST_HITS: usize = 1 << 18;

pub(crate) struct Search<'a> {
    pub(crate) options: &'a Options,
    pub(crate) scores: &'a Table,
    pub(crate) table: &'a SeedTable,
    /// For a query of quantum DNA.
    pub(crate) ball: Option<&'a Ball>,
    pub(crate) sequences: [&'a [u8]; 2],
    pub(crate) codes: [&'a Codes; 2],
    pub(crate) is_masked: bool,
    /// Told of each stretch of the query that has been searched, by its length.
    pub(crate) on_progress: &'a (dyn Fn(u64) + Sync),
    /// In a search of a sequence against itself, whether the query is the other strand.
    pub(crate) mirrored: Option<bool>,
}

/// What the ordered pass remembers.
struct Progress {
    /// For each hash of a diagonal, how far along the query it has been looked at.
    reached: Vec<u32>,
    /// And on which diagonal, if seeds are to be recovered.
    owners: Vec<u32>,
    /// The ends of recent hits by diagonal, for twins.
    recent: HashMap<i64, Vec<u32>>,
    threshold: i64,
    found: Vec<Hsp>,
    /// Under an adaptive threshold, the scores and lengths of the best HSPs, and the sum of the lengths.
    best: (BinaryHeap<Reverse<(i64, usize)>>, usize),
}

impl Search<'_> {
    /// Stops once there are more than `most`.
    pub(crate) fn run(&self, most: usize) -> Vec<Hsp> {
        let threshold = match self.options.extension {
            Extension::XDrop if self.options.adaptive_threshold.is_some() => 1,
            Extension::XDrop => self.scores.units(self.options.hsp_threshold),
            _ => self.options.hsp_threshold as i64,
        };
        let diagonals =
            DIAGONALS.min((self.sequences[0].len() + self.sequences[1].len()).next_power_of_two());
        let mut progress = Progress {
            reached: vec![0; diagonals],
            owners: vec![0; if self.options.recover_seeds { diagonals } else { 0 }],
            recent: HashMap::new(),
            threshold,
            found: Vec::new(),
            best: Default::default(),
        };
        let (mut next, end, mut chunk) =
            (self.table.packer.len, self.sequences[1].len() + 1, LONGEST_CHUNK / 8);
        while next < end && progress.found.len() <= most {
            let starts = (next..end).step_by(chunk).take(4 * rayon::current_num_threads());
            let chunks: Vec<Range<usize>> = starts.map(|start| start..end.min(start + chunk)).collect();
            let tried: Vec<_> = chunks
                .par_iter()
                .with_max_len(1)
                .map(|ends| self.try_hits(ends.clone(), progress.threshold))
                .collect();
            let busiest = tried.iter().map(|(hits, ..)| hits.len()).max().unwrap_or(0);
            chunk = (chunk * MOST_HITS / 4 / busiest.max(1)).clamp(1, LONGEST_CHUNK.min(2 * chunk));
            for (ends, (hits, reaches, resume)) in chunks.iter().zip(tried) {
                self.take_all(&hits, &reaches, &mut progress);
                (self.on_progress)((resume - next) as u64);
                next = resume;
                if resume < ends.end {
                    chunk = chunk.min(resume - ends.start).div_ceil(2);
                    break;
                }
            }
            if let Some(twins) = &self.options.twins {
                let oldest = next as i64 - twins.end() - self.table.packer.len as i64;
                progress.recent.retain(|_, ends| ends.last().is_some_and(|&end| i64::from(end) >= oldest));
            }
        }
        progress
            .found
            .retain(|hsp| self.options.adaptive_threshold.is_none() || hsp.score >= progress.threshold);
        progress.found.truncate(most.saturating_add(1));
        if self.options.recover_seeds || self.options.twins.is_some() {
            merge_overlaps(&mut progress.found);
        }
        progress.found
    }

    fn segment(&self, hit: Hit) -> Segment {
        let len = self.table.packer.len;
        Segment::new(hit.target as usize - len, hit.query as usize - len, len)
    }

    /// The hits of a stretch, how far to the right each looked in failing, and where to go on.
    fn try_hits(&self, ends: Range<usize>, threshold: i64) -> (Vec<Hit>, Vec<u8>, usize) {
        let (mut hits, resume) =
            hits::scan(self.table, self.ball, self.sequences, ends, self.is_masked, MOST_HITS);
        if self.mirrored.is_some() || self.options.hit_filter.is_some() {
            hits.retain(|&hit| self.admits(self.segment(hit)));
        }
        let trial = Trial {
            table: &self.scores.ungapped,
            sequences: self.sequences,
            codes: self.codes,
            x_drop: self.scores.drop(self.options.x_drop),
            threshold,
        };
        let reaches = match (self.options.extension, self.ball) {
            (Extension::XDrop, None) => trial.reaches(&hits),
            (Extension::XDrop, Some(_)) => hits.iter().map(|&hit| trial.reach(hit)).collect(),
            _ => vec![PROMISING; hits.len()],
        };
        (hits, reaches, resume)
    }

    fn admits(&self, hit: Segment) -> bool {
        let [target, query] = self.sequences;
        let passes = |(transversions, matches): (usize, usize)| {
            hit.pairs(target, query).filter(|&(a, b)| (code(a) ^ code(b)) & 1 == 1).count() <= transversions
                && hit.pairs(target, query).filter(|&(a, b)| is_match(a, b)).count() >= matches
        };
        let is_first_image =
            |reversed: bool| hit.target < if reversed { query.len() - hit.in_query().end } else { hit.query };
        self.mirrored.is_none_or(is_first_image) && self.options.hit_filter.is_none_or(passes)
    }

    fn take_all(&self, hits: &[Hit], reaches: &[u8], progress: &mut Progress) {
        let (is_plain, len) =
            (self.options.twins.is_none() && !self.options.recover_seeds, self.table.packer.len as u32);
        for (&hit, &reach) in hits.iter().zip(reaches) {
            if !is_plain || reach == PROMISING {
                self.take(hit, reach, progress);
                continue;
            }
            let slot = hit.target.wrapping_sub(hit.query) as usize & (progress.reached.len() - 1);
            let reached = &mut progress.reached[slot];
            *reached =
                select_unpredictable(*reached > hit.query - len, *reached, hit.query + u32::from(reach));
        }
    }

    #[inline(never)]
    fn take(&self, hit: Hit, reach: u8, progress: &mut Progress) {
        let (options, start) = (self.options, hit.query - self.table.packer.len as u32);
        if options.twins.is_some() && !self.has_twin(hit, progress) {
            return;
        }
        let diagonal = hit.target.wrapping_sub(hit.query);
        let slot = diagonal as usize & (progress.reached.len() - 1);
        let is_foreign = progress.owners.get(slot).is_some_and(|&owner| owner != diagonal);
        let reached = if is_foreign { 0 } else { progress.reached[slot] };
        if reached > start && (options.extension != Extension::None || options.gapped) {
            return;
        }
        let reach = match reach {
            PROMISING => {
                let Extended { hsp, reach } = self.extend(hit, reached as usize, progress.threshold);
                hsp.into_iter().for_each(|hsp| self.keep(hsp, progress));
                reach as u32
            }
            _ => hit.query + u32::from(reach),
        };
        progress.reached[slot] = reach;
        progress.owners.get_mut(slot).into_iter().for_each(|owner| *owner = diagonal);
    }

    fn has_twin(&self, hit: Hit, progress: &mut Progress) -> bool {
        let Some(twins) = &self.options.twins else { return true };
        let earlier = progress.recent.entry(i64::from(hit.target) - i64::from(hit.query)).or_default();
        let between = |&end: &u32| i64::from(hit.query - end) - self.table.packer.len as i64;
        earlier.retain(|end| between(end) <= *twins.end());
        let has_twin = earlier.iter().any(|end| twins.contains(&between(end)));
        earlier.push(hit.query);
        has_twin
    }

    /// To the left it stops at `reached`.
    fn extend(&self, hit: Hit, reached: usize, threshold: i64) -> Extended {
        let ([target, query], segment, end) = (self.sequences, self.segment(hit), hit.query as usize);
        let is_ranked = self.options.gapped || self.options.chain.is_some();
        let sum = |segment: Segment| scores::sum(&self.scores.ungapped, segment, target, query);
        match self.options.extension {
            Extension::None => Extended {
                hsp: Some(Hsp { segment, score: if is_ranked { sum(segment) } else { 0 } }),
                reach: end,
            },
            Extension::Mismatches(allowed) => {
                let Extended { hsp, reach } = ungapped::by_mismatches(
                    self.sequences,
                    segment,
                    allowed,
                    segment.query - reached,
                    threshold,
                );
                let score =
                    |hsp: Hsp| if is_ranked { sum(hsp.segment) } else { self.scores.units(hsp.score as f64) };
                Extended { hsp: hsp.map(|hsp| Hsp { score: score(hsp), ..hsp }), reach }
            }
            Extension::XDrop => {
                let (ends, x_drop) = ((hit.target as usize, end), self.scores.drop(self.options.x_drop));
                let (mut hsp, seen) = ungapped::x_drop(
                    &self.scores.ungapped,
                    self.sequences,
                    ends,
                    [end - reached, usize::MAX],
                    x_drop,
                );
                let is_weak =
                    self.options.adaptive_threshold.is_some() || hsp.score <= threshold.saturating_mul(3);
                if self.options.entropy && self.ball.is_none() && hsp.score >= threshold && is_weak {
                    hsp.score = (hsp.score as f64 * ungapped::entropy(hsp.segment, target, query)) as i64;
                }
                Extended {
                    hsp: Some(hsp).filter(|hsp| hsp.score >= threshold && hsp.segment.len > 0),
                    reach: end + seen[1],
                }
            }
        }
    }

    fn keep(&self, hsp: Hsp, progress: &mut Progress) {
        progress.found.push(hsp);
        let Some(wanted) = self.options.adaptive_threshold.map(|share| share.of(self.sequences[0].len()))
        else {
            return;
        };
        let (best, covered) = &mut progress.best;
        best.push(Reverse((hsp.score, hsp.segment.len)));
        *covered += hsp.segment.len;
        while let Some(&Reverse((score, len))) = best.peek().filter(|_| *covered >= wanted) {
            progress.threshold = score;
            if *covered - len < wanted {
                break;
            }
            *covered -= len;
            best.pop();
        }
    }
}

/// Sorts HSPs by diagonal, and joins those that were found more than once or in part.
fn merge_overlaps(hsps: &mut Vec<Hsp>) {
    let diagonal = |hsp: &Hsp| hsp.segment.target as i64 - hsp.segment.query as i64;
    hsps.sort_by_key(|hsp| (diagonal(hsp), hsp.segment.query));
    hsps.dedup_by(|next, kept| {
        let overlaps = diagonal(next) == diagonal(kept) && next.segment.query < kept.segment.in_query().end;
        if overlaps {
            kept.segment.len = kept.segment.len.max(next.segment.in_query().end - kept.segment.query);
            kept.score = kept.score.max(next.score);
        }
        overlaps
    });
}
