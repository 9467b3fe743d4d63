//! `batchopt suggest`.

mod sheet;

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use frontend::{Common, OutputFile, counted};

use self::sheet::Sheet;
use crate::method::Method;
use crate::space::SpaceFlags;
use crate::values::{listed, rounded};

const EXAMPLES: &str = "Examples:
  batchopt suggest --space space.toml -o trials.csv
  batchopt suggest --space space.toml --trials trials.csv --batch 4
  batchopt suggest --space space.toml --trials trials.csv --no-header >> trials.csv";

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
    /// Leave out the header
    #[arg(long)]
    no_header: bool,
    #[command(flatten)]
    method: Method,
}

impl Arguments {
    pub(crate) fn run(self, common: &Common) -> Result<()> {
        let inputs: Vec<&Path> = self.space.space.iter().chain(&self.trials).map(PathBuf::as_path).collect();
        let (mut out, space) = (OutputFile::create(&self.output, &inputs)?, self.space.read()?);
        let sheet = Sheet::read(self.trials.as_deref(), &space, self.value_column.as_deref())?;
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
            common.note(format!("The best is {} at {}", rounded(*value, 9), listed(&space, point)))
        });

        let points = optimiser.ask(self.method.batch.into())?;
        ensure!(
            sheet.outside.is_empty() || !sheet.trials.is_empty(),
            "every trial lies outside the space; check its bounds"
        );
        if points.len() < self.method.batch.into() {
            common.note(format!("The space has only {} left", counted(points.len(), "untried point")));
        }
        sheet.write(&mut out, &space, &points, !self.no_header)?;
        out.commit()
    }
}
