//! Turning a sequence round turns the result round.

use harness::strategies::{dna, edited, edits, seeded};
use proptest::prelude::*;
use seqcore::dna::reverse_complement;
use seqcore::{Read, ReadBatch, Reference};

use crate::case::{Case, aligned, hits, mapped, pieces, verdict};

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_reversed_read_maps_to_the_same_place(genome in dna(3000..3001), start in 0..2850_usize, changes in edits(0..4, 3)) {
        let (read, mut batch) = (edited(&genome[start..start + 150], &changes), ReadBatch::default());
        [reverse_complement(&read), read].iter().for_each(|bases| batch.push(Read::new(b"r", bases, &[]), None));
        let mappings = mapped(&Reference::from_contigs([("genome", genome)]).unwrap(), &batch);
        let [turned, plain] = [0, 1].map(|index| &mappings.of_read(index)[0]);
        prop_assert!(turned.reverse && !plain.reverse);
        prop_assert_eq!((turned.start, turned.end(), turned.score), (plain.start, plain.end(), plain.score));
    }

    #[test]
    fn a_reversed_query_aligns_alike_on_the_other_strand(target in dna(800..1500), changes in edits(10..60, 8)) {
        let query = edited(&target, &changes);
        let [plain, turned] = [&query, &reverse_complement(&query)].map(|query| aligned(&target, query).1);
        prop_assert!(!plain[0].alignments.is_empty());
        prop_assert_eq!([&plain[0].alignments, &plain[1].alignments], [&turned[1].alignments, &turned[0].alignments]);
    }

    #[test]
    fn a_reversed_query_has_the_same_hits_on_the_other_strand(genome in dna(2000..2001), changes in edits(5..30, 4)) {
        let (query, database) = (edited(&genome[500..1100], &changes), pieces(&genome));
        let [plain, turned] = [(query.clone(), 1), (reverse_complement(&query), -1)].map(|(query, sign)| {
            let found = hits(&query, &database).into_iter();
            found.map(|hit| (hit.target.index, hit.score, hit.target_span.start, sign * hit.target_span.frame)).collect::<Vec<_>>()
        });
        prop_assert!(plain.len() >= 3);
        prop_assert_eq!(plain, turned);
    }
}

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    fn a_reversed_assembly_has_the_same_errors_from_its_other_end(seed: u64) {
        let Case { draft, reads, .. } = Case::new(seed);
        let contigs = (0..draft.contig_count()).map(|contig| (draft.name(contig), reverse_complement(draft.bases(contig))));
        let ((score, calls), (turned_score, mut turned)) = (verdict(&draft, &reads), verdict(&Reference::from_contigs(contigs).unwrap(), &reads));
        turned.iter_mut().for_each(|(contig, start, end, _)| (*start, *end) = (draft.span(*contig).len() - *end, draft.span(*contig).len() - *start));
        turned.sort_by_key(|call| (call.0, call.1));
        prop_assert_eq!((calls.len(), &calls), (2, &turned));
        // The word of the composition score that a base counts in, and the place of an indel in a run, depend on the strand.
        prop_assert!((score / turned_score - 1.0).abs() < 1e-2, "{score} and {turned_score}");
    }
}
