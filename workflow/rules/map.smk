"""Maps reads in shards, and merges them into one sorted BAM."""

MAP = config["map"]
MAP_SHARD_MB = largest_library(MAP) / MAP["shards"]
READ_GROUPS = {str(name): line for name, line in MAP["read_groups"].items()}
if strays := READ_GROUPS.keys() - MAP["libraries"].keys():
    raise WorkflowError(f"read_groups names {min(strays)}, which is none of the libraries")


def map_options(wildcards: Any) -> str:
    group = READ_GROUPS.get(wildcards.library)
    return shlex.join([*map(str, MAP["options"]), *(["--read-group", group] if group else [])])


rule map_shard:
    input:
        index=f"{WORK}/map/reference.qgi",
        reads=f"{WORK}/map/reads/{{library}}/{{shard}}.fq.gz",
        lead=f"{WORK}/map/reads/{{library}}/lead.fq.gz",
    output:
        temp(f"{WORK}/map/sorted/{{library}}/{{shard}}.bam"),
    log:
        f"{LOGS}/map/{{library}}-{{shard}}.log",
    params:
        options=map_options,
    threads: 8
    resources:
        mem_mb=rising(1500 + 5 * megabytes(MAP["reference"])),
        runtime=rising(10 + MAP_SHARD_MB / 300),
    shell:
        "(qgmap map {input.index:q} {input.reads:q} --inserts-from {input.lead:q} --phred 33 {params.options}"
        " -t {threads} --format bam | qgmap sort - --level 1 --no-index -t {threads} -o {output:q}) 2> {log:q}"


rule map_merge:
    input:
        expand(rules.map_shard.output, library=MAP["libraries"], shard=shards(MAP["shards"])),
    output:
        f"{RESULTS}/mapped.bam",
    log:
        f"{LOGS}/map/merge.log",
    threads: 8
    resources:
        mem_mb=rising(2000),
        runtime=rising(10 + largest_library(MAP) * len(MAP["libraries"]) / 1000),
    shell:
        "qgmap sort {input:q} -t {threads} -o {output:q} 2> {log:q}"


rule map:
    input:
        rules.map_merge.output,
