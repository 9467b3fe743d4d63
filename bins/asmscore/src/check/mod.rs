//! `asmscore check`.

mod args;

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use assembly_likelihood::{Error, Evidence};
use frontend::{Common, OutputFolder, refuse_repeated_inputs};
use seqcore::Reference;

pub(crate) use args::CheckArgs;

use crate::output::{self, Summary};
use frontend::shown;

pub(crate) fn run(args: &CheckArgs, common: &Common) -> Result<()> {
    let options = args.options(common.seed)?;
    args.reads.validate(&args.assembly)?;
    let sources: Vec<_> = args.reads.paths().chain(args.evidence.iter().map(PathBuf::as_path)).collect();
    let inputs = [&sources[..], &[&args.assembly]].concat();
    refuse_repeated_inputs(&inputs)?;
    let folder = OutputFolder::create(
        &args.output,
        &[&output::FILES[..], &output::REPAIR_FILES, &output::METAGENOME_FILES].concat(),
        &inputs,
    )?;

    let assembly = Reference::open(&args.assembly)?;
    let mut evidence = Evidence::new(&assembly, &options).with_context(|| shown(&args.assembly))?;
    args.reads.add_to(&mut evidence, &assembly, common)?;
    for path in &args.evidence {
        let progress = common.progress(&format!("Reading {}", shown(path)), "reads", None);
        evidence.add_shard(path, &|reads| progress.advance(reads))?;
    }
    let assessment = {
        let _progress = common.progress("Scoring and calling errors", "", None);
        evidence.assess().map_err(|error| match error {
            Error::NoReads => anyhow::Error::new(error)
                .context(sources.iter().copied().map(shown).collect::<Vec<_>>().join(", ")),
            other => other.into(),
        })?
    };

    let mut summary = Summary::new(shown(&args.assembly), &assessment, &options);
    if args.metagenome {
        summary.add_metagenome(&assessment, assessment.flags()?);
        output::write_metagenome(&folder, &summary)?;
    }
    if args.fix {
        let _progress = common.progress("Mending errors", "", None);
        let repair = assessment.repair()?;
        output::write_repair(&folder, &assessment, &repair)?;
        summary.add_repair(&repair);
    }
    output::write_all(&folder, &assessment, &summary, args.track_step)?;
    folder.commit()?;
    Ok(io::stdout().write_all(output::verdict_lines(&summary, &args.output).as_bytes())?)
}
