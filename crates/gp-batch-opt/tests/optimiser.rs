//! Whole runs, on awkward objectives too.

use gp_batch_opt::{Direction, Optimiser, Options, Space, Strategy};

const STRATEGIES: [Strategy; 4] =
    [Strategy::Auto, Strategy::ParallelImprovement, Strategy::ConstantLiar, Strategy::KrigingBeliever];

fn optimiser(domains: &[&str], change: impl FnOnce(&mut Options)) -> Optimiser {
    let mut options = Options::default();
    (options.monte_carlo.starts, options.monte_carlo.steps) = (2, 10);
    change(&mut options);
    Optimiser::new(
        Space::new(domains.iter().enumerate().map(|(at, text)| (format!("p{at}"), text.parse().unwrap())))
            .unwrap(),
        options,
    )
    .unwrap()
}

/// Every trial of some rounds of four. No point may come twice.
fn run(optimiser: &mut Optimiser, rounds: usize, objective: impl Fn(&[f64]) -> f64) -> Vec<(Vec<f64>, f64)> {
    let mut trials: Vec<(Vec<f64>, f64)> = Vec::new();
    for _ in 0..rounds {
        for point in optimiser.ask(4).unwrap() {
            assert!(trials.iter().all(|(other, _)| *other != point));
            optimiser.tell(&point, objective(&point)).unwrap();
            trials.push((point.clone(), objective(&point)));
        }
    }
    trials
}

fn bowl(point: &[f64]) -> f64 {
    (point[0] - 0.3).powi(2) + (point[1] - 0.6).powi(2)
}

fn miss(optimiser: &Optimiser) -> f64 {
    bowl(optimiser.best().unwrap().0)
}

#[test]
fn every_strategy_finds_a_peak_at_any_scale() {
    for (strategy, (scale, offset)) in STRATEGIES
        .into_iter()
        .flat_map(|own| [(1e-12, 0.0), (1e12, 0.0), (1e4, 1e12), (1e308, 0.0)].map(|size| (own, size)))
    {
        let mut own = optimiser(&["0..1", "0..1"], |options| {
            (options.strategy, options.direction) = (strategy, Direction::Maximise)
        });
        run(&mut own, 6, |point| offset - scale * bowl(point));
        assert!(miss(&own) < 1e-4, "{strategy:?} at {scale}: {}", miss(&own));
    }
}

#[test]
fn failures_and_penalties_are_avoided() {
    for (strategy, bad) in
        [(Strategy::Auto, f64::NAN), (Strategy::Auto, 1e30), (Strategy::ParallelImprovement, f64::NAN)]
    {
        let (mut wasted, mut misses) = (0, Vec::new());
        for seed in 1..=5 {
            let mut own =
                optimiser(&["0..1", "0..1"], |options| (options.strategy, options.seed) = (strategy, seed));
            let trials = run(&mut own, 10, |point| if point[0] > 0.5 { bad } else { bowl(point) });
            wasted += trials[8..].iter().filter(|(point, _)| point[0] > 0.5).count();
            misses.push(miss(&own));
        }
        // Half of all points are bad. A penalty is a value like any other, and its region is still explored.
        assert!(
            wasted < if bad.is_nan() { 12 } else { 60 } && misses.iter().all(|&miss| miss < 1e-4),
            "{strategy:?}, {bad}: {wasted} of 160, {misses:?}"
        );
    }
}

#[test]
fn a_slope_that_runs_into_failures_is_followed_to_their_edge() {
    let mut own = optimiser(&["0..1", "0..1"], |_| ());
    let trials = run(&mut own, 12, |point| if point[0] < 0.5 { f64::NAN } else { bowl(point) });
    assert!(
        miss(&own) < 0.05 && trials.iter().filter(|(_, value)| value.is_nan()).count() < 22,
        "{trials:?}"
    );
}

#[test]
fn noise_is_averaged_out() {
    let mut own = optimiser(&["0..1", "0..1"], |_| ());
    let trials =
        run(&mut own, 15, |point| bowl(point) + 0.1 * ((point[0] * 1e7 + point[1] * 3e6).fract() - 0.5));
    assert!(trials[40..].iter().filter(|(point, _)| bowl(point) < 0.02).count() >= 12);
    let effects = own.effects().unwrap();
    let lowest = effects[0].predictions.iter().min_by(|a, b| a.median.total_cmp(&b.median)).unwrap();
    assert!((lowest.at - 0.3).abs() < 0.12 && lowest.low < lowest.median && lowest.median < lowest.high);
}

#[test]
fn all_kinds_of_parameter_are_tuned_together() {
    let mut own = optimiser(&["log:1e-6..1", "int:21..127", "choice:a,b,c,d", "choice:on,off"], |_| ());
    run(&mut own, 15, |point| {
        (point[0].log10() + 4.0).powi(2)
            + ((point[1] - 55.0) / 20.0).powi(2)
            + [2.0, 3.0, 0.0, 1.0][point[2] as usize]
            + point[3]
    });
    let (point, value) = own.best().unwrap();
    assert!(value < 0.01 && point[1..] == [55.0, 2.0, 0.0], "{point:?}");
}

#[test]
fn a_small_space_is_tried_once_and_then_runs_out() {
    for strategy in STRATEGIES {
        let mut own = optimiser(&["int:-2..4", "choice:a,b,c"], |options| options.strategy = strategy);
        assert_eq!(run(&mut own, 8, bowl).len(), 21);
    }
}

#[test]
fn constant_failing_and_repeated_trials_still_give_new_points() {
    for value in [7.0, f64::NAN] {
        assert_eq!(run(&mut optimiser(&["0..1"], |_| ()), 6, |_| value).len(), 24);
    }
    for strategy in STRATEGIES {
        let mut own = optimiser(&["0..1", "0..1"], |options| {
            (options.strategy, options.initial_points) = (strategy, Some(0))
        });
        [1.0, 1.0, 2.0, f64::NAN, 1.5].into_iter().for_each(|value| own.tell(&[0.5, 0.5], value).unwrap());
        assert!(run(&mut own, 2, bowl).iter().filter(|(point, _)| point != &[0.5, 0.5]).count() == 8);
    }
}

#[test]
fn suggestions_depend_on_the_history_alone_and_keep_clear_of_pending_points() {
    for strategy in STRATEGIES {
        let [mut first, mut second] =
            [(); 2].map(|()| optimiser(&["0..1", "0..1"], |options| options.strategy = strategy));
        run(&mut first, 2, bowl).iter().for_each(|(point, value)| second.tell(point, *value).unwrap());
        let pool = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let batch = pool(1).install(|| first.ask(3).unwrap());
        assert_eq!(batch, pool(3).install(|| second.ask(3).unwrap()));
        let next = first.ask(1).unwrap().remove(0);
        // A lie of the best value hardly repels beside the best point, so that batch crowds there.
        let clearance = if strategy == Strategy::ConstantLiar { 1e-4 } else { 1e-3 };
        assert!(
            batch.iter().all(|point| (point[0] - next[0]).hypot(point[1] - next[1]) > clearance),
            "{strategy:?}: {next:?} after {batch:?}"
        );
    }
}
