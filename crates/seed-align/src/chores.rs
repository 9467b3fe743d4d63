//! Aligns only within listed pairs of intervals.

use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;

use rayon::prelude::*;

use crate::input::interval;
use crate::sequence::Part;
use crate::{Aligner, Error, Filters, Found, Options, Sequence, Strands};

#[derive(Clone, Debug)]
struct Chore {
    target: String,
    /// Along the forward strands of the target and the query.
    spans: [Range<usize>; 2],
    is_reversed: Option<bool>,
    tag: Option<String>,
}

/// The pairs of intervals in a chores file.
#[derive(Clone, Debug, Default)]
pub struct Chores {
    file: String,
    by_query: HashMap<String, Vec<Chore>>,
}

impl Chores {
    /// Reads a file of `name1 start1 end1 name2 [start2 end2] [strand2] [id=tag]`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let mut chores = Self { file: path.as_ref().display().to_string(), ..Self::default() };
        seqcore::for_each_line(path, |line| {
            let mut words: Vec<&str> =
                line.split_whitespace().take_while(|word| !word.starts_with('#')).collect();
            let tag = words.pop_if(|word| word.starts_with("id=")).map(|word| word["id=".len()..].to_owned());
            let is_reversed = words.pop_if(|word| ["+", "-"].contains(word)).map(|strand| strand == "-");
            let span = |first, last| {
                if [first, last] == ["*"; 2] { Ok(0..usize::MAX) } else { interval(first, last) }
            };
            let spans = match words[..] {
                [] if tag.is_none() && is_reversed.is_none() => return Ok(()),
                [_, a, b, _] => [span(a, b)?, 0..usize::MAX],
                [_, a, b, _, c, d] => [span(a, b)?, span(c, d)?],
                _ => return Err("expected: name1 start1 end1 name2 [start2 end2] [strand2] [id=tag]".into()),
            };
            let chore = Chore { target: words[0].into(), spans, is_reversed, tag };
            chores.by_query.entry(words[3].into()).or_default().push(chore);
            Ok(())
        })?;
        Ok(chores)
    }

    /// The names of the queries that it has chores for.
    pub fn queries(&self) -> impl Iterator<Item = &str> {
        self.by_query.keys().map(String::as_str)
    }
}

/// Where a span of a record's forward strand lies in the letters, as far as it was read.
fn place(sequence: &Sequence, part: &Part, span: &Range<usize>) -> Range<usize> {
    let [start, end] = [span.start, span.end].map(|at| at.saturating_sub(part.skipped).min(part.span.len()));
    if sequence.is_reversed {
        part.span.end - end..part.span.end - start
    } else {
        part.span.start + start..part.span.start + end
    }
}

impl Aligner {
    /// As [`align`](Self::align), once for each chore and strand.
    pub fn align_chores(&self, query: Sequence, chores: &Chores) -> Result<Vec<Found>, Error> {
        if !self.options.scores.symbols.is_empty() {
            return Err(Error::Option("chores are not supported with quantum DNA".into()));
        }
        let (strands, mut jobs) = (self.strands(query), Vec::new());
        for (index, part) in strands.first().into_iter().flat_map(|query| &query.parts).enumerate() {
            for chore in chores.by_query.get(&part.name).into_iter().flatten() {
                let ours = self.target.part_called(&chore.target, &chores.file)?;
                let wanted = strands
                    .iter()
                    .filter(|query| chore.is_reversed.is_none_or(|only| only == query.is_reversed));
                jobs.extend(wanted.map(|query| {
                    (
                        query,
                        chore,
                        [
                            place(&self.target, ours, &chore.spans[0]),
                            place(query, &query.parts[index], &chore.spans[1]),
                        ],
                    )
                }));
            }
        }
        // The filters wait for the whole sequences, which coverage is a share of.
        let options = Options { strands: Strands::Plus, filters: Filters::default(), ..self.options.clone() };
        let jobs = jobs.into_par_iter().map(|(query, chore, [in_target, in_query])| {
            let aligner = Self::new(self.target.window(&in_target), &options)?;
            let none = Found::new(query.clone(), Vec::new());
            let mut found = aligner.align(query.window(&in_query)).pop().unwrap_or(none);
            found
                .alignments
                .iter_mut()
                .for_each(|alignment| alignment.shift(in_target.start, in_query.start));
            self.options.filters.apply(&mut found.alignments, &self.target, query);
            Ok(Found { query: query.clone(), chore: chore.tag.clone(), ..found })
        });
        jobs.collect()
    }
}
