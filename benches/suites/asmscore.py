"""What `asmscore check` finds, and what it costs beside the mapping that other checkers start from."""

import shlex
from collections.abc import Iterator
from pathlib import Path

from . import metagenomes, scaling
from .measure import DATA, THREADS, binary, race, shell, table, yardstick

CHECK = f"{binary('asmscore')} check -t {THREADS}"
PAIRS = "-1 reads_1.fq -2 reads_2.fq"
BWA = (
    f"bwa index draft.fa && bwa mem -t {THREADS} draft.fa reads_1.fq reads_2.fq | samtools view -1 -o bwa.bam"
)
OTHER_SEEDS = range(101, 104)


def make(folder: Path, genome: str, seed: int) -> Path:
    case = folder / f"{genome}-{seed}"
    if not (case / "reads_2.fq").exists():
        yardstick("assembly", "make", case, "--genome", genome, "--seed", str(seed))
    return case


def score(arguments: str, case: Path, truth: Path) -> list[int]:
    shell(f"{CHECK} {arguments} -o result", case)
    result = yardstick("assembly", "score", truth, case / "result/errors.bed")
    return [result[key] for key in ("errors", "found", "kind_right", "false_calls")]


def accuracy(folder: Path, ecoli: Path) -> Iterator[list[object]]:
    yield ["E. coli, from reads", *score(f"draft.fa {PAIRS}", ecoli, ecoli / "truth.bed")]
    yield ["E. coli, from `bwa mem`", *score("draft.fa --bam bwa.bam", ecoli, ecoli / "truth.bed")]
    (ecoli / "none.bed").touch()
    yield ["The same reads on the true genome", *score(f"truth.fa {PAIRS}", ecoli, ecoli / "none.bed")]
    for genome, name in {"ecoli": "E. coli", "saureus": "S. aureus", "hpylori": "H. pylori"}.items():
        cases = [make(folder, genome, seed) for seed in OTHER_SEEDS]
        scores = [score(f"draft.fa {PAIRS}", case, case / "truth.bed") for case in cases]
        yield [f"{name}, {len(cases)} more seeds", *map(sum, zip(*scores, strict=True))]
    real = DATA / "reads"
    if real.exists():
        files = f"{shlex.quote(str(real / 'lambda.fa.gz'))} -r {shlex.quote(str(real / 'lambda.fq.gz'))}"
        yield ["Real 35 bp reads of phage lambda", *score(files, folder, real / "lambda.differences.bed")]


def ale_costs(ecoli: Path) -> Iterator[list[object]]:
    shell(f"samtools sort -@{THREADS} -o sorted.bam bwa.bam", ecoli)
    for bam, order in {"bwa.bam": "As aligned", "sorted.bam": "By position"}.items():
        ale = f"{binary('asmscore')} ale -t {THREADS} {bam} draft.fa"
        commands = {
            "`samtools view -c`": f"samtools view -c -@{THREADS} {bam}",
            "`asmscore ale --nout`": f"{ale} out.ale --nout",
            "`asmscore ale`, every base, compressed": f"{ale} out.ale.gz",
        }
        costs = race(commands, ecoli)
        counting = costs["`samtools view -c`"].seconds
        for name, cost in costs.items():
            yield [
                order,
                name,
                f"{cost.seconds:.2f}",
                f"{cost.seconds / counting:.1f}",
                f"{cost.megabytes:.0f}",
            ]


def run(folder: Path) -> None:
    ecoli = make(folder, "ecoli", 1)
    commands = {
        "`asmscore check`, from reads": f"{CHECK} draft.fa {PAIRS} -o result",
        "`minimap2 -ax sr`, mapping only": f"minimap2 -t {THREADS} -ax sr draft.fa reads_1.fq reads_2.fq",
        "`bwa index` and `bwa mem` to BAM, mapping only": BWA,
        "`asmscore check`, from that BAM": f"{CHECK} draft.fa --bam bwa.bam -o result",
    }
    rows = [
        [name, f"{cost.seconds:.1f}", f"{cost.megabytes:.0f}"] for name, cost in race(commands, ecoli).items()
    ]
    table("asmscore: cost", ["Command", "Seconds", "Peak MB"], rows)
    table(
        "asmscore: calls", ["Case", "Errors", "Found", "Right kind", "False calls"], accuracy(folder, ecoli)
    )
    table("asmscore: ale", ["Records", "Command", "Seconds", "Times samtools", "Peak MB"], ale_costs(ecoli))
    metagenomes.run(folder)
    scaling.run(folder)
