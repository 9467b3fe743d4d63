"""The workflows and batchopt on a real Slurm, and the tuning of velvet."""

import json
import os
import shlex
import shutil
import subprocess

import pytest

from helpers import needs, slurm
from helpers.process import FIXTURES, ROOT, run
from helpers.yardsticks import yardstick
from suites import clusters

SNAKEMAKE = ["snakemake", "--snakefile", str(ROOT / "workflow/Snakefile")]
# This Slurm keeps no accounts, and its jobs are short.
ON_SLURM = shlex.split(
    "--slurm-no-account --slurm-status-command squeue --slurm-init-seconds-before-status-checks 1"
    " --seconds-between-status-checks 1 --retries 0"
) + ["--profile", str(ROOT / "workflow/profiles/slurm")]

# Notes each call. While `stall` exists, the second shard's reads never end, so its job stops midway.
QGMAP = """#!/bin/sh
echo "$1 $3" >> {folder}/calls
case "$3" in *2-of-3*) if test -e {folder}/stall; then
    {qgmap} "$@" | head -c 100000; echo $SLURM_JOB_ID > {folder}/stalled; exec sleep 600
fi esac
exec {qgmap} "$@"
"""


def tools():
    needs.binary("qgmap")
    return clusters.environment()


@pytest.fixture(scope="module")
def cluster():
    with slurm.running(tools()) as started:
        yield started


def snakemake(environment, folder, *arguments):
    command = [*SNAKEMAKE, *map(str, arguments)]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


@pytest.fixture(scope="module")
def sharded(cluster, tmp_path_factory):
    """Runs all four workflows, cancels a job, and runs them again."""
    folder = tmp_path_factory.mktemp("cluster") / "my project"
    data, shims = folder / "raw data", tmp_path_factory.mktemp("shims")
    data.mkdir(parents=True)
    for source in ("dna/human.ENm001.fa.gz", "dna/mouse.ENm001.fa.gz", "protein/scop40.fa.gz"):
        shutil.copy(needs.data(source), data)
    seqsim = needs.binary("seqsim")
    run(seqsim, "genome", "-l", 300_000, "--dispersed", 4, "-o", data / "true.fa")
    run(
        seqsim,
        "damage",
        data / "true.fa",
        "--each",
        3,
        "-o",
        data / "my draft.fa",
        "--truth",
        data / "truth.bed",
    )
    run(seqsim, "reads", data / "true.fa", "-d", 30, "-1", data / "r 1.fq.gz", "-2", data / "r 2.fq.gz")
    clusters.write_queries(data / "scop40.fa.gz", data / "some queries.fa", every=200)
    libraries = {"lane 1": ["raw data/r 1.fq.gz", "raw data/r 2.fq.gz"]}
    config = {
        "output": "the results",
        "align": {
            "target": "raw data/human.ENm001.fa.gz",
            "query": "raw data/mouse.ENm001.fa.gz",
            "target_chunks": 2,
            "query_chunks": 2,
        },
        "map": {"reference": "raw data/my draft.fa", "libraries": libraries, "shards": 3},
        "check": {"assembly": "raw data/my draft.fa", "libraries": libraries, "shards": 2},
        "search": {
            "queries": "raw data/some queries.fa",
            "database": "raw data/scop40.fa.gz",
            "query_shards": 2,
            "database_shards": 2,
        },
    }
    (folder / "config.json").write_text(json.dumps(config))
    (shims / "qgmap").write_text(QGMAP.format(folder=shims, qgmap=shlex.quote(str(needs.binary("qgmap")))))
    (shims / "qgmap").chmod(0o755)
    (shims / "stall").touch()
    environment = {**cluster.environment, "PATH": f"{shims}{os.pathsep}{cluster.environment['PATH']}"}
    arguments = [*ON_SLURM, "--configfile", "config.json"]

    with (shims / "log").open("w") as log:
        first = subprocess.Popen(
            [*SNAKEMAKE, *arguments], cwd=folder, env=environment, stdout=log, stderr=log
        )
    try:
        stalled = shims / "stalled"
        slurm.wait_for(
            lambda: first.poll() is not None or stalled.exists() and stalled.read_text(), "the job", 400
        )
        assert first.poll() is None, (shims / "log").read_text()
        cluster.ask("scancel", stalled.read_text().strip())
        assert first.wait(400) != 0
    finally:
        first.kill()
    after_cancelling = sorted(path.name for path in (folder / "the results").iterdir())
    jobs_before = len(cluster.jobs("%i"))
    for name in ("stall", "calls"):
        (shims / name).unlink()
    second = snakemake(environment, folder, *arguments)
    assert second.returncode == 0, second.stderr
    return {
        "data": data,
        "results": folder / "the results",
        "after_cancelling": after_cancelling,
        "jobs": (jobs_before, len(cluster.jobs("%i")) - jobs_before),
        "calls": (shims / "calls").read_text().splitlines(),
    }


