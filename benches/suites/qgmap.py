"""qgmap beside minimap2 and bwa, tier by tier, and as the reference and the reads grow."""

from collections.abc import Iterator
from pathlib import Path

from .measure import THREADS, binary, race, shell, table, yardstick

QGMAP, SEQSIM = binary("qgmap"), binary("seqsim")
MAP = f"{QGMAP} map -q -t {THREADS}"
BWA = f"bwa mem -t {THREADS}"
MINIMAP2 = f"minimap2 -t {THREADS} -ax sr genome.mmi"
PLAIN, HARD = ["plain_1.fq", "plain_2.fq"], ["hard.fq"]
MEGABASES = (70, 210, 700)
COLUMNS = ["Mapper", "Right", "At MAPQ ≥ 20", "Wrong among those", "Seconds", "Peak MB"]


def make(folder: Path, genome: str) -> Path:
    case = folder / genome
    if not (case / "genome.mmi").exists():
        yardstick("mapping", "make", case, "--genome", genome)
        shell("bwa index genome.fa && minimap2 -x sr -d genome.mmi genome.fa", case)
    return case


def compare(title: str, mappers: dict[str, str], case: Path, reads: list[str]) -> None:
    outputs = {name: f"{index}.sam" for index, name in enumerate(mappers)}
    commands = {name: f"{mapper} {' '.join(reads)} > {outputs[name]}" for name, mapper in mappers.items()}
    rows = []
    for name, cost in race(commands, case).items():
        score = yardstick("mapping", "score", case / outputs[name], *(case / file for file in reads))
        shares = [f"{score[key]}%" for key in ("right_pct", "mapq20_pct", "wrong_at_mapq20_pct")]
        rows.append([name, *shares, f"{cost.seconds:.2f}", f"{cost.megabytes:.0f}"])
    table(title, COLUMNS, rows)


def tree_as_last_tier(case: Path, hybrid: str, tree: str) -> None:
    """Where hybrid mode is unsure of a read, takes the tree's alignment if that scores higher."""

    def primaries(file: str) -> list[list[str]]:
        lines = (case / file).read_text().splitlines()
        records = [line.split("\t") for line in lines if not line.startswith("@")]
        return [record for record in records if not int(record[1]) & 0x900]

    def points(record: list[str]) -> int:
        return next((int(tag[5:]) for tag in record[11:] if tag.startswith("AS:i:")), 0)

    pairs = list(zip(primaries(hybrid), primaries(tree), strict=True))
    chosen = [max(ours, other, key=points) if int(ours[4]) < 20 else ours for ours, other in pairs]
    (case / "tiers.sam").write_text("".join("\t".join(record) + "\n" for record in chosen))
    right = yardstick("mapping", "score", case / "tiers.sam", case / HARD[0])["right_pct"]
    sent = sum(int(ours[4]) < 20 for ours, _ in pairs)
    table("qgmap: the tree as a last tier", ["Reads sent to it", "Right"], [[sent, f"{right}%"]])


def growth(folder: Path) -> Iterator[list[object]]:
    """Random genomes with repeats, since no real one of each size is packaged."""
    for megabases, pairs in [*((size, 200_000) for size in MEGABASES), (MEGABASES[0], 2_000_000)]:
        bases, genome, reads = megabases * 10**6, f"{megabases}.fa", f"{megabases}-{pairs}.fq"
        if not (folder / genome).exists():
            shell(
                f"{SEQSIM} genome --length {bases} --contigs 10 --dispersed {megabases} -o {genome}", folder
            )
        if not (folder / reads).exists():
            shell(f"{SEQSIM} reads {genome} --depth {pairs * 300 / bases} -o {reads}", folder)
        build = shell(f"{QGMAP} index -t {THREADS} {genome} -o growth.qgi", folder)
        cost = race({"map": f"{MAP} growth.qgi {reads}"}, folder)["map"]
        costs = [
            f"{build.seconds:.1f}",
            f"{build.megabytes:.0f}",
            f"{cost.seconds:.2f}",
            f"{cost.megabytes:.0f}",
        ]
        yield [megabases, f"{pairs:,}", *costs, f"{cost.megabytes / megabases:.1f}"]


def run(folder: Path) -> None:
    human, ecoli = make(folder, "humanx"), make(folder, "ecoli")
    shell(f"{QGMAP} index genome.fa -o genome.qgi", human)
    for case in (human, ecoli):
        shell(f"{QGMAP} index genome.fa --mode tree -o tree.qgi", case)
    ours = {"`qgmap`": f"{MAP} genome.qgi", "`qgmap --mode fast`": f"{MAP} --mode fast genome.qgi"}
    peers = {"`minimap2 -ax sr`": MINIMAP2, "`bwa mem`": f"{BWA} genome.fa"}
    compare("qgmap: plain pairs", ours | peers, human, PLAIN)
    others = {
        "`qgmap --strict`": f"{MAP} --strict genome.qgi",
        "`bwa mem -k13 -B3 -O4 -T20`": f"{BWA} -k13 -B3 -O4 -T20 genome.fa",
        "`qgmap --mode tree`": f"{MAP} --mode tree tree.qgi",
    }
    mappers = ours | peers | others
    compare("qgmap: hard reads", mappers, human, HARD)
    tree_as_last_tier(human, "0.sam", f"{len(mappers) - 1}.sam")
    tree = {"`qgmap --mode tree`": f"{MAP} --mode tree tree.qgi", "`bwa mem`": f"{BWA} genome.fa"}
    compare("qgmap: hard reads of E. coli", tree, ecoli, HARD)
    header = [
        "Mb",
        "Pairs",
        "Index: seconds",
        "Index: peak MB",
        "Map: seconds",
        "Map: peak MB",
        "Bytes a base",
    ]
    table("qgmap: growth", header, growth(folder))
