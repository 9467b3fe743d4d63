use tool_tests::Folder;

/// Two records that match the query's from end to end, the second on the reverse strand.
fn related_genomes() -> Folder {
    let (folder, mut genomes) = (Folder::with(&[]), [String::new(), String::new()]);
    for (seed, length) in [(1, 30_000), (2, 9000)] {
        folder.run(&format!(
            "seqsim evolve --seed {seed} -l {length} --pieces 1 --identity 0.85 -o a.fa --query b.fa"
        ));
        for (side, name) in ["a.fa", "b.fa"].into_iter().enumerate() {
            let mut bases = folder.read(name).lines().skip(1).collect::<String>().into_bytes();
            if (seed, side) == (2, 1) {
                bases = seqcore::dna::reverse_complement(&bases);
            }
            genomes[side] += &format!(">chr{seed}\n{}\n", String::from_utf8(bases).unwrap());
        }
    }
    folder.write("target.fa", &genomes[0]).write("query.fa", &genomes[1]);
    folder
}

/// The options that merge the pairs of chunks.
fn align_chunks(folder: &Folder, options: &str) -> String {
    folder.run(&format!("seedalign target.fa[multiple] --split=4 --overlap=1500 --output=t {options}"));
    folder.run(&format!("seedalign query.fa --split=3 --overlap=1500 --output=q {options}"));
    let align = |(t, q)| {
        folder.run(&format!("seedalign t/{t}-of-4.fa q/{q}-of-3.fa --shard --output={t}{q}.maf {options}"));
        format!("--merge={t}{q}.maf ")
    };
    (1..=4).flat_map(|t| (1..=3).map(move |q| (t, q))).map(align).collect()
}

#[test]
fn alignments_are_whole_across_seams_and_come_once() {
    let folder = related_genomes();
    for options in [
        "--format=maf-",
        "--format=axt --step=2",
        "--format=paf --step=7 --notransition --filter=coverage:80",
        "--format=general- --match=1,1 --gap=4,1",
    ] {
        let whole = folder.run(&format!("seedalign target.fa[multiple] query.fa {options}"));
        let parts = align_chunks(&folder, options);
        assert!(whole.contains("chr1") && whole.contains("chr2"));
        assert!(
            folder.run(&format!("seedalign target.fa[multiple] query.fa {parts} {options}")) == whole,
            "{options}"
        );
    }
}

#[test]
fn chunks_have_the_seeds_of_the_whole_at_any_step() {
    let (folder, options) = (related_genomes(), "--format=general- --nogapped --step=5 --notransition");
    let parts = align_chunks(&folder, options);
    let [whole, merged] = ["", &parts].map(|parts| {
        let table = folder.run(&format!("seedalign target.fa[multiple] query.fa {parts} {options}"));
        table.lines().map(String::from).collect::<std::collections::BTreeSet<_>>()
    });
    assert!(whole.len() > 100 && merged == whole);
}

#[test]
fn other_genomes_and_options_that_need_whole_sequences_are_refused() {
    let folder = related_genomes();
    let parts = align_chunks(&folder, "");
    for genomes in ["query.fa[multiple] target.fa", "target.fa[multiple] a.fa"] {
        folder.refuses(
            &format!("seedalign {genomes} {parts} --format=maf --output=out"),
            1,
            "not of chunks of these genomes",
        );
    }
    for (lost, cause) in
        [("--merge=23.maf", "chunks 2-of-4 and 3-of-3"), ("--merge=11.maf", "chunks 1-of-4 and 1-of-3")]
    {
        folder.refuses(
            &format!(
                "seedalign target.fa[multiple] query.fa {} --format=maf --output=out",
                parts.replace(lost, "")
            ),
            1,
            cause,
        );
    }
    folder.write("12.maf", "");
    folder.refuses(
        &format!("seedalign target.fa[multiple] query.fa {parts} --format=maf --output=out"),
        1,
        "cut short",
    );
    for option in ["--chain", "--masking=3", "--auto", "--queryhspbest=5"] {
        folder.refuses(
            &format!("seedalign a.fa --split=2 --output=out {option}"),
            2,
            "cannot be used with chunks",
        );
    }
}