def test_after_a_cancelled_job_only_its_shard_and_the_merge_are_done(sharded):
    assert sharded["after_cancelling"] == [
        "alignments.maf",
        "check",
        "hits.txt",
        "logs",
        "verdict.txt",
        "work",
    ]
    assert sharded["jobs"] == (24, 2)
    assert [call.rpartition("/")[2] for call in sharded["calls"] if call.startswith("map")] == [
        "2-of-3.fq.gz"
    ]


def test_map_gives_the_records_of_one_run_sorted_and_indexed(sharded, tmp_path):
    data, merged, samtools = sharded["data"], sharded["results"] / "mapped.bam", needs.peer("samtools")
    run(
        needs.binary("qgmap"),
        "map",
        data / "my draft.fa",
        data / "r 1.fq.gz",
        data / "r 2.fq.gz",
        "-o",
        tmp_path / "a.bam",
    )
    run(samtools, "sort", "--write-index", tmp_path / "a.bam", "-o", tmp_path / "sorted.bam")
    contig = run(samtools, "idxstats", merged).split()[0]
    for region in ([], [f"{contig}:5000-9000"], ["*"]):
        ours, theirs = (
            run(samtools, "view", path, *region).splitlines() for path in (merged, tmp_path / "sorted.bam")
        )
        assert [line.split("\t")[2:4] for line in ours] == [line.split("\t")[2:4] for line in theirs]
        assert ours and sorted(ours) == sorted(theirs)
    assert run(samtools, "idxstats", merged) == run(samtools, "idxstats", tmp_path / "sorted.bam")


def test_check_gives_the_calls_and_the_score_of_one_run(sharded, tmp_path):
    data, results = sharded["data"], (sharded["results"] / "check", tmp_path)
    run(
        needs.binary("asmscore"),
        "check",
        data / "my draft.fa",
        "-1",
        data / "r 1.fq.gz",
        "-2",
        data / "r 2.fq.gz",
        "-o",
        tmp_path,
    )
    ours, single = ((folder / "errors.bed").read_text() for folder in results)
    assert ours == single and len(ours.splitlines()) >= 20
    ours, single = (json.loads((folder / "summary.json").read_text())["score"] for folder in results)
    assert ours == pytest.approx(single, rel=1e-9)


def test_search_gives_the_hits_of_one_run(sharded):
    single = run(
        needs.binary("bithom"),
        "search",
        sharded["data"] / "some queries.fa",
        sharded["data"] / "scop40.fa.gz",
    )
    assert (sharded["results"] / "hits.txt").read_text() == single and len(single.splitlines()) > 500


def test_align_gives_the_columns_of_one_run(sharded, tmp_path):
    genomes = [sharded["data"] / f"{name}.ENm001.fa.gz" for name in ("human", "mouse")]
    run(needs.binary("seedalign"), *genomes, "--format=maf", f"--output={tmp_path / 'single.maf'}")
    agreement = json.loads(
        yardstick("alignment", "agree", tmp_path / "single.maf", sharded["results"] / "alignments.maf")
    )
    assert min(agreement["recall_pct"], agreement["precision_pct"]) >= 99.5


