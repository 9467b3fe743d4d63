//! The command line.

use std::path::PathBuf;

use clap::{ArgGroup, Args, Parser, Subcommand};
use frontend::{Common, ReadFlags};

use crate::ale::AleArgs;
use crate::check::CheckArgs;
use crate::compare::CompareArgs;
use crate::gather::GatherArgs;
use crate::lap::LapArgs;

const EXAMPLES: &str = "\
Examples:
  asmscore check draft.fa -1 reads_1.fq.gz -2 reads_2.fq.gz -o result
  bwa mem draft.fa reads_1.fq reads_2.fq | asmscore check draft.fa --bam - -o result
  asmscore compare velvet.fa megahit.fa -1 reads_1.fq.gz -2 reads_2.fq.gz
  asmscore compare --gate before.fa after.fa -r single_or_interleaved.fq.gz
  asmscore lap draft.fa -1 reads_1.fq.gz -2 reads_2.fq.gz --json
  asmscore ale alignments.bam draft.fa out.ale";

/// Tells whether a genome assembly is right, and where it is wrong, from its reads alone
#[derive(Parser)]
#[command(name = "asmscore", version, propagate_version = true, after_help = EXAMPLES)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
    #[command(flatten)]
    pub(crate) common: Common,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Score an assembly, list its errors and write a report
    Check(CheckArgs),
    /// Rank assemblies of the same reads, and say which differences are significant
    Compare(CompareArgs),
    /// Give an assembly one number: the mean log probability of its reads
    Lap(LapArgs),
    /// Score an assembly from alignments, with the options and output of ALE
    Ale(AleArgs),
    /// Map and score one shard of the reads, for `check --evidence`
    Gather(GatherArgs),
}

#[derive(Args)]
#[command(next_help_heading = "Reads (each option may be repeated, and - is standard input)")]
#[command(group = ArgGroup::new("reads-or-alignments").required(true).multiple(true).args(["first", "second", "reads", "bam"]))]
pub(crate) struct ReadArgs {
    /// First mates, as FASTQ or FASTA
    #[arg(short = '1', value_name = "FILE")]
    pub(crate) first: Vec<PathBuf>,
    /// Second mates, in the same order
    #[arg(short = '2', value_name = "FILE")]
    pub(crate) second: Vec<PathBuf>,
    /// Single or interleaved reads
    #[arg(short, long, value_name = "FILE")]
    pub(crate) reads: Vec<PathBuf>,
    /// Reads already aligned to the assembly: SAM, BAM or CRAM, in any order
    #[arg(long, value_name = "FILE")]
    pub(crate) bam: Vec<PathBuf>,
    #[command(flatten)]
    pub(crate) flags: ReadFlags,
}
