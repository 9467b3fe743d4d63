#!/usr/bin/env bash
# Tunes velvet on paired reads, with LAP as the objective, and keeps the best assembly as FOLDER/best.fa.
# Usage: tune.sh READS_1 READS_2 FOLDER [batchopt's options, such as --slurm]
set -euo pipefail
first=$1 second=$2 folder=$3
shift 3
mkdir -p "$folder"

# Debian's velvet takes odd k up to 31. The coverages count k-mers, and suit depths of about 10 to 200.
batchopt run --maximize --budget "${TRIALS:-24}" --journal "$folder/journal.jsonl" -o "$folder/best.json" "$@" \
    --param k=int:15..31 --param cutoff=log:1..50 --param expected=log:5..200 \
    -- "$(dirname "$0")/assemble.sh" "$first" "$second" "$folder/trial-{trial}" {k} -cov_cutoff {cutoff} -exp_cov {expected}

cp "$folder/trial-$(sed -E 's/.*"trial":([0-9]+).*/\1/' "$folder/best.json")/contigs.fa" "$folder/best.fa"
batchopt report "$folder/journal.jsonl" -o "$folder/report.html"
cat "$folder/best.json"
