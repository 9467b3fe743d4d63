use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use crate::input::excerpt;
use crate::{Error, Reference};

/// A named stretch of a contig: one line of a BED file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Region {
    /// The contig's index in the reference.
    pub contig: usize,
    /// The positions, counted from zero.
    pub span: Range<usize>,
    /// What lies there. It may be empty.
    pub name: String,
}

impl Region {
    /// A region from its parts.
    pub fn new(contig: usize, span: Range<usize>, name: impl Into<String>) -> Self {
        Self { contig, span, name: name.into() }
    }
}

/// Reads the first four columns of a BED file. Regions that are not within `reference` are refused.
pub fn read_bed(path: impl AsRef<Path>, reference: &Reference) -> Result<Vec<Region>, Error> {
    let mut regions = Vec::new();
    crate::for_each_line(path, |line| parse_line(line, reference).map(|region| regions.extend(region)))?;
    Ok(regions)
}

fn parse_line(line: &str, reference: &Reference) -> Result<Option<Region>, String> {
    // A name may hold spaces only where tabs part the fields.
    let separator = if line.contains('\t') { '\t' } else { ' ' };
    let mut fields = line.split(separator).map(str::trim).filter(|field| !field.is_empty());
    let name = fields.next().unwrap_or_default();
    let contig = reference.index_of(name);
    let mut position = || fields.next()?.parse::<usize>().ok();
    let span = position().zip(position());
    // A contig may have any name, so a heading is known by not being a region.
    let is_heading = name.starts_with('#') || matches!(name.split(' ').next(), Some("track" | "browser"));
    if is_heading && contig.and(span).is_none() {
        return Ok(None);
    }
    let Some((start, end)) = span else {
        return Err(format!(
            "'{}' is not BED; give a contig, a start and an end, parted by tabs, and start a heading with '#'",
            excerpt(line.as_bytes())
        ));
    };
    let (shown, advice) = (excerpt(name.as_bytes()), "check that the two files belong together");
    let contig = contig.ok_or_else(|| format!("contig '{shown}' is not in the reference; {advice}"))?;
    let len = reference.span(contig).len();
    if start > end || end > len {
        return Err(format!("{start}-{end} is not within the {len} bases of contig '{shown}'; {advice}"));
    }
    Ok(Some(Region::new(contig, start..end, fields.next().unwrap_or_default())))
}

/// Writes regions of `reference` as BED with four columns.
///
/// # Panics
/// If a region's contig is not in `reference`.
pub fn write_bed(out: &mut impl Write, regions: &[Region], reference: &Reference) -> io::Result<()> {
    regions.iter().try_for_each(|Region { contig, span, name }| {
        let name = if name.is_empty() { "." } else { name };
        writeln!(out, "{}\t{}\t{}\t{name}", reference.name(*contig), span.start, span.end)
    })
}
