//! Learning through the public interface, against known parameters and closed forms.

use bayes_hmm::{Discrete, Emissions, FitOptions, Gaussian, GibbsOptions, Hmm, Prior};
use harness::slow_hmm::SlowHmm;
use rand::rngs::Xoshiro256PlusPlus as Random;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

/// Two states that are each left with one chance.
fn hidden(len: usize, leaving: f64, random: &mut Random) -> Vec<usize> {
    (0..len)
        .scan(0, |state, _| {
            *state ^= usize::from(random.random_bool(leaving));
            Some(*state)
        })
        .collect()
}

fn noisy(path: &[usize], sd: f64, random: &mut Random) -> Vec<f64> {
    path.iter().map(|&state| state as f64 + sd * random.sample::<f64, _>(StandardNormal)).collect()
}

fn options(chains: usize, burn_in: usize, sweeps: usize) -> GibbsOptions {
    let mut options = GibbsOptions::default();
    (options.chains, options.burn_in, options.sweeps) = (chains, burn_in, sweeps);
    options
}

fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    assert!(
        found.iter().zip(expected).all(|(a, b)| (a - b).abs() < tolerance),
        "{found:?} against {expected:?}"
    );
}

#[test]
fn one_baum_welch_step_equals_the_counts_over_all_paths() {
    let (text, chances) = ([0, 2, 1, 1, 0, 2, 2], [0.5, 0.2, 0.3, 0.1, 0.6, 0.3]);
    let model =
        Hmm::new(vec![0.4, 0.6], vec![0.7, 0.3, 0.2, 0.8], Discrete::new(3, 0, chances.to_vec()).unwrap())
            .unwrap();
    let emitted =
        text.map(|symbol| vec![chances[usize::from(symbol)].ln(), chances[3 + usize::from(symbol)].ln()]);
    let (mut transitions, mut emissions) = ([0.0; 4], [0.0; 6]);
    for (path, chance) in SlowHmm::new(model.initial(), model.transitions(), emitted.to_vec()).enumerate() {
        path.windows(2).for_each(|pair| transitions[usize::from(2 * pair[0] + pair[1])] += chance);
        path.iter()
            .zip(text)
            .for_each(|(state, symbol)| emissions[usize::from(3 * state + symbol)] += chance);
    }
    let shares = |counts: &[f64]| -> Vec<f64> {
        counts
            .chunks(counts.len() / 2)
            .flat_map(|row| row.iter().map(|count| count / row.iter().sum::<f64>()))
            .collect()
    };
    let mut once = FitOptions::default();
    once.iterations = 1;
    let next = model.baum_welch(&[&text], &Prior::around(&model), &once).unwrap().model;
    assert_near(next.transitions(), &shares(&transitions), 1e-12);
    assert_near(next.emissions().probabilities(), &shares(&emissions), 1e-12);
}

#[test]
fn baum_welch_climbs_to_the_truth_and_leaves_an_unvisited_state_at_its_prior() {
    let random = &mut Random::seed_from_u64(1);
    let mut values = noisy(&hidden(20_000, 0.1, random), 0.1_f64.sqrt(), random);
    values.iter_mut().step_by(100).for_each(|value| *value = 6.0 * random.sample::<f64, _>(StandardNormal));
    let emissions = Gaussian::new(vec![0.2, 0.7, 500.0], vec![0.5, 0.5, 1.0])
        .unwrap()
        .with_outliers(0.05, 0.0, 3.0)
        .unwrap();
    let guess = Hmm::sticky(5.0, emissions).unwrap();
    let mut prior = Prior::around(&guess);
    prior.emissions.levels[2].mean = 400.0;
    let fit =
        guess.baum_welch(&[&values[..9000], &[], &values[9000..]], &prior, &FitOptions::default()).unwrap();
    assert!(fit.converged && fit.log_likelihoods.is_sorted_by(|a, b| *a <= b + 1e-6));
    assert_near(fit.model.emissions().means(), &[0.0, 1.0, 400.0], 0.02);
    assert_near(fit.model.emissions().sds(), &[0.316, 0.316, 1.0], 0.01);
    assert_near(fit.model.transitions(), &[0.9, 0.1, 0.0, 0.1, 0.9, 0.0], 0.015);
    assert!((fit.model.emissions().outliers().unwrap().share - 0.01).abs() < 0.002);
}

#[test]
fn a_state_that_cannot_emit_the_data_keeps_the_transitions_of_its_prior() {
    let guess = Hmm::sticky(5.0, Discrete::new(2, 0, vec![1.0, 0.0, 0.0, 1.0]).unwrap()).unwrap();
    let fit = guess.baum_welch(&[&[0; 50]], &Prior::around(&guess), &FitOptions::default()).unwrap();
    assert_near(fit.model.transitions(), &[1.0, 0.0, 0.2, 0.8], 1e-12);
}

