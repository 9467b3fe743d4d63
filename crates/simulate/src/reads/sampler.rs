//! Chooses fragments, and the stretches of them that are read.

use std::ops::Range;

use rand::RngExt;
use rand_distr::StandardNormal;
use seqcore::{Orientation, Reference};

use super::instrument::Slip;
use super::molecule::Molecule;
use super::{Origin, ReadOptions};
use crate::Error;
use crate::random::Random;

const MOST_ATTEMPTS: usize = 1_000_000;
/// The distance from 50% GC at which the bias has its stated strength.
const GC_SCALE: f64 = 0.3;
/// No GC share is rarer than this, so that a genome of any composition gives reads.
const LEAST_ACCEPTANCE: f64 = 0.005;

/// What one read is made from.
#[derive(Clone, Copy)]
pub(super) struct Template {
    pub(super) molecule: Molecule,
    pub(super) slip: Slip,
}

pub(super) struct Sampler<'a> {
    genome: &'a Reference,
    options: &'a ReadOptions,
    /// Sorted and disjoint, in the coordinates of the whole genome.
    skipped: Vec<Range<usize>>,
}

impl<'a> Sampler<'a> {
    pub(super) fn new(genome: &'a Reference, options: &'a ReadOptions) -> Self {
        let spans = options.skip.iter().filter(|region| !region.span.is_empty()).map(|region| {
            let offset = genome.span(region.contig).start;
            offset + region.span.start..offset + region.span.end
        });
        let mut skipped: Vec<_> = spans.collect();
        skipped.sort_by_key(|span| span.start);
        skipped.dedup_by(|next, kept| {
            let touches = next.start <= kept.end;
            kept.end = if touches { kept.end.max(next.end) } else { kept.end };
            touches
        });
        Self { genome, options, skipped }
    }

    /// The number of bases that reads may cover.
    pub(super) fn open_bases(&self) -> usize {
        self.genome.all_bases().len() - self.skipped.iter().map(Range::len).sum::<usize>()
    }

    /// The templates of a single read or of a pair, and where they lie.
    pub(super) fn draw(&self, random: &mut Random) -> Result<([Option<Template>; 2], Origin), Error> {
        // Chimeras fit where whole fragments do not, so choosing anew at each attempt would favour them.
        let chimeric = random.random_bool(self.options.chimeras);
        (0..MOST_ATTEMPTS).find_map(|_| self.attempt(chimeric, random)).ok_or_else(|| {
            Error::DoesNotFit(
                "no contig has room for the fragments; ask for shorter reads or inserts, or skip less".into(),
            )
        })
    }

    fn attempt(&self, chimeric: bool, random: &mut Random) -> Option<([Option<Template>; 2], Origin)> {
        let Self { genome, options, .. } = *self;
        let slips = [(); 2].map(|()| Slip::draw(options, random));
        let len = match options.inserts {
            Some(inserts) => {
                (inserts.mean + inserts.deviation * random.sample::<f64, _>(StandardNormal)).round() as usize
            }
            None => slips[0].template_len(options.length),
        };
        let fragment = Molecule::draw(genome, len, chimeric, options.circular, random).filter(|_| len > 0)?;
        if options.gc_bias > 0.0 {
            let distance = (fragment.gc_share(genome) - 0.5) / GC_SCALE;
            let acceptance = (-options.gc_bias * distance * distance).exp().max(LEAST_ACCEPTANCE);
            random.random_bool(acceptance).then_some(())?;
        }

        let template = |mate: usize, reversed: bool| {
            let slip = Some(slips[mate])
                .filter(|slip| slip.template_len(options.length) <= len)
                .unwrap_or(Slip::None);
            let used = slip.template_len(options.length).min(len);
            let molecule = fragment.part(if mate == 0 { 0..used } else { len - used..len });
            Some(Template { molecule: if reversed { molecule.other_strand() } else { molecule }, slip })
        };
        let templates = match options.inserts.map(|inserts| inserts.orientation) {
            None => [template(0, false), None],
            Some(Orientation::Inward) => [template(0, false), template(1, true)],
            Some(Orientation::Outward) => [template(0, true), template(1, false)],
            Some(Orientation::Tandem) => [template(0, false), template(1, false)],
        };
        let pieces = templates.iter().flatten().flat_map(|template| template.molecule.pieces());
        if pieces.flat_map(|piece| piece.spans(genome)).any(|span| self.is_skipped(span)) {
            return None;
        }
        let [first, second] =
            templates.map(|template| Some(template?.molecule.pieces().next()?.placement(genome)));
        Some((templates, Origin { first: first?, second, chimeric }))
    }

    fn is_skipped(&self, span: Range<usize>) -> bool {
        let next = self.skipped.get(self.skipped.partition_point(|skipped| skipped.end <= span.start));
        !span.is_empty() && next.is_some_and(|skipped| skipped.start < span.end)
    }
}
