//! The command line of `asmscore check`.

use std::path::PathBuf;

use assembly_likelihood::Options;
use clap::Args;

use crate::args::ReadArgs;

const EXAMPLES: &str = "\
Examples:
  asmscore check draft.fa -1 reads_1.fq.gz -2 reads_2.fq.gz -o result
  asmscore check draft.fa -r single_or_interleaved.fq.gz -o result
  asmscore check draft.fa -1 pe_1.fq -2 pe_2.fq -1 mp_1.fq -2 mp_2.fq -o result
  asmscore check draft.fa -1 reads_1.fq.gz -2 reads_2.fq.gz --fix -o result
  asmscore check contigs.fa -1 reads_1.fq.gz -2 reads_2.fq.gz --metagenome -o result
  minimap2 -ax map-ont draft.fa long.fq.gz | asmscore check draft.fa --bam - -o result
  bwa mem draft.fa reads_1.fq reads_2.fq | asmscore check draft.fa --bam - -o result";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct CheckArgs {
    /// The assembly, as FASTA
    pub(crate) assembly: PathBuf,
    /// The folder for the results
    #[arg(short, long, value_name = "FOLDER", default_value = "asmscore_result")]
    pub(crate) output: PathBuf,
    /// The lowest confidence, on the Phred scale, at which an error is called
    #[arg(long, value_name = "Q", default_value_t = Options::default().min_confidence)]
    min_confidence: f64,
    /// The sample holds several species: give each contig its own depth and composition, look for chimeras, and
    /// also write abundances.tsv, signatures.bed and suspicious.bed
    #[arg(long)]
    pub(crate) metagenome: bool,
    /// Also write fixed.fa, with the errors mended or cut, and changes.tsv
    #[arg(long)]
    pub(crate) fix: bool,
    /// Bases for each value in the bigWig tracks [default: 10, and more above 50 Mb]
    #[arg(long, value_name = "BASES", value_parser = clap::value_parser!(u32).range(1..))]
    pub(crate) track_step: Option<u32>,
    #[command(flatten)]
    pub(crate) reads: ReadArgs,
    /// What `asmscore gather` made of shards of the reads
    #[arg(long, value_name = "FILE", num_args = 1.., group = "reads-or-alignments")]
    pub(crate) evidence: Vec<PathBuf>,
    #[command(flatten)]
    threshold: ThresholdArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Low-scoring regions (regions.bed)")]
struct ThresholdArgs {
    /// Standard deviations from the good scores down to the threshold
    #[arg(long, value_name = "X", default_value_t = Options::default().sigma)]
    sigma: f64,
    /// Bases over which scores are averaged first; eight times as many for the depth score
    #[arg(long, value_name = "BASES", default_value_t = Options::default().smoothing)]
    smoothing: usize,
    /// The window in which positions below the threshold are counted
    #[arg(long, value_name = "BASES", default_value_t = Options::default().window)]
    window: usize,
    /// The share of a window that must lie below the threshold, from 0 to 1
    #[arg(long, value_name = "X", default_value_t = Options::default().fraction)]
    fraction: f64,
}

impl CheckArgs {
    pub(crate) fn options(&self, seed: u64) -> anyhow::Result<Options> {
        let mut options = Options::default();
        options.seed = seed;
        options.keep_reads = self.fix;
        (options.per_contig, options.metagenome) = (self.metagenome, self.metagenome);
        options.min_confidence = self.min_confidence;
        options.sigma = self.threshold.sigma;
        options.smoothing = self.threshold.smoothing;
        options.window = self.threshold.window;
        options.fraction = self.threshold.fraction;
        options.validate().map_err(frontend::usage_error)?;
        Ok(options)
    }
}
