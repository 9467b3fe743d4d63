//! Writes FASTA and FASTQ.

use std::io::{self, Write};

use crate::{Mate, Read, Reference};

const LINE_WIDTH: usize = 80;

/// Writes every contig as FASTA.
pub fn write_fasta(out: &mut impl Write, reference: &Reference) -> io::Result<()> {
    (0..reference.contig_count())
        .try_for_each(|contig| write_fasta_record(out, reference.name(contig), reference.bases(contig)))
}

/// Writes one record of FASTA, in lines of 80.
pub fn write_fasta_record(out: &mut impl Write, header: &str, letters: &[u8]) -> io::Result<()> {
    writeln!(out, ">{header}")?;
    letters.chunks(LINE_WIDTH).try_for_each(|line| out.write_all(line).and_then(|()| out.write_all(b"\n")))
}

/// Appends a read as Phred+33 FASTQ, or as FASTA if it lacks qualities. A mate's name gets `/1` or `/2`.
///
/// ```
/// use seqcore::{Mate, Read};
///
/// let mut text = Vec::new();
/// seqcore::append_fastq(&mut text, Read::new(b"r", b"AC", &[40, 0]), Mate::Second);
/// assert_eq!(text, b"@r/2\nAC\n+\nI!\n");
/// ```
pub fn append_fastq(out: &mut Vec<u8>, read: Read<'_>, mate: Mate) {
    let has_qualities = read.qualities.len() == read.bases.len();
    out.push(if has_qualities { b'@' } else { b'>' });
    out.extend_from_slice(read.name);
    out.extend_from_slice(match mate {
        Mate::Only => b"\n",
        Mate::First => b"/1\n",
        Mate::Second => b"/2\n",
    });
    out.extend_from_slice(read.bases);
    if has_qualities {
        out.extend_from_slice(b"\n+\n");
        out.extend(read.qualities.iter().map(|quality| quality.saturating_add(b'!').min(b'~')));
    }
    out.push(b'\n');
}
