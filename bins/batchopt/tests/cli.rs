//! Runs the binary on small shell scripts.
#![cfg(unix)]

use std::process::{Command, Stdio};
use std::time::Duration;

use serde_json::Value;
use tool_tests::Folder;

/// Logs its call, and prints some chatter and then a bowl.
const BOWL: &str =
    "echo $1 $2 >> calls; echo working; awk -v x=$1 -v k=$2 'BEGIN { print (x - 0.3)^2 + (k - 40)^2 / 1e4 }'";
const RUN: &str = "run --param x=0..1 --param k=int:21..127 --journal run.jsonl";

fn folder_with(name: &str, content: &str) -> Folder {
    let folder = Folder::of("batchopt", &[]);
    folder.write(name, content);
    folder
}

/// The journal's trials by number, without their times.
fn trials_in(folder: &Folder) -> Vec<[Value; 4]> {
    let lines = folder
        .read("run.jsonl")
        .lines()
        .skip(1)
        .map(|line| serde_json::from_str(line).unwrap())
        .collect::<Vec<Value>>();
    let mut trials: Vec<[Value; 4]> =
        lines.iter().map(|line| ["trial", "params", "value", "error"].map(|key| line[key].clone())).collect();
    trials.sort_by_key(|trial| trial[0].as_u64());
    trials
}

fn wait_for(folder: &Folder, name: &str, lines: usize) {
    let is_there = |_| {
        std::thread::sleep(Duration::from_millis(10));
        std::fs::read_to_string(folder.path(name)).is_ok_and(|text| text.lines().count() >= lines)
    };
    assert!((0..6000).any(is_there), "{name} never had {lines} lines");
}

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn a_seed_fixes_a_run_that_finds_the_best() {
    let [one, two, other] = ["-t 1", "-t 3", "--seed 2"].map(|flags| {
        let folder = folder_with("f", BOWL);
        (json(&folder.run(&format!("{RUN} --budget 26 {flags} -- sh f {{x}} {{k}}"))), trials_in(&folder))
    });
    assert!(one == two && one.1 != other.1 && one.1.len() == 26);
    assert!(one.0["value"].as_f64().unwrap() < 1e-5 && one.0["params"]["k"] == 40);
}

#[test]
fn a_journal_cut_anywhere_is_taken_up_with_nothing_lost_or_repeated() {
    let (whole, line) = (folder_with("f", BOWL), format!("{RUN} --budget 14 -- sh f {{x}} {{k}}"));
    let (best, journal) = (whole.run(&line), whole.read("run.jsonl"));
    let ends: Vec<usize> = journal.match_indices('\n').map(|(at, _)| at).collect();
    for (cut, kept) in [
        (0, 0),
        (20, 0),
        (ends[0], 0),
        (ends[3] + 30, 3),
        (ends[10], 10),
        (ends[13] - 1, 12),
        (journal.len(), 14),
    ] {
        let folder = folder_with("f", BOWL);
        folder.write("run.jsonl", &journal[..cut]);
        assert_eq!(
            (folder.run(&line), trials_in(&folder)),
            (best.clone(), trials_in(&whole)),
            "cut at {cut}"
        );
        assert_eq!(
            std::fs::read_to_string(folder.path("calls")).unwrap_or_default().lines().count(),
            14 - kept
        );
    }
    let before = trials_in(&whole);
    whole.run(&line.replace("14", "23 --batch 5 --seed 9"));
    assert!(
        trials_in(&whole)[..14] == before
            && trials_in(&whole).len() == 23
            && whole.read("calls").lines().count() == 23
    );
}

#[test]
fn async_goes_on_past_a_slow_trial_and_a_signal_stops_it_without_blame() {
    let folder = folder_with(
        "f",
        &format!(
            "if [ $3 = 2 -a ! -f go ]; then trap 'kill $!; echo > stopped; exit 1' TERM; sleep 600 & wait; fi; {BOWL}"
        ),
    );
    let line = format!("{RUN} --budget 12 --batch 2 --async -- sh f {{x}} {{k}} {{trial}}");
    let mut child = folder.command(&line).stderr(Stdio::null()).spawn().unwrap();
    wait_for(&folder, "run.jsonl", 12);
    assert!(folder.try_run(&line).2.contains("another run is writing"));
    Command::new("sh").args(["-c", &format!("kill {}", child.id())]).status().unwrap();
    assert_eq!(
        (child.wait().unwrap().code(), folder.read("stopped"), trials_in(&folder).len()),
        (Some(1), "\n".into(), 11)
    );
    folder.write("go", "");
    folder.run(&line);
    assert!(
        trials_in(&folder).iter().zip(1..).all(|(trial, number)| trial[0] == number && trial[3].is_null())
    );
    assert_eq!(folder.read("calls").lines().count(), 12);
}

#[test]
fn each_kind_of_failure_is_recorded_and_reported_as_text() {
    let script = "case $1 in a) echo nan;; b) echo 1; echo '<b>oops' >&2; exit 3;; c) echo done;; d) sleep 600;; e) ;; '$(x) y') echo -2.5;; esac";
    let folder = folder_with("f", script);
    folder.write("space.toml", "m = ['a', 'b', 'c', 'd', 'e', '$(x) y']");
    let best =
        json(&folder.run("run --space space.toml --batch 6 --timeout 2 --journal run.jsonl -- sh f {m}"));
    assert_eq!(
        (&best["value"], &best["params"]["m"], &best["failed"]),
        (&json("-2.5"), &json("\"$(x) y\""), &json("5"))
    );
    let report = folder.run("report run.jsonl");
    for cause in [
        "printed NaN",
        "status: 3; it said: &lt;b&gt;oops",
        "not a number: done",
        "timed out",
        "printed nothing",
    ] {
        assert!(report.contains(cause), "{cause}");
    }
}

