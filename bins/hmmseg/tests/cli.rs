//! Runs the binary on simulated probes and genomes.

use rand::rngs::Xoshiro256PlusPlus as Random;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use tool_tests::Folder;

fn new_folder() -> Folder {
    Folder::of("hmmseg", &[])
}

fn cells(text: &str) -> Vec<Vec<&str>> {
    text.lines().map(|line| line.split('\t').collect()).collect()
}

/// Two chromosomes of 300 probes: a gain, a deep loss of three probes, and an outlier.
fn probes() -> Vec<(usize, usize, f64)> {
    let random = &mut Random::seed_from_u64(1);
    let level = |at: usize| match at {
        100..150 => 0.8,
        400..403 => -2.0,
        250 => 3.0,
        _ => 0.0,
    };
    (0..600)
        .map(|at| {
            (1 + at / 300, 1000 * (1 + at % 300), level(at) + 0.1 * random.sample::<f64, _>(StandardNormal))
        })
        .collect()
}

fn table(header: &str, row: impl Fn(usize, usize, String) -> String) -> String {
    header.to_owned()
        + &probes()
            .into_iter()
            .map(|(chrom, at, value)| row(chrom, at, format!("{value:.4}")))
            .collect::<String>()
}

fn plain() -> String {
    table("chrom\tpos\tlog2\n", |chrom, at, value| format!("{chrom}\t{at}\t{value}\n"))
}

fn changed(seg: &str) -> Vec<String> {
    cells(seg)[1..]
        .iter()
        .filter(|row| row[6] != "neutral")
        .map(|row| format!("{} {}", row[1..5].join(" "), row[6]))
        .collect()
}

const EVENTS: [&str; 2] = ["1 101000 150000 50 gain", "2 101000 103000 3 loss"];

#[test]
fn events_are_found_to_the_probe_on_any_threads_and_without_blocks() {
    let folder = new_folder();
    let (seg, _) = folder
        .write("p.tsv", plain())
        .run_with_notes("cnv p.tsv -t 1 --posteriors one.tsv --cns p.cns --report p.html");
    assert_eq!(changed(&seg), EVENTS);
    assert_eq!(folder.run("cnv p.tsv -t 3 --posteriors three.tsv"), seg);
    assert_eq!(folder.read("one.tsv"), folder.read("three.tsv"));
    assert_eq!(changed(&folder.run("cnv p.tsv --exact")), EVENTS);
    assert_eq!(cells(&folder.read("one.tsv"))[121][5..8], ["0.0000", "0.0000", "1.0000"]);
    assert_eq!(cells(&folder.read("p.cns"))[2][..3], ["1", "100999", "150000"]);
    assert!(folder.read("p.html").contains("1 gain and 1 loss"));
}

#[test]
fn tables_give_the_same_segments_however_they_are_saved() {
    let folder = new_folder();
    let expected = folder.write("p.tsv", plain()).run("cnv p.tsv");
    let comma = |value: String| value.replace('.', ",");
    let mut reversed: Vec<String> = plain().lines().map(|line| format!("{line}\n")).collect();
    reversed[1..].reverse();
    let forms = [
        table("Run 7, second try\r\n\r\nLog R Ratio;Chr;Position\r\n", |c, at, value| {
            format!("{};{c};{}.000\r\n", comma(value), at / 1000)
        }),
        table("\u{feff}\"\",\"Name\",\"chr\",\"pos\",\"value\"\n", |c, at, value| {
            format!("\"{at}\",\"a,b\",\"{c}\",{at},\"{}\"\n", comma(value))
        }),
        table("\"chrom\" \"maploc\" \"log2\"\n", |c, at, value| {
            format!("\"{at}\" {c}   {:e} {value}\n", at as f64)
        }),
        table("Chromosome\tPosition (kb)\tGC\tlog2 ratio\r", |c, at, value| {
            format!("{c}\t{}\t0.4\t{value}\r", at / 1000)
        }),
        table("# no header\n", |c, at, value| format!("{c}, {at}, {value}\n")),
        reversed.concat(),
        table(
            &format!("{}ID\tchrs\tpos\tLogRatioError\tLogRatio\n", "@SQ\tSN:c\n".repeat(3000)),
            |c, at, value| format!("p\t{c}\t{at}\t0.3\t{value}\n"),
        ),
        table("", |c, at, value| format!("probe{c}_{at}\t{c}\t{at}\t{value}\n")),
    ];
    for form in forms {
        assert_eq!(folder.write("p.tsv", &form).run("cnv p.tsv"), expected, "{}", &form[..90]);
    }
}

