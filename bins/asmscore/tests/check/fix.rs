//! `--fix`.

use seqcore::Reference;

use crate::support::{PAIRS, Sandbox};

#[test]
fn the_fixed_assembly_passes_and_the_changes_account_for_it() {
    let sandbox = Sandbox::new();
    let json = |name: &str| {
        serde_json::from_slice::<serde_json::Value>(&sandbox.contents(name)["summary.json"]).unwrap()
    };
    for (threads, folder) in [(1, "one"), (3, "three")] {
        assert!(
            sandbox.run(&format!("draft.fa {PAIRS} --fix -t {threads} -o {folder}"), "").status.success()
        );
    }
    let files = sandbox.contents("one");
    assert!(files == sandbox.contents("three"));
    assert!(sandbox.run(&format!("one/fixed.fa {PAIRS} -o again"), "").status.success());
    assert_eq!(json("again")["verdict"], "no_errors_found");
    assert!(json("again")["score"]["total"].as_f64() > json("one")["score"]["total"].as_f64());

    let changes = String::from_utf8_lossy(&files["changes.tsv"]);
    let rows: Vec<Vec<&str>> = changes.lines().skip(1).map(|line| line.split('\t').collect()).collect();
    assert_eq!(rows.len(), json("one")["error_count"]);
    let len = |bases: &str| bases.trim_matches('.').len() as i64;
    let [old, new] = ["draft.fa", "one/fixed.fa"].map(|name| Reference::open(sandbox.path(name)).unwrap());
    let growth: i64 = rows.iter().map(|row| len(row[7]) - len(row[6])).sum();
    assert_eq!(new.all_bases().len() as i64, old.all_bases().len() as i64 + growth);
    assert_eq!(json("one")["fix"]["contigs"], new.contig_count());
}

#[test]
fn a_fixed_assembly_is_neither_overwritten_as_an_input_nor_left_stale() {
    let sandbox = Sandbox::new();
    assert!(sandbox.run(&format!("draft.fa {PAIRS} --fix -o out"), "").status.success());
    assert!(!sandbox.run(&format!("out/fixed.fa {PAIRS} -o out"), "").status.success());
    assert!(sandbox.contents("out").contains_key("fixed.fa"));
    assert!(sandbox.run(&format!("genome.fa {PAIRS} -o out"), "").status.success());
    assert!(!sandbox.contents("out").contains_key("fixed.fa"));
}
