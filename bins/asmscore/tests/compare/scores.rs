use serde_json::Value;

use crate::run::genome;
use crate::support::{PAIRS, Sandbox, records};

#[test]
fn the_score_comes_with_its_error_and_what_was_learnt() {
    let sandbox = Sandbox::new();
    let summary = sandbox.json(&format!("lap genome.fa {PAIRS}"));
    let (lap, error) = (summary["lap"].as_f64().unwrap(), summary["standard_error"].as_f64().unwrap());
    assert_eq!((&summary["format"], &summary["fragments"]), (&"asmscore-lap".into(), &1250.into()));
    // One of 30,000 starts and one of about 165 insert sizes, less a few sequencing errors.
    assert!((-8.5..-6.6).contains(&lap) && (0.005..0.1).contains(&error), "{lap} {error}");
    assert_eq!(summary["libraries"][0]["orientation"], "inward");

    assert_eq!(sandbox.stdout(&format!("lap genome.fa {PAIRS} -o score.txt"), "", 0), "");
    let text = std::fs::read_to_string(sandbox.path("score.txt")).unwrap();
    assert!(text.starts_with(&format!("LAP {lap:.6} ± {error:.6}")), "{text}");
}

#[test]
fn interleaved_reads_from_a_pipe_in_another_order_score_the_same() {
    let sandbox = Sandbox::new();
    let interleaved: String = records(1).into_iter().zip(records(2)).rev().map(|(a, b)| a + &b).collect();
    for options in ["", "--sample 300", "--model exact", "--model alignments", "--metagenome"] {
        let piped = sandbox.stdout(&format!("lap draft.fa -r - --json -t 3 {options}"), &interleaved, 0);
        let piped: Value = serde_json::from_str(&piped).unwrap();
        assert_eq!(piped["lap"], sandbox.lap(&format!("draft.fa {PAIRS} -t 1 {options}")), "{options}");
    }
}

#[test]
fn given_parameters_replace_the_learnt_ones() {
    let sandbox = Sandbox::new();
    let learnt = sandbox.lap(&format!("genome.fa {PAIRS}"));
    assert!((sandbox.lap(&format!("genome.fa {PAIRS} --insert 400")) - learnt).abs() < 0.01);
    for wrong in [
        "--insert 300",
        "--insert 400 --insert-sd 10",
        "--insert 400 --orientation outward",
        "--error-rate 0.02",
    ] {
        assert!(sandbox.lap(&format!("genome.fa {PAIRS} {wrong}")) < learnt - 0.5, "{wrong}");
    }
}

#[test]
fn abundances_come_from_a_table_or_from_coverage() {
    let (sandbox, genome) = (Sandbox::new(), genome());
    sandbox.write_contigs("with_absent.fa", &[&genome, &b"AC".repeat(genome.len() / 2)]);
    sandbox.write("table.csv", "contig,abundance\r\nc1,0\r\nc0,3.5\r\n");
    let alone = sandbox.lap(&format!("genome.fa {PAIRS}"));
    let loss = |options: &str| alone - sandbox.lap(&format!("with_absent.fa {PAIRS} {options}"));
    assert!((loss("") - 2f64.log10()).abs() < 0.01);
    assert!(loss("--abundances table.csv").abs() < 0.01 && loss("--metagenome").abs() < 0.01);
}

#[test]
fn an_empty_assembly_scores_the_floor_and_fails_the_gate() {
    let sandbox = Sandbox::new();
    for content in ["", ">nothing\n"] {
        sandbox.write("empty.fa", content);
        for model in ["forward", "alignments"] {
            let summary = sandbox.json(&format!("lap empty.fa {PAIRS} --model {model} --metagenome"));
            assert!(summary["lap"].as_f64().unwrap() < -20.0);
            assert_eq!(summary["unaligned_reads"], 2500);
            assert!(summary["warnings"][0].as_str().unwrap().contains("empty.fa holds no bases"));
        }
        sandbox.stdout(&format!("compare --gate draft.fa empty.fa {PAIRS}"), "", 3);
    }
}
