"""readclust round bwa, bowtie2 and our own mapper, beside each alone."""

import gzip
import shlex
from collections.abc import Iterator
from pathlib import Path

from common import GENOMES, debian_file, genome, read_fasta, write_fasta

from .measure import THREADS, binary, race, shell, table, yardstick

BWA = f"bwa mem -t{THREADS} {{ref}} {{reads}}"
BOWTIE = f"bowtie2 --very-sensitive -p{THREADS} -x {{ref}} -1 {{reads1}} -2 {{reads2}}"
OWN = f"{binary('qgmap')} map -t{THREADS} {{ref}} {{reads}}"
PAIRS = "reads_1.fq reads_2.fq"
HEADER = [
    "Case",
    "Alone",
    "Clustered",
    "Speed-up",
    "Anchors",
    "Placed",
    "Elsewhere",
    "Also sure",
    "Overclaimed",
    "MB",
]


def commands(mapper: str, reads: str, flags: str = "") -> dict[str, str]:
    paths = dict(zip(["reads1", "reads2"], reads.split(), strict=False))
    chosen = "" if mapper == OWN else f"--mapper {shlex.quote(mapper)}"
    return {
        "alone": mapper.format(ref="truth.fa", reads=reads, **paths) + " > peer.sam",
        "ours": f"{binary('readclust')} map truth.fa {reads} -t{THREADS} {chosen} {flags} > ours.sam 2> notes.txt",
    }


def compare(name: str, folder: Path, mapper: str, reads: str, flags: str = "") -> list[str]:
    alone, ours = race(commands(mapper, reads, flags), folder, 1).values()
    agreement = yardstick("mapping", "agree", folder / "peer.sam", folder / "ours.sam")
    notes = (folder / "notes.txt").read_text()
    shares = [notes.split("(")[1].split(")")[0], notes.split(": ")[1].split()[0] if ": " in notes else "None"]
    times = [f"{alone.seconds:.1f}", f"{ours.seconds:.1f}", f"{alone.seconds / ours.seconds:.1f}×"]
    keys = ["elsewhere_pct", "also_sure_pct", "overclaimed_pct"]
    return [name, *times, *shares, *(f"{agreement[key]}%" for key in keys), f"{ours.megabytes:.0f}"]


def simulate(folder: Path, depth: int, source: str | Path = "ecoli") -> Path:
    folder.mkdir(exist_ok=True)
    yardstick("assembly", "make", folder, "--depth", str(depth), "--genome", source)
    shell("bwa index truth.fa", folder)
    return folder


def bee_viruses(folder: Path) -> Path:
    """Real pairs from a mixture, and the four genomes in it. bwa does not know mates named .1 and .2."""
    folder.mkdir(exist_ok=True)
    source = debian_file("gasic-examples", "gasic/examples")
    write_fasta(
        folder / "truth.fa",
        {path.name: genome(str(path)).popitem()[1] for path in sorted(source.glob("genomes/*"))},
    )
    lines = gzip.decompress((source / "reads/SRR059298_subset.fastq.gz").read_bytes()).decode().splitlines()
    for mate in (0, 1):
        records = (
            f"@r{at // 8}\n{lines[at + 1]}\n+\n{lines[at + 3]}\n" for at in range(4 * mate, len(lines), 8)
        )
        (folder / f"reads_{mate + 1}.fq").write_text("".join(records))
    shell("bwa index truth.fa", folder)
    return folder


def rows(folder: Path) -> Iterator[list[str]]:
    usual = simulate(folder / "usual", 40)
    shell("bowtie2-build truth.fa truth.fa", usual)
    yield compare("`bwa mem`, pairs at 40×", usual, BWA, PAIRS)
    yield compare("The same, with `--consensus`", usual, BWA, PAIRS, "--consensus")
    yield compare("`bowtie2 --very-sensitive`, pairs at 40×", usual, BOWTIE, PAIRS)
    yield compare("`qgmap`, pairs at 40×", usual, OWN, PAIRS)
    for depth in (4, 10):
        yield compare(f"`bwa mem`, pairs at {depth}×", simulate(folder / "other", depth), BWA, PAIRS)
    yield compare("`bwa mem`, single at 20×", usual, BWA, "reads_1.fq")
    yield compare("`bwa mem`, single at 80×", simulate(folder / "other", 160), BWA, "reads_1.fq")
    human = next(iter(read_fasta(debian_file(*GENOMES["humanx"])).values()))
    write_fasta(folder / "human.fa", {"part": human[20_000_000:23_000_000].upper()})
    yield compare(
        "`bwa mem`, 3 Mb of human X at 40×", simulate(folder / "other", 40, folder / "human.fa"), BWA, PAIRS
    )
    yield compare("`bwa mem`, real bee viruses", bee_viruses(folder / "bee"), BWA, PAIRS)


def run(folder: Path) -> None:
    table("readclust", HEADER, rows(folder))
