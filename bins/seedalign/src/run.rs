//! Reads the sequences, aligns them and hands on the results.

use std::collections::BTreeSet;
use std::io::{self, IsTerminal, Write};

use anyhow::{Result, bail};
use rayon::prelude::*;
use seed_align::{Aligner, Anchors, Chores, Sequence, SequenceReader};

use crate::args::Job;
use crate::outputs::Outputs;
use crate::shards;
use crate::tuning::{self, Report};

/// Short queries are aligned side by side, up to so many bases or records at a time.
const BATCH_BASES: usize = 1 << 20;
const BATCH_RECORDS: usize = 4096;
/// A genome of this size that has no lower case has most likely lost its masking.
const REPEAT_RICH: usize = 20_000_000;

type Queries = Box<dyn Iterator<Item = Result<Sequence, seed_align::Error>>>;

pub(crate) fn run(job: &Job, typed: &[String]) -> Result<()> {
    if job.shows_settings[0] {
        return Ok(crate::settings::write(&mut io::stdout(), job, "")?);
    }
    let iupac = job.options.scores.ambiguity.is_some_and(|ambiguity| ambiguity.iupac);
    let target = SequenceReader::open(&job.target, iupac)?;
    if let Some(count) = job.sharding.split {
        return shards::split(job, count, target);
    }
    let target = target.only()?;
    if !job.sharding.merge.is_empty() {
        return shards::merge(job, target, SequenceReader::open(&job.query, iupac)?);
    }
    if io::stderr().is_terminal()
        && target.letters().len() >= REPEAT_RICH
        && !target.letters().iter().any(u8::is_ascii_lowercase)
    {
        writeln!(
            io::stderr(),
            "seedalign: note: the target has no lower case, so its repeats are not masked; this may take hours"
        )?;
    }
    let queries: Queries = match job.options.is_self {
        true => Box::new(std::iter::once(Ok(target.clone()))),
        false => Box::new(SequenceReader::open(&job.query, iupac)?),
    };
    if !job.tuning.is_wanted() {
        return align(job, target, queries, None);
    }
    let queries = queries.collect::<Result<Vec<_>, _>>()?;
    let Some(tuned) = tuning::tune(job, typed, &target, &queries)? else { return Ok(()) };
    align(&tuned.job, target, Box::new(queries.into_iter().map(Ok)), tuned.report)
}

fn align(job: &Job, target: Sequence, queries: Queries, report: Option<Report>) -> Result<()> {
    let anchors = job.segments.as_ref().map(Anchors::open).transpose()?;
    let chores = job.chores.as_ref().map(Chores::open).transpose()?;
    let mut outputs = Outputs::create(job, report)?;
    let mut aligner = match anchors.is_some() || chores.is_some() {
        true => Aligner::without_seeds(target, &job.options)?,
        false => Aligner::new(target, &job.options)?,
    };
    // A line of progress would be torn by other text on the terminal.
    if job.progress.is_none() && (job.output.is_some() || !io::stdout().is_terminal()) {
        let progress = job.common.progress("Searching", "bases", None);
        aligner = aligner.with_progress(move |bases| progress.advance(bases));
    }
    outputs.begin(&aligner)?;

    let listed = anchors.iter().flat_map(Anchors::queries).chain(chores.iter().flat_map(Chores::queries));
    let mut unseen: BTreeSet<&str> = listed.collect();
    let mut queries = queries.enumerate().peekable();
    while queries.peek().is_some() {
        let (mut batch, mut bases) = (Vec::new(), 0);
        while let Some((number, query)) =
            queries.next_if(|_| bases < BATCH_BASES && batch.len() < BATCH_RECORDS)
        {
            let query = query?;
            if query.is_quantum() && job.options.scores.symbols.is_empty() {
                bail!("{}: quantum DNA needs its scoring file; give it with --scores", job.query.name());
            }

            query.records().for_each(|(name, _)| _ = unseen.remove(name));
            if !query.is_quantum() && !job.options.scores.symbols.is_empty() {
                bail!(
                    "{}: the scores are for quantum DNA, but this is plain DNA; give the quantum sequence, or other scores",
                    job.query.name()
                );
            }
            bases += query.letters().len();
            batch.push((number, query));
        }
        if job.options.masking > 0 || job.census.is_some() {
            for (number, query) in batch {
                report_progress(job, &aligner, number, &query)?;
                aligner.align_and_mask(query, |aligner, found, masked| {
                    outputs.add(aligner, number, found, masked)
                })?;
            }
            continue;
        }
        batch.iter().try_for_each(|(number, query)| report_progress(job, &aligner, *number, query))?;
        let align = |(number, query)| match (&anchors, &chores) {
            (Some(anchors), _) => aligner.align_anchors(query, anchors).map(|strands| (number, strands)),
            (_, Some(chores)) => aligner.align_chores(query, chores).map(|strands| (number, strands)),
            _ => Ok((number, aligner.align(query))),
        };
        for (number, strands) in batch.into_par_iter().map(align).collect::<Result<Vec<_>, _>>()? {
            strands.iter().try_for_each(|found| outputs.add(&aligner, number, found, 0))?;
        }
    }
    if let Some((name, file)) = unseen.first().zip(job.segments.as_ref().or(job.chores.as_ref())) {
        bail!(
            "{}: the query has no sequence '{name}'; check its spelling and the action nameparse",
            file.display()
        );
    }
    outputs.finish(&aligner)
}

fn report_progress(job: &Job, aligner: &Aligner, number: usize, query: &Sequence) -> io::Result<()> {
    let Some((_, with_masking)) = job.progress.filter(|&(every, _)| number.is_multiple_of(every)) else {
        return Ok(());
    };
    let mut line = format!("processing query {}: {}", number + 1, query.locate(0).0);
    if with_masking {
        let masked: usize = aligner.masked(true).iter().map(|span| span.len()).sum();
        let all = aligner.target().letters().len();
        line += &format!(", masked {masked}/{all} ({:.1}%)", 100.0 * masked as f64 / all.max(1) as f64);
    }
    writeln!(io::stderr(), "{line}")
}
