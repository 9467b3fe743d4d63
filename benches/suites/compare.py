"""How `asmscore compare` ranks damaged copies and real assemblies, and what LAP costs beside mapping."""

import json
import shlex
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from . import rivals
from .asmscore import PAIRS
from .measure import THREADS, binary, race, shell, table, yardstick

LAP = f"{binary('asmscore')} lap -t {THREADS}"
COMPARE = f"{binary('asmscore')} compare -t {THREADS}"
CASES = {
    "E. coli, 40×": ("ecoli", 40),
    "E. coli, 8×": ("ecoli", 8),
    "S. aureus, 40×": ("saureus", 40),
    "H. pylori, 40×": ("hpylori", 40),
}


def make(folder: Path, genome: str, depth: int) -> Path:
    case = folder / f"{genome}-{depth}x"
    if not (case / "reads_2.fq").exists():
        yardstick("assembly", "make", case, "--genome", genome, "--depth", str(depth))
    return case


def ranking(assemblies: list[Path], case: Path) -> list[dict[str, Any]]:
    shell(f"{COMPARE} {shlex.join(map(str, assemblies))} {PAIRS} --no-ale -o ranking", case)
    return list(json.loads((case / "ranking/summary.json").read_text(encoding="utf-8"))["ranking"])


def damaged(case: Path) -> list[object]:
    truth, draft = case / "truth.fa", case / "draft.fa"
    entries = ranking([truth, draft, *rivals.damaged_copies(truth, case, seed=1)], case)
    differences = [entry["versus_baseline"] for entry in entries if entry["versus_baseline"]]
    rearranged = ranking([draft, rivals.rearranged(draft, case)], case)[1]["versus_best"]
    return [
        len(differences),
        sum(versus["difference"] < 0 for versus in differences),
        sum(versus["verdict"] == "worse" for versus in differences),
        sum(versus["difference"] < 0 and not versus["within_standard_error"] for versus in differences),
        rearranged["difference"],
    ]


def assembled(cases: dict[str, Path]) -> Iterator[list[object]]:
    for name, case in cases.items():
        with tempfile.TemporaryDirectory(dir=case) as scratch:
            folder = Path(scratch)
            truth = rivals.sequence_slice(case / "truth.fa", folder)
            entries = ranking(rivals.assemble(folder), folder)
            shares = [rivals.intact_share(truth, Path(entry["assembly"])) for entry in entries]
        by_n50 = [shares[index] for index in sorted(range(len(shares)), key=lambda i: -entries[i]["n50"])]
        pairs = rivals.clear_pairs(shares)
        yield [name, len(entries), len(pairs), sum(pairs), sum(rivals.clear_pairs(by_n50))]


def run(folder: Path) -> None:
    cases = {name: make(folder, *case) for name, case in CASES.items()}
    commands = {
        "`asmscore lap`": f"{LAP} draft.fa {PAIRS}",
        "`asmscore lap --model alignments`": f"{LAP} draft.fa {PAIRS} --model alignments",
        "`asmscore lap --sample 10000`": f"{LAP} draft.fa {PAIRS} --sample 10000",
        "`asmscore compare`, two assemblies": f"{COMPARE} truth.fa draft.fa {PAIRS}",
        "The same with `--no-ale`": f"{COMPARE} truth.fa draft.fa {PAIRS} --no-ale",
        "The same with `--until-certain`": f"{COMPARE} truth.fa draft.fa {PAIRS} --until-certain",
        "`minimap2 -ax sr`, mapping only": f"minimap2 -t {THREADS} -ax sr draft.fa reads_1.fq reads_2.fq",
    }
    costs = race(commands, cases["E. coli, 40×"])
    rows = [[name, f"{cost.seconds:.1f}", f"{cost.megabytes:.0f}"] for name, cost in costs.items()]
    table("compare: cost", ["Command", "Seconds", "Peak MB"], rows)
    table(
        "compare: damaged copies",
        ["Case", "Copies", "Below the truth", "Significantly", "By Hill's rule", "Change from rearranging"],
        ([name, *damaged(case)] for name, case in cases.items()),
    )
    table(
        "compare: velvet and megahit on a slice of each genome",
        ["Case", "Assemblies", "Pairs that the truth tells apart", "LAP agrees", "N50 agrees"],
        assembled({name: cases[name] for name, (_, depth) in CASES.items() if depth == rivals.DEPTH}),
    )
