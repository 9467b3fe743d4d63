"""Cases of homology search, and how our hits compare with BLAST's."""

import random
import shlex
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from common import GENOMES, debian_file, read_fasta, write_fasta

from .measure import DATA, THREADS, shell

UNIPROT = "mmseqs2-examples", "mmseqs2/example-data/DB.fasta.gz"
COLUMNS = "std qframe sframe"
SIGNIFICANT = 1e-5


@dataclass(frozen=True)
class Hit:
    query: range
    target: range
    orientation: tuple[bool, bool, str, str]
    evalue: float

    def agrees(self, other: "Hit") -> bool:
        """The same strands and frames, and some of the same letters on both sides."""
        sides = ((self.query, other.query), (self.target, other.target))
        return self.orientation == other.orientation and all(
            a.start < b.stop and b.start < a.stop for a, b in sides
        )


Hits = dict[tuple[str, str], list[Hit]]


def read_hits(path: Path) -> Hits:
    hits: Hits = defaultdict(list)
    for cells in (line.split("\t") for line in path.read_text().splitlines()):
        first, last, start, end = map(int, cells[6:10])
        query, target = (range(min(ends), max(ends) + 1) for ends in ((first, last), (start, end)))
        hits[cells[0], cells[1]].append(
            Hit(query, target, (first <= last, start <= end, cells[12], cells[13]), float(cells[10]))
        )
    return dict(hits)


@dataclass(frozen=True)
class Recall:
    """Of the peer's significant hits: the shares of its pairs and its alignments that we report."""

    count: int
    pairs: float
    alignments: float
    significant_pairs: float


def recall(ours: Hits, theirs: Hits) -> Recall:
    wanted = [(pair, hit) for pair, hits in theirs.items() for hit in hits if hit.evalue <= SIGNIFICANT]
    pairs = {pair for pair, _ in wanted}
    return Recall(
        len(wanted),
        sum(pair in ours for pair in pairs) / len(pairs),
        sum(any(hit.agrees(own) for own in ours.get(pair, [])) for pair, hit in wanted) / len(wanted),
        sum(any(own.evalue <= SIGNIFICANT for own in ours.get(pair, [])) for pair in pairs) / len(pairs),
    )


@dataclass(frozen=True)
class Case:
    """Two files in a folder, and the BLAST program for them."""

    program: str
    queries: str
    database: str

    def ours(self, bithom: str, output: str = "ours.tsv") -> str:
        flags = "--translate" if self.program == "tblastx" else ""
        return f"{bithom} search {self.queries} {self.database} -t{THREADS} {flags} --columns '{COLUMNS}' -o {output}"

    def theirs(self, folder: Path, output: str = "theirs.tsv") -> str:
        """Indexes the database, which is not timed."""
        kind = "prot" if self.program in ("blastp", "blastx") else "nucl"
        shell(f"makeblastdb -dbtype {kind} -in {self.database}", folder)
        split = "" if self.program == "tblastx" else "-mt_mode 1"
        options = (
            f"-num_threads {THREADS} {split} -max_target_seqs 5000 -outfmt {shlex.quote('6 ' + COLUMNS)}"
        )
        return f"{self.program} -query {self.queries} -db {self.database} {options} -out {output}"


def write_fragments(path: Path, source: Path, count: int, length: int = 1500, seed: int = 1) -> None:
    bases, rng = max(read_fasta(source).values(), key=len), random.Random(seed)
    starts = [rng.randrange(len(bases) - length) for _ in range(count)]
    write_fasta(
        path, {f"f{index}": bases[start : start + length].upper() for index, start in enumerate(starts)}
    )


def make_case(name: str, folder: Path, share: float = 1) -> Case:
    """Writes a case's files, with a share of its queries."""
    queries, database = folder / "queries.fa", folder / "db.fa"

    def copy(source: Path, to: Path, share: float = 1, step: int = 1) -> None:
        records = list(read_fasta(source).items())
        write_fasta(
            to, {name: letters.upper()[::step] for name, letters in records[: int(len(records) * share)]}
        )

    proteins = debian_file(*UNIPROT)
    match name:
        case "uniprot" | "reversed":
            copy(proteins.with_name("QUERY.fasta.gz"), queries, share)
            copy(proteins, database, step=1 if name == "uniprot" else -1)
            program = "blastp"
        case "blastx":
            write_fragments(queries, debian_file(*GENOMES["ecoli"]), int(200 * share))
            copy(proteins, database)
            program = name
        case "tblastn":
            copy(proteins.with_name("QUERY.fasta.gz"), queries, share)
            copy(debian_file(*GENOMES["ecoli"]), database)
            program = name
        case "bacteria" | "tblastx":
            write_fragments(
                queries, debian_file(*GENOMES["hpylori"]), int((600 if name == "bacteria" else 40) * share)
            )
            copy(debian_file(*GENOMES["ecoli"]), database)
            program = "blastn -task blastn" if name == "bacteria" else name
        case _:
            write_fragments(queries, DATA / "dna/human.ENm001.fa.gz", int(500 * share))
            copy(DATA / "dna/mouse.ENm001.fa.gz", database)
            program = "blastn -task blastn" if name == "mammals" else "blastn"
    return Case(program, queries.name, database.name)
