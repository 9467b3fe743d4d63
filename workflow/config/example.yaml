# Runs from the top of the repository. Keep the sections that you need; ../schemas/config.schema.yaml lists every key.
output: results

align:
  target: fixtures/genome.fa
  query: fixtures/draft.fa
  target_chunks: 2
  query_chunks: 2
  options: [--notransition]

map:
  reference: fixtures/genome.fa
  libraries:
    lane1: [fixtures/reads_1.fq.gz, fixtures/reads_2.fq.gz]
  read_groups:
    lane1: '@RG\tID:lane1\tSM:sample'
  shards: 2

check:
  assembly: fixtures/draft.fa
  libraries:
    pairs: [fixtures/reads_1.fq.gz, fixtures/reads_2.fq.gz]
  shards: 2
  fix: true

search:
  queries: fixtures/query.faa
  database: fixtures/family.faa
  database_shards: 2
  options: [--evalue, "1e-3"]
  layout: [--columns, "std,stitle"]
