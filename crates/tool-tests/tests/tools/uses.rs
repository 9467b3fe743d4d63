//! Every place at which a tool reads a file, and clean files for all of them.

use std::sync::Mutex;
use std::{fs, thread};

use tool_tests::{Folder, outcome};

/// What belongs in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Reference,
    /// DNA by lastz's rules, in which lower case and IUPAC codes mean something else.
    Genome,
    Protein,
    /// Interleaved pairs.
    Reads,
    /// The first of two mate files. The second is `r2.fq`.
    Mates,
    Alignments,
    Text,
}

/// A command line in which `IN` is the file under test. `OUT` is a file of results, and `DIR` a folder or a prefix.
pub(crate) struct Use {
    pub(crate) kind: Kind,
    pub(crate) clean: &'static str,
    pub(crate) line: &'static str,
}

pub(crate) const INPUT: &str = "the_input";

const TABLE: [(Kind, &str, &[&str]); 19] = [
    (
        Kind::Reference,
        "genome.fa",
        &[
            "asmscore check IN -r pairs.fq -o DIR",
            "asmscore compare IN draft.fa -r pairs.fq --json -o DIR",
            "asmscore lap IN -r pairs.fq -o OUT",
            "asmscore ale aligned.sam IN DIR",
            "asmscore gather IN -r pairs.fq -o OUT",
            "qgmap index IN -o OUT",
            "qgmap map IN pairs.fq -o OUT",
            "readclust map IN pairs.fq -o OUT",
            "hmmseg dna IN --sweeps 5 --burn-in 5 -o OUT",
            "seqsim reads IN -d 2 -o OUT",
            "seqsim damage IN --each 0 --errors substitution=1 --spacing 300 -o OUT",
        ],
    ),
    (
        Kind::Genome,
        "a.fa",
        &[
            "seedalign IN b.fa --format=maf- --output=OUT",
            "seedalign b.fa IN --format=maf- --output=OUT",
            "seedalign IN --split=2 --output=DIR",
            "seedlab infer IN b.fa -o OUT",
            "seedlab reverse IN -o OUT",
        ],
    ),
    (
        Kind::Protein,
        "family.faa",
        &[
            "bithom search IN query.faa -o OUT",
            "bithom search query.faa IN -o OUT",
            "bithom profile query.faa IN --conservation OUT -o /dev/null",
            "bithom split IN --shards 2 -o DIR",
        ],
    ),
    (
        Kind::Reads,
        "pairs.fq",
        &[
            "asmscore check draft.fa -r IN -o DIR",
            "asmscore lap draft.fa -r IN -o OUT",
            "asmscore gather draft.fa --library reads -r IN -o OUT",
            "qgmap map genome.fa IN -o OUT",
            "qgmap split IN --shards 2 -o DIR",
            "readclust cluster IN -o OUT",
            "readclust map genome.fa IN -o OUT",
        ],
    ),
    (
        Kind::Mates,
        "r1.fq",
        &[
            "asmscore check draft.fa -1 IN -2 r2.fq -o DIR",
            "qgmap map genome.fa IN r2.fq -o OUT",
            "qgmap split IN r2.fq --shards 2 -o DIR",
            "readclust cluster IN r2.fq -o OUT",
        ],
    ),
    (
        Kind::Alignments,
        "aligned.sam",
        &[
            "asmscore check genome.fa --bam IN -o DIR",
            "asmscore lap genome.fa --bam IN -o OUT",
            "asmscore ale IN genome.fa DIR",
        ],
    ),
    (Kind::Text, "probes.tsv", &["hmmseg cnv IN --sweeps 10 --burn-in 10 -o OUT"]),
    (Kind::Text, "genome.v1.hmm.json", &["hmmseg dna genome.fa --model IN -o OUT"]),
    (Kind::Text, "space.toml", &["batchopt suggest --space IN -o OUT"]),
    (Kind::Text, "trials.csv", &["batchopt suggest --space space.toml --trials IN -o OUT"]),
    (Kind::Text, "tuning.v1.jsonl", &["batchopt report IN -o OUT"]),
    (Kind::Text, "found.maf", &["seedlab roc IN --truth truth.maf -o OUT"]),
    (Kind::Text, "leaves.maf", &["seedlab ancestor IN tree.nwk -o DIR"]),
    (
        Kind::Text,
        "tree.nwk",
        &["seedlab ancestor leaves.maf IN -o DIR", "seqsim evolve --tree IN -l 300 -o OUT"],
    ),
    (Kind::Text, "scores.q", &["seedalign a.fa b.fa --scores=IN --format=maf- --output=OUT"]),
    (
        Kind::Text,
        "family.v1.json",
        &["bithom profile query.faa query.faa --load IN --conservation OUT -o /dev/null"],
    ),
    (Kind::Text, "family.v1.part", &["bithom merge IN -o OUT"]),
    (Kind::Text, "skip.bed", &["seqsim reads genome.fa --skip IN -d 2 -o OUT"]),
    (Kind::Text, "draft.v1.ale.param", &["asmscore ale --pm IN aligned.sam genome.fa DIR"]),
];

