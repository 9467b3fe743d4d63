"""seedalign beside lastz, on one thread and on two."""

import sys
from pathlib import Path

from .measure import DATA, ROOT, THREADS, binary, race, shell, table

SEEDALIGN = binary("seedalign")
STARTS = 100
CASES = {
    "Human, mouse": "human.fa mouse.fa",
    "Human, mouse, `--nogapped`": "human.fa mouse.fa --nogapped",
    "E. coli, S. aureus": "ecoli.fa saureus.fa",
    "E. coli, S. aureus, `--nogapped`": "ecoli.fa saureus.fa --nogapped",
    "70 Mb of human X, 100 kb of S. aureus": "humanx.fa 'saureus.fa[1..100000]'",
    "Human, 10,000 pieces of dog of 150 bp": "human.fa pieces.fa",
}


def make(folder: Path) -> None:
    sys.path.append(str(ROOT / "benches/yardsticks"))
    from common import genome, read_fasta, write_fasta

    for name in ("ecoli", "saureus", "humanx"):
        write_fasta(folder / f"{name}.fa", genome(name))
    for name, start in (("human", 322_000), ("mouse", 246_000), ("dog", 0)):
        (bases,) = read_fasta(DATA / f"dna/{name}.ENm001.fa.gz").values()
        write_fasta(folder / f"{name}.fa", {name: bases})
        write_fasta(folder / f"{name}.5kb.fa", {name: bases[start : start + 5000]})
    write_fasta(folder / "pieces.fa", {f"p{at}": bases[at : at + 150] for at in range(0, 1_500_000, 150)})


def row(title: str, template: str, folder: Path, times: int = 1) -> list[str]:
    programs = ["lastz", f"{SEEDALIGN} --threads=1", f"{SEEDALIGN} --threads={THREADS}"]
    commands = {program: template.format(program, index) for index, program in enumerate(programs)}
    peer, *ours = race(commands, folder).values()
    is_same = len({(folder / f"{index}.maf").read_bytes() for index in range(len(programs))}) == 1
    seconds = [f"{cost.seconds / times:.3g} ({peer.seconds / cost.seconds:.1f}×)" for cost in ours]
    memory = [f"{cost.megabytes:.0f}" for cost in (peer, ours[-1])]
    return [title, f"{peer.seconds / times:.3g}", *seconds, *memory, "yes" if is_same else "no"]


def run(folder: Path) -> None:
    make(folder)
    rows = [row(title, f"{{}} {files} --format=maf- > {{}}.maf", folder) for title, files in CASES.items()]
    repeated = f"for _ in $(seq {STARTS}); do {{}} human.5kb.fa mouse.5kb.fa --format=maf- > {{}}.maf; done"
    rows.append(row("A 5 kb pair, start to exit", repeated, folder, STARTS))
    header = ["Pair", "lastz: seconds", "One thread", "Two threads", "lastz: peak MB", "Ours", "Same bytes"]
    table("seedalign", header, rows)

    # Masked but for its end, so that the table stays small.
    padding = "<(echo '>long'; yes acgtgcatgc | head -n 240000000; tail -n +2 human.fa)"
    cost = shell(f"{SEEDALIGN} {padding} mouse.fa --format=general-:zstart1 > long.txt", folder)
    starts = [int(line) for line in (folder / "long.txt").read_text().split()]
    found = [len(starts), f"{min(starts):,}", f"{cost.seconds:.0f}", f"{cost.megabytes:.0f}"]
    table(
        "seedalign: human after 2.4 Gbp of masked bases",
        ["Alignments", "First start", "Seconds", "Peak MB"],
        [found],
    )
