//! Holds each simulation to its stated truth, by measuring the sequences themselves.

mod damage;
mod evolve;
mod genome;
mod reads;

fn with<T: Default>(change: impl FnOnce(&mut T)) -> T {
    let mut options = T::default();
    change(&mut options);
    options
}

fn made(change: impl FnOnce(&mut simulate::GenomeOptions)) -> simulate::Genome {
    simulate::genome(&with(change)).unwrap()
}

fn gc_share(bases: &[u8]) -> f64 {
    bases.iter().filter(|base| b"GC".contains(base)).count() as f64 / bases.len() as f64
}

fn differences(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).filter(|(a, b)| a != b).count()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}
