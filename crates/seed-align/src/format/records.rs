//! One alignment in each format.

use std::io::{self, Write};

use super::block::{Block, Row, percent};
use crate::scores::{self, Table};
use crate::sequence::{code, is_match};
use crate::{Alignment, Segment};

pub(super) fn statistics(out: &mut dyn Write, block: &Block<'_>, in_full: bool) -> io::Result<()> {
    let tally = block.tally();
    let shares = [
        ("identity", (tally.matches, tally.definite_pairs)),
        ("coverage", block.coverage()),
        ("continuity", (tally.pairs, tally.columns())),
    ];
    for (name, share) in shares.into_iter().take(if in_full && block.is_gapped { 3 } else { 2 }) {
        writeln!(out, "# {name}={}/{} ({:.1}%)", share.0, share.1, percent(share))?;
    }
    if in_full { writeln!(out, "# cigar={}", block.cigar(false, false).to_ascii_lowercase()) } else { Ok(()) }
}

pub(super) fn axt(out: &mut dyn Write, block: &Block<'_>) -> io::Result<()> {
    let ([target, query], [ours, theirs]) = (&block.rows, block.texts());
    let place = |row: &Row<'_>| format!("{} {} {}", row.name(), row.start + 1, row.end);
    writeln!(
        out,
        "{} {} {} {} {}\n{ours}\n{theirs}\n",
        block.number,
        place(target),
        place(query),
        query.strand(),
        block.score
    )
}

pub(super) fn maf(out: &mut dyn Write, block: &Block<'_>) -> io::Result<()> {
    let fields = block.rows.each_ref().map(|row| {
        [row.name().into(), row.start.to_string(), row.span.len().to_string(), row.size().to_string()]
    });
    let [a, b, c, d] = std::array::from_fn(|at| fields[0][at].len().max(fields[1][at].len()));
    writeln!(out, "a score={}", block.score)?;
    for ((row, [name, start, len, size]), text) in block.rows.iter().zip(&fields).zip(block.texts()) {
        writeln!(out, "s {name:a$} {start:>b$} {len:>c$} {} {size:>d$} {text}", row.strand())?;
    }
    writeln!(out)
}

pub(super) fn sam(out: &mut dyn Write, block: &Block<'_>, is_soft: bool, tags: &str) -> io::Result<()> {
    let [target, query] = &block.rows;
    // Bases outside the range that was read can only be clipped hard.
    let kept = if is_soft { query.part.span.clone() } else { query.span.clone() };
    let soft = [query.span.start - kept.start, kept.end - query.span.end];
    let hard = [query.start - soft[0], query.size() - query.end - soft[1]];
    let clip = |len: usize, op: char| if len > 0 { format!("{len}{op}") } else { String::new() };
    let cigar = [
        clip(hard[0], 'H'),
        clip(soft[0], 'S'),
        block.cigar(false, false),
        clip(soft[1], 'S'),
        clip(hard[1], 'H'),
    ]
    .concat();
    let mut bases = query.sequence.letters[kept.clone()].to_ascii_lowercase();
    bases[soft[0]..][..query.span.len()].make_ascii_uppercase();
    let flag = if target.strand() == query.strand() { 0 } else { 16 };
    write!(
        out,
        "{}\t{flag}\t{}\t{}\t255\t{cigar}\t*\t0\t0\t",
        query.name(),
        target.name(),
        target.start + 1
    )?;
    out.write_all(
        &[&bases[..], b"\t", query.sequence.qualities.get(kept).unwrap_or(b"*"), tags.as_bytes(), b"\n"]
            .concat(),
    )
}

pub(super) fn cigar(out: &mut dyn Write, block: &Block<'_>) -> io::Result<()> {
    let place = |row: &Row<'_>| {
        let span = row.forward();
        let (from, to) =
            if row.sequence.is_reversed { (span.end, span.start) } else { (span.start, span.end) };
        format!("{} {from} {to} {}", row.name(), row.strand())
    };
    write!(out, "cigar: {} {} {}", place(&block.rows[1]), place(&block.rows[0]), block.score)?;
    block.runs(false).into_iter().try_for_each(|(len, op)| write!(out, " {op} {len}"))?;
    writeln!(out)
}