const MAKE: &str = r#"
seqsim genome -l 3000 --dispersed 0 --name chr -o genome.fa
seqsim damage genome.fa --each 0 --errors substitution=1 --spacing 300 --breaks 0 --gaps 0 -o draft.fa
seqsim reads genome.fa -d 20 -l 100 --insert 300 --name read -o pairs.fq
seqsim reads genome.fa -d 20 -l 100 --insert 300 --name read -1 r1.fq -2 r2.fq
qgmap map genome.fa pairs.fq -o aligned.sam
seqsim evolve -l 4000 --pieces 1 --identity 0.8 -o a.fa --query b.fa --truth truth.maf
seedlab infer a.fa b.fa -o scores.q
seedalign a.fa b.fa --format=maf > found.maf
printf '((a:0.1,b:0.1):0.1,\nc:0.1);\n' > tree.nwk
seqsim evolve --tree tree.nwk -l 500 -o /dev/null --truth leaves.maf
awk 'BEGIN { print "sample\tchrom\tposition\tlog2"; for (i = 1; i <= 300; i++) print "s\tchr1\t" 100 * i "\t" (i > 150) + sin(i * i) / 9 }' > probes.tsv
printf 'x = "0..1"\nk = "int:1..9"\n' > space.toml
printf 'x,k,value\n0.1,2,5\n0.7,3,4\n0.4,8,6\n' > trials.csv
printf '%s\t500\t1500\n' $(sed -n 's/^>//p' genome.fa | cut -d ' ' -f 1) > skip.bed
"#;

/// Runs `check` on every use, a few at a time, each with a folder of the clean files. It returns its complaints.
pub(crate) fn check_all(check: impl Fn(&Use, &Folder) -> Vec<String> + Sync) {
    let stored =
        ["genome.v1.hmm.json", "tuning.v1.jsonl", "family.v1.json", "family.v1.part", "draft.v1.ale.param"];
    let clean = Folder::with(&[&stored[..], &["query.faa", "family.faa"]].concat());
    let (code, _, notes) = outcome(clean.shell(MAKE).output().unwrap());
    assert_eq!(code, 0, "{notes}");
    let uses = TABLE
        .iter()
        .flat_map(|&(kind, clean, lines)| lines.iter().map(move |&line| Use { kind, clean, line }));
    let (uses, complaints) = (Mutex::new(uses), Mutex::new(Vec::new()));
    let work = || {
        while let Some(next) = { uses.lock().unwrap().next() } {
            let folder = Folder::with(&[]);
            clean
                .listing()
                .iter()
                .for_each(|name| fs::hard_link(clean.path(name), folder.path(name)).unwrap());
            let found = check(&next, &folder);
            complaints
                .lock()
                .unwrap()
                .extend(found.into_iter().map(|cause| format!("{}: {cause}", next.line)));
        }
    };
    thread::scope(|scope| (0..3).for_each(|_| _ = scope.spawn(work)));
    let complaints = complaints.into_inner().unwrap();
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
}

impl Use {
    pub(crate) fn with(&self, input: &str, output: &str) -> String {
        self.line.replace("IN", input).replace("OUT", output).replace("DIR", output)
    }

    /// `bithom split` reads its file twice.
    pub(crate) fn takes_pipes(&self) -> bool {
        !self.line.starts_with("bithom split")
    }
}
