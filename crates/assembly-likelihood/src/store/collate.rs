//! Brings the records of each fragment together, whatever the order of the file.
//!
//! Headers that promise an order are often stale, so none is trusted: records are dealt into buckets
//! by a hash of their name, and each bucket is sorted in memory.

use std::sync::Mutex;

use seqcore::{Alignment, AlignmentSource, Mate, Op, Read, Record, Role, hash_bytes};

use super::buckets::{Buckets, records};
use super::codec::{Decoder, Encode};
use super::spool::lock;
use crate::Error;
use crate::long::profile::Profile;

const SECOND: usize = 1;
const PAIRED: usize = 2;
const SECONDARY: usize = 4;
const EXCLUDED: usize = 8;
const SUPPLEMENTARY: usize = 16;

/// One read, with its primary alignment first.
#[derive(Default)]
pub(crate) struct Aligned<'a> {
    name: &'a [u8],
    bases: &'a [u8],
    qualities: &'a [u8],
    pub(crate) alignments: Vec<Alignment>,
    /// The supplementary alignments of a single read.
    pub(crate) other_parts: Vec<Alignment>,
}

impl Aligned<'_> {
    pub(crate) fn read(&self) -> Read<'_> {
        Read::new(self.name, self.bases, self.qualities)
    }
}

/// What the records of one name turn out to be.
pub(crate) enum Collated<'a> {
    /// A library's index, and one read or two.
    Fragment(usize, &'a [Aligned<'a>]),
    /// This many reads are duplicates, failed the sequencer's checks, or have no bases.
    Excluded(usize),
}

/// A record in a bucket. The derived order groups records, and is the same for any input order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Entry<'a> {
    hash: u64,
    library: usize,
    name: &'a [u8],
    flags: usize,
    body: &'a [u8],
}

pub(crate) struct Collator {
    buckets: Buckets,
    /// By library.
    profiles: Mutex<Vec<Profile>>,
}

/// Whether a record's read is left out of the score, and its mate with it.
pub(crate) fn is_excluded(record: &Record<'_>) -> bool {
    record.duplicate || record.failed_qc || record.read.bases.is_empty()
}

/// The hash by which the records of one name meet.
pub(crate) fn name_hash(record: &Record<'_>) -> u64 {
    hash_bytes(0, record.read.name)
}

impl Collator {
    pub(crate) fn new() -> Self {
        Self { buckets: Buckets::new(), profiles: Mutex::default() }
    }

    /// Holds a whole file. `progress` gets each batch's number of records.
    pub(crate) fn of(alignments: AlignmentSource, progress: &(dyn Fn(u64) + Sync)) -> Result<Self, Error> {
        let collator = Self::new();
        alignments.for_each_batch(|records| {
            let (mut scratch, mut count) = (Vec::new(), 0);
            for record in records {
                collator.add(&record, &mut scratch)?;
                count += 1;
            }
            progress(count);
            Ok::<(), Error>(())
        })?;
        Ok(collator)
    }

    /// What kind of single reads each library has. Libraries past the end have none.
    pub(crate) fn profiles(&self) -> Vec<Profile> {
        lock(&self.profiles).clone()
    }

    pub(crate) fn add(&self, record: &Record<'_>, scratch: &mut Vec<u8>) -> Result<(), Error> {
        // Only long reads need their other parts: a short read's primary alignment already shows the clip.
        if record.role == Role::Supplementary && record.mate != Mate::Only {
            return Ok(());
        }
        if (record.role, record.mate) == (Role::Primary, Mate::Only) {
            let profile = Profile::of(record.read, record.alignment.as_ref());
            let profiles = &mut *lock(&self.profiles);
            profiles.resize(profiles.len().max(record.library + 1), Profile::default());
            profiles[record.library].merge(profile);
        }
        let flag = |bit: usize, set: bool| if set { bit } else { 0 };
        let is_primary = record.role == Role::Primary;
        let flags = flag(SECOND, record.mate == Mate::Second)
            | flag(PAIRED, record.mate != Mate::Only)
            | flag(SECONDARY, record.role == Role::Secondary)
            | flag(SUPPLEMENTARY, record.role == Role::Supplementary)
            | flag(EXCLUDED, is_excluded(record));
        self.buckets.add(name_hash(record), scratch, |out| {
            out.put(record.library);
            out.put_bytes(record.read.name);
            out.put(flags);
            out.put_bytes(if is_primary { record.read.bases } else { &[] });
            out.put_bytes(if is_primary { record.read.qualities } else { &[] });
            record.alignment.iter().for_each(|alignment| out.put_alignment(alignment));
        })
    }

