//! `bithom merge`.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use bitwise_homology::Merger;
use frontend::{OutputFile, refuse_repeated_inputs, shown};

use crate::layout::LayoutFlags;

const EXAMPLES: &str = "Examples:
  bithom merge db1.part db2.part -o hits.tsv
  bithom merge q1-db1.part q1-db2.part q2-db1.part q2-db2.part --columns std,stitle";

/// Merge the hits of shards into those of one search
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// What `search --part` wrote: for each shard of the queries in turn, every shard of the database
    #[arg(required = true, value_name = "PART")]
    parts: Vec<PathBuf>,
    /// Where the hits go
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    layout: LayoutFlags,
}

impl Arguments {
    pub(crate) fn run(self) -> Result<()> {
        let layout = self.layout.checked()?;
        let parts: Vec<&Path> = self.parts.iter().map(PathBuf::as_path).collect();
        refuse_repeated_inputs(&parts)?;
        let mut out = OutputFile::create(&self.output, &parts)?;
        let mut merger = Merger::open(&parts)?;
        ensure!(
            merger.has_rows() || !layout.needs_rows(),
            "{}: it lacks the aligned letters; search with the same --format and --columns",
            shown(parts[0])
        );
        layout.begin(&mut out)?;
        while let Some((query, results)) = merger.next_query()? {
            layout.write(&mut out, &[query], &results)?;
        }
        out.commit()
    }
}
