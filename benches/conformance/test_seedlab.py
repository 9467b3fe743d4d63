"""What `seedlab` infers works in lastz, and `seedalign --auto` finds true alignments and no chance ones."""

import gzip
import json
import subprocess

import pytest

from common import read_fasta, reverse_complement, write_fasta
from helpers import needs
from helpers.lastz import both
from helpers.process import run
from helpers.yardsticks import yardstick

PLACES = "--format=general-:strand2,zstart1,zstart2,score,cigar"
INGROUP = "((a:0.15,b:0.15):0.12,(c:0.2,d:0.1):0.1)"


def seedlab(*arguments):
    return run(needs.binary("seedlab"), *arguments)


def seedalign(*arguments):
    return run(needs.binary("seedalign"), *arguments)


def dna(name):
    return needs.data(f"dna/{name}.fa.gz")


def test_auto_finds_the_true_alignment(tmp_path):
    needs.data("dna/simulated.truth.tsv.gz")
    maf = tmp_path / "found.maf"
    target, query = f"{dna('simulated.human')}[multiple]", dna("simulated.mouse")
    seedalign(target, query, "--auto=sensitive", "--format=maf", f"--output={maf}")
    score = json.loads(yardstick("alignment", "truth", maf))
    assert score["recall_pct"] >= 70 and score["precision_pct"] >= 71, score
    table = seedlab("roc", maf, "--truth", needs.data("dna/simulated.truth.tsv.gz"))
    figures = {name: float(value) for name, value in map(str.split, table.splitlines())}
    assert 100 * figures["true"] / figures["all_true"] == pytest.approx(score["recall_pct"], abs=0.01)


def test_what_auto_chooses_aligns_next_to_nothing_by_chance(tmp_path):
    human, mouse, columns = dna("human.ENm001"), dna("mouse.ENm001"), "--format=general-:npair"
    command = [needs.binary("seedalign"), human, mouse, "--auto=sensitive", columns]
    real = subprocess.run(command, capture_output=True, text=True, check=True)
    seedlab("reverse", mouse, "-o", tmp_path / "reversed.fa")
    chance = seedalign(human, tmp_path / "reversed.fa", *real.stderr.splitlines()[-1].split(), columns)
    assert sum(map(int, chance.split())) < 0.001 * sum(map(int, real.stdout.split()))


def test_lastz_reads_the_inferred_scores(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pair")
    for file, name in (("T", "human"), ("Q", "mouse")):
        (folder / file).write_bytes(gzip.decompress(dna(f"{name}.ENm001").read_bytes()))
    seedlab("infer", folder / "T", folder / "Q", "-o", folder / "scores.q")
    (outputs,) = both(folder, "T[1..300000] Q[1..300000] Q=scores.q --format=maf")
    assert "a score" in outputs.theirs and outputs.ours == outputs.theirs


@pytest.fixture(scope="module")
def family(tmp_path_factory):
    folder = tmp_path_factory.mktemp("family")
    (folder / "all.nwk").write_text(f"({INGROUP}:0.05,out:0.3);")
    (folder / "in.nwk").write_text(f"{INGROUP};")
    files = ["-o", folder / "leaves.fa", "--query", folder / "out.fa", "--truth", folder / "all.maf"]
    run(needs.binary("seqsim"), "evolve", "--tree", folder / "all.nwk", "--length", 50_000, *files)
    seedlab("ancestor", folder / "all.maf", folder / "in.nwk", "-o", folder / "root")
    (bases,) = read_fasta(folder / "out.fa").values()
    write_fasta(folder / "turned.fa", {"out": reverse_complement(bases)})
    return folder


@pytest.mark.parametrize(
    "line", ["out.fa", "out.fa --nogapped", "turned.fa", "out.fa --ball=70% W=10 --chain"]
)
def test_lastz_aligns_the_quantum_ancestor_alike(line, family):
    target, _, options = line.partition(" ")
    (outputs,) = both(family, f"{target} root.qdna[quantum] Q=root.scores {options} {PLACES}")
    assert outputs.theirs and outputs.ours == outputs.theirs


def test_the_quantum_ancestor_aligns_more_true_columns_than_the_likeliest_sequence(family, tmp_path):
    def true_columns(*query):
        seedalign(family / "out.fa", *query, "--format=maf", f"--output={tmp_path / 'found.maf'}")
        table = seedlab("roc", tmp_path / "found.maf", "--truth", family / "root.maf")
        return int(dict(map(str.split, table.splitlines()))["true"])

    single = max(true_columns(family / "root.fa"), true_columns(family / "root.fa", "--auto=sensitive"))
    assert true_columns(family / "root.qdna", f"--scores={family / 'root.scores'}") > single
