//! `asmscore ale`.

mod args;
mod decimal;
mod placements;
mod table;
mod text_file;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use assembly_likelihood::Error;
use assembly_likelihood::scoring::{Parameters, score_alignments};
use frontend::{Common, OutputFile, usage_error};
use seqcore::{QualityOffset, Reference};

pub(crate) use args::AleArgs;

use self::text_file::TextFile;
use frontend::shown;

pub(crate) fn run(args: &AleArgs, common: &Common) -> Result<()> {
    let mut options = args.options(common.seed)?;
    let parameters_path = parameters_path(args);
    let inputs = paths([Some(&args.alignments), Some(&args.assembly), args.parameters.as_ref()])?;
    paths([
        Some(&args.output),
        parameters_path.as_ref(),
        args.placements.as_ref(),
        args.snp_report.as_ref(),
    ])?;
    let create = |path: &Path| OutputFile::create(path, &inputs);
    let mut out = TextFile::create(&args.output, &inputs)?;
    let mut parameters = parameters_path.as_deref().map(create).transpose()?;
    let mut bam = args.placements.as_deref().map(create).transpose()?;
    let mut snps = args.snp_report.as_deref().map(|path| TextFile::create(path, &inputs)).transpose()?;

    options.parameters = args.parameters.as_ref().map(Parameters::open).transpose()?;
    let assembly = Reference::open(&args.assembly)?;
    let progress = common.progress(&format!("Scoring {}", shown(&args.alignments)), "reads", None);
    let scores = score_alignments(&assembly, &args.alignments, &options, &|reads| progress.advance(reads))
        .map_err(|error| name_the_file(error, args))?;
    drop(progress);
    if args.quality_offset.is_none() && scores.quality_offset() == QualityOffset::Phred64 {
        common.note(
            "The qualities look like Phred+64, so they were lowered by 31; --qOff 33 takes them as they are.",
        );
    }

    let _progress = common.progress("Writing", "", None);
    table::write_totals(&mut out, &scores)?;
    if !args.nout {
        table::write_bases(&mut out, &scores)?;
    }
    if let Some(file) = &mut parameters {
        write!(file, "{}", scores.parameters())?;
    }
    if options.placements {
        placements::write(&scores, bam.as_mut(), snps.as_mut())?;
    }
    let files = [Some(out.finish()?), parameters, bam, snps.map(TextFile::finish).transpose()?];
    OutputFile::commit_all(files.into_iter().flatten())
}

/// A stream has no place beside it, and the file that `--pm` reads already holds the parameters.
fn parameters_path(args: &AleArgs) -> Option<PathBuf> {
    let output = &args.output;
    let is_stream = output == Path::new("-")
        || ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|start| output.starts_with(start))
        || output.metadata().is_ok_and(|found| !found.is_file());
    let path = output.with_added_extension("param");
    (!is_stream && args.parameters.as_deref().is_none_or(|read| identity(read) != identity(&path)))
        .then_some(path)
}

/// Those that are given, unless two are the same file.
fn paths<const N: usize>(given: [Option<&PathBuf>; N]) -> Result<Vec<&Path>> {
    let paths: Vec<&Path> = given.into_iter().flatten().map(PathBuf::as_path).collect();
    for (index, &path) in paths.iter().enumerate().filter(|(_, path)| **path != Path::new("/dev/null")) {
        if paths[..index].iter().any(|earlier| identity(earlier) == identity(path)) {
            return Err(usage_error(format!("{} is given twice; name each file once", path.display())));
        }
    }
    Ok(paths)
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or(path.into())
}

fn name_the_file(error: Error, args: &AleArgs) -> anyhow::Error {
    let path = match (&error, &args.parameters) {
        (Error::OtherReference(_) | Error::Misfit(_) | Error::NoReads, _) => &args.alignments,
        (Error::UnknownLibrary(_), Some(parameters)) => parameters,
        _ => return error.into(),
    };
    anyhow::Error::new(error).context(shown(path))
}
