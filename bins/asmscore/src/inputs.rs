//! Feeds the reads and alignments of the command line to the library.

use std::path::{Path, PathBuf};

use anyhow::Result;
use assembly_likelihood::{Error, Evidence};
use frontend::{Common, refuse_repeated_inputs, shown, usage_error};
use qgram_kdtree::{MapperOptions, ReadMapper};
use seqcore::{AlignmentSource, ReadSource, Reference};

use crate::args::ReadArgs;

impl ReadArgs {
    pub(crate) fn paths(&self) -> impl Iterator<Item = &Path> {
        [&self.first, &self.second, &self.reads, &self.bam].into_iter().flatten().map(PathBuf::as_path)
    }

    /// Catches what would otherwise fail only after a long wait, or count reads twice.
    pub(crate) fn validate(&self, assembly: &Path) -> Result<()> {
        if self.first.len() != self.second.len() {
            return Err(usage_error("give one -2 for each -1, or use -r for single or interleaved reads"));
        }
        refuse_repeated_inputs(&self.paths().chain([assembly]).collect::<Vec<_>>())
    }

    pub(crate) fn add_to(
        &self,
        evidence: &mut Evidence<'_>,
        assembly: &Reference,
        common: &Common,
    ) -> Result<()> {
        for path in &self.bam {
            let progress = common.progress(&format!("Reading {}", shown(path)), "records", None);
            let alignments = AlignmentSource::open(path, assembly)?;
            evidence.add_alignments(&shown(path), alignments, &|records| progress.advance(records)).map_err(
                |error| match error {
                    Error::OtherReference(_) | Error::Misfit(_) => {
                        anyhow::Error::new(error).context(shown(path))
                    }
                    other => other.into(),
                },
            )?;
        }
        if !self.has_reads() {
            return Ok(());
        }
        let mapper = mapper(assembly, common, MapperOptions::default().max_alternatives)?;
        for library in self.libraries() {
            let (name, reads) = library?;
            let progress = common.progress(&format!("Mapping {name}"), "reads", None);
            evidence.add_reads(&name, reads, &mapper, &|reads| progress.advance(reads))?;
        }
        Ok(())
    }

    /// Whether any reads come without alignments.
    pub(crate) fn has_reads(&self) -> bool {
        !self.first.is_empty() || !self.reads.is_empty()
    }

    /// Opens each file of reads, or pair of files, in its turn and names it.
    pub(crate) fn libraries(&self) -> impl Iterator<Item = Result<(String, ReadSource)>> {
        let pairs = self.first.iter().zip(&self.second).map(|(first, second)| (first, Some(second)));
        pairs.chain(self.reads.iter().map(|path| (path, None))).map(|(first, second)| {
            let name = match second {
                Some(second) => format!("{} + {}", shown(first), shown(second)),
                None => shown(first),
            };
            Ok((name, self.flags.open(first, second.map(PathBuf::as_path))?))
        })
    }
}

pub(crate) fn mapper(assembly: &Reference, common: &Common, max_alternatives: usize) -> Result<ReadMapper> {
    Ok(ReadMapper::new(assembly, &mapper_options(common, max_alternatives))?)
}

pub(crate) fn mapper_options(common: &Common, max_alternatives: usize) -> MapperOptions {
    let mut options = MapperOptions::default();
    options.seed = common.seed;
    options.max_alternatives = max_alternatives;
    // Reads that far from the assembly are of another organism, and no evidence on this one.
    options.tolerant = false;
    options
}