#[test]
fn gibbs_matches_the_posterior_mean_that_enumeration_gives() {
    let text = [0, 0, 0, 1, 0, 1, 1, 1, 1, 0, 1, 1];
    let model = Hmm::sticky(2.0, Discrete::new(2, 0, vec![0.5; 4]).unwrap()).unwrap();
    let mut prior = Prior::around(&model);
    (prior.transitions, prior.emissions) = (vec![3.0, 1.0, 1.0, 3.0], vec![3.0, 1.0, 1.0, 2.0]);
    // With the parameters integrated out, each path is a run of Polya urns.
    let (mut total, mut sums) = (0.0, [0.0; 2]);
    for bits in 0..1_usize << text.len() {
        let (mut urns, mut weight) = ([prior.transitions.clone(), prior.emissions.clone()], 1.0);
        let mut take = |urn: usize, row: usize, outcome: usize| {
            weight *= urns[urn][2 * row + outcome] / (urns[urn][2 * row] + urns[urn][2 * row + 1]);
            urns[urn][2 * row + outcome] += 1.0;
        };
        (1..text.len()).for_each(|at| take(0, bits >> (at - 1) & 1, bits >> at & 1));
        (0..text.len()).for_each(|at| take(1, bits >> at & 1, text[at].into()));
        total += weight;
        sums.iter_mut().zip(&urns).for_each(|(sum, urn)| *sum += weight * urn[0] / (urn[0] + urn[1]));
    }
    for word_length in [None, Some(1), Some(4)] {
        let mut options = options(2, 100, 10_000);
        options.word_length = word_length;
        let mean = model.gibbs(&[&text], &prior, &options).unwrap().mean();
        assert_near(
            &[mean.transitions()[0], mean.emissions().probabilities()[0]],
            &sums.map(|sum| sum / total),
            0.006,
        );
    }
}

#[test]
fn blocks_give_the_posterior_of_the_exact_sampler() {
    let random = &mut Random::seed_from_u64(2);
    let values = noisy(&hidden(30_000, 0.002, random), 0.6, random);
    let guess = Hmm::sticky(100.0, Gaussian::new(vec![0.2, 0.7, 90.0], vec![1.0; 3]).unwrap()).unwrap();
    let summary = |blocks: bool| {
        let mut options = options(2, 20, 80);
        options.blocks = blocks;
        let draws = guess.gibbs(&[&values[..100], &values[100..]], &Prior::around(&guess), &options).unwrap();
        let spare: Vec<f64> = draws
            .chains()
            .iter()
            .flatten()
            .map(|draw| (draw.model.emissions().means()[2] - 90.0).powi(2))
            .collect();
        assert!(
            (6.0..12.0).contains(&(spare.iter().sum::<f64>() / spare.len() as f64)),
            "an unvisited state follows its prior"
        );
        assert!(draws.r_hat() < 1.2);
        let mean = draws.mean();
        [&mean.emissions().means()[..2], &mean.emissions().sds()[..2], &[20.0 * mean.transitions()[1]]]
            .concat()
    };
    let exact = summary(false);
    assert_near(&exact, &[0.0, 1.0, 0.6, 0.6, 0.04], 0.015);
    assert_near(&summary(true), &exact, 0.003);
}

#[test]
fn chains_that_are_still_moving_have_a_high_r_hat() {
    let random = &mut Random::seed_from_u64(3);
    let values = noisy(&hidden(5000, 0.01, random), 0.8, random);
    let guess = Hmm::sticky(2.0, Gaussian::new(vec![0.49, 0.51], vec![1.0; 2]).unwrap()).unwrap();
    assert!(guess.gibbs(&[&values], &Prior::around(&guess), &options(2, 0, 100)).unwrap().r_hat() > 1.2);
}

#[test]
fn a_long_sequence_loses_no_digits() {
    let text = [0, 1, 2, 3, 3, 0, 1].repeat(3_000_000);
    let model = Hmm::sticky(50.0, Discrete::new(4, 0, [0.1, 0.2, 0.3, 0.4].repeat(2)).unwrap()).unwrap();
    let expected = 3e6 * (0.1_f64 * 0.2 * 0.3 * 0.4 * 0.4 * 0.1 * 0.2).ln();
    assert!((model.log_likelihood(&text).unwrap() / expected - 1.0).abs() < 1e-12);
}

fn reopened<E: Emissions>(text: &str) -> Result<Hmm<E>, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    Hmm::open(&file).map_err(|error| error.to_string())
}

#[test]
fn models_come_back_whole_or_are_refused_by_name() {
    let emissions = Gaussian::new(vec![0.1 + 0.2, 1.0 / 3.0], vec![1e-9, 7.0])
        .unwrap()
        .with_outliers(0.013, 0.0, 9.0)
        .unwrap();
    let (model, mut bytes) = (Hmm::sticky(7.0, emissions).unwrap(), Vec::new());
    model.write(&mut bytes).unwrap();
    let text = String::from_utf8(bytes).unwrap();
    assert_eq!(reopened(&text), Ok(model));
    let refusal = |text: &str| reopened::<Gaussian>(text).unwrap_err();
    assert!(refusal(&text.replace("\"version\": 1", "\"version\": 2")).contains("version 2"));
    assert!(refusal(&text[..text.len() / 2]).contains("not a whole strandkit-hmm"));
    assert!(refusal(&text.replace("0.5,", "0.6,")).contains("add up to 1"));
    assert!(reopened::<Discrete>(&text).unwrap_err().contains("Gaussian"));
}

#[test]
fn a_model_of_version_1_opens() {
    let model =
        Hmm::<Discrete>::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/genome.v1.hmm.json"))
            .unwrap();
    assert_eq!(
        (model.states(), model.emissions().order(), model.emissions().probabilities().len()),
        (2, 1, 32)
    );
}
