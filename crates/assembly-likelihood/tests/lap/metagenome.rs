use assembly_likelihood::lap::{self, Abundances, Candidate, Options};

use crate::support::{collect, genome, options, reference, sequenced};

#[test]
fn lap_peaks_at_the_true_abundances_which_coverage_finds() {
    let species = [genome(20_000, 1), genome(30_000, 2), genome(10_000, 3)];
    let depths = [6.0, 25.0, 100.0];
    let batches = [0, 1, 2].map(|index| sequenced(&species[index], |reads| reads.depth = depths[index]));
    let (assembly, reads) = (reference(&species), collect(&batches.each_ref(), &Options::default()));
    let with = |values: [f64; 3]| {
        let (abundances, mut candidate) =
            (Abundances::new(values.into()).unwrap(), Candidate::new(&assembly, &reads));
        candidate.abundances = Some(&abundances);
        lap::score(candidate).unwrap().lap
    };

    let peak = with(depths);
    for (index, factor) in (0..3).flat_map(|index| [(index, 0.8), (index, 1.25)]) {
        let mut wrong = depths;
        wrong[index] *= factor;
        assert!(with(wrong) < peak, "{wrong:?}");
    }
    assert!((with(depths.map(|depth| depth / 1000.0)) - peak).abs() < 1e-9);
    assert!((with([7.0; 3]) - lap::score(Candidate::new(&assembly, &reads)).unwrap().lap).abs() < 1e-9);

    let reads = collect(&batches.each_ref(), &options(|options| options.metagenome = true));
    assert!((lap::score(Candidate::new(&assembly, &reads)).unwrap().lap - peak).abs() < 1e-4);
}
