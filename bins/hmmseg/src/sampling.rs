//! The flags of the chains.

use bayes_hmm::GibbsOptions;
use clap::value_parser;

#[derive(clap::Args)]
#[command(next_help_heading = "Sampling", about = None)]
pub(crate) struct Sampling {
    /// Independent chains
    #[arg(long, value_name = "N", default_value_t = 4, value_parser = value_parser!(u32).range(1..=256))]
    chains: u32,
    /// Sweeps that each chain discards
    #[arg(long, value_name = "N", default_value_t = 100)]
    burn_in: u32,
    /// Sweeps that each chain then keeps
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = value_parser!(u32).range(1..=1_000_000))]
    sweeps: u32,
}

impl Sampling {
    pub(crate) fn apply(&self, options: &mut GibbsOptions, seed: u64) {
        options.chains = self.chains as usize;
        options.burn_in = self.burn_in as usize;
        options.sweeps = self.sweeps as usize;
        options.seed = seed;
    }

    pub(crate) fn total_sweeps(&self) -> u64 {
        u64::from(self.chains) * (u64::from(self.burn_in) + u64::from(self.sweeps))
    }
}
