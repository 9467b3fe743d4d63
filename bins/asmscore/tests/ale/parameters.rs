use crate::support::{Case, fixture, total};

fn stored() -> String {
    std::fs::read_to_string(fixture("draft.v1.ale.param")).unwrap()
}

#[test]
fn a_run_with_its_own_parameters_gives_the_same_scores() {
    let case = Case::new();
    let (expected, parameters) = (case.ale("in.sam draft.fa"), case.text("out.ale.param"));
    assert!(case.ale("--pm out.ale.param in.sam draft.fa") == expected);
    case.write("windows.param", format!("\u{feff}{}", parameters.replace('\n', "\r\n")));
    assert!(case.ale("--pm=windows.param in.sam draft.fa") == expected);
    assert_eq!(case.text("out.ale.param"), parameters);
}

#[test]
fn stored_and_edited_parameters_set_the_insert_score() {
    let case = Case::new();
    case.write("c.fa", format!(">c\n{}\n", "A".repeat(500)));
    case.write("pair.sam", "p\t65\tc\t1\t60\t2M\t*\t0\t0\tAA\tII\np\t145\tc\t449\t60\t2M\t*\t0\t0\tAA\tII\n");
    let edited =
        "asmscore-ale-parameters 1\nlibrary any\npairs 9 0 0 0 1\ninsert inward 430 10\nend edited\n";
    for text in [&stored(), edited] {
        case.write("given.param", text);
        let line = text.lines().find(|line| line.starts_with("insert")).unwrap();
        let numbers: Vec<f64> = line.split_whitespace().filter_map(|word| word.parse().ok()).collect();
        let z = (450.0 - numbers[0]) / numbers[1];
        let found = 2.0 * total(&case.ale("--pm given.param pair.sam c.fa"), "insertAvg");
        assert!((found - (2f64.ln() - z * z) / 2.0).abs() < 1e-5, "{found} from {text}");
    }
}

#[test]
fn damaged_newer_and_foreign_parameters_are_refused_by_name() {
    let (case, good) = (Case::new(), stored());
    for (text, cause) in [
        (good.replace("parameters\t1", "parameters\t2"), "version 2"),
        (good.replace("inward\t", "inward\t1"), "checksum"),
        (good.replace("pairs\t", "pears\t"), "damaged"),
        (good[..good.rfind("end").unwrap()].into(), "cut short"),
        (good.repeat(2), "follows the end"),
        (String::new(), "cut short"),
        (">contig\nACGT\n".into(), "does not start with"),
    ] {
        case.write("bad.param", text);
        case.assert_refused("--pm bad.param in.sam draft.fa out.ale", 1, &["bad.param", cause]);
    }
}

#[test]
fn merged_libraries_keep_their_own_parameters_and_read_groups() {
    let case = Case::new();
    let grouped = |group: &str| case.changed(|_, fields| fields.push(format!("RG:Z:{group}")));
    // The second library has the same names, and its mates face outward.
    let outward = case.changed(|_, fields| {
        fields[1] = (fields[1].parse::<u16>().unwrap() ^ 16).to_string();
        fields.push("RG:Z:b".into());
    });
    case.write("merged.sam", format!("@RG\tID:a\tLB:short one\n@RG\tID:b\n{}{outward}", grouped("a")));
    let expected = case.ale("--nout --pl placed.bam merged.sam draft.fa");
    let parameters = case.text("out.ale.param");
    let (outward, inward) = parameters.split_once("library\tshort one\n").unwrap();
    assert!(inward.contains("insert\tinward") && outward.contains("insert\toutward"), "{parameters}");
    assert_eq!(case.ale("--nout --pm out.ale.param placed.bam draft.fa"), expected);
    case.assert_refused("--pm out.ale.param in.sam draft.fa other.ale", 1, &["out.ale.param", "'default'"]);
}
