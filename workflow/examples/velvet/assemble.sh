#!/usr/bin/env bash
# One trial: assembles with velvet, and prints the assembly's LAP.
# Usage: assemble.sh READS_1 READS_2 FOLDER K [velvetg's options]
set -euo pipefail
first=$1 second=$2 folder=$3 k=$(($4 | 1))
shift 4

# With more threads, velvet's result differs from run to run.
export OMP_NUM_THREADS=1
velveth "$folder" "$k" -shortPaired -fmtAuto -separate "$first" "$second" >/dev/null
velvetg "$folder" "$@" >/dev/null
rm -f "$folder"/{Sequences,Roadmaps,*Graph*}
asmscore lap "$folder/contigs.fa" -1 "$first" -2 "$second" -o "$folder/lap.txt"
awk 'NR == 1 { print $2 }' "$folder/lap.txt"
