use fearless_simd::Level;
use seqcore::{Reference, dna};

use super::TreeOptions;
use super::build::build_tree;
use super::kdtree::KdTree;
use super::profile::Profile;
use super::walk::{Hit, Step, Walk};
use crate::Error;
use crate::index::Genome;

/// A window of the reference that is near a query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Neighbour {
    /// The number of its contig.
    pub contig: usize,
    /// Its first position there, from zero.
    pub start: usize,
    /// The L1 distance between its q-gram counts and those of the query.
    pub distance: usize,
}

/// Finds the windows of a reference whose q-gram counts are nearest to those of a query.
///
/// It holds every `stride`th window of each contig, but for those of which over a quarter is ambiguous.
/// A q-gram with an ambiguous base is not counted, and a count stops at 15.
///
/// ```
/// use qgram_kdtree::{QgramTree, TreeOptions};
/// use seqcore::Reference;
///
/// let contig = b"TTGACCGATTACAGGCTCATTTTGCAACGTCAGTCAAGCTTGGCACTGGCCGTCGTTTTACAACG";
/// let mut options = TreeOptions::default();
/// (options.window, options.stride) = (20, 3);
/// let tree = QgramTree::new(&Reference::from_contigs([("contig", contig)])?, &options)?;
///
/// // One substitution takes three 3-grams away, and brings three others.
/// let nearest = tree.nearest(b"GATTACAGGCGCATTTTGCA", 1, usize::MAX);
/// assert_eq!((nearest[0].start, nearest[0].distance), (6, 6));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct QgramTree {
    genome: Genome,
    tree: KdTree,
    level: Level,
}

impl QgramTree {
    /// Builds the tree on the current thread pool, from `q`, `window`, `stride` and `bucket_levels`.
    pub fn new(reference: &Reference, options: &TreeOptions) -> Result<Self, Error> {
        options.check()?;
        let genome = Genome::new(reference)?;
        Ok(Self { tree: build_tree(&genome, options.window, options), genome, level: Level::new() })
    }

    /// The `k` nearest windows in at most `budget` buckets, by distance and then by position. With a budget
    /// of `usize::MAX` they are the nearest of all.
    ///
    /// Only the given strand is sought, and of a query longer than a window only its first bases.
    pub fn nearest(&self, query: &[u8], k: usize, budget: usize) -> Vec<Neighbour> {
        let code = |&letter: &u8| dna::normalise(letter).map_or(dna::AMBIGUOUS, dna::code);
        let codes: Vec<u8> = query.iter().take(self.tree.window).map(code).collect();
        let mut walk = Walk::default();
        walk.add_probe(&Profile::of(&codes, self.tree.q));
        walk.advance(self.level, &self.tree, Step { buckets: budget, hits: k, farthest: u8::MAX });
        let locate = |hit: &Hit| {
            let start = hit.start as usize;
            let contig = self.genome.contigs_in(start..start + 1).next()?;
            Some(Neighbour {
                contig,
                start: start - self.genome.span(contig).start,
                distance: hit.distance.into(),
            })
        };
        walk.hits.iter().filter_map(locate).collect()
    }
}

#[cfg(test)]
mod tests {
    use harness::slow_qgram::ranked_windows;
    use harness::strategies::{awkward_dna, dna, edited, edits, seeded};
    use proptest::prelude::*;

    use super::*;

    fn tree_of(contigs: &[Vec<u8>], options: &TreeOptions) -> QgramTree {
        let named = contigs.iter().enumerate().map(|(number, bases)| (number.to_string(), bases));
        QgramTree::new(&Reference::from_contigs(named).unwrap(), options).unwrap()
    }

    fn triples(found: &[Neighbour]) -> Vec<(usize, usize, usize)> {
        found.iter().map(|near| (near.distance, near.contig, near.start)).collect()
    }

    proptest! {
        #![proptest_config(seeded(96))]

        #[test]
        fn an_unlimited_search_is_exact_with_every_instruction_set(
            contigs in prop::collection::vec(prop_oneof![awkward_dna(1..500), dna(1..900)], 1..4),
            (q, window, stride, bucket_levels) in (2..=4_usize, 16..=128_usize, 1..5_usize, 0..8_usize),
            edits in edits(0..3, 4),
            k in prop_oneof![0..3_usize, 0..100_usize, Just(usize::MAX)],
        ) {
            let options = TreeOptions { q, window, stride, bucket_levels, ..TreeOptions::default() };
            let mut tree = tree_of(&contigs, &options);
            let query = edited(&contigs[0][contigs[0].len() / 3..], &edits);
            let all = ranked_windows(&contigs, &query[..window.min(query.len())], q, window, stride);
            for level in harness::simd_levels!() {
                tree.level = level;
                prop_assert_eq!(&triples(&tree.nearest(&query, k, usize::MAX)), &all[..k.min(all.len())]);
            }
            let limited = triples(&tree.nearest(&query, usize::MAX, 2));
            prop_assert!(limited.len() <= 2 << bucket_levels && limited.is_empty() == all.is_empty());
            prop_assert!(limited.iter().all(|found| all.contains(found)));
        }
    }

    proptest! {
        #![proptest_config(seeded(4))]

        #[test]
        fn the_first_few_buckets_hold_a_window_with_one_substitution(contig in dna(40_000..40_001)) {
            let options = TreeOptions { bucket_levels: 4, ..TreeOptions::default() };
            let tree = tree_of(std::slice::from_ref(&contig), &options);
            let found = (0..100).map(|number| 100 * options.stride * number / 2).filter(|&start| {
                let mut query = contig[start..start + 100].to_vec();
                query[50] = seqcore::dna::complement(query[50]);
                tree.nearest(&query, 1, 10)[0].start == start
            });
            prop_assert!(found.count() >= 95);
        }
    }
}
