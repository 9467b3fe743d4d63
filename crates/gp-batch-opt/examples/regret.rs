//! The regret of a strategy on standard test functions, over many seeds.
//!
//! `cargo run --release -p gp-batch-opt --example regret [auto|epi|liar|believer] [SEEDS] [FUNCTION...]`
//!
//! It prints each function's quartiles of regret after rounds of 4, and the seconds that a run takes.
//! With `gain` for a strategy, it prints the mean rounds that each takes on Branin with 1, 2, 4 and 8 points a round.

use std::f64::consts::{E, PI, TAU};
use std::time::Instant;

use gp_batch_opt::{Domain, Error, Optimiser, Options, Space, Strategy};
use rayon::prelude::*;

fn wells(x: &[f64], widths: [&[f64]; 4], centres: [&[f64]; 4]) -> f64 {
    let distance = |well: usize| {
        (0..x.len()).map(|j| widths[well][j] * (x[j] - centres[well][j] / 1e4).powi(2)).sum::<f64>()
    };
    [1.0, 1.2, 3.0, 3.2].iter().enumerate().map(|(well, depth)| depth * (-distance(well)).exp()).sum()
}

fn hartmann6(x: &[f64]) -> f64 {
    let widths: [&[f64]; 4] = [
        &[10., 3., 17., 3.5, 1.7, 8.],
        &[0.05, 10., 17., 0.1, 8., 14.],
        &[3., 3.5, 1.7, 10., 17., 8.],
        &[17., 8., 0.05, 10., 0.1, 14.],
    ];
    let centres: [&[f64]; 4] = [
        &[1312., 1696., 5569., 124., 8283., 5886.],
        &[2329., 4135., 8307., 3736., 1004., 9991.],
        &[2348., 1451., 3522., 2883., 3047., 6650.],
        &[4047., 8828., 8732., 5743., 1091., 381.],
    ];
    3.322_368_011_415_51 - wells(x, widths, centres)
}

fn hartmann3(x: &[f64]) -> f64 {
    let (narrow, wide): (&[f64], &[f64]) = (&[3., 10., 30.], &[0.1, 10., 35.]);
    3.862_779_787_332_66
        - wells(
            x,
            [narrow, wide, narrow, wide],
            [&[3689., 1170., 2673.], &[4699., 4387., 7470.], &[1091., 8732., 5547.], &[381., 5743., 8828.]],
        )
}

fn branin(x: &[f64]) -> f64 {
    let ridge = x[1] + 5.0 - 5.1 / (TAU * TAU) * x[0] * x[0] + 5.0 / PI * x[0] - 6.0;
    ridge * ridge + 10.0 * (1.0 - 1.0 / (8.0 * PI)) * x[0].cos() + 10.0 - 0.397_887_357_729_738
}

fn ackley(x: &[f64]) -> f64 {
    let mean = |of: fn(f64) -> f64| x.iter().copied().map(of).sum::<f64>() / x.len() as f64;
    20.0 + E - 20.0 * (-0.2 * mean(|x| x * x).sqrt()).exp() - mean(|x| (TAU * x).cos()).exp()
}

fn rosenbrock(x: &[f64]) -> f64 {
    x.windows(2).map(|pair| 100.0 * (pair[1] - pair[0] * pair[0]).powi(2) + (1.0 - pair[0]).powi(2)).sum()
}

fn levy(x: &[f64]) -> f64 {
    let (w, last) = (|at: usize| (x[at] + 3.0) / 4.0, x.len() - 1);
    let inner: f64 =
        (0..last).map(|at| (w(at) - 1.0).powi(2) * (1.0 + 10.0 * (PI * w(at) + 1.0).sin().powi(2))).sum();
    (PI * w(0)).sin().powi(2) + inner + (w(last) - 1.0).powi(2) * (1.0 + (TAU * w(last)).sin().powi(2))
}

fn styblinski(x: &[f64]) -> f64 {
    x.iter().map(|x| (x.powi(4) - 16.0 * x * x + 5.0 * x) / 2.0 + 39.166_165_703_771_4).sum()
}

fn michalewicz(x: &[f64]) -> f64 {
    2.760_394_7
        - x.iter().zip(1..).map(|(x, i)| x.sin() * (f64::from(i) * x * x / PI).sin().powi(20)).sum::<f64>()
}