    /// Shows every fragment to `visit`. Each bucket gets a state from `begin` and hands it to `end`.
    pub(crate) fn drain<S>(
        &self,
        begin: &(impl Fn() -> S + Sync),
        visit: &(impl Fn(&mut S, Collated<'_>) -> Result<(), Error> + Sync),
        end: &(impl Fn(S) -> Result<(), Error> + Sync),
    ) -> Result<(), Error> {
        self.drain_in_order(begin, visit, end, &mut Ok)
    }

    /// As [`drain`](Self::drain), and `sink` gets what `end` returns, in an order that neither the order of
    /// the records nor the number of threads affects.
    pub(crate) fn drain_in_order<S, T: Send, E: From<Error> + Send>(
        &self,
        begin: &(impl Fn() -> S + Sync),
        visit: &(impl Fn(&mut S, Collated<'_>) -> Result<(), Error> + Sync),
        end: &(impl Fn(S) -> Result<T, E> + Sync),
        sink: &mut impl FnMut(T) -> Result<(), E>,
    ) -> Result<(), E> {
        let work = |bytes: &[u8]| {
            let mut entries: Vec<Entry<'_>> = records(bytes).map(Entry::decode).collect();
            entries.sort_unstable();
            let (mut state, mut reads) = (begin(), <[Aligned<'_>; 2]>::default());
            for group in entries.chunk_by(|a, b| (a.hash, a.library, a.name) == (b.hash, b.library, b.name)) {
                assemble(group, &mut reads, &mut |collated| visit(&mut state, collated))?;
            }
            end(state)
        };
        self.buckets.drain(&work, sink)
    }
}

impl<'a> Entry<'a> {
    fn decode((hash, record): (u64, &'a [u8])) -> Self {
        let mut decoder = Decoder(record);
        let (library, name, flags) = (decoder.get(), decoder.bytes(), decoder.get());
        Self { hash, library, name, flags, body: decoder.0 }
    }

    fn is(&self, mate: usize, role: usize) -> bool {
        self.flags & (SECOND | PAIRED | SECONDARY | SUPPLEMENTARY) == mate | role
    }

    /// Its bases, qualities and alignment. Hard clips become soft when `soften` is set.
    fn parts(&self, soften: bool) -> (&'a [u8], &'a [u8], Option<Alignment>) {
        let mut decoder = Decoder(self.body);
        let (bases, qualities) = (decoder.bytes(), decoder.bytes());
        let mut alignment = (!decoder.is_empty()).then(|| decoder.alignment());
        if let Some(Alignment { cigar, .. }) = alignment.as_mut().filter(|_| soften) {
            *cigar = cigar
                .iter()
                .map(|(op, len)| (if op == Op::HardClip { Op::SoftClip } else { op }, len))
                .collect();
        }
        (bases, qualities, alignment)
    }
}

/// Turns the records of one name into fragments. Merged files may use a name more than once; those
/// reads all count, but secondary records, which could belong to any of them, do not.
fn assemble<'a>(
    group: &[Entry<'a>],
    reads: &mut [Aligned<'a>; 2],
    visit: &mut impl FnMut(Collated<'_>) -> Result<(), Error>,
) -> Result<(), Error> {
    let primaries = |mate: usize| group.iter().filter(move |entry| entry.is(mate, 0));
    let unique =
        [0, 0, PAIRED, PAIRED | SECOND].map(|mate| group.len() > 1 && primaries(mate).nth(1).is_none());
    let mut emit = |members: &[&Entry<'a>]| {
        if members.iter().any(|entry| entry.flags & EXCLUDED != 0) {
            return visit(Collated::Excluded(members.len()));
        }
        for (read, entry) in reads.iter_mut().zip(members) {
            let (bases, qualities, primary) = entry.parts(false);
            (read.name, read.bases, read.qualities) = (entry.name, bases, qualities);
            read.alignments.clear();
            read.other_parts.clear();
            read.alignments.extend(primary);
            let mate = entry.flags & (PAIRED | SECOND);
            if unique[mate] && !read.alignments.is_empty() {
                let others = |role| {
                    let others = group.iter().filter(move |other| other.is(mate, role));
                    others
                        .filter_map(|other| other.parts(true).2)
                        .filter(|other| other.cigar.read_len() == bases.len())
                };
                read.alignments.extend(others(SECONDARY));
                read.other_parts.extend(others(SUPPLEMENTARY));
            }
        }
        visit(Collated::Fragment(members[0].library, &reads[..members.len()]))
    };
    primaries(0).try_for_each(|single| emit(&[single]))?;
    let (mut firsts, mut seconds) = (primaries(PAIRED), primaries(PAIRED | SECOND));
    loop {
        match (firsts.next(), seconds.next()) {
            (Some(first), Some(second)) => emit(&[first, second])?,
            (Some(orphan), None) | (None, Some(orphan)) => emit(&[orphan])?,
            (None, None) => return Ok(()),
        }
    }
}
