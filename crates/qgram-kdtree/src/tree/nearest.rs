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
/// options.window = 20;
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
    pub(super) level: Level,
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
