//! The flags that both commands take, and the opening of their two files.

use std::path::Path;

use anyhow::{Result, ensure};
use bitwise_homology::{Classic, Device, GeneticCode, Mode, Options};
use clap::ValueEnum;
use frontend::usage_error;
use seqcore::{Alphabet, Sequence, SequenceSource};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum ModeFlag {
    /// The bitwise filter on similar residues, then gapped alignment
    Gapped,
    /// Gapped alignment of every pair, without the filter
    Exhaustive,
    /// Velvetrope as published: ungapped regions dense in identities
    Classic,
}

#[derive(Clone, Copy, ValueEnum)]
enum DeviceFlag {
    Auto,
    Cpu,
    Gpu,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum AlphabetFlag {
    Auto,
    #[value(alias = "prot", alias = "aa")]
    Protein,
    #[value(alias = "nucl", alias = "rna")]
    Dna,
}

impl AlphabetFlag {
    pub(crate) fn open(self, path: &Path) -> Result<SequenceSource, seqcore::Error> {
        let stated = match self {
            Self::Auto => None,
            Self::Protein => Some(Alphabet::Protein),
            Self::Dna => Some(Alphabet::Dna),
        };
        SequenceSource::open(path, stated)
    }
}

const SEQUENCES: &str = "Sequences";
const METHOD: &str = "Method";
const CLASSIC: &str = "With --mode classic";

#[derive(clap::Args)]
pub(crate) struct MethodFlags {
    /// What the queries are made of
    #[arg(long, value_name = "TYPE", default_value = "auto", ignore_case = true, help_heading = SEQUENCES)]
    query_type: AlphabetFlag,
    /// What the second file is made of
    #[arg(long, value_name = "TYPE", default_value = "auto", ignore_case = true, help_heading = SEQUENCES)]
    db_type: AlphabetFlag,
    /// NCBI's number of the genetic code
    #[arg(long, value_name = "N", default_value = "1", help_heading = SEQUENCES)]
    genetic_code: GeneticCode,
    /// The code of the second file, if it differs
    #[arg(long, value_name = "N", help_heading = SEQUENCES)]
    db_genetic_code: Option<GeneticCode>,

    /// How to compare
    #[arg(long, default_value = "gapped", help_heading = METHOD)]
    mode: ModeFlag,
    /// Neither mask simple repeats nor lower scores for biased composition
    #[arg(long, help_heading = METHOD)]
    no_bias_correction: bool,
    /// Where the first filter runs; `auto` takes a hardware GPU for a large job
    #[arg(long, default_value = "auto", help_heading = METHOD)]
    device: DeviceFlag,

    /// Standard deviations by which an offset's matches must exceed chance [default: 3.5]
    #[arg(long, value_name = "X", help_heading = CLASSIC)]
    sigmas: Option<f64>,
    /// Shortest overlap of an offset [default: 20]
    #[arg(long, value_name = "N", help_heading = CLASSIC)]
    min_overlap: Option<usize>,
    /// Width of the local filter's window [default: 20]
    #[arg(long, value_name = "N", help_heading = CLASSIC)]
    window: Option<usize>,
    /// Matches above chance that a window needs [default: 5, and 9 for DNA]
    #[arg(long, value_name = "X", help_heading = CLASSIC)]
    excess: Option<f64>,
    /// Length of the chunks that are compared [default: 1000]
    #[arg(long, value_name = "N", help_heading = CLASSIC)]
    chunk: Option<usize>,
}

impl MethodFlags {
    /// The classic mode reports all its regions, unless an E-value is `given`.
    pub(crate) fn options(&self, given: Option<f64>, usual: f64) -> Result<Options> {
        let mut classic = Classic::default();
        classic.sigmas = self.sigmas.unwrap_or(classic.sigmas);
        classic.chunk = self.chunk.unwrap_or(classic.chunk);
        classic.overlap = self.min_overlap.unwrap_or(classic.overlap.min(classic.chunk));
        classic.window = self.window.unwrap_or(classic.window.min(classic.chunk));
        classic.excess = self.excess;
        if self.mode != ModeFlag::Classic && classic != Classic::default() {
            return Err(usage_error(
                "--sigmas, --min-overlap, --window, --excess and --chunk need --mode classic",
            ));
        }
        let mut options = Options::default();
        (options.mode, options.evalue) = match self.mode {
            ModeFlag::Gapped => (Mode::Gapped, given.unwrap_or(usual)),
            ModeFlag::Exhaustive => (Mode::Exhaustive, given.unwrap_or(usual)),
            ModeFlag::Classic => (Mode::Classic(classic), given.unwrap_or(f64::INFINITY)),
        };
        options.query_code = self.genetic_code;
        options.database_code = self.db_genetic_code.unwrap_or(self.genetic_code);
        options.correct_bias = !self.no_bias_correction;
        options.device = match self.device {
            DeviceFlag::Auto => Device::Auto,
            DeviceFlag::Cpu => Device::Cpu,
            DeviceFlag::Gpu => Device::Gpu,
        };
        Ok(options)
    }

    /// Reads the queries, and opens the second file.
    pub(crate) fn open(&self, queries: &Path, others: &Path) -> Result<(Vec<Sequence>, SequenceSource)> {
        if queries == Path::new("-") && others == queries {
            return Err(usage_error("only one of the two files can be standard input"));
        }
        let sequences: Vec<Sequence> = self.query_type.open(queries)?.collect::<Result<_, _>>()?;
        require_letters(queries, sequences.iter().any(|own| !own.letters().is_empty()))?;
        Ok((sequences, self.db_type.open(others)?))
    }
}

pub(crate) fn require_letters(path: &Path, has_letters: bool) -> Result<()> {
    ensure!(has_letters, "{}: it has headers but no sequence; check the step that made it", path.display());
    Ok(())
}