pub(super) fn paf(out: &mut dyn Write, block: &Block<'_>, exact: bool) -> io::Result<()> {
    let ([target, query], tally) = (&block.rows, block.tally());
    let place = |row: &Row<'_>| {
        format!("{}\t{}\t{}\t{}", row.name(), row.size(), row.forward().start, row.forward().end)
    };
    let strand = if target.strand() == query.strand() { '+' } else { '-' };
    write!(
        out,
        "{}\t{strand}\t{}\t{}\t{}\t255",
        place(query),
        place(target),
        tally.matches,
        tally.columns()
    )?;
    writeln!(out, "\tAS:i:{:.0}\tcg:Z:{}", block.alignment.score, block.cigar(exact, false))
}

/// The digits of a value, with so many after the point, and its power of ten.
pub(super) fn scientific(value: f64, decimals: usize) -> (String, i32) {
    let text = format!("{value:.decimals$e}");
    text.split_once('e')
        .map_or(("0".into(), 0), |(digits, power)| (digits.into(), power.parse().unwrap_or(0)))
}

/// As C's `%.2g` writes it.
fn two_digits(value: f64) -> String {
    let trimmed = |text: &str| {
        if text.contains('.') {
            text.trim_end_matches('0').trim_end_matches('.').to_owned()
        } else {
            text.to_owned()
        }
    };
    let (digits, power) = scientific(value, 1);
    if (-4..2).contains(&power) {
        trimmed(&format!("{value:.*}", (1 - power) as usize))
    } else {
        format!("{}e{power:+03}", trimmed(&digits))
    }
}

pub(super) fn blastn(out: &mut dyn Write, block: &Block<'_>) -> io::Result<()> {
    // LASTZ's fixed conversion, which suits the default scores.
    let ([target, query], tally, bits) = (&block.rows, block.tally(), 0.0205 * block.alignment.score);
    let (ours, theirs, identity) =
        (target.forward(), query.forward(), percent((tally.matches, tally.columns())));
    let (from, to) = if target.strand() == query.strand() {
        (ours.start + 1, ours.end)
    } else {
        (ours.end, ours.start + 1)
    };
    write!(
        out,
        "{}\t{}\t{identity:.2}\t{}\t{}\t{}\t",
        query.name(),
        target.name(),
        tally.columns(),
        tally.definite_pairs - tally.matches,
        tally.gaps
    )?;
    writeln!(
        out,
        "{}\t{}\t{from}\t{to}\t{}\t{:.1}",
        theirs.start + 1,
        theirs.end,
        two_digits(3.0e9 * (-bits).exp2()),
        bits
    )
}

pub(super) fn differences(out: &mut dyn Write, block: &Block<'_>, with_texts: bool) -> io::Result<()> {
    let ([ours, theirs], mut column) = (block.texts(), 0);
    let mut at = block.rows.each_ref().map(|row| row.start);
    for (len, op) in block.runs_by(Some(|a, b| code(a) | code(b) > 3 || is_match(a, b))) {
        let ends = [at[0] + if op == 'I' { 0 } else { len }, at[1] + if op == 'D' { 0 } else { len }];
        if op != '=' {
            for ((row, start), end) in block.rows.iter().zip(at).zip(ends) {
                write!(out, "{}\t{start}\t{end}\t{}\t{}\t", row.name(), row.strand(), row.size())?;
            }
            let part = |text: &'_ str| text.get(column..column + len).unwrap_or_default().to_owned();
            write!(out, "{}\t{}", part(&ours), part(&theirs))?;
            if with_texts { writeln!(out, "\t{ours}\t{theirs}")? } else { writeln!(out)? }
        }
        (at, column) = (ends, column + len);
    }
    Ok(())
}

/// The first and last base of each segment, along the forward strands and counted from one.
pub(super) fn dots<'a>(block: &'a Block<'_>) -> impl Iterator<Item = [[usize; 2]; 2]> + 'a {
    let position = |row: &Row<'_>, at: usize| {
        let on_strand = row.sequence.on_strand(row.part, at);
        if row.sequence.is_reversed { row.size() - on_strand } else { on_strand + 1 }
    };
    block.alignment.segments.iter().map(move |segment| {
        [0, segment.len - 1].map(|step| {
            let [target, query] = &block.rows;
            let in_target = if target.sequence.is_multiple() {
                segment.target + step + 1
            } else {
                position(target, segment.target + step)
            };
            [in_target, position(query, segment.query + step)]
        })
    })
}

