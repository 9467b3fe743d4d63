//! Inference, seeds, ROC and ancestors, against the thesis's values and simulations.

use std::io::Write;

use harness::slow_seed::Seeding;
use harness::strategies::seeded;
use proptest::prelude::*;
use seed_align::{
    Aligner, Ancestor, AncestorOptions, Automaton, Error, Extension, Homology, Identity, InferOptions, Maf,
    Method, Options, Roc, ScoreFile, Scores, Sequence, Share, Strands, Truth, infer,
};
use seqcore::Tree;
use simulate::{EvolveOptions, Evolved, GapLengths, evolve_pair, evolve_tree};
use tempfile::NamedTempFile;

fn with<T: Default>(change: impl FnOnce(&mut T)) -> T {
    let mut options = T::default();
    change(&mut options);
    options
}

fn file(text: &str) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(text.as_bytes()).unwrap();
    file
}

fn sequence(evolved: &Evolved, row: usize) -> Sequence {
    Sequence::new(
        &evolved.rows[row].0,
        evolved.rows[row].1.iter().copied().filter(|&letter| letter != b'-').collect::<Vec<_>>(),
    )
}

fn maf(rows: &[(String, Vec<u8>)]) -> NamedTempFile {
    let line = |(name, row): &(String, Vec<u8>)| {
        format!(
            "s {name} 0 {0} + {0} {1}\n",
            row.iter().filter(|&&letter| letter != b'-').count(),
            row.escape_ascii()
        )
    };
    file(&format!("a\n{}", rows.iter().map(line).collect::<String>()))
}

fn homology(length: usize) -> Homology {
    with(|homology: &mut Homology| homology.length = length)
}

#[test]
fn seeds_have_their_published_sensitivities() {
    let cases = [
        (20, "11111", 0.7307946),
        (20, "111011", 0.7987411),
        (64, "12of19", 0.3551044),
        (64, "111010010100110111", 0.4671221),
        (64, "match11", 0.3001958),
    ];
    for (length, seed, expected) in cases {
        assert!(
            (homology(length).sensitivity(&seed.parse().unwrap(), 0).unwrap() - expected).abs() < 1e-7,
            "{seed}"
        );
    }
}

#[test]
fn design_finds_the_best_of_all_seeds() {
    let all = (0..1u32 << 10).filter(|bits| bits.count_ones() == 6 && bits & 1 == 1);
    let best = all
        .map(|bits| homology(30).sensitivity(&format!("{bits:b}").parse().unwrap(), 0).unwrap())
        .fold(0.0, f64::max);
    assert!((homology(30).design(6, 10, 0, 1).unwrap().1 - best).abs() < 1e-12);
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn sensitivity_is_the_sum_over_every_homology(inner in proptest::collection::vec(proptest::sample::select(&b"10T"[..]), 0..5), transitions in 0..=2usize) {
        let pattern = [b"1", &inner[..], b"1"].concat();
        let mut seeding = Seeding::new(&pattern);
        seeding.transitions = transitions;
        let hit = |number: usize| {
            let kinds: Vec<usize> = (0..8).map(|at| number / 3usize.pow(at) % 3).collect();
            let query: Vec<u8> = kinds.iter().map(|&kind| b"AGC"[kind]).collect();
            f64::from(!seeding.hits(b"AAAAAAAA", &query).is_empty()) * kinds.iter().map(|&kind| [0.7, 0.18, 0.12][kind]).product::<f64>()
        };
        let found = homology(8).sensitivity(&pattern.escape_ascii().to_string().parse().unwrap(), transitions).unwrap();
        prop_assert!((found - (0..3usize.pow(8)).map(hit).sum::<f64>()).abs() < 1e-12);
    }
}

#[test]
fn gap_penalties_are_those_of_the_thesis() {
    let scores = Automaton::new([[1.0 / 16.0; 4]; 4], 0.008, 0.775).bits();
    assert!((scores.gap_open - 8.727).abs() < 5e-4 && (scores.gap_extend - 0.368).abs() < 5e-4);
}

#[test]
fn roc_is_that_of_the_thesis_s_example() {
    let wrong = [
        36, 63, 152, 84, 33, 162, 53, 6, 8, 4, 2, 0, 10, 19, 1, 11, 15, 0, 0, 16, 8, 0, 5, 22, 5, 0, 7, 0,
        19, 79, 126, 224, 470,
    ];
    let right = [
        267, 294, 311, 303, 195, 272, 244, 186, 118, 93, 60, 53, 60, 92, 46, 85, 68, 48, 50, 147, 196, 29,
        39, 153, 99, 20, 173, 28, 62, 35, 75, 48, 114,
    ];
    let roc = Roc::new(
        wrong
            .into_iter()
            .zip(right)
            .zip(0..)
            .map(|((wrong, right), rank)| (-f64::from(rank), f64::from(wrong), f64::from(right)))
            .collect(),
    );
    assert!(
        (roc.roc(1000.0) - 0.529).abs() < 0.001
            && (roc.true_columns(1000.0).0 / 4183.0 - 0.494).abs() < 0.001
    );
}

