//! Loads assemblies and their reads, and hands them to the library.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use assembly_likelihood::Error as CommonError;
use assembly_likelihood::lap::{self, Abundances, Candidate, Comparison, Error, Model, Options, Reads};
use frontend::{Common, usage_error};
use qgram_kdtree::ReadMapper;
use seqcore::{AlignmentSource, Mapper, Reference};

use crate::args::ReadArgs;
use crate::inputs::mapper;
use frontend::shown;

/// The most places that the mapper reports for a read. The library adds their exact copies.
const ALTERNATIVES: usize = 32;
/// A larger file is not searched for being empty.
const LARGEST_EMPTY_FILE: u64 = 1 << 20;

/// The files of a command line.
pub(crate) struct Files<'a> {
    pub(crate) assemblies: &'a [PathBuf],
    pub(crate) abundances: &'a [PathBuf],
    pub(crate) reads: &'a ReadArgs,
}

impl Files<'_> {
    pub(crate) fn paths(&self) -> Vec<&Path> {
        self.assemblies
            .iter()
            .chain(self.abundances)
            .map(PathBuf::as_path)
            .chain(self.reads.paths())
            .collect()
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let (count, reads) = (self.assemblies.len(), self.reads);
        if ![0, count].contains(&self.abundances.len()) {
            return Err(usage_error("give one --abundances for each assembly, in the same order"));
        }
        if count > 1 && !reads.bam.is_empty() && (reads.bam.len() != count || reads.has_reads()) {
            return Err(usage_error(
                "give one --bam for each assembly, in the same order, and no other reads",
            ));
        }
        if self.assemblies.iter().filter(|path| *path == Path::new("-")).count() > 1 {
            return Err(usage_error("standard input is given twice; name each input once"));
        }
        self.assemblies.iter().try_for_each(|assembly| reads.validate(assembly))
    }
}

/// Assemblies and what they are scored by.
pub(crate) struct Contest<'a> {
    pub(crate) files: Files<'a>,
    pub(crate) assemblies: Vec<Reference>,
    pub(crate) options: Options,
    abundances: Vec<Abundances>,
    /// One for all the assemblies, or one for each if they have alignments of their own.
    reads: Vec<Reads>,
}

impl<'a> Contest<'a> {
    pub(crate) fn load(files: Files<'a>, options: Options, common: &Common) -> Result<Self> {
        let assemblies: Vec<Reference> =
            files.assemblies.iter().map(|path| open_assembly(path)).collect::<Result<_>>()?;
        let abundances =
            files.abundances.iter().zip(&assemblies).map(|(path, assembly)| Abundances::open(path, assembly));
        let abundances = abundances.collect::<Result<_, _>>()?;

        let sets = if files.reads.bam.is_empty() { 1 } else { assemblies.len() };
        let mut reads: Vec<Reads> = (0..sets).map(|_| Reads::new(&options)).collect::<Result<_, _>>()?;
        for (path, set) in files.reads.bam.iter().zip((0..sets).cycle()) {
            let progress = common.progress(&format!("Reading {}", shown(path)), "records", None);
            let alignments = AlignmentSource::open(path, &assemblies[set])?;
            reads[set].add_alignments(&shown(path), alignments, &|records| progress.advance(records))?;
        }
        for library in files.reads.libraries() {
            let (name, source) = library?;
            let progress = common.progress(&format!("Reading {name}"), "reads", None);
            reads[0].add(&name, source, &|reads| progress.advance(reads))?;
        }
        Ok(Self { files, assemblies, options, abundances, reads })
    }

    pub(crate) fn candidate<'s>(&'s self, index: usize, mapper: Option<&'s ReadMapper>) -> Candidate<'s> {
        let mut candidate = Candidate::new(&self.assemblies[index], &self.reads[index % self.reads.len()]);
        candidate.abundances = self.abundances.get(index);
        candidate.mapper = mapper.map(|mapper| mapper as &dyn Mapper);
        candidate
    }

    pub(crate) fn compare(&self, common: &Common) -> Result<Comparison> {
        let maps = self.options.model == Model::Alignments && self.files.reads.has_reads();
        let mapper_of = |assembly: &Reference| {
            (maps && !assembly.all_bases().is_empty())
                .then(|| mapper(assembly, common, ALTERNATIVES))
                .transpose()
        };
        let mappers: Vec<Option<ReadMapper>> =
            self.assemblies.iter().map(mapper_of).collect::<Result<_>>()?;
        let candidates: Vec<_> = mappers
            .iter()
            .enumerate()
            .map(|(index, mapper)| self.candidate(index, mapper.as_ref()))
            .collect();
        let progress = common.progress("Scoring", "fragments", None);
        lap::compare(&candidates, &|fragments| progress.advance(fragments)).map_err(|error| match error {
            Error::DifferentReads
            | Error::Common(CommonError::NoReads | CommonError::OtherReference(_) | CommonError::Misfit(_)) => {
                anyhow::Error::new(error).context(self.files.reads.paths().map(shown).collect::<Vec<_>>().join(", "))
            }
            other => other.into(),
        })
    }
}

/// An assembler that makes nothing has made the worst assembly, which must score rather than fail.
fn open_assembly(path: &Path) -> Result<Reference> {
    Reference::open(path).or_else(|error| {
        let is_small_file =
            path.metadata().is_ok_and(|file| file.is_file() && file.len() <= LARGEST_EMPTY_FILE);
        let has_no_bases =
            |text: String| text.lines().all(|line| line.trim().is_empty() || line.starts_with('>'));
        if is_small_file && fs::read_to_string(path).is_ok_and(has_no_bases) {
            Ok(Reference::default())
        } else {
            Err(error.into())
        }
    })
}
