"""`qgmap` places the yardstick's reads."""

import pytest

from helpers import needs
from helpers.qgmap import accuracy
from helpers.yardsticks import yardstick


@pytest.fixture(scope="module")
def human(tmp_path_factory):
    folder = tmp_path_factory.mktemp("human")
    yardstick("mapping", "make", folder, "--genome", needs.genome("humanx"))
    return folder


def test_plain_pairs_of_human_x(human):
    score = accuracy(human, "hybrid", "plain_1.fq", "plain_2.fq")
    assert score["missing"] == 0, score
    assert score["right_pct"] >= 98.85, score
    assert score["mapq20_pct"] >= 97.3, score
    assert score["wrong_at_mapq20_pct"] <= 0.01, score


def test_hard_reads_of_human_x(human):
    score = accuracy(human, "hybrid", "hard.fq")
    assert score["right_pct"] >= 96.3, score
    assert score["mapq20_pct"] >= 90, score
    assert score["wrong_at_mapq20_pct"] <= 0.1, score


def test_the_tree_alone_places_hard_reads_of_e_coli(tmp_path):
    yardstick("mapping", "make", tmp_path, "--genome", needs.genome("ecoli"), "--pairs", 0, "--hard", 10_000)
    score = accuracy(tmp_path, "tree", "hard.fq")
    assert score["right_pct"] >= 92, score