#[test]
fn what_cannot_work_is_refused_by_name() {
    let folder = folder_with("notes.txt", "keep me");
    folder.run(&format!("{RUN} --budget 2 -- echo {{x}}"));
    let journal = folder.read("run.jsonl");
    folder.write("newer.jsonl", journal.replace("\"version\":1", "\"version\":2"));
    folder.write("damaged.jsonl", journal.replacen("\"value\"", "value", 1));
    let cases = [
        ("run -p x=1..0 -- echo 1", 2, "the lower first"),
        ("run -p x=0..1 -p x=0..2 -- echo 1", 2, "repeated"),
        ("run -p x=0..1 -- ./absent", 1, "cannot start"),
        ("run -p x=0..1 --budget 3 -- false", 1, "every trial failed"),
        ("run -p x=0..1 --journal notes.txt -- echo 1", 1, "not a journal"),
        ("run -p x=0..2 --journal run.jsonl -- echo 1", 1, "other parameters"),
        (&format!("{RUN} --maximize -- echo 1"), 1, "without --maximize"),
        ("report newer.jsonl", 1, "version 2"),
        ("report damaged.jsonl", 1, "line 2 is damaged"),
        ("suggest -p x=0..1 --trials notes.txt", 1, "no column is called \"x\""),
    ];
    for (line, code, cause) in cases {
        let (found, out, message) = folder.try_run(line);
        assert!(found == code && out.is_empty() && message.contains(cause), "{line}: {message}");
    }
    assert_eq!((folder.read("notes.txt"), folder.read("run.jsonl")), ("keep me".into(), journal));
}

#[test]
fn a_journal_of_version_1_is_reported_and_taken_up() {
    let folder = folder_with("run.jsonl", include_str!("../../../fixtures/tuning.v1.jsonl"));
    let report = folder.run("report run.jsonl");
    assert!(report.matches("<svg").count() == 6 && report.contains("Of 24 trials"));
    folder.run("run -p mode=choice:a,b,c -p x=0..1 -p rate=log:1e-4..1 -p k=int:21..127 --budget 25 --journal run.jsonl -- echo 9");
    assert_eq!(trials_in(&folder).len(), 25);
}

#[test]
fn suggestions_are_the_same_however_the_table_is_saved_and_come_in_its_form() {
    let folder = folder_with("space.toml", "x = '0..1'\nfast = [true, false]");
    let rows = |row: &dyn Fn(String, &str, String) -> String| -> String {
        let value = |at: u32| {
            [String::new(), "NaN".into()]
                .get(at as usize)
                .cloned()
                .unwrap_or(format!("{:.2}", (f64::from(at) / 4.0 - 1.6).abs()))
        };
        (0..11)
            .map(|at| {
                row(format!("{:.2}", f64::from(at) / 10.0), ["true", "false"][at as usize % 2], value(at))
            })
            .collect()
    };
    let suggest = |table: String| {
        folder.write("t.csv", &table);
        folder.try_run("suggest --space space.toml --trials t.csv --batch 3")
    };
    let (_, plain, notes) =
        suggest("x,fast,value\n".to_owned() + &rows(&|x, fast, value| format!("{x},{fast},{value}\n")));
    assert!(notes.contains("11 trials") && notes.contains("1 pending, 1 failed"), "{notes}");
    let german =
        rows(&|x, fast, value| format!("{value};\"a;b\";{};{x}\r\n", fast.to_uppercase()).replace('.', ","));
    let (_, saved, _) =
        suggest(format!("\u{feff}Series 2;;;\r\n;;;\r\nYield;Notes;Fast;X\r\n{german};;;\r\n"));
    let expected = plain
        .lines()
        .skip(1)
        .map(|line| line.split(',').collect::<Vec<_>>())
        .map(|row| format!(";;{};{}\n", row[1], row[0].replace('.', ",")));
    assert_eq!(
        (plain.lines().count(), saved),
        (4, "Yield;Notes;Fast;X\n".to_owned() + &expected.collect::<String>())
    );
    assert!(suggest("x,fast,value\n0.5,maybe,1\n".into()).2.contains("line 2: fast is \"maybe\""));
    assert_eq!(suggest(String::new()).1, folder.run("suggest --space space.toml --batch 3"));
}

#[test]
fn a_table_grows_in_place_and_its_numbering_is_not_taken_for_results() {
    let folder = folder_with("t.csv", "sample;rate;hardness\r\n1;0,1;\r\n2;0,2;");
    let (code, _, notes) = folder.try_run("suggest -p rate=choice:0.1,0.2,0.4 --trials t.csv --append");
    assert!(code == 0 && notes.contains("from \"hardness\": 2 pending"), "{notes}");
    assert_eq!(folder.read("t.csv"), "sample;rate;hardness\r\n1;0,1;\r\n2;0,2;\r\n;0,4;\r\n");
    for _ in 0..2 {
        folder.run("suggest -p x=0..1 --trials new.csv --batch 3 --append");
    }
    assert_eq!(folder.read("new.csv").lines().count(), 7);
}
