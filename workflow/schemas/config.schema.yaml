$schema: https://json-schema.org/draft/2020-12/schema
description: One section for each task to run. Paths are relative to the working folder.
type: object
additionalProperties: false
anyOf: [{ required: [align] }, { required: [map] }, { required: [check] }, { required: [search] }]

$defs:
  # Snakemake would read braces as wildcards.
  path: &path { type: string, pattern: "^[^{}]+$" }
  count: &count { type: integer, minimum: 1, maximum: 1000, default: 4 }
  words: &words
    type: array
    items:
      type: [string, number]
      description: Those that have a key of their own, or that the rules set, do not belong among the options
      not: { type: string, pattern: "^(-o|--(output|format|columns|header|fix|threads|phred))(=|$)" }
    default: []
  alphabet: &alphabet { enum: [auto, protein, dna], default: auto }
  phred: &phred { enum: [33, 64], description: "The offset of the qualities, if the reads do not show it" }
  libraries: &libraries
    description: For each library's name, its file of single or interleaved reads, or its two mate files
    type: object
    minProperties: 1
    propertyNames: { type: [string, integer], pattern: "^[^/{}.-][^/{}]*$" }
    additionalProperties: { <<: *path, type: [string, array], items: *path, minItems: 1, maxItems: 2, uniqueItems: true }

properties:
  output: { <<: *path, default: results }

  align:
    type: object
    additionalProperties: false
    required: [target, query]
    properties:
      target: *path
      query: *path
      target_actions: { type: string, description: "seedalign's actions for the target; by default multiple" }
      query_actions: { type: string }
      target_chunks: *count
      query_chunks: *count
      overlap: { type: integer, minimum: 1, default: 20000 }
      format: { type: string, pattern: "^[a-z]", default: maf }
      options: *words

  map:
    type: object
    additionalProperties: false
    required: [reference, libraries]
    properties:
      reference: *path
      libraries: *libraries
      read_groups:
        description: For a library's name, the header line of its read group
        type: object
        additionalProperties: { type: string, pattern: "^@RG" }
        default: {}
      phred: *phred
      shards: *count
      options: *words

  check:
    type: object
    additionalProperties: false
    required: [assembly, libraries]
    properties:
      assembly: *path
      libraries: *libraries
      alignments: { type: array, items: *path, default: [], description: "Reads that are already aligned, such as long ones" }
      phred: *phred
      shards: *count
      fix: { type: boolean, default: false }
      seed: { type: integer, minimum: 0, default: 1 }
      options: *words

  search:
    type: object
    additionalProperties: false
    required: [queries, database]
    properties:
      queries: *path
      database: *path
      query_type: *alphabet
      database_type: *alphabet
      query_shards: { <<: *count, default: 1 }
      database_shards: *count
      options: *words
      layout: { type: array, items: { type: string }, default: [], description: "--format, --columns and --header" }
