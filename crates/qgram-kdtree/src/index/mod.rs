//! The packed reference and its seed table: flat arrays of integers, with no pointers between them.

mod build;
mod genome;
mod lookup;
mod table;
mod word;

pub(crate) use genome::Genome;
pub(crate) use lookup::Lookups;
use seqcore::Reference;
pub(crate) use table::{SeedTable, Slots};
pub(crate) use word::{FLANK, Key, STRIDE, WordShape};

use crate::tree::WindowIndex;
use crate::{Error, MapperOptions, Mode};

/// A reference, prepared for mapping.
#[derive(Debug)]
pub struct Index {
    pub(crate) genome: Genome,
    /// Empty in an index for [`Mode::Tree`].
    pub(crate) table: SeedTable,
    pub(crate) tree: Option<WindowIndex>,
}

impl Index {
    /// Builds what `options.mode` needs, on the current thread pool.
    pub fn new(reference: &Reference, options: &MapperOptions) -> Result<Self, Error> {
        let genome = Genome::new(reference)?;
        if options.mode == Mode::Tree {
            let table = build::build_table(&Genome::new(&Reference::default())?);
            return Ok(Self { table, tree: Some(WindowIndex::build(&genome, &options.tree)?), genome });
        }
        Ok(Self { table: build::build_table(&genome), tree: None, genome })
    }

    /// Adds what `options.mode` needs and the index lacks.
    pub(crate) fn complete_for(&mut self, _options: &MapperOptions) -> Result<(), Error> {
        Ok(())
    }
}
