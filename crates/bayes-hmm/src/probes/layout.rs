//! Which row is the header, and which column holds what.

use std::collections::HashSet;

use seqcore::Table;

use super::{TableOptions, Values};

// Names are compared in lower case, with only their letters and digits.
const CHROMOSOMES: [&str; 15] = [
    "chrs",
    "chrom",
    "chromosome",
    "chr",
    "chrname",
    "chromname",
    "chromosomename",
    "chrid",
    "seqname",
    "seqnames",
    "seqid",
    "contig",
    "scaffold",
    "refname",
    "chromosom",
];
const STARTS: [&str; 17] = [
    "start",
    "chromstart",
    "chrstart",
    "locstart",
    "startpos",
    "startposition",
    "posstart",
    "begin",
    "pos",
    "position",
    "maploc",
    "mapinfo",
    "location",
    "coordinate",
    "physicalposition",
    "genomicposition",
    "",
];
const ENDS: [&str; 9] =
    ["end", "stop", "chromend", "chrend", "locend", "endpos", "endposition", "posend", "stopposition"];
const UNITS: [(&str, f64); 4] = [("", 1.0), ("bp", 1.0), ("kb", 1e3), ("mb", 1e6)];
const SAMPLES: [&str; 6] = ["sample", "sampleid", "samplename", "patient", "array", "profileid"];
/// These name samples only if their cells repeat.
const GROUPS: [&str; 11] = [
    "id",
    "variable",
    "subject",
    "individual",
    "case",
    "cell",
    "cellline",
    "barcode",
    "tumor",
    "tumour",
    "group",
];
/// Parts of the names of columns that describe a log ratio.
const STATISTICS: [&str; 4] = ["error", "pval", "stdev", "variance"];

const DEPTHS: [&str; 7] = ["depth", "coverage", "cov", "count", "counts", "reads", "meandepth"];
/// Numeric columns that are no sample.
const ANNOTATIONS: [&str; 17] = [
    "",
    "id",
    "name",
    "probe",
    "probeid",
    "clone",
    "index",
    "row",
    "no",
    "unnamed0",
    "gc",
    "baf",
    "ballelefreq",
    "mappability",
    "length",
    "width",
    "spread",
];

#[derive(Debug, Default)]
pub(super) struct Layout {
    /// Rows before the data.
    pub(super) skipped: usize,
    /// Empty if there is none. It lines up with the data, even where R has added row names.
    pub(super) header: Vec<String>,
    pub(super) width: usize,
    pub(super) chromosome: usize,
    pub(super) start: usize,
    /// Bases in a unit of position.
    pub(super) unit: f64,
    pub(super) end: Option<usize>,
    pub(super) values: Vec<usize>,
    pub(super) sample: Option<usize>,
    pub(super) weight: Option<usize>,
    pub(super) gene: Option<usize>,
    pub(super) depth: Option<usize>,
    pub(super) holds_depth: bool,
    /// Whether a lone column of values is named for its sample.
    pub(super) names_sample: bool,
}

/// The column with the earliest of some names.
fn named(header: &[String], names: &[&str]) -> Option<usize> {
    names.iter().find_map(|name| header.iter().position(|cell| Table::simplified(cell) == *name))
}

/// A column of positions, with the unit that its name ends in.
fn with_unit(header: &[String], names: &[&str]) -> Option<(usize, f64)> {
    let spellings = names.iter().flat_map(|name| UNITS.map(|(unit, bases)| (format!("{name}{unit}"), bases)));
    spellings
        .filter(|(name, _)| !name.is_empty())
        .find_map(|(name, bases)| Some((named(header, &[&name])?, bases)))
}

/// A column that the user gave by its name or its number.
fn chosen(header: &[String], name: &str) -> Option<usize> {
    let by_name =
        header.iter().position(|cell| cell == name).or_else(|| named(header, &[&Table::simplified(name)]));
    by_name.or_else(|| name.parse::<usize>().ok()?.checked_sub(1))
}

fn names_log_ratio(name: &str) -> bool {
    let is_ratio = name.contains("log2") || name.contains("logr") || name.ends_with("lrr");
    is_ratio && !STATISTICS.iter().any(|part| name.contains(part))
}

