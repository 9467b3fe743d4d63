"""`asmscore ale` against samtools, and on other programs' alignments."""

import gzip
from collections import Counter
from pathlib import Path

import pytest

from common import genome, write_fasta
from helpers import needs
from helpers.aligners import align, samtools
from helpers.asmscore import FIXTURE_READS, check
from helpers.process import FIXTURES, Argument, run

DRAFT = FIXTURES / "draft.fa"
PRIMARY = ("-F", "0x900")


def ale(out: Path, *arguments: Argument) -> dict[str, float]:
    run(needs.binary("asmscore"), "ale", *arguments, out)
    with gzip.open(out, "rt") if out.suffix == ".gz" else out.open() as lines:
        totals = [next(lines).split() for _ in range(14)]
    return {key.rstrip(":"): float(value) for _, key, value in totals}


def depths(out: Path) -> list[int]:
    with gzip.open(out, "rt") as lines:
        return [round(float(line.split()[2])) for line in lines if not line.startswith("#")]


def samtools_depths(bam: Path, folder: Path) -> list[int]:
    samtools("sort", "-o", folder / "sorted.bam", bam)
    lines = samtools("depth", "-aa", "-J", "-G", "0x800", folder / "sorted.bam").splitlines()
    return [int(line.split()[2]) for line in lines]


@pytest.mark.parametrize("aligner", ["bwa", "bowtie2", "minimap2"])
def test_counts_and_depths_are_those_of_samtools(aligner, tmp_path):
    bam = align(aligner, DRAFT, FIXTURE_READS, tmp_path)
    totals = ale(tmp_path / "out.ale.gz", bam, DRAFT)
    assert totals["totalReads"] == int(samtools("view", "-c", *PRIMARY, bam))
    assert totals["totalMappedReads"] == int(samtools("view", "-c", "-F", "0x904", bam))
    assert depths(tmp_path / "out.ale.gz") == samtools_depths(bam, tmp_path)
    score = check(tmp_path / "result", DRAFT, "--bam", bam).summary["score"]["total"]
    assert totals["ALE_score"] == pytest.approx(score, abs=1e-5)


def test_phix_has_the_depth_and_the_reads_that_ale_stored(tmp_path):
    totals = ale(tmp_path / "out.ale", needs.data("reads/phix.sam.gz"), needs.data("reads/phix.fa.gz"))
    assert (totals["totalReads"], totals["totalPlacedReads"]) == (1462, 1457)
    assert totals["depthAvg"] == pytest.approx(24.46, abs=0.005)


def test_placements_among_secondaries_are_what_was_scored(tmp_path):
    draft, sam, placed = tmp_path / "draft.fa", tmp_path / "all.sam", tmp_path / "placed.bam"
    contigs = genome(str(DRAFT))
    write_fasta(draft, {**contigs, "copy": max(contigs.values(), key=len)[500:2500]})
    run(needs.peer("bwa"), "index", draft)
    run(needs.peer("bwa"), "mem", "-aP", "-o", sam, draft, *FIXTURE_READS)
    assert int(samtools("view", "-c", "-f", "0x100", sam)) > 100
    totals = ale(tmp_path / "out.ale.gz", "--realign", "--pl", placed, sam, draft)
    samtools("quickcheck", placed)
    assert int(samtools("view", "-c", placed)) == totals["totalReads"]
    assert depths(tmp_path / "out.ale.gz") == samtools_depths(placed, tmp_path)
    assert ale(tmp_path / "quick.ale", "--realign", "--nout", sam, draft) == totals
    assert ale(tmp_path / "again.ale", "--pm", tmp_path / "quick.ale.param", placed, draft) == totals


def test_the_snp_report_is_the_pileup_of_samtools(tmp_path):
    bam = align("bwa", DRAFT, FIXTURE_READS, tmp_path)
    vague = {
        name: "".join("RYN"[at % 3] if at % 500 == 250 else base for at, base in enumerate(bases))
        for name, bases in genome(str(DRAFT)).items()
    }
    write_fasta(tmp_path / "vague.fa", vague)
    ale(tmp_path / "out.ale", "--SNPreport", tmp_path / "snps.tsv", bam, tmp_path / "vague.fa")
    rows = [line.split("\t") for line in (tmp_path / "snps.tsv").read_text().splitlines()[1:]]
    ours = Counter((contig, int(at), read, base) for contig, at, _, read, _, base, _ in rows)

    samtools("sort", "-o", tmp_path / "sorted.bam", bam)
    bare = ["--no-output-ins", "--no-output-del"] * 2 + ["--no-output-ends", "--output-QNAME"]
    pileup = samtools("mpileup", "-ABx", "-Q", "0", "--ff", "0x904", *bare, tmp_path / "sorted.bam")
    theirs: Counter[tuple[str, int, str, str]] = Counter()
    for contig, position, _, _, bases, _, names in (line.split("\t") for line in pileup.splitlines()):
        if int(position) % 500 == 251:
            shown = zip(names.split(","), bases.upper().replace("*", "-"), strict=True)
            theirs.update((contig, int(position) - 1, name, base) for name, base in shown)
    assert len(ours) > 500
    assert ours == theirs
