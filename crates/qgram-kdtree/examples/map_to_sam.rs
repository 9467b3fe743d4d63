//! Maps reads and prints minimal SAM, as `bwa mem -a` would: no qualities, no mate positions.
//!
//! `cargo run --release --example map_to_sam -- ref.fa reads_1.fq [reads_2.fq] > out.sam`

use std::error::Error;
use std::io::{self, Write};

use qgram_kdtree::{MapperOptions, ReadMapper};
use seqcore::{Alignment, Mappings, Read, ReadBatch, ReadSource, Reference, Role, dna, map_reads};

type Failure = Box<dyn Error + Send + Sync>;

fn main() -> Result<(), Failure> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let (reference, reads) = match arguments.as_slice() {
        [reference, reads] => (reference, ReadSource::open(reads)?),
        [reference, first, second] => (reference, ReadSource::open_pair(first, second)?),
        _ => return Err("usage: map_to_sam ref.fa reads_1.fq [reads_2.fq]".into()),
    };
    let reference = Reference::open(reference)?;
    let mapper = ReadMapper::new(&reference, &MapperOptions::default())?;

    let mut out = io::stdout();
    for contig in 0..reference.contig_count() {
        writeln!(out, "@SQ\tSN:{}\tLN:{}", reference.name(contig), reference.bases(contig).len())?;
    }
    map_reads(
        &mapper,
        reads,
        |batch, mappings| Ok(format_batch(&reference, batch, mappings)?),
        |text| Ok(out.write_all(&text)?),
    )
}

fn format_batch(reference: &Reference, batch: &ReadBatch, mappings: &Mappings) -> io::Result<Vec<u8>> {
    let mut text = Vec::new();
    for fragment in batch.fragments() {
        let mate_flags = if fragment.second.is_some() { [0x41, 0x81] } else { [0, 0] };
        for (mate, read) in [Some(fragment.first), fragment.second].into_iter().flatten().enumerate() {
            format_read(
                &mut text,
                reference,
                read,
                mate_flags[mate],
                mappings.of_read(fragment.index + mate),
            )?;
        }
    }
    Ok(text)
}

fn format_read(
    text: &mut Vec<u8>,
    reference: &Reference,
    read: Read<'_>,
    flags: u16,
    alignments: &[Alignment],
) -> io::Result<()> {
    let name = String::from_utf8_lossy(read.name);
    if alignments.is_empty() {
        writeln!(text, "{name}\t{}\t*\t0\t0\t*\t*\t0\t0\t*\t*", flags | 0x4)?;
    }
    for found in alignments {
        let secondary = found.role == Role::Secondary;
        let flags = flags
            | u16::from(found.proper_pair) << 1
            | u16::from(found.reverse) << 4
            | u16::from(secondary) << 8;
        let (contig, position) = (reference.name(found.contig), found.start + 1);
        write!(text, "{name}\t{flags}\t{contig}\t{position}\t{}\t{}\t*\t0\t0\t", found.mapq, found.cigar)?;
        match (secondary, found.reverse) {
            (true, _) => text.push(b'*'),
            (false, true) => dna::extend_reverse_complement(text, read.bases),
            (false, false) => text.extend_from_slice(read.bases),
        }
        writeln!(text, "\t*\tAS:i:{}", found.score)?;
    }
    Ok(())
}
