//! Alignments in temporary files.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use seqcore::{Alignment, Cigar, Mappings, Op, ReadBatch, Role};
use smallvec::SmallVec;

use crate::codec::{Cursor, put, put_signed};

pub(super) type Alignments = SmallVec<[Alignment; 1]>;

const OPS: [Op; 5] = [Op::Match, Op::Insertion, Op::Deletion, Op::Skip, Op::SoftClip];
const ROLES: [Role; 3] = [Role::Primary, Role::Secondary, Role::Supplementary];
/// The reads whose alignments are in memory at once.
const BUCKET: u64 = 1 << 13;

/// A hard clip becomes a soft one, as the whole read is at hand.
pub(super) fn put_alignments(out: &mut Vec<u8>, alignments: &[Alignment]) {
    put(out, alignments.len() as u64);
    for own in alignments {
        let flags = own.role as usize * 4 + usize::from(own.reverse) * 2 + usize::from(own.proper_pair);
        [own.contig, own.start, flags, own.mapq.into(), own.cigar.iter().len()]
            .into_iter()
            .for_each(|number| put(out, number as u64));
        put_signed(out, own.score);
        own.cigar
            .iter()
            .for_each(|(op, len)| put(out, (len as u64) << 3 | (op as u64).min(Op::SoftClip as u64)));
    }
}

pub(super) fn take_alignments(cursor: &mut Cursor<'_>) -> io::Result<Alignments> {
    let take = |cursor: &mut Cursor<'_>| {
        let (contig, start, flags): (_, _, usize) = (cursor.number()?, cursor.number()?, cursor.number()?);
        let (mut own, mapq, runs) = (
            Alignment::new(contig, start, flags & 2 != 0, Cigar::default()),
            cursor.number()?,
            cursor.number()?,
        );
        (own.mapq, own.role, own.proper_pair, own.score) =
            (mapq, *ROLES.get(flags / 4)?, flags & 1 != 0, cursor.signed()?);
        for _ in 0_usize..runs {
            let run: usize = cursor.number()?;
            own.cigar.push(*OPS.get(run & 7)?, run >> 3);
        }
        Some(own)
    };
    let alignments = cursor.number().and_then(|count: usize| (0..count).map(|_| take(cursor)).collect());
    alignments.ok_or(io::ErrorKind::InvalidData.into())
}

/// Drops any alignment of the N that stood in for an empty read.
pub(super) fn fitted(batch: &ReadBatch, mappings: Mappings) -> Mappings {
    let is_empty = |read: usize| batch.read(read).bases.is_empty();
    if (0..batch.len()).all(|read| !is_empty(read) || mappings.of_read(read).is_empty()) {
        return mappings;
    }
    let mut kept = Mappings::default();
    (0..batch.len())
        .for_each(|read| kept.push_read(mappings.of_read(read).iter().filter(|_| !is_empty(read)).cloned()));
    kept
}

/// A record of a numbered read. One without an alignment is the primary record of an unmapped read.
pub(super) type Numbered = (u64, Option<Alignment>);

/// Takes records in any order, and gives them back by read.
pub(super) struct Filed {
    file: File,
    len: u64,
    /// For each bucket of reads, where its records lie.
    extents: Vec<Vec<(u64, usize)>>,
    pub(super) primaries: u64,
    next: u64,
    bucket: std::vec::IntoIter<(u32, Alignments)>,
}

impl Filed {
    pub(super) fn new(reads: u64) -> io::Result<Self> {
        let extents = vec![Vec::new(); reads.div_ceil(BUCKET) as usize];
        Ok(Self {
            file: tempfile::tempfile()?,
            len: 0,
            extents,
            primaries: 0,
            next: 0,
            bucket: Vec::new().into_iter(),
        })
    }

    pub(super) fn add(&mut self, records: &[Numbered]) -> io::Result<()> {
        for records in records.chunk_by(|a, b| a.0 / BUCKET == b.0 / BUCKET) {
            let mut bytes = Vec::new();
            for (read, alignment) in records {
                self.primaries += u64::from(alignment.as_ref().is_none_or(|own| own.role == Role::Primary));
                put(&mut bytes, read % BUCKET);
                put_alignments(&mut bytes, alignment.as_slice());
            }
            self.file.write_all(&bytes)?;
            self.extents[(records[0].0 / BUCKET) as usize].push((self.len, bytes.len()));
            self.len += bytes.len() as u64;
        }
        Ok(())
    }

    /// The next read's number of primary records, and its alignments with the primary first.
    pub(super) fn next_read(&mut self) -> io::Result<(u32, Alignments)> {
        if self.next.is_multiple_of(BUCKET) {
            let (mut reads, mut bytes) = (vec![(0, Alignments::new()); BUCKET as usize], Vec::new());
            for &(start, len) in self.extents.get((self.next / BUCKET) as usize).into_iter().flatten() {
                bytes.resize(len, 0);
                self.file.seek(SeekFrom::Start(start))?;
                self.file.read_exact(&mut bytes)?;
                let mut cursor = Cursor(&bytes);
                while let Some((primaries, all)) = cursor.number().and_then(|read: usize| reads.get_mut(read))
                {
                    let own = take_alignments(&mut cursor)?;
                    *primaries += u32::from(own.iter().all(|own| own.role == Role::Primary));
                    all.extend(own);
                }
            }
            self.bucket = reads.into_iter();
        }
        self.next += 1;
        let (primaries, mut all) = self.bucket.next().unwrap_or_default();
        // Records come in an order that depends on the threads.
        all.sort_by(|a, b| {
            let key = |own: &Alignment| {
                (own.role, std::cmp::Reverse(own.score), own.contig, own.start, own.reverse)
            };
            key(a).cmp(&key(b)).then_with(|| a.cigar.cmp(&b.cigar))
        });
        if all.first().is_some_and(|first| first.role != Role::Primary) {
            all.clear();
        }
        Ok((primaries, all))
    }
}
