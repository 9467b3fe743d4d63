//! The packed reference and its seed table: flat arrays of integers, with no pointers between them.

mod build;
mod genome;
mod lookup;
mod table;
mod word;

pub(crate) use genome::Genome;
pub(crate) use lookup::Lookups;
pub(crate) use table::{SeedTable, Slots};
pub(crate) use word::{FLANK, STRIDE, WordShape};

#[derive(Debug)]
pub(crate) struct Index {
    pub(crate) genome: Genome,
    pub(crate) table: SeedTable,
}

impl Index {
    pub(crate) fn new(reference: &seqcore::Reference) -> Result<Self, crate::Error> {
        let genome = Genome::new(reference)?;
        Ok(Self { table: build::build_table(&genome), genome })
    }
}
