//! Mixtures of species, and thin reads.

use assembly_likelihood::{Assessment, Options, Signature};
use seqcore::{ReadBatch, Reference};
use simulate::ErrorKind::{Duplication, ExtraSegment, Inversion, Misjoin, MissingSegment};

use crate::support::{assert_named, assert_no_call, assess, damage, each, gather, genome, near, reads};

fn species(length: usize, seed: u64, gc: f64) -> Vec<u8> {
    genome(length, seed, |options| options.gc = gc).reference.all_bases().to_vec()
}

fn contigs(parts: &[&[u8]]) -> Reference {
    Reference::from_contigs(parts.iter().enumerate().map(|(index, bases)| (format!("c{index}"), bases)))
        .unwrap()
}

/// One library of several molecules, each at its depth.
fn sample(molecules: &[(&[u8], f64)], gc_bias: f64) -> ReadBatch {
    let mut all = ReadBatch::default();
    for (seed, &(bases, depth)) in (1..).zip(molecules) {
        let own =
            reads(&contigs(&[bases]), seed, |options| (options.depth, options.gc_bias) = (depth, gc_bias));
        own.fragments().for_each(|pair| all.push(pair.first, pair.second));
    }
    all
}

fn assess_mixture<'a>(assembly: &'a Reference, reads: &ReadBatch) -> Assessment<'a> {
    let mut options = Options::default();
    (options.metagenome, options.per_contig) = (true, true);
    gather(assembly, &[reads], &options).assess().unwrap()
}

#[test]
fn a_chimera_is_called_once_whatever_the_two_species_share() {
    for (shared_len, depths, side) in [
        (0, [8.0, 30.0], 40_000),
        (120, [30.0, 8.0], 12_000),
        (1500, [6.0, 20.0], 40_000),
        (700, [10.0, 10.0], 80_000),
    ] {
        let (first, second) = (species(side + 5000, 1, 0.5), species(side + 5000, 2, 0.5));
        let shared = &species(2000, 3, 0.5)[..shared_len];
        let ((a1, a2), (b1, b2)) = (first.split_at(side), second.split_at(5000));
        let reads =
            sample(&[(&[a1, shared, a2].concat(), depths[0]), (&[b1, shared, b2].concat(), depths[1])], 0.0);
        let assembly = contigs(&[&[a1, shared, b2].concat(), a2, b1]);
        let assessment = assess_mixture(&assembly, &reads);
        let [call] = assessment.calls() else { panic!("{shared_len}: {:?}", assessment.calls()) };
        assert!(
            call.chimera && call.kind.name() == "misjoin" && call.evidence.contains("chimera"),
            "{call:?}"
        );
        assert!(call.start + 100 >= side && call.end <= side + shared_len + 100, "{shared_len}: {call:?}");
    }
}

#[test]
fn a_chimera_that_every_read_fits_is_found_by_depth_and_words() {
    let (first, second, shared) = (species(80_000, 1, 0.4), species(80_000, 2, 0.55), species(1500, 3, 0.5));
    let ((a1, a2), (b1, b2)) = (first.split_at(40_000), second.split_at(40_000));
    let reads = sample(&[(&[a1, &shared, a2].concat(), 10.0), (&[b1, &shared, b2].concat(), 30.0)], 0.0);
    let assembly = contigs(&[&[a1, &shared, b2].concat(), &[b1, &shared, a2].concat()]);
    for assessment in [assess_mixture(&assembly, &reads), assess(&assembly, &[&reads])] {
        let calls = assessment.calls();
        let is_right =
            |call: &assembly_likelihood::Call| call.chimera && call.start > 39_500 && call.end < 42_000;
        assert!(calls.len() == 2 && calls.iter().all(is_right), "{calls:?}");
    }
}

