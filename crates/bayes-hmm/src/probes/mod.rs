//! Reads probes from tables, CNVkit's `.cnr` and bedGraph.

mod depth;
mod layout;
mod sample;

use std::collections::HashMap;
use std::path::Path;

use seqcore::Table;

use self::layout::Layout;
pub use self::sample::{Chromosome, LeftOut, Sample};
use self::sample::{HIGHEST_LOG_RATIO, NO_COVERAGE, is_same};
use crate::Error;

const FURTHEST_POSITION: f64 = 1e15;
/// One row of depth may fill this many bins.
const MOST_BINS: u64 = 10_000_000;
/// More distinct samples than this are probe names.
const MOST_SAMPLES: usize = 100_000;

/// What a table's values are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Values {
    /// Logarithms to base two, with zero for no change.
    LogRatio,
    /// Depths or plain ratios. They are divided by their median.
    Depth,
}

/// How to read a table. A column is given by its name, or by its number from one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TableOptions {
    /// The column of chromosomes, if the header does not show it.
    pub chromosome_column: Option<String>,
    /// The column of positions, likewise.
    pub position_column: Option<String>,
    /// The column that names each row's sample, likewise.
    pub sample_column: Option<String>,
    /// The columns of values, one for each sample. If it is empty, they are found.
    pub value_columns: Vec<String>,
    /// What the values are, if the table does not show it.
    pub values: Option<Values>,
    /// Shorter intervals of depth are gathered into bins of this many bases. Zero leaves them.
    pub bin: u64,
}

impl Default for TableOptions {
    fn default() -> Self {
        Self {
            chromosome_column: None,
            position_column: None,
            sample_column: None,
            value_columns: Vec::new(),
            values: None,
            bin: 500,
        }
    }
}

/// The samples of a table, and how it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProbeTable {
    /// In the order of their columns or first rows. A lone sample without a name has the file's.
    pub samples: Vec<Sample>,
    /// The number of rows of data.
    pub rows: usize,
    /// The names of the columns that gave the chromosomes, the positions, and then the values.
    pub columns: Vec<String>,
    /// What the values were taken for.
    pub values: Values,
    /// The size of the bins, if depths were gathered into some.
    pub bin: Option<u64>,
}

impl ProbeTable {
    /// Reads a file, a pipe or `-`.
    pub fn open(path: impl AsRef<Path>, options: &TableOptions) -> Result<Self, Error> {
        let mut table = Table::open(&path)?;
        let layout = Layout::of(&table, options).map_err(|cause| table.invalid(cause))?;
        let bin =
            (layout.holds_depth && has_short_intervals(&table, &layout, options.bin)).then_some(options.bin);
        let mut reader =
            Reader { layout: &layout, bin, samples: Vec::new(), groups: HashMap::new(), unplaced: 0 };
        if layout.sample.is_none() {
            reader.add_samples(None, &stem(path.as_ref()));
        }
        for _ in 0..layout.skipped {
            table.advance()?;
        }
        let (mut rows, mut chromosome) = (0, String::new());
        while table.advance()? {
            rows += usize::from(reader.read_row(&table, &mut chromosome)?);
        }
        let Reader { mut samples, unplaced, .. } = reader;
        for sample in &mut samples {
            sample.left_out.no_place += unplaced;
            if layout.holds_depth {
                sample.take_log_ratios(bin);
            }
            sample.finish();
        }
        if samples.iter().all(|sample| sample.probes() == 0) {
            return Err(table.invalid("no row has a chromosome, a position and a usable value").into());
        }
        let columns = [layout.chromosome, layout.start].into_iter().chain(layout.values.iter().copied());
        let values = if layout.holds_depth { Values::Depth } else { Values::LogRatio };
        Ok(Self {
            samples,
            rows,
            columns: columns.map(|column| layout.column_name(column)).collect(),
            values,
            bin,
        })
    }
}

/// A file's name without its folder, its compression and its last extension.
fn stem(path: &Path) -> String {
    let is_packed = path
        .extension()
        .is_some_and(|end| ["gz", "bgz", "bz2", "xz", "zst"].iter().any(|known| end == *known));
    let name = if is_packed { path.file_stem() } else { path.file_name() }
        .and_then(|name| Path::new(name).file_stem());
    name.filter(|_| path != Path::new("-") && !path.starts_with("/dev"))
        .map_or("sample".into(), |name| name.to_string_lossy().into())
}

/// Whether the first rows of depth are mostly shorter than a bin, or are single bases in a row.
fn has_short_intervals(table: &Table, layout: &Layout, bin: u64) -> bool {
    let rows = &table.preview()[layout.skipped..];
    let at = |row: usize, column: usize| table.parse(rows.get(row)?.get(column)?);
    let length = |row: usize| {
        Some(layout.end.map_or(at(row + 1, layout.start), |end| at(row, end))? - at(row, layout.start)?)
    };
    let longest = if layout.end.is_some() { bin as f64 } else { 2.0 };
    bin > 0
        && 2 * (0..rows.len()).filter_map(length).filter(|&length| length * layout.unit < longest).count()
            > rows.len()
}

struct Reader<'a> {
    layout: &'a Layout,
    bin: Option<u64>,
    samples: Vec<Sample>,
    /// Where the samples of each name in the column of samples begin.
    groups: HashMap<Vec<u8>, usize>,
    unplaced: usize,
}

