"""Searches shards of the queries against shards of the database, with the E-values of the whole."""

SEARCH = config["search"]
SEARCH_SHARDS = {"queries": SEARCH["query_shards"], "database": SEARCH["database_shards"]}
SEARCH_TYPES = {"queries": SEARCH["query_type"], "database": SEARCH["database_type"]}
SEARCH_MB = {side: megabytes(SEARCH[side]) / count for side, count in SEARCH_SHARDS.items()}

for side, count in SEARCH_SHARDS.items():

    rule:
        name:
            f"search_split_{side}"
        input:
            SEARCH[side],
        output:
            temp([f"{WORK}/search/{side}/{name}.fa.gz" for name in shards(count)]),
            f"{WORK}/search/{side}/letters.txt",
        log:
            f"{LOGS}/search/split-{side}.log",
        params:
            folder=subpath(output[0], parent=True),
            options=f"--shards {count} --type {SEARCH_TYPES[side]}",
        threads: 1
        resources:
            mem_mb=rising(2000),
            runtime=rising(10 + megabytes(SEARCH[side]) / 1000),
        shell:
            "bithom split {input:q} {params.options} -o {params.folder:q} 2> {log:q}"


rule search_shard:
    input:
        queries=f"{WORK}/search/queries/{{shard}}.fa.gz",
        database=f"{WORK}/search/database/{{other}}.fa.gz",
        letters=f"{WORK}/search/database/letters.txt",
    output:
        temp(f"{WORK}/search/parts/{{shard}}_{{other}}.part"),
    log:
        f"{LOGS}/search/{{shard}}_{{other}}.log",
    params:
        options=words(
            *("--query-type", SEARCH["query_type"], "--db-type", SEARCH["database_type"]),
            *SEARCH["options"],
            *SEARCH["layout"],
        ),
    threads: 8
    resources:
        mem_mb=rising(2000 + 500 * SEARCH_MB["queries"]),
        runtime=rising(10 + SEARCH_MB["queries"] * SEARCH_MB["database"] / 10),
    shell:
        "bithom search {input.queries:q} {input.database:q} --db-size $(cat {input.letters:q}) {params.options}"
        " --part -t {threads} -o {output:q} 2> {log:q}"


rule search_merge:
    input:
        expand(rules.search_shard.output, shard=shards(SEARCH["query_shards"]), other=shards(SEARCH["database_shards"])),
    output:
        f"{RESULTS}/hits.txt",
    log:
        f"{LOGS}/search/merge.log",
    params:
        layout=words(*SEARCH["layout"]),
    threads: 1
    resources:
        mem_mb=rising(2000),
        runtime=rising(10 + 5 * megabytes(SEARCH["queries"])),
    shell:
        "bithom merge {input:q} {params.layout} -o {output:q} 2> {log:q}"


rule search:
    input:
        rules.search_merge.output,