#[test]
fn true_columns_are_counted_on_either_strand_and_never_fall_against_reversed_sequence() {
    let found = Maf::open(file(
        "a score=9\ns t 2 4 + 10 ACGT\ns q 1 4 - 8 ACGT\n\na score=5\ns t 0 3 + 10 AC-G\ns q 0 4 + 8 ACTG\n",
    ))
    .unwrap();
    let truth =
        Truth::open(file("a\ns q 3 3 + 8 ACG\ns t 4 3 - 10 ACG\na\ns t 0 3 + 10 ACG\ns q 0 3 + 8 ACT\n"))
            .unwrap();
    let roc = Roc::against_truth(&found, &truth).unwrap();
    assert_eq!((roc.points, roc.all_true), (vec![(9.0, 1.0, 3.0), (5.0, 2.0, 5.0)], Some(6)));

    let chance = Maf::open(file("a score=4\ns t 0 5 + 10 ACGTA\ns q 0 5 + 8 ACGTA\n")).unwrap();
    let roc = Roc::against_reversed(&found, &chance).unwrap();
    assert_eq!((roc.points.last(), roc.holds_until), (Some(&(4.0, 5.0, 7.0)), Some(0.0)));
}

fn pair(identity: f64, gc: f64, gap_open: f64) -> (EvolveOptions, Evolved) {
    let options = with(|options: &mut EvolveOptions| {
        (options.identity, options.gc, options.gap_open, options.gap_lengths) =
            (identity, gc, gap_open, GapLengths::Geometric(0.79));
        (options.pieces, options.length, options.flank) = (40, 800, 100);
    });
    let evolved = evolve_pair(&options).unwrap();
    (options, evolved)
}

fn inferred(evolved: &Evolved, change: impl FnOnce(&mut InferOptions)) -> Result<Scores, Error> {
    let mut options = with(change);
    options.scale = None;
    infer(&sequence(evolved, 0), &[sequence(evolved, 1)], &options).map(|inferred| inferred.scores)
}

#[test]
fn inferred_scores_are_those_of_the_model() {
    for (identity, gc, gap_open) in [(0.65, 0.3, 0.02), (0.9, 0.6, 0.008)] {
        let (options, evolved) = pair(identity, gc, gap_open);
        let (found, truth) = (
            inferred(&evolved, |_| ()).unwrap(),
            Automaton::new(options.pairs().unwrap(), gap_open, 0.79).bits(),
        );
        assert!(
            found
                .substitutions
                .as_flattened()
                .iter()
                .zip(truth.substitutions.as_flattened())
                .all(|(a, b)| (a - b).abs() < 0.3),
            "{found:?}"
        );
        assert!(
            (found.gap_open / truth.gap_open - 1.0).abs() < 0.05
                && (found.gap_extend / truth.gap_extend - 1.0).abs() < 0.15,
            "{found:?}"
        );
    }
}

#[test]
fn the_best_path_alone_makes_opening_dearer_and_extending_cheaper() {
    let (_, evolved) = pair(0.7, 0.41, 0.02);
    let [all, best] = [Method::Automaton, Method::BestPath]
        .map(|method| inferred(&evolved, |options| options.method = method).unwrap());
    assert!(best.gap_open > 1.03 * all.gap_open && best.gap_extend < 0.95 * all.gap_extend);
}

#[test]
fn the_other_methods_keep_gaps_dear_and_mismatches_below_matches() {
    let options = with(|options: &mut EvolveOptions| (options.pieces, options.length) = (10, 600));
    let evolved = evolve_pair(&options).unwrap();
    for (method, is_known) in [
        (Method::Discriminant, false),
        (Method::Inverse, false),
        (Method::Inverse, true),
        (Method::Climb, true),
    ] {
        let truth = is_known.then(|| Truth::open(maf(&evolved.rows)).unwrap());
        let scores = inferred(&evolved, |options| (options.method, options.truth) = (method, truth)).unwrap();
        assert!(
            (2.0..16.0).contains(&scores.gap_open) && (0.01..1.5).contains(&scores.gap_extend),
            "{method:?}: {scores:?}"
        );
        assert!(
            scores.substitutions[0][0] > 1.0 && scores.substitutions[0][1] < -1.0,
            "{method:?}: {scores:?}"
        );
    }
}

