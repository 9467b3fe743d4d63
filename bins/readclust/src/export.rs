//! `readclust export`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use frontend::OutputFile;
use read_cluster::ClusterFile;

const EXAMPLES: &str = "Examples:
  readclust export reads.clusters -o clusters.tsv
  readclust export reads.clusters --anchors anchors_1.fq --anchors anchors_2.fq";

/// Write a cluster file as a table, or its anchors as FASTQ
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// From `readclust cluster`
    clusters: PathBuf,
    /// A table with each read's role and best anchor [default: standard output, unless there is --anchors]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The anchors as FASTQ. Mates are interleaved, unless this is given twice
    #[arg(long, value_name = "FILE")]
    anchors: Vec<PathBuf>,
}

impl Arguments {
    pub(crate) fn run(self) -> Result<()> {
        if self.anchors.len() > 2 {
            return Err(frontend::usage_error("give --anchors once, or twice for the two mates"));
        }
        let table = self.output.or_else(|| self.anchors.is_empty().then(|| "-".into()));
        let paths = || table.iter().chain(&self.anchors).map(PathBuf::as_path);
        OutputFile::refuse_repeats(paths())?;
        let mut files: Vec<OutputFile> =
            paths().map(|path| OutputFile::create(path, &[&self.clusters])).collect::<Result<_>>()?;
        let mut writers = files.iter_mut().map(|file| file as &mut dyn Write);
        let table = table.as_ref().and_then(|_| writers.next());
        ClusterFile::open(&self.clusters)?.export(table, &mut writers.collect::<Vec<_>>())?;
        OutputFile::commit_all(files)
    }
}
