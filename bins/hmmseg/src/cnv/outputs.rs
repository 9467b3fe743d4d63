//! The files of one run.

use std::path::{Path, PathBuf};

use anyhow::Result;
use bayes_hmm::Sample;
use frontend::{OutputFile, usage_error};

use super::{Arguments, Segmented, tables};

const PLACEHOLDER: &str = "{sample}";

#[derive(Clone, Copy)]
enum Content {
    Seg,
    /// Of the sample with this index.
    Cns(usize),
    Posteriors,
    Report,
}

pub(super) struct Outputs(Vec<(Content, OutputFile)>);

impl Outputs {
    pub(super) fn create(arguments: &Arguments, samples: &[Sample]) -> Result<Self> {
        let Arguments { output, cns, posteriors, report, probes, .. } = arguments;
        let main_is_cns = output.extension().is_some_and(|extension| extension == "cns");
        let mut planned: Vec<(Content, PathBuf)> = Vec::new();
        planned.extend((!main_is_cns).then(|| (Content::Seg, output.clone())));
        for pattern in main_is_cns.then_some(output).into_iter().chain(cns) {
            if samples.len() > 1 && !pattern.to_string_lossy().contains(PLACEHOLDER) {
                let advice = format!("put {PLACEHOLDER} in its name, or choose one with --sample");
                return Err(usage_error(format!(
                    "a .cns file holds one sample, and there are {}; {advice}",
                    samples.len()
                )));
            }
            planned.extend(
                samples
                    .iter()
                    .enumerate()
                    .map(|(index, sample)| (Content::Cns(index), filled(pattern, sample))),
            );
        }
        planned.extend(posteriors.clone().map(|path| (Content::Posteriors, path)));
        planned.extend(report.clone().map(|path| (Content::Report, path)));
        OutputFile::refuse_repeats(planned.iter().map(|(_, path)| path.as_path()))?;
        let create =
            |(content, path): &(Content, PathBuf)| Ok((*content, OutputFile::create(path, &[probes])?));
        planned.iter().map(create).collect::<Result<_>>().map(Self)
    }

    pub(super) fn write(mut self, results: &[Segmented<'_>], threshold: f64) -> Result<()> {
        for (content, out) in &mut self.0 {
            match *content {
                Content::Seg => tables::write_seg(out, results),
                Content::Cns(sample) => tables::write_cns(out, &results[sample]),
                Content::Posteriors => tables::write_posteriors(out, results),
                Content::Report => crate::report::write(out, results, threshold),
            }?;
        }
        OutputFile::commit_all(self.0.into_iter().map(|(_, file)| file))
    }
}

/// A sample's name cannot lead out of the folder, nor hide the file.
fn filled(pattern: &Path, sample: &Sample) -> PathBuf {
    let is_safe = |letter: char| letter.is_alphanumeric() || "._-+ ".contains(letter);
    let name = sample.name().replace(|letter| !is_safe(letter), "_");
    let name = if name.starts_with(char::is_alphanumeric) { name } else { format!("_{name}") };
    pattern.to_str().map_or(pattern.into(), |pattern| pattern.replace(PLACEHOLDER, &name).into())
}
