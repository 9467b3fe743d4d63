//! Saves and loads an [`Index`].

use std::io::{self, Cursor, Read, Write};
use std::path::Path;

use seqcore::Reference;

use super::sections::{MAGIC, SectionReader, SectionWriter};
use super::source::Source;
use super::{Genome, Index, SeedTable};
use crate::tree::WindowIndex;
use crate::{Error, MapperOptions};

impl Index {
    /// Writes the index. The bytes are the same for any number of threads.
    pub fn save(&self, out: &mut impl Write) -> io::Result<()> {
        let mut writer = SectionWriter::start(out)?;
        writer.section("genome")?;
        self.genome.write(&mut writer)?;
        if self.has_seeds {
            writer.section("seeds")?;
            self.table.write(&mut writer)?;
        }
        if let Some(tree) = &self.tree {
            writer.section("tree")?;
            tree.write(&mut writer)?;
        }
        writer.finish()
    }

    /// Reads what [`save`](Self::save) wrote, on the current thread pool. The path may be `-` or a pipe.
    ///
    /// A file that is damaged, cut short or of a newer version is refused.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (source, start) = Source::open(path.as_ref(), MAGIC.len())?;
        if start != MAGIC {
            return Err(Error::NotAnIndex { file: source.name });
        }
        Self::read(source)
    }

    /// Loads an index or indexes a FASTA file, as the content shows, and builds what `options.mode` needs.
    ///
    /// The letters of a FASTA file are freed first, so this peaks lower than [`new`](Self::new).
    pub fn open(path: impl AsRef<Path>, options: &MapperOptions) -> Result<Self, Error> {
        let (source, start) = Source::open(path.as_ref(), MAGIC.len())?;
        let mut index = if start == MAGIC {
            Self::read(source)?
        } else if start.first() == MAGIC.first() {
            return Err(Error::NotAnIndex { file: source.name });
        } else {
            let name = source.name.clone();
            let reference = Reference::from_reader(&name, Cursor::new(start).chain(source.into_rest()))?;
            Self::bare(Genome::new(&reference)?)?
        };
        index.complete_for(options)?;
        Ok(index)
    }

    fn read(source: Source) -> Result<Self, Error> {
        let mut reader = SectionReader::start(source)?;
        let first = reader.next_section()?;
        reader.require(first.as_deref() == Some(b"genome"), "it has no genome")?;
        let mut index = Self::bare(Genome::read(&mut reader)?)?;
        while let Some(title) = reader.next_section()? {
            match &title[..] {
                b"seeds" => {
                    index.table = SeedTable::read(&mut reader, &index.genome)?;
                    index.has_seeds = true;
                }
                b"tree" => index.tree = Some(WindowIndex::read(&mut reader, &index.genome)?),
                // A later release's. All but the genome can be built again, so nothing is lost.
                _ => {}
            }
        }
        Ok(index)
    }
}
