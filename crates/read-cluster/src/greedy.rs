//! The first pass: each read in turn joins an anchor, or becomes one.
//!
//! A block's reads first look, in parallel, among the anchors of earlier blocks. Only those that fail are then taken in
//! order. So the anchors are those of one thread.

use std::ops::Range;

use rayon::prelude::*;
use smallvec::SmallVec;

use crate::Error;
use crate::anchors::{Anchors, Index};
use crate::options::Rules;
use crate::overlap::{Effort, Finder, Link, TOGETHER, good_part};
use crate::spool::{Pair, reads_of};

/// Votes up to this can be overturned. They are Boyer and Moore's (1991) count for the leading base.
const MOST_VOTES: u8 = 200;

pub(crate) struct Greedy {
    pub(crate) rules: Rules,
    pub(crate) anchors: Anchors,
    pub(crate) index: Index,
    /// The number of the read that each anchor came from.
    pub(crate) origins: Vec<u64>,
    pub(crate) reads: u64,
    pub(crate) set_aside: u64,
    /// For each base of each anchor, the leading base and its lead.
    ballot: Option<[Vec<u8>; 2]>,
}

/// A read's good bases, and its anchor so far.
type Joining<'a> = (&'a [u8], Option<Link>);

/// The good part of each read of a fragment.
type Parts = SmallVec<[Range<usize>; 2]>;

fn longest(links: &[Link], admits: impl Fn(Link) -> bool) -> Option<Link> {
    links.iter().copied().filter(|&link| admits(link)).max_by_key(|link| link.overlap)
}

impl Greedy {
    pub(crate) fn new(rules: Rules, consensus: bool) -> Self {
        let (anchors, index, ballot) =
            (Anchors::default(), Index::new(rules), consensus.then(Default::default));
        Self { rules, anchors, index, origins: Vec::new(), reads: 0, set_aside: 0, ballot }
    }

    /// The good parts of a fragment's reads. If one is set aside, so is its mate.
    fn good_parts(&self, pair: Pair<'_>) -> Option<Parts> {
        reads_of(pair).map(|read| good_part(read, &self.rules)).collect()
    }

    /// Shows each fragment of a block its good parts, and a finder for each with the links that a few windows give.
    pub(crate) fn glance<'a>(
        &self,
        finders: &mut [Finder; TOGETHER],
        fragments: &[Pair<'a>],
        mut visit: impl FnMut(Pair<'a>, Option<&Parts>, &mut [Finder]),
    ) {
        for fragments in fragments.chunks(TOGETHER / 2) {
            let parts: SmallVec<[_; TOGETHER / 2]> =
                fragments.iter().map(|&pair| self.good_parts(pair)).collect();
            let sequences = fragments.iter().zip(&parts).flat_map(|(&pair, parts)| {
                reads_of(pair).zip(parts.iter().flatten()).map(|(read, part)| &read.bases[part.clone()])
            });
            Finder::find_all(finders, sequences, &self.anchors, &self.index, Effort::Windows(4));
            let mut used = 0;
            for (&pair, parts) in fragments.iter().zip(&parts) {
                let count = parts.as_ref().map_or(0, Parts::len);
                visit(pair, parts.as_ref(), &mut finders[used..used + count]);
                used += count;
            }
        }
    }

    fn best(&self, finder: &mut Finder, bases: &[u8], admits: impl Fn(Link) -> bool) -> Option<Link> {
        longest(finder.find(bases, &self.anchors, &self.index, Effort::All), admits)
    }

    pub(crate) fn add_block(&mut self, fragments: &[Pair<'_>]) -> Result<(), Error> {
        if self.anchors.len() + 2 * fragments.len() >= u32::MAX as usize {
            return Err(Error::Invalid(
                "these reads need over four billion anchors; cluster them in parts".into(),
            ));
        }
        let first_look = fragments.par_chunks(128).map_init(Default::default, |finders, fragments| {
            let mut outcomes: Vec<SmallVec<[Joining<'_>; 2]>> = Vec::with_capacity(fragments.len());
            self.glance(finders, fragments, |pair, parts, finders| {
                let reads = reads_of(pair).zip(parts.into_iter().flatten()).zip(finders);
                outcomes.push(
                    reads
                        .map(|((read, part), own)| {
                            (
                                &read.bases[part.clone()],
                                longest(&own.links, |link| self.rules.admits(link, part.len(), 1.0)),
                            )
                        })
                        .collect(),
                );
            });
            outcomes
        });
        let mut finder = Finder::default();
        for (mut reads, (_, second)) in first_look.collect::<Vec<_>>().into_iter().flatten().zip(fragments) {
            let count = 1 + u64::from(second.is_some());
            self.settle(&mut finder, &mut reads);
            self.set_aside += if reads.is_empty() { count } else { 0 };
            self.reads += count;
        }
        Ok(())
    }

    /// Mates are both members or both anchors, so that a mapper gets its anchors in pairs.
    fn settle(&mut self, finder: &mut Finder, reads: &mut [Joining<'_>]) {
        for (bases, link) in reads.iter_mut().filter(|(_, link)| link.is_none()) {
            *link = self.best(finder, bases, |link| self.rules.admits(link, bases.len(), 1.0));
        }
        if let [(bases, link @ None), (_, Some(partner))] | [(_, Some(partner)), (bases, link @ None)] = reads
        {
            // The mate vouches for this anchor, so half the overlap will do.
            let vouched = self.anchors.mate(partner.anchor);
            let admits =
                |link: Link| Some(link.anchor) == vouched && self.rules.admits(link, bases.len(), 0.5);
            *link = self.best(finder, bases, admits);
        }
        let are_members = reads.iter().all(|(_, link)| link.is_some());
        for (side, &(bases, link)) in reads.iter().enumerate() {
            match link {
                Some(link) if are_members => self.vote(finder, bases, link),
                _ => {
                    self.anchors.push(bases, side + 1 < reads.len());
                    self.index.add_last(&self.anchors);
                    self.origins.push(self.reads + side as u64);
                    if let Some([leaders, leads]) = &mut self.ballot {
                        leaders.extend_from_slice(bases);
                        leads.resize(leaders.len(), 1);
                    }
                }
            }
        }
    }

    fn vote(&mut self, finder: &mut Finder, bases: &[u8], link: Link) {
        let Some([leaders, leads]) = &mut self.ballot else { return };
        if link.reverse {
            finder.strands.set(bases);
        }
        let bases = if link.reverse { finder.strands.get(true) } else { bases };
        let start = self.anchors.span(link.anchor).start + link.offset.max(0) as usize;
        let ours = &bases[(-link.offset).max(0) as usize..][..link.overlap.into()];
        for ((leader, lead), &base) in leaders[start..].iter_mut().zip(&mut leads[start..]).zip(ours) {
            *leader = if *lead == 0 { base } else { *leader };
            *lead = if *leader == base { (*lead + 1).min(MOST_VOTES) } else { lead.saturating_sub(1) };
        }
    }

    /// Gives each anchor the bases that lead by two or more.
    pub(crate) fn adopt_consensus(&mut self) {
        let Some([leaders, leads]) = self.ballot.take() else { return };
        for ((base, leader), lead) in self.anchors.bases.iter_mut().zip(leaders).zip(leads) {
            *base = if lead >= 2 { leader } else { *base };
        }
        self.index.refresh(&self.anchors);
    }
}
