"""Runs the yardsticks through their command lines."""

import json
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import needs
from .process import ROOT, Argument, run


def yardstick(script: str, *arguments: Argument) -> str:
    return run(sys.executable, ROOT / "benches/yardsticks" / f"{script}.py", *arguments)


@dataclass(frozen=True)
class PlantedCase:
    """A real genome, a draft of it with known errors, and ART's reads."""

    genome: Path
    draft: Path
    truth: Path
    reads: tuple[Path, Path]


def plant_errors(folder: Path, genome: Path, *options: Argument) -> PlantedCase:
    needs.peer("art_illumina")
    yardstick("assembly", "make", folder, "--genome", genome, *options)
    reads = (folder / "reads_1.fq", folder / "reads_2.fq")
    return PlantedCase(folder / "truth.fa", folder / "draft.fa", folder / "truth.bed", reads)


def score_calls(truth: Path, calls: Path) -> dict[str, Any]:
    return dict(json.loads(yardstick("assembly", "score", truth, calls)))