#[test]
fn repeats_islands_and_gradients_are_no_chimeras() {
    let (host, island, repeat) = (species(150_000, 1, 0.5), species(25_000, 1, 0.3), species(6000, 2, 0.55));
    let with_islands = [&host[..60_000], &island[..12_000], &host[60_000..], &island[12_000..]].concat();
    assert_no_call(
        &assess_mixture(&contigs(&[&with_islands]), &sample(&[(&with_islands, 20.0)], 2.0)),
        "islands",
    );

    let foreign = species(40_000, 4, 0.42);
    let with_prophage = [&host[..70_000], &foreign, &host[70_000..]].concat();
    let induced = sample(&[(&with_prophage, 10.0), (&foreign, 20.0)], 0.0);
    assert!(assess_mixture(&contigs(&[&with_prophage]), &induced).calls().iter().all(|call| !call.chimera));

    let pieces: Vec<&[u8]> = host.chunks(50_000).collect();
    let ending_in_a_repeat = [pieces[0], &repeat].concat();
    let reads = sample(&[(&[&pieces.join(&repeat[..]), &repeat[..]].concat(), 12.0)], 0.0);
    assert_no_call(&assess_mixture(&contigs(&[&ending_in_a_repeat, pieces[1], pieces[2]]), &reads), "repeat");

    // Cells that have copied their genome up to ever further points.
    let growing: Vec<(&[u8], f64)> =
        (1..=10).map(|tenth| (&host[..15_000 * tenth], if tenth == 10 { 12.0 } else { 2.0 })).collect();
    assert_no_call(&assess_mixture(&contigs(&[&host]), &sample(&growing, 0.0)), "gradient");
}

#[test]
fn abundances_and_signatures_are_each_contigs_own() {
    let (rare, common) = (species(40_000, 1, 0.4), species(40_000, 2, 0.6));
    let reads = sample(&[(&rare, 15.0), (&common, 60.0)], 0.0);
    let padded = [&rare[..20_000], &species(1000, 3, 0.4), &rare[20_000..]].concat();
    let shortened = [&common[..10_000], &common[10_100..]].concat();
    let assembly = contigs(&[&padded, &shortened, &species(5000, 4, 0.5)]);
    let assessment = assess_mixture(&assembly, &reads);
    let abundances = assessment.abundances();
    assert!(
        abundances.iter().zip([14.6, 60.0, 0.0]).all(|(found, truth)| (found - truth).abs() < 1.0),
        "{abundances:?}"
    );
    assert_eq!(
        assessment.calls().iter().map(|call| (call.contig, call.chimera)).collect::<Vec<_>>(),
        [(0, false), (1, false)]
    );

    let suspicious = assessment.flags().unwrap().suspicious;
    let shows = |contig: usize, at: usize, signatures: &[Signature]| {
        let mut regions = suspicious
            .iter()
            .filter(|region| region.contig == contig && (region.start..region.end).contains(&at));
        regions.any(|region| signatures.iter().all(|signature| region.signatures.contains(signature)))
    };
    assert!(
        shows(0, 20_500, &[Signature::LowDepth, Signature::SplitReads, Signature::StretchedInserts]),
        "{suspicious:?}"
    );
    assert!(shows(1, 10_000, &[Signature::SplitReads, Signature::CompressedInserts]), "{suspicious:?}");
    assert_eq!(suspicious.len(), 2, "{suspicious:?}");
}

#[test]
fn thin_reads_show_false_duplications_and_leave_true_ones_alone() {
    let truth = genome(400_000, 5, |options| {
        (options.tandem.families, options.tandem.copies) = (8, 2);
        (options.tandem.length, options.tandem.divergence) = (400, 0.0);
    });
    let reads = reads(&truth.reference, 5, |options| options.depth = 8.0);
    assert_named(&assess(&truth.reference, &[&reads]), &[], "the genome itself");

    let draft = damage(&truth, 5, |options| {
        options.errors = each(6, &[Duplication, Misjoin, Inversion, ExtraSegment, MissingSegment])
    });
    let assessment = assess(&draft.assembly, &[&reads]);
    let hits = |call: &assembly_likelihood::Call, error| near(error, call.contig, call.start, call.end);
    let calls = assessment.calls();
    let missed: Vec<_> =
        draft.errors.iter().filter(|error| !calls.iter().any(|call| hits(call, error))).collect();
    assert!(missed.len() <= 1, "{missed:?}");
    assert!(calls.iter().all(|call| draft.errors.iter().any(|error| hits(call, error))), "{calls:?}");
}
