"""Gathers the evidence of reads in shards, and gives one verdict on the assembly."""

CHECK = config["check"]
ASSEMBLY_MB = megabytes(CHECK["assembly"])
CHECK_SHARED = ["--seed", str(CHECK["seed"]), *(["--fix"] if CHECK["fix"] else [])]
if Path(CHECK["assembly"]).resolve().parent == Path(RESULTS, "check").resolve():
    raise WorkflowError("the assembly is among the results that this run would replace; choose another output")


rule check_shard:
    input:
        assembly=CHECK["assembly"],
        index=f"{WORK}/check/reference.qgi",
        reads=f"{WORK}/check/reads/{{library}}/{{shard}}.fq.gz",
        lead=f"{WORK}/check/reads/{{library}}/lead.fq.gz",
    output:
        temp(f"{WORK}/check/evidence/{{library}}/{{shard}}.evidence"),
    log:
        f"{LOGS}/check/{{library}}-{{shard}}.log",
    params:
        options=words(*CHECK_SHARED),
    threads: 8
    resources:
        mem_mb=rising(1000 + 6 * ASSEMBLY_MB),
        runtime=rising(10 + largest_library(CHECK) / CHECK["shards"] / 300),
    shell:
        "asmscore gather {input.assembly:q} -r {input.reads:q} --index {input.index:q} --inserts-from {input.lead:q}"
        " --phred 33 --library {wildcards.library:q} {params.options} -t {threads} -o {output:q} 2> {log:q}"


rule check_verdict:
    input:
        assembly=CHECK["assembly"],
        evidence=expand(rules.check_shard.output, library=CHECK["libraries"], shard=shards(CHECK["shards"])),
        alignments=CHECK["alignments"],
    output:
        summary=f"{RESULTS}/check/summary.json",
        verdict=f"{RESULTS}/verdict.txt",
    log:
        f"{LOGS}/check/verdict.log",
    params:
        folder=subpath(output.summary, parent=True),
        options=words(*CHECK_SHARED, *CHECK["options"], *(f"--bam={path}" for path in CHECK["alignments"])),
    threads: 16
    resources:
        mem_mb=rising(1000 + 35 * ASSEMBLY_MB),
        runtime=rising(10 + ASSEMBLY_MB / 30 + largest_library(CHECK) * len(CHECK["libraries"]) / 2000),
    shell:
        "asmscore check {input.assembly:q} {params.options} -t {threads} -o {params.folder:q}"
        " --evidence {input.evidence:q} > {output.verdict:q} 2> {log:q}"


rule check:
    input:
        rules.check_verdict.output,
