//! Reads for the mapper. They go to it as FASTQ, named by number, with single reads and pairs apart.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use seqcore::{
    Mapper, Mappings, Mate, QualityOffset, Read, ReadBatch, ReadSource, Reference, append_fastq, map_reads,
};
use tempfile::TempDir;

use super::stored::{Alignments, Filed, Numbered};
use super::{Backend, UNKNOWN_QUALITY};
use crate::Error;
use crate::spool::{Pair, reads_of};

const NAMES: [&str; 3] = ["single.fq", "mates_1.fq", "mates_2.fq"];

pub(super) struct Job {
    folder: TempDir,
    files: Vec<BufWriter<File>>,
    /// Single reads, and pairs.
    counts: [u64; 2],
    /// The name and the length of the longest read.
    longest: (Vec<u8>, usize),
    record: Vec<u8>,
}

pub(super) struct Results([Filed; 2]);

impl Job {
    pub(super) fn new(parent: &Path) -> Result<Self, Error> {
        let folder = tempfile::Builder::new().prefix("readclust-").tempdir_in(parent)?;
        let create = |name: &&str| {
            File::create(folder.path().join(name)).map(|file| BufWriter::with_capacity(1 << 16, file))
        };
        let files = NAMES.iter().map(create).collect::<Result<_, _>>()?;
        Ok(Self { folder, files, counts: [0; 2], longest: Default::default(), record: Vec::new() })
    }

    pub(super) fn push(&mut self, pair: Pair<'_>) -> Result<(), Error> {
        let kind = usize::from(pair.1.is_some());
        let name = format!("r{}", self.counts[kind]);
        self.counts[kind] += 1;
        for (read, file) in reads_of(pair).zip(&mut self.files[kind..]) {
            if read.bases.len() > self.longest.1 {
                self.longest = (read.name.to_vec(), read.bases.len());
            }
            // Some mappers drop an empty read, and some need qualities.
            let bases = if read.bases.is_empty() { b"N" } else { read.bases };
            let qualities =
                if read.qualities.is_empty() { &vec![UNKNOWN_QUALITY; bases.len()] } else { read.qualities };
            self.record.clear();
            append_fastq(&mut self.record, Read::new(name.as_bytes(), bases, qualities), Mate::Only);
            file.write_all(&self.record)?;
        }
        Ok(())
    }

    pub(super) fn run(mut self, reference: &Reference, backend: Backend<'_>) -> Result<Results, Error> {
        self.files.iter_mut().try_for_each(Write::flush)?;
        if let Backend::Linked(mapper) = backend
            && self.longest.1 > mapper.longest_read()
        {
            let (len, most) = (self.longest.1, mapper.longest_read());
            let which = if self.longest.0.is_empty() {
                "a read".into()
            } else {
                format!("read '{}'", self.longest.0.escape_ascii())
            };
            return Err(Error::Mapper(format!(
                "{which} has {len} bases, and this mapper takes at most {most}; use another mapper"
            )));
        }
        let paths = NAMES.map(|name| self.folder.path().join(name));
        let run = |paths: &[PathBuf], fragments: u64| {
            let mut filed = Filed::new(fragments * paths.len() as u64)?;
            match backend {
                _ if fragments == 0 => {}
                Backend::Linked(mapper) => run_linked(mapper, paths, &mut filed)?,
                Backend::Command(command) => {
                    command.run(reference, paths, fragments, self.folder.path(), &mut filed)?
                }
            }
            Ok::<_, Error>(filed)
        };
        Ok(Results([run(&paths[..1], self.counts[0])?, run(&paths[1..], self.counts[1])?]))
    }
}

fn run_linked(mapper: &dyn Mapper, paths: &[PathBuf], filed: &mut Filed) -> Result<(), Error> {
    let source = paths
        .get(1)
        .map_or_else(|| ReadSource::open(&paths[0]), |second| ReadSource::open_pair(&paths[0], second))?;
    let mut first = 0;
    let sink = |(count, mappings): (usize, Mappings)| {
        let records = (0..count).flat_map(|read| {
            let own = mappings.of_read(read);
            own.iter()
                .cloned()
                .map(Some)
                .chain(own.is_empty().then_some(None))
                .map(move |own| (first + read as u64, own))
        });
        filed.add(&records.collect::<Vec<Numbered>>())?;
        first += count as u64;
        Ok(())
    };
    let copy = |batch: &ReadBatch, mappings: &Mappings| Ok((batch.len(), mappings.clone()));
    map_reads(mapper, source.with_quality_offset(QualityOffset::Phred33), copy, sink)
}

impl Results {
    /// The alignments of the next single read, or of the next mate.
    pub(super) fn next_read(&mut self, is_mate: bool) -> Result<Alignments, Error> {
        match self.0[usize::from(is_mate)].next_read()? {
            (1, alignments) => Ok(alignments),
            (count, _) => Err(Error::Mapper(format!(
                "the mapper gave {count} primary records for a read; it must give one for each, and take pairs as two files"
            ))),
        }
    }
}
