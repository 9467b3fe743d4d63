//! What is written in each format reads back as it was.

use std::sync::Mutex;

use assembly_likelihood::Evidence;
use bayes_hmm::{Gaussian, Hmm};
use bitwise_homology::{Merger, Profile};
use harness::strategies::{awkward_dna, seeded};
use proptest::collection::vec;
use proptest::prelude::*;
use qgram_kdtree::{Index, ReadMapper};
use seed_align::{Maf, Roc, ScoreFile, Scores, Truth, Writer};
use seqcore::{
    AlignmentEncoder, AlignmentFormat, AlignmentSource, EncoderOptions, ReadBatch, Reference, Region,
};

use crate::case::{Case, aligned, mapped, mapped_by, pieces, verdict_of};

fn written<E: std::fmt::Debug>(write: impl FnOnce(&mut Vec<u8>) -> Result<(), E>) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(&mut bytes).map(|()| bytes).unwrap()
}

fn file(bytes: impl AsRef<[u8]>) -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).map(|()| file).unwrap()
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn fasta_and_bed(contigs in vec(("[!-~]{1,12}", awkward_dna(1..300)), 1..5)) {
        let named = contigs.iter().enumerate().map(|(index, (name, bases))| (format!("{index}{name}"), bases));
        let reference = Reference::from_contigs(named).unwrap();
        let again = Reference::open(file(written(|out| seqcore::write_fasta(out, &reference)))).unwrap();
        let regions: Vec<Region> = contigs.iter().enumerate().map(|(index, (name, bases))| Region::new(index, bases.len() / 2..bases.len(), format!("a{name}"))).collect();
        for (contig, (_, bases)) in contigs.iter().enumerate() {
            prop_assert_eq!((again.name(contig), again.bases(contig)), (reference.name(contig), &bases[..]));
        }
        prop_assert_eq!(seqcore::read_bed(file(written(|out| seqcore::write_bed(out, &regions, &reference))), &again).unwrap(), regions);
    }

    #[test]
    fn scoring_files(reward in 1..1000, penalty in 1..8000, open in 0..1000) {
        let mut scores = Scores::uniform(f64::from(reward), f64::from(penalty));
        (scores.gap_open, scores.gap_extend) = (f64::from(open), 7.0);
        let again = ScoreFile::open(file(ScoreFile::new(scores.clone()).to_string())).unwrap().scores;
        prop_assert_eq!((again.substitutions, again.gap_open, again.gap_extend), (scores.substitutions, scores.gap_open, 7.0));
    }

    #[test]
    fn hidden_markov_models(states in vec((-9.0..9.0, 0.01..9.0), 2..6), length in 2.0..1e6) {
        let (means, deviations) = states.into_iter().unzip();
        let model = Hmm::sticky(length, Gaussian::new(means, deviations).unwrap()).unwrap();
        prop_assert_eq!(Hmm::<Gaussian>::open(file(written(|out| model.write(out)))).unwrap(), model);
    }
}