#[test]
fn the_window_of_identities_picks_its_alignments() {
    let other = evolve_pair(&with(|options: &mut EvolveOptions| {
        (options.identity, options.pieces, options.length, options.seed) = (0.93, 20, 800, 2)
    }))
    .unwrap();
    let (_, mut evolved) = pair(0.72, 0.41, 0.016);
    evolved
        .rows
        .iter_mut()
        .zip(other.rows)
        .for_each(|(own, other)| own.1.extend([vec![b'N'; 300], other.1].concat()));
    for (window, expected) in [([0.0, 82.0], 0.72), ([82.0, 100.0], 0.93)] {
        let options = with(|options: &mut InferOptions| options.identity = window.map(Identity::Percent));
        let found = infer(&sequence(&evolved, 0), &[sequence(&evolved, 1)], &options).unwrap();
        assert!((found.automaton.identity() - expected).abs() < 0.015);
    }
}

#[test]
fn unrelated_short_or_identical_sequences_give_no_matrix() {
    let made = |seed, length| {
        evolve_pair(&with(|options: &mut EvolveOptions| (options.seed, options.length) = (seed, length)))
            .unwrap()
    };
    let [first, second, short] = [made(1, 30_000), made(2, 30_000), made(1, 500)];
    for (target, query) in
        [((&first, 0), (&second, 0)), ((&first, 0), (&first, 0)), ((&short, 0), (&short, 1))]
    {
        let outcome =
            infer(&sequence(target.0, target.1), &[sequence(query.0, query.1)], &InferOptions::default());
        assert!(matches!(outcome, Err(Error::TooLittle(_))));
    }
}

const INGROUP: &str = "((a:0.15,b:0.15):0.12,(c:0.2,d:0.1):0.1)";

fn family() -> (Evolved, Ancestor) {
    let tree = Tree::from_newick(&format!("({INGROUP}:0.05,out:0.3);")).unwrap();
    let evolved = evolve_tree(&tree, &with(|options: &mut EvolveOptions| options.length = 40_000)).unwrap();
    let ancestor = Ancestor::infer(
        &Maf::open(maf(&evolved.rows)).unwrap(),
        &Tree::from_newick(INGROUP).unwrap(),
        &AncestorOptions::default(),
    );
    (evolved, ancestor.unwrap())
}

#[test]
fn the_fitted_model_is_the_simulated_one_and_its_scores_survive_their_file() {
    let (_, ancestor) = family();
    assert!(
        ancestor
            .model
            .lengths
            .iter()
            .zip([0.0, 0.12, 0.15, 0.15, 0.1, 0.2, 0.1])
            .all(|(found, truth)| (found - truth).abs() < 0.01)
    );
    assert!(
        (ancestor.model.rates[4] - 1.0).abs() < 0.05
            && (ancestor.model.rates[0] / ancestor.model.rates[5] - 1.0).abs() < 0.1
    );
    let read = ScoreFile::open(file(&ancestor.scores.to_string())).unwrap();
    assert_eq!(
        (read.scores.symbols, read.settings),
        (ancestor.scores.scores.symbols, ancestor.scores.settings)
    );
}

#[test]
fn the_root_has_a_base_unless_it_arose_below_a_child_of_the_root() {
    let shared = "ACGT".repeat(30);
    let rows = [("a", "GG-G-N"), ("b", "-G-G-N"), ("c", "--CG-N"), ("d", "----T-")]
        .map(|(name, row)| (name.into(), format!("{row}{shared}").into()));
    let ancestor = Ancestor::infer(
        &Maf::open(maf(&rows)).unwrap(),
        &Tree::from_newick("(((a,b),c),d);").unwrap(),
        &AncestorOptions::default(),
    );
    assert_eq!(ancestor.unwrap().bases, format!("GTN{shared}").as_bytes());
}

#[test]
fn the_ball_holds_exactly_the_words_that_score_enough() {
    let (evolved, ancestor) = family();
    let (target, query, symbols) = (
        sequence(&evolved, 4).letters()[..400].to_vec(),
        &ancestor.symbols[..300],
        &ancestor.scores.scores.symbols,
    );
    let options = with(|options: &mut Options| {
        (options.scores, options.seed, options.ball) =
            (ancestor.scores.scores.clone(), "110101".parse().unwrap(), Some(Share::Count(200)));
        (options.transitions, options.extension, options.gapped, options.strands) =
            (0, Extension::None, false, Strands::Plus);
    });
    let hits =
        Aligner::new(Sequence::new("t", &target[..]), &options).unwrap().hsps(&Sequence::new("q", query));
    let mut found: Vec<_> = hits.iter().map(|hit| (hit.in_target().start, hit.in_query().start)).collect();
    found.sort_unstable();
    let score = |i: usize, j: usize| {
        symbols[usize::from(query[j]) - 1].scores[usize::from(seqcore::dna::code(target[i]))]
    };
    let all = (0..395).flat_map(|i| (0..295).map(move |j| (i, j)));
    assert_eq!(
        found,
        all.filter(|&(i, j)| [0, 1, 3, 5].iter().map(|at| score(i + at, j + at)).sum::<f64>() >= 200.0)
            .collect::<Vec<_>>()
    );
    assert!(found.len() > 300);
}
