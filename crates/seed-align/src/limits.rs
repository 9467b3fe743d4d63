//! The limits and thresholds that weigh the HSPs of both strands together.

use std::sync::Arc;

use rayon::prelude::*;

use crate::aligner::Strand;
use crate::alignment::Hsp;
use crate::{Aligner, Found, Limit, Sequence, scores};

impl Found {
    /// Keeps no more alignments than are still allowed.
    pub(crate) fn spend(&mut self, allowance: &mut usize) {
        self.alignments.truncate(*allowance);
        *allowance -= self.alignments.len();
    }
}

impl Aligner {
    pub(crate) fn weighs_strands_together(&self) -> bool {
        let options = &self.options;
        options.hsp_limit.is_some() || options.best_hsps.is_some() || options.adaptive_threshold.is_some()
    }

    pub(crate) fn most_reported(&self) -> usize {
        self.options
            .hsp_limit
            .filter(|_| !self.options.gapped)
            .map_or(usize::MAX, |limit| limit.value() as usize)
    }

    /// The strands with their HSPs.
    pub(crate) fn gather(&self, queries: Vec<Arc<Sequence>>) -> Vec<Strand> {
        let search = |query: Arc<Sequence>, most| {
            let hsps = self.search(&query, most);
            self.strand(query, hsps)
        };
        let strands: Vec<Strand> = match self.options.hsp_limit {
            None => queries.into_par_iter().map(|query| search(query, usize::MAX)).collect(),
            Some(limit) => {
                let (most, mut found) = (limit.value() as usize, 0);
                let mut strands = Vec::new();
                for query in queries {
                    let strand = search(query, most.saturating_sub(found).max(1));
                    found += strand.hsps.len();
                    strands.push(strand);
                }
                for (index, strand) in strands.iter_mut().enumerate().filter(|_| found > most) {
                    strand.has_too_many_hsps = index == 0;
                    strand.hsps.retain(|_| matches!(limit, Limit::Keep(_)));
                }
                strands
            }
        };
        self.weigh(strands)
    }

    /// Keeps the HSPs that rank high enough. LASTZ then reports the reverse strand first.
    pub(crate) fn weigh(&self, mut strands: Vec<Strand>) -> Vec<Strand> {
        if let Some(share) = self.options.adaptive_threshold {
            let (all, mut covered) = (best_first(&strands), 0);
            let suffices = |hsp: &&Hsp| {
                covered += hsp.segment.len;
                covered >= share.of(self.target.letters.len())
            };
            let lowest = all.iter().find(suffices).or(all.last()).map_or(0, |hsp| hsp.score);
            for strand in &mut strands {
                strand.hsps.retain(|hsp| hsp.score >= lowest);
                strand.threshold = self.options.gapped_threshold.map_or(lowest, |_| strand.threshold);
            }
        }
        let count: usize = strands.iter().map(|strand| strand.hsps.len()).sum();
        if let Some(rank) = self.options.best_hsps.filter(|&rank| rank < count) {
            let lowest = best_first(&strands)[rank - 1].score;
            for strand in &mut strands {
                strand.hsps.retain(|hsp| hsp.score >= lowest);
                strand
                    .hsps
                    .sort_by_key(|hsp| (-hsp.score, hsp.segment.len, hsp.segment.query, hsp.segment.target));
            }
        }
        let is_ranked = self.options.best_hsps.is_some() || self.options.adaptive_threshold.is_some();
        if let ([Strand { query, hsps, .. }, _], true) = (&mut strands[..], is_ranked && self.options.gapped)
        {
            // LASTZ then ranks those of the forward strand with no regard to entropy.
            hsps.iter_mut().for_each(|hsp| {
                hsp.score =
                    scores::sum(&self.scores.ungapped, hsp.segment, &self.target.letters, &query.letters)
            });
        }
        if self.weighs_strands_together() {
            strands.reverse();
        }
        strands
    }

    /// The first alignment that passes, if each HSP is taken on its own as it is found.
    pub(crate) fn any_or_none(&self, queries: Vec<Arc<Sequence>>) -> Vec<Found> {
        let first_of = |query: &Arc<Sequence>| {
            let (mut most, mut tried) = (0, 0);
            while tried >= most {
                most = 16 * most + 16;
                let hsps = self.search(query, most);
                let mut each =
                    hsps.iter().skip(tried).map(|&hsp| self.finish(self.strand(query.clone(), vec![hsp])));
                if let Some(mut found) = each.find(|found| !found.alignments.is_empty()) {
                    found.spend(&mut 1);
                    return Some(found);
                }
                tried = hsps.len();
            }
            None
        };
        let none = || queries.first().map(|query| Found::new(query.clone(), Vec::new()));
        queries.iter().find_map(first_of).or_else(none).into_iter().collect()
    }
}

fn best_first(strands: &[Strand]) -> Vec<Hsp> {
    let mut all: Vec<Hsp> = strands.iter().flat_map(|strand| &strand.hsps).copied().collect();
    all.sort_unstable_by_key(|hsp| (-hsp.score, hsp.segment));
    all
}
