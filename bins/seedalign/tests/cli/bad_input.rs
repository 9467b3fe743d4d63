use crate::support::Case;

fn assert_refused(case: &Case, arguments: &str, status: i32, cause: &str) {
    let done = case.command(&format!("{arguments} --output=out")).assert().code(status);
    let message = String::from_utf8_lossy(&done.get_output().stderr);
    assert!(message.contains(cause), "{arguments}: {message}");
    assert_eq!(case.read("out"), None);
}

#[test]
fn bad_files_are_refused_with_their_cause() {
    let case = Case::new();
    let cases: [(&str, &[u8], &str); 16] = [
        (
            "t.fa bad",
            b">a\nACGT\n>b\nACRT\n",
            "sequence 'b': 'R' at position 3 is not a base; allow IUPAC codes",
        ),
        ("t.fa bad", b">a\nMKVLE\n", "not protein"),
        ("t.fa bad", b">a\nAC-T\n", "without gaps"),
        ("t.fa bad", b"", "holds no sequence"),
        ("t.fa bad", b"@a\nACGT\n+\nII\n", "one quality for each base"),
        ("bad q.fa", b">a\nACGT\n>b\nACGT\n", "add [multiple]"),
        ("bad[multiple] q.fa --maf", b">a\nACGT\n>a\nACGT\n", "'a' is repeated"),
        ("bad[multiple] q.fa", b">a\nACGT\n>b\nACGT\n", "choose another --format"),
        ("bad q.fa", &case.two_bit(0, u32::to_le_bytes)[..300], "cut short"),
        ("bad q.fa", b"\x1f\x8b\x08\0\0\0\0\0\0\x03\xb3", "bad"),
        ("t.fa[subset=bad] q.fa", b"chr9\n", "no sequence 'chr9'"),
        ("t.fa[1..5000] q.fa", b"", "reaches past its end"),
        ("t.fa q.fa --segments=bad", b"t 1 10 q 1 11 +\n", "differ in length"),
        ("t.fa q.fa --segments=bad", b"t 4000 4009 q 1 10 +\n", "past the end of 't'"),
        ("t.fa q.fa --chores=bad", b"t 1 q\n", "line 1"),
        ("t.fa q.fa Q=bad", b"A C G T\n1 0 0 0\n", "one row and one column"),
    ];
    for (arguments, bytes, cause) in cases {
        case.write("bad", bytes);
        assert_refused(&case, arguments, 1, cause);
    }
}

#[test]
fn an_option_is_never_ignored() {
    let case = Case::new();
    for option in [
        "--tableonly",
        "--writecapsule=x",
        "--entropy=report",
        "--nonsense",
        "--step=x",
        "--chain=1",
        "--threads=0",
        "--gapped=1",
    ] {
        assert_refused(&case, &format!("t.fa q.fa {option}"), 2, option);
    }
    for (option, cause) in [
        ("--step=0", "step"),
        ("--format=general:bogus", "bogus"),
        ("--seed=12", "not a seed"),
        ("--anyornone --chain", "chaining"),
    ] {
        assert_refused(&case, &format!("t.fa q.fa {option}"), 2, cause);
    }
}

#[test]
fn an_input_is_not_overwritten() {
    let case = Case::new();
    case.command("t.fa q.fa --output=q.fa").assert().failure();
    assert!(case.read("q.fa").unwrap().starts_with(">q"));
}

#[test]
fn a_damaged_header_of_a_packed_file_never_causes_a_panic() {
    let case = Case::new();
    for whole in [case.two_bit(0, u32::to_le_bytes), case.nib(), case.hsx()] {
        for at in 4..whole.len().min(70) {
            let mut bytes = whole.clone();
            bytes[at] ^= 0xf1;
            case.write("bad", bytes);
            let status = case.command("t.fa[1..99] bad --threads=1").output().unwrap().status;
            assert!(matches!(status.code(), Some(0 | 1)), "byte {at}: {status}");
        }
    }
}
