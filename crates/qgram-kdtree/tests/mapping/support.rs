use harness::slow_align::Costs;
use qgram_kdtree::{MapperOptions, ReadMapper};
use seqcore::dna::{self, BASES};
use seqcore::{Alignment, InsertModel, Mapper, Mappings, Read, ReadBatch, Reference, mix};

pub(crate) fn random_dna(seed: u64, len: usize) -> Vec<u8> {
    (0..len as u64).map(|at| BASES[(mix(mix(seed) ^ at) % 4) as usize]).collect()
}

/// A copy with another base at each of `positions`.
pub(crate) fn substituted(bases: &[u8], positions: impl IntoIterator<Item = usize>) -> Vec<u8> {
    let mut bases = bases.to_vec();
    positions.into_iter().for_each(|at| bases[at] = dna::complement(bases[at]));
    bases
}

/// A mapper that checks every alignment that it hands out against its sequences.
pub(crate) struct Checked {
    pub(crate) reference: Reference,
    pub(crate) mapper: ReadMapper,
}

impl Checked {
    pub(crate) fn new(contigs: &[&[u8]]) -> Self {
        Self::with(contigs, |_| ())
    }

    pub(crate) fn with(contigs: &[&[u8]], adjust: impl FnOnce(&mut MapperOptions)) -> Self {
        let mut options = MapperOptions::default();
        adjust(&mut options);
        let named = contigs.iter().enumerate().map(|(index, bases)| (index.to_string(), bases));
        let reference = Reference::from_contigs(named).unwrap();
        Self { mapper: ReadMapper::new(&reference, &options).unwrap(), reference }
    }

    pub(crate) fn single(&self, name: usize, bases: &[u8]) -> Vec<Alignment> {
        let [alignments, _] = self.fragment(name, bases, None, None);
        alignments
    }

    pub(crate) fn pair(&self, name: usize, mates: &[Vec<u8>; 2], model: &InsertModel) -> [Vec<Alignment>; 2] {
        self.fragment(name, &mates[0], Some(&mates[1]), Some(model))
    }

    pub(crate) fn fragment(
        &self,
        name: usize,
        first: &[u8],
        second: Option<&[u8]>,
        model: Option<&InsertModel>,
    ) -> [Vec<Alignment>; 2] {
        let (name, mut batch, mut out) = (name.to_string(), ReadBatch::default(), Mappings::default());
        let read = |bases| Read::new(name.as_bytes(), bases, &[]);
        batch.push(read(first), second.map(read));
        self.mapper.map(&batch, model, &mut out);
        for index in 0..batch.len() {
            for alignment in out.of_read(index) {
                let clips = alignment.cigar.iter().filter(|run| run.0 == seqcore::Op::SoftClip).count();
                assert_eq!(
                    self.rescore(batch.read(index).bases, alignment),
                    alignment.score - 5 * clips as i32
                );
            }
        }
        [0, 1].map(|index| out.of_read(index).to_vec())
    }

    /// The score with clips.
    pub(crate) fn rescore(&self, read: &[u8], alignment: &Alignment) -> i32 {
        let (read, contig) = (strand(read, alignment.reverse), self.reference.bases(alignment.contig));
        Costs::default().score(&read, contig, alignment.start, &alignment.cigar).unwrap()
    }
}

pub(crate) fn strand(bases: &[u8], reverse: bool) -> Vec<u8> {
    if reverse { dna::reverse_complement(bases) } else { bases.to_vec() }
}

/// The primary alignment as contig, start, strand and CIGAR.
pub(crate) fn summary(alignments: &[Alignment]) -> String {
    alignments.first().map_or("unmapped".into(), |first| {
        format!("{}:{}{} {}", first.contig, first.start, if first.reverse { '-' } else { '+' }, first.cigar)
    })
}
