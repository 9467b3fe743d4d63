"""Small valid inputs, from which the fuzzer starts."""

import gzip
import shutil
import struct
import subprocess
from collections.abc import Iterator
from pathlib import Path

from helpers.lastz import write_2bit
from suites import measure

FIXTURES = measure.ROOT / "fixtures"
BASES = "ACGTTGCAAGGCTTAGCATG"
MAF = f"a score=9\ns piece_0_0_0_20_20 0 9 + 20 {BASES[:9]}-\ns piece_0_0_0_20_20 0 10 + 20 {BASES[:10]}\n\n"
SCORES = "bad_score = X:-1000\ngap_open_penalty = 400\nseed = 12of19\n  A C G T\n" + "".join(
    f"{row} {' '.join('90' if row == column else '-99.5' for column in 'ACGT')}\n" for row in "ACGT"
)
QUANTUM = "  01~02 02~01\nA 9 -9\nC -9 -3\nG -3 -9\nT -9 9\n"


def frames(path: Path, head: int) -> Iterator[bytes]:
    """The frames of a file of clusters or evidence."""
    content, at = path.read_bytes(), 20
    while at < len(content):
        (size,) = struct.unpack_from("<Q", content, at)
        yield content[at + head : at + head + size]
        at += head + size


def unsealed(contents: Iterator[bytes]) -> bytes:
    return b"".join(struct.pack("<H", len(content)) + content for content in contents if content)


def prepare(folder: Path) -> dict[str, list[bytes]]:
    """Writes the files that the parsers need beside their input, and gives each parser's seeds."""

    def made(command: str, given: bytes = b"") -> bytes:
        line = command.replace("TOOLS", str(measure.ROOT / "target/release"))
        return subprocess.run(
            line, shell=True, cwd=folder, input=given, capture_output=True, check=True
        ).stdout

    def stored(name: str) -> bytes:
        return (FIXTURES / name).read_bytes()

    shutil.copy(FIXTURES / "tiny.fa", folder)
    (folder / "some.fa").write_bytes(b"\n".join(stored("few.fa").splitlines()[:16]))
    (folder / "input.fa").write_text(f">a\n{BASES}\n>b x|y\n{BASES.lower() * 3}\n")
    (folder / "mask").write_text("3 9\n")
    (folder / "names").write_text("b\n")
    (folder / "leaves.maf").write_text(
        "a\n" + "".join(f"s {name}.1 0 12 + 12 {BASES[at : at + 12]}\n" for at, name in enumerate("abc"))
    )
    write_2bit(folder / "a.2bit", "a", f"{BASES}NNN{BASES.lower()}")
    made(
        "TOOLS/readclust cluster some.fa -o clusters; TOOLS/asmscore gather tiny.fa -r some.fa --fix -o evidence"
    )
    index, tree = (
        made(f"head -n 4 tiny.fa | TOOLS/qgmap index - -o - --mode {mode}") for mode in ("hybrid", "tree")
    )
    (folder / "bulk").write_bytes(index[2200:-1000])
    hsx = (
        struct.pack(">10I", 0xD2527095, 256, 28, 1, 36, 1, 44, 1, 44, 40)
        + b"\2fa\0"
        + bytes([0, 0, 0, 0, 20, *[0] * 7, 1])
        + b"a"
    )
    return {
        "2bit": [(folder / "a.2bit").read_bytes()],
        "nib": [
            struct.pack("<2I", 0x6BE93D3A, 50) + bytes(range(25)),
            struct.pack("<6I", 0xC4B47197, 512, 20, 24, 0, 4) + b"abcd",
        ],
        "hsx": [hsx],
        "specifier": [
            b"nick::a.2bit/a{mask}[3..30+10%,unmask]-",
            b"input.fa[multiple,subset=names,nameparse=tag:x,softmask=keep:mask][revcomp,10^6]",
            b"input.fa[subsample=1/2,separator=T,5#9,nameparse=alphanum,namejoin,@names,xmask=mask]",
        ],
        "scores": [SCORES.encode(), QUANTUM.encode()],
        "maf": [(MAF * 2 + "# end of chunks 1-of-1 1-of-1").encode(), (folder / "leaves.maf").read_bytes()],
        "newick": [b"((a:0.1,'b':1e-2)x[c]:0.1,c:0.3);"],
        "table": [
            b'title\nchrom;pos;log2\n1;1.000;0,5\n"X";2;NA\n',
            b"chr1\t0\t10\t30\nchr1\t10\t20\t31\n",
            b"chromosome,start,end,gene,log2,weight\n1,1,9,-,0.1,0.5\n",
        ],
        "index": [index[:2200] + b"BULK" + index[-1000:], tree],
        "clusters": [unsealed(made("zstd -d", frame) for frame in frames(folder / "clusters", 8))],
        "model": [stored("genome.v1.hmm.json")],
        "journal": [b"\n".join(stored("tuning.v1.jsonl").splitlines()[:4])],
        "profile": [
            made(
                f"head -n 4 {FIXTURES}/family.faa | TOOLS/bithom profile {FIXTURES}/query.faa - -o /dev/null --save -"
            )
        ],
        "part": [
            made(
                f"TOOLS/bithom search {FIXTURES}/query.faa {FIXTURES}/family.faa --max-targets 2 --part --format alignments"
            )
        ],
        "evidence": [unsealed(frames(folder / "evidence", 16))],
        "reads": [
            b"@a/1 x\nACGT\n+\nIIII\n@a/2\nAC\nG\n+\nII\n@\n",
            b">a\r\nacgu\n>b\nMKV*\n",
            ">a\nAC\n".encode("utf-16"),
        ],
        "alignments": [
            made("TOOLS/qgmap map tiny.fa some.fa"),
            gzip.decompress(made("TOOLS/qgmap map tiny.fa some.fa --format bam")),
        ],
    }
