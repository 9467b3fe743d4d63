"""What `asmscore check --fix` leaves of the planted errors, and what it costs."""

import json
from collections.abc import Iterator
from pathlib import Path

from .asmscore import CHECK, PAIRS, make
from .measure import race, shell, table
from .metagenomes import NAMES
from .metagenomes import make as make_at_depth
from .rivals import untrue_contigs


def row(case: Path) -> list[object]:
    shell(f"{CHECK} draft.fa {PAIRS} --fix -o mended && {CHECK} mended/fixed.fa {PAIRS} -o again", case)
    before, after = (json.loads((case / name / "summary.json").read_bytes()) for name in ("mended", "again"))
    untrue = untrue_contigs(case / "mended/fixed.fa", case / "truth.fa")
    counts = [before["fix"][key] for key in ("mended", "broken", "kept")]
    return [before["error_count"], *counts, after["error_count"], f"{untrue} of {before['fix']['contigs']}"]


def rows(folder: Path) -> Iterator[list[object]]:
    for genome, name in NAMES.items():
        yield [f"{name}, 40×", *row(make(folder, genome, 1))]
    yield ["E. coli, 8×", *row(make_at_depth(folder, "ecoli", 8))]


def run(folder: Path) -> None:
    header = ["Case", "Calls", "Mended", "Cut", "Left", "Calls afterwards", "Contigs with any error"]
    table("repair: results", header, rows(folder))
    commands = {
        f"`asmscore check{flag}`": f"{CHECK} draft.fa {PAIRS}{flag} -o result" for flag in ("", " --fix")
    }
    costs = race(commands, make(folder, "ecoli", 1))
    timings = ([name, f"{cost.seconds:.1f}", f"{cost.megabytes:.0f}"] for name, cost in costs.items())
    table("repair: cost", ["Command", "Seconds", "Peak MB"], timings)
