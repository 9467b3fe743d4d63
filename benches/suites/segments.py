"""Simulated cases for hmmseg, and their scores."""

import bisect
import itertools
import random
from collections import defaultdict
from pathlib import Path

EDGES = [0.5, 0.6, 0.7, 0.8, 0.9, 0.99]


def rows(path: Path) -> list[list[str]]:
    return [line.split("\t") for line in path.read_text().splitlines()]


def calibration(runs: list[tuple[Path, Path]]) -> list[tuple[int, float, float]]:
    """For each bin of posteriors from EDGES: its probes, their mean posterior, and the share called rightly.

    A run is a folder that cnv.py made, and a file of posteriors.
    """
    bins = [[0.0, 0.0, 0.0] for _ in EDGES]
    for case, posteriors in runs:
        signs: defaultdict[str, dict[int, int]] = defaultdict(dict)
        for chrom, start, end, sign in rows(case / "truth.tsv"):
            signs[chrom].update(dict.fromkeys(range(int(start), int(end) + 1, 100), int(sign)))
        with posteriors.open() as lines:
            for row in map(str.split, itertools.islice(lines, 1, None)):
                chance, called = max(zip(map(float, row[5:8]), (-1, 0, 1), strict=True))
                if chance >= EDGES[0]:
                    own = bins[bisect.bisect_right(EDGES, chance) - 1]
                    own[0] += 1
                    own[1] += chance
                    own[2] += signs[row[1]].get(int(row[2]), 0) == called
    return [(int(count), chances / count, right / count) for count, chances, right in bins]


def two_state_genome(path: Path, length: int, gc: tuple[float, float], seed: int = 1) -> list[int]:
    """Writes a genome whose segments are 5 kb on average, and returns the state of each base."""
    rng = random.Random(seed)
    states: list[int] = []
    bases: list[str] = []
    for state in itertools.cycle((0, 1)):
        size = min(1 + int(rng.expovariate(1 / 5000)), length - len(states))
        if not size:
            break
        states += [state] * size
        bases += rng.choices("ACGT", [1 - gc[state], gc[state], gc[state], 1 - gc[state]], k=size)
    path.write_text(f">genome\n{''.join(bases)}\n")
    return states


def recovered(bed: Path, states: list[int]) -> float:
    right = (
        states[int(row[1]) : int(row[2])].count(int(row[3].removeprefix("state")) - 1) for row in rows(bed)
    )
    return sum(right) / len(states)
