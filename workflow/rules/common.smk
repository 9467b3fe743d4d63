"""What the rules share: where files go, and how much each job is given."""

import math
import os
import re
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError

TASKS = [task for task in ("align", "map", "check", "search") if task in config]
RESULTS = os.path.expanduser(config["output"])
WORK = f"{RESULTS}/work"
LOGS = f"{RESULTS}/logs"

# The first bytes of gzip, bzip2, xz, zstd and 2bit, which hold about four letters in a byte.
PACKED = (b"\x1f\x8b", b"BZh", b"\xfd7z", b"\x28\xb5\x2f\xfd", b"\x43\x27\x41\x1a")


for settings in (config[task] for task in TASKS if "libraries" in config[task]):
    settings["libraries"] = {
        str(name): [files] if isinstance(files, str) else files for name, files in settings["libraries"].items()
    }


wildcard_constraints:
    task="map|check",
    library="[^/]+",
    side="target|query|queries|database",
    shard=r"\d+-of-\d+",
    other=r"\d+-of-\d+",


def shards(count: int) -> list[str]:
    return [f"{number}-of-{count}" for number in range(1, count + 1)]


def words(*options: str | float) -> str:
    """Options for the shell. Snakemake would read braces in a parameter as wildcards."""
    return shlex.join(map(str, options)).replace("{", "{{").replace("}", "}}")


def megabytes(*paths: str) -> float:
    """Roughly the size of some files, once they are unpacked."""

    def size(path: Path) -> float:
        if not path.is_file():
            return 0
        with path.open("rb") as file:
            return path.stat().st_size * (4 if file.read(4).startswith(PACKED) else 1)

    return sum(size(Path(path)) for path in paths) / 1e6


def rising(amount: float) -> Callable[..., int]:
    """Memory or time that doubles with each new attempt."""

    def of_attempt(wildcards: Any, attempt: int) -> int:
        return math.ceil(amount) * 2 ** (attempt - 1)

    return of_attempt


def largest_library(settings: dict[str, Any]) -> float:
    return max(megabytes(*files) for files in settings["libraries"].values())
