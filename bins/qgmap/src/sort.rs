//! `qgmap sort`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use frontend::{Common, OutputFile, counted, parse_size, refuse_repeated_inputs, usage_error};
use seqcore::{SortOptions, sort_bam};

const EXAMPLES: &str = "Examples:
  qgmap map ref.qgi reads.fq.gz --format bam | qgmap sort - -o sorted.bam
  qgmap sort shard_1.bam shard_2.bam -o all.bam";

/// Sort or merge BAM files by position into one, and index it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct SortArgs {
    /// BAM files of one reference; - is standard input
    #[arg(required = true, value_name = "BAM")]
    inputs: Vec<PathBuf>,
    /// Where the sorted BAM goes. Beside a file goes its index: .bai, or .csi for contigs of over 536 Mb
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Write no index
    #[arg(long)]
    no_index: bool,
    /// Bytes of records to hold, before they go to a temporary file
    #[arg(long, value_name = "BYTES", default_value = "500M", value_parser = parse_size)]
    memory: u64,
    /// Compression, from 1 (fastest) to 9
    #[arg(long, value_name = "N", default_value_t = SortOptions::default().level, value_parser = clap::value_parser!(u8).range(1..=9))]
    level: u8,
}

/// Each run beyond the memory is an open file.
const LEAST_MEMORY: u64 = 1 << 20;

impl SortArgs {
    pub(crate) fn run(&self, common: &Common) -> Result<()> {
        let inputs: Vec<&Path> = self.inputs.iter().map(PathBuf::as_path).collect();
        refuse_repeated_inputs(&inputs)?;
        if self.output.extension().is_some_and(|ending| ending == "sam" || ending == "cram") {
            return Err(usage_error("sorting writes BAM; name the output .bam"));
        }
        let mut options = SortOptions::default();
        (options.memory, options.level) = (self.memory.max(LEAST_MEMORY) as usize, self.level);
        let mut out = OutputFile::create(&self.output, &inputs)?;
        let progress = common.progress("Sorting", "bytes written", None);
        let index = sort_bam(&inputs, &options, |bytes| {
            progress.advance(bytes.len() as u64);
            anyhow::Ok(out.write_all(bytes)?)
        })?;
        let mut files = vec![];
        if out.is_file() && !self.no_index {
            let mut file = OutputFile::create(&self.output.with_added_extension(index.extension), &inputs)?;
            file.write_all(&index.bytes)?;
            files.push(file);
        }
        for stale in ["bai", "csi"].into_iter().filter(|_| out.is_file()) {
            // An index of the old file would give wrong answers, and mostly there is none.
            let _ = std::fs::remove_file(self.output.with_added_extension(stale));
        }
        OutputFile::commit_all([out].into_iter().chain(files))?;
        drop(progress);
        common.note(format!("Sorted {}.", counted(index.records as usize, "record")));
        Ok(())
    }
}
