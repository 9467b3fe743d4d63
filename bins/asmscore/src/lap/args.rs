//! The command line of `asmscore lap`, and the part of it that `compare` shares.

use std::path::PathBuf;

use anyhow::Result;
use assembly_likelihood::lap::{Model, Options, Sampling};
use clap::{Args, ValueEnum};
use frontend::usage_error;
use seqcore::{InsertModel, Orientation};

use crate::args::ReadArgs;

const EXAMPLES: &str = "\
Examples:
  asmscore lap draft.fa -1 reads_1.fq.gz -2 reads_2.fq.gz
  asmscore lap draft.fa -r reads.fq.gz --sample 100000 --json
  asmscore lap metagenome.fa -1 reads_1.fq.gz -2 reads_2.fq.gz --metagenome
  minimap2 -ax map-ont draft.fa long_reads.fq | asmscore lap draft.fa --bam -";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct LapArgs {
    /// The assembly, as FASTA
    pub(super) assembly: PathBuf,
    /// The file for the result
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    pub(super) output: PathBuf,
    /// Write the result as JSON
    #[arg(long)]
    pub(super) json: bool,
    #[command(flatten)]
    pub(super) reads: ReadArgs,
    #[command(flatten)]
    pub(super) model: ModelArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Model")]
pub(crate) struct ModelArgs {
    /// How a read's probability is found [default: forward, or alignments with --bam]
    #[arg(long, value_name = "MODEL")]
    model: Option<ModelName>,
    /// Score only about this many reads or pairs
    #[arg(long, value_name = "N", value_parser = frontend::parse_size)]
    pub(crate) sample: Option<u64>,
    /// Weight each contig by its mean coverage
    #[arg(long)]
    metagenome: bool,
    /// Weight each contig as this table of names and abundances says; one for each assembly
    #[arg(long, value_name = "FILE")]
    pub(crate) abundances: Vec<PathBuf>,
    /// The chance of an error at a base [default: learnt for each library]
    #[arg(long, value_name = "SHARE")]
    error_rate: Option<f64>,
    /// The mean insert size [default: learnt for each library]
    #[arg(long, value_name = "BASES")]
    insert: Option<f64>,
    /// Its standard deviation [default: a tenth of it]
    #[arg(long, value_name = "BASES", requires = "insert")]
    insert_sd: Option<f64>,
    /// How mates with that insert face each other [default: inward]
    #[arg(long, value_name = "WAY", requires = "insert")]
    orientation: Option<Facing>,
    /// The length that sets the floor for unaligned reads [default: estimated from the reads]
    #[arg(long, value_name = "BASES", value_parser = frontend::parse_size)]
    genome_size: Option<u64>,
}

#[derive(Clone, Copy, ValueEnum)]
enum ModelName {
    Forward,
    Exact,
    Alignments,
}

#[derive(Clone, Copy, ValueEnum)]
enum Facing {
    Inward,
    Outward,
    Tandem,
}

impl ModelArgs {
    pub(crate) fn options(&self, reads: &ReadArgs, seed: u64) -> Result<Options> {
        let mut options = Options::default();
        options.seed = seed;
        options.model = match self.model {
            None if reads.bam.is_empty() => Model::Forward,
            Some(ModelName::Forward) => Model::Forward,
            Some(ModelName::Exact) => Model::Exact,
            None | Some(ModelName::Alignments) => Model::Alignments,
        };
        options.sampling = self.sample.map_or(Sampling::All, Sampling::Fixed);
        options.metagenome = self.metagenome;
        options.error_rate = self.error_rate;
        options.genome_size = self.genome_size;
        let orientation = match self.orientation {
            None | Some(Facing::Inward) => Orientation::Inward,
            Some(Facing::Outward) => Orientation::Outward,
            Some(Facing::Tandem) => Orientation::Tandem,
        };
        if self.insert_sd.is_some_and(|deviation| deviation.is_nan() || deviation < 1.0) {
            return Err(usage_error("the deviation of the insert size must be a number, 1 or more"));
        }
        options.inserts = self
            .insert
            .map(|mean| InsertModel::new(orientation, mean, self.insert_sd.unwrap_or(mean / 10.0)));
        options.validate().map_err(usage_error)?;
        Ok(options)
    }
}
