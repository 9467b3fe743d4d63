//! Aligns a read to a target of about its length, and prints the start, the CIGAR and the score.
//!
//! `cargo run --example align_two -- GATTACAGGCTCATTTGCAACGTCAGTC CCGATTACAGGCTCATTTTGCAACGTCAGTCAA`

use pairwise::{Band, BandedAligner, Scoring};
use seqcore::dna;

fn main() -> Result<(), &'static str> {
    let sequences: Vec<Vec<u8>> =
        std::env::args().skip(1).map(|text| text.bytes().map(dna::code).collect()).collect();
    let [read, target] = sequences.as_slice() else { return Err("usage: align_two READ TARGET") };
    let band = Band::around(0, Band::LONGEST_REACH);
    let found = BandedAligner::new(Scoring::default()).align(read, target, band).ok_or("nothing aligns")?;
    println!("{}\t{}\t{}", found.target_start + 1, found.cigar, found.score);
    Ok(())
}
