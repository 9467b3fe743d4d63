//! `batchopt suggest`.

mod append;
mod sheet;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use frontend::{Common, OutputFile, counted};

use self::sheet::Sheet;
use crate::method::Method;
use crate::space::SpaceFlags;
use crate::values::{listed, result};

const EXAMPLES: &str = "Examples:
  batchopt suggest --space space.toml --trials trials.csv --batch 4
  batchopt suggest --space space.toml --trials trials.csv --append";

/// Suggest the next trials, for running by hand
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    space: SpaceFlags,
    /// The trials so far: a column for each parameter, and one for the value, empty while a trial is pending
    #[arg(long, value_name = "FILE")]
    trials: Option<PathBuf>,
    /// The column of values [default: the one called value, or the only other numeric one]
    #[arg(long, value_name = "NAME")]
    value_column: Option<String>,
    /// The new trials, as rows of the same table
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Add the new trials to the table itself, and start it if it is not there
    #[arg(long, requires = "trials", conflicts_with_all = ["output", "no_header"])]
    append: bool,
    /// Leave out the header
    #[arg(long)]
    no_header: bool,
    #[command(flatten)]
    method: Method,
}

impl Arguments {
    pub(crate) fn run(self, common: &Common) -> Result<()> {
        let inputs: Vec<&Path> = self.space.space.iter().chain(&self.trials).map(PathBuf::as_path).collect();
        let (grown, space) = (self.trials.as_deref().filter(|_| self.append), self.space.read()?);
        let mut out = grown.map_or_else(
            || OutputFile::create(&self.output, &inputs),
            |path| OutputFile::create(path, &[]),
        )?;
        let table = self.trials.as_deref().filter(|path| !self.append || path.exists());
        let sheet = Sheet::read(table, &space, self.value_column.as_deref())?;
        let mut optimiser = self.method.optimiser(&space, common)?;
        for (point, value) in &sheet.trials {
            match *value {
                Some(value) => optimiser.tell(point, value)?,
                None => optimiser.add_pending(point)?,
            }
        }
        common.note(sheet.summary());
        sheet.outside.first().iter().for_each(|first| {
            common.note(format!(
                "warning: left out {} outside the space; the first is {first}",
                counted(sheet.outside.len(), "row")
            ));
        });
        optimiser.best().iter().for_each(|(point, value)| {
            common.note(format!("The best is {} at {}", result(*value), listed(&space, point)))
        });

        let points = optimiser.ask(self.method.batch.into())?;
        ensure!(
            sheet.outside.is_empty() || !sheet.trials.is_empty(),
            "every trial lies outside the space; check its bounds"
        );
        if points.len() < self.method.batch.into() {
            common.note(format!("The space has only {} left", counted(points.len(), "untried point")));
        }
        if let Some(path) = grown.and(table) {
            let (old, mut rows) = (fs::read(path)?, Vec::new());
            sheet.write(&mut rows, &space, &points, sheet.is_new)?;
            let new = append::continuation(&old, str::from_utf8(&rows)?)
                .with_context(|| path.display().to_string())?;
            out.write_all(&[old, new].concat())?;
        } else {
            sheet.write(&mut out, &space, &points, !self.no_header)?;
        }
        out.commit()
    }
}
