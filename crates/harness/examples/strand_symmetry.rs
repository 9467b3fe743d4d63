//! Holds an aligner, here the slow one, to a property: turning both sequences round keeps the score.

use harness::slow_align::Costs;
use harness::strategies::{awkward_dna, edited, edits, seeded};
use proptest::prop_assert_eq;
use proptest::test_runner::TestRunner;
use seqcore::dna::reverse_complement;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let score = |read: &[u8], target: &[u8]| Costs::default().best_score(read, target, ..);
    TestRunner::new(seeded(100)).run(&(awkward_dna(30..80), edits(0..4, 5)), |(target, changes)| {
        let read = edited(&target, &changes);
        prop_assert_eq!(
            score(&read, &target),
            score(&reverse_complement(&read), &reverse_complement(&target))
        );
        Ok(())
    })?;
    println!("100 cases hold");
    Ok(())
}
