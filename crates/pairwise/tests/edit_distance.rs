//! The bit-vector edit distance against a full dynamic programme.

use harness::slow_edit;
use harness::strategies::{awkward_dna, dna, edited, edits, seeded};
use pairwise::EditPattern;
use proptest::prelude::*;

fn codes(letters: &[u8]) -> Vec<u8> {
    letters.iter().copied().map(seqcore::dna::code).collect()
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_planted_pattern_costs_what_the_full_programme_says(
        source in awkward_dna(1..300),
        edits in edits(0..12, 20),
        flanks in [dna(0..40), dna(0..40)],
    ) {
        let text = [&flanks[0][..], &edited(&source, &edits), &flanks[1]].concat();
        let mut pattern = EditPattern::default();
        for len in [source.len(), 0, 1, 63, 64, 65, 128, 129, 192] {
            let letters = &source[..len.min(source.len())];
            pattern.set(&codes(letters));
            for text in [&text, &flanks[0]] {
                let found = pattern.best_match(&codes(text));
                prop_assert_eq!((found.distance, found.end), slow_edit::best_match(letters, text));
            }
        }
    }
}
