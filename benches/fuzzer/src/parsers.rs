//! Each parser, and the first use of what it gives. The working folder holds the files that these name.

use std::io::sink;
use std::path::Path;

use anyhow::Result;
use assembly_likelihood::Evidence;
use bayes_hmm::{Discrete, Gaussian, Hmm, ProbeTable};
use bitwise_homology::{Column, Merger, Profile};
use qgram_kdtree::{Index, ReadMapper};
use seed_align::{Aligner, Ancestor, Maf, Roc, ScoreFile, SequenceReader, ShardAlignments, Specifier, Truth};
use seqcore::{
    AlignmentEncoder, AlignmentSource, Mapper, Mappings, ReadBatch, ReadSource, Reference, Table, Tree,
};

use crate::{journal, seal};

const INPUT: &str = "input";

fn read_all(specifier: &str) -> Result<()> {
    let specifier: Specifier = specifier.parse()?;
    // A specifier is a list of paths, and only those in the working folder are the fuzzer's to open.
    anyhow::ensure!(specifier.paths().all(|path| path.components().count() == 1 && path.is_file()));
    Ok(SequenceReader::open(&specifier, true)?
        .take(100)
        .try_for_each(|sequence| sequence.map(|own| drop(own.reverse_complement())))?)
}

fn align(options: &seed_align::Options) -> Result<Aligner> {
    Ok(Aligner::without_seeds(seed_align::Sequence::new("a", "ACGTTGCAAGGCTTAGCATG"), options)?)
}

pub(crate) fn try_out(parser: &str, bytes: &[u8]) -> Result<()> {
    let content = match parser {
        "index" => seal::index(bytes.into()),
        "clusters" => seal::clusters(bytes),
        "evidence" => seal::evidence(bytes),
        _ => bytes.into(),
    };
    std::fs::write(INPUT, content)?;
    match parser {
        "2bit" | "nib" | "hsx" => read_all(INPUT).and(read_all("input[multiple,3..40]"))?,
        "specifier" => read_all(str::from_utf8(bytes)?)?,
        "scores" => {
            let (file, mut options) = (ScoreFile::open(INPUT)?, seed_align::Options::default());
            _ = file.to_string();
            (options.scores, options.transitions) = (file.scores, 0);
            options.seed = "match4".parse()?;
            align(&options)?;
        }
        "maf" => {
            let maf = Maf::open(INPUT)?;
            maf.write(&mut sink())?;
            _ = Roc::against_truth(&maf, &Truth::open(INPUT)?).map(|roc| roc.roc(10.0));
            let mut parts = ShardAlignments::default();
            parts.add(INPUT)?;
            let aligner = align(&Default::default())?;
            parts.merge_next(&aligner, aligner.target().clone())?;
        }
        "newick" => _ = Ancestor::infer(&Maf::open("leaves.maf")?, &Tree::open(INPUT)?, &Default::default())?,
        "table" => {
            _ = ProbeTable::open(INPUT, &Default::default());
            let mut table = Table::open(INPUT)?;
            while table.advance()? {
                (0..table.width()).for_each(|column| _ = (table.number(column), table.text(column)));
            }
        }
        "index" => {
            let mut options = qgram_kdtree::MapperOptions::default();
            if bytes.windows(4).any(|word| word == b"tree") {
                options.mode = qgram_kdtree::Mode::Tree;
            }
            let (mapper, mut batch, mut mappings) = (
                ReadMapper::with_index(Index::load(INPUT)?, &options)?,
                ReadBatch::default(),
                Mappings::default(),
            );
            ReadSource::open("some.fa")?.read_batch(&mut batch)?;
            mapper.map(&batch, None, &mut mappings);
            AlignmentEncoder::new(mapper.index(), &Default::default())?.encode(&batch, &mappings)?;
        }
        "clusters" => {
            read_cluster::ClusterFile::open(INPUT)?.export(Some(&mut sink()), &mut [&mut sink()])?
        }
        "model" => {
            _ = Hmm::<Gaussian>::open(INPUT).map(|model| model.viterbi(&[0.0, 1.0, -3.0]));
            let model = Hmm::<Discrete>::open(INPUT)?;
            _ = (model.viterbi(&[0, 1, 1, 0, 3]), model.posteriors(&[0, 1, 1, 0]));
        }
        "journal" => {
            _ = journal::read(Path::new(INPUT)).map(|(study, trials)| study.ranked(&trials).len())?
        }
        "profile" => {
            _ = Profile::from_json(bytes).map(|profile| (profile.conservation(), profile.motifs()))?
        }
        "part" => {
            let mut merger = Merger::open(&[Path::new(INPUT)])?;
            while let Some((query, results)) = merger.next_query()? {
                let queries = [query];
                bitwise_homology::write_table(
                    &mut sink(),
                    &queries,
                    &results,
                    &Column::list("std qcovs sseq")?,
                )?;
                bitwise_homology::write_alignments(&mut sink(), &queries, &results)?;
            }
        }
        "evidence" => {
            let (assembly, options) = (Reference::open("tiny.fa")?, Default::default());
            let mut evidence = Evidence::new(&assembly, &options)?;
            evidence.add_shard(INPUT, &|_| ())?;
            evidence.assess()?;
        }
        "reads" => {
            _ = (
                Reference::open(INPUT),
                read_all(INPUT),
                seqcore::SequenceSource::open(INPUT, None).map(Iterator::count),
            );
            let mut reads = ReadSource::open(INPUT)?;
            while reads.read_batch(&mut ReadBatch::default())? {}
        }
        "alignments" => {
            // CRAM is parsed by noodles, whose panics are caught as bad input.
            anyhow::ensure!(!bytes.starts_with(b"CRAM"));
            _ = seqcore::sort_bam(&[Path::new(INPUT)], &Default::default(), |_| anyhow::Ok(()));
            AlignmentSource::open(INPUT, &Reference::open("tiny.fa")?)?
                .for_each_batch(|records| anyhow::Ok(records.for_each(drop)))?;
        }
        _ => panic!("there is no parser called {parser}"),
    }
    Ok(())
}
