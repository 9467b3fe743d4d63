use qgram_kdtree::{MapperOptions, ReadMapper};
use seqcore::{InsertModel, Orientation, Role};

use crate::support::{Checked, random_dna, strand, substituted};

/// Copies of `repeat` on alternating strands, each at the start of a `period` of odd length.
fn dispersed(repeat: &[u8], copies: usize, period: usize) -> Vec<u8> {
    let unit =
        |copy: usize| [strand(repeat, copy % 2 == 1), random_dna(100 + copy as u64, period - repeat.len())];
    (0..copies).flat_map(|copy| unit(copy).concat()).collect()
}

/// Pearson's statistic lies within five standard deviations of what even chances give.
fn assert_even(counts: &[usize]) {
    let (mean, freedom) =
        (counts.iter().sum::<usize>() as f64 / counts.len() as f64, counts.len() as f64 - 1.0);
    let statistic: f64 = counts.iter().map(|&count| (count as f64 - mean).powi(2) / mean).sum();
    assert!(statistic < freedom + 5.0 * (2.0 * freedom).sqrt(), "{statistic} from {counts:?}");
}

#[test]
fn exact_copies_get_even_depth_however_many_they_are() {
    let (repeat, period) = (random_dna(1, 300), 401);
    let model = InsertModel::new(Orientation::Inward, 250.0, 10.0);
    for copies in [7, 500, 5000] {
        let checked = Checked::new(&[&dispersed(&repeat, copies, period)]);
        let bins = copies.min(50);
        let [mut singles, mut pairs, mut alternatives] = [(); 3].map(|()| vec![0; bins]);
        for name in 0..900 {
            let source = &repeat[name % 40..][..250];
            let first = match name % 3 {
                0 => source[..100].to_vec(),
                1 => substituted(&source[..100], [name % 90 + 5, 50]),
                _ => [&source[..50], &source[53..103]].concat(),
            };
            let single = checked.single(name, &first);
            assert_eq!((single[0].mapq, single.len()), (0, copies.min(9)));
            singles[single[0].start / period * bins / copies] += 1;
            alternatives[single[single.len() - 1].start / period * bins / copies] += 1;

            let [ours, theirs] = checked.pair(name, &[first, strand(&source[150..], true)], &model);
            assert!(ours[0].proper_pair && ours[0].mapq == 0 && theirs[0].mapq == 0, "{ours:?} {theirs:?}");
            assert_eq!(ours[0].start / period, theirs[0].start / period);
            pairs[ours[0].start / period * bins / copies] += 1;
        }
        [singles, pairs, alternatives].iter().for_each(|counts| assert_even(counts));
    }
}

#[test]
fn alternatives_are_the_copies_near_the_best_in_order() {
    let read = random_dna(2, 150);
    let gapped = [&read[..60], b"N", &read[60..]].concat();
    let copies = [
        substituted(&read, [30, 100]),
        read.clone(),
        substituted(&read, (10..150).step_by(25)),
        gapped,
        substituted(&read, [70]),
    ];
    let checked = Checked::new(&copies.each_ref().map(Vec::as_slice));
    let found = checked.single(0, &read);
    let listed: Vec<_> = found.iter().map(|found| (found.contig, found.role, found.score)).collect();
    assert_eq!(
        listed,
        [
            (1, Role::Primary, 150),
            (4, Role::Secondary, 145),
            (3, Role::Secondary, 143),
            (0, Role::Secondary, 140)
        ]
    );
    assert!((15..25).contains(&found[0].mapq), "{found:?}");
}

#[test]
fn shifts_in_a_tandem_repeat_are_distinct_placements() {
    let array = random_dna(3, 11).repeat(14);
    let checked = Checked::new(&[&[random_dna(4, 500), array.clone(), random_dna(5, 500)].concat()]);
    for read in [array[..110].to_vec(), substituted(&array[..110], [20, 50, 90])] {
        let found = checked.single(0, &read);
        let mut starts: Vec<_> =
            found.iter().filter(|other| other.score == found[0].score).map(|other| other.start).collect();
        starts.sort_unstable();
        assert_eq!((starts, found[0].mapq), (vec![500, 511, 522, 533, 544], 0));
    }
}

#[test]
fn the_options_set_the_draw_and_the_number_of_alternatives() {
    let repeat = random_dna(6, 100);
    let mut checked = Checked::new(&[&dispersed(&repeat, 200, 301)]);
    let before = checked.single(0, &repeat);
    let mut options = MapperOptions::default();
    (options.seed, options.max_alternatives) = (1, 30);
    checked.mapper = ReadMapper::new(&checked.reference, &options).unwrap();
    let after = checked.single(0, &repeat);
    assert_eq!((before.len(), after.len()), (9, 31));
    assert_ne!(before[0].start, after[0].start);
}

#[test]
fn pairs_inside_a_long_tandem_array_map_with_no_confidence() {
    let model = InsertModel::new(Orientation::Inward, 400.0, 40.0);
    for unit in [&b"A"[..], b"AC", b"TTAGGG", &random_dna(7, 171)] {
        let array = unit.repeat(6000 / unit.len());
        let checked = Checked::new(&[&[random_dna(8, 500), array.clone(), random_dna(9, 500)].concat()]);
        for name in 0..10 {
            let mates =
                [substituted(&array[name..][..150], [30 + name]), strand(&array[250 + name..][..150], true)];
            let found = checked.pair(name, &mates, &model);
            assert_eq!(
                found.map(|all| (all[0].score, all[0].mapq, all[0].proper_pair)),
                [(145, 0, true), (150, 0, true)]
            );
        }
    }
}
