use std::io::{self, Write};
use std::path::Path;

use crate::{Error, Segment};

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub(crate) name: String,
    pub(crate) start: usize,
    pub(crate) is_reversed: bool,
    pub(crate) size: usize,
    pub(crate) text: Vec<u8>,
}

pub(crate) fn is_gap(letter: u8) -> bool {
    matches!(letter, b'-' | b'.')
}

impl Row {
    pub(crate) fn len(&self) -> usize {
        self.text.iter().filter(|&&letter| !is_gap(letter)).count()
    }

    /// Its stretches without gaps against another row, with this one on its forward strand.
    pub(crate) fn segments(&self, other: &Self) -> Vec<Segment> {
        let (mut segments, mut at) = (Vec::<Segment>::new(), (self.start, other.start));
        for (&a, &b) in self.text.iter().zip(&other.text) {
            match segments.last_mut() {
                _ if is_gap(a) || is_gap(b) => {}
                Some(last) if (last.in_target().end, last.in_query().end) == at => last.len += 1,
                _ => segments.push(Segment::new(at.0, at.1, 1)),
            }
            at = (at.0 + usize::from(!is_gap(a)), at.1 + usize::from(!is_gap(b)));
        }
        for segment in segments.iter_mut().filter(|_| self.is_reversed) {
            *segment = Segment::new(
                self.size - segment.in_target().end,
                other.size - segment.in_query().end,
                segment.len,
            );
        }
        segments
    }

    fn parse(words: &[&str]) -> Result<Self, String> {
        let [name, start, len, strand @ ("+" | "-"), size, text] = words[..] else {
            return Err("expected: s name start length strand size text".into());
        };
        let number = |word: &str| {
            word.parse::<usize>()
                .ok()
                .filter(|&number| number < 1 << 48)
                .ok_or(format!("'{word}' is not a position"))
        };
        let row = Self {
            name: name.into(),
            start: number(start)?,
            is_reversed: strand == "-",
            size: number(size)?,
            text: text.into(),
        };
        match number(len)? == row.len() && row.start + row.len() <= row.size {
            true => Ok(row),
            false => Err(format!(
                "the length of '{name}' does not fit its text or its size; the file may be cut short"
            )),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Block {
    pub(crate) score: Option<f64>,
    pub(crate) rows: Vec<Row>,
}

/// The alignments of a MAF file.
#[derive(Clone, Debug, Default)]
pub struct Maf {
    pub(crate) file: String,
    pub(crate) blocks: Vec<Block>,
}

impl Maf {
    /// Reads one, which may be compressed or a pipe.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let mut maf = Self { file: path.as_ref().display().to_string(), blocks: Vec::new() };
        seqcore::for_each_line(path, |line| maf.add_line(line))?;
        Ok(maf)
    }

    pub(crate) fn add_line(&mut self, line: &str) -> Result<(), String> {
        let words: Vec<&str> = line.split_whitespace().collect();
        match words[..] {
            ["a", ..] => {
                let score = words.iter().find_map(|word| word.strip_prefix("score=")?.parse().ok());
                self.blocks
                    .push(Block { score: score.filter(|score: &f64| score.is_finite()), rows: Vec::new() });
            }
            ["s", ref fields @ ..] => {
                let (row, block) = (
                    Row::parse(fields)?,
                    self.blocks.last_mut().ok_or("a block must begin with an 'a' line")?,
                );
                if block.rows.first().is_some_and(|first| first.text.len() != row.text.len()) {
                    return Err("the rows of this block differ in length".into());
                }
                block.rows.push(row);
            }
            [] | ["i" | "e" | "q" | "track", ..] => {}
            [first, ..] if first.starts_with('#') => {}
            _ => return Err("this is not a line of MAF; give alignments made with --format=maf".into()),
        }
        Ok(())
    }

    /// Writes it.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "##maf version=1")?;
        for block in &self.blocks {
            writeln!(out, "a{}", block.score.map_or(String::new(), |score| format!(" score={score}")))?;
            for row in &block.rows {
                let (strand, text) =
                    (if row.is_reversed { '-' } else { '+' }, String::from_utf8_lossy(&row.text));
                writeln!(out, "s {} {} {} {strand} {} {text}", row.name, row.start, row.len(), row.size)?;
            }
            writeln!(out)?;
        }
        Ok(())
    }
}
