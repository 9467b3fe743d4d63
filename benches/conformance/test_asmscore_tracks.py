"""The bigWig tracks of `asmscore check`, read back by pyBigWig."""

import random
from statistics import fmean

import pyBigWig
import pytest

from common import write_fasta
from helpers import needs
from helpers.aligners import align, samtools
from helpers.asmscore import check
from helpers.process import run

TRACKS = ["coverage", "placement", "insert", "depth", "kmer"]
# The writer keeps about three digits of each value.
ROUNDING = 2**-10


@pytest.fixture(scope="module")
def aligned(tmp_path_factory):
    """An assembly, a sorted BAM file with one place for each read, and the depths that samtools counts."""
    folder = tmp_path_factory.mktemp("tracks")
    assembly, reads = folder / "genome.fa", (folder / "1.fq", folder / "2.fq")
    run(
        needs.binary("seqsim"),
        "genome",
        "--length",
        300_007,
        "--contigs",
        3,
        "--gc-swing",
        "0.2",
        "-o",
        assembly,
    )
    run(
        needs.binary("seqsim"),
        "reads",
        assembly,
        "--depth",
        10,
        "--gc-bias",
        2,
        "-1",
        reads[0],
        "-2",
        reads[1],
    )
    samtools("view", "-F", "0x900", "-o", folder / "primary.bam", align("bwa", assembly, reads, folder))
    samtools("sort", "-o", folder / "sorted.bam", folder / "primary.bam")
    depths = {}
    for line in samtools("depth", "-aa", "-J", folder / "sorted.bam").splitlines():
        contig, _, depth = line.split("\t")
        depths.setdefault(contig, []).append(int(depth))
    return assembly, folder / "sorted.bam", depths


def open_track(result, name):
    return pyBigWig.open(str(result.folder / f"{name}.bw"))


@pytest.mark.parametrize("step", [1, 10, 37])
def test_coverage_equals_samtools_depth(aligned, step, tmp_path):
    assembly, bam, depths = aligned
    track = open_track(check(tmp_path, assembly, "--bam", bam, "--track-step", step), "coverage")
    assert track.chroms() == {contig: len(values) for contig, values in depths.items()}
    for contig, values in depths.items():
        means = [fmean(values[start : start + step]) for start in range(0, len(values), step)]
        expected = [means[at // step] for at in range(len(values))]
        assert track.values(contig, 0, len(values)) == pytest.approx(expected, rel=ROUNDING)


@pytest.mark.parametrize("name", TRACKS)
def test_zoom_levels_and_header_summarise_the_values(aligned, name, tmp_path):
    assembly, bam, _ = aligned
    track = open_track(check(tmp_path, assembly, "--bam", bam), name)
    values = {contig: track.values(contig, 0, length) for contig, length in track.chroms().items()}
    everything = [value for contig in values.values() for value in contig]
    header = track.header()
    assert header["nLevels"] >= 1
    assert header["nBasesCovered"] == len(everything)
    # pyBigWig cuts the header's numbers to integers.
    assert header["sumData"] == pytest.approx(sum(everything), abs=1.5, rel=1e-6)
    for contig, own in values.items():
        for kind, summarise in [("mean", fmean), ("min", min), ("max", max)]:
            assert track.stats(contig, type=kind) == pytest.approx([summarise(own)], rel=1e-4, abs=1e-5), kind


def test_depth_scores_add_up_to_their_part_of_the_total(aligned, tmp_path):
    assembly, bam, _ = aligned
    result = check(tmp_path, assembly, "--bam", bam)
    track = open_track(result, "depth")
    values = [value for contig, length in track.chroms().items() for value in track.values(contig, 0, length)]
    slack = ROUNDING * sum(map(abs, values))
    assert sum(values) == pytest.approx(result.summary["score"]["depth"], abs=slack)


def test_more_contigs_than_one_node_of_the_index_holds(tmp_path):
    rng = random.Random(1)
    contigs = {f"c{number}": "".join(rng.choices("ACGT", k=30 + number % 7)) for number in range(70_000)}
    write_fasta(tmp_path / "many.fa", contigs)
    depths = {"c0": 1, "c9": 2, "c255": 3, "c65535": 4, "c65536": 5, "c69999": 6, "c40000": 0}
    (tmp_path / "many.sam").write_text(
        "".join(
            f"{name}.{copy}\t0\t{name}\t1\t60\t{len(contigs[name])}M\t*\t0\t0\t{contigs[name]}\t*\n"
            for name, depth in depths.items()
            for copy in range(depth)
        )
    )
    result = check(tmp_path / "result", tmp_path / "many.fa", "--bam", tmp_path / "many.sam")
    track = open_track(result, "coverage")
    assert track.chroms() == {name: len(bases) for name, bases in contigs.items()}
    for name, depth in depths.items():
        assert track.values(name, 0, len(contigs[name])) == [depth] * len(contigs[name])
