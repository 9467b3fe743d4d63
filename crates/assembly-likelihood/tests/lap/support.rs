use assembly_likelihood::lap::{self, Candidate, Comparison, Model, Options, Reads};
use qgram_kdtree::{MapperOptions, ReadMapper};
use seqcore::{ReadBatch, Reference};
use simulate::{GenomeOptions, ReadOptions};

pub(crate) type Contigs = Vec<Vec<u8>>;

pub(crate) fn reference(contigs: &[Vec<u8>]) -> Reference {
    Reference::from_contigs(contigs.iter().enumerate().map(|(index, bases)| (index.to_string(), bases)))
        .unwrap()
}

pub(crate) fn genome(length: usize, seed: u64) -> Vec<u8> {
    let mut options = GenomeOptions::default();
    (options.length, options.seed) = (length, seed);
    simulate::genome(&options).unwrap().reference.all_bases().to_vec()
}

pub(crate) fn sequenced(genome: &[u8], adjust: impl FnOnce(&mut ReadOptions)) -> ReadBatch {
    let mut options = ReadOptions::default();
    adjust(&mut options);
    simulate::reads(&reference(&[genome.to_vec()]), &options).unwrap()
}

pub(crate) fn options(adjust: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    adjust(&mut options);
    options
}

pub(crate) fn collect(libraries: &[&ReadBatch], options: &Options) -> Reads {
    let mut reads = Reads::new(options).unwrap();
    for (index, batch) in libraries.iter().enumerate() {
        reads.add_batch(&index.to_string(), batch).unwrap();
    }
    reads
}

/// The mapper names just one place for each read, as most aligners do.
pub(crate) fn compare(assemblies: &[Contigs], libraries: &[&ReadBatch], options: &Options) -> Comparison {
    let reads = collect(libraries, options);
    let assemblies: Vec<Reference> = assemblies.iter().map(|contigs| reference(contigs)).collect();
    let mut one_place = MapperOptions::default();
    one_place.max_alternatives = 0;
    let mapper = |assembly| {
        (options.model == Model::Alignments).then(|| ReadMapper::new(assembly, &one_place).unwrap())
    };
    let mappers: Vec<_> = assemblies.iter().map(mapper).collect();
    let candidates = assemblies.iter().zip(&mappers).map(|(assembly, mapper)| {
        let mut candidate = Candidate::new(assembly, &reads);
        candidate.mapper = mapper.as_ref().map(|mapper| mapper as _);
        candidate
    });
    lap::compare(&candidates.collect::<Vec<_>>(), &|_| ()).unwrap()
}

/// The LAP of an assembly on its own.
pub(crate) fn lap(contigs: &[Vec<u8>], batch: &ReadBatch, options: &Options) -> f64 {
    compare(&[contigs.to_vec()], &[batch], options).scores[0].lap
}
