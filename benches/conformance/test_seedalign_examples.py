"""`seedalign` passes the cases of Debian's lastz-examples, and follows lastz in the options that they leave out."""

import gzip
import re

import pytest

from common import debian_file, read_fasta, reverse_complement, write_fasta
from helpers import needs
from helpers.lastz import both

CAT_PIG = "pseudocat.fa pseudopig.fa"
GLOBINS = "aglobin.2bit/human aglobin.2bit/cow"
SHORTIES = "aglobin.2bit/human shorties"
EXAMPLES = {
    "hits": f"{CAT_PIG} W=8 T=0 --plus --nogfextend --nogapped",
    "hsp": f"{CAT_PIG} C=3 W=8 T=0",
    "adaptive_k": f"{GLOBINS} C=3 W=8 T=0 --noentropy K=top50% --gfa",
    "default": CAT_PIG,
    "axt": f"{CAT_PIG} --format=axt",
    "chained": f"{CAT_PIG} C=1 W=8 T=0",
    "extended": f"{CAT_PIG} C=2 W=8 T=0",
    "interpolated": f"{CAT_PIG} C=2 W=8 T=0 H=2200",
    "segments": f'{CAT_PIG} --segments=<("$PROGRAM" {CAT_PIG} --nogapped --format=segments)',
    "stdin2": "pseudocat.fa C=3 W=8 T=0 < pseudopig.fa",
    "nib1": "pseudopig2.nib pseudocat.fa C=2 W=8 T=0",
    "2bit1": "pseudopig.2bit/pig2 pseudocat.fa C=2 W=8 T=0",
    "2bit2": "pseudocat.fa pseudopig.2bit C=2 W=8 T=0",
    "float": f"{CAT_PIG} C=2 W=8 T=0",
    "seeded": f"{CAT_PIG} C=3 --seed=111010011101",
    "hw_seeded": f"{CAT_PIG} C=3 --seed=TTT0T0T0TTT00T0T",
    "ow_seeded": f"{CAT_PIG} --justhits --seed=111010011101 --word=12 --gfa",
    "masking": "fake_apple.fa fake_orange_reads.fa --masking=3",
    "anchors": f"{GLOBINS} C=0 --format=maf- --anchors=base_test.anchors.anchors",
    "anchors_multi": f"{SHORTIES}.fa[subset=shorties.names] C=0 --format=maf-"
    " --anchors=base_test.anchors_multi.anchors",
    "subrange": "aglobin.2bit/human[10000,60000] aglobin.2bit/cow[15000#40000]",
    "mask": f"{CAT_PIG}[nmask=pseudopig.n.mask] --ambiguous=n,60",
    "coi": f"{SHORTIES}.fa[subset=shorties.names] K=3000 --maf-",
    "coi_2bit": f"{SHORTIES}.2bit[subset=shorties.names] K=3000 --maf-",
    "multi": f"{SHORTIES}.2bit[multi,@shorties.names] K=3000 --maf-",
    "multi_subrange": f"{SHORTIES}.2bit[multi,51..200] K=3000 --maf-",
}
# The examples' own Makefile sorts these before it compares them.
UNORDERED = {"adaptive_k", "ow_seeded"}

