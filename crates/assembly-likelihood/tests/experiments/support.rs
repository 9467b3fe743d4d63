use std::io::Write;

use assembly_likelihood::{Assessment, Evidence, Options};
use qgram_kdtree::{MapperOptions, ReadMapper};
use seqcore::{InsertModel, Mate, Orientation, ReadBatch, ReadSource, Reference, Region};
use simulate::{DamageOptions, Draft, ErrorKind, Genome, GenomeOptions, ReadOptions};

/// How far a call may lie from its error. An indel or a joint can slide where bases repeat.
const SLACK: usize = 100;

pub(crate) fn genome(length: usize, seed: u64, adjust: impl FnOnce(&mut GenomeOptions)) -> Genome {
    let mut options = GenomeOptions::default();
    (options.length, options.seed) = (length, seed);
    adjust(&mut options);
    simulate::genome(&options).unwrap()
}

pub(crate) fn damage(genome: &Genome, seed: u64, adjust: impl FnOnce(&mut DamageOptions)) -> Draft {
    let mut options = DamageOptions::default();
    options.seed = seed;
    adjust(&mut options);
    simulate::damage(&genome.reference, &genome.repeats, &options).unwrap()
}

pub(crate) fn each(count: usize, kinds: &[ErrorKind]) -> Vec<(ErrorKind, usize)> {
    kinds.iter().map(|&kind| (kind, count)).collect()
}

pub(crate) fn reads(genome: &Reference, seed: u64, adjust: impl FnOnce(&mut ReadOptions)) -> ReadBatch {
    let mut options = ReadOptions::default();
    options.seed = seed;
    adjust(&mut options);
    simulate::reads(genome, &options).unwrap()
}

pub(crate) fn mate_pairs(options: &mut ReadOptions) {
    options.inserts = Some(InsertModel::new(Orientation::Outward, 3000.0, 300.0));
    options.length = 100;
}

/// Goes through a file, so that the mapper learns the inserts as it does for a user.
pub(crate) fn assess<'a>(assembly: &'a Reference, libraries: &[&ReadBatch]) -> Assessment<'a> {
    gather(assembly, libraries, &Options::default()).assess().unwrap()
}

pub(crate) fn keeping_reads() -> Options {
    let mut options = Options::default();
    options.keep_reads = true;
    options
}

pub(crate) fn gather<'a>(
    assembly: &'a Reference,
    libraries: &[&ReadBatch],
    options: &Options,
) -> Evidence<'a> {
    let mapper = ReadMapper::new(assembly, &MapperOptions::default()).unwrap();
    let mut evidence = Evidence::new(assembly, options).unwrap();
    for (index, reads) in libraries.iter().enumerate() {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(&interleaved(reads)).unwrap();
        evidence
            .add_reads(&index.to_string(), ReadSource::open(file.path()).unwrap(), &mapper, &|_| ())
            .unwrap();
    }
    evidence
}

fn interleaved(reads: &ReadBatch) -> Vec<u8> {
    let mut text = Vec::new();
    for fragment in reads.fragments() {
        seqcore::append_fastq(&mut text, fragment.first, fragment.second.map_or(Mate::Only, |_| Mate::First));
        fragment.second.into_iter().for_each(|read| seqcore::append_fastq(&mut text, read, Mate::Second));
    }
    text
}

pub(crate) fn near(error: &Region, contig: usize, start: usize, end: usize) -> bool {
    contig == error.contig && start < error.span.end + SLACK && error.span.start < end + SLACK
}

/// Every error has a call, and every call names an error that is there.
#[track_caller]
pub(crate) fn assert_named(assessment: &Assessment<'_>, truth: &[Region], case: &str) {
    let names = |call: &assembly_likelihood::Call, error: &Region| {
        near(error, call.contig, call.start, call.end)
            && call.end - call.start <= error.span.len() + 10 * SLACK
            && call.kind.name() == error.name
    };
    let calls = assessment.calls();
    let missed: Vec<_> = truth.iter().filter(|error| !calls.iter().any(|call| names(call, error))).collect();
    let wrong: Vec<_> = calls.iter().filter(|call| !truth.iter().any(|error| names(call, error))).collect();
    assert!(missed.is_empty() && wrong.is_empty(), "{case}: missed {missed:?}, wrong {wrong:?}");
}

#[track_caller]
pub(crate) fn assert_no_call(assessment: &Assessment<'_>, case: &str) {
    assert_named(assessment, &[], case);
}

/// The contigs that are no part of the genome, on either strand.
pub(crate) fn untrue_contigs(assembly: &Reference, genome: &Reference) -> Vec<String> {
    let strands = [genome.all_bases().to_vec(), seqcore::dna::reverse_complement(genome.all_bases())];
    let is_true = |part: &[u8]| strands.iter().any(|strand| memchr::memmem::find(strand, part).is_some());
    let untrue = (0..assembly.contig_count()).filter(|&contig| {
        // A cut may lie a few bases off, where the two sides happen to agree.
        let mut between_gaps = assembly.bases(contig).split(|&base| base == b'N');
        !between_gaps.all(|part| is_true(part.get(15..part.len().saturating_sub(15)).unwrap_or_default()))
    });
    untrue.map(|contig| assembly.name(contig).into()).collect()
}
