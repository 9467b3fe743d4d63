//! Reassembles the stretch of a call from both its flanks, fetching more reads as the walks advance.

use memchr::memmem;
use rayon::prelude::*;
use seqcore::dna;

use super::patch::Patch;
use super::site::Site;
use super::walk::Walker;
use super::{Workshop, bait};
use crate::Error;
use crate::layout::{intersect, widen};

/// The assembly is not trusted this near a call.
const DOUBT: usize = 20;
/// Two walks meet when they share this many bases.
const MEETING: usize = 32;
pub(super) const LONGEST_WALK: usize = 20_000;
/// The most passes over all the reads. Others see only the reads that fit badly, and cost little.
const MOST_FULL_SCANS: usize = 12;

/// What is known of the genome from each flank inward.
#[derive(Default)]
struct Progress {
    walks: [Vec<u8>; 2],
    /// How much of each walk has been bait for the loose reads, and for all.
    baited: [[usize; 2]; 2],
    is_done: bool,
    patch: Option<Patch>,
}

impl Progress {
    fn advance(&mut self, workshop: &Workshop<'_>, site: &Site<'_>) {
        let (bases, read_len) = (workshop.assembly.all_bases(), workshop.shape.len);
        let inner = intersect(&widen(&site.span, DOUBT), &site.contig);
        let outer = intersect(&widen(&inner, read_len.max(MEETING)), &site.contig);
        let (left, right) = (&bases[outer.start..inner.start], &bases[inner.end..outer.end]);
        if left.len().min(right.len()) < MEETING {
            self.is_done = true;
            return;
        }
        let reads = site.fragments.iter().flat_map(|fragment| &fragment.reads);
        let walker = Walker::new(reads.map(|read| &read.bases[..]), read_len);
        let (back_left, back_right) = (dna::reverse_complement(left), dna::reverse_complement(right));
        self.walks = [
            walker.walk(left, &right[..MEETING], LONGEST_WALK),
            walker.walk(&back_right, &back_left[..MEETING], LONGEST_WALK),
        ];
        if let Some(joined) = join(&self.walks[0], &dna::reverse_complement(&self.walks[1])) {
            (self.is_done, self.patch) = (true, Patch::between(bases, outer, &joined));
        }
    }

    /// The parts of the walks that have not yet been bait in this kind of scan.
    fn fresh(&self, is_full: bool, read_len: usize) -> Vec<&[u8]> {
        let walks = self.walks.iter().zip(self.baited[usize::from(is_full)]);
        let walks =
            walks.filter(|&(walk, baited)| !self.is_done && walk.len() > baited && walk.len() < LONGEST_WALK);
        walks.map(|(walk, _)| &walk[walk.len().saturating_sub(2 * read_len)..]).collect()
    }
}

/// Two sequences as one, if the end of either lies in the other.
fn join(left: &[u8], right: &[u8]) -> Option<Vec<u8>> {
    let ends_in_right =
        memmem::rfind(right, &left[left.len() - MEETING..]).map(|at| (left.len() - MEETING, at));
    let (cut, resume) = ends_in_right.or_else(|| memmem::find(left, &right[..MEETING]).map(|at| (at, 0)))?;
    Some([&left[..cut], &right[resume..]].concat())
}

/// What each site should hold, if walks from its two sides meet. The sites gain the reads that were fetched.
pub(super) fn reassemble(
    workshop: &Workshop<'_>,
    sites: &mut [Site<'_>],
) -> Result<Vec<Option<Patch>>, Error> {
    let mut progress: Vec<Progress> = sites.iter().map(|_| Progress::default()).collect();
    progress.par_iter_mut().zip(&*sites).for_each(|(progress, site)| progress.advance(workshop, site));
    let mut full_scans = 0;
    loop {
        let baits =
            |is_full| progress.iter().map(|one| one.fresh(is_full, workshop.shape.len)).collect::<Vec<_>>();
        let is_full = baits(false).iter().all(Vec::is_empty);
        let baits = baits(is_full);
        full_scans += usize::from(is_full);
        if baits.iter().all(Vec::is_empty) || full_scans > MOST_FULL_SCANS {
            return Ok(progress.into_iter().map(|one| one.patch).collect());
        }
        let caught = bait::catch(workshop.bank, &baits, !is_full, |site, key| sites[site].samples(key))?;
        (&mut progress, &mut *sites, caught).into_par_iter().for_each(|(progress, site, caught)| {
            for (baited, walk) in progress.baited[usize::from(is_full)].iter_mut().zip(&progress.walks) {
                *baited = walk.len().max(*baited);
            }
            let known = site.fragments.len();
            site.fragments.extend(caught);
            if site.fragments.len() > known {
                progress.advance(workshop, site);
            }
        });
    }
}
