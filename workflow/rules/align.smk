"""Aligns two genomes in overlapping chunks, and joins the alignments across the seams."""

ALIGN = config["align"]
ALIGN_OPTIONS = words(f"--format={ALIGN['format']}", *ALIGN["options"])
GENOME_MB = {side: megabytes(ALIGN[side]) for side in ("target", "query")}
CHUNK_MB = {side: size / ALIGN[f"{side}_chunks"] for side, size in GENOME_MB.items()}


def with_actions(side: str) -> str:
    # LAV holds one record of a target alone.
    actions = ALIGN.get(f"{side}_actions", "multiple" if side == "target" and ALIGN["format"] != "lav" else "")
    return words(ALIGN[side] + (f"[{actions}]" if actions else ""))


for side in ("target", "query"):

    rule:
        name:
            f"align_split_{side}"
        input:
            ALIGN[side],
        output:
            temp([f"{WORK}/align/{side}/{name}.fa" for name in shards(ALIGN[f"{side}_chunks"])]),
        log:
            f"{LOGS}/align/split-{side}.log",
        params:
            genome=with_actions(side),
            folder=subpath(output[0], parent=True),
            options=f"--split={ALIGN[f'{side}_chunks']} --overlap={ALIGN['overlap']} {ALIGN_OPTIONS}",
        threads: 1
        resources:
            mem_mb=rising(500 + 2.5 * GENOME_MB[side]),
            runtime=rising(10 + GENOME_MB[side] / 500),
        shell:
            "seedalign {params.genome} {params.options} --output={params.folder:q} 2> {log:q}"


rule align_shard:
    input:
        f"{WORK}/align/target/{{shard}}.fa",
        f"{WORK}/align/query/{{other}}.fa",
    output:
        temp(f"{WORK}/align/pairs/{{shard}}_{{other}}.maf"),
    log:
        f"{LOGS}/align/{{shard}}_{{other}}.log",
    params:
        options=ALIGN_OPTIONS,
    threads: 4
    resources:
        mem_mb=rising(1500 + 12 * CHUNK_MB["target"] + 6 * CHUNK_MB["query"]),
        runtime=rising(20 + CHUNK_MB["target"] * CHUNK_MB["query"] / 120),
    shell:
        "seedalign {input:q} {params.options} --shard --threads={threads} --output={output:q} 2> {log:q}"


rule align_merge:
    input:
        genomes=[ALIGN["target"], ALIGN["query"]],
        pairs=expand(rules.align_shard.output, shard=shards(ALIGN["target_chunks"]), other=shards(ALIGN["query_chunks"])),
    output:
        f"{RESULTS}/alignments.{re.match('[a-z]+', ALIGN['format'])[0]}",
    log:
        f"{LOGS}/align/merge.log",
    params:
        genomes=f"{with_actions('target')} {with_actions('query')}",
        options=ALIGN_OPTIONS,
        pairs=lambda _, input: [f"--merge={path}" for path in input.pairs],
    threads: 1
    resources:
        mem_mb=rising(1000 + 3 * sum(GENOME_MB.values())),
        runtime=rising(10 + sum(GENOME_MB.values()) / 100),
    shell:
        "seedalign {params.genomes} {params.options} {params.pairs:q} --output={output:q} 2> {log:q}"


rule align:
    input:
        rules.align_merge.output,
