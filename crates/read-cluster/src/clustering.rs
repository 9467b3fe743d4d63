//! Both passes of clustering. The second gives each read its best anchor, and a few sub-optimal ones.

use std::cmp::Reverse;
use std::io::Write;
use std::ops::Range;

use rayon::prelude::*;
use seqcore::{Read, ReadSource};

use crate::file::{self, Assignment, Links, Role};
use crate::greedy::Greedy;
use crate::kmers::mismatches;
use crate::overlap::{Effort, Finder, LOOSE_SIMILARITY, Link};
use crate::spool::{BLOCK, Pair, Spool, digest, reads_of};
use crate::{Error, Options};

/// The most assignments of a read, and the most links between anchors. The thesis's are 16 and 256.
const MOST_LINKS: [usize; 2] = [4, 8];

/// What became of the reads.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// All of them, with each mate counted.
    pub reads: u64,
    /// Those that became anchors.
    pub anchors: u64,
    /// Those too short, too long or too poor to cluster, and their mates.
    pub set_aside: u64,
    /// The least overlap that was asked of a member.
    pub overlap: f64,
    /// The least similarity.
    pub similarity: f64,
}

impl Summary {
    /// Whether a mapper is spared half the reads.
    pub fn pays(&self) -> bool {
        self.anchors.saturating_add(self.set_aside) <= self.reads / 2
    }
}

/// Clusters reads and writes a [`ClusterFile`](crate::ClusterFile). `progress` is told of the reads in each of two passes.
///
/// Anchors are held in memory, and the reads in a temporary file. The work runs on the current `rayon` pool, and the
/// bytes do not depend on the number of threads.
pub fn cluster(
    reads: ReadSource,
    options: &Options,
    out: &mut (impl Write + Send),
    progress: impl Fn(u64) + Sync,
) -> Result<Summary, Error> {
    let mut clustering = Clustering::first_pass(reads, options, &progress)?;
    clustering.write(out, true, &progress)?;
    Ok(clustering.summary())
}

pub(crate) struct Clustering {
    greedy: Greedy,
    pub(crate) spool: Spool,
    digest: u64,
    /// The number of each block's first read.
    starts: Vec<u64>,
}

impl Clustering {
    pub(crate) fn first_pass(
        reads: ReadSource,
        options: &Options,
        progress: &(impl Fn(u64) + Sync),
    ) -> Result<Self, Error> {
        options.check()?;
        let start = |sample: Vec<Read<'_>>| Greedy::new(options.rules_for(&sample), options.consensus);
        let (mut greedy, mut sum, mut starts) = (None, 0, Vec::new());
        let spool = Spool::of_reads(reads, |fragments| {
            let greedy =
                greedy.get_or_insert_with(|| start(fragments.iter().copied().flat_map(reads_of).collect()));
            let before = greedy.reads;
            starts.push(before);
            greedy.add_block(fragments)?;
            sum = digest(sum, fragments);
            progress(greedy.reads - before);
            Ok(())
        })?;
        Ok(Self { greedy: greedy.unwrap_or_else(|| start(Vec::new())), spool, digest: sum, starts })
    }

    /// Frees the anchors.
    pub(crate) fn into_spool(self) -> Spool {
        self.spool
    }

    pub(crate) fn summary(&self) -> Summary {
        let Greedy { reads, set_aside, rules, .. } = self.greedy;
        Summary {
            reads,
            anchors: self.greedy.anchors.len() as u64,
            set_aside,
            overlap: rules.overlap,
            similarity: rules.similarity,
        }
    }

