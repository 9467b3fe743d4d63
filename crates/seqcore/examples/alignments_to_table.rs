//! Prints one line for each record of a SAM, BAM or CRAM file, in no fixed order.
//!
//! `cargo run --example alignments_to_table -- assembly.fa aligned.bam`

use std::io::{self, Write};

use seqcore::{AlignmentSource, Reference};

type Failure = Box<dyn std::error::Error + Send + Sync>;

fn main() -> Result<(), Failure> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [assembly, alignments] = &arguments[..] else { return Err("give an assembly and alignments".into()) };
    let reference = Reference::open(assembly)?;
    let source = AlignmentSource::open(alignments, &reference)?;
    let libraries = source.libraries().to_vec();
    source.for_each_batch(|records| {
        let mut table = Vec::new();
        for record in records {
            let qualities: Vec<u8> = record.read.qualities.iter().map(|quality| quality + b'!').collect();
            table.extend([record.read.name, record.read.bases, &qualities].join(&b'\t'));
            write!(table, "\t{:?}\t{:?}\t{}", record.mate, record.role, libraries[record.library])?;
            if let Some(found) = record.alignment {
                let (contig, strand) = (reference.name(found.contig), if found.reverse { '-' } else { '+' });
                write!(table, "\t{contig}\t{}\t{strand}\t{}\t{}", found.start, found.cigar, found.score)?;
            }
            table.push(b'\n');
        }
        Ok(io::stdout().write_all(&table)?)
    })
}
