//! Checks that start from reads.

use crate::support::{PAIRS, Sandbox, records};

#[test]
fn the_errors_of_the_fixture_are_found_and_named() {
    let outcome = Sandbox::new().check(&format!("draft.fa {PAIRS}"));
    outcome.assert_matches_truth();
    let summary = &outcome.summary;
    assert_eq!(
        (summary["verdict"].as_str(), summary["error_count"].as_u64()),
        (Some("errors_found"), Some(8))
    );
    assert_eq!(summary["reads"]["total"], 2 * records(1).len());
    assert!((summary["libraries"][0]["insert_mean"].as_f64().unwrap() - 400.0).abs() < 15.0);
    assert!(outcome.stdout.contains("8 errors"), "{}", outcome.stdout);
    for line in outcome.text("errors.bed").lines() {
        let confidence: u32 = line.split('\t').nth(4).unwrap().parse().unwrap();
        assert!((10..=1000).contains(&confidence), "{line}");
    }
}

#[test]
fn the_true_genome_has_no_error_and_scores_higher() {
    let sandbox = Sandbox::new();
    let [truth, draft] = ["genome.fa", "draft.fa"].map(|name| sandbox.check(&format!("{name} {PAIRS}")));
    assert_eq!((truth.text("errors.bed"), truth.summary["verdict"].as_str()), ("", Some("no_errors_found")));
    assert!(
        truth.summary["score"]["total"].as_f64().unwrap() > draft.summary["score"]["total"].as_f64().unwrap()
    );
}

#[test]
fn a_few_reads_do_not_clear_an_assembly() {
    let outcome = Sandbox::new().check_piped("genome.fa -r -", &records(1)[..20].concat());
    assert_eq!(outcome.summary["verdict"], "inconclusive");
}

#[test]
fn every_output_is_the_same_for_any_number_of_threads() {
    let sandbox = Sandbox::new();
    // Enough reads for many batches, and repeats so that places are drawn.
    let mut options = simulate::GenomeOptions::default();
    (options.dispersed.families, options.tandem.families) = (2, 2);
    let genome = simulate::genome(&options).unwrap();
    let mut options = simulate::DamageOptions::default();
    options.errors = simulate::ErrorKind::ALL.iter().map(|&kind| (kind, 1)).collect();
    let draft = simulate::damage(&genome.reference, &genome.repeats, &options).unwrap();
    let (mut fasta, mut fastq) = (Vec::new(), Vec::new());
    seqcore::write_fasta(&mut fasta, &draft.assembly).unwrap();
    for pair in simulate::reads(&genome.reference, &simulate::ReadOptions::default()).unwrap().fragments() {
        seqcore::append_fastq(&mut fastq, pair.first, seqcore::Mate::First);
        seqcore::append_fastq(&mut fastq, pair.second.unwrap(), seqcore::Mate::Second);
    }
    sandbox.write("large.fa", fasta);
    sandbox.write("large.fq", fastq);

    let [one, others @ ..] =
        [1, 2, 7].map(|threads| sandbox.check(&format!("large.fa -r large.fq -t {threads}")));
    for other in others {
        assert_eq!(one.stdout, other.stdout);
        one.files.iter().for_each(|(name, bytes)| assert!(*bytes == other.files[name], "{name} differs"));
    }
}

#[test]
fn interleaved_and_piped_input_give_the_result_of_two_files() {
    let sandbox = Sandbox::new();
    let expected = sandbox.check(&format!("draft.fa {PAIRS}"));
    let interleaved: String = records(1).into_iter().zip(records(2)).flat_map(<[String; 2]>::from).collect();
    sandbox.write("both.fq", &interleaved);
    sandbox.write("windows.fq", format!("\u{feff}{}", interleaved.replace('\n', "\r\n")));
    let cases = [
        ("draft.fa -r both.fq", String::new()),
        ("draft.fa -r windows.fq", String::new()),
        ("draft.fa -r -", interleaved),
        ("draft.fa -1 reads_1.fq.gz -2 -", records(2).concat()),
        ("- -r both.fq", crate::support::fixture_text("draft.fa").to_lowercase()),
    ];
    for (arguments, stdin) in cases {
        sandbox.check_piped(arguments, &stdin).assert_same_findings(&expected, arguments);
    }
}

#[test]
fn each_repeated_option_adds_a_library() {
    let sandbox = Sandbox::new();
    for mate in [1, 2] {
        for (part, records) in records(mate).chunks(420).enumerate() {
            sandbox.write(&format!("{part}_{mate}.fq"), records.concat());
        }
    }
    let outcome = sandbox.check("draft.fa -1 0_1.fq -2 0_2.fq -1 1_1.fq -2 1_2.fq -r 2_1.fq -r 2_2.fq");
    let libraries = outcome.summary["libraries"].as_array().unwrap();
    let orientations: Vec<_> = libraries.iter().map(|library| library["orientation"].as_str()).collect();
    assert_eq!(orientations, [Some("inward"), Some("inward"), None, None]);
    outcome.assert_matches_truth();
}
