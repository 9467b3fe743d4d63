//! Feeds the reads and alignments of the command line to the library.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use assembly_likelihood::{Error, Evidence};
use frontend::{Common, usage_error};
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
        let paths: Vec<&Path> = self.paths().chain([assembly]).collect();
        let identities: Vec<PathBuf> =
            paths.iter().map(|&path| path.canonicalize().unwrap_or(path.into())).collect();
        for (index, &path) in paths.iter().enumerate() {
            if identities[..index].contains(&identities[index]) {
                return Err(usage_error(format!("{} is given twice; name each input once", shown(path))));
            }
            if path != Path::new("-") {
                path.metadata().with_context(|| format!("cannot read {}", path.display()))?;
            }
        }
        Ok(())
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
    let mut options = MapperOptions::default();
    options.seed = common.seed;
    options.max_alternatives = max_alternatives;
    // Reads that far from the assembly are of another organism, and no evidence on this one.
    options.tolerant = false;
    Ok(ReadMapper::new(assembly, &options)?)
}

pub(crate) fn shown(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}
