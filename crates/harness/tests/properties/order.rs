//! The order of records changes no result.

use harness::strategies::seeded;
use proptest::prelude::*;
use seqcore::{ReadBatch, Reference, hash_bytes};

use crate::case::{Case, hits, mapped, pieces, verdict};

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    fn shuffled_reads_map_and_score_alike(seed: u64) {
        let (Case { draft, reads, .. }, mut shuffled) = (Case::new(seed), ReadBatch::default());
        let mut fragments: Vec<_> = reads.fragments().collect();
        fragments.sort_by_key(|fragment| hash_bytes(seed, fragment.first.name));
        fragments.iter().for_each(|fragment| shuffled.push(fragment.first, fragment.second));
        let [before, after] = [&reads, &shuffled].map(|reads| mapped(&draft, reads));
        for (old, new) in fragments.iter().zip(shuffled.fragments()) {
            prop_assert_eq!([0, 1].map(|mate| before.of_read(old.index + mate)), [0, 1].map(|mate| after.of_read(new.index + mate)));
        }
        prop_assert_eq!(verdict(&draft, &reads), verdict(&draft, &shuffled));
    }

    #[test]
    fn reordered_contigs_have_the_same_errors(seed: u64) {
        let Case { draft, reads, .. } = Case::new(seed);
        let (front, back) = draft.all_bases().split_at(draft.all_bases().len() / 2);
        let [plain, swapped] = [[("a", front), ("b", back)], [("b", back), ("a", front)]].map(|contigs| {
            let (score, calls) = verdict(&Reference::from_contigs(contigs).unwrap(), &reads);
            let mut calls: Vec<_> = calls.into_iter().map(|(contig, start, end, _)| (contigs[contig].0, start, end)).collect();
            calls.sort();
            (score, calls)
        });
        prop_assert!(!plain.1.is_empty() && plain.1 == swapped.1, "{plain:?} and {swapped:?}");
        prop_assert!((plain.0 / swapped.0 - 1.0).abs() < 1e-3, "{plain:?} and {swapped:?}");
    }

    #[test]
    fn a_reordered_database_gives_the_same_hits(seed: u64) {
        let Case { genome, .. } = Case::new(seed);
        let mut database = pieces(genome.all_bases());
        let found = |database: &[_]| {
            let found = hits(&genome.all_bases()[2000..4000], database).into_iter();
            let mut found: Vec<_> = found.map(|hit| (hit.target.header.clone(), hit.score, hit.evalue.to_bits())).collect();
            found.sort();
            found
        };
        let before = found(&database);
        database.sort_by_key(|piece| hash_bytes(seed, piece.letters()));
        prop_assert!(before.len() >= 10 && before == found(&database));
    }
}
