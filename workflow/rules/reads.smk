"""Indexes a reference and deals its reads into shards, for `map` and `check`."""

for task, key in (("map", "reference"), ("check", "assembly")):
    if task not in TASKS:
        continue
    settings = config[task]
    size = megabytes(settings[key])

    rule:
        name:
            f"{task}_index"
        input:
            settings[key],
        output:
            temp(f"{WORK}/{task}/reference.qgi"),
        log:
            f"{LOGS}/{task}/index.log",
        threads: 8
        resources:
            mem_mb=rising(500 + 5 * size),
            runtime=rising(10 + size / 200),
        shell:
            "qgmap index {input:q} -t {threads} -o {output:q} 2> {log:q}"

    rule:
        name:
            f"{task}_split"
        input:
            lambda wildcards, libraries=settings["libraries"]: libraries[wildcards.library],
        output:
            temp([f"{WORK}/{task}/reads/{{library}}/{name}.fq.gz" for name in [*shards(settings["shards"]), "lead"]]),
        log:
            f"{LOGS}/{task}/split-{{library}}.log",
        params:
            folder=subpath(output[0], parent=True),
            shards=settings["shards"],
            phred=f"--phred {settings['phred']}" if "phred" in settings else "",
        threads: 4
        resources:
            mem_mb=rising(1000),
            runtime=rising(10 + largest_library(settings) / 2000),
        shell:
            "qgmap split {input:q} --shards {params.shards} {params.phred} -t {threads} -o {params.folder:q} 2> {log:q}"
