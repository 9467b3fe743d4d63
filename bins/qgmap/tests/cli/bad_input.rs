use crate::support::{Case, fastq, random_bases};

#[test]
fn bad_input_is_named_and_leaves_no_file() {
    let case = Case::new();
    case.write("long.fq", fastq("r", &random_bases(1, 1001)));
    case.write("name.fq", fastq(&"n".repeat(255), b"ACGT"));
    case.write("cut.fq", &case.read("1.fq")[..500_010]);
    case.write("star.fa", ">*\nACGT\n");
    for (inputs, cause) in [
        ("ref.fa long.fq", "minimap2"),
        ("ref.fa name.fq", "at most 254"),
        ("ref.fa cut.fq", "cut.fq"),
        ("ref.fa 1.fq both.fq", "both.fq"),
        ("ref.fa absent.fq", "cannot read absent.fq"),
        ("absent.qgi 1.fq", "cannot read absent.qgi"),
        ("star.fa 1.fq", "contig '*'"),
    ] {
        case.refuses(&format!("map {inputs} -o out.bam"), 1, cause);
    }
    case.refuses("index star.fa -o out.qgi", 1, "contig '*'");
    case.refuses("index ref.fa -o ref.fa", 1, "would overwrite");
    case.refuses("map ref.fa 1.fq 2.fq -o 2.fq", 1, "would overwrite");
}

#[test]
fn bad_usage_exits_with_2() {
    let case = Case::new();
    for (flags, cause) in [
        (r"-R @RG\tSM:x", "no ID"),
        (r"-R @RG\tID:x\tID:y", "twice"),
        ("-R ID:x", "does not start with"),
        ("-o out.cram", "does not write"),
        ("--stride 5", "--mode tree"),
        ("--mode tree --stride 0", "stride"),
    ] {
        case.refuses(&format!("map ref.fa 1.fq {flags}"), 2, cause);
    }
    case.refuses("map - -", 2, "twice");
}

#[test]
fn odd_contig_names_are_kept() {
    let (case, bases, name) = (Case::new(), random_bases(2, 500), "<b>é,x(1)&\"y\"");
    case.write("odd.fa", format!(">{name} a comment\n{}\n", String::from_utf8_lossy(&bases)));
    case.write("odd.fq", fastq("r", &bases[100..200]));
    let sam = case.run("map odd.fa odd.fq");
    assert!(sam.contains(&format!("@SQ\tSN:{name}\tLN:500\n")));
    assert_eq!(crate::support::rows(&sam)[0][2..4], [name, "101"]);
}
