use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use frontend::Common;
use seqcore::Tree;
use simulate::{EvolveOptions, GapLengths};

use crate::output;

const EXAMPLES: &str = "Examples:
  seqsim evolve --identity 0.7 -o target.fa --query query.fa --truth truth.maf
  seqsim evolve --pieces 100 --length 800 --flank 100 --power-law 1.6 -o target.fa --query query.fa
  seqsim evolve --tree species.nwk -o leaves.fa --truth truth.maf";

/// Make related sequences: a pair, or the leaves of a tree
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// The sequences, as FASTA
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Write the last sequence here instead
    #[arg(long, value_name = "FILE")]
    query: Option<PathBuf>,
    /// Write the true alignment here, as MAF
    #[arg(long, value_name = "FILE")]
    truth: Option<PathBuf>,
    /// A tree in Newick's format, with substitutions for each base as its lengths
    #[arg(long, value_name = "FILE", conflicts_with_all = ["pieces", "flank"])]
    tree: Option<PathBuf>,
    /// Homologous pairs of bases in each piece, or the bases of the root
    #[arg(short, long, value_name = "BASES", default_value_t = EvolveOptions::default().length, value_parser = frontend::parse_length)]
    length: usize,
    /// Pieces, which are parted by 200 Ns
    #[arg(long, value_name = "N", default_value_t = EvolveOptions::default().pieces)]
    pieces: usize,
    /// Unrelated bases before and after each piece
    #[arg(long, value_name = "BASES", default_value_t = EvolveOptions::default().flank)]
    flank: usize,
    /// Share of G and C
    #[arg(long, value_name = "SHARE", default_value_t = EvolveOptions::default().gc)]
    gc: f64,
    /// Chance of a match
    #[arg(long, value_name = "SHARE", default_value_t = EvolveOptions::default().identity)]
    identity: f64,
    /// Transitions for each transversion
    #[arg(long, value_name = "X", default_value_t = EvolveOptions::default().ratio)]
    ratio: f64,
    /// Chance that a gap opens in one given sequence
    #[arg(long, value_name = "SHARE", default_value_t = EvolveOptions::default().gap_open)]
    gap_open: f64,
    /// Chance that a gap goes on [default: 0.77]
    #[arg(long, value_name = "SHARE")]
    gap_extend: Option<f64>,
    /// In place of that, the chance of a gap's length falls with this power of it
    #[arg(long, value_name = "X", conflicts_with = "gap_extend")]
    power_law: Option<f64>,
}

impl Arguments {
    pub(crate) fn run(self, common: &Common) -> Result<()> {
        let inputs: Vec<&Path> = self.tree.as_deref().into_iter().collect();
        let [mut first, mut last, mut truth] =
            output::create([Some(&self.output), self.query.as_deref(), self.truth.as_deref()], &inputs)?;
        let mut options = EvolveOptions::default();
        (options.length, options.pieces, options.flank, options.seed) =
            (self.length, self.pieces, self.flank, common.seed);
        (options.gc, options.identity, options.ratio, options.gap_open) =
            (self.gc, self.identity, self.ratio, self.gap_open);
        options.gap_lengths = self
            .gap_extend
            .map(GapLengths::Geometric)
            .or(self.power_law.map(GapLengths::PowerLaw))
            .unwrap_or(options.gap_lengths);
        let evolved = match &self.tree {
            Some(path) => {
                simulate::evolve_tree(&Tree::open(path)?, &options).with_context(|| frontend::shown(path))?
            }
            None => simulate::evolve_pair(&options)?,
        };
        output::fill(&mut truth, |out| writeln!(out, "##maf version=1\na"))?;
        for (index, (name, row)) in evolved.rows.iter().enumerate() {
            let (name, row) = (name.replace(char::is_whitespace, "_"), String::from_utf8_lossy(row));
            let bases = row.replace('-', "");
            output::fill(&mut truth, |out| writeln!(out, "s {name} 0 {0} + {0} {row}", bases.len()))?;
            let file = if index + 1 == evolved.rows.len() && last.is_some() { &mut last } else { &mut first };
            output::fill(file, |out| seqcore::write_fasta_record(out, &name, bases.as_bytes()))?;
        }
        output::commit([first, last, truth])
    }
}
