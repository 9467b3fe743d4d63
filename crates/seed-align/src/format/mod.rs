//! Writes alignments in LASTZ's formats.

mod block;
mod general;
mod headers;
mod records;

use std::io::{self, Write};
use std::str::FromStr;

use self::block::{Block, Row};
use self::general::Column;
use crate::scores::Table;
use crate::{Aligner, Error, Found};

#[derive(Clone, Debug)]
enum Kind {
    Lav,
    Axt,
    Maf,
    Sam { is_soft: bool },
    Paf { exact: bool },
    Cigar,
    Blastn,
    Differences,
    Dots,
    Text,
    Gfa,
    Chain,
    General(Vec<Column>),
    None,
}

/// An output format. It parses from its name in LASTZ, such as `maf-` or `general:name1,score`, or from `chain`.
#[derive(Clone, Debug)]
pub struct Format {
    kind: Kind,
    is_for_hsps: bool,
    has_header: bool,
    has_statistics: bool,
}

impl Default for Format {
    fn default() -> Self {
        Self { kind: Kind::Lav, is_for_hsps: false, has_header: true, has_statistics: false }
    }
}

impl Format {
    /// Whether it can hold gaps. If not, [`Options::gapped`](crate::Options::gapped) should be off.
    pub fn holds_gaps(&self) -> bool {
        !self.is_for_hsps
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (name, detail) = text.split_once(':').unwrap_or((text, ""));
        let name = name.to_ascii_lowercase();
        let columns = |list: &str| {
            let column = |name| {
                Column::named(name)
                    .ok_or_else(|| Error::Option(format!("the field '{name}' is not supported")))
            };
            list.split(',').map(column).collect::<Result<_, _>>().map(Kind::General)
        };
        let kind = match (name.trim_end_matches('-'), detail) {
            ("lav", "") => Kind::Lav,
            ("axt" | "axt+", "") => Kind::Axt,
            ("maf" | "maf+", "") => Kind::Maf,
            (name @ ("sam" | "softsam"), "") => Kind::Sam { is_soft: name == "softsam" },
            ("paf", "" | "minimap2" | "wfmash") => Kind::Paf { exact: detail == "wfmash" },
            ("cigar", "") => Kind::Cigar,
            ("blastn", "") => Kind::Blastn,
            ("differences", "") => Kind::Differences,
            ("rdotplot", "") => Kind::Dots,
            ("text", "") => Kind::Text,
            ("gfa", "") => Kind::Gfa,
            ("chain", "") => Kind::Chain,
            ("none", "") => Kind::None,
            ("general", "") => columns(general::USUAL)?,
            ("general", list) => columns(list)?,
            ("mapping", "") => columns(general::MAPPING)?,
            ("segments", "") => columns(general::SEGMENTS)?,
            _ => return Err(Error::Option(format!("the format '{text}' is not supported"))),
        };
        Ok(Self {
            kind,
            is_for_hsps: name.starts_with("segments"),
            has_header: !name.ends_with('-'),
            has_statistics: name.ends_with('+'),
        })
    }
}

/// Writes what an [`Aligner`] finds: [`begin`](Self::begin), each strand in turn, then [`end`](Self::end).
pub struct Writer {
    format: Format,
    /// The sequence files, and the other arguments, for the headers that echo them.
    command: [String; 2],
    read_group: String,
    has_census: bool,
    has_fractions: bool,
    scores: Option<Table>,
    written: usize,
    /// The number in its file of the query that last had an alignment.
    last_query: Option<usize>,
}

impl Writer {
    /// Headers that echo the command give `files` and then `arguments`.
    pub fn new(format: Format, files: &str, arguments: &str) -> Self {
        let command = [files.into(), arguments.into()];
        Self {
            format,
            command,
            read_group: String::new(),
            has_census: false,
            has_fractions: false,
            scores: None,
            written: 0,
            last_query: None,
        }
    }

    /// Gives SAM a read group, as tab-separated fields with an `ID`.
    pub fn with_read_group(self, fields: &str) -> Result<Self, Error> {
        match self.format.kind {
            Kind::Sam { .. } if fields.split('\t').any(|field| field.starts_with("ID:")) => {
                Ok(Self { read_group: fields.into(), ..self })
            }
            _ => Err(Error::Option("a read group needs a SAM format and an ID field".into())),
        }
    }

    /// Gives LAV a census of the target.
    pub fn with_census(self) -> Result<Self, Error> {
        match self.format.kind {
            Kind::Lav => Ok(Self { has_census: true, ..self }),
            _ => Err(Error::Option("only LAV holds a census; give --census a file".into())),
        }
    }

    /// Writes even whole scores with fractions, as `lastz_D` does.
    pub fn with_fractions(self) -> Self {
        Self { has_fractions: true, ..self }
    }

