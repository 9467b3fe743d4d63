"""The cost of sharding, and the tuning of velvet."""

import gzip
import os
import resource
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from . import asmscore, measure, rivals, seedalign

EXAMPLE = measure.ROOT / "workflow/examples/velvet"


def environment() -> dict[str, str]:
    """With our tools and Snakemake on the path."""
    folders = [measure.ROOT / "target/release", Path(sys.executable).parent, os.environ["PATH"]]
    return {**os.environ, "PATH": os.pathsep.join(map(str, folders))}


def write_queries(database: Path, queries: Path, every: int) -> None:
    with gzip.open(database, "rt") as records:
        queries.write_text("".join(f">{record}\n" for record in records.read()[1:].split("\n>")[::every]))


@dataclass(frozen=True)
class Assembly:
    lap: float
    intact: float
    contigs: int


def tune_velvet(
    genome: Path, folder: Path, variables: dict[str, str], *options: str, size: int = rivals.SLICE
) -> dict[str, Assembly]:
    """Assembles a slice of a genome by velvet's defaults, by its own estimates, and by the example's tuning."""
    (folder / "genome.fa").write_bytes(gzip.decompress(genome.read_bytes()))
    truth = rivals.sequence_slice(folder / "genome.fa", folder, size)
    reads = [folder / "reads_1.fq", folder / "reads_2.fq"]

    def run(*command: str | Path) -> str:
        return subprocess.run(command, env=variables, stdout=subprocess.PIPE, text=True, check=True).stdout

    def judged(contigs: Path) -> Assembly:
        lap = run("asmscore", "lap", contigs, "-1", reads[0], "-2", reads[1]).split()[1]
        return Assembly(float(lap), rivals.intact_share(truth, contigs), len(rivals.read_contigs(contigs)))

    found = {}
    for name, settings in {"defaults": "", "auto": "-cov_cutoff auto -exp_cov auto"}.items():
        run(EXAMPLE / "assemble.sh", *reads, folder / name, "31", *settings.split())
        found[name] = judged(folder / name / "contigs.fa")
    shutil.rmtree(folder / "tuning", ignore_errors=True)
    run(EXAMPLE / "tune.sh", *reads, folder / "tuning", "-q", *options)
    return {**found, "tuned": judged(folder / "tuning/best.fa")}


def stages(shards: int) -> dict[str, tuple[str, str, str, str]]:
    """For each task: one run, and then the splitting, the shards and the merging."""
    side = round(shards**0.5)

    def each(count: int, command: str, name: str = "i") -> str:
        return f"for {name} in $(seq {count}); do {command}; done"

    split = f"qgmap split reads_1.fq reads_2.fq --shards {shards} -o r && qgmap index draft.fa -o draft.qgi"
    reads = f"r/$i-of-{shards}.fq.gz --inserts-from r/lead.fq.gz"
    pairs = [f"{i}_{j}" for i in range(1, side + 1) for j in range(1, side + 1)]

    def align(target: str, query: str) -> tuple[str, str, str, str]:
        return (
            f"seedalign {target} {query} --format=maf > single.maf",
            f"seedalign {target} --split={side} --output=t && seedalign {query} --split={side} --output=q",
            each(
                side,
                each(side, f"seedalign t/$i-of-{side}.fa q/$j-of-{side}.fa --shard > ${{i}}_$j.maf", "j"),
            ),
            f"seedalign {target} {query} --format=maf {' '.join(f'--merge={pair}.maf' for pair in pairs)} > merged.maf",
        )

    search = f"bithom search q/$i-of-{side}.fa.gz d/$j-of-{side}.fa.gz --db-size $(cat d/letters.txt) --part"
    return {
        "`align`, human and mouse": align("human.fa", "mouse.fa"),
        "`align`, human and dog": align("human.fa", "dog.fa"),
        "`align`, E. coli and its damaged draft": align("truth.fa", "draft.fa"),
        "`map`": (
            "qgmap map draft.fa reads_1.fq reads_2.fq --format bam | qgmap sort - -o single.bam",
            split,
            each(
                shards,
                f"qgmap map draft.qgi {reads} --format bam | qgmap sort - --level 1 --no-index -o $i.part.bam",
            ),
            "qgmap sort $(seq -f %g.part.bam " + str(shards) + ") -o merged.bam",
        ),
        "`check`": (
            "asmscore check draft.fa -1 reads_1.fq -2 reads_2.fq -o single",
            split,
            each(shards, f"asmscore gather draft.fa -r {reads} --index draft.qgi -o $i.evidence"),
            f"asmscore check draft.fa --evidence $(seq -f %g.evidence {shards}) -o merged",
        ),
        "`search`": (
            "bithom search queries.fa db.fa.gz > single.tsv",
            f"bithom split queries.fa --shards {side} -o q && bithom split db.fa.gz --shards {side} -o d",
            each(side, each(side, f"{search} -o ${{i}}_$j.part", "j")),
            f"bithom merge {' '.join(f'{pair}.part' for pair in pairs)} > merged.tsv",
        ),
    }


