use assembly_likelihood::lap::{Options, Sampling, Verdict};
use seqcore::ReadBatch;

use crate::support::{compare, genome, lap, options, sequenced};

#[test]
fn samples_scatter_round_the_whole_score_by_their_standard_error() {
    let assembly = [vec![genome(30_000, 1)]];
    let batch = sequenced(&assembly[0][0], |reads| reads.depth = 20.0);
    let whole = lap(&assembly[0], &batch, &Options::default());
    let deviate = |seed: u64| {
        let options = options(|options| (options.sampling, options.seed) = (Sampling::Fixed(200), seed));
        let comparison = compare(&assembly, &[&batch], &options);
        assert!((140..260).contains(&comparison.scored_fragments));
        (comparison.scores[0].lap - whole) / comparison.scores[0].standard_error
    };
    let variance = (0..40).map(|seed| deviate(seed).powi(2)).sum::<f64>() / 40.0;
    assert!((0.5..1.6).contains(&variance), "{variance}");
}

#[test]
fn neither_the_order_of_the_reads_nor_the_threads_move_a_sample() {
    let truth = genome(30_000, 2);
    let batch = sequenced(&truth, |_| ());
    let mut backwards = ReadBatch::default();
    batch
        .fragments()
        .collect::<Vec<_>>()
        .iter()
        .rev()
        .for_each(|pair| backwards.push(pair.first, pair.second));
    let assemblies = [vec![truth[..29_000].to_vec()], vec![truth]];
    let options = options(|options| options.sampling = Sampling::Fixed(500));
    let [one, three] = [(1, &batch), (3, &backwards)].map(|(threads, batch)| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| compare(&assemblies, &[batch], &options))
    });
    assert_eq!(one, three);
}

#[test]
fn a_sample_grows_as_far_as_the_difference_needs() {
    let truth = genome(60_000, 3);
    let batch = sequenced(&truth, |reads| reads.depth = 40.0);
    let scored = |kept: usize, seed: u64| {
        let options = options(|options| (options.sampling, options.seed) = (Sampling::Growing(100), seed));
        let comparison = compare(&[vec![truth[..kept].to_vec()], vec![truth.clone()]], &[&batch], &options);
        let expected = if kept == truth.len() { Verdict::Tied } else { Verdict::Worse };
        assert_eq!(comparison.difference(0, 1).verdict, expected, "{kept}, seed {seed}");
        comparison.scored_fragments
    };
    // Most first samples hold none of the reads that the last 300 bases explain.
    for seed in 0..5 {
        assert!(scored(30_000, seed) < 300 && scored(59_700, seed) > 1000);
    }
    assert_eq!(scored(60_000, 0), batch.fragments().count() as u64);
}
