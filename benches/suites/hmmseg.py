"""hmmseg beside DNAcopy, and the library's passes beside hmmlearn."""

from collections.abc import Iterator
from pathlib import Path

from . import hmm_peers, segments
from .measure import DATA, ROOT, THREADS, binary, example, race, shell, table, yardstick

HMMSEG = f"{binary('hmmseg')} -q -t {THREADS}"
DNACOPY = f"Rscript '{ROOT}/benches/suites/dnacopy.R'"
COLUMNS = ["Probe F1", "Found", "False"]


def scored(*arguments: str | Path) -> list[str]:
    score = yardstick("cnv", *arguments)
    return [f"{score['probe_f1']:.4f}", f"{score['found']} of {score['events']}", str(score["false_events"])]


def case(folder: Path, name: str, *options: str) -> Path:
    if not (folder / name / "truth.tsv").exists():
        yardstick("cnv", "make", folder / name, *options)
    return folder / name


def simulated(folder: Path) -> None:
    million, ten = case(folder, "million"), case(folder, "ten", "--probes", "10000000")
    commands = {
        "`hmmseg cnv`": f"{HMMSEG} cnv million/probes.tsv -o 0.seg",
        "`--exact`": f"{HMMSEG} cnv million/probes.tsv --exact -o 1.seg",
        "DNAcopy": f"{DNACOPY} million/probes.tsv 2.seg",
        "`hmmseg cnv`, ten million": f"{HMMSEG} cnv ten/probes.tsv -o 3.seg",
    }
    costs = enumerate(race(commands, folder, rounds=1).items())
    rows = (
        [
            name,
            *scored("score", ten if at == 3 else million, folder / f"{at}.seg"),
            f"{cost.seconds:.2f}",
            f"{cost.megabytes:.0f}",
        ]
        for at, (name, cost) in costs
    )
    table("hmmseg: simulated probes", ["Method", *COLUMNS, "Seconds", "MB"], rows)


def real(folder: Path) -> Iterator[list[str]]:
    for name, command in (
        ("`hmmseg cnv`", f"{HMMSEG} cnv {{}} -o {{}}"),
        ("DNAcopy", f"{DNACOPY} {{}} {{}}"),
    ):
        for line in sorted(DATA.glob("cnv/coriell/GM*.tsv")):
            shell(command.format(f"'{line}'", f"{line.stem}.seg"), folder)
        shell(command.format(f"'{DATA}/cnv/neuroblastoma-chr2.tsv.gz'", "labelled.seg"), folder)
        labels = yardstick("cnv", "labels", folder / "labelled.seg")
        yield [name, *scored("coriell", folder), f"{labels['wrong']} of {labels['labels']}"]


def calibration(folder: Path) -> Iterator[list[str]]:
    runs = []
    for seed in range(1, 9):
        own = case(folder, f"seed{seed}", "--seed", str(seed))
        shell(f"{HMMSEG} cnv probes.tsv --posteriors posteriors.tsv", own)
        runs.append((own, own / "posteriors.tsv"))
    for edge, (count, chance, right) in zip(segments.EDGES, segments.calibration(runs), strict=True):
        yield [str(edge), f"{count:,}", f"{chance:.3f}", f"{right:.3f}"]


def composition(folder: Path) -> Iterator[list[str]]:
    for gc in ((0.4, 0.6), (0.45, 0.55), (0.47, 0.53)):
        states = segments.two_state_genome(folder / "genome.fa", 5_000_000, gc)
        cost = shell(f"{HMMSEG} dna genome.fa -o domains.bed", folder)
        yield [
            f"{gc[0]:.0%} and {gc[1]:.0%}",
            f"{segments.recovered(folder / 'domains.bed', states):.1%}",
            f"{cost.seconds:.1f}",
        ]


def passes(folder: Path) -> None:
    rows, sweeps = [], []
    for states, stay in ((2, 1000), (2, 1), (8, 1000), (8, 1)):
        model = hmm_peers.random_case(folder, states, 1_000_000, stay)
        ours, theirs = hmm_peers.ours(folder), hmm_peers.theirs(folder, model)
        name = f"{states}, {'sticky' if stay > 1 else 'restless'}"
        pairs = [(ours[key].nanoseconds, peer.nanoseconds) for key, peer in theirs.items()]
        errors = [hmm_peers.relative_error(ours[key], peer) for key, peer in theirs.items()]
        rows.append([name, *(f"{own:.1f} ({peer / own:.0f}×)" for own, peer in pairs), f"{max(errors):.0e}"])
        plain, words = ours["plain-sweep"].nanoseconds, ours["word-sweep"].nanoseconds
        sweeps.append([name, f"{plain:.1f}", f"{words:.1f}", f"{plain / words:.1f}×"])
    table(
        "bayes-hmm: passes",
        ["States", "Forward", "Viterbi", "Posteriors", "Largest relative difference"],
        rows,
    )
    table("bayes-hmm: a Gibbs sweep", ["States", "Plain", "Four Russians", "Gain"], sweeps)
    table("bayes-hmm: a billion symbols", ["Pass", "Error"], example("billion"))


def run(folder: Path) -> None:
    simulated(folder)
    table("hmmseg: real probes", ["Method", *COLUMNS, "Wrong labels"], real(folder))
    table("hmmseg: posteriors", ["Posterior from", "Probes", "Mean posterior", "Right"], calibration(folder))
    table("hmmseg dna", ["GC", "Positions right", "Seconds"], composition(folder))
    passes(folder)
