use std::io::Write;

use crate::support::{Case, EXPECTED, PLACES};

#[test]
fn every_form_of_the_target_gives_the_same_alignments() {
    let case = Case::new();
    let fasta = case.read("t.fa").unwrap();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(fasta.as_bytes()).unwrap();
    let wrapped: Vec<u8> = case.target.chunks(7).flat_map(|line| [line, b" \r\n\r\n"].concat()).collect();
    let forms = [
        gzip.finish().unwrap(),
        ["\u{feff}>t with a comment\r\n".as_bytes(), &wrapped].concat(),
        format!("\u{feff}{fasta}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        fasta.replace('T', "U").into(),
        [b"@t\n", &case.target[..], b"\n+\n", &[b'@'; 4001]].concat(),
        case.two_bit(0, u32::to_le_bytes),
        case.two_bit(0, u32::to_be_bytes),
        case.two_bit(1, u32::to_le_bytes),
        case.two_bit(1, u32::to_be_bytes),
    ];
    let expected = case.output("t.fa q.fa --format=maf-");
    for bytes in forms {
        case.write("form", &bytes);
        assert_eq!(case.output("form q.fa --format=maf-"), expected);
        case.command("- q.fa --format=maf-").write_stdin(bytes).assert().stdout(expected.clone());
    }
    case.write("t.nib", case.nib());
    case.write("index.hsx", case.hsx());
    assert_eq!(case.output("t.nib index.hsx/q --format=maf-"), expected);
}

#[test]
fn positions_are_in_the_whole_record_whatever_is_read_of_it() {
    let case = Case::new();
    case.write("t.2bit", case.two_bit(0, u32::to_le_bytes));
    case.write("many.fa", format!(">empty\n>other\nACGT\n{}", case.read("t.fa").unwrap()));
    case.write("names", "t\n");
    for target in [
        "t.fa",
        "t.fa[502..3800]",
        "t.2bit/t[503#3200][unmask]",
        "many.fa[multiple]",
        "many.fa[subset=names]",
    ] {
        assert_eq!(case.output(&format!("{target} q.fa {PLACES}")), EXPECTED, "{target}");
    }
}

#[test]
fn written_segments_serve_as_anchors() {
    let case = Case::new();
    case.output("t.fa q.fa --writesegments=anchors");
    assert_eq!(case.output(&format!("t.fa q.fa --segments=anchors {PLACES}")), EXPECTED);
}

#[test]
fn a_chore_finds_what_its_ranges_do() {
    let case = Case::new();
    case.write("chores", "t 1101 1800 q 51 900 + id=first\n* * * q 1601 1990 # both strands\nt 1 900 q\n");
    let apart = ["t.fa[1101..1800] q.fa[51..900]", "t.fa q.fa[1601..1990]"]
        .map(|files| case.output(&format!("{files} --format=maf-")));
    assert_eq!(case.output("t.fa q.fa --chores=chores --format=maf-"), apart.concat());
    assert_eq!(case.output("t.fa q.fa[chores=chores] --format=general-:chore"), "first\nNA\n");
}

#[test]
fn a_scoring_file_sets_what_the_command_line_leaves_open() {
    let case = Case::new();
    case.write("scores", "# unit\ngap_open_penalty = 9\nhsp_threshold = 40\nA C G T\n2 -3 -3 -3\n-3 2 -3 -3\n-3 -3 2 -3\n-3 -3 -3 2\n");
    assert_eq!(case.output("t.fa q.fa Q=scores E=1 --format=general-:score"), "1961\n1000\n");
}
