use bitwise_homology::{GeneticCode, Mode, Results};
use seqcore::dna::reverse_complement;

use crate::support::*;

#[test]
fn chance_hits_are_about_as_many_as_the_evalue_says() {
    for (ours, theirs, queries) in [(PROTEIN, PROTEIN, 300), (DNA, DNA, 150), (DNA, PROTEIN, 150)] {
        let (mut first, mut second) = (Maker::new(1, ours), Maker::new(2, theirs));
        let queries: Vec<_> = (0..queries).map(|index| first.random(60 + index % 200)).collect();
        let targets: Vec<_> = (0..400).map(|index| second.random(40 + index)).collect();
        let found = run(&queries, &targets, |options| options.evalue = 1.0).hits;
        let each = found.iter().flatten().count() as f64 / queries.len() as f64;
        assert!((0.3..1.5).contains(&each), "{each}");
    }
}

#[test]
fn low_complexity_alone_is_no_hit_unless_the_correction_is_off() {
    let (mut protein, mut dna) = (Maker::new(3, PROTEIN), Maker::new(3, DNA));
    let rich = [4, 5].map(|seed| Maker::new(seed, b"QQQQQQNNS").random(80));
    let pairs = [
        rich.map(|own| protein.flanked(90, &own, 90)),
        [(); 2].map(|()| dna.flanked(90, &b"CAG".repeat(30), 90)),
    ];
    for [query, target] in pairs {
        assert_eq!(hits(&query, &target, strict), []);
        assert!(hits(&query, &target, |options| options.correct_bias = false)[0].evalue < 1e-15);
        assert_eq!(hits(&query, &query, strict)[0].columns, query.len());
    }
}

#[test]
fn a_long_alignment_is_one_hit_on_either_strand() {
    let mut maker = Maker::new(4, DNA);
    let query = maker.random(9000);
    let copy = [maker.copy(&query[500..3000], 0.9), maker.copy(&query[3020..8500], 0.9)].concat();
    let target = maker.flanked(3000, &copy, 1000);
    let search =
        |target: &[u8]| hits(&query, target, |options| (options.evalue, options.keep_rows) = (1e-5, true));
    let (forward, backward) = (search(&target), search(&reverse_complement(&target)));
    assert_eq!((forward.len(), backward.len(), forward[0].score), (1, 1, backward[0].score));
    assert!(
        lies_at(&forward[0], [500, 8500, 3000, 10_980], 15)
            && lies_at(&backward[0], [500, 8500, 1000, 8980], 15)
    );
    assert_eq!((backward[0].query_span.frame, backward[0].target_span.frame), (1, -1));
    let [ours, theirs] = backward[0].rows.clone().unwrap().map(|row| row.replace('-', "").into_bytes());
    assert_eq!(ours, query[backward[0].query_span.start..backward[0].query_span.end]);
    assert_eq!(theirs, target[forward[0].target_span.start..forward[0].target_span.end]);
}

#[test]
fn a_weak_region_beside_a_strong_one_is_kept_apart() {
    let mut maker = Maker::new(5, PROTEIN);
    let (weak, strong) = (b"WCHYMFKDERTG".to_vec(), maker.random(200));
    // Crossing the stretch between them costs more than the weak region earns, but less than the strong one does.
    let query = [weak.clone(), strong.clone()].concat();
    let found =
        hits(&query, &[weak.clone(), maker.random(100), strong].concat(), |options| options.evalue = 0.01);
    assert!(found.len() == 2 && found[0].identities >= 200 && found[1].identities == 12, "{found:?}");

    let [weak, strong] = [50, 400].map(|len| Maker::new(len as u64, DNA).random(len));
    let spaced = |letter: u8| [&weak[..], &[letter; 35], &strong].concat();
    let found =
        hits(&spaced(b'A'), &spaced(b'C'), |options| (options.evalue, options.correct_bias) = (0.01, false));
    assert_eq!(found.iter().map(|hit| hit.identities).collect::<Vec<_>>(), [400, 50]);
}

