"""Times commands, runs the yardsticks and prints tables."""

import functools
import json
import os
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
DATA = Path(os.environ.get("YARDSTICK_DATA", ROOT.parent / "shared/data")).resolve()
THREADS = 2
EXAMPLES = ["billion", "passes", "posterior", "regret"]


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


def binary(name: str) -> str:
    """One of our programs, quoted for the shell."""
    return shlex.quote(str(ROOT / "target/release" / name))


@functools.cache
def build() -> None:
    """Builds everything at once, so that the crates share one set of features."""
    examples = [f"--example={name}" for name in EXAMPLES]
    subprocess.run(
        ["cargo", "build", "-q", "--release", "--workspace", "--bins", *examples],
        cwd=ROOT,
        check=True,
    )


def example(name: str, *arguments: str | Path) -> list[list[str]]:
    """The rows that one of the crates' examples prints, with tabs between their cells."""
    build()
    command = [ROOT / "target/release/examples" / name, *arguments]
    output = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, text=True, check=True).stdout
    return [line.split("\t") for line in output.splitlines()]


def shell(command: str, folder: Path) -> Cost:
    """Runs a command once. The memory is that of its largest process."""
    with tempfile.NamedTemporaryFile("r") as peak:
        timed = ["/usr/bin/time", "-f", "%M", "-o", peak.name, "bash", "-o", "pipefail", "-c", command]
        start = time.perf_counter()
        done = subprocess.run(
            timed, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=False
        )
        seconds = time.perf_counter() - start
        if done.returncode:
            sys.exit(f"{command} failed:\n{done.stderr.decode(errors='replace')}")
        return Cost(seconds, int(peak.read()) * 1024 / 1e6)


def race(commands: dict[str, str], folder: Path, rounds: int = 3) -> dict[str, Cost]:
    """Median times and peak memory. The commands take turns, so that a slow spell hits them alike."""
    runs = [{name: shell(command, folder) for name, command in commands.items()} for _ in range(rounds)]
    return {
        name: Cost(
            statistics.median(run[name].seconds for run in runs), max(run[name].megabytes for run in runs)
        )
        for name in commands
    }


def yardstick(script: str, *arguments: str | Path) -> dict[str, Any]:
    command = [sys.executable, "-B", ROOT / "benches/yardsticks" / f"{script}.py", *arguments]
    output = subprocess.run([str(part) for part in command], stdout=subprocess.PIPE, check=True).stdout
    return dict(json.loads(output or b"{}"))


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def hardware() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    model = next(
        (line.partition(":")[2].strip() for line in lines if line.startswith("model name")), "unknown"
    )
    return f"{model}, {os.cpu_count()} cores, {THREADS} threads used"
