//! Turns log weights into probabilities.

fn main() {
    let mut weights = [-1001.0, -1000.0, -1003.0].map(|log| log + 1000.0);
    float_kernels::exp_in_place(&mut weights);
    println!("{:.3?}", weights.map(|weight| weight / weights.iter().sum::<f64>()));
}
