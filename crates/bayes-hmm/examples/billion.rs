//! Runs the passes over a billion symbols of a repeated unit, where the answers follow from a short text.
//!
//! `cargo run --release -p bayes-hmm --example billion` takes about 3 GB.

use bayes_hmm::{Discrete, Error, Hmm};

const SHORT: usize = 10;
const LONG: usize = 1_000_000;

fn main() -> Result<(), Error> {
    let model = Hmm::sticky(300.0, Discrete::new(4, 0, vec![0.3, 0.2, 0.2, 0.3, 0.2, 0.3, 0.3, 0.2])?)?;
    let unit = [[0, 3, 1, 0, 3].repeat(120), [1, 2, 2, 1].repeat(100)].concat();
    let (short, longer, long) = (unit.repeat(SHORT), unit.repeat(SHORT + 1), unit.repeat(LONG));
    let error = |score: &dyn Fn(&[u8]) -> Result<f64, Error>| {
        let expected = score(&short)? + (score(&longer)? - score(&short)?) * (LONG - SHORT) as f64;
        Ok::<_, Error>((score(&long)? / expected - 1.0).abs())
    };
    println!("Forward\t{:.0e}", error(&|text| model.log_likelihood(text))?);
    println!("Viterbi\t{:.0e}", error(&|text| Ok(model.viterbi(text)?.log_probability))?);
    let expected = &model.posterior_path(&short)?[unit.len()..2 * unit.len()];
    let path = model.posterior_path(&long)?;
    let wrong = path.chunks(unit.len()).skip(1).take(LONG - 2).filter(|&own| own != expected).count();
    println!("Posterior path\t{:.0e}", wrong as f64 / LONG as f64);
    Ok(())
}
