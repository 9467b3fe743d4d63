use std::path::{Path, PathBuf};

use anyhow::Result;
use seqcore::{QualityOffset, ReadSource};

/// The flags of every tool that takes reads.
#[derive(Clone, Debug, clap::Args)]
#[command(about = None, long_about = None)]
pub struct ReadFlags {
    /// The offset of FASTQ qualities [default: told from the reads]
    #[arg(long, value_name = "OFFSET")]
    phred: Option<Phred>,
}

/// The flag of every tool that maps a shard of reads.
#[derive(Clone, Debug, clap::Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct LeadFlag {
    /// Learn the insert sizes from these reads, such as the lead.fq.gz of `qgmap split`
    #[arg(long, value_name = "FILE")]
    pub inserts_from: Option<PathBuf>,
}

impl LeadFlag {
    /// Gives `reads` their lead, if there is one.
    pub fn apply(&self, reads: ReadSource, flags: &ReadFlags) -> Result<ReadSource> {
        let Some(path) = &self.inserts_from else { return Ok(reads) };
        Ok(reads.with_inserts_from(flags.open(path, None)?))
    }
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Phred {
    #[value(name = "33")]
    Offset33,
    #[value(name = "64")]
    Offset64,
}

impl ReadFlags {
    /// Opens two mate files, or one of single or interleaved reads.
    pub fn open(&self, first: &Path, second: Option<&Path>) -> Result<ReadSource> {
        let reads = match second {
            Some(second) => ReadSource::open_pair(first, second)?,
            None => ReadSource::open(first)?,
        };
        Ok(match self.phred {
            Some(Phred::Offset33) => reads.with_quality_offset(QualityOffset::Phred33),
            Some(Phred::Offset64) => reads.with_quality_offset(QualityOffset::Phred64),
            None => reads,
        })
    }
}
