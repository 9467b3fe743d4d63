//! The passes against the slow reference, for every vector level, word length and size of checkpoint.

use std::collections::HashMap;

use harness::slow_hmm::{SlowHmm, log_sum};
use harness::strategies::seeded;
use proptest::prelude::*;
use rand::RngExt;

use super::passes::{smooth_words, trace_words};
use super::ring::{Best, Linear};
use super::*;
use crate::counts::Counts;
use crate::emissions::{Emissions, Kind};
use crate::random::{Random, stream};
use crate::{Discrete, Error, Gaussian, Hmm};

/// Rows of probabilities. With `zeros`, about a third are zero.
fn rows(count: usize, width: usize, zeros: bool, random: &mut Random) -> Vec<f64> {
    let row = |row: usize| {
        let mut weight = |lane| {
            if zeros && lane != row % width && random.random_bool(0.35) {
                0.0
            } else {
                random.random::<f64>().powi(2) + 0.01
            }
        };
        let weights: Vec<f64> = (0..width).map(&mut weight).collect();
        weights.iter().map(|weight| weight / weights.iter().sum::<f64>()).collect::<Vec<_>>()
    };
    (0..count).flat_map(row).collect()
}

fn chain<E: Emissions>(emissions: E, staying: f64, zeros: bool, random: &mut Random) -> Hmm<E> {
    let states = emissions.state_count();
    let jumps = rows(states, states, zeros, random).into_iter().enumerate();
    let transitions =
        jumps.map(|(cell, chance)| chance * (1.0 - staying) + staying * f64::from(cell % (states + 1) == 0));
    Hmm::new(rows(1, states, zeros, random), transitions.collect(), emissions).unwrap()
}

fn discrete(states: usize, symbols: usize, order: usize, random: &mut Random) -> Discrete {
    Discrete::new(symbols, order, rows(states * symbols.pow(order as u32), symbols, false, random)).unwrap()
}

fn slow_discrete(model: &Hmm<Discrete>, text: &[u8]) -> SlowHmm {
    let (base, order) = (model.emissions.symbols(), model.emissions.order());
    let emitted = |at: usize, state: usize| match at.checked_sub(order).map(|start| &text[start..=at]) {
        Some(word) if word.iter().all(|&symbol| usize::from(symbol) < base) => model
            .emissions
            .probabilities()[word.iter().fold(state, |cell, &symbol| cell * base + usize::from(symbol))]
        .ln(),
        _ => 0.0,
    };
    let emitted = (0..text.len()).map(|at| (0..model.states()).map(|state| emitted(at, state)).collect());
    SlowHmm::new(model.initial(), model.transitions(), emitted.collect())
}

fn assert_close(found: f64, expected: f64) {
    assert!(
        found == expected || (found - expected).abs() <= 1e-9 * expected.abs().max(1.0),
        "{found} against {expected}"
    );
}

/// Spans of 256 steps, so that short sequences have checkpoints.
fn cramped() -> Workspace {
    Workspace { most_values: 64, ..Workspace::default() }
}

fn posteriors_of(slow: &SlowHmm) -> Vec<f64> {
    let row = |(before, after): (Vec<f64>, Vec<f64>)| {
        let logs: Vec<f64> = before.iter().zip(after).map(|(before, after)| before + after).collect();
        let total = log_sum(logs.clone());
        logs.into_iter().map(move |log| (log - total).exp())
    };
    slow.forward().into_iter().zip(slow.backward()).flat_map(row).collect()
}

