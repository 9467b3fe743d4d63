"""How the cost of `asmscore check` grows with the reads, the assembly and its contigs."""

from collections.abc import Iterator
from pathlib import Path

from .measure import THREADS, binary, race, shell, table

SEQSIM = binary("seqsim")
CHECK = f"{binary('asmscore')} check -t {THREADS} genome.fa -r reads.fq -o result"
# The bases, the contigs, the depth, and the flags of the reads and of the check.
CASES = [
    (5_000_000, 10, 30, "", ""),
    (5_000_000, 10, 300, "", ""),
    (50_000_000, 100, 30, "", ""),
    (200_000_000, 1_000_000, 1, "--single", "--metagenome"),
]


def rows(folder: Path) -> Iterator[list[object]]:
    case = folder / "scaling"
    case.mkdir(exist_ok=True)
    for bases, contigs, depth, read_flags, flags in CASES:
        shell(f"{SEQSIM} genome --length {bases} --contigs {contigs} -o genome.fa", case)
        shell(f"{SEQSIM} reads genome.fa --depth {depth} {read_flags} -o reads.fq", case)
        cost = race({"check": f"{CHECK} {flags}"}, case)["check"]
        shell("rm -r genome.fa reads.fq result", case)
        size = [bases // 10**6, f"{contigs:,}", depth, flags and f"`{flags}`"]
        yield [*size, f"{cost.seconds:.1f}", f"{cost.megabytes:.0f}"]


def run(folder: Path) -> None:
    table("asmscore: scaling", ["Mb", "Contigs", "Depth", "Flags", "Seconds", "Peak MB"], rows(folder))
