//! Each stage against its slow reference, and the whole on any number of threads.

use std::collections::HashSet;

use harness::slow_seed::{Seeding, best_extension};
use harness::strategies::{awkward_dna, dna, edited, edits, seeded};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use seed_align::{Aligner, Alignment, Extension, Options, Scores, Segment, Sequence};

fn hoxd70(a: u8, b: u8) -> i64 {
    let place = |base| b"ACGT".iter().position(|&own| own == base).unwrap();
    Scores::default().substitutions[place(a)][place(b)] as i64
}

fn related(len: std::ops::Range<usize>, count: usize) -> impl Strategy<Value = (Vec<u8>, Vec<u8>)> {
    (dna(len), edits(0..count, 12)).prop_map(|(bases, edits)| (edited(&bases, &edits), bases))
}

fn aligner(target: &[u8], change: impl FnOnce(&mut Options)) -> Aligner {
    let mut options = Options::default();
    change(&mut options);
    Aligner::new(Sequence::new("t", target), &options).unwrap()
}

fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

fn rescored(alignment: &Alignment, target: &[u8], query: &[u8]) -> i64 {
    let pairs = alignment
        .segments
        .iter()
        .flat_map(|s| (0..s.len).map(move |at| hoxd70(target[s.target + at], query[s.query + at])));
    let gaps = alignment
        .segments
        .windows(2)
        .flat_map(|s| [s[1].target - s[0].target - s[0].len, s[1].query - s[0].query - s[0].len]);
    pairs.sum::<i64>() - gaps.filter(|&len| len > 0).map(|len| 400 + 30 * len as i64).sum::<i64>()
}

const SEEDS: [&str; 6] =
    ["1110100110010101111", "11111", "1T0T1T001", "TTTTT0TTTT", "11", "1111111111111101111111111111111"];

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn hits_are_all_pairs_of_words_that_fit((target, query) in related(1..300, 30), pattern in select(&SEEDS[..]), transitions in 0..=2usize, step in 1..4usize) {
        let aligner = aligner(&target, |options| {
            (options.seed, options.transitions, options.step) = (pattern.parse().unwrap(), transitions, step);
            (options.extension, options.gapped) = (Extension::None, false);
        });
        let mut found: Vec<_> = aligner.hsps(&Sequence::new("q", &query[..])).iter().map(|hit| (hit.in_target().start, hit.in_query().start)).collect();
        found.sort_by_key(|&(target, query)| (query, target));
        let mut seeding = Seeding::new(pattern.as_bytes());
        (seeding.transitions, seeding.step) = (transitions, step);
        prop_assert_eq!(found, seeding.hits(&target, &query));
    }

    #[test]
    fn hsps_are_those_of_the_plain_x_drop((target, query) in related(200..500, 120), x_drop in 100..1500i64, threshold in 600..3000i64) {
        let aligner = aligner(&target, |options| {
            (options.seed, options.transitions, options.entropy) = ("1101111".parse().unwrap(), 0, false);
            (options.x_drop, options.hsp_threshold) = (x_drop as f64, threshold as f64);
        });
        let found = aligner.hsps(&Sequence::new("q", &query[..]));
        let found = found.iter().map(|hsp| (hsp.in_target().start, hsp.in_query().start, hsp.in_query().len(), hsp.score as i64));
        let expected = Seeding::new(b"1101111").hsps(&target, &query, hoxd70, x_drop).into_iter().filter(|hsp| hsp.3 >= threshold);
        prop_assert_eq!(found.collect::<HashSet<_>>(), expected.collect());
    }

    #[test]
    fn with_no_drop_an_extension_is_the_best_of_the_whole_matrix(
        (before, after) in (related(1..150, 30), related(1..150, 30)),
        middle in dna(20..21),
    ) {
        let [target, query] = [[&before.0, &after.0], [&before.1, &after.1]].map(|[first, last]| [&first[..], &middle, last].concat());
        let anchor = Segment::new(before.0.len() + 10, before.1.len() + 10, 1);
        let aligner = aligner(&target, |options| (options.y_drop, options.gapped_threshold) = (1e6, Some(1.0)));
        let found = aligner.extend(&Sequence::new("q", &query[..]), &[Alignment::ungapped(anchor, 1.0)]);
        let backward = |bases: &[u8], end: usize| bases[..=end].iter().rev().copied().collect::<Vec<u8>>();
        let best = best_extension(&backward(&target, anchor.target), &backward(&query, anchor.query), hoxd70, 400, 30)
            + best_extension(&target[anchor.target + 1..], &query[anchor.query + 1..], hoxd70, 400, 30);
        prop_assert_eq!((found[0].score as i64, rescored(&found[0], &target, &query)), (best, best));
    }

    #[test]
    fn any_number_of_threads_finds_the_same_among_repeats(
        unit in awkward_dna(60..400),
        changes in proptest::collection::vec((edits(0..40, 9), any::<Index>()), 12),
    ) {
        let copies: Vec<Vec<u8>> = changes.iter().map(|(edits, cut)| edited(&unit[cut.index(30)..], edits)).collect();
        let (target, query) = (copies[..6].concat(), copies[6..].concat());
        let run = || {
            let found = aligner(&target, |options| options.inner_threshold = Some(2000.0)).align(Sequence::new("q", &query[..]));
            found.into_iter().map(|found| found.alignments).collect::<Vec<_>>()
        };
        prop_assert_eq!(on_threads(1, run), on_threads(5, run));
    }
}

proptest! {
    #![proptest_config(seeded(3))]

    #[test]
    fn a_long_alignment_is_whole_and_scores_what_it_says((target, query) in related(150_000..150_001, 2000)) {
        let found = on_threads(3, || aligner(&target, |_| ()).align(Sequence::new("q", &query[..])));
        let best = found[0].alignments.iter().max_by_key(|alignment| alignment.score as i64).unwrap();
        prop_assert!(best.in_query().len() > 149_900);
        prop_assert_eq!(best.score as i64, rescored(best, &target, &query));
    }

    #[test]
    fn scores_that_are_scaled_to_fractions_give_the_same_alignments((target, query) in related(2000..3000, 300)) {
        let run = |scale: f64| {
            let aligner = aligner(&target, |options| {
                let scores = &mut options.scores;
                let others = [&mut scores.fill, &mut scores.bad, &mut scores.gap_open, &mut scores.gap_extend];
                let thresholds = [&mut options.x_drop, &mut options.y_drop, &mut options.hsp_threshold];
                scores.substitutions.as_flattened_mut().iter_mut().chain(others).chain(thresholds).for_each(|score| *score *= scale);
            });
            let found = aligner.align(Sequence::new("q", &query[..])).swap_remove(0).alignments;
            found.into_iter().map(|alignment| (alignment.score / scale, alignment.segments)).collect::<Vec<_>>()
        };
        prop_assert!(!run(1.0).is_empty());
        prop_assert_eq!(run(1.0 / 64.0), run(1.0));
    }
}
