"""batchopt beside Optuna's GPSampler, and the gain from larger rounds."""

import json
import math
import os
import random
import statistics
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from .measure import ROOT, binary, example, shell, table

CASES = {"branin": (2, 40), "hartmann6": (6, 80), "ackley5": (5, 80), "rosenbrock4": (4, 80)}
SEEDS = range(1, 10)


def parameters(dimensions: int) -> list[str]:
    return [f"--param=x{axis}=0..1" for axis in range(dimensions)]


def ours(program: Path, name: str, seed: int, *flags: str) -> tuple[float, float]:
    """The regret of a run, and the CPU seconds of batchopt without its trials."""
    dimensions, budget = CASES[name]
    objective = [sys.executable, "-IS", str(ROOT / "benches/yardsticks/objective.py"), name]
    options = ["-q", "-t1", f"--seed={seed}", f"--budget={budget}", *parameters(dimensions), *flags]
    command = [
        str(program),
        "run",
        *options,
        "--",
        *objective,
        *(f"{{x{axis}}}" for axis in range(dimensions)),
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
        ticks = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()[11:13]
        best = json.loads(process.communicate()[0])
    return best["value"], sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")


def optuna(*arguments: str | Path) -> tuple[float, float]:
    command: list[str | Path] = [
        ROOT / "target/rivals/bin/python",
        "-BPWignore",
        ROOT / "benches/suites/optuna_peer.py",
        *arguments,
    ]
    single = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    regret, seconds = subprocess.run(
        list(map(str, command)), env=single, stdout=subprocess.PIPE, check=True
    ).stdout.split()
    return float(regret), float(seconds)


def regrets() -> Iterator[list[str]]:
    for name in CASES:
        runs = [
            (*ours(ROOT / "target/release/batchopt", name, seed), *optuna(name, str(seed))) for seed in SEEDS
        ]
        own, own_seconds, peer, peer_seconds = zip(*runs, strict=True)
        times = [statistics.mean(own_seconds), statistics.mean(peer_seconds)]
        medians = [f"{statistics.median(values):.2g} ({max(values):.2g})" for values in (own, peer)]
        yield [f"`{name}`", *medians, f"{times[0]:.3f}", f"{times[1]:.1f}", f"1/{times[1] / times[0]:.0f}"]


def large_batches(folder: Path) -> Iterator[list[str]]:
    for count in (1000, 100_000):
        rng = random.Random(1)
        points = [[rng.random() for _ in range(10)] for _ in range(count)]
        rows = [[*point, sum((x - 0.3) ** 2 + math.sin(7 * x) / 5 for x in point)] for point in points]
        header = [*(f"x{axis}" for axis in range(10)), "value"]
        lines = [",".join(header), *(",".join(map(str, row)) for row in rows)]
        (folder / "trials.csv").write_text("\n".join(lines) + "\n")
        cost = shell(
            f"{binary('batchopt')} suggest -t1 --trials trials.csv --batch 8 {' '.join(parameters(10))}",
            folder,
        )
        peer = f"{optuna(folder / 'trials.csv')[1]:.1f}" if count == 1000 else ""
        yield [f"{count:,}", f"{cost.seconds:.2f}", f"{cost.megabytes:.0f}", peer]


def gains() -> Iterator[list[str]]:
    for name, *rounds in example("regret", "gain", "50"):
        yield [f"`{name}`", *(f"{float(own):.1f} ({float(rounds[0]) / float(own):.1f}×)" for own in rounds)]


def run(folder: Path) -> None:
    table("batchopt", ["Function", "Regret", "Optuna's", "CPU seconds", "Optuna's", "Share"], regrets())
    table(
        "batchopt: a batch of 8", ["Observations", "Seconds", "MB", "Optuna's seconds"], large_batches(folder)
    )
    table("batchopt: rounds on Branin", ["Strategy", "1 a round", "2", "4", "8"], gains())
    columns = [example("regret", name, "64") for name in ("auto", "believer")]
    rows = (
        [f"`{runs[0][0]}`", *(f"{own[2]} ({own[3]})" for own in runs)] for runs in zip(*columns, strict=True)
    )
    table("batchopt: other seeds and functions", ["Function", "`auto`", "`believer`"], rows)
