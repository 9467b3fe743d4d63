//! Errors that reads align straight through: substitutions, insertions and deletions.

use std::ops::Range;

use seqcore::dna;

use super::breaks::CLIP_ARTEFACT;
use super::finding::{Finding, Sign, extra, missing, spell};
use super::odds::Votes;
use super::pile::{DEEPEST_PILE, PileRead, PileReads};
use super::seams::THIN_DEPTH;
use super::{Scene, Side, tandem};
use crate::ErrorKind;
use crate::call::LONGEST_SMALL_ERROR;
use crate::layout::widen;
use crate::store::trace::{Change, TRUSTED_QUALITY};

/// No quality makes a given wrong base rarer than this: errors before sequencing do not show in it.
const RAREST_MISCALL: f64 = 3e-4;
/// The chance of a false gap at a site, for each base by which the gap can slide.
const GAP_ARTEFACT: f64 = 3e-4;
/// The chance that a read with the same ends as another repeats its artefact.
pub(super) const COPY_ARTEFACT: f64 = 0.1;
/// A read that ends this near a gap may show it as mismatches, so it cannot speak against it.
const GAP_FLANK: usize = 8;

/// A clipped read shows a gap if so many bases of its tail fit it.
const SHORTEST_WITNESS: usize = 6;

/// One read's change, with gaps moved as far left as they go.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Allele<'a> {
    at: usize,
    removed: usize,
    added: usize,
    /// The base of a substitution. Insertions of one length are one allele, whatever their bases.
    base: u8,
    read: usize,
    /// The read's bases before the move, and how far the gap moved.
    bases: &'a [u8],
    moved: usize,
    quality: u8,
}

impl<'a> Allele<'a> {
    fn new(scene: &Scene<'_>, change: Change<'a>, read: usize, earliest: usize) -> Self {
        let (assembly, added) = (scene.bases(), change.bases.len());
        let slides = |moved: usize| {
            let before = change.at - moved - 1;
            match (change.removed, added) {
                (0, _) => assembly[before] == change.bases[added - 1 - moved % added],
                (_, 0) => assembly[before] == assembly[before + change.removed],
                _ => false,
            }
        };
        let moved = (0..change.at.saturating_sub(earliest)).take_while(|&moved| slides(moved)).count();
        let base = if change.removed == added { change.bases[0] } else { 0 };
        let Change { removed, bases, quality, .. } = change;
        Self { at: change.at - moved, removed, added, base, read, bases, moved, quality }
    }

    fn site(&self) -> (usize, usize, usize, u8) {
        (self.at, self.removed, self.added, self.base)
    }

    fn added_base(&self, offset: usize) -> u8 {
        self.bases[(offset + self.added - self.moved % self.added) % self.added]
    }
}

pub(super) fn find(scene: &Scene<'_>, tile: &Range<usize>, reads: &PileReads<'_>) -> Vec<Finding> {
    let mut alleles = Vec::new();
    for (index, read) in reads.all().iter().enumerate() {
        let trusted = |change: &Change<'_>| {
            change.removed != change.bases.len()
                || change.quality >= TRUSTED_QUALITY && dna::code(change.bases[0]) != dna::AMBIGUOUS
        };
        let changes = read.trace.changes().filter(trusted);
        alleles.extend(changes.map(|change| Allele::new(scene, change, index, read.trace.core.start)));
    }
    alleles.retain(|allele| tile.contains(&allele.at));
    alleles.sort_unstable();
    let is_common = |group: &&[Allele<'_>]| {
        // Few of the reads at a long gap are long enough to show it.
        let depth = scene.coverage.depth[group[0].at].min(DEEPEST_PILE) as usize;
        match group[0].base {
            0 => group.len() >= 2 || (depth as f64) < THIN_DEPTH,
            _ => group.len() >= 2 && 4 * group.len() >= depth,
        }
    };
    let groups = alleles.chunk_by(|a, b| a.site() == b.site()).filter(is_common);
    let mut findings: Vec<Finding> = groups
        .filter_map(|group| {
            if group[0].base == 0 { gap(scene, group, reads) } else { substitution(scene, group, reads) }
        })
        .collect();
    findings.dedup_by(|next, run| join_substitutions(run, next));
    findings
}

/// Neighbouring wrong bases are one error.
fn join_substitutions(run: &mut Finding, next: &Finding) -> bool {
    if run.kind == next.kind && (run.span.end, run.span.is_empty()) == (next.span.end, false) {
        return true;
    }
    let joins = run.span.end == next.span.start && [run.kind, next.kind] == [ErrorKind::Substitution; 2];
    if joins {
        run.span.end = next.span.end;
        run.size = Some(run.span.len());
        run.confidence = run.confidence.max(next.confidence);
        if run.span.len() <= 3 {
            run.evidence = format!("{}; then {}", run.evidence, next.evidence);
        }
    }
    joins
}

