"""`seedalign` gives lastz's results on whole pairs, as pipelines call it. With -s, the figures are printed."""

import gzip
import os
import random
import re

import pytest

from common import genome, read_fasta, reverse_complement, write_fasta
from helpers import needs
from helpers.lastz import both, write_2bit
from helpers.process import run

# UCSC's scores for human against chimpanzee.
PRIMATE_SCORES = """
     A    C    G    T
A   90 -330 -236 -356
C -330  100 -318 -236
G -236 -318  100 -330
T -356 -236 -330   90
"""
CACTUS = "T[multiple][nameparse=darkspace] Q[nameparse=darkspace] --format=paf:wfmash"
ENSEMBL = "T Q T=1 K=3000 L=3000 H=2200 O=400 E=30 --ambiguous=iupac"
PIPELINES = {
    "defaults": "T Q",
    "cactus-close": f"{CACTUS} --step=2 --ambiguous=iupac,100,100 --ydrop=3000 --notransition"
    " --queryhspbest=100000",
    "cactus-distant": f"{CACTUS} --step=1 --ambiguous=iupac,100,100 --ydrop=4000 --hspthresh=2200"
    " --gappedthresh=2400 --queryhspbest=100000",
    "cactus-masking": "T[multiple,unmask] Q[unmask] --step=3 --ambiguous=iupac,100,100 --ungapped"
    " --queryhsplimit=keep,nowarn:1500 --querydepth=keep,nowarn:50"
    " --format=general:name1,zstart1,end1,name2,zstart2+,end2+ --markend",
    "ucsc": "T[1,500000] Q[1,500000] T=2 O=600 E=150 M=254 K=4500 Y=15000 Q=scores.q",
    "chains": "t.2bit/chr1[1,500000][multiple] q.2bit/chr1[1,500000][multiple] Y=9400 H=2000 L=3000 K=2400"
    " --traceback=800.0M --format=axt+",
    "gap-filler": "t.2bit/chr1[100..9000][unmask] q.2bit/chr1[200..8000][unmask] --format=axt K=2000 L=3000"
    " --strand=plus",
    "ensembl": ENSEMBL,
    "ensembl-masking": f"{ENSEMBL} M=10",
    "ensembl-identity": f"{ENSEMBL} --identity=75..100",
    "ensembl-matchcount": f"{ENSEMBL} --matchcount=1000",
    "phyluce": "T[multiple,nameparse=full] probes[nameparse=full] --strand=both --seed=12of19 --transition"
    " --nogfextend --nochain --gap=400,30 --xdrop=910 --ydrop=8370 --hspthresh=3000 --gappedthresh=3000"
    " --noentropy --coverage=83 --identity=92.5 --output=out --format=general-:score,name1,strand1,zstart1,"
    "end1,length1,name2,strand2,zstart2,end2,length2,diff,cigar,identity,continuity",
    "kegalign": "t.2bit[nameparse=darkspace][multiple][subset=names] q.2bit[nameparse=darkspace][subset=names]"
    " --format=maf- --ydrop=9430 --gappedthresh=3000 --strand=plus --segments=file --output=out",
    "roadies": "<(gunzip -dc T.gz)[multiple] genes --coverage=85 --continuity=85 --filter=identity:65"
    " --format=maf --ambiguous=iupac --step=1 --queryhspbest=20",
    "alitv": "T[multiple] Q --output=out --format=MAF --noytrim --gapped --strand=both --ambiguous=iupac",
}
GALAXY = "<(cat T) <(cat Q) --traceback=160M --action:target=multiple"
MAF_RECORD = r"^a .*\n.*\n.*"
# One alignment in each format, without its serial number.
RECORDS = {"lav": r"^a \{[^}]*\}", "axt": r"^\d+ (.*\n.*\n.*)", "maf": MAF_RECORD}


