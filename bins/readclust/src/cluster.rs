//! `readclust cluster`, and the flags that `map` shares with it.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::Result;
use frontend::{Common, OutputFile, ReadFlags, counted, grouped, usage_error};
use read_cluster::{Options, Summary, cluster};
use seqcore::ReadSource;

const EXAMPLES: &str = "Examples:
  readclust cluster reads_1.fq.gz reads_2.fq.gz -o reads.clusters
  readclust cluster single_or_interleaved.fq.gz --similarity 0.9 -o reads.clusters";
const HEADING: &str = "Clustering";

#[derive(clap::Args)]
pub(crate) struct Thresholds {
    /// Least share of a read that overlaps its anchor [default: 0.5, and 31 bases]
    #[arg(long, value_name = "SHARE", help_heading = HEADING)]
    overlap: Option<f64>,
    /// Least share of the overlap that matches [default: 0.95, or less if errors are many]
    #[arg(long, value_name = "SHARE", help_heading = HEADING)]
    similarity: Option<f64>,
}

impl Thresholds {
    pub(crate) fn options(&self) -> Options {
        let mut options = Options::default();
        (options.overlap, options.similarity) = (self.overlap, self.similarity);
        options
    }
}

#[derive(clap::Args)]
pub(crate) struct Reads {
    /// Single reads, interleaved pairs or first mates, as FASTQ or FASTA; - is standard input
    reads: PathBuf,
    /// Second mates, in the same order
    mates: Option<PathBuf>,
    #[command(flatten)]
    flags: ReadFlags,
    #[command(flatten)]
    thresholds: Thresholds,
    /// A base of lower quality is bad
    #[arg(long, value_name = "PHRED", default_value_t = 10, help_heading = HEADING)]
    min_quality: u8,
    /// Most anchors listed under one k-mer
    #[arg(long, value_name = "N", default_value_t = 32, help_heading = HEADING)]
    max_list: usize,
    /// Let members outvote their anchor's errors
    #[arg(long, help_heading = HEADING)]
    consensus: bool,
}

impl Reads {
    pub(crate) fn paths(&self) -> Vec<&Path> {
        [&*self.reads].into_iter().chain(self.mates.as_deref()).collect()
    }

    pub(crate) fn open(&self) -> Result<ReadSource> {
        self.flags.open(&self.reads, self.mates.as_deref())
    }

    pub(crate) fn options(&self) -> Options {
        let mut options = self.thresholds.options();
        (options.least_quality, options.longest_list, options.consensus) =
            (self.min_quality, self.max_list, self.consensus);
        options
    }
}

/// Cluster reads once, for mapping to many references
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    reads: Reads,
    /// The cluster file to write
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
}

impl Arguments {
    pub(crate) fn run(self, common: &Common) -> Result<()> {
        if self.output == Path::new("-") && io::stdout().is_terminal() {
            return Err(usage_error("a cluster file is not text; name it with -o"));
        }
        let mut out = OutputFile::create(&self.output, &self.reads.paths())?;
        let progress = common.progress("Clustering", "reads, in two passes", None);
        let summary =
            cluster(self.reads.open()?, &self.reads.options(), &mut out, |reads| progress.advance(reads))?;
        out.commit()?;
        drop(progress);
        common.note(describe(&summary));
        if !summary.pays() {
            common.note(format_args!(
                "{}, so `readclust map` will give the mapper every read.",
                why_not(&summary)
            ));
        }
        Ok(())
    }
}

pub(crate) fn percent(part: u64, whole: u64) -> String {
    format!("{:.2}%", 100.0 * part as f64 / whole.max(1) as f64)
}

pub(crate) fn describe(&Summary { reads, anchors, set_aside, overlap, similarity, .. }: &Summary) -> String {
    format!(
        "{} gave {} ({}), at an overlap of {overlap:.2} and a similarity of {similarity:.2}; {} were set aside.",
        counted(reads as usize, "read"),
        counted(anchors as usize, "anchor"),
        percent(anchors, reads),
        grouped(set_aside as f64)
    )
}

pub(crate) fn why_not(summary: &Summary) -> &'static str {
    if summary.set_aside > summary.anchors {
        "Too many reads are short, long or poor for clustering to pay"
    } else {
        "The depth is too low for clustering to pay"
    }
}
