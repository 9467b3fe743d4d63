//! CRAM files, decoded by noodles one container to a thread. Bases come from our reference alone.

use std::io::{self, Read};
use std::num::NonZero;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;

use noodles::cram::io::{Reader, reader::Container};
use noodles::sam::alignment::record::cigar::op::Kind;
use noodles::sam::alignment::record::data::field::{Tag, Value};
use noodles::sam::header::record::value::{Map, map};
use noodles::{fasta, sam};

use super::REALIGN;
use super::batch::{Batch, Fields, invalid_record};
use super::header::Header;
use crate::input::{Buffered, Input, explain, failure};
use crate::pipeline::lock;
use crate::{Cigar, Error, Op, Reference};

pub(super) const MAGIC: &[u8] = b"CRAM";
/// CRAM treats a contig as continuing in Ns, and noodles needs them there for reads that overhang.
const OVERHANG: usize = 1024;

pub(super) struct Cram {
    file: String,
    /// The reader, until it ends or fails, and the number of the next container.
    stream: Mutex<(Option<Reader<Buffered>>, u64)>,
    /// A header that names each contig by its number, as noodles refuses some names that samtools writes.
    numbered: sam::Header,
    contigs: fasta::Repository,
}

/// Hands each contig over once; the repository keeps it from then on.
struct Contigs(Vec<Vec<u8>>);

impl fasta::repository::Adapter for Contigs {
    fn get(&mut self, name: &[u8]) -> Option<io::Result<fasta::Record>> {
        let mut bases = std::mem::take(self.0.get_mut(str::from_utf8(name).ok()?.parse::<usize>().ok()?)?);
        bases.extend([b'N'; OVERHANG]);
        Some(Ok(fasta::Record::new(fasta::record::Definition::new(name, None), bases.into())))
    }
}

impl Cram {
    pub(super) fn open(mut input: Input, reference: &Reference) -> Result<(Self, Header<'_>), Error> {
        if let &[_, _, _, _, major @ (..=2 | 4..), minor] = input.peek(6)? {
            let cause = format!(
                "this is CRAM {major}.{minor}, and only version 3 is read; convert it with `samtools view -b`"
            );
            return Err(Error::invalid(input.name, cause));
        }
        let (file, mut reader) = (input.name, Reader::new(input.bytes));
        let text = guarded(&file, || read_header_text(&mut reader))?;
        let header = Header::parse(&text, reference).map_err(|cause| Error::invalid(&file, cause))?;
        let mut numbered = sam::Header::default();
        for (number, &contig) in header.contigs.iter().enumerate() {
            let len = NonZero::new(reference.span(contig).len()).unwrap_or(NonZero::<usize>::MIN);
            numbered
                .reference_sequences_mut()
                .insert(number.to_string().into(), Map::<map::ReferenceSequence>::new(len));
        }
        for id in &header.read_groups {
            numbered.read_groups_mut().insert(id.clone().into(), Map::default());
        }
        let contigs =
            Contigs(header.contigs.iter().map(|&contig| reference.bases(contig).to_vec()).collect());
        let stream = Mutex::new((Some(reader), 0));
        Ok((Self { file, stream, numbered, contigs: fasta::Repository::new(contigs) }, header))
    }

    /// Decodes the next container into `batch` and gives its number, or `None` at the end.
    pub(super) fn decode_next(
        &self,
        container: &mut Container,
        header: &Header<'_>,
        batch: &mut Batch,
    ) -> Option<(u64, Result<(), Error>)> {
        let mut stream = lock(&self.stream);
        let reader = stream.0.as_mut()?;
        let more = guarded(&self.file, || read_container(reader, container));
        let number = stream.1;
        stream.1 += 1;
        if !matches!(more, Ok(true)) {
            stream.0 = None;
            return Some((number, more.map(drop)));
        }
        drop(stream);
        Some((number, guarded(&self.file, || self.decode(container, header, batch)).flatten()))
    }

