use tool_tests::Folder;

/// The parts of a search of `family.faa` against two copies of it, whose hits tie.
fn search_in_shards(folder: &Folder, options: &str) -> Vec<String> {
    let family = folder.read("family.faa");
    folder.write("db.faa", family.replace('>', ">copy_") + ">empty\n" + &family);
    folder.run("bithom split family.faa --shards 2 -o q");
    folder.run("bithom split db.faa --shards 3 -o db");
    let size = folder.read("db/letters.txt");
    let search = |(q, db)| {
        folder.run(&format!(
            "bithom search q/{q}-of-2.fa.gz db/{db}-of-3.fa.gz --db-size {size} --part -o {q}{db} {options}"
        ));
        format!("{q}{db}")
    };
    (1..=2).flat_map(|q| (1..=3).map(move |db| (q, db))).map(search).collect()
}

#[test]
fn merged_parts_are_the_hits_of_one_search() {
    let folder = Folder::with(&["family.faa"]);
    for (options, layout) in [
        ("", ""),
        ("--max-targets 5", "--header --columns std,qcovs,sseq,stitle"),
        ("-e 1e-9", "--format alignments"),
    ] {
        let parts = search_in_shards(&folder, &format!("{options} {layout}")).join(" ");
        let whole = folder.run(&format!("bithom search family.faa db.faa {options} {layout}"));
        assert!(
            whole.lines().count() > 40 && folder.run(&format!("bithom merge {parts} {layout}")) == whole,
            "{options}"
        );
    }
}

#[test]
fn an_incomplete_or_mixed_set_of_parts_is_refused() {
    let folder = Folder::with(&["family.faa"]);
    search_in_shards(&folder, "");
    folder.run(&format!(
        "bithom search q/1-of-2.fa.gz db/3-of-3.fa.gz --db-size {} --part -e 1 -o stricter",
        folder.read("db/letters.txt")
    ));
    let part = folder.read("13");
    folder
        .write("cut", &part[..part.trim_end().rfind('\n').unwrap()])
        .write("newer", part.replace("version\":1", "version\":2"));
    for (parts, cause) in [
        ("11 12", "give every part once"),
        ("11 12 13 21", "give every part once"),
        ("12 11 13", "out of turn"),
        ("11 12 stricter", "other options"),
        ("11 22 13", "queries are not those"),
        ("11 12 cut", "cut short"),
        ("11 12 newer", "newer version"),
        ("family.faa", "not a part"),
        ("11 12 13 --format alignments", "lacks the aligned letters"),
    ] {
        folder.refuses(&format!("bithom merge {parts} -o out"), 1, cause);
    }
    folder.refuses("bithom split family.faa --shards 500 -o out", 1, "ask for fewer");
}

#[test]
fn a_part_of_version_1_opens() {
    let folder = Folder::with(&["family.v1.part"]);
    let stored = folder.read("family.v1.part");
    let table = folder.run("bithom merge family.v1.part --columns stitle,sseq");
    let cells: Vec<&str> = table.split(['\t', '\n']).filter(|cell| !cell.is_empty()).collect();
    assert!(
        cells.len() >= 2 * stored.matches("\"index\"").count().max(5)
            && cells.iter().all(|cell| stored.contains(cell))
    );
}