#[test]
fn translated_hits_have_their_frames_and_places() {
    let (mut maker, code) = (Maker::new(6, DNA), GeneticCode::new(2).unwrap());
    let codons = maker.random(900);
    let gene: Vec<u8> =
        codons.chunks(3).filter(|codon| code.translate(codon) != b"*").take(200).flatten().copied().collect();
    let protein = code.translate(&gene);
    for frame in [1_i8, 2, 3, -1, -2, -3] {
        let before = 29 + usize::from(frame.unsigned_abs());
        let forward = maker.flanked(before, &gene, 41);
        let (dna, start) = if frame > 0 { (forward, before) } else { (reverse_complement(&forward), 41) };
        let as_query = hits(&dna, &protein, |options| options.query_code = code).remove(0);
        let as_target = hits(&protein, &dna, |options| options.database_code = code).remove(0);
        for (span, identities) in
            [(as_query.query_span, as_query.identities), (as_target.target_span, as_target.identities)]
        {
            assert_eq!((span.start, span.end, span.frame, identities), (start, start + 600, frame, 200));
        }
        assert!(hits(&dna, &protein, strict)[0].identities < 200);
        let both = hits(&dna, &gene, |options| options.translate = true);
        assert!(
            both.iter()
                .any(|hit| (hit.query_span.frame, hit.target_span.frame, hit.columns) == (frame, 1, 200))
        );
    }
}

fn listed(results: &[Results]) -> Vec<String> {
    let of = |own: &Results| {
        let hits =
            own.hits.iter().enumerate().flat_map(|(query, hits)| hits.iter().map(move |hit| (query, hit)));
        hits.map(|(query, hit)| {
            format!("{query} {:?} {:?} {} {}", hit.query_span, hit.target_span, hit.bits, hit.evalue)
        })
        .collect::<Vec<_>>()
    };
    let mut lines: Vec<String> = results.iter().flat_map(of).collect();
    lines.sort();
    lines
}

#[test]
fn shards_and_threads_change_nothing() {
    let mut maker = Maker::new(7, PROTEIN);
    let queries = [30, 1200].map(|len| maker.random(len));
    // More than one block, so the size is not known while the first is searched.
    let mut targets = maker.relatives(&queries, 1500, 0.25);
    targets.extend(
        [vec![Vec::new(); 100_000], maker.relatives(&queries, 1500, 0.25), vec![maker.random(20_000)]]
            .concat(),
    );
    let pool = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let [whole, again] = [1, 3].map(|threads| pool(threads).install(|| run(&queries, &targets, |_| {})));
    assert!(whole == again && whole.stages.reported > 100);
    let shard = |part| run(&queries, part, |options| options.database_size = Some(whole.letters));
    assert_eq!(listed(&[&targets[..700], &targets[700..]].map(shard)), listed(std::slice::from_ref(&whole)));

    let few = run(&queries, &targets, |options| options.most_targets = 7);
    assert!(few.stages.reported == 14 && whole.hits[1].starts_with(&few.hits[1]));
}

#[test]
fn the_filter_stops_most_pairs_and_loses_few_significant_hits() {
    for (letters, chance) in [(PROTEIN, 0.35), (DNA, 0.65)] {
        let mut maker = Maker::new(8, letters);
        let queries: Vec<_> = (0..10).map(|_| maker.random(300)).collect();
        let targets = maker.relatives(&queries, 1200, chance);
        let [fast, all] = [Mode::Gapped, Mode::Exhaustive].map(|mode| {
            run(&queries, &targets, |options| (options.mode, options.evalue) = (mode, 1e-3)).stages
        });
        assert!(all.filtered == all.pairs && fast.filtered * 5 < fast.pairs);
        assert!(all.reported > 200 && fast.reported * 100 >= all.reported * 99, "{fast:?} {all:?}");
    }
}

#[test]
fn odd_sequences_are_searched_without_a_fault() {
    let odd =
        ["", "W", "XXXXXXXXXXXXXXXXXXXXXXXXX", "M*K*BZJUO*W", "WWWWWWWWWWWWWWWWWWWWWWWWWWWWW"].map(Vec::from);
    let bases = ["", "A", "AC", "NNNNNNNNNNNNNNNNNNNNNNNNNNNNNN", "ACGTN"].map(Vec::from);
    for (queries, targets) in [(&odd, &odd), (&odd, &bases), (&bases, &odd), (&bases, &bases)] {
        for mode in [classic, |options: &mut bitwise_homology::Options| options.evalue = 1e9] {
            let results = run(queries, targets, mode);
            assert!(results.hits[0].is_empty() && results.stages.pairs == 25);
            assert!(results.hits.iter().flatten().all(|hit| hit.evalue >= 0.0 && hit.columns > 0));
        }
    }
}
