//! A simulated genome with a damaged draft and reads, and what each method makes of them.

use std::path::PathBuf;

use assembly_likelihood::{ErrorKind, Evidence};
use bitwise_homology::Hit;
use qgram_kdtree::ReadMapper;
use seed_align::{Aligner, Found};
use seqcore::{
    Alphabet, InsertModel, Mapper, Mappings, Mate, Orientation, ReadBatch, ReadSource, Reference, Sequence,
};
use simulate::{DamageOptions, GenomeOptions, ReadOptions};

pub(crate) struct Case {
    pub(crate) genome: Reference,
    pub(crate) draft: Reference,
    pub(crate) reads: ReadBatch,
    folder: tempfile::TempDir,
}

/// The score, and each error's contig, span and kind.
pub(crate) type Verdict = (f64, Vec<(usize, usize, usize, ErrorKind)>);

impl Case {
    pub(crate) fn new(seed: u64) -> Self {
        let (mut genome, mut damage, mut reads) =
            (GenomeOptions::default(), DamageOptions::default(), ReadOptions::default());
        (genome.seed, genome.length, genome.dispersed.families) = (seed, 12_000, 0);
        let genome = simulate::genome(&genome).unwrap().reference;
        damage.seed = seed;
        damage.errors = vec![(simulate::ErrorKind::Substitution, 2)];
        (reads.seed, reads.depth) = (seed, 30.0);
        let draft = simulate::damage(&genome, &[], &damage).unwrap().assembly;
        Self {
            reads: simulate::reads(&genome, &reads).unwrap(),
            genome,
            draft,
            folder: tempfile::tempdir().unwrap(),
        }
    }

    pub(crate) fn file(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.folder.path().join(name);
        std::fs::write(&path, content).map(|()| path).unwrap()
    }

    pub(crate) fn source(&self) -> ReadSource {
        let mut text = Vec::new();
        for fragment in self.reads.fragments() {
            seqcore::append_fastq(&mut text, fragment.first, Mate::First);
            seqcore::append_fastq(&mut text, fragment.second.unwrap(), Mate::Second);
        }
        ReadSource::open(self.file("reads.fq", text)).unwrap()
    }
}

pub(crate) fn mapped_by(mapper: &ReadMapper, reads: &ReadBatch) -> Mappings {
    let mut mappings = Mappings::default();
    mapper.map(reads, Some(&InsertModel::new(Orientation::Inward, 400.0, 50.0)), &mut mappings);
    mappings
}

pub(crate) fn mapped(reference: &Reference, reads: &ReadBatch) -> Mappings {
    mapped_by(&ReadMapper::new(reference, &Default::default()).unwrap(), reads)
}

pub(crate) fn verdict_of(evidence: Evidence<'_>) -> Verdict {
    let assessment = evidence.assess().unwrap();
    let calls = assessment.calls().iter().map(|call| (call.contig, call.start, call.end, call.kind));
    (assessment.score().total, calls.collect())
}

pub(crate) fn verdict(assembly: &Reference, reads: &ReadBatch) -> Verdict {
    let mut evidence = Evidence::new(assembly, &Default::default()).unwrap();
    evidence.add_mapped("reads", reads, &mapped(assembly, reads)).unwrap();
    verdict_of(evidence)
}

pub(crate) fn aligned(target: &[u8], query: &[u8]) -> (Aligner, Vec<Found>) {
    let aligner = Aligner::new(seed_align::Sequence::new("target", target), &Default::default()).unwrap();
    let found = aligner.align(seed_align::Sequence::new("query", query));
    (aligner, found)
}

/// Overlapping pieces, each named by its start.
pub(crate) fn pieces(bases: &[u8]) -> Vec<Sequence> {
    let piece = |start: usize| {
        Sequence::new(&format!("at{start}"), &bases[start..start + 300], Alphabet::Dna).unwrap()
    };
    (0..bases.len() - 300).step_by(200).map(piece).collect()
}

pub(crate) fn hits(query: &[u8], database: &[Sequence]) -> Vec<Hit> {
    let (query, mut options) =
        (Sequence::new("query", query, Alphabet::Dna).unwrap(), bitwise_homology::Options::default());
    options.evalue = 1e-6;
    bitwise_homology::search(&[query], database.iter().cloned().map(Ok), &options, |_| ())
        .unwrap()
        .hits
        .remove(0)
}
