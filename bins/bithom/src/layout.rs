//! How hits are written.

use std::io::{self, Write};

use anyhow::Result;
use bitwise_homology::{Column, Results, write_alignments, write_table};
use clap::ValueEnum;
use frontend::usage_error;
use seqcore::Sequence;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// BLAST's tabular format
    Table,
    /// Alignments for people to read
    Alignments,
}

#[derive(clap::Args)]
pub(crate) struct LayoutFlags {
    /// How to write the hits
    #[arg(long, default_value = "table")]
    format: Format,
    /// Columns of the table, by BLAST's names [default: std]
    ///
    /// std stands for qseqid sseqid pident length mismatch gapopen qstart qend sstart send evalue bitscore. The others
    /// are qlen slen score nident positive ppos gaps qframe sframe frames sstrand qcovhsp qcovs qseq sseq qtitle stitle.
    #[arg(long, value_name = "LIST")]
    columns: Option<String>,
    /// Start the table with the names of its columns
    #[arg(long)]
    header: bool,
}

pub(crate) enum Layout {
    Table { columns: Vec<Column>, has_header: bool },
    Alignments,
}

impl LayoutFlags {
    pub(crate) fn checked(&self) -> Result<Layout> {
        match self.format {
            Format::Table => Ok(Layout::Table {
                columns: Column::list(self.columns.as_deref().unwrap_or_default())?,
                has_header: self.header,
            }),
            Format::Alignments if self.header || self.columns.is_some() => {
                Err(usage_error("--columns and --header need --format table"))
            }
            Format::Alignments => Ok(Layout::Alignments),
        }
    }
}

impl Layout {
    pub(crate) fn needs_rows(&self) -> bool {
        match self {
            Self::Table { columns, .. } => columns.iter().any(|column| column.needs_rows()),
            Self::Alignments => true,
        }
    }

    pub(crate) fn begin(&self, out: &mut impl Write) -> io::Result<()> {
        let Self::Table { columns, has_header: true } = self else { return Ok(()) };
        writeln!(out, "{}", columns.iter().map(Column::to_string).collect::<Vec<_>>().join("\t"))
    }

    pub(crate) fn write(
        &self,
        out: &mut impl Write,
        queries: &[Sequence],
        results: &Results,
    ) -> io::Result<()> {
        match self {
            Self::Table { columns, .. } => write_table(out, queries, results, columns),
            Self::Alignments => write_alignments(out, queries, results),
        }
    }
}
