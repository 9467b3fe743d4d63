use fearless_simd::{Level, Simd, dispatch};
use seqcore::{Fragment, InsertModel, Mapper, Mappings, ReadBatch, Reference};

use crate::index::Index;
use crate::pair::Library;
use crate::query::LONGEST_READ;
use crate::report::{report_pair, report_single};
use crate::search::{Search, Workspace};
use crate::seed::{cut_segments, take_hits};
use crate::tiers::{search_pair, search_single};
use crate::{Error, MapperOptions, Mode};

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
        let mut fragments = batch.fragments();
        loop {
            let count =
                dispatch!(self.level, simd => seed_group(simd, &mut fragments, &mut searches, &mut work));
            if count == 0 {
                return;
            }
            for fragment in searches[..count].chunk_by_mut(|_, next| next.second_mate) {
                map_fragment(fragment, library.as_ref(), &mut work, out);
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
    work.lookups.clear();
    let mut count = 0;
    while count + 2 <= GROUP
        && let Some(fragment) = fragments.next()
    {
        for (mate, read) in [Some(fragment.first), fragment.second].into_iter().flatten().enumerate() {
            searches[count].start(simd, read, mate == 1, work);
            if work.options.mode != Mode::Tree {
                cut_segments(&mut searches[count], &work.index.table, &mut work.lookups);
            }
            count += 1;
        }
    }
    let mut answers = work.lookups.answer(simd, &work.index.table);
    for search in &mut searches[..count] {
        take_hits(search, work.index, &mut answers);
    }
    count
}

fn map_fragment(
    reads: &mut [Search],
    library: Option<&Library>,
    work: &mut Workspace<'_>,
    out: &mut Mappings,
) {
    if let (Some(library), [first, second]) = (library, &mut *reads) {
        work.seen.clear();
        search_pair(first, second, library, work);
        report_pair(first, second, library, work, out);
        return;
    }
    for search in reads {
        work.seen.clear();
        search_single(search, work);
        report_single(search, work, out);
    }
}
