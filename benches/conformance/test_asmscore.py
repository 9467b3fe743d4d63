"""`asmscore check` on real reads, on real genomes and on other programs' alignments."""

import shutil

import pytest

from common import genome, write_fasta
from helpers import needs
from helpers.aligners import align, samtools
from helpers.asmscore import check, pairs
from helpers.yardsticks import plant_errors, score_calls
from suites import long_reads, measure, rivals


@pytest.fixture(scope="module")
def ecoli(tmp_path_factory):
    return plant_errors(tmp_path_factory.mktemp("ecoli"), needs.genome("ecoli"))


@pytest.fixture(scope="module")
def pylori(tmp_path_factory):
    """The first 600 kb of H. pylori, with 32 errors."""
    folder = tmp_path_factory.mktemp("pylori")
    bases = max(genome(str(needs.genome("hpylori"))).values(), key=len)
    write_fasta(folder / "part.fa", {"part": bases[:600_000]})
    return plant_errors(folder, folder / "part.fa", "--each", 4)


def assert_all_found(case, result, planted):
    score = score_calls(case.truth, result.calls)
    assert (score["errors"], score["found"], score["false_calls"]) == (planted, planted, 0), score
    assert 10 * score["kind_right"] >= 9 * planted, score


def test_lambda_differences_are_found(tmp_path):
    truth = needs.data("reads/lambda.differences.bed")
    result = check(tmp_path, needs.data("reads/lambda.fa.gz"), "-r", needs.data("reads/lambda.fq.gz"))
    score = score_calls(truth, result.calls)
    assert score["found"] >= 20, score
    assert score["by_kind"]["extra_segment"] == "1/1", score
    assert score["false_calls"] <= 3, score


def test_plasmid_region_is_called_without_a_flood(tmp_path):
    reads = (needs.data("reads/plasmid_1.fq.gz"), needs.data("reads/plasmid_2.fq.gz"))
    errors = check(tmp_path, needs.data("reads/plasmid.fa.gz"), *pairs(reads)).summary["errors"]
    # Most molecules lack the bases from 10,205 round the origin to 7,137.
    missing = {*range(10_204, 10_411), *range(7137)}
    called = {at for error in errors for at in range(error["start"], error["end"])}
    assert len(called & missing) > 0.9 * len(missing), errors
    assert len(called - missing) < 500, errors
    assert len(errors) <= 10


def test_phix_has_the_depth_and_the_placed_reads_that_ale_stored(tmp_path):
    result = check(tmp_path, needs.data("reads/phix.fa.gz"), "--bam", needs.data("reads/phix.sam.gz"))
    reads = result.summary["reads"]
    assert (reads["total"], reads["placed"]) == (1462, 1457)
    assert reads["mean_depth"] == pytest.approx(24.46, abs=0.005)


def test_ecoli_from_reads(ecoli, tmp_path):
    assert_all_found(ecoli, check(tmp_path, ecoli.draft, *pairs(ecoli.reads)), 120)


def test_ecoli_from_bwa(ecoli, tmp_path):
    bam = align("bwa", ecoli.draft, ecoli.reads, tmp_path)
    assert_all_found(ecoli, check(tmp_path / "result", ecoli.draft, "--bam", bam), 120)


def test_ecoli_itself_gets_no_call(ecoli, tmp_path):
    summary = check(tmp_path, ecoli.genome, *pairs(ecoli.reads)).summary
    assert (summary["errors"], summary["verdict"]) == ([], "no_errors_found")


@pytest.mark.parametrize("aligner", ["minimap2", "bowtie2"])
def test_pylori_from_other_aligners(aligner, pylori, tmp_path):
    bam = align(aligner, pylori.draft, pylori.reads, tmp_path)
    assert_all_found(pylori, check(tmp_path / "result", pylori.draft, "--bam", bam), 32)


def test_order_and_format_of_alignments_do_not_matter(pylori, tmp_path):
    draft = shutil.copy(pylori.draft, tmp_path)
    bam = align("bwa", pylori.draft, pylori.reads, tmp_path)
    expected = check(tmp_path / "result", pylori.draft, "--bam", bam).summary
    assert expected["errors"]
    forms = {"by_name.bam": ["-n"], "by_place.bam": [], "by_place.cram": ["--reference", draft]}
    for name, options in forms.items():
        samtools("sort", *options, "-o", tmp_path / name, bam)
        summary = check(tmp_path / "result", pylori.draft, "--bam", tmp_path / name).summary
        for field in ("score", "errors", "reads", "contigs"):
            assert summary[field] == expected[field], f"{field} from {name}"


def test_fix_leaves_only_true_contigs_and_no_call(ecoli, tmp_path):
    before = check(tmp_path / "before", ecoli.draft, *pairs(ecoli.reads), "--fix")
    fixed = before.folder / "fixed.fa"
    after = check(tmp_path / "after", fixed, *pairs(ecoli.reads))
    assert rivals.untrue_contigs(ecoli.draft, ecoli.genome) > 0
    assert rivals.untrue_contigs(fixed, ecoli.genome) == 0
    assert after.summary["errors"] == []
    assert after.summary["score"]["total"] > before.summary["score"]["total"]
    assert abs(after.summary["assembly"]["length"] - len(rivals.read_contigs(ecoli.genome)[0])) < 1000


def test_real_pacbio_reads_find_the_errors(ecoli, tmp_path):
    for peer in ("minimap2", "samtools", "/usr/bin/time"):
        needs.peer(peer)
    measure.shell(long_reads.align_pacbio(), ecoli.draft.parent)
    result = check(tmp_path, ecoli.draft, "--bam", ecoli.draft.parent / "long.bam")
    score = score_calls(ecoli.truth, result.calls)
    # The other calls include the strain's real differences from the reference.
    assert score["found"] >= 115 and score["false_calls"] <= 15, score
    assert 0.1 < sum(result.summary["libraries"][0]["error_rates"].values()) < 0.15
