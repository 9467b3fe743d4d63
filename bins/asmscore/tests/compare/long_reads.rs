//! Reads of 5 kb with an error at every tenth base, as alignments.

use seqcore::dna::complement;

use crate::run::{column, genome};
use crate::support::Sandbox;

const LEN: usize = 5000;

/// Alignments to the genome's first `kept` bases. Reads beyond them are clipped or unmapped.
fn alignments(genome: &[u8], kept: usize) -> String {
    let record = |start: usize| {
        let mut bases = genome[start..start + LEN].to_vec();
        bases.iter_mut().skip(start % 10).step_by(10).for_each(|base| *base = complement(*base));
        let place = match kept.saturating_sub(start) {
            0 => "4\t*\t0\t0\t*".into(),
            LEN.. => format!("0\tc0\t{}\t60\t{LEN}M", start + 1),
            aligned => format!("0\tc0\t{}\t60\t{aligned}M{}S", start + 1, LEN - aligned),
        };
        format!("r{start}\t{place}\t*\t0\t0\t{}\t*\n", String::from_utf8(bases).unwrap())
    };
    (0..=genome.len() - LEN).step_by(123).map(record).collect()
}

fn sandbox() -> Sandbox {
    let (sandbox, genome) = (Sandbox::new(), genome());
    for (name, kept) in [("whole", genome.len()), ("part", 9000)] {
        sandbox.write_contigs(&format!("{name}.fa"), &[&genome[..kept]]);
        sandbox.write(&format!("{name}.sam"), alignments(&genome, kept));
    }
    sandbox
}

#[test]
fn the_score_is_finite_and_at_the_learnt_error_rate() {
    let summary = sandbox().json("lap whole.fa --bam whole.sam");
    let expected = 500.0 * 0.1f64.log10() + 4500.0 * 0.9f64.log10() - 20_000f64.log10();
    assert!((summary["lap"].as_f64().unwrap() - expected).abs() < 0.01, "{summary}");
    assert!((summary["libraries"][0]["error_rate"].as_f64().unwrap() - 0.1).abs() < 1e-4);
}

#[test]
fn each_assembly_is_compared_by_its_own_alignments() {
    let sandbox = sandbox();
    let summary = sandbox.json("compare part.fa whole.fa --bam part.sam --bam whole.sam");
    assert_eq!(
        summary["ranking"][0]["ale"],
        sandbox.check("whole.fa --bam whole.sam").summary["score"]["total"]
    );
    assert_eq!(column(&summary, "/assembly"), ["whole.fa", "part.fa"]);
    assert_eq!(summary["ranking"][1]["versus_best"]["verdict"], "worse");
}

#[test]
fn alignments_that_cannot_be_scored_alike_are_refused() {
    let sandbox = sandbox();
    let mapped: String =
        alignments(&genome(), 9000).split_inclusive('\n').filter(|line| line.contains("c0")).collect();
    sandbox.write("mapped.sam", mapped);
    sandbox.write("renamed.sam", alignments(&genome(), 9000).replace("r123", "other"));
    for (arguments, cause) in [
        ("compare part.fa whole.fa --bam mapped.sam --bam whole.sam", "keep the unmapped ones"),
        ("compare part.fa whole.fa --bam renamed.sam --bam whole.sam", "not held to the same reads"),
        ("lap whole.fa --bam whole.sam --model forward", "a read has 5000 bases"),
    ] {
        sandbox.assert_refused(arguments, 1, cause);
    }
}
