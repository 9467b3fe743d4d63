//! The seed table's section of the index file.

use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::lookup::SPARE_ENTRIES;
use super::sections::PART_ITEMS;
use super::table::Entry;
use super::word::FLANK_BITS;
use super::{Genome, STRIDE, SectionReader, SectionWriter, SeedTable, WordShape};
use crate::Error;

impl SeedTable {
    pub(super) fn write(&self, writer: &mut SectionWriter<'_>) -> io::Result<()> {
        writer.scalar(self.shape.core as u64)?;
        writer.scalar(self.tag_bits as u64)?;
        writer.array(&self.directory)?;
        writer.array(&self.entries)
    }

    pub(super) fn read(reader: &mut SectionReader, genome: &Genome) -> Result<Self, Error> {
        const MISFIT: &str = "its seed table does not fit its genome";
        let extent = genome.extent();
        let shape = WordShape::for_words(extent.len() / STRIDE);
        let (core, tag_bits) = (reader.scalar()?, reader.scalar()?);
        reader.require(core == shape.core as u64 && (FLANK_BITS as u64..=16).contains(&tag_bits), MISFIT)?;
        let tag_bits = tag_bits as usize;

        let directory: Vec<u32> = reader.array_where(<[u32]>::is_sorted)?;
        let buckets = 1 << (shape.core_bits() + FLANK_BITS - tag_bits);
        // Each part is in order, which leaves the seams.
        let seams =
            (PART_ITEMS..directory.len()).step_by(PART_ITEMS).all(|at| directory[at - 1] <= directory[at]);
        reader.require(directory.len() == buckets + 1 && seams, MISFIT)?;

        // Spare entries point at zero, so strays are counted instead of refused.
        let strays = AtomicUsize::new(0);
        let is_stray = |entry: &&[u16; 3]| !extent.contains(&Entry(**entry).position());
        let entries = reader.array_where(|part| {
            strays.fetch_add(part.iter().filter(is_stray).count(), Ordering::Relaxed);
            true
        })?;
        let used = directory[buckets] as usize;
        reader.require(entries.len() == used + SPARE_ENTRIES, MISFIT)?;
        reader.require(strays.into_inner() == entries[used..].iter().filter(is_stray).count(), MISFIT)?;
        Ok(Self { shape, tag_bits, directory, entries })
    }
}
