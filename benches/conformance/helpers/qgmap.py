"""Runs `qgmap`, and makes reads that are awkward to report."""

import json
import random
from pathlib import Path

from common import reverse_complement, write_fasta

from . import needs
from .process import Argument, run
from .yardsticks import yardstick


def qgmap(*arguments: Argument) -> str:
    return run(needs.binary("qgmap"), *arguments)


def accuracy(folder: Path, mode: str, *names: str) -> dict[str, float]:
    """The yardstick's score for reads that it made in `folder`."""
    reads, sam = [folder / name for name in names], folder / "out.sam"
    qgmap("map", folder / "genome.fa", *reads, "--mode", mode, "-o", sam)
    return dict(json.loads(yardstick("mapping", "score", sam, *reads)))


def awkward_pairs(folder: Path, count: int = 3000) -> tuple[Path, list[Path]]:
    """Pairs with indels, chimeras and foreign mates, over contig ends, a repeat, Ns and IUPAC codes."""
    rng = random.Random(1)

    def bases(length: int) -> str:
        return "".join(rng.choices("ACGT", k=length))

    def spoil(read: str) -> str:
        at, size = rng.randrange(1, 149), rng.randint(1, 20)
        other = rng.randrange(len(genome) - 150)
        spoilt = [
            read[:at] + read[at + size :],
            read[:at] + bases(size) + read[at:],
            read[:at] + bases(size) + read[at + rng.randint(1, 20) :],
            read[:at] + genome[other + at : other + 150],
            read[:at] + reverse_complement(genome[other + at : other + 150]),
            bases(150),
        ]
        return rng.choice(spoilt) if rng.random() < 0.5 else read

    repeat = bases(700)
    genome = bases(9000) + repeat + bases(6000) + "CA" * 40 + bases(3000) + repeat + bases(4520)
    letters = list(genome)
    for at in rng.sample(range(len(genome)), 60):
        letters[at] = rng.choice("NRYKMSWBDHV")
    letters[5000:5030] = "N" * 30
    reference = folder / "awkward.fa"
    write_fasta(reference, {f"c{at}": "".join(letters[at : at + 2000]) for at in range(0, len(genome), 2000)})

    reads = [folder / "awkward_1.fq", folder / "awkward_2.fq"]
    with reads[0].open("w") as first, reads[1].open("w") as second:
        for number in range(count):
            start = rng.randrange(len(genome) - 500)
            molecule = genome[start : start + rng.randint(300, 500)]
            ends = rng.sample([molecule, reverse_complement(molecule)], 2)
            for fastq, end in zip((first, second), ends, strict=True):
                read = spoil(end[:150])
                fastq.write(f"@p{number}\n{read}\n+\n{'I' * len(read)}\n")
    return reference, reads
