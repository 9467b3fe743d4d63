//! A table of trials, as a spreadsheet saves it.

use std::io::Write;
use std::path::Path;

use anyhow::Result;
use frontend::counted;
use gp_batch_opt::{Domain, Space};
use seqcore::Table;

use crate::values::text;

const VALUE_NAMES: [&str; 7] = ["value", "result", "objective", "score", "loss", "cost", "y"];
/// Numeric columns that hold no result.
const COUNTERS: [&str; 8] = ["", "trial", "run", "id", "no", "number", "index", "unnamed0"];
const PENDING: [&str; 3] = ["", "pending", "running"];
const FAILED: [&str; 6] = ["fail", "failed", "failure", "error", "timeout", "crashed"];

pub(super) struct Sheet {
    header: Vec<String>,
    /// The column of each parameter.
    columns: Vec<usize>,
    value_column: usize,
    delimiter: u8,
    has_decimal_commas: bool,
    /// Whether no table gave the header.
    pub(super) is_new: bool,
    /// A pending trial has no value, and a failed one NaN.
    pub(super) trials: Vec<(Vec<f64>, Option<f64>)>,
    /// Why each row outside the space is.
    pub(super) outside: Vec<String>,
}

/// An exact name goes first, then one that differs in case or punctuation, or has a unit in brackets.
fn column(header: &[String], name: &str) -> Option<usize> {
    let is_like = |cell: &String| {
        Table::simplified(cell.split(['(', '[']).next().unwrap_or_default()) == Table::simplified(name)
    };
    header
        .iter()
        .position(|cell| cell == name)
        .or_else(|| header.iter().position(|cell| !cell.is_empty() && is_like(cell)))
}

impl Sheet {
    pub(super) fn read(path: Option<&Path>, space: &Space, value_name: Option<&str>) -> Result<Self> {
        let names = || space.parameters().map(|(name, _)| name);
        let unused =
            VALUE_NAMES.into_iter().find(|usual| names().all(|name| name != *usual)).unwrap_or("outcome");
        let header: Vec<String> = names().chain([value_name.unwrap_or(unused)]).map(String::from).collect();
        let (columns, value_column) = ((0..names().len()).collect(), names().len());
        let mut sheet = Self {
            header,
            columns,
            value_column,
            delimiter: b',',
            has_decimal_commas: false,
            is_new: true,
            trials: Vec::new(),
            outside: Vec::new(),
        };
        let Some(mut table) = path.map(Table::open).transpose()?.filter(|table| !table.preview().is_empty())
        else {
            return Ok(sheet);
        };

        let skipped = sheet.find_columns(&table, space, value_name).map_err(|cause| table.invalid(cause))?;
        for _ in 0..skipped {
            table.advance()?;
        }
        while table.advance()? {
            sheet.read_row(&table, space)?;
        }
        Ok(sheet)
    }

    /// Returns the number of rows before the trials.
    fn find_columns(
        &mut self,
        table: &Table,
        space: &Space,
        value_name: Option<&str>,
    ) -> Result<usize, String> {
        let (rows, names) = (table.preview(), || space.parameters().map(|(name, _)| name));
        let found = |row: &[String]| names().filter(|name| column(row, name).is_some()).count();
        let at = (0..rows.len())
            .rev()
            .max_by_key(|&at| (found(&rows[at]), rows[at].len() > names().len()))
            .unwrap_or(0);
        let (header, data) = (&rows[at], &rows[at + 1..]);
        self.columns.clear();
        for name in names() {
            let own = column(header, name).filter(|own| !self.columns.contains(own));
            self.columns.push(own.ok_or_else(|| {
                format!(
                    "no column is called {name:?}; give each parameter a column, with its name at the top"
                )
            })?);
            if header.iter().filter(|cell| *cell == name).count() > 1 {
                return Err(format!("two columns are called {name:?}; rename one"));
            }
        }
        let is_free = |own: &usize| !self.columns.contains(own);
        let free: Vec<usize> = (0..header.len())
            .filter(|own| is_free(own) && !COUNTERS.contains(&&*Table::simplified(&header[*own])))
            .collect();
        let has_number = |own: &usize| {
            data.iter().any(|row| row.get(*own).is_some_and(|cell| table.parse(cell).is_some()))
        };
        let counts_up = |own: &usize| {
            let numbers: Vec<_> = data.iter().map(|row| table.parse(row.get(*own)?)).collect();
            let follows = |pair: &[Option<f64>]| pair[0].is_some_and(|number| Some(number + 1.0) == pair[1]);
            numbers == [Some(1.0)] || (numbers.len() > 1 && numbers.windows(2).all(follows))
        };
        let uncounted = || free.iter().copied().filter(|own| !counts_up(own));
        let only = |columns: Vec<usize>| Some(*columns.first()?).filter(|_| columns.len() == 1);
        let named = |name: &str| column(header, name).filter(is_free);
        let value_column = match value_name {
            Some(name) => named(name),
            None => named("value")
                .or_else(|| only(VALUE_NAMES.into_iter().filter_map(named).collect()))
                .or_else(|| only(free.clone()))
                .or_else(|| only(uncounted().filter(has_number).collect()))
                .or_else(|| {
                    only(
                        uncounted()
                            .filter(|&own| data.iter().all(|row| row.get(own).is_none_or(String::is_empty)))
                            .collect(),
                    )
                }),
        };
        self.value_column = value_column.ok_or_else(|| {
            let others: Vec<&String> = free.iter().map(|&own| &header[own]).collect();
            if let Some(name) = value_name {
                return format!("no column besides the parameters is called {name:?}; check --value-column");
            } else if others.is_empty() {
                return "there is no column of values; add one called \"value\"".into();
            }
            format!("the column of values is not clear among {others:?}; call it \"value\", or name it with --value-column")
        })?;
        (self.header, self.is_new) = (header.clone(), false);
        self.delimiter = table.delimiter() as u8;
        // Spreadsheets write semicolons where the comma is decimal, which whole numbers alone would not show.
        let has_points = data.iter().flatten().any(|cell| cell.contains('.') && table.parse(cell).is_some());
        self.has_decimal_commas = table.has_decimal_commas() || (self.delimiter == b';' && !has_points);
        Ok(at + 1)
    }

