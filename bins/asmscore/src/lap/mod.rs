//! `asmscore lap`.

mod args;
mod contest;
mod summary;

use std::io::Write;

use anyhow::Result;
use frontend::{Common, OutputFile};
use serde::Serialize;

pub(crate) use args::{LapArgs, ModelArgs};
pub(crate) use contest::{Contest, Files};
pub(crate) use summary::{Basis, Scored};

#[derive(Serialize)]
struct Summary {
    format: &'static str,
    format_version: u32,
    #[serde(flatten)]
    scored: Scored,
    warnings: Vec<String>,
    #[serde(flatten)]
    basis: Basis,
}

pub(crate) fn run(args: &LapArgs, common: &Common) -> Result<()> {
    let options = args.model.options(&args.reads, common.seed)?;
    let assemblies = std::slice::from_ref(&args.assembly);
    let files = Files { assemblies, abundances: &args.model.abundances, reads: &args.reads };
    files.validate()?;
    let mut out = OutputFile::create(&args.output, &files.paths())?;

    let contest = Contest::load(files, options, common)?;
    let comparison = contest.compare(common)?;
    let scored = Scored::new(&contest, &comparison, 0);
    let (warnings, basis) =
        (scored.warning().into_iter().collect(), Basis::new(&contest.options, &comparison));
    let summary = Summary { format: "asmscore-lap", format_version: 1, scored, warnings, basis };
    let text = if args.json { serde_json::to_string_pretty(&summary)? } else { summary.lines() };
    writeln!(out, "{text}")?;
    out.commit()
}

impl Summary {
    fn lines(&self) -> String {
        let scored = &self.scored;
        let rows = [("Assembly", scored.describe_assembly()), ("Fit", scored.describe_fit())].into_iter();
        let rows = rows
            .chain(self.basis.describe())
            .chain(self.warnings.iter().map(|text| ("Warning", text.clone())));
        let rows: String = rows.map(|(label, text)| format!("\n  {label:<10} {text}")).collect();
        format!("LAP {:.6} ± {:.6} (higher is better){rows}", scored.lap, scored.standard_error)
    }
}
