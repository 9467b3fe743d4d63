//! The best chain of HSPs, each of which starts after the one before in both sequences.
//!
//! Predecessors are looked up in a k-d tree of the starts that knows the best chain under each node
//! (Zhang and others, 1994).

use crate::alignment::{Hsp, Segment};

/// Penalties are in hundredths of a score.
const SCALE: i64 = 100;

pub(crate) struct Penalties {
    /// For each diagonal between two HSPs.
    pub(crate) diagonal: i64,
    /// For each base between them along the diagonal.
    pub(crate) between: i64,
    /// The score of a match, which is lost for each base that they share.
    pub(crate) overlap: i64,
}

impl Penalties {
    fn joining(&self, first: Segment, second: Segment) -> i64 {
        let in_target = second.target as i64 - first.in_target().end as i64;
        let in_query = second.query as i64 - first.in_query().end as i64;
        let along = match in_target.min(in_query) {
            apart @ 0.. => apart.saturating_mul(self.between),
            shared => -shared * SCALE * self.overlap.max(0),
        };
        (in_target - in_query).abs().saturating_mul(self.diagonal).saturating_add(along)
    }
}

/// The node of a range of `order` is its middle element.
struct Tree<'a> {
    hsps: &'a [Hsp],
    penalties: &'a Penalties,
    order: Vec<usize>,
    /// The score of the best chain that ends with each HSP.
    chains: Vec<i64>,
    /// The best of those under each node.
    best_under: Vec<i64>,
}

fn coordinate(hsp: &Hsp, by_query: bool) -> usize {
    if by_query { hsp.segment.query } else { hsp.segment.target }
}

fn arrange(hsps: &[Hsp], order: &mut [usize], by_query: bool) {
    if order.len() > 1 {
        let (left, _, right) = order.select_nth_unstable_by_key(order.len() / 2, |&index| {
            (coordinate(&hsps[index], by_query), index)
        });
        [left, right].into_iter().for_each(|half| arrange(hsps, half, !by_query));
    }
}

impl Tree<'_> {
    fn improve(
        &self,
        (start, end): (usize, usize),
        by_query: bool,
        next: &Hsp,
        best: &mut (i64, Option<usize>),
    ) {
        let middle = start + (end - start) / 2;
        if start == end || self.best_under[middle] <= best.0 {
            return;
        }
        let (index, own) = (self.order[middle], &self.hsps[self.order[middle]]);
        if coordinate(own, by_query) < coordinate(next, by_query) {
            self.improve((middle + 1, end), !by_query, next, best);
            if coordinate(own, !by_query) < coordinate(next, !by_query) {
                let score =
                    self.chains[index].saturating_sub(self.penalties.joining(own.segment, next.segment));
                *best = if score > best.0 { (score, Some(index)) } else { *best };
            }
        }
        self.improve((start, middle), !by_query, next, best);
    }

    fn record(&mut self, place: usize, score: i64) {
        let (mut start, mut end) = (0, self.order.len());
        self.chains[self.order[place]] = score;
        while (start..end).contains(&place) {
            let middle = start + (end - start) / 2;
            self.best_under[middle] = self.best_under[middle].max(score);
            (start, end) = if place < middle { (start, middle) } else { (middle + 1, end) };
        }
    }
}

pub(crate) fn best_chain(mut hsps: Vec<Hsp>, penalties: &Penalties) -> Vec<Hsp> {
    hsps.sort_by_key(|hsp| (hsp.segment.target, hsp.segment.len, hsp.segment.query));
    let count = hsps.len();
    let mut order: Vec<usize> = (0..count).collect();
    arrange(&hsps, &mut order, false);
    let mut places = vec![0; count];
    order.iter().enumerate().for_each(|(place, &index)| places[index] = place);
    let mut tree = Tree { hsps: &hsps, penalties, order, chains: vec![0; count], best_under: vec![0; count] };
    let mut predecessors = Vec::with_capacity(count);
    for (hsp, place) in hsps.iter().zip(places) {
        let mut best = (0, None);
        tree.improve((0, count), false, hsp, &mut best);
        tree.record(place, best.0 + SCALE * hsp.score);
        predecessors.push(best.1);
    }
    let last = (0..count).rev().max_by_key(|&index| tree.chains[index]);
    let mut chain: Vec<Hsp> =
        std::iter::successors(last, |&index| predecessors[index]).map(|index| hsps[index]).collect();
    chain.reverse();
    chain
}

#[cfg(test)]
mod tests {
    use harness::strategies::seeded;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn no_subset_is_a_better_chain(
            draws in proptest::collection::vec((0..60usize, 0..60usize, 1..25usize, 1..400i64), 1..10),
            (diagonal, between) in (0..900i64, 0..900i64),
        ) {
            let penalties = Penalties { diagonal, between, overlap: 9 };
            let mut hsps: Vec<Hsp> = draws.iter().map(|&(t, q, len, score)| Hsp { segment: Segment::new(t, q, len), score }).collect();
            hsps.sort_by_key(|hsp| hsp.segment);
            let worth = |chain: &[Hsp]| {
                let joints = chain.windows(2).map(|pair| {
                    let (a, b) = (pair[0].segment, pair[1].segment);
                    (a.target < b.target && a.query < b.query).then(|| penalties.joining(a, b))
                });
                Some(SCALE * chain.iter().map(|hsp| hsp.score).sum::<i64>() - joints.sum::<Option<i64>>()?)
            };
            let subset = |bits: usize| (0..hsps.len()).filter(|at| bits >> at & 1 == 1).map(|at| hsps[at]).collect::<Vec<_>>();
            let best = (0..1 << hsps.len()).filter_map(|bits| worth(&subset(bits))).max();
            prop_assert_eq!(worth(&best_chain(hsps.clone(), &penalties)), best);
        }
    }
}