fn tally(group: &[Allele<'_>], reads: &[PileRead<'_>], artefact: impl Fn(&Allele<'_>) -> f64) -> Votes {
    let mut votes = Votes::default();
    for (index, allele) in group.iter().enumerate() {
        let is_copy = index > 0 && reads[allele.read].mirrors(&reads[group[index - 1].read]);
        votes.add(if is_copy { COPY_ARTEFACT } else { artefact(allele) });
    }
    votes
}

/// In a stretch that stands for several copies, the assembly is right if it has a whole copy's reads
/// behind it, though they are a minority.
fn is_wrong(scene: &Scene<'_>, at: usize, votes: Votes) -> bool {
    let share = votes.against as f64 / votes.total() as f64;
    let is_one_copy =
        share >= 0.1 && share * f64::from(scene.coverage.depth[at]) >= 0.5 * scene.expectation.one_copy(at);
    votes.confidence() >= scene.min_confidence && !is_one_copy
}

fn substitution(scene: &Scene<'_>, group: &[Allele<'_>], reads: &PileReads<'_>) -> Option<Finding> {
    let Allele { at, base, .. } = group[0];
    let miscall =
        |allele: &Allele<'_>| (10f64.powf(-f64::from(allele.quality) / 10.0) / 3.0).max(RAREST_MISCALL);
    let mut votes = tally(group, reads.all(), miscall);
    let agrees = |read: &&PileRead<'_>| {
        !read.trace.changes().any(|change| (change.at..change.at + change.removed).contains(&at))
    };
    votes.against = reads.covering(at..at + 1).filter(agrees).count();
    is_wrong(scene, at, votes).then(|| Finding {
        sign: Sign::Pileup,
        kind: ErrorKind::Substitution,
        span: at..at + 1,
        confidence: votes.confidence(),
        size: Some(1),
        evidence: format!(
            "{} of {} reads have {} in place of {}",
            votes.support,
            votes.total(),
            char::from(base),
            char::from(scene.bases()[at])
        ),
    })
}

fn gap(scene: &Scene<'_>, group: &[Allele<'_>], reads: &PileReads<'_>) -> Option<Finding> {
    let Allele { at, removed, added, .. } = group[0];
    let commonest = |offset| {
        dna::BASES
            .into_iter()
            .max_by_key(|&base| group.iter().filter(|a| a.added_base(offset) == base).count())
    };
    let inserted: Vec<u8> = (0..added).filter_map(commonest).collect();
    let gap_bases = if added > 0 { &inserted[..] } else { &scene.bases()[at..at + removed] };
    let following = &scene.bases()[at + removed..scene.contig_span(at).end.max(at + removed)];
    let slide = following.iter().zip(gap_bases.iter().cycle()).take_while(|(a, b)| a == b).count();
    let uncertain = at..at + removed + slide;
    // Aligners that do not clip squeeze in what hangs over a contig end.
    if scene.holds_n(&widen(&uncertain, GAP_FLANK))
        || !scene.segments.is_interior(&(at..at + removed), scene.shape.margin)
    {
        return None;
    }

    let artefact = (GAP_ARTEFACT * (1 + slide / gap_bases.len()) as f64).min(0.1);
    let mut votes = tally(group, reads.all(), |_| artefact);
    // Where reads are few, those that end too soon after the gap to be aligned across it are needed too.
    if f64::from(scene.coverage.depth[at]) < THIN_DEPTH && gap_bases.len() <= LONGEST_SMALL_ERROR {
        let mut clipped: Vec<_> = reads
            .near(&uncertain)
            .iter()
            .filter(|read| is_clipped_at(scene, read, &uncertain, removed, &inserted))
            .collect();
        clipped.dedup_by(|a, b| a.mirrors(b));
        clipped.iter().for_each(|_| votes.add(artefact.max(CLIP_ARTEFACT)));
    }
    // A read that agrees with the assembly need only cross one end of a long deletion.
    let test =
        if removed > LONGEST_SMALL_ERROR { at + slide.min(removed)..at + slide } else { uncertain.clone() };
    let test = widen(&test, GAP_FLANK);
    votes.against =
        reads.covering(test).filter(|read| !read.has_gap_in(&widen(&uncertain, GAP_FLANK), 1)).count();
    if !is_wrong(scene, at, votes) {
        return None;
    }

    let (mut span, mut kind) = (at..at + removed, if added > 0 { missing(added) } else { extra(removed) });
    if let Some(copy) = tandem::spare_copy(scene, &span) {
        (span, kind) = (copy, ErrorKind::Duplication);
    } else if kind == ErrorKind::MissingSegment && slide >= added {
        (span, kind) = (at..at + slide, ErrorKind::CollapsedRepeat);
    }
    let verb = if added > 0 { "add" } else { "lack" };
    Some(Finding {
        sign: Sign::Pileup,
        kind,
        span,
        confidence: votes.confidence(),
        size: Some(gap_bases.len()),
        evidence: format!("{} of {} reads {verb} {}", votes.support, votes.total(), spell(gap_bases)),
    })
}

/// Whether a read is clipped at a gap that can lie anywhere in `site`, with the tail that the gap predicts.
fn is_clipped_at(
    scene: &Scene<'_>,
    read: &PileRead<'_>,
    site: &Range<usize>,
    removed: usize,
    inserted: &[u8],
) -> bool {
    let (bases, near) = (scene.bases(), widen(site, GAP_FLANK));
    let shift = inserted.len() as isize - removed as isize;
    // The mended sequence, in the coordinates of its left flank.
    let mended = |at: usize| match at.checked_sub(site.start) {
        None => bases.get(at),
        Some(past) => inserted.get(past).or_else(|| bases.get(at.wrapping_add_signed(-shift))),
    };
    let ends = [(Side::Left, read.trace.core.start), (Side::Right, read.trace.core.end)];
    ends.into_iter().filter(|(_, end)| (near.start..=near.end).contains(end)).any(|(side, end)| {
        let predicted = |step: usize| match side {
            Side::Right => mended(end + step).copied(),
            Side::Left => {
                mended(end.wrapping_add_signed(shift - 1 - step as isize)).map(|&base| dna::complement(base))
            }
        };
        let known =
            read.trace.tails[side as usize].bases.iter().enumerate().filter(|&(_, &base)| base != b'N');
        let same = known.clone().filter(|&(step, &base)| predicted(step) == Some(base)).count();
        same >= SHORTEST_WITNESS && 10 * same >= 9 * known.count() && !read.has_gap_in(&near, 1)
    })
}
