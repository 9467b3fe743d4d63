//! The command line of `asmscore compare`.

use std::path::PathBuf;

use anyhow::Result;
use assembly_likelihood::lap::{Options, Sampling};
use clap::Args;

use crate::args::ReadArgs;
use crate::lap::ModelArgs;

const EXAMPLES: &str = "\
Examples:
  asmscore compare velvet.fa megahit.fa spades.fa -1 reads_1.fq.gz -2 reads_2.fq.gz -o ranking
  asmscore compare k*/contigs.fa -r reads.fq.gz --until-certain --json
  asmscore compare --gate before.fa after.fa -1 reads_1.fq.gz -2 reads_2.fq.gz
  asmscore compare a.fa b.fa --bam long_reads_on_a.bam --bam long_reads_on_b.bam";

/// Where a growing sample starts.
const FIRST_SAMPLE: u64 = 10_000;

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct CompareArgs {
    /// Two or more assemblies of the same reads, as FASTA
    #[arg(required = true, num_args = 1.., value_name = "ASSEMBLY")]
    pub(super) assemblies: Vec<PathBuf>,
    /// The folder for the report and summary.json
    #[arg(short, long, value_name = "FOLDER", default_value = "asmscore_comparison")]
    pub(super) output: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    pub(super) json: bool,
    /// Exit with status 3 if any assembly is significantly worse than the first
    #[arg(long)]
    pub(super) gate: bool,
    /// Count scores within this many standard errors as tied; Hill's rule is 1
    #[arg(long, value_name = "X", default_value_t = Options::default().tolerance)]
    tolerance: f64,
    /// Score a sample, and double it until the ranking is certain
    #[arg(long)]
    until_certain: bool,
    /// Leave out ALE, which takes most of the time; a sample does so too
    #[arg(long)]
    no_ale: bool,
    #[command(flatten)]
    pub(super) reads: ReadArgs,
    #[command(flatten)]
    pub(super) model: ModelArgs,
}

impl CompareArgs {
    pub(super) fn options(&self, seed: u64) -> Result<Options> {
        if self.assemblies.len() < 2 {
            return Err(frontend::usage_error(
                "give two or more assemblies, or score one with `asmscore lap`",
            ));
        }
        let mut options = self.model.options(&self.reads, seed)?;
        options.tolerance = self.tolerance;
        if self.until_certain {
            options.sampling = Sampling::Growing(self.model.sample.unwrap_or(FIRST_SAMPLE));
        }
        options.keep_qualities = !self.no_ale && options.sampling == Sampling::All;
        options.validate().map_err(frontend::usage_error)?;
        Ok(options)
    }
}
