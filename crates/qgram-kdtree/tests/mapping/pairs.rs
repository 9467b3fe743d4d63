use qgram_kdtree::{MapperOptions, ReadMapper};
use seqcore::{InsertModel, Mapper, Mappings, Orientation, Read, ReadBatch};

use crate::support::{Checked, random_dna, strand, substituted, summary};

fn model(orientation: Orientation) -> InsertModel {
    InsertModel::new(orientation, 500.0, 30.0)
}

/// The two ends of a molecule, 100 bases each.
fn mates(molecule: &[u8], orientation: Orientation) -> [Vec<u8>; 2] {
    let (left, right) = (&molecule[..100], &molecule[molecule.len() - 100..]);
    [strand(left, orientation == Orientation::Outward), strand(right, orientation == Orientation::Inward)]
}

#[test]
fn the_mate_decides_among_a_thousand_copies_in_every_orientation() {
    let repeat = random_dna(1, 200);
    let genome: Vec<u8> =
        (0..1000).flat_map(|copy| [random_dna(10 + copy, 800), repeat.clone()].concat()).collect();
    let checked = Checked::new(&[&genome]);
    for orientation in Orientation::ALL {
        for (case, start) in [7450, 20_850, 333_450, 500_850].into_iter().enumerate() {
            let flipped = case >= 2;
            let reads = mates(&strand(&genome[start..start + 500], flipped), orientation);
            let found = checked.pair(case, &reads, &model(orientation));
            let starts = if flipped { [start + 400, start] } else { [start, start + 400] };
            assert_eq!(
                found.map(|all| (all[0].start, all[0].proper_pair, all[0].mapq >= 20)),
                starts.map(|at| (at, true, true))
            );
        }
    }
}

#[test]
fn a_mate_without_any_seed_is_rescued() {
    let genome = random_dna(2, 2_000_000);
    let checked = Checked::with(&[&genome], |options| options.mode = qgram_kdtree::Mode::Fast);
    for orientation in Orientation::ALL {
        let molecule = substituted(&genome[5000..5500], (409..495).step_by(10));
        let reads = mates(&molecule, orientation);
        let [_, rescued] = checked.pair(0, &reads, &model(orientation));
        assert_eq!((rescued[0].start, rescued[0].end(), rescued[0].proper_pair), (5400, 5500, true));
        assert_eq!(checked.fragment(0, &reads[0], Some(&reads[1]), None)[1], []);
    }
}

#[test]
fn discordant_mates_stay_where_they_belong() {
    let genome = random_dna(3, 20_000);
    let checked = Checked::new(&[&genome[..10_000], &genome[10_000..]]);
    let cases = [
        (1000..4000, Orientation::Inward),
        (1000..1500, Orientation::Tandem),
        (9800..10_300, Orientation::Inward),
    ];
    for (molecule, orientation) in cases {
        let found =
            checked.pair(0, &mates(&genome[molecule.clone()], orientation), &model(Orientation::Inward));
        let expected = [molecule.start, molecule.end - 100].map(|start| (start, false, 60));
        assert_eq!(
            found.map(|all| (10_000 * all[0].contig + all[0].start, all[0].proper_pair, all[0].mapq)),
            expected
        );
    }
}

#[test]
fn mates_that_read_into_the_adapter_are_a_clipped_proper_pair() {
    let genome = random_dna(4, 5000);
    let reads =
        [substituted(&genome[2000..2100], 70..100), strand(&substituted(&genome[1970..2070], 0..30), true)];
    let found = Checked::new(&[&genome]).pair(0, &reads, &InsertModel::new(Orientation::Inward, 150.0, 50.0));
    assert!(found.iter().all(|all| all[0].proper_pair));
    assert_eq!(found.map(|all| summary(&all)), ["0:2000+ 70M30S", "0:2000- 30S70M"]);
}

#[test]
fn results_depend_on_neither_the_batch_nor_the_threads_that_indexed() {
    let repeat = random_dna(5, 700);
    let genome: Vec<u8> =
        (0..300).flat_map(|copy| [random_dna(10 + copy, 3300), repeat.clone()].concat()).collect();
    let (checked, model) = (Checked::new(&[&genome]), model(Orientation::Inward));
    let mut batch = ReadBatch::default();
    let mut expected = Vec::new();
    for case in 0..300 {
        let molecule = substituted(&genome[case * 3911..][..500], (case % 7..500).step_by(9 + case % 90));
        let ([first, second], name) = (mates(&molecule, Orientation::Inward), case.to_string());
        let second = (case % 5 != 0).then_some(second.as_slice());
        let read = |bases| Read::new(name.as_bytes(), bases, &[]);
        batch.push(read(&first), second.map(read));
        let alone = checked.fragment(case, &first, second, Some(&model));
        expected.extend(alone.into_iter().take(1 + usize::from(second.is_some())));
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap();
    let mapper = pool.install(|| ReadMapper::new(&checked.reference, &MapperOptions::default())).unwrap();
    let mut together = Mappings::default();
    mapper.map(&batch, Some(&model), &mut together);
    for (index, expected) in expected.iter().enumerate() {
        assert_eq!(together.of_read(index), expected);
    }
}