/// A name, the function, its dimensions, their common bounds, and the number of trials.
type Case = (&'static str, fn(&[f64]) -> f64, usize, (f64, f64), usize);

const CASES: [Case; 10] = [
    ("branin", branin, 2, (-5.0, 10.0), 40),
    ("hartmann6", hartmann6, 6, (0.0, 1.0), 80),
    ("ackley5", ackley, 5, (-5.0, 10.0), 80),
    ("rosenbrock4", rosenbrock, 4, (-2.0, 2.0), 80),
    ("hartmann3", hartmann3, 3, (0.0, 1.0), 40),
    ("levy4", levy, 4, (-10.0, 10.0), 80),
    ("styblinski3", styblinski, 3, (-5.0, 5.0), 60),
    ("michalewicz3", michalewicz, 3, (0.0, PI), 80),
    ("hartmann3-in-12", |x| hartmann3(&x[..3]), 12, (0.0, 1.0), 80),
    ("cone6", |x| x.iter().map(|x| (x - 0.3).abs()).sum(), 6, (0.0, 1.0), 80),
];

const STRATEGIES: [(&str, Strategy); 4] = [
    ("epi", Strategy::ParallelImprovement),
    ("liar", Strategy::ConstantLiar),
    ("believer", Strategy::KrigingBeliever),
    ("auto", Strategy::Auto),
];
/// Seeds start here, clear of those of the published runs.
const FIRST_SEED: u64 = 101;

fn optimiser(
    (_, _, dimensions, (low, high), _): Case,
    strategy: Strategy,
    seed: u64,
) -> Result<Optimiser, Error> {
    let space = Space::new((0..dimensions).map(|axis| (format!("x{axis}"), Domain::Real(low, high))))?;
    let mut options = Options::default();
    (options.strategy, options.seed) = (strategy, seed);
    Optimiser::new(space, options)
}

/// Runs a round, and returns the regret after it.
fn round(optimiser: &mut Optimiser, case: Case, size: usize) -> Result<f64, Error> {
    optimiser.ask(size)?.iter().try_for_each(|point| optimiser.tell(point, case.1(point)))?;
    Ok(optimiser.best().map_or(f64::NAN, |(_, value)| value))
}

fn over_seeds(seeds: u64, run: impl Fn(u64) -> Result<f64, Error> + Sync + Send) -> Result<Vec<f64>, Error> {
    (FIRST_SEED..FIRST_SEED + seeds).into_par_iter().map(run).collect()
}

/// Counts rounds after the first design, until the regret is below 0.001.
fn print_gains(seeds: u64) -> Result<(), Error> {
    for (name, strategy) in STRATEGIES {
        print!("{name}");
        for size in [1, 2, 4, 8] {
            let rounds = over_seeds(seeds, |seed| {
                let (mut own, mut rounds) = (optimiser(CASES[0], strategy, seed)?, 0.0);
                let mut regret = round(&mut own, CASES[0], 8)?;
                while regret > 1e-3 && rounds < 200.0 {
                    (regret, rounds) = (round(&mut own, CASES[0], size)?, rounds + 1.0);
                }
                Ok(rounds)
            })?;
            print!("\t{:.2}", rounds.iter().sum::<f64>() / seeds as f64);
        }
        println!();
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let (name, seeds) = (
        arguments.next().unwrap_or("auto".into()),
        arguments.next().map_or(Ok(9), |count| count.parse::<u64>())?.max(1),
    );
    if name == "gain" {
        return Ok(print_gains(seeds)?);
    }
    let strategy = STRATEGIES.iter().find(|known| known.0 == name).ok_or("no such strategy")?.1;
    let names: Vec<String> = arguments.collect();
    for case in CASES.into_iter().filter(|case| names.is_empty() || names.iter().any(|name| name == case.0)) {
        let start = Instant::now();
        let mut regrets = over_seeds(seeds, |seed| {
            let mut own = optimiser(case, strategy, seed)?;
            (0..case.4 / 4).try_fold(0.0, |_, _| round(&mut own, case, 4))
        })?;
        regrets.sort_by(f64::total_cmp);
        let seconds = start.elapsed().as_secs_f64() * rayon::current_num_threads() as f64 / seeds as f64;
        let [low, median, high] = [1, 2, 3].map(|quarters| regrets[quarters * regrets.len() / 4]);
        println!("{}\t{low:.1e}\t{median:.1e}\t{high:.1e}\t{seconds:.2}", case.0);
    }
    Ok(())
}