    /// The outer error is noodles' complaint about the encoding, the inner one ours about a record.
    fn decode(
        &self,
        container: &Container,
        header: &Header<'_>,
        batch: &mut Batch,
    ) -> io::Result<Result<(), Error>> {
        let compression = container.compression_header()?;
        let mut count = container.header().record_counter();
        for slice in container.slices() {
            let slice = slice?;
            let (core, external) = slice.decode_blocks()?;
            let records =
                match slice.records(self.contigs.clone(), &self.numbered, &compression, &core, &external) {
                    Err(error) if error.to_string().starts_with("reference sequence checksum") => {
                        let cause = format!("the checksum of the reference bases differs: {REALIGN}");
                        return Ok(Err(Error::invalid(&self.file, cause)));
                    }
                    records => records?,
                };
            for record in &records {
                count += 1;
                let fields = self.read_fields(record, header, batch)?;
                let name = fields.name;
                if let Err(cause) = batch.end_record(fields, header) {
                    return Ok(Err(invalid_record(&self.file, "record", count, name, cause)));
                }
            }
        }
        Ok(Ok(()))
    }

    fn read_fields<'a>(
        &self,
        record: &'a impl sam::alignment::Record,
        header: &Header<'_>,
        batch: &mut Batch,
    ) -> io::Result<Fields<'a>> {
        let flags = record.flags()?;
        let contig = record.reference_sequence_id(&self.numbered).transpose()?;
        let place = match (contig, record.alignment_start().transpose()?) {
            (Some(contig), Some(start)) if !flags.is_unmapped() => {
                Some((header.contig_numbered(contig).map_err(io::Error::other)?, start.get() - 1))
            }
            _ => None,
        };
        let mut cigar = Cigar::default();
        for run in record.cigar().iter() {
            let run = run?;
            if let Some(op) = op_of_kind(run.kind()) {
                cigar.push(op, run.len());
            }
        }
        let (mut score, mut library) = (0, header.library(None));
        for field in record.data().iter() {
            match field? {
                (Tag::READ_GROUP, Value::String(id)) => library = header.library(Some(id)),
                (Tag::ALIGNMENT_SCORE, value) => {
                    score = value.as_int().and_then(|n| n.try_into().ok()).unwrap_or(0)
                }
                _ => {}
            }
        }
        let sequence = record.sequence();
        if !sequence.is_empty() {
            // `extend` would ask for the size hint, which noodles miscalculates after the last feature.
            sequence.iter().for_each(|base| batch.reads.bases.push(base));
            for quality in record.quality_scores().iter() {
                batch.reads.qualities.push(quality?);
            }
        }
        let mapq = record.mapping_quality().transpose()?.map_or(u8::MAX, u8::from);
        let name = record.name().map_or(&b"*"[..], |name| name);
        Ok(Fields { name, flags: flags.bits(), place, mapq, cigar, score, library })
    }
}

/// Runs noodles, which panics on some damaged input, and words whatever goes wrong.
fn guarded<T>(file: &str, decode: impl FnOnce() -> io::Result<T>) -> Result<T, Error> {
    let outcome = catch_unwind(AssertUnwindSafe(decode));
    let outcome = outcome.unwrap_or_else(|_| Err(io::Error::other("a container cannot be decoded")));
    outcome.map_err(|error| failure(file, explain("CRAM", error)))
}

fn read_header_text(reader: &mut Reader<Buffered>) -> io::Result<Vec<u8>> {
    reader.read_file_definition()?;
    let mut header = reader.header_reader();
    let mut container = header.container_reader()?;
    let mut text = Vec::new();
    {
        let mut raw = container.raw_sam_header_reader()?;
        raw.read_to_end(&mut text)?;
        raw.discard_to_end()?;
    }
    container.discard_to_end()?;
    Ok(text)
}

/// False at the container that ends the file.
fn read_container(reader: &mut Reader<Buffered>, container: &mut Container) -> io::Result<bool> {
    const END_CONTAINER_BODY: usize = 15;
    if reader.read_container(container)? > 0 {
        return Ok(true);
    }
    match reader.get_mut().peek(END_CONTAINER_BODY + 1)?.len() {
        END_CONTAINER_BODY => Ok(false),
        ..END_CONTAINER_BODY => Err(io::ErrorKind::UnexpectedEof.into()),
        _ => Err(io::Error::other("more data follows its end")),
    }
}

fn op_of_kind(kind: Kind) -> Option<Op> {
    Some(match kind {
        Kind::Match | Kind::SequenceMatch | Kind::SequenceMismatch => Op::Match,
        Kind::Insertion => Op::Insertion,
        Kind::Deletion => Op::Deletion,
        Kind::Skip => Op::Skip,
        Kind::SoftClip => Op::SoftClip,
        Kind::HardClip => Op::HardClip,
        Kind::Pad => return None,
    })
}
