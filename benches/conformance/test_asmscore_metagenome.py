"""`asmscore check` at low depth and on mixtures of real genomes."""

import shutil
from pathlib import Path

import pytest

from common import genome, write_fasta
from helpers import needs
from helpers.asmscore import check, pairs
from helpers.yardsticks import PlantedCase, plant_errors, score_calls

DEPTHS = {"ecoli": 6, "saureus": 25, "hpylori": 100}
PART = 800_000


def concatenate(target: Path, sources: list[Path]) -> Path:
    with target.open("wb") as out:
        for source in sources:
            with source.open("rb") as part:
                shutil.copyfileobj(part, out)
    return target


@pytest.fixture(scope="module")
def members(tmp_path_factory) -> dict[str, PlantedCase]:
    """The first 800 kb of three genomes, each at its depth and with 40 errors."""
    cases = {}
    for name, depth in DEPTHS.items():
        folder = tmp_path_factory.mktemp(name)
        write_fasta(folder / "part.fa", {name: max(genome(str(needs.genome(name))).values(), key=len)[:PART]})
        cases[name] = plant_errors(folder, folder / "part.fa", "--each", 5, "--depth", depth, "--name", name)
    return cases


@pytest.fixture(scope="module")
def reads(members, tmp_path_factory):
    folder = tmp_path_factory.mktemp("mixture")
    mates = [[case.reads[mate] for case in members.values()] for mate in (0, 1)]
    return pairs((concatenate(folder / "1.fq", mates[0]), concatenate(folder / "2.fq", mates[1])))


def test_ecoli_at_depth_8(tmp_path):
    case = plant_errors(tmp_path, needs.genome("ecoli"), "--depth", 8)
    score = score_calls(case.truth, check(tmp_path / "result", case.draft, *pairs(case.reads)).calls)
    assert score["found"] >= 115, score
    assert score["false_calls"] == 0, score
    assert check(tmp_path / "result", case.genome, *pairs(case.reads)).summary["errors"] == []


@pytest.mark.parametrize("flags", [[], ["--metagenome"]])
def test_three_genomes_at_three_depths(members, reads, flags, tmp_path):
    draft = concatenate(tmp_path / "draft.fa", [case.draft for case in members.values()])
    truth = concatenate(tmp_path / "truth.bed", [case.truth for case in members.values()])
    result = check(tmp_path / "result", draft, *reads, *flags)
    score = score_calls(truth, result.calls)
    assert score["found"] >= 114, score
    assert score["false_calls"] == 0, score
    assert not any(error["chimera"] for error in result.summary["errors"])


def test_chimeras_are_flagged_and_abundances_are_the_depths(members, reads, tmp_path):
    ecoli, saureus, hpylori = (genome(str(case.genome))[name] for name, case in members.items())
    cut, short = 300_000, 20_000
    contigs = {
        "long": ecoli[:cut] + saureus[:cut],
        "short": hpylori[:short] + saureus[cut : cut + short],
        "ecoli": ecoli[cut:],
        "saureus": saureus[cut + short :],
        "hpylori": hpylori[short:],
    }
    write_fasta(tmp_path / "joined.fa", contigs)
    summary = check(tmp_path / "result", tmp_path / "joined.fa", *reads, "--metagenome").summary
    calls = [(call["contig"], call["start"], call["kind"], call["chimera"]) for call in summary["errors"]]
    assert calls == [
        ("long", pytest.approx(cut, abs=100), "misjoin", True),
        ("short", pytest.approx(short, abs=100), "misjoin", True),
    ]
    abundances = {contig["name"]: contig["abundance"] for contig in summary["contigs"][2:]}
    assert abundances == pytest.approx(DEPTHS, rel=0.03)
