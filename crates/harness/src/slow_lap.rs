//! LAP's probabilities as Hill (2015) writes them: whole matrices, no seeds and no logarithms.

use std::f64::consts::TAU;

use seqcore::dna::{BASES, base_set, reverse_complement};

/// How often a read occurs in the contigs, on either strand.
pub fn occurrences(read: &[u8], contigs: &[Vec<u8>]) -> usize {
    strands(contigs).map(|strand| strand.windows(read.len()).filter(|window| *window == read).count()).sum()
}

/// The sum over all alignments of a read to both strands of the contigs. It is not yet divided by `2L`.
pub fn read_sum(read: &[u8], contigs: &[Vec<u8>], error_rate: f64) -> f64 {
    strands(contigs).flat_map(|strand| last_column(read, &strand, error_rate)).sum()
}

/// The same for two mates that face each other. Their sums are multiplied, with the normal density of
/// the insert, which is their lengths and the gap between their last bases.
pub fn pair_sum(
    mates: [&[u8]; 2],
    contigs: &[Vec<u8>],
    error_rate: f64,
    (mean, deviation): (f64, f64),
) -> f64 {
    let density = |size: f64| (-((size - mean) / deviation).powi(2) / 2.0).exp() / (deviation * TAU.sqrt());
    let mut sum = 0.0;
    for strand in strands(contigs) {
        let firsts = last_column(mates[0], &strand, error_rate);
        let seconds = last_column(mates[1], &reverse_complement(&strand), error_rate);
        for (first_end, first) in firsts.iter().enumerate() {
            for (second_end, second) in seconds.iter().enumerate() {
                let gap = strand.len() as f64 - (first_end + second_end) as f64;
                sum += first * second * density(gap + (mates[0].len() + mates[1].len()) as f64);
            }
        }
    }
    sum
}

/// The probability of a read that does not align, among `reads` reads of a genome of length `len`.
pub fn floor(read_len: usize, reads: usize, len: usize, error_rate: f64) -> f64 {
    let exact_match = (1.0 - error_rate).powi(read_len as i32);
    exact_match / (2.0 * len as f64) * (-((read_len * reads) as f64) / len as f64).exp()
}

fn strands(contigs: &[Vec<u8>]) -> impl Iterator<Item = Vec<u8>> {
    contigs.iter().flat_map(|contig| [contig.clone(), reverse_complement(contig)])
}

/// `T[x, l]` for each `x` from 0 to the strand's length.
fn last_column(read: &[u8], strand: &[u8], error_rate: f64) -> Vec<f64> {
    let mut table = vec![vec![0.0; read.len() + 1]; strand.len() + 1];
    table.iter_mut().for_each(|row| row[0] = 1.0);
    for x in 1..=strand.len() {
        for y in 1..=read.len() {
            table[x][y] = table[x - 1][y - 1] * substitute(strand[x - 1], read[y - 1], error_rate)
                + table[x][y - 1] * error_rate
                + table[x - 1][y] * error_rate;
        }
    }
    table.iter().map(|row| row[read.len()]).collect()
}

/// The mean over the bases that two letters stand for.
fn substitute(from: u8, to: u8, error_rate: f64) -> f64 {
    let bases = |letter: u8| BASES.into_iter().filter(move |&base| base_set(base) & base_set(letter) != 0);
    let (mut sum, mut count) = (0.0, 0.0);
    for from in bases(from) {
        for to in bases(to) {
            sum += if from == to { 1.0 - error_rate } else { error_rate };
            count += 1.0;
        }
    }
    sum / count
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_optimal_alignment_of_the_example_counts() {
        // ACG ends at the G of ACCG with one error in four ways: either C is deleted, the first C is
        // read as an A, or the A is inserted.
        let sum = last_column(b"ACG", b"ACCG", 1e-6)[4];
        assert!((sum / 4e-6 - 1.0).abs() < 1e-4, "{sum}");
    }
}
