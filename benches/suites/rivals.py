"""Assemblies to compare: damaged copies of a genome, and what real assemblers make of its reads."""

import os
import random
import subprocess
from pathlib import Path

COMPLEMENT = str.maketrans("ACGT", "TGCA")
VELVET = {
    "velvet-k21": (21, "-exp_cov auto -cov_cutoff auto -scaffolding no"),
    "velvet-k31": (31, "-exp_cov auto -cov_cutoff auto -scaffolding no"),
    "velvet-k15": (15, "-exp_cov auto -cov_cutoff auto -scaffolding no"),
    "velvet-k19-no-pairs": (19, "-cov_cutoff 5"),
    "velvet-k31-no-cutoff": (31, ""),
    "velvet-k31-high-cutoff": (31, "-cov_cutoff 29"),
}
MEGAHIT = {"megahit": "--k-list 21,49,77", "megahit-k21": "--k-list 21", "megahit-k127": "--k-list 127"}
SLICE, DEPTH = 150_000, 40
WINDOW = 1000
# Assemblies whose intact shares lie closer than this are not told apart by the truth.
CLEAR_GAP = 0.01


def read_contigs(path: Path) -> list[str]:
    return [record.partition("\n")[2].replace("\n", "") for record in path.read_text().split(">")[1:]]


def write_contigs(path: Path, contigs: list[str]) -> Path:
    path.write_text("".join(f">contig_{index}\n{bases}\n" for index, bases in enumerate(contigs)))
    return path


def flipped(bases: str) -> str:
    return bases.translate(COMPLEMENT)[::-1]


def untrue_contigs(assembly: Path, truth: Path) -> int:
    """How many contigs are not in the genome to the letter. A cut may lie ten bases off."""
    (bases,) = read_contigs(truth)
    both_strands = bases + "#" + flipped(bases)
    return sum(contig[10:-10] not in both_strands for contig in read_contigs(assembly))


def damaged_copies(truth: Path, folder: Path, seed: int) -> list[Path]:
    """Each has one fault."""
    rng, (bases,) = random.Random(seed), read_contigs(truth)
    size = len(bases)
    sites = (rng.randrange(size // 4, size // 2) for _ in range(1000))
    both_strands = bases + "#" + flipped(bases)
    at = next(at for at in sites if both_strands.count(bases[at - 16 : at + 16]) == 1)
    left, right = bases[:at], bases[at:]
    copies = {
        "substitution": [left + flipped(right[0]) + right[1:]],
        "lost-base": [left + right[1:]],
        "inversion": [left + flipped(right[:2000]) + right[2000:]],
        "misjoin": [right + left],
        "tandem-1kb": [left + right[:1000] + right],
        "second-copy-of-1kb": [bases, right[:1000]],
        "whole-contig-twice": [bases, bases],
        "short-by-1kb": [bases[:-1000]],
        "short-by-1-percent": [bases[: size * 99 // 100]],
        "in-50kb-pieces": [bases[start : start + 50_000] for start in range(0, size, 50_000)],
        "junk-1kb": [bases, "".join(rng.choices("ACGT", k=1000))],
    }
    return [write_contigs(folder / f"{name}.fa", contigs) for name, contigs in copies.items()]


def rearranged(assembly: Path, folder: Path) -> Path:
    """The same contigs in reverse order, every other one flipped."""
    contigs = [flipped(bases) if index % 2 else bases for index, bases in enumerate(read_contigs(assembly))]
    return write_contigs(folder / "rearranged.fa", contigs[::-1])


def sequence_slice(genome: Path, folder: Path, size: int = SLICE) -> Path:
    """Writes the middle of a genome, and ART's reads of it, as the yardstick names them."""
    (bases,) = read_contigs(genome)
    truth = write_contigs(folder / "truth.fa", [bases[len(bases) // 2 :][:size]])
    art = f"art_illumina -ss HS25 -p -l 150 -m 400 -s 40 -na -q -f {DEPTH} -rs 1 -i truth.fa -o reads_"
    subprocess.run(art.split(), cwd=folder, check=True, capture_output=True)
    return truth


def assemble(folder: Path) -> list[Path]:
    """Assembles the folder's reads with each assembler and setting."""
    reads = ("reads_1.fq", "reads_2.fq")
    # With more threads, velvet's result differs from run to run.
    one_thread = {**os.environ, "OMP_NUM_THREADS": "1"}

    def run(*command: str | Path) -> None:
        subprocess.run(command, cwd=folder, env=one_thread, check=True, capture_output=True)

    for name, (k, options) in VELVET.items():
        run("velveth", name, str(k), "-shortPaired", "-fastq", "-separate", *reads)
        run("velvetg", name, *options.split())
        (folder / name / "contigs.fa").rename(folder / f"{name}.fa")
    for name, options in MEGAHIT.items():
        run("megahit", "-t", "1", "-1", reads[0], "-2", reads[1], "-o", name, *options.split())
        (folder / name / "final.contigs.fa").rename(folder / f"{name}.fa")
    return [folder / f"{name}.fa" for name in (*VELVET, *MEGAHIT)]


def intact_share(truth: Path, assembly: Path) -> float:
    """The share of the truth's 1 kb windows that lie inside one alignment of a contig."""
    command = ["minimap2", "-c", "-x", "asm5", str(truth), str(assembly)]
    paf = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    intact = bytearray(len(read_contigs(truth)[0]) - WINDOW + 1)
    for fields in (line.split("\t") for line in paf.splitlines() if "\ttp:A:P" in line):
        start, windows = int(fields[7]), max(0, int(fields[8]) - int(fields[7]) - WINDOW + 1)
        intact[start : start + windows] = b"\1" * windows
    return sum(intact) / len(intact)


def clear_pairs(shares: list[float], least_gap: float = CLEAR_GAP) -> list[bool]:
    """For each two assemblies that the truth tells apart, whether the better one comes first."""
    gaps = (first - second for index, first in enumerate(shares) for second in shares[index + 1 :])
    return [gap > 0 for gap in gaps if abs(gap) > least_gap]