impl Reader<'_> {
    fn add_samples(&mut self, group: Option<&str>, file: &str) {
        let Layout { values, .. } = self.layout;
        for &column in values {
            let own = self.layout.column_name(column);
            let is_repeated =
                values.iter().any(|&other| other < column && self.layout.column_name(other) == own);
            let own = if is_repeated { format!("{own} {}", column + 1) } else { own };
            self.samples.push(Sample::named(&match (group, values.len()) {
                (Some(group), 1) => group.into(),
                (Some(group), _) => format!("{group} {own}"),
                (None, 1) if !self.layout.names_sample => file.into(),
                (None, _) => own,
            }));
        }
    }

    /// The index of the row's first sample.
    fn group(&mut self, table: &Table) -> Result<usize, seqcore::Error> {
        let Some(column) = self.layout.sample else { return Ok(0) };
        if let Some(&first) = self.groups.get(table.cell(column)) {
            return Ok(first);
        }
        let first = self.samples.len();
        if first >= MOST_SAMPLES {
            return Err(
                table.invalid("the column of samples has over 100,000 names; if they name probes, rename it")
            );
        }
        self.groups.insert(table.cell(column).into(), first);
        self.add_samples(Some(&table.text(column)), "");
        Ok(first)
    }

    #[inline(always)]
    fn position(&self, table: &Table, column: usize) -> Result<Option<u64>, seqcore::Error> {
        match table.number(column)?.map(|position| position * self.layout.unit) {
            Some(position) if !(0.0..FURTHEST_POSITION).contains(&position) => Err(table.invalid(format!(
                "the position {position} is not from 0 to 1e15; check column {}",
                column + 1
            ))),
            // The signed conversion is the one that CPUs have.
            position => Ok(position.map(|position| (position + 0.5) as i64 as u64)),
        }
    }

    /// Comments, track lines and headers turn up in the middle of files that were joined.
    fn is_aside(&self, table: &Table) -> bool {
        let (first, header) = (table.cell(0), &self.layout.header);
        let is_track = first
            .split(|&byte| byte == b' ')
            .next()
            .is_some_and(|word| word == b"track" || word == b"browser");
        first.starts_with(b"#")
            || is_track
            || header
                .get(self.layout.start)
                .is_some_and(|name| (0..=table.width()).any(|column| table.text(column) == *name))
    }

    /// Returns whether the row was one of data. `chromosome` is that of the row before.
    fn read_row(&mut self, table: &Table, chromosome: &mut String) -> Result<bool, seqcore::Error> {
        let layout = self.layout;
        let start = self.position(table, layout.start);
        let name = table.cell(layout.chromosome);
        let is_comment = layout.chromosome == 0 && name.starts_with(b"#");
        if is_comment || (!matches!(start, Ok(Some(_))) && self.is_aside(table)) {
            return Ok(false);
        }
        if table.width() > layout.width {
            let cause =
                format!("this row has {} cells, and the table {} columns", table.width(), layout.width);
            return Err(table.invalid(format!("{cause}; quote any cell that holds the delimiter")));
        }
        if !is_same(name, chromosome) {
            *chromosome = Some(table.text(layout.chromosome))
                .filter(|name| !Table::is_missing(name))
                .unwrap_or_default()
                .into();
        }
        let end = layout.end.map(|column| self.position(table, column)).transpose();
        let Some(start) = start?.filter(|_| !chromosome.is_empty() && !matches!(end, Ok(Some(None)))) else {
            self.unplaced += 1;
            return Ok(true);
        };
        let (end, first) = (end?.flatten(), self.group(table)?);
        if let Some(end) =
            end.filter(|&end| end < start || self.bin.is_some_and(|bin| (end - start) / bin > MOST_BINS))
        {
            return Err(table.invalid(format!(
                "the interval from {start} to {end} runs backwards or is too long; correct it"
            )));
        }
        for (sample, &column) in self.samples[first..].iter_mut().zip(&layout.values) {
            add_probe(sample, table, layout, (chromosome, start, end), column, self.bin)?;
        }
        Ok(true)
    }
}

fn add_probe(
    sample: &mut Sample,
    table: &Table,
    layout: &Layout,
    (chromosome, start, end): (&str, u64, Option<u64>),
    column: usize,
    bin: Option<u64>,
) -> Result<(), seqcore::Error> {
    let weight = layout
        .weight
        .map(|column| table.number(column))
        .transpose()?
        .map(|weight| weight.unwrap_or(0.0) as f32);
    match table.number(column)?.filter(|&value| value < f64::INFINITY) {
        None => sample.left_out.no_value += 1,
        Some(value) if layout.holds_depth && value < 0.0 => {
            return Err(table.invalid(format!("{value} cannot be a depth; if these are log ratios, say so")));
        }
        Some(value) if !layout.holds_depth && value > HIGHEST_LOG_RATIO => {
            return Err(table.invalid(format!("{value} in column {} cannot be a log ratio; name the right column, or say that these are depths", column + 1)));
        }
        Some(value) if value <= NO_COVERAGE => sample.left_out.no_coverage += 1,
        Some(_) if weight.is_some_and(|weight| !(weight > 0.0 && weight.is_finite())) => {
            sample.left_out.no_weight += 1
        }
        Some(value) => {
            let own = sample.chromosome_mut(chromosome);
            if let Some(bin) = bin {
                own.add_to_bins(end.map_or((start.saturating_sub(1), start), |end| (start, end)), value, bin);
                return Ok(());
            }
            own.starts.push(start);
            own.values.push(value);
            own.ends.extend(end);
            own.weights.extend(weight);
            own.depths
                .extend(layout.depth.map(|column| table.number(column).ok().flatten().unwrap_or(0.0) as f32));
            if let Some(gene) = layout.gene.map(|column| table.text(column)) {
                if own.gene_names.last().is_none_or(|last| *last != gene) {
                    own.gene_names.push(gene.into());
                }
                own.genes.push(own.gene_names.len() as u32 - 1);
            }
        }
    }
    Ok(())
}