fn distinct(rows: &[Vec<String>], column: usize) -> usize {
    rows.iter().filter_map(|row| row.get(column)).collect::<HashSet<_>>().len()
}

fn width(row: &[String]) -> usize {
    row.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}

impl Layout {
    pub(super) fn of(table: &Table, options: &TableOptions) -> Result<Self, String> {
        let rows = table.preview();
        if rows.is_empty() {
            return Err("the file is empty".into());
        }
        let place = |row: &[String]| {
            let chromosome = options
                .chromosome_column
                .as_ref()
                .map_or(named(row, &CHROMOSOMES), |name| chosen(row, name))?;
            let start = options
                .position_column
                .as_ref()
                .map_or(with_unit(row, &STARTS), |name| Some((chosen(row, name)?, 1.0)))?;
            Some((chromosome, start))
                .filter(|_| row.get(start.0).is_some_and(|cell| table.parse(cell).is_none()))
        };
        let is_placed_by =
            |row: &[String], start: usize| row.get(start).is_some_and(|cell| table.parse(cell).is_some());
        let number = |given: &Option<String>, usual: usize| {
            given.as_ref().map_or(Some(usual), |name| chosen(&[], name))
        };
        let mut layout = match rows.iter().enumerate().find_map(|(at, row)| Some((at, place(row)?))) {
            Some((at, (chromosome, (start, unit)))) => {
                Self { skipped: at + 1, chromosome, start, unit, ..Self::default() }
            }
            None => {
                // Probes have a name each, and chromosomes come many times.
                let shift = usize::from(
                    rows.len() > 20
                        && distinct(rows, 0) == rows.len()
                        && 10 * distinct(rows, 1) < rows.len()
                        && distinct(rows, 2) > 2 * distinct(rows, 1)
                        && is_placed_by(&rows[rows.len() - 1], 3),
                );
                let (chromosome, start) = number(&options.chromosome_column, shift)
                    .zip(number(&options.position_column, shift + 1))
                    .ok_or("no row has the columns that were named")?;
                let last_width = rows.last().map_or(0, |row| width(row));
                let is_data = |row: &Vec<String>| {
                    is_placed_by(row, start) && !row[0].starts_with('#') && row.len() >= last_width.max(3)
                };
                let skipped = rows
                    .iter()
                    .position(is_data)
                    .ok_or("no columns of chromosomes, positions and values were found; name them")?;
                Self { skipped, chromosome, start, unit: 1.0, ..Self::default() }
            }
        };
        let data = &rows[layout.skipped..];
        let mut widths: Vec<usize> = data.iter().map(Vec::len).collect();
        widths.sort_unstable();
        layout.width = widths.get(widths.len() / 2).copied().unwrap_or(0);
        let above = layout.skipped.checked_sub(1).map(|at| &rows[at]);
        let is_named = above.is_some_and(|row| place(row).is_some());
        let is_header = |row: &&Vec<String>| {
            is_named || (width(row) == layout.width && !["track", "browser"].contains(&&*row[0]))
        };
        layout.header = above.filter(is_header).cloned().unwrap_or_default();
        if layout.width == layout.header.len() + 1
            && is_named
            && table.delimiter() != ','
            && data.iter().any(|row| width(row) == layout.width)
        {
            layout.header.insert(0, String::new());
            (layout.chromosome, layout.start) = (layout.chromosome + 1, layout.start + 1);
        }
        layout.width =
            if layout.header.is_empty() { widths.last().copied().unwrap_or(0) } else { layout.header.len() };
        layout.find_values(table, options, is_named)?;
        Ok(layout)
    }

