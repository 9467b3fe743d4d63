//! The hits of one pair of shards as a file. The format is in `docs/formats.md`.

use std::io::{self, BufRead, Read, Write};
use std::path::Path;
use std::sync::Arc;

use seqcore::{Alphabet, Sequence, Shard, hash_bytes};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::{Error, Hit, Options, Results, Span, Target};

const FORMAT: &str = "strandkit-bithom-part";
const VERSION: u64 = 1;
const LONGEST_TITLE: u64 = 1 << 16;
/// A query may be a chromosome.
const LONGEST_LINE: u64 = 1 << 33;

#[derive(Default, Deserialize)]
struct Title {
    format: String,
    version: u64,
}

/// What all parts of one search agree on.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Search {
    pub(super) database_size: u64,
    pub(super) most_targets: usize,
    pub(super) dna: [bool; 2],
    pub(super) translated: bool,
    pub(super) rows: bool,
    /// The other options that decide the hits. It is only compared.
    method: String,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Heading {
    format: String,
    version: u64,
    pub(super) search: Search,
    /// The number and the count of the shard of queries, and of that of the database, where they are known.
    pub(super) shards: [Option<[u16; 2]>; 2],
    pub(super) queries: usize,
    pub(super) targets: u64,
    pub(super) letters: u64,
}

#[derive(Serialize, Deserialize)]
struct Line {
    header: String,
    letters: String,
    targets: Vec<StoredTarget>,
}

#[derive(Serialize, Deserialize)]
struct StoredTarget {
    index: u64,
    header: String,
    length: usize,
    hits: Vec<StoredHit>,
}

/// The spans, the score, the bits, the E-value and its rate, the counts of columns, and the rows.
#[derive(Serialize, Deserialize)]
struct StoredHit([(usize, usize, i8); 2], i64, [f64; 3], [usize; 5], Option<Box<[String; 2]>>);

impl StoredHit {
    fn new(hit: &Hit) -> Self {
        let spans = [hit.query_span, hit.target_span].map(|Span { start, end, frame }| (start, end, frame));
        let counts = [hit.columns, hit.identities, hit.positives, hit.gaps, hit.gap_opens];
        Self(spans, hit.score, [hit.bits, hit.evalue, hit.rate], counts, hit.rows.clone())
    }

    fn checked(self, query: &Sequence, target: &Arc<Target>) -> Option<Hit> {
        let Self(spans, score, [bits, evalue, rate], [columns, identities, positives, gaps, gap_opens], rows) =
            self;
        let [query_span, target_span] = spans.map(|(start, end, frame)| Span { start, end, frame });
        let fits = |span: Span, len: usize| span.start < span.end && span.end <= len;
        let is_sound = fits(query_span, query.letters().len())
            && fits(target_span, target.length)
            && identities.checked_add(gaps)? <= columns
            && rows.iter().flat_map(|rows| rows.iter()).all(|row| row.is_ascii() && row.len() == columns);
        let target = target.clone();
        is_sound.then_some(Hit {
            target,
            query_span,
            target_span,
            score,
            bits,
            evalue,
            columns,
            identities,
            positives,
            gaps,
            gap_opens,
            rows,
            rate,
        })
    }
}

/// Writes the results of a shard of the queries against a shard of the database, for a [`Merger`](crate::Merger).
/// If those two shards are named, a set that lacks one is refused.
pub fn write_part(
    out: &mut impl Write,
    queries: &[Sequence],
    results: &Results,
    options: &Options,
    shards: [Option<Shard>; 2],
) -> io::Result<()> {
    let codes = hash_bytes(0, format!("{:?}", [options.query_code, options.database_code]).as_bytes());
    let search = Search {
        database_size: options.database_size.unwrap_or(results.letters),
        most_targets: options.most_targets,
        dna: results.alphabets.map_or([false; 2], |both| both.map(|own| own == Alphabet::Dna)),
        translated: results.is_translated,
        rows: options.keep_rows,
        method: format!("{:?} {} {} {codes:x}", options.mode, options.evalue, options.correct_bias),
    };
    let Results { targets, letters, .. } = *results;
    write_line(
        out,
        &Heading {
            format: FORMAT.into(),
            version: VERSION,
            search,
            shards: shards.map(|own| own.map(Shard::place)),
            queries: queries.len(),
            targets,
            letters,
        },
    )?;
    for (query, hits) in queries.iter().zip(&results.hits) {
        let targets = hits.chunk_by(|a, b| a.target.index == b.target.index).map(|hits| {
            let Target { index, header, length } = (*hits[0].target).clone();
            StoredTarget { index, header, length, hits: hits.iter().map(StoredHit::new).collect() }
        });
        let letters = String::from_utf8_lossy(query.letters()).into();
        write_line(out, &Line { header: query.header().into(), letters, targets: targets.collect() })?;
    }
    Ok(())
}