proptest! {
    #![proptest_config(seeded(2))]

    #[test]
    fn fastq_and_clusters(seed: u64) {
        let case = Case::new(seed);
        let (mut source, mut batch, mut done) = (case.source(), ReadBatch::default(), 0);
        while source.read_batch(&mut batch).unwrap() {
            prop_assert!((0..batch.len()).all(|index| batch.read(index) == case.reads.read(done + index)));
            done += batch.len();
        }
        let stored = file(written(|out| read_cluster::cluster(case.source(), &Default::default(), out, |_| ()).map(drop)));
        let table = written(|out| read_cluster::ClusterFile::open(&stored).unwrap().export(Some(out), &mut []));
        let names = table.split(|&byte| byte == b'\n').skip(1).filter_map(|line| line.split(|&byte| byte == b'\t').next());
        prop_assert!(done == case.reads.len() && names.take(done).eq((0..done).map(|index| case.reads.read(index).name)));
    }

    #[test]
    fn sam_bam_and_sorted_bam(seed: u64) {
        let Case { draft, reads, .. } = Case::new(seed);
        let mappings = mapped(&draft, &reads);
        let describe = |read: seqcore::Read<'_>, found: Option<&seqcore::Alignment>| {
            format!("{read:?} {:?}", found.map(|own| (own.contig, own.start, own.reverse, own.mapq, own.score, own.cigar.to_string())))
        };
        let mut expected: Vec<String> = (0..reads.len()).map(|index| describe(reads.read(index), mappings.of_read(index).first())).collect();
        expected.sort();
        let [sam, bam] = [AlignmentFormat::Sam, AlignmentFormat::Bam].map(|format| {
            let mut options = EncoderOptions::default();
            options.format = format;
            let encoder = AlignmentEncoder::new(&draft, &options).unwrap();
            file([encoder.header(), &encoder.encode(&reads, &mappings).unwrap(), encoder.trailer()].concat())
        });
        let sorted = file(written(|out| seqcore::sort_bam(&[bam.path()], &Default::default(), |bytes| {
            out.extend(bytes);
            Ok::<(), seqcore::Error>(())
        }).map(drop)));
        for path in [sam, bam, sorted] {
            let found = Mutex::new(Vec::new());
            AlignmentSource::open(&path, &draft).unwrap().for_each_batch(|records| {
                found.lock().unwrap().extend(records.map(|record| describe(record.read, record.alignment.as_ref())));
                Ok::<(), seqcore::Error>(())
            }).unwrap();
            let mut found = found.into_inner().unwrap();
            found.sort();
            prop_assert!(found == expected);
        }
    }

    #[test]
    fn indexes_and_evidence(seed: u64) {
        let case = Case::new(seed);
        let mapper = ReadMapper::new(&case.draft, &Default::default()).unwrap();
        let index = Index::load(file(written(|out| mapper.index().save(out)))).unwrap();
        prop_assert!(mapped_by(&ReadMapper::with_index(index, &Default::default()).unwrap(), &case.reads) == mapped_by(&mapper, &case.reads));

        let [mut direct, mut stored] = [(); 2].map(|()| Evidence::new(&case.draft, &Default::default()).unwrap());
        direct.add_reads("reads", case.source(), &mapper, &|_| ()).unwrap();
        let shard = file(written(|out| stored.write_shard(("reads", None), case.source(), &mapper, out, &|_| ())));
        stored.add_shard(shard, &|_| ()).unwrap();
        prop_assert_eq!(verdict_of(stored), verdict_of(direct));
    }

    #[test]
    fn maf(seed: u64) {
        let Case { genome, draft, .. } = Case::new(seed);
        let ((aligner, found), mut writer) = (aligned(genome.all_bases(), draft.all_bases()), Writer::new("maf".parse().unwrap(), "", ""));
        let first = file(written(|out| found.iter().try_for_each(|found| writer.write(out, &aligner, found, 0))));
        let second = file(written(|out| Maf::open(&first).unwrap().write(out)));
        let columns: usize = found.iter().flat_map(|found| &found.alignments).flat_map(|own| &own.segments).map(|own| own.len).sum();
        let roc = Roc::against_truth(&Maf::open(second).unwrap(), &Truth::open(first).unwrap()).unwrap();
        prop_assert!(columns > 10_000 && roc.true_columns(1.0).1 == columns as f64);
    }

    #[test]
    fn profiles_and_parts_of_a_search(seed: u64) {
        let (all, options) = (pieces(Case::new(seed).genome.all_bases()), bitwise_homology::Options::default());
        let mut profile = Profile::new(all[3].clone());
        profile.add(&all[..8], &options).unwrap();
        prop_assert!(profile.related().count() >= 3 && Profile::from_json(&written(|out| profile.write_json(out))).unwrap() == profile);

        let results = bitwise_homology::search(&all[3..4], all.iter().cloned().map(Ok), &options, |_| ()).unwrap();
        let part = file(written(|out| bitwise_homology::write_part(out, &all[3..4], &results, &options, [None; 2])));
        let (query, again) = Merger::open(&[part.path()]).unwrap().next_query().unwrap().unwrap();
        prop_assert_eq!((&query, again.hits), (&all[3], results.hits));
    }
}
