"""Clustered mapping agrees with the mapper alone. Its output is validated with qgmap's."""

import pytest

from helpers import needs
from helpers.process import run
from suites import measure, readclust


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    needs.peer("art_illumina"), needs.peer("bwa"), needs.peer("bowtie2"), needs.binary("readclust")
    folder = tmp_path_factory.mktemp("readclust")
    readclust.simulate(folder, 12, needs.genome("hpylori"))
    measure.shell("bowtie2-build truth.fa truth.fa", folder)
    return folder


def agreement(folder, mapper, reads):
    *_, anchors, placed, elsewhere, also_sure, overclaimed, _ = readclust.compare("", folder, mapper, reads)
    return [float(own.rstrip("%")) for own in (anchors, placed, elsewhere, also_sure, overclaimed)]


@pytest.mark.parametrize("mapper", [readclust.BWA, readclust.BOWTIE])
def test_pairs_land_where_the_mapper_puts_them(case, mapper):
    _, placed, elsewhere, also_sure, overclaimed = agreement(case, mapper, readclust.PAIRS)
    assert placed >= 85 and elsewhere <= 0.2 and also_sure >= 99 and overclaimed <= 5


def test_single_reads_agree_too_and_their_anchors_are_as_estimated(case):
    anchors, _, elsewhere, also_sure, overclaimed = agreement(case, readclust.BWA, "reads_1.fq")
    assert elsewhere <= 0.2 and also_sure >= 99 and overclaimed <= 5
    lines = run(needs.binary("readclust"), "estimate", "--genome-size=1.65M", "--reads=66K", "--length=150")
    assert anchors == pytest.approx(
        float(dict(map(str.split, lines.splitlines()))["anchors_percent"]), rel=0.25
    )


def test_real_reads_of_close_viruses_land_where_bwa_puts_them(tmp_path):
    needs.peer("bwa"), needs.genome("ecoli"), needs.binary("readclust")
    assert agreement(readclust.bee_viruses(tmp_path), readclust.BWA, readclust.PAIRS)[2] <= 1