fn write_line(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}

pub(super) fn alphabet(is_dna: bool) -> Alphabet {
    if is_dna { Alphabet::Dna } else { Alphabet::Protein }
}

pub(super) struct Part {
    pub(super) heading: Heading,
    lines: Lines,
}

struct Lines {
    file: String,
    bytes: Box<dyn BufRead + Send>,
    text: String,
    number: usize,
    has_title: bool,
}

impl Lines {
    /// False at the end.
    fn advance(&mut self) -> Result<bool, Error> {
        loop {
            self.text.clear();
            self.number += 1;
            match (&mut self.bytes)
                .take(if self.has_title { LONGEST_LINE } else { LONGEST_TITLE })
                .read_line(&mut self.text)
            {
                Ok(len) if len == 0 || !self.text.trim().is_empty() => return Ok(len > 0),
                Ok(_) => {}
                Err(_) => return Err(self.damaged()),
            }
        }
    }

    fn parse<T: DeserializeOwned>(&self) -> Result<T, Error> {
        serde_json::from_str(self.text.trim_start_matches('\u{feff}')).map_err(|_| self.damaged())
    }

    fn damaged(&self) -> Error {
        Error::Invalid(format!(
            "{}, line {}: this part is damaged or cut short; search its shards again",
            self.file, self.number
        ))
    }
}

impl Part {
    pub(super) fn open(path: &Path) -> Result<Self, Error> {
        let file = path.display().to_string();
        let mut lines = Lines {
            file,
            bytes: seqcore::open_decompressed(path)?,
            text: String::new(),
            number: 0,
            has_title: false,
        };
        lines.has_title = lines.advance()?;
        let Title { format, version } = lines.parse().unwrap_or_default();
        let cause = match format == FORMAT {
            false => "this is not a part of a search; make one with `bithom search --part`",
            true if version > VERSION => "this part is of a newer version; use a newer release",
            true => return Ok(Self { heading: lines.parse()?, lines }),
        };
        Err(Error::Invalid(format!("{}: {cause}", lines.file)))
    }

    pub(super) fn invalid(&self, cause: &str) -> Error {
        Error::Invalid(format!("{}: {cause}", self.lines.file))
    }

    /// The next query, and its hits by target. The shard starts at `first_target` in the whole database.
    pub(super) fn next_query(&mut self, first_target: u64) -> Result<(Sequence, Vec<Vec<Hit>>), Error> {
        self.lines.advance()?;
        let Line { header, letters, targets } = self.lines.parse()?;
        let query = Sequence::new(&header, letters, alphabet(self.heading.search.dna[0]))
            .map_err(|_| self.lines.damaged())?;
        let hits = |StoredTarget { index, header, length, hits }| {
            let target = Arc::new(Target { index: first_target.checked_add(index)?, header, length });
            let hits: Option<Vec<Hit>> =
                hits.into_iter().map(|hit: StoredHit| hit.checked(&query, &target)).collect();
            hits.filter(|hits| !hits.is_empty())
        };
        let hits =
            targets.into_iter().map(hits).collect::<Option<_>>().ok_or_else(|| self.lines.damaged())?;
        Ok((query, hits))
    }

    pub(super) fn expect_end(mut self) -> Result<(), Error> {
        if self.lines.advance()? { Err(self.lines.damaged()) } else { Ok(()) }
    }
}
