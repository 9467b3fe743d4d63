"""hmmseg on the yardstick and on real profiles, and its library against hmmlearn."""

import json

import pytest

from helpers import browser, needs
from helpers.process import FIXTURES, run
from helpers.yardsticks import yardstick
from suites import hmm_peers, segments


def hmmseg(*arguments):
    return run(needs.binary("hmmseg"), *arguments)


def segment(name, *options):
    rows = [line.split("\t") for line in hmmseg("cnv", needs.data(f"cnv/{name}"), *options).splitlines()[1:]]
    return [(int(row[2]), int(row[3]), int(row[4]), float(row[5]), row[6]) for row in rows]


@pytest.fixture(scope="module")
def million(tmp_path_factory):
    folder = tmp_path_factory.mktemp("million")
    yardstick("cnv", "make", folder)
    outputs = ["-o", folder / "out.seg", "--posteriors", folder / "p.tsv", "--report", folder / "r.html"]
    hmmseg("cnv", folder / "probes.tsv", *outputs)
    return folder


def test_a_million_probes_are_segmented_better_than_by_cbs(million):
    score = json.loads(yardstick("cnv", "score", million, million / "out.seg"))
    assert score["probe_f1"] >= 0.996 and score["found"] >= 189 and score["false_events"] <= 10


def test_posteriors_are_calibrated(million):
    for count, chance, right in segments.calibration([(million, million / "p.tsv")]):
        assert count >= 30 and abs(chance - right) <= 0.1


def test_the_report_works_offline_and_draws_every_chromosome(million):
    with browser.chromium() as chromium:
        seen = browser.visit(chromium, million / "r.html")
        assert seen.page.locator("svg").count() == 21
        assert "The chains agree" in seen.page.locator(".verdict").inner_text()
        assert (len(seen.requests), seen.complaints) == (1, [])


def test_coriell_karyotypes_are_found(tmp_path):
    for line in needs.data("cnv/coriell").glob("GM*.tsv"):
        hmmseg("cnv", line, "-o", tmp_path / f"{line.stem}.seg")
    score = json.loads(yardstick("cnv", "coriell", tmp_path))
    assert score["probe_f1"] >= 0.99 and score["found"] >= 20 and score["false_events"] <= 2


def test_neuroblastoma_labels_are_met(tmp_path):
    hmmseg("cnv", needs.data("cnv/neuroblastoma-chr2.tsv.gz"), "-o", tmp_path / "out.seg")
    assert json.loads(yardstick("cnv", "labels", tmp_path / "out.seg"))["wrong"] <= 2


def test_glioblastomas_show_their_amplifications_and_broad_loss():
    amplified = [found for found in segment("GBM29_chr7.tsv") if found[3] > 3]
    assert len(amplified) == 3 and amplified[-1][0] < 55_100_000 < amplified[-1][1]  # EGFR
    (_, _, probes, mean, call), rest = segment("GBM31_chr13.tsv")[:2]
    assert (call, rest[4]) == ("loss", "neutral") and 500 < probes < 600 and -0.35 < mean < -0.2


@pytest.mark.parametrize(
    ("name", "used"), [("amplicon.cnr", 1429), ("p2-9_2.cnr.gz", 18736), ("GM05296-with-gaps.tsv", 2112)]
)
def test_every_usable_row_of_a_real_table_is_in_a_segment(name, used):
    assert sum(found[2] for found in segment(name)) == used


def test_asmscore_depth_shows_a_collapsed_copy(tmp_path):
    header, *lines = (FIXTURES / "genome.fa").read_text().splitlines()
    bases = "".join(lines)
    (tmp_path / "doubled.fa").write_text(f"{header}\n{bases[:9000]}{bases[6000:]}\n")
    reads = ["-1", tmp_path / "1.fq", "-2", tmp_path / "2.fq"]
    run(needs.binary("seqsim"), "reads", tmp_path / "doubled.fa", "--depth", 100, *reads)
    run(needs.binary("asmscore"), "check", FIXTURES / "genome.fa", *reads, "-o", tmp_path / "result")
    rows = [line.split("\t") for line in hmmseg("cnv", tmp_path / "result/coverage.bedgraph").splitlines()]
    assert [row[2:4] for row in rows if row[6] == "gain"] == [["6001", "9000"]]


def test_a_two_state_genome_is_recovered(tmp_path):
    states = segments.two_state_genome(tmp_path / "genome.fa", 1_000_000, (0.45, 0.55))
    hmmseg("dna", tmp_path / "genome.fa", "-o", tmp_path / "out.bed")
    assert segments.recovered(tmp_path / "out.bed", states) >= 0.95


def test_the_left_arm_of_lambda_is_one_gc_rich_domain():
    rows = [line.split("\t") for line in hmmseg("dna", needs.data("reads/lambda.fa.gz")).splitlines()]
    arm = max(rows, key=lambda row: int(row[2]) - int(row[1]))
    assert arm[3] == "state2" and int(arm[1]) < 1000 and 21_000 < int(arm[2]) < 23_000


@pytest.mark.parametrize(("states", "stay"), [(2, 1000), (8, 1000), (8, 1)])
def test_passes_equal_hmmlearn(tmp_path, states, stay):
    model = hmm_peers.random_case(tmp_path, states, 100_000, stay)
    ours = hmm_peers.ours(tmp_path)
    for name, peer in hmm_peers.theirs(tmp_path, model).items():
        assert hmm_peers.relative_error(ours[name], peer) < 1e-9, name
