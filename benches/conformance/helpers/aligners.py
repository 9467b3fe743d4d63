"""Peers that align pairs, each with its defaults for short reads."""

import os
from pathlib import Path

from . import needs
from .process import Argument, run

THREADS = os.cpu_count() or 1


def samtools(*arguments: Argument) -> str:
    return run(needs.peer("samtools"), *arguments)


def align(aligner: str, assembly: Path, reads: tuple[Path, Path], folder: Path) -> Path:
    """A BAM file in the order of the reads. Indices go into `folder` too."""
    program, index, sam, bam = (
        needs.peer(aligner),
        folder / "index",
        folder / "reads.sam",
        folder / "reads.bam",
    )
    needs.peer("samtools")
    match aligner:
        case "bwa":
            run(program, "index", "-p", index, assembly)
            run(program, "mem", "-t", THREADS, "-K", 10_000_000, "-o", sam, index, *reads)
        case "minimap2":
            run(program, "-ax", "sr", "-t", THREADS, "-o", sam, assembly, *reads)
        case "bowtie2":
            run(needs.peer("bowtie2-build"), assembly, index)
            run(program, "-p", THREADS, "-x", index, "-1", reads[0], "-2", reads[1], "-S", sam)
        case _:
            raise ValueError(f"no recipe for {aligner}")
    samtools("view", "-1", "-@", THREADS, "-o", bam, sam)
    sam.unlink()
    return bam
