use seqcore::dna::reverse_complement;
use serde_json::{Value, json};

use crate::run::{column, genome};
use crate::support::{PAIRS, Sandbox, records};

#[test]
fn assemblies_are_ranked_with_ale_and_n50_beside_lap() {
    let (sandbox, genome) = (Sandbox::new(), genome());
    sandbox.write_contigs("half.fa", &[&genome[..7000]]);
    let summary = sandbox.json(&format!("compare draft.fa half.fa genome.fa {PAIRS} -o ranking"));
    assert_eq!(column(&summary, "/assembly"), ["genome.fa", "draft.fa", "half.fa"]);
    assert_eq!(column(&summary, "/rank"), [1, 2, 3]);
    assert_eq!(column(&summary, "/versus_baseline/verdict"), [json!("better"), Value::Null, json!("worse")]);
    assert_eq!(summary["ranking"][2]["n50"], 7000);
    assert_eq!(summary["ranking"][0]["lap"], sandbox.lap(&format!("genome.fa {PAIRS}")));
    let checked = sandbox.check(&format!("genome.fa {PAIRS}")).summary["score"]["total"].as_f64().unwrap();
    assert!((summary["ranking"][0]["ale"].as_f64().unwrap() / checked - 1.0).abs() < 0.01);
    assert_eq!(
        serde_json::from_slice::<Value>(&sandbox.contents("ranking")["summary.json"]).unwrap(),
        summary
    );
}

#[test]
fn the_gate_fails_on_one_wrong_base_but_not_on_a_flipped_or_better_assembly() {
    let (sandbox, mut genome) = (Sandbox::new(), genome());
    sandbox.write_contigs("flipped.fa", &[&reverse_complement(&genome)]);
    genome[7000] = seqcore::dna::complement(genome[7000]);
    sandbox.write_contigs("wrong.fa", &[&genome]);
    let run =
        |arguments: &str, code| sandbox.stdout(&format!("compare {arguments} {PAIRS} --no-ale"), "", code);
    assert!(
        run("--gate genome.fa flipped.fa wrong.fa", 3)
            .contains("wrong.fa is significantly worse than genome.fa")
    );
    assert!(run("--gate genome.fa flipped.fa genome.fa", 0).contains("tie for best"));
    assert!(run("--gate wrong.fa genome.fa", 0).starts_with("genome.fa fits the reads best."));
    run("--gate genome.fa wrong.fa --tolerance 3", 0);
    run("genome.fa wrong.fa", 0);
}

#[test]
fn results_are_the_same_for_any_threads_and_reads_may_come_through_a_pipe() {
    let sandbox = Sandbox::new();
    let (firsts, seconds) = (records(1), records(2));
    sandbox.write("single.fq", firsts[1000..].concat());
    let interleaved: String = firsts[..1000].iter().zip(&seconds).map(|(a, b)| a.clone() + b).collect();
    let [one, four] = [1, 4].map(|threads| {
        let arguments = format!("compare draft.fa genome.fa -r - -r single.fq -t {threads} -o ranking");
        (sandbox.stdout(&arguments, &interleaved, 0), sandbox.contents("ranking"))
    });
    assert!(one == four && one.0.starts_with("genome.fa fits") && one.0.matches("Library").count() == 2);
}

#[test]
fn a_growing_sample_stops_once_the_ranking_is_certain() {
    let sandbox = Sandbox::new();
    let summary = sandbox.json(&format!("compare draft.fa genome.fa {PAIRS} --until-certain --sample 50"));
    assert_eq!(column(&summary, "/versus_previous/verdict"), [Value::Null, json!("worse")]);
    assert!(summary["scored_fragments"].as_u64().unwrap() < 1000);
    assert_eq!(column(&summary, "/ale"), [Value::Null, Value::Null]);
}

#[test]
fn the_report_leads_with_the_verdict_and_keeps_names_as_text() {
    let sandbox = Sandbox::new();
    sandbox.write_contigs("<i>&.fa", &[&genome()]);
    sandbox.stdout(&format!("compare draft.fa <i>&.fa {PAIRS}"), "", 0);
    let page = std::fs::read_to_string(sandbox.path("asmscore_comparison/report.html")).unwrap();
    assert!(page.contains("<h1>&lt;i&gt;&amp;.fa fits the reads best.</h1>") && !page.contains("<i>"));
    assert_eq!((page.matches("<svg").count(), page.contains("NaN")), (2, false));
}
