use crate::support::{PAIRS, Sandbox};

#[test]
fn the_flag_adds_its_files_and_fields_and_keeps_the_calls() {
    let sandbox = Sandbox::new();
    let outcome = sandbox.check(&format!("draft.fa {PAIRS} --metagenome -t 3"));
    outcome.assert_matches_truth();
    let (summary, contigs) = (&outcome.summary, outcome.summary["contigs"].as_array().unwrap());
    let rows: Vec<Vec<&str>> =
        outcome.text("abundances.tsv").lines().skip(1).map(|line| line.split('\t').collect()).collect();
    assert_eq!(rows.len(), contigs.len());
    for (row, contig) in rows.iter().zip(contigs) {
        assert_eq!(contig["name"], row[0]);
        assert!((row[2].parse::<f64>().unwrap() - contig["mean_depth"].as_f64().unwrap()).abs() < 1e-4);
    }
    assert!((contigs.iter().map(|contig| contig["share"].as_f64().unwrap()).sum::<f64>() - 1.0).abs() < 1e-5);
    assert_eq!(summary["metagenome"]["chimeras"], 0);
    assert_eq!(summary["metagenome"]["suspicious_regions"], outcome.text("suspicious.bed").lines().count());
    assert!(outcome.text("signatures.bed").contains("\tsplit_reads\n"));
    assert!(outcome.text("report.html").contains("<h2>Abundances</h2>"));
    assert!(sandbox.check(&format!("draft.fa {PAIRS} --metagenome -t 1")).files == outcome.files);

    let plain = sandbox.check(&format!("draft.fa {PAIRS}"));
    assert!(!plain.files.contains_key("abundances.tsv") && plain.summary.get("metagenome").is_none());
}
