mod instrument;
mod molecule;
mod options;
mod origin;
mod sampler;

use std::io::Write;

use instrument::Instrument;
pub use options::ReadOptions;
pub use origin::{Origin, Placement};
use sampler::Sampler;
use seqcore::{Read, ReadBatch, Reference};

use crate::Error;
use crate::error::check_regions;
use crate::random::stream;

const BASES_PER_BATCH: usize = 1 << 19;
const MOST_FRAGMENTS_PER_BATCH: usize = 4096;

/// Draws all the reads at once. [`ReadSimulator`] gives the same ones in bounded memory.
pub fn reads(genome: &Reference, options: &ReadOptions) -> Result<ReadBatch, Error> {
    let (simulator, mut all) = (ReadSimulator::new(genome, options)?, ReadBatch::default());
    (0..simulator.batch_count()).try_for_each(|index| simulator.append_batch(index, &mut all))?;
    Ok(all)
}

/// Draws reads in batches that do not depend on each other, so any thread may make any batch.
pub struct ReadSimulator<'a> {
    options: &'a ReadOptions,
    genome: &'a Reference,
    sampler: Sampler<'a>,
    instrument: Instrument,
    fragments: u64,
    batch_len: u64,
}

impl<'a> ReadSimulator<'a> {
    /// Checks the options against the genome.
    pub fn new(genome: &'a Reference, options: &'a ReadOptions) -> Result<Self, Error> {
        options.check()?;
        check_regions(&options.skip, genome)?;
        let sampler = Sampler::new(genome, options);
        let bases_per_fragment = match options.inserts {
            Some(inserts) => 2 * options.length.min(inserts.mean as usize),
            None => options.length,
        };
        let fragments =
            (options.depth * sampler.open_bases() as f64 / bases_per_fragment as f64).round() as u64;
        let batch_len = (BASES_PER_BATCH / bases_per_fragment).clamp(1, MOST_FRAGMENTS_PER_BATCH) as u64;
        Ok(Self { options, genome, sampler, instrument: Instrument::new(options), fragments, batch_len })
    }

    /// The number of pairs, or of single reads.
    pub fn fragment_count(&self) -> u64 {
        self.fragments
    }

    /// The number of batches that hold them.
    pub fn batch_count(&self) -> u64 {
        self.fragments.div_ceil(self.batch_len)
    }

    /// Appends the reads of one batch to `out`. Past the last batch there are none.
    pub fn append_batch(&self, index: u64, out: &mut ReadBatch) -> Result<(), Error> {
        let mut random = stream(self.options.seed, "reads", index);
        let (mut name, mut bases, mut qualities) =
            (Vec::new(), [Vec::new(), Vec::new()], [Vec::new(), Vec::new()]);
        for serial in (index.saturating_mul(self.batch_len)..self.fragments).take(self.batch_len as usize) {
            let (templates, origin) = self.sampler.draw(&mut random)?;
            for (mate, template) in templates.iter().flatten().enumerate() {
                template.molecule.spell(self.genome, &mut bases[mate]);
                self.instrument.read(
                    &mut bases[mate],
                    &mut qualities[mate],
                    template.slip,
                    mate,
                    &mut random,
                );
            }
            name.clear();
            // Writing to memory cannot fail.
            let _ = write!(name, "{}_{}{origin}", self.options.name, serial + 1);
            let read = |mate: usize| Read::new(&name, &bases[mate], &qualities[mate]);
            out.push(read(0), origin.second.map(|_| read(1)));
        }
        Ok(())
    }
}
