//! Plants one error of each kind in a small genome, and prints the truth as BED.

use simulate::{DamageOptions, ErrorKind, GenomeOptions};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut options = GenomeOptions::default();
    options.tandem.families = 1;
    let genome = simulate::genome(&options)?;

    let mut options = DamageOptions::default();
    options.errors = ErrorKind::ALL.iter().map(|&kind| (kind, 1)).collect();
    let draft = simulate::damage(&genome.reference, &genome.repeats, &options)?;
    Ok(seqcore::write_bed(&mut std::io::stdout(), &draft.errors, &draft.assembly)?)
}
