//! The command line of `asmscore ale`. The options are spelled as ALE spells them.

use std::path::PathBuf;

use assembly_likelihood::Options;
use assembly_likelihood::scoring::{Realignment, ScoreOptions};
use clap::Args;
use seqcore::QualityOffset;

const EXAMPLES: &str = "\
Examples:
  asmscore ale aligned.bam assembly.fa out.ale
  asmscore ale --metagenome --nout aligned.bam contigs.fa out.ale
  asmscore ale --pm first.ale.param other.bam other.fa other.ale.gz
  asmscore ale --realign --pl placed.bam --SNPreport snps.tsv aligned.bam assembly.fa out.ale";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct AleArgs {
    /// Reads aligned to the assembly: SAM, BAM or CRAM, in any order, or - for standard input
    pub(super) alignments: PathBuf,
    /// The assembly, as FASTA
    pub(super) assembly: PathBuf,
    /// The scores, compressed if the name ends in .gz. The library parameters go to this name plus .param
    pub(super) output: PathBuf,
    /// The word length of the composition score, from 1 to 10
    #[arg(long, value_name = "K", default_value_t = Options::default().kmer_len)]
    kmer: usize,
    /// 64 if Phred+64 reads were aligned as Phred+33; 33 or 0 if the qualities are right [default: guessed]
    #[arg(long = "qOff", value_name = "N", value_parser = parse_offset)]
    pub(super) quality_offset: Option<QualityOffset>,
    /// Write the totals only, and no line for each base
    #[arg(long)]
    pub(super) nout: bool,
    /// Learn depth and composition for each contig, not for the assembly as a whole
    #[arg(long)]
    metagenome: bool,
    /// The floor of a log-likelihood
    #[arg(long = "minLL", value_name = "X", allow_hyphen_values = true, default_value_t = Options::default().min_log_likelihood)]
    min_log_likelihood: f64,
    /// The floor of a base quality
    #[arg(long = "minQual", value_name = "N", default_value_t = Options::default().min_quality, value_parser = clap::value_parser!(u8).range(..=93))]
    min_quality: u8,
    /// Write each read at its chosen place, as BAM
    #[arg(long = "pl", value_name = "FILE")]
    pub(super) placements: Option<PathBuf>,
    /// Take the library parameters from the .param file of an earlier run
    #[arg(long = "pm", value_name = "FILE")]
    pub(super) parameters: Option<PathBuf>,
    /// Realign the reads, honouring ambiguous bases. The scores are match,mismatch,open,extend,clip [default: 1,3,11,4,8]
    #[arg(long, value_name = "SCORES", num_args = 0..=1, require_equals = true, default_missing_value = "", value_parser = parse_realignment)]
    realign: Option<Realignment>,
    /// Write the base that each read shows at each ambiguous position of the assembly
    #[arg(long = "SNPreport", value_name = "FILE")]
    pub(super) snp_report: Option<PathBuf>,
}

impl AleArgs {
    pub(super) fn options(&self, seed: u64) -> anyhow::Result<ScoreOptions> {
        let mut options = ScoreOptions::default();
        options.model.seed = seed;
        options.model.kmer_len = self.kmer;
        options.model.min_log_likelihood = self.min_log_likelihood;
        // Qualities of 0 and 1 both say that nothing is known of a base.
        options.model.min_quality = self.min_quality.max(1);
        options.model.per_contig = self.metagenome;
        options.quality_offset = self.quality_offset;
        options.realignment = self.realign;
        options.tracks = !self.nout;
        options.placements = self.placements.is_some() || self.snp_report.is_some();
        options.validate().map_err(frontend::usage_error)?;
        Ok(options)
    }
}

fn parse_offset(text: &str) -> Result<QualityOffset, &'static str> {
    match text {
        "0" | "33" => Ok(QualityOffset::Phred33),
        "64" => Ok(QualityOffset::Phred64),
        _ => Err("give 33, 64 or 0"),
    }
}

/// Scores that are left out at the end keep their defaults.
fn parse_realignment(text: &str) -> Result<Realignment, &'static str> {
    const ADVICE: &str = "give up to five whole numbers without signs, as in --realign=1,3,11,4,8";
    let mut costs = Realignment::default();
    let Realignment { matched, mismatch, gap_open, gap_extend, clip, .. } = &mut costs;
    let slots = &mut [matched, mismatch, gap_open, gap_extend, clip][..];
    let mut slots = slots.iter_mut();
    for number in text.split_terminator(',') {
        **slots.next().ok_or(ADVICE)? = number.trim().parse().map_err(|_| ADVICE)?;
    }
    Ok(costs)
}
