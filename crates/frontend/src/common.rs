use std::fmt::Display;
use std::io::{self, Write};

use anyhow::{Context, Result};

use crate::Progress;

/// The flags that every tool takes. Flatten it into the top-level parser; subcommands inherit them.
#[derive(Clone, Debug, clap::Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct Common {
    /// Threads to use [default: all]
    #[arg(short, long, global = true, value_name = "N", help_heading = HEADING, value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
    /// Seed of every random choice
    #[arg(long, global = true, value_name = "N", help_heading = HEADING, default_value_t = 1)]
    pub seed: u64,
    /// Show no progress and no notes
    #[arg(short, long, global = true, help_heading = HEADING)]
    pub quiet: bool,
}

const HEADING: &str = "Common options";

impl Default for Common {
    fn default() -> Self {
        Self { threads: None, seed: 1, quiet: false }
    }
}

impl Common {
    /// Runs `work` in a rayon pool of the chosen size.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, usize::from)).build();
        pool.context("cannot start the threads; ask for fewer with --threads")?.install(work)
    }

    /// Shows a count of `unit` on standard error, if that is a terminal. A `total` adds a bar.
    pub fn progress(&self, task: &str, unit: &str, total: Option<u64>) -> Progress {
        Progress::new(task, unit, total, self.quiet)
    }

    /// Writes a line to standard error, unless asked to be quiet.
    pub fn note(&self, message: impl Display) {
        if !self.quiet {
            // A note that cannot be shown is no reason to stop.
            let _ = writeln!(io::stderr(), "{message}");
        }
    }
}