pub(super) fn text(out: &mut dyn Write, block: &Block<'_>) -> io::Result<()> {
    let (texts, marks) = (block.texts(), block.marks(['|', ':', ' ', '-', ' ']));
    let mut at = block.rows.each_ref().map(|row| row.span.start - row.part.span.start);
    if !block.is_gapped {
        let ([ours, theirs], [first, second]) = (texts, [0, 1].map(|side| block.rows[side].start + 1));
        return writeln!(
            out,
            "score:{} length:{}\n{first:>10}: {ours}\n{:11} {marks}\n{second:>10}: {theirs}\n",
            block.score,
            ours.len(),
            ""
        );
    }
    writeln!(
        out,
        "score:{} length:({} {})\n",
        block.score,
        block.rows[0].span.len(),
        block.rows[1].span.len()
    )?;
    for start in (0..marks.len()).step_by(50) {
        let line =
            |text: &'_ str| text.get(start..marks.len().min(start + 50)).unwrap_or_default().to_owned();
        let [ours, theirs] = [0, 1].map(|side| {
            let (row, line) = (&block.rows[side], line(&texts[side]));
            let first = if row.sequence.is_reversed { row.part.span.len() - at[side] } else { at[side] + 1 };
            at[side] += line.bytes().filter(|&letter| letter != b'-').count();
            format!("{first:>10} {line}")
        });
        writeln!(out, "{ours}\n{:10} {}\n{theirs}\n", "", line(&marks))?;
    }
    Ok(())
}

fn rounded_percent(part: usize, whole: usize) -> usize {
    (200 * part + whole) / (2 * whole).max(1)
}

pub(super) fn lav(out: &mut dyn Write, block: &Block<'_>) -> io::Result<()> {
    let [target, query] = &block.rows;
    writeln!(
        out,
        "a {{\n  s {}\n  b {} {}\n  e {} {}",
        block.score,
        target.span.start + 1,
        query.span.start + 1,
        target.span.end,
        query.span.end
    )?;
    for &segment in &block.alignment.segments {
        let matches = segment
            .pairs(&target.sequence.letters, &query.sequence.letters)
            .filter(|&(a, b)| is_match(a, b))
            .count();
        let Segment { target, query, len } = segment;
        writeln!(
            out,
            "  l {} {} {} {} {}",
            target + 1,
            query + 1,
            target + len,
            query + len,
            rounded_percent(matches, len)
        )?;
    }
    writeln!(out, "}}")
}

/// `scores` are given if the alignment is gapped, so that its segments need scores of their own.
pub(super) fn gfa(
    out: &mut dyn Write,
    block: &Block<'_>,
    scores: Option<&Table>,
    show: impl Fn(f64) -> String,
) -> io::Result<()> {
    let [target, query] = &block.rows;
    let (ours, theirs) = (&target.sequence.letters, &query.sequence.letters);
    let start =
        |at: usize, other: usize| format!("{}{}/{}{}", at + 1, target.strand(), other + 1, query.strand());
    if scores.is_some() {
        writeln!(
            out,
            "A {} {}/{} {}",
            start(target.span.start, query.span.start),
            target.span.len(),
            query.span.len(),
            block.score
        )?;
    }
    block.alignment.segments.iter().try_for_each(|&segment| {
        let score = scores.map_or(block.score.clone(), |table| {
            show(table.score(scores::sum(&table.gapped, segment, ours, theirs)))
        });
        let (tally, diagonal) = (
            Alignment::ungapped(segment, 0.0).tally(ours, theirs),
            segment.target as i64 - segment.query as i64,
        );
        let identity = rounded_percent(tally.matches, tally.definite_pairs);
        writeln!(
            out,
            "a {} {} {score} {identity} ; diag {diagonal}",
            start(segment.target, segment.query),
            segment.len
        )
    })
}

/// UCSC's chain format, with each alignment a chain.
pub(super) fn chain(out: &mut dyn Write, block: &Block<'_>) -> io::Result<()> {
    let [target, query] = block
        .rows
        .each_ref()
        .map(|row| format!("{} {} {} {} {}", row.name(), row.size(), row.strand(), row.start, row.end));
    writeln!(out, "chain {:.0} {target} {query} {}", block.alignment.score, block.number + 1)?;
    for (index, (deleted, inserted, segment)) in block.alignment.steps().enumerate() {
        if index > 0 {
            writeln!(out, "\t{}\t{}", deleted.len(), inserted.len())?;
        }
        write!(out, "{}", segment.len)?;
    }
    writeln!(out, "\n")
}
