"""`asmscore check` with real PacBio and nanopore reads from Debian's packages."""

import json
import shlex
import sys
from pathlib import Path

from .asmscore import CHECK, make
from .measure import ROOT, THREADS, race, shell, table, yardstick


def packaged(package: str, relative: str) -> str:
    """A file of a Debian package, quoted for the shell."""
    sys.path.append(str(ROOT / "benches/yardsticks"))
    from common import debian_file

    return shlex.quote(str(debian_file(package, relative)))


def align_pacbio() -> str:
    """The command that aligns the reads of E. coli K-12 to `draft.fa`, as `long.bam`."""
    archive = packaged("wtdbg2-examples", "wtdbg2-examples/selfSampleData.tar.gz")
    return (
        f"tar -xzOf {archive} selfSampleData/pacbio_filtered.fastq"
        f" | minimap2 -t {THREADS} -ax map-pb draft.fa - | samtools view -1 -o long.bam"
    )


def run(folder: Path) -> None:
    case = make(folder, "ecoli", 1)
    commands = {
        "`minimap2 -ax map-pb` to BAM": align_pacbio(),
        "`asmscore check`, from that BAM": f"{CHECK} draft.fa --bam long.bam -o result",
    }
    costs = race(commands, case, rounds=1)
    timings = ([name, f"{cost.seconds:.1f}", f"{cost.megabytes:.0f}"] for name, cost in costs.items())
    table("long reads: cost", ["Command", "Seconds", "Peak MB"], timings)
    score = yardstick("assembly", "score", case / "truth.bed", case / "result/errors.bed")
    pacbio = [score[key] for key in ("errors", "found", "kind_right", "false_calls")]

    genome, reads = (
        packaged("racon", f"racon/examples/data/sample_{name}.gz")
        for name in ("reference.fasta", "reads.fastq")
    )
    shell(f"minimap2 -ax map-ont {genome} {reads} | {CHECK} {genome} --bam - -o nanopore", folder)
    calls = json.loads((folder / "nanopore/summary.json").read_bytes())["error_count"]
    rows = [
        ["PacBio, on the E. coli draft", *pacbio],
        ["Nanopore, on phage lambda's reference", 0, 0, 0, calls],
    ]
    table("long reads: calls", ["Case", "Planted", "Found", "Right kind", "Other calls"], rows)
