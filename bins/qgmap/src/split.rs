//! `qgmap split`.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::Result;
use frontend::{Common, ReadFlags, Shards, counted};
use seqcore::{Portion, split_reads};

const EXAMPLES: &str = "Examples:
  qgmap split reads_1.fq.gz reads_2.fq.gz --shards 8 -o shards
  qgmap map ref.qgi shards/3-of-8.fq.gz --inserts-from shards/lead.fq.gz -o 3.bam";

/// Deal reads into shards, for `qgmap map` or `asmscore gather` on a cluster
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct SplitArgs {
    /// Single reads, interleaved pairs or first mates, as FASTQ or FASTA; - is standard input
    reads: PathBuf,
    /// Second mates, in the same order
    mates: Option<PathBuf>,
    /// How many shards to make
    #[arg(long, value_name = "N", value_parser = Shards::parse_count)]
    shards: NonZeroUsize,
    /// The folder for the shards, and for lead.fq.gz, from which each learns the same insert sizes
    #[arg(short, long, value_name = "FOLDER")]
    output: PathBuf,
    #[command(flatten)]
    read_flags: ReadFlags,
}

impl SplitArgs {
    pub(crate) fn run(&self, common: &Common) -> Result<()> {
        let inputs: Vec<&Path> = [&*self.reads].into_iter().chain(self.mates.as_deref()).collect();
        let reads = self.read_flags.open(&self.reads, self.mates.as_deref())?;
        let mut shards = Shards::create(&self.output, self.shards, "fq.gz", &["lead.fq.gz"], &inputs)?;
        let progress = common.progress("Splitting", "bytes written", None);
        let fragments = split_reads(reads, self.shards, |portion, bytes| {
            progress.advance(bytes.len() as u64);
            let index = if let Portion::Shard(index) = portion { index } else { self.shards.get() };
            anyhow::Ok(shards.files()[index].write_all(bytes)?)
        })?;
        shards.commit()?;
        drop(progress);
        common.note(format!(
            "Dealt {} into {}.",
            counted(fragments as usize, "fragment"),
            counted(self.shards.get(), "shard")
        ));
        Ok(())
    }
}