    fn fixed(&self, score: f64) -> String {
        format!("{score:.*}", if self.has_fractions { 6 } else { 0 })
    }

    fn scientific(&self, score: f64) -> String {
        if !self.has_fractions {
            return self.fixed(score);
        }
        let (digits, power) = records::scientific(score, 6);
        format!("{digits}e{power:+03}")
    }

    /// Writes the header.
    pub fn begin(&mut self, out: &mut dyn Write, aligner: &Aligner) -> io::Result<()> {
        if aligner.target.is_reversed
            && matches!(
                self.format.kind,
                Kind::Sam { .. } | Kind::Axt | Kind::Paf { .. } | Kind::Chain | Kind::Blastn
            )
        {
            return Err(io::Error::other(
                "this format needs the forward strand of the target; reverse the query instead",
            ));
        }
        self.has_fractions |= !aligner.options.scores.are_whole();
        self.scores = (matches!(self.format.kind, Kind::Gfa) && aligner.options.gapped)
            .then(|| Table::new(&aligner.options.scores));
        if self.format.has_header { self.header(out, aligner) } else { Ok(()) }
    }

    /// Writes lines of comment, after the header.
    pub fn comment(&self, out: &mut dyn Write, text: &str) -> io::Result<()> {
        let mark = if matches!(self.format.kind, Kind::Sam { .. }) { "@CO\t" } else { "# " };
        text.lines().try_for_each(|line| writeln!(out, "{mark}{line}"))
    }

    /// Writes the alignments of one strand, which have caused `masked` bases of the target to be masked.
    pub fn write(
        &mut self,
        out: &mut dyn Write,
        aligner: &Aligner,
        found: &Found,
        masked: usize,
    ) -> io::Result<()> {
        for (index, alignment) in
            found.alignments.iter().filter(|alignment| !alignment.segments.is_empty()).enumerate()
        {
            let rows = [(&aligner.target, alignment.in_target()), (&*found.query, alignment.in_query())];
            let score = if matches!(self.format.kind, Kind::Lav | Kind::Gfa) {
                self.fixed(alignment.score)
            } else {
                self.scientific(alignment.score)
            };
            let block = Block {
                alignment,
                rows: rows.map(|(sequence, span)| Row::new(sequence, span)),
                score,
                is_gapped: aligner.options.gapped,
                chore: found.chore.as_deref(),
                number: self.written,
            };
            let is_new_query =
                self.last_query.replace(block.rows[1].part.number) != Some(block.rows[1].part.number);
            self.introduce(out, &block, index == 0, is_new_query)?;
            self.record(out, &block)?;
            self.written += 1;
        }
        if matches!(self.format.kind, Kind::Lav)
            && (aligner.options.masking > 0 || self.has_census)
            && !(aligner.options.gapped && found.alignments.is_empty())
        {
            writeln!(out, "x {{\n  n {masked}\n}}")?;
        }
        Ok(())
    }

    /// Writes what follows the last alignment.
    pub fn end(&mut self, out: &mut dyn Write, aligner: &Aligner) -> io::Result<()> {
        if matches!(self.format.kind, Kind::Lav) { self.end_lav(out, aligner) } else { Ok(()) }
    }

    fn record(&self, out: &mut dyn Write, block: &Block<'_>) -> io::Result<()> {
        if self.format.has_statistics {
            records::statistics(out, block, matches!(self.format.kind, Kind::Maf))?;
        }
        match &self.format.kind {
            Kind::Lav => records::lav(out, block),
            Kind::Axt => records::axt(out, block),
            Kind::Maf => records::maf(out, block),
            Kind::Sam { is_soft } => {
                let id = self.read_group.split('\t').find_map(|field| field.strip_prefix("ID:"));
                records::sam(out, block, *is_soft, &id.map_or(String::new(), |id| format!("\tRG:Z:{id}")))
            }
            Kind::Paf { exact } => records::paf(out, block, *exact),
            Kind::Cigar => records::cigar(out, block),
            Kind::Blastn => records::blastn(out, block),
            Kind::Differences => records::differences(out, block, self.format.has_header),
            Kind::Dots => records::dots(block)
                .try_for_each(|[[a, b], [c, d]]| writeln!(out, "{a}\t{b}\n{c}\t{d}\nNA\tNA")),
            Kind::Text => records::text(out, block),
            Kind::Gfa => records::gfa(out, block, self.scores.as_ref(), |score| self.fixed(score)),
            Kind::Chain => records::chain(out, block),
            Kind::General(columns) => writeln!(
                out,
                "{}",
                columns.iter().map(|column| column.of(block)).collect::<Vec<_>>().join("\t")
            ),
            Kind::None => Ok(()),
        }
    }
}