fn check_passes<E: Emissions>(model: &Hmm<E>, observations: &[E::Observation], slow: &SlowHmm) {
    let (forward, posteriors, best) = (slow.forward(), posteriors_of(slow), slow.best_score());
    let total = forward.last().map_or(0.0, |row| log_sum(row.clone()));
    let pairs = [(model.forward(observations), forward), (model.backward(observations), slow.backward())];
    for (found, expected) in pairs {
        found
            .unwrap()
            .values
            .iter()
            .zip(expected.concat())
            .for_each(|(&found, expected)| assert_close(found, expected));
    }
    let run = || {
        let (found, path) = (model.posteriors(observations).unwrap(), model.viterbi(observations).unwrap());
        found.values.iter().zip(&posteriors).for_each(|(&found, &expected)| assert_close(found, expected));
        assert_close(model.log_likelihood(observations).unwrap(), total);
        assert_close(path.log_probability, best);
        assert_close(slow.log_joint(&path.states), best);
        let drawn = model.sample_path(observations, 1).unwrap();
        assert!(slow.log_joint(&drawn).is_finite());
        (found, path, drawn)
    };
    assert!(run() == float_kernels::without_wide_vectors(run));

    let (evidence, mut found) =
        (model.emissions.evidence(observations).unwrap(), vec![f64::NAN; posteriors.len()]);
    let mut pairs = vec![0.0; model.transitions().len()];
    smooth(&model.markov, evidence, Wanted::Transitions(&mut pairs), &mut cramped(), &mut |piece| {
        piece.copy_to(&mut found)
    })
    .unwrap();
    found.iter().zip(&posteriors).for_each(|(&found, &expected)| assert_close(found, expected));
    assert_close(pairs.iter().sum(), observations.len().saturating_sub(1) as f64);
    let mut path = vec![0; observations.len()];
    assert_close(
        best_path(&model.markov, evidence, &mut path, &mut cramped()).unwrap(),
        slow.log_joint(&path),
    );
    assert_close(slow.log_joint(&path), best);
}

fn state_counts() -> impl Strategy<Value = usize> {
    prop_oneof![12 => 1..10_usize, 1 => prop::sample::select(vec![17, 33])]
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn discrete_passes_equal_the_reference(
        (states, symbols, order) in (state_counts(), 1..6_usize, 0..3_usize),
        (len, missing, staying) in (prop_oneof![0..4_usize, 0..900_usize], prop::sample::select(vec![0.0, 0.02]), 0.0..0.999),
        (zeros, seed) in (prop::bool::weighted(0.25), 0..u64::MAX),
    ) {
        let random = &mut stream(seed, 0);
        let model = chain(discrete(states, symbols, order, random), staying, zeros, random);
        let text: Vec<u8> = (0..len).map(|_| if random.random_bool(missing) { 200 } else { random.random_range(0..symbols as u8) }).collect();
        check_passes(&model, &text, &slow_discrete(&model, &text));
    }

    #[test]
    fn words_of_every_length_equal_the_reference(
        (states, symbols, order, length) in (3..5_usize, 2..4_usize, 0..3_usize, 1..9_usize),
        (len, missing, staying, seed) in (1..3000_usize, prop::sample::select(vec![0.0, 0.003, 0.2]), 0.0..0.999, 0..u64::MAX),
    ) {
        let random = &mut stream(seed, 0);
        let model = chain(discrete(states, symbols, order, random), staying, false, random);
        let text: Vec<u8> = (0..len).map(|_| if random.random_bool(missing) { 4 } else { random.random_range(0..symbols as u8) }).collect();
        let (slow, spelling) = (slow_discrete(&model, &text), Spelling::new(&model.emissions, length.min(8 - order)).unwrap());
        let (job, mut path, mut found) = ((&model.markov, (&model.emissions, &text[..], spelling)), vec![9; len], vec![f64::NAN; len * states]);
        assert_close(trace_words::<Best, 4>(job, &mut path, random, &mut cramped()).unwrap(), slow.best_score());
        assert_close(slow.log_joint(&path), slow.best_score());
        let pair = chain(discrete(2, symbols, order, random), staying, seed % 2 == 0, random);
        let (slow_pair, words) = (slow_discrete(&pair, &text), (&pair.emissions, &text[..], spelling));
        assert_close(two_states::best_path(&pair.markov, words, &mut path).unwrap(), slow_pair.best_score());
        assert_close(slow_pair.log_joint(&path), slow_pair.best_score());
        smooth_words::<4>(job, &mut cramped(), &mut |piece| piece.copy_to(&mut found)).unwrap();
        found.iter().zip(posteriors_of(&slow)).for_each(|(&found, expected)| assert_close(found, expected));

        // The same draws give the same path, whether it is written out or only counted.
        trace_words::<Linear, 4>(job, &mut path, &mut stream(seed, 1), &mut cramped()).unwrap();
        let (mut counted, mut expected) = (Counts::zero(&model), Counts::zero(&model));
        let corpus = WordCorpus::new(&model.emissions, &[&text], spelling);
        corpus.count((&model.markov, &model.emissions), &mut counted, &mut stream(seed, 1), &mut cramped()).unwrap().unwrap();
        (0..len).for_each(|at| model.emissions.count(&mut expected.emissions, &text, at, path[at].into(), 1.0));
        path.windows(2).for_each(|pair| expected.transitions[usize::from(pair[0]) * states + usize::from(pair[1])] += 1.0);
        prop_assert_eq!((counted.emissions, counted.transitions), (expected.emissions, expected.transitions));
    }

    #[test]
    fn gaussian_passes_equal_the_reference(
        (states, len, staying, spread) in (state_counts(), 0..600_usize, 0.0..0.999, prop::sample::select(vec![2.0, 60.0])),
        (zeros, outlying, seed) in (prop::bool::weighted(0.3), any::<bool>(), 0..u64::MAX),
    ) {
        let random = &mut stream(seed, 0);
        let mut draws = |count: usize, low: f64, high: f64| (0..count).map(|_| random.random_range(low..high)).collect::<Vec<f64>>();
        let (means, sds, values) = (draws(states, -spread, spread), draws(states, 0.5, 2.0), draws(len, -spread, spread));
        let plain = Gaussian::new(means.clone(), sds.clone()).unwrap();
        let (emissions, share) = if outlying { (plain.with_outliers(0.1, 1.0, 9.0).unwrap(), 0.1) } else { (plain, 0.0) };
        let density = |x: f64, mean: f64, sd: f64, share: f64| (share / sd / std::f64::consts::TAU.sqrt()).ln() - ((x - mean) / sd).powi(2) / 2.0;
        let emitted = |&x: &f64| (0..states).map(|j| log_sum([density(x, means[j], sds[j], 1.0 - share), density(x, 1.0, 9.0, share)])).collect();
        let model = chain(emissions, staying, zeros, random);
        check_passes(&model, &values, &SlowHmm::new(model.initial(), model.transitions(), values.iter().map(emitted).collect()));
    }
}

