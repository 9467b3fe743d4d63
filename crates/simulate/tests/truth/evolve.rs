use seqcore::Tree;
use simulate::{EvolveOptions, Evolved, GapLengths, evolve_pair, evolve_tree};

use crate::{assert_near, gc_share, with};

fn pairs(evolved: &Evolved, rows: [usize; 2]) -> Vec<(u8, u8)> {
    let columns = evolved.rows[rows[0]].1.iter().copied().zip(evolved.rows[rows[1]].1.iter().copied());
    columns.filter(|&(a, b)| a != b'-' && b != b'-').collect()
}

fn gap_lengths(row: &[u8]) -> Vec<usize> {
    row.split(|&letter| letter != b'-').map(<[u8]>::len).filter(|&len| len > 0).collect()
}

#[test]
fn a_pair_has_the_identity_the_transitions_and_the_gaps_that_were_asked_for() {
    let evolved = evolve_pair(&with(|options: &mut EvolveOptions| {
        (options.length, options.identity, options.gc) = (400_000, 0.65, 0.3)
    }))
    .unwrap();
    let (pairs, gaps) = (pairs(&evolved, [0, 1]), gap_lengths(&evolved.rows[1].1));
    let share = |test: fn(u8, u8) -> bool| {
        pairs.iter().filter(|&&(a, b)| test(a, b)).count() as f64 / pairs.len() as f64
    };
    assert_near(share(|a, b| a == b), 0.65, 0.003);
    assert_near(share(|a, b| a != b && b"AG".contains(&a) == b"AG".contains(&b)), 0.35 * 0.6, 0.003);
    assert_near(gc_share(&pairs.iter().map(|pair| pair.1).collect::<Vec<_>>()), 0.3, 0.003);
    assert_near(gaps.len() as f64 / 400_000.0, 0.016, 0.0007);
    assert_near(1.0 - gaps.len() as f64 / gaps.iter().sum::<usize>() as f64, 0.77, 0.01);
}

#[test]
fn gaps_can_follow_a_power_law() {
    let options = with(|options: &mut EvolveOptions| {
        (options.gap_open, options.gap_lengths) = (0.1, GapLengths::PowerLaw(1.6))
    });
    let gaps = gap_lengths(&evolve_pair(&options).unwrap().rows[0].1);
    let count = |len: usize| gaps.iter().filter(|&&own| own == len).count() as f64;
    assert_near((count(1) / count(4)).ln() / 4f64.ln(), 1.6, 0.1);
}

#[test]
fn leaves_lie_as_far_apart_as_tamura_s_distance_says() {
    let tree = Tree::from_newick("((a:0.1,b:0.2):0.15,c:0.05);").unwrap();
    let evolved = evolve_tree(&tree, &EvolveOptions::default()).unwrap();
    for (rows, expected) in [([0, 1], 0.3), ([1, 2], 0.4)] {
        let pairs = pairs(&evolved, rows);
        let share = |same_class: bool| {
            pairs
                .iter()
                .filter(|(a, b)| a != b && (b"AG".contains(a) == b"AG".contains(b)) == same_class)
                .count() as f64
                / pairs.len() as f64
        };
        let (p, q, h) = (share(true), share(false), 2.0 * 0.41 * 0.59);
        assert_near(-h * (1.0 - p / h - q).ln() - (1.0 - h) / 2.0 * (1.0 - 2.0 * q).ln(), expected, 0.01);
        assert!(pairs.len() < 95_000);
    }
}
