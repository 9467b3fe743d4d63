//! Runs each pass of a stored model over a file with one symbol in each byte, and times it.
//!
//! `cargo run --release -p bayes-hmm --example passes MODEL SYMBOLS [POSTERIORS]`
//!
//! It prints a name, nanoseconds for each symbol, and a result. POSTERIORS gets little-endian doubles.

use std::error::Error;
use std::time::Instant;

use bayes_hmm::{Discrete, GibbsOptions, Hmm, Prior};

const SWEEPS: usize = 10;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [model, symbols, rest @ ..] = &arguments[..] else {
        return Err("name a model and a file of symbols".into());
    };
    let (model, symbols) = (Hmm::<Discrete>::open(model)?, std::fs::read(symbols)?);
    let report = |name: &str, passes: usize, pass: &dyn Fn() -> Result<f64, bayes_hmm::Error>| {
        let (mut seconds, mut result) = (Vec::new(), 0.0);
        for _ in 0..3 {
            let start = Instant::now();
            result = pass()?;
            seconds.push(start.elapsed().as_secs_f64());
        }
        seconds.sort_by(f64::total_cmp);
        println!("{name}\t{:.3}\t{result}", 1e9 * seconds[1] / (passes * symbols.len()) as f64);
        Ok::<(), bayes_hmm::Error>(())
    };
    report("forward", 1, &|| model.log_likelihood(&symbols))?;
    report("viterbi", 1, &|| Ok(model.viterbi(&symbols)?.log_probability))?;
    report("posteriors", 1, &|| Ok(model.posteriors(&symbols)?.row(0).map_or(0.0, |row| row[0])))?;
    if let [posteriors] = rest {
        let bytes: Vec<u8> =
            model.posteriors(&symbols)?.rows().flatten().flat_map(|value| value.to_le_bytes()).collect();
        std::fs::write(posteriors, bytes)?;
    }
    for (name, word_length) in [("plain-sweep", Some(1)), ("word-sweep", None)] {
        let mut options = GibbsOptions::default();
        (options.chains, options.burn_in, options.sweeps, options.word_length) = (1, 0, SWEEPS, word_length);
        let sample = || model.gibbs(&[&symbols], &Prior::around(&model), &options);
        report(name, SWEEPS, &|| Ok(sample()?.chains()[0][0].log_likelihood))?;
    }
    Ok(())
}
