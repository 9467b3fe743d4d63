//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use frontend::{AlignmentFlags, Common, LeadFlag, ReadFlags};

use crate::method::MethodArgs;
use crate::sort::SortArgs;
use crate::split::SplitArgs;

const EXAMPLES: &str = r"Examples:
  qgmap index ref.fa -o ref.qgi
  qgmap map ref.qgi reads_1.fq.gz reads_2.fq.gz -o out.bam
  qgmap map ref.fa single_or_interleaved.fq.gz > out.sam
  qgmap map ref.qgi r_1.fq r_2.fq -R '@RG\tID:lane1\tSM:sample' --format bam | qgmap sort - -o sorted.bam";

/// Maps reads of 30 to 1,000 bases to a reference, and writes SAM or BAM
#[derive(Parser)]
#[command(name = "qgmap", version, propagate_version = true, after_help = EXAMPLES)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
    #[command(flatten)]
    pub(crate) common: Common,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Index a reference once, for many runs
    #[command(after_help = EXAMPLES)]
    Index(IndexArgs),
    /// Map single or paired reads
    #[command(after_help = EXAMPLES)]
    Map(MapArgs),
    Split(SplitArgs),
    Sort(SortArgs),
}

#[derive(Args)]
pub(crate) struct IndexArgs {
    /// The reference, as FASTA
    pub(crate) reference: PathBuf,
    /// The index file to write
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: PathBuf,
    #[command(flatten)]
    pub(crate) method: MethodArgs,
}

#[derive(Args)]
pub(crate) struct MapArgs {
    /// An index, or the reference as FASTA
    pub(crate) reference: PathBuf,
    /// Single reads, interleaved pairs or first mates, as FASTQ or FASTA; - is standard input
    pub(crate) reads: PathBuf,
    /// Second mates, in the same order
    pub(crate) mates: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) alignments: AlignmentFlags,
    /// The most secondary records to write for one read
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(crate) secondary: u16,
    #[command(flatten)]
    pub(crate) read_flags: ReadFlags,
    #[command(flatten)]
    pub(crate) lead: LeadFlag,
    #[command(flatten)]
    pub(crate) method: MethodArgs,
}