def core_seconds(command: str, folder: Path) -> float:
    def spent() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = spent()
    subprocess.run(
        ["bash", "-eo", "pipefail", "-c", command],
        cwd=folder,
        env=environment(),
        check=True,
        capture_output=True,
    )
    return spent() - before


def agreement(task: str, folder: Path) -> str:
    if "align" in task:
        shared = measure.yardstick("alignment", "agree", folder / "single.maf", folder / "merged.maf")
        return f"{shared['recall_pct']:.2f}% of its columns, and {100 - shared['precision_pct']:.2f}% others"
    scores = "grep -A6 '\"score\"' {}/summary.json"
    content = {
        "`map`": "samtools view {}.bam",
        "`check`": f"cat {{}}/errors.bed; {scores}",
        "`search`": "cat {}.tsv",
    }[task]
    single, merged = (content.replace("{}", name) for name in ("single", "merged"))
    return (
        "Differs"
        if subprocess.run(["bash", "-c", f"cmp <({single}) <({merged})"], cwd=folder).returncode
        else "Identical"
    )


def chunk_costs(folder: Path) -> list[list[object]]:
    """Between large genomes, nearly all the work is on chance hits, which unrelated sequence shows."""
    rows: list[list[object]] = []
    for target, query in ((10, 1), (50, 1), (50, 2), (100, 1)):
        core_seconds(
            f"seqsim genome -l {target}M -o t.fa && seqsim genome -l {query}M --seed 2 -o q.fa", folder
        )
        cost = measure.shell(f"{seedalign.SEEDALIGN} t.fa q.fa --threads=1 --shard", folder)
        rows.append(
            [
                target,
                query,
                f"{cost.seconds:.1f}",
                f"{cost.seconds / target / query:.2f}",
                f"{cost.megabytes:.0f}",
            ]
        )
    return rows


def run(folder: Path) -> None:
    case = asmscore.make(folder, "ecoli", 1)
    seedalign.make(case)
    shutil.copy(measure.DATA / "protein/scop40.fa.gz", case / "db.fa.gz")
    write_queries(case / "db.fa.gz", case / "queries.fa", every=10)
    rows = []
    for task, commands in stages(16).items():
        single, *steps = (core_seconds(command, case) for command in commands)
        rows.append(
            [
                task,
                *(f"{own:.1f}" for own in (single, *steps)),
                f"{sum(steps) / single:.2f}",
                agreement(task, case),
            ]
        )
    measure.table(
        "clusters: core seconds in 16 shards",
        ["Task", "One run", "Split", "Shards", "Merge", "Ratio", "Against one run"],
        rows,
    )

    columns = ["Target: Mb", "Query: Mb", "Core seconds", "For each Mb²", "Peak MB"]
    measure.table("clusters: a pair of chunks", columns, chunk_costs(folder))

    from common import GENOMES, debian_file

    rows = []
    for name, title in {"ecoli": "E. coli", "saureus": "S. aureus", "hpylori": "H. pylori"}.items():
        (folder / name).mkdir(exist_ok=True)
        found = tune_velvet(debian_file(*GENOMES[name]), folder / name, environment()).values()
        rows.append([title, *(f"{own.lap:.3f}, {own.intact:.1%}, {own.contigs}" for own in found)])
    measure.table(
        "clusters: LAP, intact share and contigs of velvet",
        ["Genome", "Defaults", "Its `auto`", "Tuned"],
        rows,
    )
