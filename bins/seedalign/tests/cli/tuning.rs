use simulate::{EvolveOptions, evolve_pair};

use crate::support::Case;

fn evolved() -> Case {
    let (case, mut options) = (Case::new(), EvolveOptions::default());
    (options.pieces, options.length, options.flank) = (20, 800, 100);
    for ((_, row), file) in evolve_pair(&options).unwrap().rows.into_iter().zip(["t.fa", "q.fa"]) {
        case.write(file, format!(">{file}\n{}", row.escape_ascii().to_string().replace('-', "")));
    }
    case
}

#[test]
fn what_auto_prints_gives_the_same_alignments() {
    let case = evolved();
    for effort in ["--auto=fast", "--auto=sensitive", "--auto K=4000 --step=3"] {
        let done = case.command(&format!("t.fa q.fa {effort} --format=maf-")).output().unwrap();
        let (found, message) =
            (String::from_utf8(done.stdout).unwrap(), String::from_utf8(done.stderr).unwrap());
        assert!(found.matches("a score").count() >= 15);
        assert_eq!(
            case.output(&format!("t.fa q.fa {} --format=maf-", message.lines().last().unwrap())),
            found
        );
    }
}

#[test]
fn inferred_scores_go_where_the_manual_says() {
    let case = evolved();
    case.write("control", "min_identity = 25%\ninference_scale = 90 # best\nhsp_threshold = 20*inference_scale\ngap_open_penalty = 4*inference_scale\n");
    let scores = case.output("t.fa q.fa --inferonly=control --infscores");
    assert!(scores.contains("gap_open_penalty = 360\n") && scores.contains(" 90 "));
    let found = case.output("t.fa q.fa --infer=control --infscores=scores --format=maf-");
    assert_eq!(case.read("scores").unwrap(), scores);
    assert_eq!(case.output("t.fa q.fa --scores=scores --format=maf-"), found);
    assert!(
        case.output("t.fa q.fa --infer=control --infscores --format=maf-")
            .contains("# gap_open_penalty = 360\n")
    );
    case.command("t.fa q.fa --infer=control --infscores=control").assert().failure();
    case.command("t.fa q.fa --infer --match=1").assert().code(2);
    case.command("t.fa[1..300] q.fa --infer").assert().code(1).stdout("");
}