    fn find_values(&mut self, table: &Table, options: &TableOptions, is_named: bool) -> Result<(), String> {
        let (header, data) = (&self.header, &table.preview()[self.skipped..]);
        let cells = |column: usize| {
            data.iter().filter_map(move |row| row.get(column)).filter(|cell| !Table::is_missing(cell))
        };
        let numbers = |column: usize| cells(column).filter_map(|cell| table.parse(cell));
        let are_whole = |column: usize| numbers(column).all(|value| value >= 0.0 && value.fract() == 0.0);
        self.end = with_unit(header, &ENDS).map(|(column, _)| column);
        if !is_named && self.width > self.start + 2 && are_whole(self.start + 1) {
            let follows = |row: &Vec<String>| {
                row.get(self.start + 1)
                    .and_then(|end| Some(table.parse(end)? >= table.parse(&row[self.start])?))
            };
            self.end = data.iter().filter_map(follows).all(|follows| follows).then_some(self.start + 1);
        }
        let groups = GROUPS.iter().filter_map(|name| named(header, &[name]));
        let mut groups = groups.filter(|&column| {
            2 * distinct(data, column) < data.len() && numbers(column).all(|value| value.fract() == 0.0)
        });
        self.sample = match &options.sample_column {
            Some(name) => {
                Some(chosen(header, name).ok_or_else(|| format!("no column is called \"{name}\""))?)
            }
            None => named(header, &SAMPLES).or_else(|| groups.next()),
        };
        self.weight = named(header, &["weight", "weights"]);
        (self.gene, self.depth) = (named(header, &["gene"]), named(header, &DEPTHS));

        let taken = [Some(self.chromosome), Some(self.start), self.end, self.weight, self.gene];
        let name = |column: usize| header.get(column).map(|name| Table::simplified(name));
        let is_numeric = |column: usize| 2 * numbers(column).count() >= cells(column).count();
        let free = (0..self.width).filter(|&column| !taken.contains(&Some(column)));
        let is_log_ratio = |column: &usize| name(*column).is_some_and(|name| names_log_ratio(&name));
        let is_annotation = |column: usize| {
            let counts_rows = data.len() > 2
                && numbers(column).count() == data.len()
                && numbers(column).zip(1..).all(|(value, row)| value == f64::from(row));
            counts_rows
                || Some(column) == self.sample
                || name(column).is_some_and(|name| {
                    STATISTICS.iter().any(|part| name.contains(part))
                        || ANNOTATIONS.iter().chain(&STARTS).chain(&SAMPLES).any(|known| *known == name)
                })
        };
        let others: Vec<usize> =
            free.clone().filter(|&column| is_numeric(column) && !is_annotation(column)).collect();
        let given = options.value_columns.iter().map(|name| {
            chosen(header, name)
                .filter(|&column| column < self.width)
                .ok_or_else(|| format!("no column is called \"{name}\""))
        });
        let candidates = [
            given.collect::<Result<Vec<usize>, String>>()?,
            free.filter(&is_log_ratio).collect(),
            others.iter().copied().filter(|&column| Some(column) != self.depth).collect(),
            others,
            // A lone column of numbers may be called "sample".
            self.sample.into_iter().filter(|&column| is_numeric(column)).collect(),
        ];
        self.values = candidates
            .into_iter()
            .find(|columns| !columns.is_empty())
            .ok_or("no column of log ratios or depths was found; name it")?;
        self.sample = self.sample.filter(|column| !self.values.contains(column));

        let first = self.values[0];
        let is_general = |name: String| {
            name.starts_with("log")
                || ["value", "ratio", "sample", "lrr"].iter().chain(&DEPTHS).any(|word| name == *word)
        };
        self.names_sample = name(first).is_some_and(|name| !is_general(name));
        let looks_like_depth =
            numbers(first).all(|value| value >= 0.0) && (self.end.is_some() || are_whole(first));
        let is_too_high = numbers(first).all(|value| value >= 0.0)
            && 2 * numbers(first).filter(|&value| value >= 3.0).count() > data.len();
        self.holds_depth = match options.values {
            Some(values) => values == Values::Depth,
            None => {
                self.depth == Some(first)
                    || (header.is_empty() && looks_like_depth)
                    || (!is_log_ratio(&first) && is_too_high)
            }
        };
        Ok(())
    }

    pub(super) fn column_name(&self, column: usize) -> String {
        self.header
            .get(column)
            .filter(|name| !name.is_empty())
            .cloned()
            .unwrap_or_else(|| format!("column {}", column + 1))
    }
}
