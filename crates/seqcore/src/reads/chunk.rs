use super::QualityOffset;
use super::mates::{shared_name, without_slash_suffix};
use crate::input::excerpt;
use crate::{Error, Read, ReadBatch, letters};

/// Consecutive records of one file, or the same stretch of two mate files, as the text has them.
#[derive(Default)]
pub(super) struct Chunk {
    pub(super) records: [ReadBatch; 2],
    /// How many records of each file came before.
    pub(super) skipped: u64,
    /// What stopped the reading of each file after these records.
    pub(super) errors: [Option<Error>; 2],
}

/// What it takes to turn the records of one file into reads.
pub(super) struct FileFormat {
    pub(super) name: String,
    pub(super) offset: QualityOffset,
}

impl Chunk {
    pub(super) fn is_empty(&self) -> bool {
        self.records.iter().all(ReadBatch::is_empty) && !self.has_error()
    }

    pub(super) fn has_error(&self) -> bool {
        self.errors.iter().any(Option::is_some)
    }

    pub(super) fn has_pairs(&self) -> bool {
        !self.records[1].is_empty() || self.records[0].ends.iter().any(|ends| ends.mate_follows)
    }

    /// Fills `out` with the reads, or gives the error that comes first in the input.
    pub(super) fn finish(
        &mut self,
        files: &[FileFormat],
        longest: usize,
        out: &mut ReadBatch,
    ) -> Result<(), Error> {
        self.decode(files, longest, out)?;
        let shorter = usize::from(files.len() == 2 && self.records[1].len() < self.records[0].len());
        let error = self.errors[shorter].take().or_else(|| self.errors[1 - shorter].take());
        error.map_or(Ok(()), Err)
    }

    /// Fills `out` with the reads before any error of reading, and leaves the chunk as it is.
    pub(super) fn decode(
        &self,
        files: &[FileFormat],
        longest: usize,
        out: &mut ReadBatch,
    ) -> Result<(), Error> {
        out.clear();
        // One sweep over each buffer clears nearly every chunk, and is much cheaper than one for each read.
        let suspect = self.records.iter().zip(files).any(|(records, file)| {
            !letters::all_plain(&records.bases) || file.offset.objection(&records.qualities).is_some()
        });
        let mut push = |side: usize, index: usize, name: &[u8], mate_follows: bool| {
            let record = self.records[side].read(index);
            append(out, Read { name, ..record }, files[side].offset, suspect, longest)
                .map(|()| out.end_read(mate_follows))
                .map_err(|cause| self.invalid(&files[side], side, index, cause))
        };
        let [firsts, seconds] = &self.records;
        if files.len() == 1 {
            for fragment in firsts.fragments() {
                let name = fragment.second.and_then(|second| shared_name(fragment.first.name, second.name));
                push(
                    0,
                    fragment.index,
                    name.unwrap_or(without_slash_suffix(fragment.first.name)),
                    name.is_some(),
                )?;
                if let Some(name) = name {
                    push(0, fragment.index + 1, name, false)?;
                }
            }
            return Ok(());
        }
        let pairs = firsts.len().min(seconds.len());
        for index in 0..pairs {
            let name = shared_name(firsts.read(index).name, seconds.read(index).name)
                .ok_or_else(|| self.out_of_step(files, index))?;
            push(0, index, name, true)?;
            push(1, index, name, false)?;
        }
        let shorter = usize::from(seconds.len() < firsts.len());
        if firsts.len() != seconds.len() && self.errors[shorter].is_none() {
            let cause = format!(
                "the mate files are of unequal length: this one ends after {} reads, but {} goes on; \
                 check that it is not truncated, and that both come from the same step",
                self.skipped + pairs as u64,
                files[1 - shorter].name
            );
            return Err(Error::invalid(&files[shorter].name, cause));
        }
        Ok(())
    }

    fn out_of_step(&self, files: &[FileFormat], index: usize) -> Error {
        let cause = format!(
            "the mate files are out of step: the same record of {} is '{}'; \
             give files with the same reads in the same order, or give each as single reads",
            files[1].name,
            excerpt(self.records[1].read(index).name)
        );
        self.invalid(&files[0], 0, index, cause)
    }

    fn invalid(&self, file: &FileFormat, side: usize, index: usize, cause: String) -> Error {
        let name = excerpt(self.records[side].read(index).name);
        Error::invalid(format!("{}, record {} ('{name}')", file.name, self.skipped + index as u64 + 1), cause)
    }
}

/// Appends the parts of a read. Only a `suspect` one needs its letters and qualities checked.
#[inline]
fn append(
    out: &mut ReadBatch,
    record: Read<'_>,
    offset: QualityOffset,
    suspect: bool,
    longest: usize,
) -> Result<(), String> {
    let start = out.bases.len();
    out.bases.extend_from_slice(record.bases);
    if suspect {
        letters::respell(&mut out.bases[start..])?;
        offset.objection(record.qualities).map_or(Ok(()), Err)?;
    }
    if record.bases.len() > longest {
        return Err(format!(
            "the read has {} bases, and this mapper takes at most {longest}; \
             align long reads with minimap2, and go on from its alignments",
            record.bases.len()
        ));
    }
    let zero = offset.zero();
    out.qualities.extend(record.qualities.iter().map(|character| character.saturating_sub(zero)));
    out.names.extend_from_slice(record.name);
    Ok(())
}
