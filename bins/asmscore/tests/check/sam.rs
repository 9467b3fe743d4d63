//! The fixture's reads as SAM records that a test can rearrange.

use std::fmt;

use qgram_kdtree::{MapperOptions, ReadMapper};
use seqcore::{InsertModel, Mapper, Mappings, Orientation, ReadBatch, ReadSource, Reference, Role, dna, mix};

use crate::support::fixture;

pub(crate) const PAIRED: u16 = 0x1;
pub(crate) const PROPER: u16 = 0x2;
pub(crate) const UNMAPPED: u16 = 0x4;
pub(crate) const REVERSE: u16 = 0x10;
pub(crate) const FIRST: u16 = 0x40;
pub(crate) const SECOND: u16 = 0x80;
pub(crate) const SECONDARY: u16 = 0x100;
pub(crate) const FAILED: u16 = 0x200;
pub(crate) const DUPLICATE: u16 = 0x400;
pub(crate) const SUPPLEMENTARY: u16 = 0x800;

#[derive(Clone)]
pub(crate) struct Record {
    /// The number of its fragment, which is also its name.
    pub(crate) serial: usize,
    pub(crate) flags: u16,
    pub(crate) contig: String,
    pub(crate) position: usize,
    pub(crate) mapq: u8,
    pub(crate) cigar: String,
    /// The SEQ and QUAL fields.
    pub(crate) content: String,
    pub(crate) group: &'static str,
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { serial, flags, contig, position, mapq, cigar, content, group } = self;
        writeln!(
            f,
            "r{serial}\t{flags}\t{contig}\t{position}\t{mapq}\t{cigar}\t*\t0\t0\t{content}\tRG:Z:{group}"
        )
    }
}

/// The groups `a` and `b` are one library, and `c` is another.
pub(crate) fn text(records: &[Record]) -> String {
    let draft = Reference::open(fixture("draft.fa")).unwrap();
    let contig = |index| format!("@SQ\tSN:{}\tLN:{}\n", draft.name(index), draft.bases(index).len());
    let groups = "@RG\tID:a\tLB:one\n@RG\tID:b\tLB:one\n@RG\tID:c\tLB:two\n".to_owned();
    (0..draft.contig_count())
        .map(contig)
        .chain([groups])
        .chain(records.iter().map(Record::to_string))
        .collect()
}

pub(crate) fn shuffled(records: &[Record], seed: u64) -> Vec<Record> {
    let mut keyed: Vec<_> = records.iter().zip(seed << 32..).collect();
    keyed.sort_by_key(|&(_, index)| mix(index));
    keyed.into_iter().map(|(record, _)| record.clone()).collect()
}

/// In the order of the reads. Secondary records have no bases, as most aligners write them.
pub(crate) fn fixture_records() -> Vec<Record> {
    let draft = Reference::open(fixture("draft.fa")).unwrap();
    let mapper = ReadMapper::new(&draft, &MapperOptions::default()).unwrap();
    let mut source = ReadSource::open_pair(fixture("reads_1.fq.gz"), fixture("reads_2.fq.gz")).unwrap();
    let (mut batch, mut mappings) = (ReadBatch::default(), Mappings::default());
    let (mut records, mut reads_before) = (Vec::new(), 0);
    while source.read_batch(&mut batch).unwrap() {
        mapper.map(&batch, Some(&InsertModel::new(Orientation::Inward, 400.0, 40.0)), &mut mappings);
        for index in 0..batch.len() {
            let unmapped = Record {
                serial: (reads_before + index) / 2,
                flags: PAIRED | [FIRST, SECOND][index % 2] | UNMAPPED,
                contig: "*".into(),
                position: 0,
                mapq: 0,
                cigar: "*".into(),
                content: content(batch.read(index), false),
                group: "a",
            };
            let places = mappings.of_read(index);
            records.extend(places.iter().map(|place| Record {
                flags: unmapped.flags & !UNMAPPED
                    | (PROPER * u16::from(place.proper_pair))
                    | (REVERSE * u16::from(place.reverse))
                    | (SECONDARY * u16::from(place.role != Role::Primary)),
                contig: draft.name(place.contig).into(),
                position: place.start + 1,
                mapq: place.mapq,
                cigar: place.cigar.to_string(),
                content: match place.role {
                    Role::Primary => content(batch.read(index), place.reverse),
                    _ => "*\t*".into(),
                },
                ..unmapped
            }));
            records.extend(places.is_empty().then_some(unmapped));
        }
        reads_before += batch.len();
    }
    records
}

fn content(read: seqcore::Read<'_>, reverse: bool) -> String {
    let (mut bases, mut qualities) = (read.bases.to_vec(), read.qualities.to_vec());
    if reverse {
        bases = dna::reverse_complement(&bases);
        qualities.reverse();
    }
    let qualities: String = qualities.iter().map(|quality| char::from(quality + b'!')).collect();
    format!("{}\t{qualities}", str::from_utf8(&bases).unwrap())
}