    fn read_row(&mut self, table: &Table, space: &Space) -> Result<(), seqcore::Error> {
        let is_header =
            self.columns.iter().chain([&self.value_column]).all(|&own| table.text(own) == self.header[own]);
        let is_comment = table.cell(0).starts_with(b"#") && table.width() < self.columns.len().max(2);
        // A row with no parameter at all is a note or a total.
        if is_header || is_comment || self.columns.iter().all(|&own| table.cell(own).is_empty()) {
            return Ok(());
        }
        if table.width() > self.header.len() {
            return Err(table.invalid(
                "this row has more cells than the header; quote any cell that holds the delimiter",
            ));
        }
        let (mut point, mut outside) = (Vec::new(), None);
        for ((name, domain), &own) in space.parameters().zip(&self.columns) {
            let refusal =
                || table.invalid(format!("{name} is {:?}, which is not in {domain}", table.text(own)));
            let value = match domain {
                Domain::Choice(names) => choice(names, table, &table.text(own)).ok_or_else(refusal)? as f64,
                Domain::Integer(..) => {
                    table.number(own)?.filter(|value| value.fract() == 0.0).ok_or_else(refusal)?
                }
                _ => table.number(own)?.ok_or_else(refusal)?,
            };
            outside = outside.or_else(|| (!domain.contains(value)).then(|| refusal().to_string()));
            point.push(value);
        }
        let value = match &*table.text(self.value_column).to_lowercase() {
            word if PENDING.contains(&word) => None,
            word if FAILED.contains(&word) => Some(f64::NAN),
            _ => Some(table.number(self.value_column)?.unwrap_or(f64::NAN)),
        };
        match outside {
            Some(cause) => self.outside.push(cause),
            None => self.trials.push((point, value)),
        }
        Ok(())
    }

    pub(super) fn summary(&self) -> String {
        let count =
            |test: fn(&Option<f64>) -> bool| self.trials.iter().filter(|(_, value)| test(value)).count();
        let (pending, failed) =
            (count(Option::is_none), count(|value| value.is_some_and(|value| !value.is_finite())));
        let (trials, column) = (counted(self.trials.len(), "trial"), &self.header[self.value_column]);
        format!("Read {trials}, with values from {column:?}: {pending} pending, {failed} failed")
    }

    /// Writes points as rows of this table, with their other cells empty.
    pub(super) fn write(
        &self,
        out: impl Write,
        space: &Space,
        points: &[Vec<f64>],
        with_header: bool,
    ) -> Result<()> {
        let mut writer = csv::WriterBuilder::new().delimiter(self.delimiter).from_writer(out);
        if with_header {
            writer.write_record(&self.header)?;
        }
        for point in points {
            let mut row = vec![String::new(); self.header.len()];
            for (((_, domain), &value), &own) in space.parameters().zip(point).zip(&self.columns) {
                let cell = text(domain, value);
                let takes_comma = self.has_decimal_commas && cell.parse::<f64>().is_ok();
                row[own] = cell.replace('.', if takes_comma { "," } else { "." });
            }
            writer.write_record(row)?;
        }
        Ok(writer.flush()?)
    }
}

/// A spreadsheet turns true into TRUE, and 0.50 into 0,5.
fn choice(names: &[String], table: &Table, cell: &str) -> Option<usize> {
    let is_like = |name: &String| {
        name.to_lowercase() == cell.to_lowercase()
            || name.parse::<f64>().is_ok_and(|number| Some(number) == table.parse(cell))
    };
    names.iter().position(|name| name == cell).or_else(|| names.iter().position(is_like))
}