/// Pearson's statistic in standard deviations above its mean. Rare paths are pooled.
fn misfit(paths: &[(Vec<u8>, f64)], draws: usize, mut draw: impl FnMut() -> Vec<u8>) -> f64 {
    let mut seen: HashMap<Vec<u8>, f64> = HashMap::new();
    (0..draws).for_each(|_| *seen.entry(draw()).or_default() += 1.0);
    let cells =
        paths.iter().map(|(path, chance)| (seen.get(path).copied().unwrap_or(0.0), chance * draws as f64));
    let (mut cells, rare): (Vec<_>, Vec<_>) = cells.partition(|&(_, expected)| expected >= 10.0);
    cells.push(rare.iter().fold((0.0, 1e-9), |sums, cell| (sums.0 + cell.0, sums.1 + cell.1)));
    let (statistic, freedom) = (
        cells.iter().map(|(seen, expected)| (seen - expected).powi(2) / expected).sum::<f64>(),
        cells.len() as f64 - 1.0,
    );
    (statistic - freedom) / (2.0 * freedom).sqrt()
}

#[test]
fn word_and_plain_samplers_follow_the_enumerated_posterior() {
    let (random, workspace) = (&mut stream(5, 0), &mut Workspace::default());
    // The first symbols are single steps, so they are summed out to leave whole words.
    let text = [0, 1, 1, 0, 1, 0, 0, 1, 1, 1, 0];
    for (order, staying, zeros) in [(0, 0.0, false), (1, 0.8, false), (2, 0.5, false), (0, 0.5, true)] {
        let model = chain(discrete(3, 2, order, random), staying, zeros, random);
        let mut tails: HashMap<Vec<u8>, f64> = HashMap::new();
        slow_discrete(&model, &text)
            .enumerate()
            .into_iter()
            .for_each(|(path, chance)| *tails.entry(path[5..].to_vec()).or_default() += chance);
        let tails: Vec<(Vec<u8>, f64)> = tails.into_iter().collect();
        let plain =
            misfit(&tails, 20_000, || model.sample_path(&text, random.random()).unwrap()[5..].to_vec());
        assert!(plain.abs() < 4.0, "order {order}: {plain}");
        for length in [1, 2, 3, 5].into_iter().filter(|_| !zeros) {
            let (spelling, mut path) = (Spelling::new(&model.emissions, length).unwrap(), [0; 11]);
            let mut draw = || {
                trace_words::<Linear, 4>(
                    (&model.markov, (&model.emissions, &text, spelling)),
                    &mut path,
                    random,
                    workspace,
                )
                .unwrap();
                path[5..].to_vec()
            };
            let words = misfit(&tails, 12_000, &mut draw);
            assert!(words.abs() < 4.0, "order {order}, length {length}: {words}");
        }
        let other = chain(model.emissions.clone(), 0.3, false, random);
        assert!(
            misfit(&tails, 5000, || other.sample_path(&text, random.random()).unwrap()[5..].to_vec()) > 8.0
        );
    }
}

