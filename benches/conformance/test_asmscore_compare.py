"""`asmscore compare` on a real genome: damaged copies, real assemblers, and an aligner's alignments."""

import json
import subprocess
from pathlib import Path
from typing import Any

import pytest

from helpers import needs
from helpers.process import Argument, run
from helpers.yardsticks import plant_errors
from suites import rivals


@pytest.fixture(scope="module")
def truth(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A slice of H. pylori, in a folder with its reads."""
    folder = tmp_path_factory.mktemp("compare")
    whole = plant_errors(folder / "whole", needs.genome("hpylori"), "--depth", 1, "--each", 1)
    return rivals.sequence_slice(whole.genome, folder)


def pairs(truth: Path) -> list[Argument]:
    return ["-1", truth.with_name("reads_1.fq"), "-2", truth.with_name("reads_2.fq")]


def compare(folder: Path, *arguments: Argument) -> tuple[int, list[dict[str, Any]]]:
    """The exit status and the ranking."""
    command = [needs.binary("asmscore"), "compare", *arguments, "--json", "-o", folder / "ranking"]
    done = subprocess.run([str(word) for word in command], stdout=subprocess.PIPE, check=False)
    return done.returncode, json.loads(done.stdout)["ranking"]


def test_the_truth_beats_every_damaged_copy(truth: Path, tmp_path: Path) -> None:
    copies = rivals.damaged_copies(truth, tmp_path, seed=1)
    status, ranking = compare(tmp_path, "--gate", truth, *copies, *pairs(truth))
    assert (status, ranking[0]["assembly"]) == (3, str(truth))
    assert [entry["versus_best"]["verdict"] for entry in ranking[1:]] == ["worse"] * len(copies)


def test_reordered_and_flipped_contigs_tie_exactly(truth: Path, tmp_path: Path) -> None:
    (bases,) = rivals.read_contigs(truth)
    pieces = [bases[start : start + 7000] for start in range(0, len(bases), 7000)]
    draft = rivals.write_contigs(tmp_path / "draft.fa", pieces)
    status, ranking = compare(tmp_path, "--gate", draft, rivals.rearranged(draft, tmp_path), *pairs(truth))
    assert (status, ranking[0]["lap"], ranking[0]["rank"]) == (0, ranking[1]["lap"], ranking[1]["rank"])


def test_real_assemblies_rank_as_their_alignments_to_the_truth_do(truth: Path, tmp_path: Path) -> None:
    for peer in ("velveth", "velvetg", "megahit", "minimap2"):
        needs.peer(peer)
    _, ranking = compare(tmp_path, *rivals.assemble(truth.parent), *pairs(truth))
    shares = {entry["assembly"]: rivals.intact_share(truth, Path(entry["assembly"])) for entry in ranking}
    close, far = (rivals.clear_pairs(list(shares.values()), gap) for gap in (rivals.CLEAR_GAP, 0.05))
    assert len(far) >= 20 and all(far), shares
    # The share ignores wrong bases and surplus contigs, which LAP counts, so they may differ on close pairs.
    assert sum(close) >= 0.9 * len(close), shares


def test_an_aligner_s_alignments_give_nearly_the_forward_score(truth: Path, tmp_path: Path) -> None:
    alignments = tmp_path / "aligned.sam"
    run(needs.peer("minimap2"), "-ax", "sr", truth, *pairs(truth)[1::2], "-o", alignments)
    forward, aligned = (
        json.loads(run(needs.binary("asmscore"), "lap", truth, *reads, "--json"))["lap"]
        for reads in (pairs(truth), ["--bam", alignments])
    )
    assert forward - 0.03 < aligned < forward
