//! BLAST's tabular format.

use std::fmt;
use std::io::{self, Write};

use seqcore::{Alphabet, Sequence};

use super::{ends, evalue_text};
use crate::{Error, Hit, Results, Span};

struct Row<'a> {
    query: &'a Sequence,
    hit: &'a Hit,
    results: &'a Results,
    /// The query's letters in any hit to this target.
    covered: usize,
}

impl Row<'_> {
    fn percent(&self, count: usize) -> f64 {
        100.0 * count as f64 / self.hit.columns as f64
    }

    fn coverage(&self, letters: usize) -> f64 {
        100.0 * letters as f64 / self.query.letters().len() as f64
    }

    fn is_dna(&self, side: usize) -> bool {
        self.results.alphabets.is_some_and(|own| own[side] == Alphabet::Dna)
    }

    /// Protein that faces translated DNA has frame zero.
    fn frame(&self, side: usize) -> i8 {
        let span = [self.hit.query_span, self.hit.target_span][side];
        if self.results.is_translated && !self.is_dna(side) { 0 } else { span.frame }
    }

    fn strand(&self) -> &'static str {
        match self.hit.target_span.frame {
            _ if !self.is_dna(1) => "N/A",
            ..0 => "minus",
            _ => "plus",
        }
    }

    fn aligned(&self, side: usize) -> &str {
        self.hit.rows.as_ref().map_or("N/A", |rows| &rows[side])
    }
}

type Cell = fn(&mut dyn Write, &Row<'_>) -> io::Result<()>;

/// The standard twelve come first.
const COLUMNS: [(&str, Cell); 31] = [
    ("qseqid", |out, row| write!(out, "{}", row.query.name())),
    ("sseqid", |out, row| write!(out, "{}", row.hit.target.name())),
    ("pident", |out, row| write!(out, "{:.3}", row.percent(row.hit.identities))),
    ("length", |out, row| write!(out, "{}", row.hit.columns)),
    ("mismatch", |out, Row { hit, .. }| write!(out, "{}", hit.columns - hit.gaps - hit.identities)),
    ("gapopen", |out, row| write!(out, "{}", row.hit.gap_opens)),
    ("qstart", |out, row| write!(out, "{}", ends(row.hit.query_span)[0])),
    ("qend", |out, row| write!(out, "{}", ends(row.hit.query_span)[1])),
    ("sstart", |out, row| write!(out, "{}", ends(row.hit.target_span)[0])),
    ("send", |out, row| write!(out, "{}", ends(row.hit.target_span)[1])),
    ("evalue", |out, row| write!(out, "{}", evalue_text(row.hit.evalue))),
    ("bitscore", |out, row| write!(out, "{:.1}", row.hit.bits)),
    ("qlen", |out, row| write!(out, "{}", row.query.letters().len())),
    ("slen", |out, row| write!(out, "{}", row.hit.target.length)),
    ("score", |out, row| write!(out, "{}", row.hit.score)),
    ("nident", |out, row| write!(out, "{}", row.hit.identities)),
    ("positive", |out, row| write!(out, "{}", row.hit.positives)),
    ("ppos", |out, row| write!(out, "{:.2}", row.percent(row.hit.positives))),
    ("gaps", |out, row| write!(out, "{}", row.hit.gaps)),
    ("qframe", |out, row| write!(out, "{}", row.frame(0))),
    ("sframe", |out, row| write!(out, "{}", row.frame(1))),
    ("frames", |out, row| write!(out, "{}/{}", row.frame(0), row.frame(1))),
    ("sstrand", |out, row| write!(out, "{}", row.strand())),
    ("qcovhsp", |out, row| {
        write!(out, "{:.0}", row.coverage(row.hit.query_span.end - row.hit.query_span.start))
    }),
    ("qcovs", |out, row| write!(out, "{:.0}", row.coverage(row.covered))),
    ("qseq", |out, row| write!(out, "{}", row.aligned(0))),
    ("sseq", |out, row| write!(out, "{}", row.aligned(1))),
    ("qtitle", |out, row| write!(out, "{}", row.query.header())),
    ("stitle", |out, row| write!(out, "{}", row.hit.target.header)),
    ("qaccver", |out, row| write!(out, "{}", row.query.name())),
    ("saccver", |out, row| write!(out, "{}", row.hit.target.name())),
];
const STANDARD: usize = 12;

/// A column of the table. It is shown by BLAST's name for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Column(usize);

impl Column {
    /// Reads names between commas or spaces. `std` stands for the standard twelve, and a leading `6` is BLAST's name
    /// for the format.
    ///
    /// ```
    /// let columns = bitwise_homology::Column::list("std,qlen slen")?;
    /// assert_eq!((columns.len(), columns[13].to_string()), (14, "slen".into()));
    /// # Ok::<(), bitwise_homology::Error>(())
    /// ```
    pub fn list(names: &str) -> Result<Vec<Self>, Error> {
        let mut columns = Vec::new();
        for name in names.trim().trim_start_matches('6').split([',', ' ']).filter(|name| !name.is_empty()) {
            match COLUMNS.iter().position(|(own, _)| own.eq_ignore_ascii_case(name)) {
                Some(index) => columns.push(Self(index)),
                None if name == "std" => columns.extend((0..STANDARD).map(Self)),
                None => {
                    let known = COLUMNS.map(|(own, _)| own).join(" ");
                    return Err(Error::InvalidParameter(format!(
                        "there is no column {name:?}; choose from std {known}"
                    )));
                }
            }
        }
        Ok(if columns.is_empty() { (0..STANDARD).map(Self).collect() } else { columns })
    }

    /// Whether it needs [`keep_rows`](crate::Options::keep_rows).
    pub fn needs_rows(self) -> bool {
        matches!(COLUMNS[self.0].0, "qseq" | "sseq")
    }
}

impl fmt::Display for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(COLUMNS[self.0].0)
    }
}

/// Writes a line for each hit, with tabs between the columns.
pub fn write_table(
    out: &mut impl Write,
    queries: &[Sequence],
    results: &Results,
    columns: &[Column],
) -> io::Result<()> {
    let mut line = Vec::new();
    for (query, hits) in queries.iter().zip(&results.hits) {
        for hits in hits.chunk_by(|a, b| a.target.index == b.target.index) {
            let covered = covered(hits.iter().map(|hit| hit.query_span).collect());
            for hit in hits {
                line.clear();
                for column in columns {
                    COLUMNS[column.0].1(&mut line, &Row { query, hit, results, covered })?;
                    line.push(b'\t');
                }
                line.pop();
                line.push(b'\n');
                out.write_all(&line)?;
            }
        }
    }
    Ok(())
}

fn covered(mut spans: Vec<Span>) -> usize {
    spans.sort_unstable_by_key(|span| span.start);
    let add = |(total, reached): (usize, usize), span: &Span| {
        (total + span.end.saturating_sub(span.start.max(reached)), reached.max(span.end))
    };
    spans.iter().fold((0, 0), add).0
}
