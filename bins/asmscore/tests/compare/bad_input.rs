use crate::support::{PAIRS, Sandbox, records};

impl Sandbox {
    /// The run names the cause, prints no result and leaves no file.
    #[track_caller]
    pub(crate) fn assert_refused(&self, arguments: &str, code: i32, cause: &str) {
        let before = self.contents("");
        let output = self.asmscore(arguments, "");
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(code), "{arguments}: {message}");
        assert!(message.contains(cause) && output.stdout.is_empty(), "{arguments}: {message}");
        assert!(self.contents("") == before, "{arguments} left a file");
    }
}

#[test]
fn bad_usage_exits_with_2() {
    let sandbox = Sandbox::new();
    for (arguments, cause) in [
        ("compare genome.fa", "two or more assemblies"),
        ("compare - -", "given twice"),
        ("compare genome.fa draft.fa --bam a.bam", "one --bam for each assembly"),
        ("compare genome.fa draft.fa --abundances a.tsv", "one --abundances for each"),
        ("compare genome.fa draft.fa --tolerance nan", "tolerance"),
        ("lap genome.fa --sample 0", "at least one"),
        ("lap genome.fa --error-rate 0.9", "from 0 to 0.25"),
        ("lap genome.fa --model exact --error-rate 0.01", "no error rate"),
        ("lap genome.fa --insert 0", "insert size"),
        ("lap genome.fa -1 draft.fa", "one -2 for each -1"),
    ] {
        sandbox.assert_refused(&format!("{arguments} {PAIRS}"), 2, cause);
    }
}

#[test]
fn bad_input_exits_with_1_even_under_the_gate() {
    let sandbox = Sandbox::new();
    let reads = records(1).concat();
    sandbox.write("cut.fq", &reads[..reads.len() - 40]);
    sandbox.write("hollow.fa", ">a\n\n");
    sandbox.write("protein.fa", ">p\nMEEPQLLFIPQELLEEFQ\n");
    sandbox.write("table.tsv", "other\t1\n");
    for (arguments, cause) in [
        ("compare --gate genome.fa absent.fa -r reads_1.fq.gz", "absent.fa"),
        ("compare --gate genome.fa protein.fa -r reads_1.fq.gz", "protein.fa"),
        ("compare --gate genome.fa draft.fa -r cut.fq", "cut.fq"),
        ("lap genome.fa -r hollow.fa -o score.txt", "hollow.fa"),
        ("lap genome.fa -r draft.fa", "align them first"),
        ("lap genome.fa -r reads_1.fq.gz --abundances table.tsv", "table.tsv"),
        ("lap genome.fa -r reads_1.fq.gz -o genome.fa", "would overwrite"),
    ] {
        sandbox.assert_refused(arguments, 1, cause);
    }
}
