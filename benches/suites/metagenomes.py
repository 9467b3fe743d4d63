"""What `asmscore check` finds at low depth and in a mixture of species."""

import shlex
from collections.abc import Iterator
from pathlib import Path

from .measure import THREADS, binary, shell, table, yardstick

CHECK = f"{binary('asmscore')} check -t {THREADS} draft.fa -1 reads_1.fq -2 reads_2.fq -o result"
NAMES = {"ecoli": "E. coli", "saureus": "S. aureus", "hpylori": "H. pylori"}
MIXTURE = {"ecoli": 6, "saureus": 25, "hpylori": 100}


def make(folder: Path, genome: str, depth: int) -> Path:
    case = folder / f"{genome}-{depth}x"
    if not (case / "reads_2.fq").exists():
        yardstick("assembly", "make", case, "--genome", genome, "--depth", str(depth), "--name", genome)
    return case


def score(case: Path, calls: str) -> list[int]:
    result = yardstick("assembly", "score", case / "truth.bed", case / "result" / calls)
    return [result[key] for key in ("errors", "found", "false_calls")]


def rows(folder: Path) -> Iterator[list[object]]:
    for depth in (8, 6):
        for genome, name in NAMES.items():
            case = make(folder, genome, depth)
            shell(CHECK, case)
            yield [f"{name} at depth {depth}", *score(case, "errors.bed")]
    members = [make(folder, genome, depth) for genome, depth in MIXTURE.items()]
    mixture = folder / "mixture"
    mixture.mkdir(exist_ok=True)
    for file in ("draft.fa", "truth.bed", "reads_1.fq", "reads_2.fq"):
        shell(f"cat {shlex.join(str(member / file) for member in members)} > {file}", mixture)
    shell(CHECK, mixture)
    yield ["The three at depths 6, 25 and 100", *score(mixture, "errors.bed")]
    shell(f"{CHECK} --metagenome", mixture)
    yield ["The same with `--metagenome`", *score(mixture, "errors.bed")]
    yield ["Its `suspicious.bed`, scored as calls", *score(mixture, "suspicious.bed")]


def run(folder: Path) -> None:
    table("asmscore: low depth and metagenomes", ["Case", "Errors", "Found", "False calls"], rows(folder))
