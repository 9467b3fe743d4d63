use std::collections::BTreeMap;
use std::path::Path;

use crate::{Error, Maf, Segment};

/// A target's name, a query's, and whether they lie on opposite strands.
pub(crate) type Pair = (String, String, bool);

/// The pairs of bases that are truly homologous.
#[derive(Clone, Debug, Default)]
pub struct Truth {
    /// By diagonal, and then along it. None overlap.
    pub(crate) segments: BTreeMap<Pair, Vec<Segment>>,
}

fn place(segment: &Segment) -> (i64, usize) {
    (segment.target as i64 - segment.query as i64, segment.target)
}

impl Truth {
    /// Reads MAF with any number of rows, or a table of `target start query start length` that counts from
    /// zero and may have a heading.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (mut truth, mut maf, mut is_maf) = (Self::default(), Maf::default(), None);
        seqcore::for_each_line(&path, |line| {
            let words: Vec<&str> = line
                .split([' ', '\t', ',', ';'])
                .map(|word| word.trim_matches('"'))
                .filter(|word| !word.is_empty())
                .collect();
            if line.starts_with('#') {
                return Ok(());
            }
            let is_first = is_maf.is_none();
            if *is_maf.get_or_insert(
                matches!(words[..], ["a" | "track", ..])
                    && words[1..].iter().take(1).all(|word| word.contains('=')),
            ) {
                return maf.add_line(line);
            }
            let number = |at: usize| {
                words
                    .get(at)?
                    .parse::<f64>()
                    .ok()
                    .filter(|number| (0.0..1e14).contains(number) && number.fract() == 0.0)
                    .map(|number| number as usize)
            };
            match [1, 3, 4].map(number) {
                [Some(ours), Some(theirs), Some(len)] => truth
                    .segments
                    .entry((words[0].into(), words[2].into(), false))
                    .or_default()
                    .push(Segment::new(ours, theirs, len)),
                [None, None, None] if is_first => {}
                _ => return Err("expected MAF, or the columns: target start query start length".into()),
            }
            Ok(())
        })?;
        for block in &maf.blocks {
            for (ours, theirs) in
                block.rows.iter().flat_map(|ours| block.rows.iter().map(move |theirs| (ours, theirs)))
            {
                if !std::ptr::eq(ours, theirs) {
                    let pair =
                        (ours.name.clone(), theirs.name.clone(), ours.is_reversed != theirs.is_reversed);
                    truth.segments.entry(pair).or_default().extend(ours.segments(theirs));
                }
            }
        }
        for segments in truth.segments.values_mut() {
            segments.sort_unstable_by_key(place);
            segments.dedup_by(|next, kept| {
                let overlaps = place(next).0 == place(kept).0 && next.target < kept.in_target().end;
                kept.len = if overlaps { kept.len.max(next.in_target().end - kept.target) } else { kept.len };
                overlaps
            });
        }
        match truth.segments.values().all(Vec::is_empty) {
            true => Err(Error::invalid(path.as_ref().display(), "the file holds no alignment")),
            false => Ok(truth),
        }
    }

    /// How many pairs of some segments are true.
    pub(crate) fn count(&self, pair: &Pair, segments: &[Segment]) -> usize {
        let known = self.segments.get(pair).map_or(&[][..], Vec::as_slice);
        let shared = |own: &Segment| -> usize {
            let (diagonal, end) = (place(own).0, own.in_target().end);
            let first = known
                .partition_point(|other| (place(other).0, other.in_target().end) <= (diagonal, own.target));
            let met = known[first..].iter().take_while(|other| place(other) < (diagonal, end));
            met.map(|other| end.min(other.in_target().end) - own.target.max(other.target)).sum()
        };
        segments.iter().map(shared).sum()
    }
}