    /// Names and qualities serve only for export.
    pub(crate) fn write(
        &mut self,
        out: &mut (impl Write + Send),
        for_export: bool,
        progress: &(impl Fn(u64) + Sync),
    ) -> Result<(), Error> {
        self.greedy.adopt_consensus();
        file::write_heading(out, &self.summary(), self.digest, self.spool.blocks)?;
        let greedy = &self.greedy;
        for first in (0..greedy.anchors.len()).step_by(BLOCK) {
            let block = first as u32..greedy.anchors.len().min(first + BLOCK) as u32;
            let links: Vec<Links> = block
                .clone()
                .into_par_iter()
                .map_init(Finder::default, |finder, anchor| neighbours(greedy, finder, anchor))
                .collect();
            file::write_packed(out, &file::pack_anchors(&greedy.anchors, block.zip(links))?)?;
        }
        let mut starts = self.starts.iter().copied();
        self.spool.each_block(
            || Ok(starts.next().unwrap_or_default()),
            |fragments, first_read| {
                let assignments = assign_block(greedy, fragments, first_read, for_export);
                progress(assignments.len() as u64);
                file::pack_assignments(&assignments)
            },
            |packed| file::write_packed(out, &packed),
        )
    }
}

fn ranked(links: &mut [Link], is_member: impl Fn(Link) -> bool, most: usize) -> Links {
    let worth = |link: &Link| i32::from(link.overlap) - 8 * i32::from(link.mismatches);
    links.sort_unstable_by_key(|link| {
        (Reverse((is_member(*link), worth(link))), link.anchor, link.offset, link.reverse)
    });
    links.iter().copied().filter(|link| link.is_similar(LOOSE_SIMILARITY)).take(most).collect()
}

fn neighbours(greedy: &Greedy, finder: &mut Finder, anchor: u32) -> Links {
    let links = finder.find(greedy.anchors.get(anchor), &greedy.anchors, &greedy.index, Effort::Windows(4));
    links.retain(|link| link.anchor != anchor);
    ranked(links, |_| true, MOST_LINKS[1])
}

/// The links of a read with a good part, best first. `own` is the anchor that it became.
fn assign(greedy: &Greedy, finder: &mut Finder, bases: &[u8], part: Range<usize>, own: Option<u32>) -> Links {
    let (good, is_member) = (&bases[part.clone()], |link: Link| greedy.rules.admits(link, part.len(), 1.0));
    if !finder.links.iter().any(|&link| is_member(link)) {
        finder.find(good, &greedy.anchors, &greedy.index, Effort::All);
    }
    let mut links = ranked(&mut finder.links, is_member, MOST_LINKS[0]);
    if let Some(anchor) = own {
        let (overlap, mismatches) = (good.len() as u16, mismatches(good, greedy.anchors.get(anchor)) as u16);
        links.retain(|link| link.anchor != anchor);
        links.insert(0, Link { anchor, offset: 0, reverse: false, overlap, mismatches });
    }
    for link in &mut links {
        link.offset -= (if link.reverse { bases.len() - part.end } else { part.start }) as i32;
    }
    links
}

fn assign_block<'a>(
    greedy: &Greedy,
    fragments: &[Pair<'a>],
    mut number: u64,
    for_export: bool,
) -> Vec<Assignment<'a>> {
    let mut assignments = Vec::with_capacity(2 * fragments.len());
    let mut next_anchor = greedy.origins.partition_point(|&origin| origin < number);
    greedy.glance(&mut Default::default(), fragments, |pair, parts, finders| {
        for (side, read) in reads_of(pair).enumerate() {
            let (name, mate) =
                (if for_export { read.name } else { &[] }, u8::from(pair.1.is_some()) + side as u8);
            let own = Some(next_anchor as u32).filter(|_| greedy.origins.get(next_anchor) == Some(&number));
            let (role, links) = parts.map_or((Role::SetAside, Links::new()), |parts| {
                let qualities =
                    read.qualities.get(parts[side].clone()).filter(|_| for_export).unwrap_or_default();
                (
                    own.map_or(Role::Member, |_| Role::Anchor(qualities)),
                    assign(greedy, &mut finders[side], read.bases, parts[side].clone(), own),
                )
            });
            assignments.push(Assignment { name, mate, role, links });
            (number, next_anchor) = (number + 1, next_anchor + usize::from(own.is_some()));
        }
    });
    assignments
}
