"""bithom on the yardstick, against BLAST, and through Biopython."""

import itertools
import json
import re

import numpy as np
import pytest
from Bio import SearchIO, SeqIO
from Bio.Align import PairwiseAligner, substitution_matrices
from Bio.Data import CodonTable
from Bio.Seq import Seq

from helpers import browser, needs
from helpers.process import FIXTURES, run
from helpers.yardsticks import yardstick
from suites import homologues, measure


def search(*arguments):
    return [line.split("\t") for line in run(needs.binary("bithom"), "search", *arguments).splitlines()]


def test_scop_relatives_rank_high_with_honest_evalues_and_optimal_scores(tmp_path):
    needs.data("protein/scop40.fa.gz")
    yardstick("homology", "make", tmp_path)
    search(tmp_path / "queries.fa", tmp_path / "db.fa", "--columns=std,score", "-o", tmp_path / "hits.tsv")
    score = json.loads(yardstick("homology", "score", tmp_path, tmp_path / "hits.tsv"))
    assert score["sensitivity"] >= 0.245
    assert 0.3 <= score["false_per_query_at_1"] <= 2 and score["false_per_query_at_0.01"] <= 0.04

    domains = SeqIO.to_dict(SeqIO.parse(tmp_path / "db.fa", "fasta"))
    matrix = substitution_matrices.load("BLOSUM62")
    peer = PairwiseAligner(mode="local", substitution_matrix=matrix, open_gap_score=-12, extend_gap_score=-1)
    rows = [line.split("\t") for line in (tmp_path / "hits.tsv").read_text().splitlines()[:3000]]
    pairs = [
        (pair, max(int(row[12]) for row in own)) for pair, own in itertools.groupby(rows, lambda row: row[:2])
    ]
    optimal = [own == peer.score(domains[query].seq, domains[target].seq) for (query, target), own in pairs]
    assert np.mean(optimal) >= 0.995


@pytest.mark.parametrize(
    ("name", "share"), [("uniprot", 0.1), ("blastx", 0.1), ("tblastn", 0.2), ("mammals", 0.2)]
)
def test_the_hits_of_blast_are_found_and_biopython_reads_them(tmp_path, name, share):
    needs.peer("makeblastdb"), needs.genome("ecoli"), needs.data("dna"), needs.binary("bithom")
    case = homologues.make_case(name, tmp_path, share)
    measure.shell(f"{case.ours(measure.binary('bithom'))} && {case.theirs(tmp_path)}", tmp_path)
    found = homologues.recall(*(homologues.read_hits(tmp_path / own) for own in ("ours.tsv", "theirs.tsv")))
    assert found.count > 50 and min(found.pairs, found.alignments) >= 0.98

    queries, targets = (
        SeqIO.to_dict(SeqIO.parse(tmp_path / own, "fasta")) for own in (case.queries, case.database)
    )
    fields = (
        "qseqid sseqid pident length mismatch gapopen qstart qend sstart send evalue bitscore qframe sframe"
    )
    results = SearchIO.parse(tmp_path / "ours.tsv", "blast-tab", fields=fields)
    ungapped = [hsp for result in results for hsp in result.hsps if hsp.gapopen_num == 0]
    assert len(ungapped) > 50
    for hsp in ungapped[:300]:
        ours = queries[hsp.query_id].seq[hsp.query_start : hsp.query_end]
        theirs = targets[hsp.hit_id].seq[hsp.hit_start : hsp.hit_end]
        parts = [
            own.reverse_complement() if frame < 0 else own
            for own, frame in ((ours, hsp.query_frame), (theirs, hsp.hit_frame))
        ]
        parts = [own.translate() if len(own) > hsp.aln_span else own for own in parts]
        assert sum(a != b for a, b in zip(*parts, strict=True)) == hsp.mismatch_num


def test_biopython_reads_the_default_table(tmp_path):
    search(FIXTURES / "query.faa", FIXTURES / "family.faa", "-e1e-5", "-o", tmp_path / "hits.tsv")
    result = SearchIO.read(tmp_path / "hits.tsv", "blast-tab")
    assert len(result["swapped_1"].hsps) == 2 and "unrelated_1" not in result


@pytest.mark.parametrize("number", sorted(CodonTable.unambiguous_dna_by_id))
def test_genetic_codes_equal_those_of_biopython(tmp_path, number):
    table = CodonTable.unambiguous_dna_by_id[number].forward_table
    codons = [codon for own in itertools.product("ACGT", repeat=3) for codon in ("".join(own), "TGT")]
    codons = ["TGT", *codons]
    protein = "".join(table.get(codon, "*") for codon in codons)
    (tmp_path / "gene.fa").write_text(f">gene\n{Seq(''.join(codons)).reverse_complement()}\n")
    (tmp_path / "protein.fa").write_text(f">protein\n{protein}\n")
    flags = [f"--genetic-code={number}", "--columns=qseq", "--no-bias-correction"]
    assert search(tmp_path / "gene.fa", tmp_path / "protein.fa", *flags)[0] == [protein]


@pytest.mark.parametrize("mode", ["gapped", "classic"])
def test_a_database_larger_than_a_gpu_binding_gives_the_hits_of_the_cpu(tmp_path, mode):
    letters = np.frombuffer(b"ACDEFGHIKLMNPQRSTVWY", np.uint8)
    protein = letters[np.random.default_rng(1).integers(0, 20, 135_000_000, np.uint8)].tobytes()
    (tmp_path / "db.fa").write_bytes(b">long\n" + protein)
    (tmp_path / "query.fa").write_bytes(b">query\n" + protein[-24:])
    files = [tmp_path / "query.fa", tmp_path / "db.fa", f"--mode={mode}", "-e1000"]
    hits = search(*files, "--device=gpu")
    assert hits[0][8:10] == ["134999977", "135000000"] and len(hits) > 10
    assert hits == search(*files, "--device=cpu")


def test_the_profile_works_offline_and_its_motif_matches_the_family(tmp_path):
    files = [FIXTURES / "query.faa", FIXTURES / "family.faa", "-o", tmp_path / "r.html"]
    pattern, _, _, count, _ = run(needs.binary("bithom"), "profile", *files).splitlines()[1].split("\t")
    matched = [
        own.id for own in SeqIO.parse(FIXTURES / "family.faa", "fasta") if re.search(pattern, str(own.seq))
    ]
    assert len(matched) >= int(count) >= 7 and not any(name.startswith("unrelated") for name in matched)
    with browser.chromium() as chromium:
        seen = browser.visit(chromium, tmp_path / "r.html")
        assert seen.page.locator("path.offsets").count() == 10
        assert (len(seen.requests), seen.complaints) == (1, [])
