//! The table with a choice of columns.

use super::block::{Block, percent};

pub(super) const USUAL: &str =
    "score,name1,strand1,size1,zstart1,end1,name2,strand2,size2,zstart2,end2,identity,coverage";
pub(super) const MAPPING: &str = "name1,zstart1,end1,name2,strand2,zstart2+,end2+,identity,coverage,cigarx-";
pub(super) const SEGMENTS: &str = "name1,start1,end1,name2,start2,end2,strand2,score";

/// A column's value for a block and a side.
type Getter = fn(&Block<'_>, usize) -> String;

#[derive(Clone, Debug)]
pub(super) struct Column {
    pub(super) heading: String,
    side: usize,
    getter: Getter,
}

fn identity(block: &Block<'_>) -> (usize, usize) {
    let tally = block.tally();
    (tally.matches, tally.definite_pairs)
}

fn continuity(block: &Block<'_>) -> (usize, usize) {
    let tally = block.tally();
    (tally.pairs, tally.columns())
}

fn fraction((part, whole): (usize, usize)) -> String {
    format!("{part}/{whole}")
}

fn rate(share: (usize, usize)) -> String {
    if share.1 == 0 { "NA".into() } else { format!("{:.1}%", percent(share)) }
}

fn both(share: (usize, usize)) -> String {
    format!("{}\t{}", fraction(share), rate(share))
}

/// The whole of a side's letters or qualities, along its forward strand.
fn whole(block: &Block<'_>, side: usize, qualities: bool) -> String {
    let (row, mut own) = (&block.rows[side], crate::Sequence::default());
    let span = row.part.span.clone();
    (own.letters, own.qualities) = (
        row.sequence.letters[span.clone()].to_vec(),
        row.sequence.qualities.get(span.clone()).unwrap_or(b"*").to_vec(),
    );
    own.parts.push(crate::sequence::Part { span: 0..span.len(), ..Default::default() });
    let own = if row.sequence.is_reversed { own.reverse_complement() } else { own };
    String::from_utf8_lossy(if qualities { &own.qualities } else { &own.letters }).into()
}

/// By how much one sequence's end overlaps the other's start, if each reaches beyond the other.
fn shingle(block: &Block<'_>) -> String {
    let [target, query] = &block.rows;
    let diagonal = target.start as i64 - query.start as i64;
    let overhangs = (diagonal, diagonal + query.size() as i64 - target.size() as i64);
    match overhangs {
        (1.., 1..) => (target.size() as i64 - overhangs.0).to_string(),
        (before, after) if before.max(after) < 0 => (-(query.size() as i64 + overhangs.0)).to_string(),
        (before, 0) if before > 0 => (target.size() as i64 - before).to_string(),
        _ => "NA".into(),
    }
}

fn of_a_side(name: &str) -> Option<Getter> {
    Some(match name {
        "name" => |block, side| block.rows[side].name().into(),
        "number" => |block, side| block.rows[side].part.number.to_string(),
        "strand" => |block, side| block.rows[side].strand().into(),
        "size" => |block, side| block.rows[side].size().to_string(),
        "start" => |block, side| (block.rows[side].start + 1).to_string(),
        "zstart" => |block, side| block.rows[side].start.to_string(),
        "end" => |block, side| block.rows[side].end.to_string(),
        "length" => |block, side| block.rows[side].span.len().to_string(),
        "text" | "align" => |block, side| block.spread(side, &block.rows[side].sequence.letters, '-'),
        "qalign" => |block, side| match &block.rows[side].sequence.qualities[..] {
            [] => "*".into(),
            qualities => block.spread(side, qualities, '~'),
        },
        "nucs" => |block, side| whole(block, side, false),
        "quals" => |block, side| whole(block, side, true),
        _ => return None,
    })
}

fn of_the_whole(name: &str) -> Option<Getter> {
    Some(match name {
        "score" => |block, _| block.score.clone(),
        "start2+" => |block, _| (block.rows[1].forward().start + 1).to_string(),
        "zstart2+" => |block, _| block.rows[1].forward().start.to_string(),
        "end2+" => |block, _| block.rows[1].forward().end.to_string(),
        "nmatch" => |block, _| block.tally().matches.to_string(),
        "nmismatch" => {
            |block, _| Some(identity(block)).map_or(0, |(matches, pairs)| pairs - matches).to_string()
        }
        "npair" => |block, _| block.tally().definite_pairs.to_string(),
        "ncolumn" => |block, _| block.tally().columns().to_string(),
        "ngap" => |block, _| block.tally().gaps.to_string(),
        "cgap" => |block, _| block.tally().gap_columns.to_string(),
        "diff" => |block, _| block.marks(['.', ':', 'x', '-', 'X']),
        "cigar" => |block, _| block.cigar(false, false),
        "cigar-" => |block, _| block.cigar(false, false).to_ascii_lowercase(),
        "cigarx" => |block, _| block.cigar(true, true),
        "cigarx-" => |block, _| block.cigar(true, true).to_ascii_lowercase(),
        "cigarx1" | "cigarx1-" => |block, _| block.cigar(true, false),
        "gaprate" => |block, _| both((block.tally().gap_columns, block.tally().pairs)),
        "identity" => |block, _| both(identity(block)),
        "idfrac" => |block, _| fraction(identity(block)),
        "id%" => |block, _| rate(identity(block)),
        "blastid%" => |block, _| format!("{:.2}", percent((block.tally().matches, block.tally().columns()))),
        "continuity" => |block, _| both(continuity(block)),
        "confrac" => |block, _| fraction(continuity(block)),
        "con%" => |block, _| rate(continuity(block)),
        "coverage" => |block, _| both(block.coverage()),
        "covfrac" => |block, _| fraction(block.coverage()),
        "cov%" => |block, _| rate(block.coverage()),
        "diagonal" => |block, _| (block.rows[0].start as i64 - block.rows[1].start as i64).to_string(),
        "shingle" => |block, _| shingle(block),
        "number" => |block, _| (block.number + 1).to_string(),
        "znumber" => |block, _| block.number.to_string(),
        "chore" => |block, _| block.chore.unwrap_or("NA").into(),
        _ => return None,
    })
}

impl Column {
    pub(super) fn named(name: &str) -> Option<Self> {
        let sided = |(side, digit)| Some((side, of_a_side(name.strip_suffix(digit)?)?));
        let (side, getter) =
            [(0, '1'), (1, '2')].into_iter().find_map(sided).or_else(|| Some((0, of_the_whole(name)?)))?;
        let second = match name {
            "identity" => "\tidPct",
            "continuity" => "\tconPct",
            "coverage" => "\tcovPct",
            "gaprate" => "\tgapPct",
            _ => "",
        };
        Some(Self { heading: format!("{name}{second}"), side, getter })
    }

    pub(super) fn of(&self, block: &Block<'_>) -> String {
        (self.getter)(block, self.side)
    }
}
