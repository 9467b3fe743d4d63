//! The packed reference and its seed table: flat arrays of integers, with no pointers between them.

mod build;
mod file;
mod genome;
mod letters;
mod lookup;
mod sections;
mod source;
mod table;
mod table_store;
mod word;

pub(crate) use genome::Genome;
pub(crate) use lookup::Lookups;
pub(crate) use sections::{SectionReader, SectionWriter};
use seqcore::Reference;
pub(crate) use table::{SeedTable, Slots};
pub(crate) use word::{FLANK, Key, STRIDE, WordShape};

use crate::tree::WindowIndex;
use crate::{Error, MapperOptions, Mode};

/// A reference, prepared for mapping. It gives its names and exact bases through [`seqcore::Contigs`].
#[derive(Debug)]
pub struct Index {
    pub(crate) genome: Genome,
    /// Empty in an index for [`Mode::Tree`].
    pub(crate) table: SeedTable,
    has_seeds: bool,
    pub(crate) tree: Option<WindowIndex>,
}

impl Index {
    /// Builds what `options.mode` needs, on the current thread pool.
    pub fn new(reference: &Reference, options: &MapperOptions) -> Result<Self, Error> {
        let mut index = Self::bare(Genome::new(reference)?)?;
        index.complete_for(options)?;
        Ok(index)
    }

    fn bare(genome: Genome) -> Result<Self, Error> {
        Ok(Self { genome, table: empty_table()?, has_seeds: false, tree: None })
    }

    /// Builds what `options.mode` needs and the index lacks, having freed what that mode does not use.
    pub(crate) fn complete_for(&mut self, options: &MapperOptions) -> Result<(), Error> {
        let wants_tree = options.mode == Mode::Tree;
        if wants_tree {
            options.tree.check()?;
        }
        self.tree.take_if(|tree| !wants_tree || !tree.fits(&options.tree));
        if self.has_seeds == wants_tree {
            self.table = if wants_tree { empty_table()? } else { build::build_table(&self.genome) };
            self.has_seeds = !wants_tree;
        }
        if wants_tree && self.tree.is_none() {
            self.tree = Some(WindowIndex::build(&self.genome, &options.tree)?);
        }
        Ok(())
    }
}

fn empty_table() -> Result<SeedTable, Error> {
    Ok(build::build_table(&Genome::new(&Reference::default())?))
}
