"""Inferred scores against the true ones, --auto against a true alignment, and quantum ancestors."""

import itertools
import math
import statistics
from collections.abc import Iterator
from pathlib import Path

from .measure import DATA, THREADS, binary, race, shell, table, yardstick

SEEDLAB, SEEDALIGN, SEQSIM = f"{binary('seedlab')} -q -t {THREADS}", binary("seedalign"), binary("seqsim")
TRANSITION_RATIO = 1.5
INGROUP = "((a:0.15,b:0.15):0.12,(c:0.2,d:0.1):0.1)"


def true_scores(identity: float, gc: float, opening: float, extending: float) -> list[float]:
    """T92's log-odds and the two gap penalties, with the best substitution at 1."""
    transversions = (1 - identity) / (1 + TRANSITION_RATIO)
    kept = 1 - 2 * transversions
    within = (1 + kept - TRANSITION_RATIO * transversions / (gc * (1 - gc))) / 2
    shares = [(1 - gc) / 2, gc / 2, gc / 2, (1 - gc) / 2]
    pairs = itertools.product(range(4), repeat=2)
    odds = [1 - kept if (a ^ b) & 1 else 1 + kept + ((a == b) / shares[b] - 2) * within for a, b in pairs]
    bits = [math.log2(value * (1 - 2 * opening)) for value in odds]
    gaps = [math.log2(extending * (1 - 2 * opening) / opening / (1 - extending)), -math.log2(extending)]
    return [value / max(bits) for value in bits + gaps]


def accuracy(folder: Path, method: str) -> list[str]:
    correlations, errors = [], []
    gaps = itertools.cycle([(0.024, 0.81), (0.016, 0.77), (0.008, 0.81), (0.024, 0.77)])
    for seed, (identity, gc) in enumerate(itertools.product((0.65, 0.72, 0.8, 0.9), (0.3, 0.45, 0.6)), 101):
        opening, extending = next(gaps)
        model = f"--identity {identity} --gc {gc} --gap-open {opening} --gap-extend {extending} --seed {seed}"
        shell(f"{SEQSIM} evolve {model} --pieces 100 --length 800 --flank 100 -o t.fa --query q.fa", folder)
        shell(f"{SEEDLAB} infer t.fa q.fa --method {method} -o scores.q", folder)
        lines = [line.split() for line in (folder / "scores.q").read_text().splitlines()]
        found = [float(word) / 100 for line in lines[-4:] for word in line[1:]]
        found += [float(line[2]) / 100 for line in lines if line and line[0].startswith("gap_")]
        truth = true_scores(identity, gc, opening, extending)
        correlations.append(statistics.correlation(found[:16], truth[:16]))
        errors.append([100 * (found[at] / truth[at] - 1) for at in (16, 17)])
    spans = [f"{min(own):+.1f}% to {max(own):+.1f}%" for own in zip(*errors, strict=True)]
    return [f"`{method}`", f"{min(correlations):.4f}", *spans]


def efforts(folder: Path) -> Iterator[list[str]]:
    pair = f"'{DATA}/dna/simulated.human.fa.gz[multiple]' '{DATA}/dna/simulated.mouse.fa.gz'"
    for options in ("T=1", "K=2000 L=2200 H=1800", "--auto=fast", "--auto=normal", "--auto=sensitive"):
        cost = shell(f"{SEEDALIGN} {pair} {options} --threads={THREADS} --format=maf > found.maf", folder)
        score = yardstick("alignment", "truth", folder / "found.maf")
        yield [
            f"`{options}`",
            f"{score['recall_pct']:.1f}%",
            f"{score['precision_pct']:.1f}%",
            f"{cost.seconds:.1f}",
        ]


def ancestors(folder: Path) -> Iterator[list[str]]:
    (folder / "all.nwk").write_text(f"({INGROUP}:0.05,out:0.3);")
    (folder / "in.nwk").write_text(f"{INGROUP};")
    shell(
        f"{SEQSIM} evolve --tree all.nwk -l 200000 --seed 7 -o in.fa --query out.fa --truth all.maf", folder
    )
    shell(f"{SEEDLAB} ancestor all.maf in.nwk -o root", folder)
    for query in ("root.qdna Q=root.scores", "root.fa", "root.fa --auto=sensitive"):
        shell(f"{SEEDALIGN} out.fa {query} --format=maf | {SEEDLAB} roc - --truth root.maf -o roc", folder)
        figures = dict(map(str.split, (folder / "roc").read_text().splitlines()))
        yield [f"`{query}`", *(f"{int(figures[name]):,}" for name in ("true", "false", "all_true"))]


def run(folder: Path) -> None:
    header = ["Method", "Lowest correlation", "Error of the penalty to open", "To extend"]
    table("seedlab infer", header, (accuracy(folder, method) for method in ("automaton", "best-path")))
    shell(f"for name in human mouse; do zcat '{DATA}'/dna/$name.ENm001.fa.gz > $name.fa; done", folder)
    commands = {"`seedlab infer`": f"{SEEDLAB} infer human.fa mouse.fa", "`lastz`": "lastz human.fa mouse.fa"}
    costs = race(commands, folder).items()
    table(
        "seedlab infer: time", ["Command", "Seconds"], ([name, f"{cost.seconds:.1f}"] for name, cost in costs)
    )
    table("seedalign --auto", ["Options", "Recall", "Precision", "Seconds"], efforts(folder))
    table("seedlab ancestor", ["Query", "True columns", "False", "Of all true"], ancestors(folder))
