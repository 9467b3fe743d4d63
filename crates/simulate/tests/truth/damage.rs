use std::collections::HashMap;

use seqcore::dna;
use simulate::{DamageOptions, Error, ErrorKind};

use crate::*;

const FLANK: usize = 30;

/// Finds both flanks of each error in the genome, and compares what lies between them there and in the draft.
#[test]
fn every_error_is_what_its_truth_says() {
    for seed in 0..10 {
        let genome = made(|o| {
            (o.length, o.contigs, o.seed) = (200_000, 2, seed);
            (o.tandem.families, o.dispersed.families) = (1, 1);
        });
        let options = with(|o: &mut DamageOptions| {
            o.errors = ErrorKind::ALL.iter().map(|&kind| (kind, 2)).collect();
            (o.breaks, o.gaps, o.seed) = (3, 2, seed);
        });
        let draft = simulate::damage(&genome.reference, &genome.repeats, &options).unwrap();
        // Two contigs, three breaks, and a break for each of two dispersed copies.
        assert_eq!((draft.errors.len(), draft.assembly.contig_count()), (20, 7));
        let truth = genome.reference.all_bases();
        let positions: HashMap<&[u8], usize> = truth.windows(FLANK).zip(0..).collect();
        for error in &draft.errors {
            use ErrorKind::*;
            let (kind, contig) = (error.name.parse().unwrap(), draft.assembly.bases(error.contig));
            let start = error.span.start;
            let end =
                if matches!(kind, MissingBases | MissingSegment | Misjoin) { start } else { error.span.end };
            let (left, right) =
                (positions[&contig[start - FLANK..start]] + FLANK, positions[&contig[end..end + FLANK]]);
            let (ours, theirs) = (&contig[start..end], truth.get(left..right).unwrap_or_default());
            let holds = match kind {
                Substitution => ours.len() == 1 && theirs.len() == 1 && ours != theirs,
                ExtraBases => left == right && options.bases.contains(&ours.len()),
                ExtraSegment => left == right && options.segments.contains(&ours.len()),
                MissingBases => options.bases.contains(&theirs.len()),
                MissingSegment => options.segments.contains(&theirs.len()),
                Inversion => ours == dna::reverse_complement(theirs),
                Duplication => ours == theirs.repeat(2),
                Misjoin => left.abs_diff(right) >= options.spacing,
                CollapsedRepeat => {
                    let copies = |bases: &[u8]| {
                        let other = dna::reverse_complement(ours);
                        bases.windows(ours.len()).filter(|&window| window == ours || window == other).count()
                    };
                    (copies(truth), copies(draft.assembly.all_bases())) == (3, 1)
                }
                _ => draft
                    .skip
                    .iter()
                    .any(|skip| &genome.reference.bases(skip.contig)[skip.span.clone()] == ours),
            };
            assert!(holds, "{error:?} with seed {seed}");
        }
    }
}

#[test]
fn breaks_and_gaps_change_nothing_else() {
    let genome = made(|_| ()).reference;
    let draft =
        simulate::damage(&genome, &[], &with(|o: &mut DamageOptions| (o.breaks, o.gaps) = (4, 3))).unwrap();
    let bases = draft.assembly.all_bases();
    assert_eq!((draft.errors.len(), draft.assembly.contig_count(), bases.len()), (0, 5, 100_000));
    assert_eq!(bases.split(|&base| base == b'N').filter(|run| !run.is_empty()).count(), 4);
    assert_eq!(differences(bases, genome.all_bases()), bases.iter().filter(|&&base| base == b'N').count());
}

#[test]
fn a_lone_misjoin_is_never_a_rotation_of_the_genome() {
    let genome = made(|o| o.length = 20_000).reference;
    let twice = String::from_utf8(genome.all_bases().repeat(2)).unwrap();
    for seed in 0..30 {
        let options =
            with(|o: &mut DamageOptions| (o.errors, o.seed) = (vec![(ErrorKind::Misjoin, 1)], seed));
        let draft = simulate::damage(&genome, &[], &options).unwrap();
        let joined = draft.assembly.bases(draft.errors[0].contig);
        assert!(!twice.contains(str::from_utf8(joined).unwrap()));
    }
}

#[test]
fn damage_that_cannot_fit_is_refused() {
    let genome = made(|_| ()).reference;
    for errors in [(ErrorKind::Inversion, 100), (ErrorKind::CollapsedRepeat, 1)] {
        let outcome = simulate::damage(&genome, &[], &with(|o: &mut DamageOptions| o.errors = vec![errors]));
        assert!(matches!(outcome, Err(Error::DoesNotFit(_))));
    }
}
