//! The experiments of Clark (2012), sections 3.1.1 and 3.1.2.

use std::ops::Range;

use assembly_likelihood::{Assessment, Track};
use seqcore::{InsertModel, Orientation, ReadBatch, Reference, Region, dna};

use crate::support::{assess, genome, near, reads};

fn clarks_reads(genome: &Reference, depth: f64) -> ReadBatch {
    reads(genome, 1, |options| {
        options.inserts = Some(InsertModel::new(Orientation::Inward, 200.0, 7.0));
        (options.length, options.depth) = (76, depth);
    })
}

fn one_contig(bases: &[u8]) -> Reference {
    Reference::from_contigs([("draft", bases)]).unwrap()
}

fn is_flagged(assessment: &Assessment<'_>, error: &Region, track: Track) -> bool {
    let mut regions = assessment.regions().iter().filter(|region| region.track == track);
    regions.any(|region| near(error, region.contig, region.start, region.end))
}

/// His errors at his positions. The transposition moves 200 bases 1,000 along, and so has two sites.
fn six_errors(truth: &[u8]) -> (Reference, Vec<Region>) {
    let mut bases = truth.to_vec();
    bases.splice(280_000..280_000, truth[280_000..280_077].to_vec());
    bases[210_000..211_200].rotate_left(200);
    bases.splice(140_000..140_200, dna::reverse_complement(&truth[140_000..140_200]));
    bases.insert(71_000, dna::complement(truth[71_000]));
    bases.remove(70_000);
    bases[69_000] = dna::complement(truth[69_000]);
    let errors = [
        (69_000..69_001, "substitution"),
        (70_000..70_001, "missing_bases"),
        (70_999..71_000, "extra_bases"),
        (140_000..140_200, "inversion"),
        (210_000..210_001, "transposition"),
        (211_000..211_200, "transposition"),
        (280_000..280_154, "duplication"),
    ];
    (one_contig(&bases), errors.map(|(span, kind)| Region::new(0, span, kind)).into())
}

#[test]
fn each_of_the_six_errors_is_called_and_scores_low() {
    let truth = genome(350_000, 1, |_| ()).reference;
    let (draft, errors) = six_errors(truth.bases(0));
    let assessment = assess(&draft, &[&clarks_reads(&truth, 60.0)]);
    let calls = assessment.calls();
    for error in &errors {
        let mut there = calls.iter().filter(|call| near(error, call.contig, call.start, call.end));
        // A transposition has no kind of its own.
        let named = match error.name.as_str() {
            "transposition" => there.any(|call| !call.kind.is_small()),
            kind => there.any(|call| call.kind.name() == kind),
        };
        assert!(named, "{error:?} is not among {calls:?}");
        let low: &[Track] = match error.name.as_str() {
            "inversion" | "transposition" => &[Track::Placement, Track::Insert],
            // Each read fits one copy or the other, as they are longer than it.
            "duplication" => &[Track::Insert, Track::Depth],
            _ => &[Track::Placement],
        };
        for &track in low {
            assert!(is_flagged(&assessment, error, track), "{error:?} has no region of {track:?}");
        }
    }
    for call in calls {
        assert!(errors.iter().any(|error| near(error, call.contig, call.start, call.end)), "false: {call:?}");
    }
    // Depth is left out: its scores have a long lower tail, so chance alone gives it some regions.
    for region in assessment.regions().iter().filter(|region| region.track != Track::Depth) {
        assert!(errors.iter().any(|error| near(error, 0, region.start, region.end)), "false: {region:?}");
    }
    let flagged: usize = assessment.regions().iter().map(|region| region.end - region.start).sum();
    assert!(flagged < 20_000, "regions over {flagged} bases say little about where to look");
}

#[test]
fn the_score_falls_with_every_added_error() {
    let truth = genome(12_000, 2, |_| ()).reference;
    let library = clarks_reads(&truth, 30.0);
    let substitute: fn(&mut Vec<u8>, usize) = |bases, at| bases[at] = dna::complement(bases[at]);
    let edits = [substitute, |bases, at| bases.insert(at, b'G'), |bases, at| drop(bases.drain(at..=at))];
    for (kind, edit) in ["substitutions", "insertions", "deletions"].into_iter().zip(edits) {
        let mut bases = truth.bases(0).to_vec();
        let mut totals = Vec::new();
        for count in 1..=11 {
            totals.push(assess(&one_contig(&bases), &[&library]).score().total);
            edit(&mut bases, 1000 * count);
        }
        // Some 30 reads, each wrong at a base of about Q35, cost far more than this.
        assert!(totals.windows(2).all(|pair| pair[1] < pair[0] - 100.0), "{kind}: {totals:?}");
    }
}

/// The k-mer regions of a host with 10,000 bases of a guest put in at 35,000. The host alone must have none.
fn regions_of_a_chimera(host_gc: f64, guest_gc: f64) -> Vec<Range<usize>> {
    let species = |length, seed, gc| {
        genome(length, seed, |options| (options.gc, options.composition) = (gc, 0.6)).reference
    };
    let (host, guest) = (species(60_000, 3, host_gc), species(10_000, 4, guest_gc));
    let chimera = one_contig(&[&host.bases(0)[..35_000], guest.bases(0), &host.bases(0)[35_000..]].concat());
    let [alone, joined] = [&host, &chimera].map(|assembly| {
        let assessment = assess(assembly, &[&clarks_reads(assembly, 2.0)]);
        let regions = assessment.regions().iter().filter(|region| region.track == Track::Kmer);
        regions.map(|region| region.start..region.end).collect::<Vec<_>>()
    });
    assert!(alone.is_empty(), "the host alone has {alone:?}");
    joined
}

#[test]
fn the_kmer_score_finds_the_joins_in_a_chimera_of_two_species() {
    // The GC contents are those of his two species.
    let found = regions_of_a_chimera(0.28, 0.72);
    let [guest] = &found[..] else { panic!("{found:?} is not one region") };
    assert!(guest.start.abs_diff(35_000) < 500 && guest.end.abs_diff(45_000) < 500, "{guest:?}");
}

#[test]
fn the_kmer_score_notices_a_species_of_the_same_gc_content() {
    let found = regions_of_a_chimera(0.5, 0.5);
    assert!(
        !found.is_empty() && found.iter().all(|span| span.start > 34_500 && span.end < 45_500),
        "{found:?}"
    );
}
