#!/usr/bin/env python3
"""Measure the tools beside their peers in one run, and print the tables of docs/benchmarks.md."""

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path

from suites import (
    asmscore,
    batchopt,
    bithom,
    clusters,
    compare,
    hmmseg,
    long_reads,
    measure,
    qgmap,
    readclust,
    repair,
    seedalign,
    seedlab,
)

SUITES: dict[str, Callable[[Path], None]] = {
    "asmscore": asmscore.run,
    "compare": compare.run,
    "long-reads": long_reads.run,
    "repair": repair.run,
    "qgmap": qgmap.run,
    "seedalign": seedalign.run,
    "seedlab": seedlab.run,
    "hmmseg": hmmseg.run,
    "batchopt": batchopt.run,
    "bithom": bithom.run,
    "readclust": readclust.run,
    "clusters": clusters.run,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"any of {', '.join(SUITES)}; all by default")
    parser.add_argument("--work", type=Path, help="keep the generated cases here, and reuse them")
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"no such suite: {', '.join(sorted(unknown))}")
    measure.build()
    print(measure.hardware())
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.suites or SUITES:
            folder = (arguments.work or Path(scratch)).resolve() / name
            folder.mkdir(parents=True, exist_ok=True)
            SUITES[name](folder)


if __name__ == "__main__":
    main()
