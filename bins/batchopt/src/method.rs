//! The flags that say how to optimise.

use anyhow::Result;
use clap::{ValueEnum, value_parser};
use frontend::Common;
use gp_batch_opt::{Device, Direction, Kernel, Optimiser, Options, Space, Strategy};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum StrategyFlag {
    /// Expected improvement over the whole space and round the best valleys
    Auto,
    /// Monte Carlo expected parallel improvement
    Epi,
    /// The constant liar
    Liar,
    /// The kriging believer
    Believer,
}

#[derive(Clone, Copy, ValueEnum)]
enum KernelFlag {
    Auto,
    Matern,
    SquaredExponential,
    PowerExponential,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum DeviceFlag {
    Auto,
    Cpu,
    Gpu,
}

#[derive(clap::Args)]
#[command(about = None)]
pub(crate) struct Method {
    /// Seek the highest value, not the lowest
    #[arg(long, alias = "maximise")]
    pub(crate) maximize: bool,
    /// Trials at a time
    #[arg(long, value_name = "N", default_value_t = 4, value_parser = value_parser!(u16).range(1..=1024))]
    pub(crate) batch: u16,
    /// How a batch is chosen
    #[arg(long, default_value = "auto", help_heading = "Method")]
    strategy: StrategyFlag,
    /// The kernel of the Gaussian process
    #[arg(long, default_value = "auto", help_heading = "Method")]
    kernel: KernelFlag,
    /// Trials spread evenly before any model is used [default: 3 for each parameter and 2, up to 40]
    #[arg(long, value_name = "N", help_heading = "Method")]
    initial: Option<u16>,
    /// Monte Carlo draws in each step of epi
    #[arg(long, value_name = "N", default_value_t = 1024, value_parser = value_parser!(u32).range(1..), help_heading = "Method")]
    samples: u32,
    /// Where epi takes its draws
    #[arg(long, default_value = "auto", help_heading = "Method")]
    device: DeviceFlag,
}

pub(crate) fn direction(maximize: bool) -> Direction {
    if maximize { Direction::Maximise } else { Direction::Minimise }
}

impl Method {
    pub(crate) fn optimiser(&self, space: &Space, common: &Common) -> Result<Optimiser> {
        let mut options = Options::default();
        (options.direction, options.seed) = (direction(self.maximize), common.seed);
        options.initial_points = self.initial.map(usize::from);
        options.strategy = match self.strategy {
            StrategyFlag::Auto => Strategy::Auto,
            StrategyFlag::Epi => Strategy::ParallelImprovement,
            StrategyFlag::Liar => Strategy::ConstantLiar,
            StrategyFlag::Believer => Strategy::KrigingBeliever,
        };
        options.kernel = match self.kernel {
            KernelFlag::Auto => None,
            KernelFlag::Matern => Some(Kernel::Matern52),
            KernelFlag::SquaredExponential => Some(Kernel::SquaredExponential),
            KernelFlag::PowerExponential => Some(Kernel::PowerExponential),
        };
        options.monte_carlo.samples = self.samples as usize;
        options.monte_carlo.device = match self.device {
            DeviceFlag::Auto => Device::Auto,
            DeviceFlag::Cpu => Device::Cpu,
            DeviceFlag::Gpu => Device::Gpu,
        };
        let optimiser = Optimiser::new(space.clone(), options)?;
        if self.device == DeviceFlag::Gpu && self.strategy != StrategyFlag::Epi {
            common.note("warning: only --strategy epi has work for a GPU");
        }
        Ok(optimiser)
    }
}
