"""Picard and samtools accept what `qgmap` and `readclust` write, and find nothing in it to correct."""

import re
from dataclasses import dataclass
from pathlib import Path

import pytest

from common import genome, write_fasta
from helpers import needs
from helpers.aligners import samtools
from helpers.process import run
from helpers.qgmap import awkward_pairs, qgmap
from helpers.yardsticks import yardstick

GROUP = r"@RG\tID:lane\tSM:sample\tLB:library\tPL:ILLUMINA"
UNMAPPED = 0x4


@dataclass(frozen=True)
class Mapped:
    reference: Path
    bam: Path


@pytest.fixture(scope="module", params=["awkward", "plasmid", "hard"])
def case(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    if request.param == "awkward":
        return awkward_pairs(folder)
    if request.param == "plasmid":
        write_fasta(folder / "plasmid.fa", genome(str(needs.data("reads/plasmid.fa.gz"))))
        return folder / "plasmid.fa", [needs.data(f"reads/plasmid_{mate}.fq.gz") for mate in (1, 2)]
    yardstick("mapping", "make", folder, "--genome", needs.genome("hpylori"), "--pairs", 0, "--hard", 4000)
    return folder / "genome.fa", [folder / "hard.fq"]


@pytest.fixture(scope="module", params=["hybrid", "fast", "tree", "clustered"])
def mapped(request, case):
    reference, reads = case
    bam = reference.with_name(f"{request.param}.bam")
    if request.param == "clustered":
        run(needs.peer("bwa"), "index", reference)
        mapper = "--mapper=bwa mem -t {threads} {ref} {reads}"
        run(needs.binary("readclust"), "map", reference, *reads, mapper, "-R", GROUP, "-o", bam)
    else:
        qgmap("map", reference, *reads, "--mode", request.param, "--secondary", 2, "-R", GROUP, "-o", bam)
    samtools("faidx", reference)
    samtools("dict", reference, "-o", reference.with_suffix(".dict"))
    return Mapped(reference, bam)


def records(sam: str) -> list[list[str]]:
    """The fixed fields, and then the tags in order. `fixmate` adds an empty MC for an unmapped mate."""
    rows = (line.split("\t") for line in sam.splitlines() if not line.startswith("@"))
    return [row[:11] + sorted(set(row[11:]) - {"MC:Z:*"}) for row in rows]


def assert_unchanged(bam: Path, sam: str) -> None:
    """`fixmate` moves secondary and supplementary records, so order does not count."""
    for ours, theirs in zip(sorted(records(samtools("view", bam))), sorted(records(sam)), strict=True):
        assert ours == theirs


def test_picard_finds_no_fault(mapped):
    report, by_place = mapped.bam.with_suffix(".txt"), mapped.bam.with_suffix(".sorted.bam")
    # Picard walks the reference forwards only.
    samtools("sort", mapped.bam, "-o", by_place)
    picard = needs.peer("PicardCommandLine")
    run(picard, "ValidateSamFile", "-I", by_place, "-R", mapped.reference, "-O", report)
    assert report.read_text().strip() == "No errors found"


def test_calmd_changes_no_tag(mapped):
    assert_unchanged(mapped.bam, samtools("calmd", mapped.bam, mapped.reference))


def test_fixmate_changes_no_field(mapped):
    assert_unchanged(mapped.bam, samtools("fixmate", "-O", "sam", mapped.bam, "-"))


def test_markdup_takes_every_record(mapped, tmp_path):
    samtools("fixmate", "-m", "-u", mapped.bam, tmp_path / "scored.bam")
    samtools("sort", "-u", tmp_path / "scored.bam", "-o", tmp_path / "sorted.bam")
    samtools("markdup", tmp_path / "sorted.bam", tmp_path / "marked.bam")
    samtools("index", tmp_path / "marked.bam")
    assert samtools("view", "-c", tmp_path / "marked.bam") == samtools("view", "-c", mapped.bam)


def test_cigars_are_plain_and_stay_on_their_contigs(mapped):
    lengths = {name: len(bases) for name, bases in genome(str(mapped.reference)).items()}
    rows = records(samtools("view", "-F", UNMAPPED, mapped.bam))
    assert len(rows) > 1000
    for name, _, contig, position, _, cigar, *_ in rows:
        assert re.fullmatch(r"(\d+[SH])?\d+M(\d+[ID]\d+M)*(\d+[SH])?", cigar), (name, cigar)
        span = sum(map(int, re.findall(r"(\d+)[MD]", cigar)))
        assert 1 <= int(position) <= lengths[contig] - span + 1, name
