"""Runs one command line through lastz and through seedalign."""

import json
import re
import shutil
import struct
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from tempfile import mkdtemp

from . import needs
from .process import run
from .yardsticks import yardstick

PROGRAM = re.compile(r"(lastz|seedalign)\.v[\d.]+")


@dataclass(frozen=True)
class Outputs:
    """With the program's name taken out."""

    theirs: str
    ours: str

    def agreement(self, folder: Path) -> float:
        """The lesser share of aligned columns that one MAF has of the other, in percent."""
        paths = [folder / "theirs.maf", folder / "ours.maf"]
        for path, text in zip(paths, (self.theirs, self.ours), strict=True):
            path.write_text(text)
        score = json.loads(yardstick("alignment", "agree", *paths))
        return float(min(score["recall_pct"], score["precision_pct"]))

    def unshared(self, record: str) -> int:
        """How many matches of a pattern are in one output alone."""
        theirs, ours = (set(re.findall(record, text, re.MULTILINE)) for text in (self.theirs, self.ours))
        return len(theirs ^ ours)


def _output(program: str | Path, arguments: str, folder: Path, is_silent: bool) -> str:
    """Each run has a folder of links to the inputs, so that all can write `out`."""
    own = Path(mkdtemp(dir=folder.parent))
    for path in folder.iterdir():
        (own / path.name).symlink_to(path)
    script = f'PROGRAM=$1 && cd "$2" && "$PROGRAM" {arguments} 2>errors || ! cat errors >&2'
    text = run("bash", "-fc", script, "bash", program, own)
    assert not is_silent or not (own / "errors").read_text()
    if (own / "out").exists():
        text += (own / "out").read_text()
    shutil.rmtree(own)
    return PROGRAM.sub("program", text)


def both(folder: Path, *lines: str, name: str = "lastz") -> list[Outputs]:
    """The outputs for each line of arguments. Ours is run through a link that has the peer's name."""
    peer, link = needs.peer(name), Path(mkdtemp(dir=folder.parent), name)
    link.symlink_to(needs.binary("seedalign"))
    with ThreadPoolExecutor() as pool:
        theirs = pool.map(lambda line: _output(peer, line, folder, is_silent=False), lines)
        ours = [_output(link, line, folder, is_silent=True) for line in lines]
        return [Outputs(*pair) for pair in zip(theirs, ours, strict=True)]


def write_2bit(path: Path, name: str, bases: str) -> None:
    def blocks(pattern: str) -> bytes:
        spans = [match.span() for match in re.finditer(pattern, bases)]
        numbers = [len(spans), *(start for start, _ in spans), *(end - start for start, end in spans)]
        return struct.pack(f"<{len(numbers)}I", *numbers)

    digits = re.sub("[^0-3]", "0", bases.upper().translate(str.maketrans("TCAG", "0123"))) + "000"
    packed = bytes(int(digits[at : at + 4], 4) for at in range(0, len(bases), 4))
    index = struct.pack("<4IB", 0x1A412743, 0, 1, 0, len(name)) + name.encode()
    record = struct.pack("<I", len(bases)) + blocks("[^ACGTacgt]+") + blocks("[a-z]+") + bytes(4) + packed
    path.write_bytes(index + struct.pack("<I", len(index) + 4) + record)
