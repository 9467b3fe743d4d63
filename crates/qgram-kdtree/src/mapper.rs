use fearless_simd::{Level, Simd, dispatch};
use seqcore::{Alignment, Fragment, InsertModel, Mapper, Mappings, ReadBatch, Reference};

use crate::index::Index;
use crate::pair::Library;
use crate::query::LONGEST_READ;
use crate::report::{report_pair, report_single};
use crate::search::{Search, Workspace};
use crate::seed::look_up_segments;
use crate::split::Splitter;
use crate::tiers::{search_pair, search_single};
use crate::{Error, MapperOptions};

/// The reads whose seeds are looked up together, so that their cache misses overlap.
const GROUP: usize = 32;

/// A read mapper with its own packed copy of the reference.
///
/// An alignment's score counts matches, mismatches and gaps, but not clips. Reads that are too long,
/// or too short to be placed, get no alignment.
#[derive(Debug)]
pub struct ReadMapper {
    index: Index,
    options: MapperOptions,
    level: Level,
}

impl ReadMapper {
    /// Indexes a reference, on the current thread pool.
    pub fn new(reference: &Reference, options: &MapperOptions) -> Result<Self, Error> {
        Self::with_index(Index::new(reference, options)?, options)
    }

    /// Uses an index that is already built. If it was built for another mode, what it lacks is built now.
    pub fn with_index(mut index: Index, options: &MapperOptions) -> Result<Self, Error> {
        index.complete_for(options)?;
        Ok(Self { index, options: options.clone(), level: Level::new() })
    }

    /// Its index.
    pub fn index(&self) -> &Index {
        &self.index
    }
}

impl Mapper for ReadMapper {
    fn map(&self, batch: &ReadBatch, inserts: Option<&InsertModel>, out: &mut Mappings) {
        out.clear();
        let library = inserts.map(Library::new);
        let mut work = Workspace::new(&self.index, &self.options, self.level);
        let mut searches: [Search; GROUP] = Default::default();
        let (mut found, mut splitter) = ([Vec::new(), Vec::new()], Splitter::default());
        let mut fragments = batch.fragments();
        let mut reads = (0..batch.len()).map(|index| batch.read(index));
        loop {
            let count =
                dispatch!(self.level, simd => seed_group(simd, &mut fragments, &mut searches, &mut work));
            if count == 0 {
                return;
            }
            for fragment in searches[..count].chunk_by_mut(|_, next| next.second_mate) {
                map_fragment(fragment, library.as_ref(), &mut work, &mut found);
                for (alignments, read) in found[..fragment.len()].iter_mut().zip(&mut reads) {
                    if self.options.split_reads {
                        splitter.add_parts(read, alignments, &mut work);
                    }
                    out.push_read(alignments.drain(..));
                }
            }
        }
    }

    fn longest_read(&self) -> usize {
        LONGEST_READ
    }
}

/// Starts a search for each of the next reads, and returns how many those were.
#[inline(always)]
fn seed_group<'a, S: Simd>(
    simd: S,
    fragments: &mut impl Iterator<Item = Fragment<'a>>,
    searches: &mut [Search; GROUP],
    work: &mut Workspace<'_>,
) -> usize {
    let mut count = 0;
    while count + 2 <= GROUP
        && let Some(fragment) = fragments.next()
    {
        for (mate, read) in [Some(fragment.first), fragment.second].into_iter().flatten().enumerate() {
            searches[count].start(simd, read, mate == 1, work);
            count += 1;
        }
    }
    look_up_segments(simd, &mut searches[..count], work);
    count
}

fn map_fragment(
    reads: &mut [Search],
    library: Option<&Library>,
    work: &mut Workspace<'_>,
    out: &mut [Vec<Alignment>; 2],
) {
    if let (Some(library), [first, second]) = (library, &mut *reads) {
        work.reset();
        search_pair(first, second, library, work);
        report_pair(first, second, library, work, out);
        return;
    }
    for (search, out) in reads.iter_mut().zip(out) {
        work.reset();
        search_single(search, work);
        report_single(search, work, out);
    }
}