#[test]
fn rows_that_are_left_out_are_counted_by_cause() {
    let extra =
        "1\t5\tNA\n1\t6\tNaN\n1\t7\n2\t8\t-20\nNA\t9\t0.1\nchrom\tpos\tlog2\nM\t4\t0.01\n1\t1000\t0\n";
    let (seg, notes) = new_folder().write("p.tsv", plain() + extra).run_with_notes("cnv p.tsv");
    assert!(
        notes.contains("3 rows with no value, 1 row with no chromosome or position, 1 row with no coverage"),
        "{notes}"
    );
    assert_eq!(
        (changed(&seg), &cells(&seg).last().unwrap()[1..5]),
        (EVENTS.map(String::from).to_vec(), &["M", "4", "4", "1"][..])
    );
}

#[test]
fn samples_come_in_columns_or_in_rows_and_their_names_stay_text() {
    let folder = new_folder();
    folder.write("wide.csv", table("chr,pos,../<b>,flat\n", |c, at, value| format!("{c},{at},{value},0\n")));
    folder.write(
        "long.csv",
        table("sample,chr,pos,log2\n", |c, at, value| format!("../<b>,{c},{at},{value}\nflat,{c},{at},0\n")),
    );
    let (seg, _) = folder.run_with_notes("cnv wide.csv --cns {sample}.cns --report r.html");
    assert_eq!((changed(&seg), &seg), (EVENTS.map(String::from).to_vec(), &folder.run("cnv long.csv")));
    assert_eq!((folder.read("_..__b_.cns").lines().count(), folder.read("flat.cns").lines().count()), (7, 3));
    assert!(!folder.read("r.html").contains("../<b>"));
    assert_eq!(folder.try_run("cnv wide.csv -o all.cns").0, 2);
}

#[test]
fn weights_and_genes_of_cnvkit_are_used() {
    let row = |c, at: usize, value| {
        // Five wild bins that weigh next to nothing.
        let (value, weight) =
            if (200_000..205_000).contains(&at) { ("1.5".into(), 0.0001) } else { (value, 0.9) };
        format!("chr{c}\t{}\t{at}\tG{}\t{value}\t30\t{weight}\n", at - 1000, at / 130_000)
    };
    let (cns, folder) = (table("chromosome\tstart\tend\tgene\tlog2\tdepth\tweight\n", row), new_folder());
    folder.write("s.cnr", cns).run_with_notes("cnv s.cnr -o s.cns");
    let cns = folder.read("s.cns");
    let rows = cells(&cns);
    assert_eq!(
        (rows.len(), &rows[2][..4], &rows[2][5..]),
        (7, &["chr1", "100000", "150000", "G0,G1"][..], &["30.0000", "50", "45.0000"][..])
    );
}

#[test]
fn depth_is_binned_and_compared_with_its_median() {
    let random = &mut Random::seed_from_u64(2);
    let depth = |at: usize| {
        if (50_000..60_000).contains(&at) { 80.0 } else { 40.0 * f64::from(!(90_000..95_000).contains(&at)) }
    };
    let row = |at: usize| format!("c\t{at}\t{}\t{:.1}\n", at + 50, depth(at) * random.random_range(0.7..1.3));
    let rows: String = (0..150_000).step_by(50).map(row).collect();
    let (seg, _) = new_folder()
        .write("d.bedgraph", format!("track type=bedGraph\n{rows}"))
        .run_with_notes("cnv d.bedgraph");
    assert_eq!(changed(&seg), ["c 50001 60000 20 gain", "c 90001 95000 10 loss"]);
}

#[test]
fn broken_tables_are_refused_with_their_line_and_leave_nothing() {
    let cases = [
        (plain() + "2\t5\thigh\n", "line 602: \"high\" in column 3 is not a number"),
        (plain().replace('\n', "\r\n") + "\r\n2\t-5\t0", "line 603: the position -5"),
        (plain() + "2\t5\t4000\n", "cannot be a log ratio"),
        (
            table("chrom,pos,log2\n", |c, at, value| format!("{c},{at},{}\n", value.replace('.', ","))),
            "line 2: this row has 4 cells",
        ),
        ("chrom\tpos\tlog2\n".into(), "no row has"),
        (">a\nACGT\n".into(), "no columns"),
        (String::new(), "empty"),
    ];
    for (text, cause) in cases {
        let folder = new_folder();
        let (code, _, message) = folder.write("p.tsv", text).try_run("cnv p.tsv -o out.seg");
        assert!(code == 1 && message.contains("p.tsv") && message.contains(cause), "{message}");
        assert_eq!(folder.listing().len(), 1);
    }
}

