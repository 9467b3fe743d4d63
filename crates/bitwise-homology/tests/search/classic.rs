use bitwise_homology::{Classic, Mode};
use harness::slow_homology::velvetrope;

use crate::support::*;

#[test]
fn regions_are_those_of_the_scalar_method() {
    let mut compared = 0;
    for seed in 0..30 {
        let mut maker = Maker::new(seed, PROTEIN);
        let query = maker.random(20 + 11 * seed as usize);
        let (targets, mut parameters) =
            (maker.relatives(std::slice::from_ref(&query), 9, 0.5), Classic::default());
        let (window, excess) = (8 + seed as usize % 13, 3.0 + (seed % 3) as f64);
        (parameters.sigmas, parameters.window, parameters.overlap) =
            (2.0 + (seed % 4) as f64, window, window);
        parameters.excess = Some(excess);
        for target in targets {
            let found = hits(&query, &target, |options| {
                (options.mode, options.evalue) = (Mode::Classic(parameters), f64::INFINITY)
            });
            let place = |hit: &bitwise_homology::Hit| {
                (
                    hit.target_span.start as isize - hit.query_span.start as isize,
                    hit.query_span.start..hit.query_span.end,
                )
            };
            let mut found: Vec<_> = found.iter().map(place).collect();
            found.sort_by_key(|(offset, rows)| (*offset, rows.start));
            assert_eq!(found, velvetrope(&query, &target, parameters.sigmas, window, excess));
            compared += found.len();
        }
    }
    assert!(compared > 100, "{compared}");
}

#[test]
fn the_global_filter_passes_chance_offsets_at_the_binomial_rate() {
    // With the overlap as long as the sequences, each pair has one offset. Compositions vary at such lengths.
    for (len, expected) in [(50, 0.0021), (200, 0.00063)] {
        let (mut maker, mut parameters) = (Maker::new(1, PROTEIN), Classic::default());
        let [queries, targets] =
            [300, 1000].map(|count| (0..count).map(|_| maker.random(len)).collect::<Vec<_>>());
        parameters.overlap = len;
        let stages = run(&queries, &targets, |options| options.mode = Mode::Classic(parameters)).stages;
        let ratio = stages.filtered as f64 / stages.pairs as f64 / expected;
        assert!((0.5..1.5).contains(&ratio), "{len}: {ratio}");
    }
}

#[test]
fn a_region_across_chunks_is_rejoined() {
    let mut maker = Maker::new(2, PROTEIN);
    let query = maker.random(2600);
    let copy = maker.copy(&query[700..2300], 0.8);
    let found = hits(&query, &maker.flanked(450, &copy, 300), classic);
    assert!(lies_at(&found[0], [700, 2300, 450, 2050], 20), "{:?}", found[0]);
}

#[test]
fn both_modes_find_the_pair_at_63_percent_and_the_transposed_domains() {
    for (seed, mode) in (0..10).flat_map(|seed| [(seed, classic as fn(&mut _)), (seed, strict)]) {
        let mut maker = Maker::new(seed, PROTEIN);
        let query = maker.random(800);
        let [first, second] = [200..300, 500..600].map(|range| maker.copy(&query[range], 0.63));
        let pair = hits(&query, &maker.flanked(174, &first, 500), mode);
        // The best local alignment may run on into a flank by chance.
        assert!(lies_at(&pair[0], [200, 300, 174, 274], 70), "{pair:?}");
        assert!((0.45..0.8).contains(&(pair[0].identities as f64 / pair[0].columns as f64)));

        let found =
            hits(&query, &[maker.flanked(200, &second, 200), maker.flanked(0, &first, 200)].concat(), mode);
        for places in [[200, 300, 500, 600], [500, 600, 200, 300]] {
            assert!(found[..2].iter().any(|hit| lies_at(hit, places, 70)), "{found:?}");
        }
    }
}
