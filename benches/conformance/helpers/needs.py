"""Finds what a case needs, or skips it and says what is missing."""

import fcntl
import os
import shutil
from pathlib import Path

import pytest

from common import GENOMES, debian_file
from suites import measure


def binary(name: str) -> Path:
    """One of our tools, built from the working copy."""
    measure.build()
    return measure.ROOT / "target/release" / name


def peer(name: str) -> str:
    return shutil.which(name) or pytest.skip(f"needs {name} on PATH")


def data(relative: str) -> Path:
    folder = os.environ.get("YARDSTICK_DATA")
    if not folder or not Path(folder, relative).exists():
        pytest.skip(f"needs {relative} under YARDSTICK_DATA")
    return Path(folder, relative).resolve()


def genome(name: str) -> Path:
    """One of the yardsticks' genomes, which come from Debian's packages."""
    try:
        # Tests run side by side, and only one may unpack a package.
        with open(__file__) as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            return debian_file(*GENOMES[name])
    except (SystemExit, FileNotFoundError) as cause:
        pytest.skip(f"needs the genome {name}: {cause}")
