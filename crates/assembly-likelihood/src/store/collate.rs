//! Brings the records of each fragment together, whatever the order of the file.
//!
//! Headers that promise an order are often stale, so none is trusted: records are dealt into buckets
//! by a hash of their name, and each bucket is sorted in memory.

use rayon::prelude::*;
use seqcore::{Alignment, Cigar, Mate, Op, Read, Record, Role, hash_bytes};

use super::codec::{Decoder, Encode};
use super::spool::Spool;
use crate::Error;

const BUCKETS: usize = 256;
/// A larger bucket is dealt again, by the next byte of the hash.
const LARGEST_BUCKET: usize = 4 << 20;
const OPS: [Op; 6] = [Op::Match, Op::Insertion, Op::Deletion, Op::Skip, Op::SoftClip, Op::HardClip];

const SECOND: usize = 1;
const PAIRED: usize = 2;
const SECONDARY: usize = 4;
const EXCLUDED: usize = 8;
const MAPPED: usize = 16;
const REVERSE: usize = 32;

/// One read, with its primary alignment first.
#[derive(Default)]
pub(crate) struct Aligned<'a> {
    name: &'a [u8],
    bases: &'a [u8],
    qualities: &'a [u8],
    pub(crate) alignments: Vec<Alignment>,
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
    spool: Spool,
    /// Which byte of the hash picks the bucket.
    level: usize,
}

impl Collator {
    pub(crate) fn new() -> Self {
        Self { spool: Spool::new(BUCKETS), level: 0 }
    }

    pub(crate) fn add(&self, record: &Record<'_>, scratch: &mut Vec<u8>) -> Result<(), Error> {
        // ALE gives a read one place, and its primary alignment already shows the clip.
        if record.role == Role::Supplementary {
            return Ok(());
        }
        let flag = |bit: usize, set: bool| if set { bit } else { 0 };
        let secondary = record.role == Role::Secondary;
        let flags = flag(SECOND, record.mate == Mate::Second)
            | flag(PAIRED, record.mate != Mate::Only)
            | flag(SECONDARY, secondary)
            | flag(EXCLUDED, record.duplicate || record.failed_qc || record.read.bases.is_empty())
            | flag(MAPPED, record.alignment.is_some())
            | flag(REVERSE, record.alignment.as_ref().is_some_and(|a| a.reverse));
        let hash = hash_bytes(0, record.read.name);
        scratch.clear();
        scratch.put_word(0);
        scratch.put_word(hash);
        scratch.put(record.library);
        scratch.put_bytes(record.read.name);
        scratch.put(flags);
        scratch.put_bytes(if secondary { &[] } else { record.read.bases });
        scratch.put_bytes(if secondary { &[] } else { record.read.qualities });
        if let Some(alignment) = &record.alignment {
            scratch.put(alignment.contig);
            scratch.put(alignment.start);
            scratch.push(alignment.mapq);
            alignment.cigar.iter().for_each(|(op, len)| scratch.put(len << 3 | op as usize));
        }
        let len = scratch.len() as u64;
        scratch[..8].copy_from_slice(&len.to_le_bytes());
        self.deal(hash, scratch)
    }

    fn deal(&self, hash: u64, record: &[u8]) -> Result<(), Error> {
        self.spool.append(usize::from(hash.to_le_bytes()[self.level]), record)
    }

    /// Shows every fragment to `visit`. Each bucket gets a state from `begin` and hands it to `end`.
    pub(crate) fn drain<S>(
        &self,
        begin: &(impl Fn() -> S + Sync),
        visit: &(impl Fn(&mut S, Collated<'_>) -> Result<(), Error> + Sync),
        end: &(impl Fn(S) -> Result<(), Error> + Sync),
    ) -> Result<(), Error> {
        let (small, large): (Vec<usize>, Vec<usize>) = (0..BUCKETS)
            .partition(|&bucket| self.spool.byte_count(bucket) <= LARGEST_BUCKET || self.level == 7);
        small.into_par_iter().try_for_each_init(Vec::new, |bytes, bucket| {
            bytes.clear();
            (0..self.spool.chunk_count(bucket))
                .try_for_each(|chunk| self.spool.read_chunk(bucket, chunk, bytes))?;
            let mut entries: Vec<Entry<'_>> = records(bytes).map(Entry::decode).collect();
            entries.sort_unstable();
            let (mut state, mut reads) = (begin(), <[Aligned<'_>; 2]>::default());
            for group in entries.chunk_by(|a, b| (a.hash, a.library, a.name) == (b.hash, b.library, b.name)) {
                assemble(group, &mut reads, &mut |collated| visit(&mut state, collated))?;
            }
            end(state)
        })?;
        large.into_iter().try_for_each(|bucket| self.deal_again(bucket)?.drain(begin, visit, end))
    }

    fn deal_again(&self, bucket: usize) -> Result<Self, Error> {
        let finer = Self { spool: Spool::new(BUCKETS), level: self.level + 1 };
        (0..self.spool.chunk_count(bucket)).into_par_iter().try_for_each_init(Vec::new, |bytes, chunk| {
            bytes.clear();
            self.spool.read_chunk(bucket, chunk, bytes)?;
            records(bytes).try_for_each(|record| finer.deal(Entry::decode(record).hash, record))
        })?;
        Ok(finer)
    }
}

fn records(mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let len = Decoder(bytes).word() as usize;
        bytes.split_off(..len).filter(|record| !record.is_empty())
    })
}

impl<'a> Entry<'a> {
    fn decode(record: &'a [u8]) -> Self {
        let mut decoder = Decoder(record);
        decoder.word();
        let (hash, library, name, flags) = (decoder.word(), decoder.get(), decoder.bytes(), decoder.get());
        Self { hash, library, name, flags, body: decoder.0 }
    }

    fn is(&self, mate: usize, role: usize) -> bool {
        self.flags & (SECOND | PAIRED | SECONDARY) == mate | role
    }

    /// Its bases, qualities and alignment. Hard clips become soft when `soften` is set.
    fn parts(&self, soften: bool) -> (&'a [u8], &'a [u8], Option<Alignment>) {
        let mut decoder = Decoder(self.body);
        let (bases, qualities) = (decoder.bytes(), decoder.bytes());
        let alignment = (self.flags & MAPPED != 0).then(|| {
            let (contig, start, mapq) = (decoder.get(), decoder.get(), decoder.byte());
            let mut cigar = Cigar::default();
            while !decoder.is_empty() {
                let run = decoder.get();
                let op = OPS[(run & 7).min(5)];
                cigar.push(if soften && op == Op::HardClip { Op::SoftClip } else { op }, run >> 3);
            }
            let mut alignment = Alignment::new(contig, start, self.flags & REVERSE != 0, cigar);
            alignment.mapq = mapq;
            alignment
        });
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
            read.alignments.extend(primary);
            let mate = entry.flags & (PAIRED | SECOND);
            if unique[mate] && !read.alignments.is_empty() {
                let others = group.iter().filter(|other| other.is(mate, SECONDARY));
                let others = others.filter_map(|other| other.parts(true).2);
                read.alignments.extend(others.filter(|other| other.cigar.read_len() == bases.len()));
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
