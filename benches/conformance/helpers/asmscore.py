"""Runs `asmscore check`."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import needs
from .process import FIXTURES, Argument, run

FIXTURE_READS = (FIXTURES / "reads_1.fq.gz", FIXTURES / "reads_2.fq.gz")


@dataclass(frozen=True)
class Result:
    folder: Path
    summary: dict[str, Any]

    @property
    def calls(self) -> Path:
        return self.folder / "errors.bed"


def pairs(reads: tuple[Path, Path]) -> list[Argument]:
    return ["-1", reads[0], "-2", reads[1]]


def check(folder: Path, assembly: Path, *arguments: Argument) -> Result:
    run(needs.binary("asmscore"), "check", assembly, *arguments, "-o", folder)
    return Result(folder, json.loads((folder / "summary.json").read_text(encoding="utf-8")))