FORMATS = "lav axt axt+ maf maf+ maf- sam sam- softsam cigar paf paf:wfmash blastn differences differences- segments rdotplot text gfa"
FIELDS = (
    "name1,number1,strand1,size1,start1,zstart1,end1,length1,text1,name2,number2,start2+,zstart2+,end2+,align2,"
    "nmatch,nmismatch,npair,ncolumn,ngap,cgap,diff,cigar,cigar-,cigarx,cigarx-,identity,idfrac,id%,blastid%,"
    "gaprate,cigarx1,continuity,confrac,con%,coverage,covfrac,cov%,diagonal,shingle,score,number,znumber"
)
SEARCHES = [
    *("--step=5", "T=3", "T=4", "--transition=2", "--seed=half20", "--seed=match10 --filter=1,10"),
    *("--twins=20", "--twins=-5..30", "--recoverseeds", "--maxwordcount=2", "--maxwordcount=90%"),
    *(
        "--exact=20",
        "--mismatch=3,40",
        "--noentropy",
        "X=400 K=1800",
        "--match=1,2",
        "--chain",
        "--exact=16 --chain",
    ),
    *("--queryhsplimit=keep,nowarn:30", "--queryhspbest=20", "--anyornone", "--strand=minus", "M=1"),
    *("--identity=70..80", "--filter=nmatch:100", "--filter=nmismatch:0..60", "--ambiguous=n,50"),
]
EXTENSIONS = [
    *("Y=2000", "O=600 E=50", "--noytrim", "--allgappedbounds L=9000", "H=1800", "K=top3000"),
    *("--filter=ngap:0..9", "--filter=cgap:0..50", "--continuity=90", "--querydepth=keep,nowarn:0.1"),
]


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    try:
        source = debian_file("lastz-examples", "lastz/examples/test_data")
    except (SystemExit, FileNotFoundError) as cause:
        pytest.skip(f"needs lastz-examples: {cause}")
    folder = tmp_path_factory.mktemp("examples")
    for path in source.iterdir():
        unpack = gzip.decompress if path.suffix == ".gz" else bytes
        (folder / path.name.removesuffix(".gz")).write_bytes(unpack(path.read_bytes()))
    return folder


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    """Short pieces of human and mouse, with an inversion."""
    folder = tmp_path_factory.mktemp("pair")
    (human,), (mouse,) = (
        read_fasta(needs.data(f"dna/{name}.ENm001.fa.gz")).values() for name in ("human", "mouse")
    )
    write_fasta(folder / "T", {"t": human[300_000:400_000]})
    inverted = mouse[230_000:262_000] + reverse_complement(mouse[262_000:310_000])
    write_fasta(folder / "Q", {"q/1": inverted, "q/2": mouse[240_000:255_000]})
    return folder


def assert_identical(outputs):
    assert outputs.theirs.strip()
    assert outputs.ours.splitlines() == outputs.theirs.splitlines()


def test_no_example_is_left_out(examples):
    assert set(re.findall(r"^base_test_(\w+):", (examples / "Makefile").read_text(), re.MULTILINE)) <= set(
        EXAMPLES
    )


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_matches(name, examples):
    (outputs,) = both(examples, EXAMPLES[name], name="lastz_D" if name == "float" else "lastz")
    if name in UNORDERED:
        theirs, ours = (
            sorted(re.findall("^a .*", text, re.MULTILINE)) for text in (outputs.theirs, outputs.ours)
        )
        assert ours and ours == theirs
    else:
        assert_identical(outputs)


@pytest.mark.parametrize("kind", [*FORMATS.split(), "general", "mapping", f"general:{FIELDS}"])
def test_a_format_is_identical(kind, pair):
    for outputs in both(pair, f"T Q --format={kind}", f"T Q --format={kind} --nogapped"):
        assert_identical(outputs)


@pytest.mark.parametrize("options", SEARCHES + EXTENSIONS)
def test_an_option_gives_identical_alignments(options, pair):
    stages = ["", "--nogapped"] if options in SEARCHES else [""]
    for outputs in both(pair, *(f"T Q --format=maf- {options} {stage}" for stage in stages)):
        assert_identical(outputs)


@pytest.mark.parametrize(
    "line", ["T --self", "T[unmask] --self --nomirror --nogapped", "T T", "T T --notrivial K=2000"]
)
def test_a_self_alignment_is_identical(line, pair):
    assert_identical(*both(pair, f"{line} --format=maf-"))


def test_unmasked_tandem_repeats_share_their_columns(pair, tmp_path):
    (outputs,) = both(pair, "T[unmask] --self --format=maf-")
    print(agreement := outputs.agreement(tmp_path))
    assert agreement >= 99.5


@pytest.mark.parametrize(
    "options", ["--census=out --format=none", "M=1 --outputmasking=out", "M=2", "--nogapped M=1"]
)
def test_the_census_and_the_masking_are_identical(options, pair):
    assert_identical(*both(pair, f"T Q {options}"))