#[test]
fn odd_but_valid_samples_are_segmented() {
    let alternating: String = (0..50).map(|at| format!("1\t{at}\t{}\n", [-14, 99][at % 2])).collect();
    let stairs: String = (0..900).map(|at| format!("{}\t{at}\t{}\n", at % 2, at as f64 / 30.0)).collect();
    for rows in ["1\t1\t0.5\n", "1\t1\t0\n2\t1\t3\n", &"1\t7\t0\n".repeat(40), &alternating, &stairs] {
        let (seg, _) = new_folder()
            .write("p.tsv", format!("chrom\tpos\tlog2\n{rows}"))
            .run_with_notes("cnv p.tsv --report r.html");
        assert_eq!(
            cells(&seg)[1..].iter().map(|row| row[4].parse::<usize>().unwrap()).sum::<usize>(),
            rows.lines().count()
        );
        assert!(!seg.contains("NaN"));
    }
}

#[test]
fn waves_neither_make_events_nor_hide_short_ones() {
    let random = &mut Random::seed_from_u64(5);
    let level = |at: usize| {
        0.12 * (at as f64 / 25.0).sin() - f64::from((3000..3008).contains(&at))
            + 0.6 * f64::from((7000..7020).contains(&at))
    };
    let rows: String = (1..=10_000)
        .map(|at| format!("1\t{at}\t{:.3}\n", level(at) + 0.15 * random.sample::<f64, _>(StandardNormal)))
        .collect();
    assert_eq!(
        changed(&new_folder().write("p.tsv", rows).run("cnv p.tsv")),
        ["1 3000 3007 8 loss", "1 7000 7019 20 gain"]
    );
}

#[test]
fn calls_follow_the_means_when_there_are_more_levels_than_states() {
    let random = &mut Random::seed_from_u64(6);
    let level = |at: usize| (at / 200 * 17 % 40) as f64 * 0.15 - 2.9;
    let rows: String = (0..8000)
        .map(|at| format!("1\t{at}\t{:.3}\n", level(at) + 0.1 * random.sample::<f64, _>(StandardNormal)))
        .collect();
    for row in &cells(&new_folder().write("p.tsv", rows).run("cnv p.tsv --burn-in 20 --sweeps 20"))[1..] {
        let size = row[5].parse::<f64>().unwrap().abs();
        assert!((size - 0.2).abs() < 0.03 || (size < 0.2) == (row[6] == "neutral"), "{row:?}");
    }
}

#[test]
fn chains_that_have_not_met_are_warned_of() {
    let folder = new_folder();
    let random = &mut Random::seed_from_u64(4);
    let rows: String = (0..20_000)
        .map(|at| format!("1\t{at}\t{:.3}\n", random.sample::<f64, _>(StandardNormal) / 4.0))
        .collect();
    folder.write("p.tsv", rows);
    assert!(!folder.run_with_notes("cnv p.tsv").1.contains("warning"));
    let hurried = |seed: u64| {
        folder.run_with_notes(&format!("cnv p.tsv --burn-in 9 --sweeps 4 --chains 2 --seed {seed}")).1
    };
    assert!((1..12).any(|seed| hurried(seed).contains("the chains disagree")));
}

#[test]
fn a_genome_of_two_compositions_is_recovered_and_its_model_can_be_reused() {
    let (random, mut state) = (&mut Random::seed_from_u64(3), 0);
    let truth: Vec<usize> = (0..200_000)
        .map(|_| {
            state ^= usize::from(random.random_bool(2e-4));
            state
        })
        .collect();
    let mut base = |&state: &usize| {
        [b"AT", b"GC"][usize::from(random.random_bool([0.42, 0.55][state]))][random.random_range(0..2)]
    };
    let mut bases: Vec<u8> = truth.iter().map(&mut base).collect();
    bases[1000..1100].fill(b'N');
    bases[3000] = b'R';
    let folder = new_folder();
    folder.write("g.fa", [&b">empty\n>g\n"[..], &bases].concat());
    let bed = folder.run("dna g.fa -t 1 --sweeps 40 --burn-in 40 --save-model m.json --posteriors p.tsv");
    let right = |bed: &str| -> usize {
        let agree = |row: &Vec<&str>| {
            (row[1].parse::<usize>().unwrap()..row[2].parse().unwrap())
                .filter(|&at| row[3] == ["state1", "state2"][truth[at]])
                .count()
        };
        cells(bed).iter().map(agree).sum()
    };
    assert!(right(&bed) > 192_000 && right(&folder.run("dna g.fa --model m.json")) > 192_000);
    assert!(bed.contains("\t1000\tstate") && bed.contains("g\t1100\t") && !bed.contains("\t3000\t"));
    assert_eq!(folder.read("p.tsv").lines().count(), 2000);
    assert_eq!(folder.run("dna g.fa -t 3 --sweeps 40 --burn-in 40"), bed);
}
