"""The commands in the README and the docs work as they are written, and their links lead somewhere."""

import re
import subprocess

import pytest

from helpers import needs
from helpers.process import ROOT
from suites import clusters

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```sh\n(.*?)^```", re.MULTILINE | re.DOTALL)

# The tools are already built and tested, and `just install-check` installs them. So here an installation only
# checks that what it names exists.
STAND_INS = r"""
cargo() {
    case "$*" in
    "run --release -p "*" -- "*) tool=$4; shift 5; "$tool" "$@";;
    "install --locked --path "*) test -f "$4/Cargo.toml";;
    "test --workspace") ;;
    *) echo "no stand-in for cargo $*" >&2; return 1;;
    esac
}
pip() { shift; command pip show --quiet "$@"; }
"""


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.name
)
def test_the_commands_of_a_page_run(page, tmp_path):
    needs.binary("asmscore")
    script = "".join(BLOCK.findall(page.read_text()))
    for peer in ("bwa", "minimap2", "velvet"):
        if peer in script:
            needs.peer(peer.replace("velvet", "velvetg"))
    for name in ("bins", "fixtures", "workflow"):
        (tmp_path / name).symlink_to(ROOT / name)
    variables = {**clusters.environment(), "HOME": str(tmp_path), "TRIALS": "4"}
    done = subprocess.run(
        ["bash", "-exo", "pipefail", "-c", STAND_INS + script],
        cwd=tmp_path,
        env=variables,
        stdin=subprocess.DEVNULL,
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr[-3000:].decode(errors="replace")


def anchors(page):
    titles = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def test_links_lead_to_files_and_headings():
    broken = []
    for page in PAGES:
        for path, _, anchor in (
            link.partition("#") for link in re.findall(r"\]\((?!http)([^) ]+)\)", page.read_text())
        ):
            target = page.parent / path if path else page
            if not target.exists() or anchor and anchor not in anchors(target):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert not broken
