//! Everything that a run writes.

use std::cell::RefCell;
use std::io::{self, Write};
use std::path::Path;

use anyhow::Result;
use frontend::{OutputFile, usage_error};
use seed_align::{Aligner, Found, Limit, ShardAlignments, Writer};
use seqcore::Shard;

use crate::args::Job;
use crate::plot::Plot;
use crate::tuning::Report;

pub(crate) struct Outputs<'a> {
    job: &'a Job,
    /// The main one is first.
    alignments: Vec<(Writer, OutputFile)>,
    plot: Option<(Plot, OutputFile)>,
    census: Option<OutputFile>,
    scores: Option<OutputFile>,
    comment: String,
    masks: Vec<OutputFile>,
}

impl<'a> Outputs<'a> {
    pub(crate) fn create(job: &'a Job, report: Option<Report>) -> Result<Self> {
        let inputs = job.inputs();
        let taken = RefCell::new(Vec::new());
        let create = |path: &Path| {
            taken.borrow_mut().push(path.to_owned());
            OutputFile::refuse_repeats(taken.borrow().iter().map(AsRef::as_ref))?;
            OutputFile::create(path, &inputs)
        };
        let files = [&job.target, &job.query].map(|specifier| specifier.name());
        let mut main = Writer::new(job.format.clone(), &files.join(" "), &job.echo);
        if job.has_fractions {
            main = main.with_fractions();
        }
        if !job.read_group.is_empty() {
            main = main.with_read_group(&job.read_group.join("\t")).map_err(usage_error)?;
        }
        if matches!(job.census, Some((None, _))) {
            main = main.with_census().map_err(usage_error)?;
        }
        let mut alignments = vec![(main, create(job.output.as_deref().unwrap_or(Path::new("-")))?)];
        let (mut scores, mut comment) = (None, String::new());
        match report {
            Some(Report::File(path, text)) => scores.insert(create(&path)?).write_all(text.as_bytes())?,
            Some(Report::Comment(text)) => comment = text,
            None => {}
        }
        if let Some(path) = &job.r_dot_plot {
            alignments.push((Writer::new("rdotplot".parse()?, "", ""), create(path)?));
        }
        Ok(Self {
            job,
            alignments,
            scores,
            comment,
            plot: job.dot_plot.as_deref().map(create).transpose()?.map(|file| (Plot::new(files), file)),
            census: job.census.as_ref().and_then(|(path, _)| path.as_deref()).map(create).transpose()?,
            masks: job.mask_files.iter().map(|file| create(&file.path)).collect::<Result<_>>()?,
        })
    }

    pub(crate) fn begin(&mut self, aligner: &Aligner) -> io::Result<()> {
        if self.job.shows_settings[1] {
            crate::settings::write(&mut self.alignments[0].1, self.job, "#")?;
        }
        self.alignments.iter_mut().try_for_each(|(writer, out)| writer.begin(out, aligner))?;
        let (writer, out) = &mut self.alignments[0];
        writer.comment(out, &self.comment)
    }

    /// `query` counts the queries.
    pub(crate) fn add(
        &mut self,
        aligner: &Aligner,
        query: usize,
        found: &Found,
        masked: usize,
    ) -> io::Result<()> {
        let name = found.query.locate(0).0;
        if found.has_too_many_hsps && self.job.warns[0] {
            let lost = if matches!(self.job.options.hsp_limit, Some(Limit::Keep(_))) {
                "the rest are lost"
            } else {
                "it is left out"
            };
            writeln!(
                io::stderr(),
                "seedalign: warning: '{name}' has more HSPs than --queryhsplimit allows, so {lost}"
            )?;
        }
        if found.is_too_deep && self.job.warns[1] {
            writeln!(
                io::stderr(),
                "seedalign: warning: '{name}' is aligned more deeply than --querydepth allows"
            )?;
        }
        self.plot.iter_mut().for_each(|(plot, _)| plot.add(query, found));
        self.alignments.iter_mut().try_for_each(|(writer, out)| writer.write(out, aligner, found, masked))
    }

    pub(crate) fn finish(mut self, aligner: &Aligner) -> Result<()> {
        let target = aligner.target();
        self.alignments.iter_mut().try_for_each(|(writer, out)| writer.end(out, aligner))?;
        if self.job.marks_end {
            writeln!(self.alignments[0].1, "# lastz end-of-file")?;
        }
        if self.job.sharding.is_shard {
            let [target, query] =
                [&self.job.target, &self.job.query].map(|own| own.paths().next().and_then(Shard::of_file));
            writeln!(
                self.alignments[0].1,
                "{}",
                ShardAlignments::last_line(target.zip(query).map(Into::into))
            )?;
        }
        if let Some((plot, out)) = &mut self.plot {
            plot.write(out, target)?;
        }
        if let Some((out, (_, most))) = self.census.as_mut().zip(self.job.census.as_ref()) {
            for at in (0..target.letters().len()).filter(|&at| target.letters()[at] != 0) {
                let (name, position) = target.locate(at);
                writeln!(out, "{name}\t{}\t{}", position + 1, aligner.census(at).min(*most))?;
            }
        }
        for (out, file) in self.masks.iter_mut().zip(&self.job.mask_files) {
            for span in aligner.masked(file.is_soft) {
                let (name, start) = target.locate(span.start);
                let name = if file.has_names { format!("{name} ") } else { String::new() };
                writeln!(out, "{name}{} {}", start + 1, start + span.len())?;
            }
        }
        let files = self.alignments.into_iter().map(|(_, out)| out).chain(self.plot.map(|(_, out)| out));
        OutputFile::commit_all(files.chain(self.scores).chain(self.census).chain(self.masks))
    }
}
