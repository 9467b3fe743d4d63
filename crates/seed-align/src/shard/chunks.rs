use std::io::{self, Write};
use std::num::NonZeroUsize;

use super::{PADDING, Piece};
use crate::sequence::SEPARATOR;
use crate::{Error, Sequence};

/// A genome, cut into chunks of equal length that overlap.
///
/// Align each chunk of a target, as several records, with each of a query. [`ShardAlignments`](crate::ShardAlignments)
/// joins the results.
#[derive(Debug)]
pub struct Chunks<'a> {
    /// The letters of each record, and where they start in their sequence.
    records: Vec<(&'a [u8], usize)>,
    chunks: Vec<Vec<Piece>>,
}

impl<'a> Chunks<'a> {
    /// Where a record is cut, each side gets `overlap` more bases.
    pub fn new(sequences: &'a [Sequence], count: NonZeroUsize, overlap: usize) -> Result<Self, Error> {
        let mut records = Vec::new();
        for sequence in sequences {
            let own =
                sequence.parts.iter().map(|part| (&sequence.letters[part.span.clone()], part.span.start));
            if sequence.is_quantum || own.clone().any(|(letters, _)| letters.contains(&SEPARATOR)) {
                return Err(Error::invalid(
                    &sequence.file,
                    "quantum DNA, and records with separators, cannot be cut into chunks",
                ));
            }
            records.extend(own);
        }
        let total: usize = records.iter().map(|(letters, _)| letters.len()).sum();
        if total < count.get() {
            let file = sequences.first().map_or("the genome", |first| &first.file);
            return Err(Error::invalid(
                file,
                format!("it has {total} bases, too few for {count} chunks; ask for fewer"),
            ));
        }
        let end_of = |chunk: usize| (total as u128 * (chunk as u128 + 1) / count.get() as u128) as usize;
        let (mut chunks, mut chunk, mut before) = (vec![Vec::new(); count.get()], 0, 0);
        for (record, (letters, _)) in records.iter().enumerate() {
            let mut start = 0;
            while start < letters.len() {
                chunk += usize::from(end_of(chunk) == before + start);
                let end = letters.len().min(end_of(chunk) - before);
                let span = start.saturating_sub(overlap)..letters.len().min(end.saturating_add(overlap));
                chunks[chunk].push(Piece { record, span, core: start..end });
                start = end;
            }
            before += letters.len();
        }
        Ok(Self { records, chunks })
    }

    /// Writes one chunk as FASTA. With the [`step`](crate::Options::step) of the search, it has the seeds of the whole.
    pub fn write(&self, chunk: usize, step: usize, out: &mut impl Write) -> io::Result<()> {
        // As a target, each record follows a separator.
        let mut position = 1;
        for (number, piece) in self.chunks.get(chunk).into_iter().flatten().enumerate() {
            let ((letters, start), step) = (self.records[piece.record], step.clamp(1, 1 << 20));
            let lag = ((start + piece.span.start) % step + step - position % step) % step;
            if lag > 0 {
                let padding = if lag == 1 { step } else { lag - 1 };
                seqcore::write_fasta_record(out, &format!("{PADDING}{number}"), &vec![b'N'; padding])?;
                position += padding + 1;
            }
            seqcore::write_fasta_record(out, &piece.to_string(), &letters[piece.span.clone()])?;
            position += piece.span.len() + 1;
        }
        Ok(())
    }
}
