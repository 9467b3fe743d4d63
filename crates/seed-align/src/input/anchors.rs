use std::collections::HashMap;
use std::path::Path;

use crate::sequence::Part;
use crate::{Alignment, Error, Segment, Sequence};

/// The name of its target, its place in the whole records, and its score.
type Anchor = (String, Segment, f64);

/// The segments of a segment file, from which gapped extension can start.
#[derive(Clone, Debug, Default)]
pub struct Anchors {
    file: String,
    /// By the name of the query and whether they lie on its reverse strand.
    lists: HashMap<(String, bool), Vec<Anchor>>,
}

/// The span of the positions `first` and `last`, counted from one.
pub(crate) fn interval(first: &str, last: &str) -> Result<std::ops::Range<usize>, String> {
    match (first.parse::<usize>(), last.parse::<usize>()) {
        (Ok(first @ 1..), Ok(last)) if first <= last && last < 1 << 48 => Ok(first - 1..last),
        _ => Err(format!(
            "'{first} {last}' is not an interval; give its first and last position, counted from 1"
        )),
    }
}

impl Anchors {
    /// Reads a file of `name1 start1 end1 name2 start2 end2 strand2 [score]`, in any order.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let mut anchors = Self { file: path.as_ref().display().to_string(), ..Self::default() };
        seqcore::for_each_line(path, |line| {
            let words: Vec<&str> =
                line.split_whitespace().take_while(|word| !word.starts_with('#')).collect();
            let (target, query, strand, score) = match words[..] {
                [] => return Ok(()),
                [_, a, b, _, c, d, strand @ ("+" | "-"), ref score @ ..] if score.len() <= 1 => {
                    (interval(a, b)?, interval(c, d)?, strand, score.first())
                }
                _ => return Err("expected: name1 start1 end1 name2 start2 end2 strand2 [score]".into()),
            };
            if target.len() != query.len() {
                return Err("the two intervals differ in length".into());
            }
            let score = score
                .map_or(Some(0.0), |text| text.parse().ok().filter(|score: &f64| score.abs() < 1e12))
                .ok_or("the score is not a number")?;
            let list = anchors.lists.entry((words[3].into(), strand == "-")).or_default();
            list.push((words[0].into(), Segment::new(target.start, query.start, target.len()), score));
            Ok(())
        })?;
        Ok(anchors)
    }

    /// The names of the queries that it has anchors for.
    pub fn queries(&self) -> impl Iterator<Item = &str> {
        self.lists.keys().map(|(name, _)| &name[..]).filter(|&name| name != "*")
    }

    /// Those of one strand of a query, but for any outside the ranges that were read.
    pub(crate) fn on(&self, target: &Sequence, query: &Sequence) -> Result<Vec<Alignment>, Error> {
        let mut found = Vec::new();
        for theirs in &query.parts {
            let lists = [&theirs.name[..], "*"].map(|name| self.lists.get(&(name.into(), query.is_reversed)));
            for (name, segment, score) in lists.into_iter().flatten().flatten() {
                let ours = target.part_called(name, &self.file)?;
                let local = |sequence: &Sequence, part: &Part, start: usize| {
                    if start + segment.len > part.full_len {
                        return Err(Error::invalid(
                            &self.file,
                            format!("a segment reaches past the end of '{}'", part.name),
                        ));
                    }
                    let offset = start.checked_sub(sequence.on_strand(part, part.span.start));
                    Ok(offset
                        .filter(|offset| offset + segment.len <= part.span.len())
                        .map(|offset| part.span.start + offset))
                };
                let starts = local(target, ours, segment.target)?.zip(local(query, theirs, segment.query)?);
                found.extend(starts.map(|(target, query)| {
                    Alignment::ungapped(Segment::new(target, query, segment.len), *score)
                }));
            }
        }
        Ok(found)
    }
}
