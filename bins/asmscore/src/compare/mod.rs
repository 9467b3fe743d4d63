//! `asmscore compare`.

mod args;
mod figures;
mod report;
mod summary;
mod table;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use assembly_likelihood::lap::Comparison;
use assembly_likelihood::{Evidence, Options};
use frontend::{Common, OutputFolder};
use qgram_kdtree::MapperOptions;
use seqcore::AlignmentSource;

pub(crate) use args::CompareArgs;
use summary::Summary;

use crate::inputs::mapper;
use crate::lap::{Contest, Files};
use frontend::shown;

/// The exit status when an assembly is significantly worse than the baseline.
pub(crate) const GATE_FAILED: u8 = 3;

const REPORT: &str = "report.html";
const SUMMARY: &str = "summary.json";

/// `gate_failed` is set before anything is printed, so that a closed pipe cannot hide it.
pub(crate) fn run(args: &CompareArgs, common: &Common, gate_failed: &mut bool) -> Result<()> {
    let options = args.options(common.seed)?;
    let files =
        Files { assemblies: &args.assemblies, abundances: &args.model.abundances, reads: &args.reads };
    files.validate()?;
    let folder = OutputFolder::create(&args.output, &[REPORT, SUMMARY], &files.paths())?;

    let contest = Contest::load(files, options, common)?;
    let comparison = contest.compare(common)?;
    let ale: Vec<_> = (0..args.assemblies.len())
        .map(|index| ale(&contest, &comparison, index, common))
        .collect::<Result<_>>()?;
    let summary = Summary::new(&contest, &comparison, &ale, args.gate);
    let json = serde_json::to_string_pretty(&summary)?;
    folder.write(SUMMARY, |out| Ok(writeln!(out, "{json}")?))?;
    folder.write(REPORT, |out| report::write(out, &summary))?;
    folder.commit()?;

    *gate_failed = summary.gate.as_ref().is_some_and(|gate| !gate.passed);
    let text = if args.json { json } else { table::lines(&summary, &args.output.join(REPORT)) };
    Ok(writeln!(io::stdout(), "{text}")?)
}

fn ale(contest: &Contest<'_>, comparison: &Comparison, index: usize, common: &Common) -> Result<Option<f64>> {
    let assembly = &contest.assemblies[index];
    if !contest.options.keep_qualities || assembly.all_bases().is_empty() {
        return Ok(None);
    }
    let mut options = Options::default();
    options.seed = common.seed;
    options.per_contig = contest.options.metagenome || !contest.files.abundances.is_empty();
    let task = format!("ALE of {}", shown(&contest.files.assemblies[index]));

    // The files hold more than LAP keeps, such as the parts of long reads, so they are read again if they can be.
    let (reads, is_file) = (contest.files.reads, |path: &PathBuf| path != Path::new("-") && path.is_file());
    if let Some(path) = reads.bam.get(index).filter(|_| reads.bam.iter().all(is_file)) {
        let (mut evidence, progress) =
            (Evidence::new(assembly, &options)?, common.progress(&task, "records", None));
        evidence.add_alignments("", AlignmentSource::open(path, assembly)?, &|records| {
            progress.advance(records)
        })?;
        return Ok(Some(evidence.score()?.total));
    }
    let progress = common.progress(&task, "fragments", Some(comparison.fragments));
    let alternatives = MapperOptions::default().max_alternatives;
    let mapper = reads.has_reads().then(|| mapper(assembly, common, alternatives)).transpose()?;
    let candidate = contest.candidate(index, mapper.as_ref());
    Ok(Some(candidate.ale(comparison, &options, &|fragments| progress.advance(fragments))?.total))
}