@pytest.fixture(scope="module", params=["mouse", "dog"])
def pair(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    for file, species in (("T", "human"), ("Q", request.param)):
        path = needs.data(f"dna/{species}.ENm001.fa.gz")
        (folder / file).write_bytes(gzip.decompress(path.read_bytes()))
        (folder / f"{file}.gz").symlink_to(path)
        (bases,) = read_fasta(path).values()
        write_2bit(folder / f"{file.lower()}.2bit", "chr1", bases)
    (folder / "scores.q").write_text(PRIMATE_SCORES)
    (folder / "names").write_text("chr1\n")

    # Anchors, and short queries from the stretches that are conserved.
    packed = [folder / "t.2bit", folder / "q.2bit"]
    segments = run(needs.binary("seedalign"), *packed, "--nogapped", "--strand=plus", "--format=segments")
    (folder / "file").write_text(segments)
    rows = sorted((line.split() for line in segments.splitlines()[1:]), key=lambda row: -int(row[7]))
    middles, rng = [(int(row[4]) + int(row[5])) // 2 for row in rows[:150]], random.Random(1)
    for file, half in (("probes", 60), ("genes", 250)):
        pieces = (bases[max(0, middle - half) : middle + half] for middle in middles)
        either = (rng.choice([piece, reverse_complement(piece)]) for piece in pieces)
        write_fasta(folder / file, {f"{file}{number}": piece for number, piece in enumerate(either)})
    return folder


def checks_formats(pair):
    """Each format costs another run of lastz. How an alignment is written does not depend on the pair."""
    return not (os.environ.get("CI") and pair.name.startswith("dog"))


def check(name, maf, others, tmp_path):
    assert "\na score=" in "\n" + maf.theirs
    differing = maf.unshared(MAF_RECORD)
    agreement = maf.agreement(tmp_path) if differing or name == "defaults" else 100.0
    print(f"{name}: {maf.theirs.count('a score=')} alignments, {differing} unshared, {agreement}% of columns")
    assert agreement >= 99.5
    for kind, own in others.items():
        if not differing:
            assert own.ours.splitlines() == own.theirs.splitlines(), kind
        elif kind != "rdotplot":
            assert own.unshared(RECORDS.get(kind[:3].lower(), r"^.+")) <= differing, kind


@pytest.mark.parametrize("name", PIPELINES)
def test_a_pipeline_gets_lastz_s_alignments(name, pair, tmp_path):
    line = PIPELINES[name]
    kind = next(iter(re.findall(r"--format=(\S+)", line)), "lav")
    as_maf = re.sub(r" --format=\S+", "", line) + " --format=maf"
    if not checks_formats(pair) and not kind.lower().startswith("maf"):
        return check(name, both(pair, as_maf)[0], {}, tmp_path)
    outputs = both(pair, *([line] if kind.lower().startswith("maf") else [as_maf, line]))
    check(name, outputs[0], {kind: outputs[-1]}, tmp_path)


def test_galaxy_gets_them_through_pipes_in_each_format(pair, tmp_path):
    kinds = ["maf", "sam", "general-", "BLASTN-", "rdotplot"] if checks_formats(pair) else ["maf"]
    outputs = both(pair, *(f"{GALAXY} --format={kind}" for kind in kinds))
    check("galaxy", outputs[0], dict(zip(kinds, outputs, strict=True)), tmp_path)


def test_hsps_are_identical(pair):
    (outputs,) = both(pair, "T Q --nogapped")
    assert outputs.ours.splitlines() == outputs.theirs.splitlines()
    assert outputs.ours.count("a {") > 1000


@pytest.mark.parametrize("names", [("ecoli", "saureus"), ("hpylori", "ecoli")])
def test_bacteria(names, tmp_path_factory, tmp_path):
    folder = tmp_path_factory.mktemp("bacteria")
    for file, name in zip("TQ", names, strict=True):
        write_fasta(folder / file, genome(str(needs.genome(name))))
    maf, hsps = both(folder, "T Q --format=maf", "T Q --nogapped")
    assert hsps.ours.splitlines() == hsps.theirs.splitlines()
    check(" and ".join(names), maf, {}, tmp_path)
