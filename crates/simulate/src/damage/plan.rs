use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use rand::RngExt;
use rand::seq::SliceRandom;
use seqcore::{Reference, Region, dna};

use super::{DamageOptions, ErrorKind};
use crate::Error;
use crate::random::Random;
use crate::sites::Sites;

const GAP_LENGTHS: RangeInclusive<usize> = 20..=300;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Change {
    Error(ErrorKind),
    Gap,
    /// Ends the contig, and leaves out the span.
    Break,
    /// Leaves out the span, which is no error of its own.
    Omit,
}

pub(super) struct Edit {
    pub(super) change: Change,
    /// The bases that it stands in for, in the coordinates of the whole genome.
    pub(super) span: Range<usize>,
    /// The length of what it adds from nowhere.
    pub(super) extra: usize,
}

/// The edits, sorted and disjoint.
pub(super) fn plan(
    genome: &Reference,
    repeats: &[Region],
    options: &DamageOptions,
    random: &mut Random,
) -> Result<Vec<Edit>, Error> {
    let copies = repeats.iter().filter(|copy| !copy.span.is_empty()).map(|copy| {
        let offset = genome.span(copy.contig).start;
        (copy.name.as_str(), offset + copy.span.start..offset + copy.span.end)
    });
    let mut edits = collapse(genome, copies.clone(), options.count(ErrorKind::CollapsedRepeat), random)?;

    let taken = copies.map(|(_, span)| span).chain(ambiguous_runs(genome.all_bases())).collect();
    let mut sites =
        Sites::new((0..genome.contig_count()).map(|contig| genome.span(contig)), taken, options.spacing);
    let mut wanted = unplaced_edits(options, random);
    // The longest have the fewest places to go.
    wanted.sort_by_key(|edit| Reverse(edit.span.len()));
    for edit in wanted {
        let site = sites.take(edit.span.len(), random).ok_or_else(|| {
            Error::DoesNotFit(
                "the changes do not fit in the genome; ask for fewer or shorter ones, or less spacing".into(),
            )
        })?;
        edits.push(Edit { span: site.start..site.start + edit.span.len(), ..edit });
    }
    edits.sort_by_key(|edit| edit.span.start);
    if edits.windows(2).any(|pair| pair[0].span.end > pair[1].span.start) {
        return Err(Error::DoesNotFit(
            "the repeats to collapse overlap; list only copies that do not".into(),
        ));
    }
    Ok(edits)
}

/// Every edit but the collapses, with a span of the right length at zero.
fn unplaced_edits(options: &DamageOptions, random: &mut Random) -> Vec<Edit> {
    let (shortest, longest) = (*options.segments.start() as f64, *options.segments.end() as f64);
    let mut edits = Vec::new();
    for &kind in ErrorKind::ALL.iter().filter(|&&kind| kind != ErrorKind::CollapsedRepeat) {
        for _ in 0..options.count(kind) {
            let bases = random.random_range(options.bases.clone());
            let segment = (shortest * (longest / shortest).powf(random.random())).round() as usize;
            let (used, extra) = match kind {
                ErrorKind::Substitution => (1, 0),
                ErrorKind::ExtraBases => (0, bases),
                ErrorKind::MissingBases => (bases, 0),
                ErrorKind::ExtraSegment => (0, segment),
                ErrorKind::Misjoin => (0, 0),
                _ => (segment, 0),
            };
            edits.push(Edit { change: Change::Error(kind), span: 0..used, extra });
        }
    }
    // Of two pieces alone, either order would give back a circular genome.
    let breaks = options.breaks.max(options.count(ErrorKind::Misjoin).min(1));
    edits.extend((0..breaks).map(|_| Edit { change: Change::Break, span: 0..0, extra: 0 }));
    edits.extend((0..options.gaps).map(|_| Edit {
        change: Change::Gap,
        span: 0..random.random_range(GAP_LENGTHS),
        extra: 0,
    }));
    edits
}

/// Keeps the first copy of each of `count` families.
fn collapse<'a>(
    genome: &Reference,
    copies: impl Iterator<Item = (&'a str, Range<usize>)>,
    count: usize,
    random: &mut Random,
) -> Result<Vec<Edit>, Error> {
    let mut by_name: BTreeMap<&str, Vec<Range<usize>>> = BTreeMap::new();
    copies.for_each(|(name, span)| by_name.entry(name).or_default().push(span));
    by_name.retain(|name, spans| !matches!(*name, "" | ".") && spans.len() > 1);
    let mut families: Vec<_> = by_name.into_values().collect();
    if families.len() < count {
        return Err(Error::DoesNotFit(format!(
            "{count} repeat families are to be collapsed, but {} are known; give the genome's repeats, or ask for fewer",
            families.len()
        )));
    }
    families.shuffle(random);
    let mut edits = Vec::new();
    for mut family in families.into_iter().take(count) {
        family.sort_by_key(|span| span.start);
        edits.push(Edit {
            change: Change::Error(ErrorKind::CollapsedRepeat),
            span: family[0].clone(),
            extra: 0,
        });
        for [before, copy] in family.array_windows() {
            let is_tandem =
                before.end == copy.start && genome.contig_at(before.start) == genome.contig_at(copy.start);
            // Joining the flanks of a dispersed copy would plant a missing segment as well.
            edits.push(Edit {
                change: if is_tandem { Change::Omit } else { Change::Break },
                span: copy.clone(),
                extra: 0,
            });
        }
    }
    Ok(edits)
}

fn ambiguous_runs(bases: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let is_ambiguous = |base: u8| dna::code(base) == dna::AMBIGUOUS;
    let mut end = 0;
    bases.chunk_by(move |&a, &b| is_ambiguous(a) == is_ambiguous(b)).filter_map(move |run| {
        end += run.len();
        is_ambiguous(run[0]).then(|| end - run.len()..end)
    })
}