#[test]
fn tabled_draws_follow_the_posterior_of_a_repeating_text() {
    // Far from its ends, every repeat of the unit has the same posterior.
    let (random, unit) = (&mut stream(6, 0), [0, 1, 1, 0, 1]);
    let model = chain(discrete(3, 2, 1, random), 0.1, false, random);
    let slow = slow_discrete(&model, &unit.repeat(41));
    let (forward, backward, total) =
        (slow.forward(), slow.backward(), log_sum(slow.forward().pop().unwrap()));
    let windows = SlowHmm::new(&[1.0 / 3.0; 3], &[1.0 / 3.0; 9], vec![vec![0.0; 3]; 5]).enumerate();
    let chance = |window: Vec<u8>| {
        let between = slow.log_joint(&[&[0; 100], &window[..]].concat())
            - slow.log_joint(&[&[0; 100], &window[..1]].concat());
        let chance = (forward[100][usize::from(window[0])] + between + backward[104][usize::from(window[4])]
            - total)
            .exp();
        (window, chance)
    };
    let windows: Vec<(Vec<u8>, f64)> = windows.into_iter().map(|(window, _)| chance(window)).collect();
    let path = model.sample_path(&unit.repeat(200_000), 1).unwrap();
    let mut drawn = path[100..].chunks(5).step_by(3);
    assert!(misfit(&windows, 60_000, || drawn.next().unwrap().to_vec()).abs() < 4.0);
}

#[test]
fn long_stays_follow_the_posterior_across_rescaled_rows() {
    // A symbol that only a rarely entered state likes makes the rows fade, so they are rescaled inside chunks.
    let chances = vec![0.55, 0.449, 0.001, 0.45, 0.549, 0.001, 1e-9, 1e-9, 1.0 - 2e-9];
    let transitions = vec![0.99, 0.01, 1e-30, 0.02, 0.98, 1e-30, 0.5, 0.5, 1e-30];
    let model = Hmm::new(vec![0.5, 0.5, 0.0], transitions, Discrete::new(3, 0, chances).unwrap()).unwrap();
    let (random, workspace) = (&mut stream(7, 0), &mut cramped());
    let text: Vec<u8> = (0..1000).map(|_| random.random_range(0..3)).collect();
    let posteriors = posteriors_of(&slow_discrete(&model, &text));
    let (evidence, mut pairs) = (model.emissions.evidence(&text).unwrap(), [0.0; 9]);
    smooth(&model.markov, evidence, Wanted::Transitions(&mut pairs), workspace, &mut |_| ()).unwrap();
    for length in [1, 3] {
        const DRAWS: f64 = 4000.0;
        let words = (&model.emissions, &text[..], Spelling::new(&model.emissions, length).unwrap());
        let (mut path, mut seen, mut changes) = (vec![0; text.len()], vec![0.0; text.len()], 0.0);
        for _ in 0..DRAWS as usize {
            trace_words::<Linear, 4>((&model.markov, words), &mut path, random, workspace).unwrap();
            seen.iter_mut().zip(&path).for_each(|(share, &state)| *share += f64::from(state == 0) / DRAWS);
            changes += path.windows(2).filter(|pair| pair[0] != pair[1]).count() as f64 / DRAWS;
        }
        assert!(seen.iter().zip(posteriors.chunks(3)).all(|(share, row)| (share - row[0]).abs() < 0.035));
        assert!((changes - pairs[1] - pairs[3]).abs() < 0.25, "{changes} against {pairs:?}");
    }
}