def test_the_example_runs_with_the_local_profile_one_task_at_a_time(tmp_path):
    (tmp_path / "fixtures").symlink_to(FIXTURES)
    arguments = [
        "--profile",
        ROOT / "workflow/profiles/local",
        "--configfile",
        ROOT / "workflow/config/example.yaml",
    ]
    for targets, results in (
        (["search"], {"hits.txt"}),
        (["align", "map", "check"], {"mapped.bam.bai", "check/fixed.fa"}),
    ):
        assert not (tmp_path / "results/mapped.bam").exists()
        done = snakemake(tools(), tmp_path, *targets, *arguments)
        assert done.returncode == 0, done.stderr
        assert all((tmp_path / "results" / name).stat().st_size for name in results)


def test_a_misspelt_key_is_refused_by_name(tmp_path):
    (tmp_path / "config.yaml").write_text("search: {queries: q.fa, database: d.fa, shard: 3}")
    done = snakemake(tools(), tmp_path, "--dry-run", "--configfile", "config.yaml")
    assert done.returncode and "'shard' was unexpected" in done.stdout + done.stderr


# The first trial outlasts the time-out. The second, when it is cancelled, still prints a number and exits well.
TRIAL = """echo $SLURM_JOB_ID > "job $1"
case $1 in
1) sleep 600;;
2) trap 'echo 0; exit 0' TERM; sleep 600 & wait;;
3) echo no licence >&2; exit 3;;
esac
echo $2
"""


def test_trials_are_jobs_and_those_that_are_cancelled_or_time_out_fail(cluster, tmp_path):
    (tmp_path / "my trial.sh").write_text(TRIAL)
    options = "-p x=1..2 --budget 6 --batch 3 --async --timeout 8 --journal journal --slurm='--mem=10 --comment=\"a b\"'"
    command = [
        needs.binary("batchopt"),
        "run",
        *shlex.split(options),
        "--",
        "sh",
        "my trial.sh",
        "{trial}",
        "{x}",
    ]
    # As if batchopt were a job itself.
    environment = {**cluster.environment, "SLURM_JOB_ID": "999999"}
    with subprocess.Popen(command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE) as tuning:
        started = [tmp_path / f"job {trial}" for trial in (1, 2)]
        slurm.wait_for(lambda: all(path.exists() and path.read_text() for path in started), "two trials")
        assert ["batchopt-1", "a b"] in cluster.jobs("%j|%k", "R")
        cluster.ask("scancel", started[1].read_text().strip())
        best = json.loads(tuning.communicate(timeout=120)[0])
    trials = {
        trial["trial"]: trial
        for trial in map(json.loads, (tmp_path / "journal").read_text().splitlines()[1:])
    }
    assert [trials[number]["error"] for number in (1, 2)] == ["it timed out", "its job was cancelled"]
    assert trials[3]["error"].endswith("it said: no licence")
    assert (best["trials"], best["failed"]) == (6, 3) and 1 <= best["value"] <= 2
    assert len({(tmp_path / f"job {trial}").read_text() for trial in trials}) == 6


def test_stopping_batchopt_cancels_its_jobs(cluster, tmp_path):
    command = [
        needs.binary("batchopt"),
        "run",
        "-p",
        "x=600..700",
        "--batch",
        "2",
        "--slurm",
        "--",
        "sleep",
        "{x}",
    ]
    with subprocess.Popen(command, cwd=tmp_path, env=cluster.environment) as tuning:
        slurm.wait_for(lambda: len(cluster.jobs("%i", "R")) == 2, "two jobs")
        tuning.terminate()
    slurm.wait_for(lambda: not cluster.jobs("%i", "PD,R"), "the jobs to be cancelled", 30)


def test_tuning_velvet_beats_its_defaults_and_comes_closer_to_the_genome(cluster, tmp_path):
    for peer in ("velvetg", "minimap2", "art_illumina"):
        needs.peer(peer)
    folder = tmp_path / "my reads"
    folder.mkdir()
    found = clusters.tune_velvet(needs.genome("ecoli"), folder, cluster.environment, "--slurm", size=50_000)
    assert json.loads((folder / "tuning/best.json").read_text())["trials"] == 24
    assert found["tuned"].lap > found["defaults"].lap
    assert found["tuned"].intact > found["defaults"].intact
