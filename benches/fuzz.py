#!/usr/bin/env python3
"""Fuzz the parsers with libFuzzer. Inputs that crash, hang or take much memory are kept in target/fuzz/findings."""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from suites import measure

OUT = measure.ROOT / "target/fuzz"
COVERAGE = ("level=4", "inline-8bit-counters", "pc-table", "trace-compares")
LIMITS = ["-max_len=20000", "-timeout=10", "-rss_limit_mb=1000"]


def build() -> Path:
    host = subprocess.check_output(["rustc", "--print", "host-tuple"], text=True).strip()
    flags = ["-Cpasses=sancov-module", *(f"-Cllvm-args=-sanitizer-coverage-{kind}" for kind in COVERAGE)]
    # With a target named, build scripts do not get the flags.
    command = ["cargo", "build", "-q", "--target", host, "--target-dir", str(OUT)]
    subprocess.run(
        command,
        cwd=Path(__file__).parent / "fuzzer",
        env={**os.environ, "RUSTFLAGS": " ".join(flags)},
        check=True,
    )
    return OUT / host / "debug/fuzzer"


def fuzz(program: Path, parser: str, seconds: int) -> list[str]:
    from fuzzer import seeds

    corpus = OUT / "corpus" / parser
    corpus.mkdir(parents=True, exist_ok=True)
    # Each input is written to a file, so memory is much faster than a disk.
    with tempfile.TemporaryDirectory(dir="/dev/shm" if Path("/dev/shm").is_dir() else None) as folder:
        for number, seed in enumerate(seeds.prepare(Path(folder))[parser]):
            (corpus / f"seed-{number}").write_bytes(seed)
        options = [f"-max_total_time={seconds}", f"-artifact_prefix={OUT}/findings/{parser}-", *LIMITS]
        done = subprocess.run(
            [program, corpus, *options],
            cwd=folder,
            env={**os.environ, "PARSER": parser},
            stdin=subprocess.DEVNULL,
            capture_output=True,
        )
    log = done.stderr.decode(errors="replace")
    runs, edges = (re.findall(r"^#(\d+)\s.*cov: (\d+)", log, re.MULTILINE) or [("0", "0")])[-1]
    causes = re.findall(r"panicked at .*\n.*|ERROR: .*|(?<=Test unit written to ).*", log)
    return [
        parser,
        runs,
        edges,
        " ".join(causes or [log[-300:]]).replace("\n", " ") if done.returncode else "None",
    ]


def main() -> None:
    sys.path += [str(Path(__file__).parent / name) for name in ("conformance", "yardsticks")]
    from fuzzer import seeds

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parsers", nargs="*", help="all by default")
    parser.add_argument("--seconds", type=int, default=180, help="for each parser")
    arguments = parser.parse_args()
    measure.build()
    program = build()
    (OUT / "findings").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        names = arguments.parsers or list(seeds.prepare(Path(folder)))
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        rows = list(pool.map(lambda name: fuzz(program, name, arguments.seconds), names))
    measure.table("Fuzzing", ["Parser", "Inputs", "Edges", "Finding"], rows)
    sys.exit(any(row[-1] != "None" for row in rows))


if __name__ == "__main__":
    main()
