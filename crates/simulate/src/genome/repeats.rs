use std::ops::Range;

use rand::RngExt;
use seqcore::dna;

use super::GenomeOptions;
use crate::Error;
use crate::random::{other_base, stream};
use crate::sites::Sites;

/// Copies stretches of `bases` over others, and gives each copy's span and family.
pub(super) fn plant(
    bases: &mut [u8],
    contigs: impl Iterator<Item = Range<usize>>,
    options: &GenomeOptions,
) -> Result<Vec<(Range<usize>, String)>, Error> {
    let mut random = stream(options.seed, "repeats", 0);
    let mut sites = Sites::new(contigs, Vec::new(), options.spacing);
    let crowded = || {
        Error::DoesNotFit(
            "the repeats do not fit; ask for fewer or shorter ones, less spacing, or longer contigs".into(),
        )
    };
    let mut planted = Vec::new();
    for (kind, is_tandem, repeats) in
        [("tandem", true, options.tandem), ("dispersed", false, options.dispersed)]
    {
        let len = repeats.length;
        for family in 1..=repeats.families {
            let starts: Option<Vec<usize>> = if is_tandem {
                sites
                    .take(len.saturating_mul(repeats.copies), &mut random)
                    .map(|array| array.step_by(len).collect())
            } else {
                (0..repeats.copies).map(|_| Some(sites.take(len, &mut random)?.start)).collect()
            };
            let starts = starts.ok_or_else(crowded)?;
            for &start in &starts[1..] {
                let first = &bases[starts[0]..][..len];
                let flipped = !is_tandem && random.random();
                let mut copy = if flipped { dna::reverse_complement(first) } else { first.to_vec() };
                for base in &mut copy {
                    if random.random_bool(repeats.divergence) {
                        *base = other_base(*base, &mut random);
                    }
                }
                bases[start..][..len].copy_from_slice(&copy);
            }
            planted.extend(starts.iter().map(|&start| (start..start + len, format!("{kind}_{family}"))));
        }
    }
    Ok(planted)
}
