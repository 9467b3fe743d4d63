//! The container of the index file: named sections of checksummed fields. See `docs/formats.md`.

use std::io::{self, Write};

use bytemuck::Pod;
use libdeflater::crc32;
use rayon::prelude::*;

use super::source::Source;
use crate::Error;

pub(super) const MAGIC: &[u8; 12] = b"\x89qgmap-index";
const VERSION: u32 = 1;
/// The items under one checksum: few enough to be checked while they are still in the cache.
pub(super) const PART_ITEMS: usize = 1 << 16;
const TITLE: u32 = 1;
const DATA: u32 = 2;
const END: &str = "end";

const _: () = assert!(cfg!(target_endian = "little"), "arrays are stored as they lie in memory");

/// Writes sections, each a title and then any number of scalars and arrays.
pub(crate) struct SectionWriter<'a> {
    out: &'a mut dyn Write,
}

impl<'a> SectionWriter<'a> {
    pub(super) fn start(out: &'a mut dyn Write) -> io::Result<Self> {
        out.write_all(MAGIC)?;
        out.write_all(&VERSION.to_le_bytes())?;
        Ok(Self { out })
    }

    pub(super) fn section(&mut self, title: &str) -> io::Result<()> {
        self.field(TITLE, title.as_bytes())
    }

    pub(crate) fn scalar(&mut self, value: u64) -> io::Result<()> {
        self.array(&[value])
    }

    pub(crate) fn array<T: Pod + Sync>(&mut self, items: &[T]) -> io::Result<()> {
        self.field(DATA, items)
    }

    pub(super) fn finish(mut self) -> io::Result<()> {
        self.section(END)
    }

    fn field<T: Pod + Sync>(&mut self, kind: u32, items: &[T]) -> io::Result<()> {
        let count = items.len() as u64;
        let head = [kind, size_of::<T>() as u32, count as u32, (count >> 32) as u32];
        let sums: Vec<u32> = items.par_chunks(PART_ITEMS).map(checksum).collect();
        self.out.write_all(bytemuck::cast_slice(&head))?;
        self.out.write_all(&checksum(&head).to_le_bytes())?;
        self.out.write_all(bytemuck::cast_slice(&sums))?;
        self.out.write_all(bytemuck::cast_slice(items))
    }
}

/// Reads fields back in the order in which they were written.
pub(crate) struct SectionReader {
    source: Source,
}

struct Head {
    kind: u32,
    item_size: usize,
    count: usize,
}

impl SectionReader {
    /// Starts on a source whose magic bytes have been read.
    pub(super) fn start(mut source: Source) -> Result<Self, Error> {
        match source.words()? {
            [VERSION] => Ok(Self { source }),
            [0] => Err(source.damaged("its version is zero")),
            [version] => Err(Error::NewerIndex { file: source.name, version, known: VERSION }),
        }
    }

    /// The title of the next section, or `None` at the end. Fields that were left unread are skipped.
    pub(super) fn next_section(&mut self) -> Result<Option<Vec<u8>>, Error> {
        loop {
            let head = self.head()?;
            if head.kind == TITLE {
                let title: Vec<u8> = self.items(&head, |_| true)?;
                if title != END.as_bytes() {
                    return Ok(Some(title));
                }
                return self.source.expect_end().map(|()| None);
            }
            self.skip(&head)?;
        }
    }

    pub(crate) fn scalar(&mut self) -> Result<u64, Error> {
        match self.array()?[..] {
            [value] => Ok(value),
            _ => Err(self.damaged("a list stands where a number belongs")),
        }
    }

    pub(crate) fn array<T: Pod + Send + Sync>(&mut self) -> Result<Vec<T>, Error> {
        self.array_where(|_| true)
    }

    /// An array that is refused unless `valid` holds for each of its parts.
    pub(crate) fn array_where<T: Pod + Send + Sync>(
        &mut self,
        valid: impl Fn(&[T]) -> bool + Sync,
    ) -> Result<Vec<T>, Error> {
        let head = self.head()?;
        self.require(head.kind == DATA, "a section ends early")?;
        self.items(&head, valid)
    }

    /// A checksum shows only that the bytes are those written, so readers also check what they rely on.
    pub(crate) fn require(&self, holds: bool, otherwise: &'static str) -> Result<(), Error> {
        if holds { Ok(()) } else { Err(self.damaged(otherwise)) }
    }

    pub(crate) fn damaged(&self, cause: &'static str) -> Error {
        self.source.damaged(cause)
    }

    fn head(&mut self) -> Result<Head, Error> {
        let [kind, item_size, low, high, sum] = self.source.words()?;
        self.require(checksum(&[kind, item_size, low, high]) == sum, "a header fails its checksum")?;
        let count = usize::try_from(u64::from(high) << 32 | u64::from(low)).unwrap_or(usize::MAX);
        Ok(Head { kind, item_size: item_size as usize, count })
    }

    fn sums(&mut self, head: &Head) -> Result<Vec<u32>, Error> {
        self.source.array(head.count.div_ceil(PART_ITEMS), PART_ITEMS, |_, _| Ok(()))
    }

    fn items<T: Pod + Send + Sync>(
        &mut self,
        head: &Head,
        valid: impl Fn(&[T]) -> bool + Sync,
    ) -> Result<Vec<T>, Error> {
        self.require(head.item_size == size_of::<T>(), "a field is of the wrong type")?;
        let sums = self.sums(head)?;
        self.source.array(head.count, PART_ITEMS, |number, part| {
            if checksum(part) != sums[number] {
                return Err("its content fails a checksum");
            }
            if valid(part) { Ok(()) } else { Err("a value is out of range") }
        })
    }

    fn skip(&mut self, head: &Head) -> Result<(), Error> {
        self.require(head.item_size > 0, "a field is of the wrong type")?;
        for (number, sum) in self.sums(head)?.into_iter().enumerate() {
            let len = (head.count - number * PART_ITEMS).min(PART_ITEMS).saturating_mul(head.item_size);
            let part: Vec<u8> = self.source.array(len, PART_ITEMS, |_, _| Ok(()))?;
            self.require(checksum(&part) == sum, "its content fails a checksum")?;
        }
        Ok(())
    }
}

fn checksum<T: Pod>(items: &[T]) -> u32 {
    crc32(bytemuck::cast_slice(items))
}
