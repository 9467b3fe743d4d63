"""bithom beside BLAST, HMMER and DIAMOND."""

from collections.abc import Iterator
from pathlib import Path

from .homologues import Case, make_case, read_hits, recall
from .measure import THREADS, binary, race, shell, table, yardstick

SEARCH = f"{binary('bithom')} search -t{THREADS} queries.fa"
CASES = ["uniprot", "blastx", "tblastn", "mammals", "bacteria", "megablast"]


def scop(folder: Path) -> Iterator[list[str]]:
    yardstick("homology", "make", folder)
    shell("diamond makedb --in db.fa -d db", folder)
    as_blast = "awk -v OFS='\\t' '!/^#/ {print $3, $1, 0, 0, 0, 0, 0, 0, 0, 0, $5, $6}' hmmer.txt"
    commands = {
        "`bithom search`": f"{SEARCH} db.fa",
        "`--mode exhaustive`": f"{SEARCH} db.fa --mode exhaustive",
        "`--no-bias-correction`": f"{SEARCH} db.fa --no-bias-correction",
        "`--mode classic`": f"{SEARCH} db.fa --mode classic -e 10",
        "blastp": Case("blastp", "queries.fa", "db.fa").theirs(folder, "-"),
        "phmmer": f"phmmer --cpu {THREADS} -o /dev/null --tblout hmmer.txt queries.fa db.fa && {as_blast}",
        "DIAMOND": f"diamond blastp --ultra-sensitive -e 10 -k 0 -p {THREADS} -q queries.fa -d db",
    }
    costs = race(
        {name: f"{own} > {index}.tsv" for index, (name, own) in enumerate(commands.items())}, folder, 1
    )
    for index, (name, cost) in enumerate(costs.items()):
        score = yardstick("homology", "score", folder, folder / f"{index}.tsv")
        errors = [f"{score[f'false_per_query_at_{cut}']:.3f}" for cut in (1, 0.01)]
        times = [f"{cost.seconds:.1f}", f"{cost.seconds / costs['blastp'].seconds:.2f}"]
        yield [name, f"{score['sensitivity']:.3f}", *errors, *times, f"{cost.megabytes:.0f}"]


def growth(folder: Path) -> Iterator[list[str]]:
    shell("awk '/^>/ {count++} count <= 100' queries.fa > few.fa", folder)
    for copies in (4, 16, 64):
        shell(f"for copy in $(seq {copies}); do cat db.fa; done > large.fa", folder)
        cost = shell(f"{binary('bithom')} search -t{THREADS} few.fa large.fa", folder)
        yield [str(copies), f"{cost.seconds:.1f}", f"{cost.megabytes:.0f}"]


def agreement(folder: Path) -> Iterator[list[str]]:
    for name in CASES:
        (own := folder / name).mkdir(exist_ok=True)
        case = make_case(name, own, 1 if name == "uniprot" else 0.5)
        costs = race({"ours": case.ours(binary("bithom")), "theirs": case.theirs(own)}, own, 1)
        found = recall(read_hits(own / "ours.tsv"), read_hits(own / "theirs.tsv"))
        shares = [f"{share:.2%}" for share in (found.alignments, found.pairs, found.significant_pairs)]
        yield [
            name,
            f"`{case.program}`",
            f"{found.count:,}",
            *shares,
            *(f"{cost.seconds:.1f}" for cost in costs.values()),
        ]


def decoys(folder: Path) -> Iterator[list[str]]:
    case = make_case("reversed", folder, 0.4)
    ours, queries = case.ours(binary("bithom"), "hits.tsv"), (folder / case.queries).read_text().count(">")
    commands = {"`bithom search`": ours, "`--no-bias-correction`": f"{ours} --no-bias-correction"}
    for name, command in (commands | {"blastp": case.theirs(folder, "hits.tsv")}).items():
        shell(command, folder)
        best = [min(hit.evalue for hit in hits) for hits in read_hits(folder / "hits.tsv").values()]
        yield [name, *(f"{sum(own <= cut for own in best) / queries:.3f}" for cut in (1, 0.01, 1e-5))]


def run(folder: Path) -> None:
    header = ["Search", "Sensitivity", "False at E ≤ 1", "At E ≤ 0.01", "Seconds", "Share of blastp", "MB"]
    table("bithom: SCOP40", header, scop(folder))
    shell(f"{SEARCH} db.fa --stats -q 2> stages.txt", folder)
    print("\n" + (folder / "stages.txt").read_text())
    table("bithom: growth", ["Copies of the database", "Seconds", "MB"], growth(folder))
    header = [
        "Case",
        "Peer",
        "Its alignments",
        "Found",
        "Pairs found",
        "At E ≤ 1e-5",
        "Seconds",
        "The peer's",
    ]
    table("bithom: BLAST's hits", header, agreement(folder))
    table("bithom: reversed proteins", ["Search", "E ≤ 1", "E ≤ 0.01", "E ≤ 1e-5"], decoys(folder))
