use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use frontend::{Common, OutputFile};
use seed_align::{Homology, Seed};

#[derive(clap::Args)]
struct Model {
    /// Columns of the homology
    #[arg(long, value_name = "BASES", default_value_t = Homology::default().length as u16)]
    length: u16,
    /// Chance of a match
    #[arg(long, value_name = "SHARE", default_value_t = Homology::default().identity)]
    identity: f64,
    /// Matches of the seed that may be transitions: 0, 1 or 2
    #[arg(long, value_name = "N", default_value_t = 0)]
    transitions: usize,
    /// Share of transitions among the mismatches
    #[arg(long, value_name = "SHARE", default_value_t = Homology::default().transition_share)]
    transition_share: f64,
    /// The result
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
}

impl Model {
    fn homology(&self) -> Homology {
        let mut homology = Homology::default();
        (homology.length, homology.identity, homology.transition_share) =
            (self.length.into(), self.identity, self.transition_share);
        homology
    }

    fn print(&self, line: String) -> Result<()> {
        let mut out = OutputFile::create(&self.output, &[])?;
        writeln!(out, "{line}")?;
        out.commit()
    }
}

/// Print the exact chance that a seed hits a homology
#[derive(clap::Args)]
#[command(after_help = "Examples:
  seedlab sensitivity 111010010100110111 --length 64 --identity 0.7
  seedlab sensitivity 12of19 --transitions 1")]
pub(crate) struct Sensitivity {
    /// Of 1 (a match), T (a match or a transition) and 0 (anything); or 12of19, 14of22, matchN or halfN
    pattern: Seed,
    #[command(flatten)]
    model: Model,
}

impl Sensitivity {
    pub(crate) fn run(self) -> Result<()> {
        self.model.print(format!(
            "{:.7}",
            self.model.homology().sensitivity(&self.pattern, self.model.transitions)?
        ))
    }
}

/// Search for the most sensitive seed of a weight, and print it with its sensitivity
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  seedlab design 11\n  seedlab design 12 --identity 0.65 --transitions 1 --longest 20"
)]
pub(crate) struct Design {
    /// Positions that must match
    weight: usize,
    /// Most positions in all [default: twice the weight, and at most 31]
    #[arg(long, value_name = "N")]
    longest: Option<usize>,
    #[command(flatten)]
    model: Model,
}

impl Design {
    pub(crate) fn run(self, common: &Common) -> Result<()> {
        let longest = self.longest.unwrap_or(self.weight.saturating_mul(2).min(31));
        let (seed, sensitivity) =
            self.model.homology().design(self.weight, longest, self.model.transitions, common.seed)?;
        self.model.print(format!("{seed}\t{sensitivity:.7}"))
    }
}