#[test]
fn the_longest_words_survive_the_rarest_transitions() {
    let emissions = Discrete::new(2, 0, vec![1.0, 0.0, 0.0, 1.0]).unwrap();
    let model = Hmm::new(vec![0.5, 0.5], vec![1.0, 1e-40, 1e-40, 1.0], emissions).unwrap();
    let random = &mut stream(8, 0);
    let text: Vec<u8> = (0..3000).map(|_| random.random_range(0..2)).collect();
    let (words, mut found) =
        ((&model.emissions, &text[..], Spelling::new(&model.emissions, 8).unwrap()), vec![0.0; 6000]);
    smooth_words::<2>((&model.markov, words), &mut cramped(), &mut |piece| piece.copy_to(&mut found))
        .unwrap();
    found.chunks(2).zip(&text).for_each(|(row, &symbol)| assert_close(row[usize::from(symbol)], 1.0));
}

#[test]
fn rough_likelihoods_give_nearly_the_exact_posteriors() {
    let random = &mut stream(9, 0);
    for (states, spread, outlying) in [(2, 2.0, false), (6, 2.0, true), (6, 60.0, false), (17, 60.0, true)] {
        let mut draws =
            |count| (0..count).map(|_| random.random_range(-spread..spread)).collect::<Vec<f64>>();
        let (plain, values) = (Gaussian::new(draws(states), vec![0.7; states]).unwrap(), draws(700));
        let emissions = if outlying { plain.with_outliers(0.1, 1.0, 9.0).unwrap() } else { plain };
        let model = chain(emissions, 0.9, false, random);
        let run = || {
            let (evidence, mut found) = (model.emissions.evidence(&values).unwrap(), vec![0.0; 700 * states]);
            let visit = &mut |piece: &smooth::Smoothed<'_>| piece.copy_to(&mut found);
            (smooth(&model.markov, evidence, Wanted::Switches, &mut cramped(), visit).unwrap(), found)
        };
        let ((total, found), exact) = (run(), model.posteriors(&values).unwrap().values);
        assert!((total - model.log_likelihood(&values).unwrap()).abs() < 700.0 * 1e-4);
        assert!(found.iter().zip(exact).all(|(found, exact)| (found - exact).abs() < 1e-4));
        assert!((total, found) == float_kernels::without_wide_vectors(run));
    }
}

#[test]
fn a_state_that_underflows_comes_back_when_nothing_else_can() {
    let emissions = Discrete::new(2, 0, vec![0.9, 0.1, 0.1, 0.9]).unwrap();
    let model = Hmm::new(vec![1.0, 0.0], vec![0.99, 0.01, 0.0, 1.0], emissions).unwrap();
    let text = [vec![1; 600], vec![0; 2000]].concat();
    check_passes(&model, &text, &slow_discrete(&model, &text));
    assert_eq!(model.posterior_path(&text).unwrap(), vec![0; 2600]);
}

#[test]
fn an_impossible_sequence_has_no_likelihood_and_no_path() {
    let model = Hmm::sticky(9.0, Discrete::new(2, 0, vec![1.0, 0.0, 1.0, 0.0]).unwrap()).unwrap();
    for text in [vec![1], vec![0, 0, 1, 0], [vec![0; 5000], vec![1, 0, 0, 0, 0, 0, 0, 0, 0]].concat()] {
        assert_eq!(model.log_likelihood(&text).unwrap(), f64::NEG_INFINITY);
        assert!(matches!(model.viterbi(&text), Err(Error::Impossible)));
        assert!(matches!(model.posteriors(&text), Err(Error::Impossible)));
        assert!(matches!(model.sample_path(&text, 1), Err(Error::Impossible)));
    }
}
