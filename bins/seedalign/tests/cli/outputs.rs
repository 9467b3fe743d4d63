use crate::support::{Case, PLACES};

#[test]
fn a_chain_lists_the_blocks_and_the_gaps_between_them() {
    let case = Case::new();
    let text = case.output("t.fa q.fa --match=1,3 --gap=5,1 Y=30 --format=chain");
    let lines: Vec<&str> = text.lines().collect();
    assert_eq!(lines[0], "chain 975 t 4001 + 1000 2000 q 1990 + 0 990 1");
    let (first, gaps) = lines[1].split_once('\t').unwrap();
    assert_eq!((first.parse::<u32>().unwrap() + lines[2].parse::<u32>().unwrap(), gaps), (990, "10\t0"));
    assert_eq!(lines[3..], ["", "chain 500 t 4001 + 3000 3500 q 1990 - 0 500 2", "500", ""]);
}

#[test]
fn the_dot_plot_draws_both_strands_and_keeps_names_as_text() {
    let case = Case::new();
    case.write("<b>&.fa", case.read("q.fa").unwrap());
    case.output("t.fa <b>&.fa --format=none --dotplot=plot.svg");
    let plot = case.read("plot.svg").unwrap();
    assert!(
        ["1 same strand", "1 opposite strand", "&lt;b&gt;&amp;.fa"].iter().all(|text| plot.contains(text))
    );
}

#[test]
fn threads_do_not_change_a_byte() {
    let case = Case::new();
    let reads = case
        .target
        .windows(300)
        .step_by(37)
        .enumerate()
        .map(|(number, read)| [format!(">r{number}\n").as_bytes(), read, b"\n"].concat());
    case.write("reads.fa", reads.collect::<Vec<_>>().concat());
    for options in ["--format=axt", "--masking=3", "--anyornone"] {
        let [one, many] =
            [1, 7].map(|threads| case.output(&format!("t.fa reads.fa {options} --threads={threads}")));
        assert!(one.lines().count() > 100 && one == many, "{options}");
    }
}

#[test]
fn masking_stops_later_queries_and_is_reported() {
    let case = Case::new();
    case.write("twice.fa", [case.read("q.fa").unwrap(), case.read("q.fa").unwrap()].join("\n"));
    let found =
        case.output(&format!("t.fa[unmask] twice.fa M=1 --outputmasking=masked --census=census {PLACES}"));
    assert_eq!((found.lines().count(), case.read("masked").unwrap()), (2, "1001 2000\n3001 3500\n".into()));
    assert_eq!(case.read("census").unwrap().matches("\t1\n").count(), 1500);
}

#[test]
fn the_settings_are_listed_as_options() {
    let listed = Case::new().output("--help=defaults --match=1,5 T=2");
    assert!(
        ["--notransition", "--gap=17,2", "--xdrop=23", "--ydrop=46", "--hspthresh=30"]
            .iter()
            .all(|option| listed.contains(option))
    );
}
