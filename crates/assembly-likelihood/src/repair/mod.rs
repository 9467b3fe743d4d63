//! Mends the errors that were called.
//!
//! Each call suggests a few patches. The reads near it are aligned afresh to the assembly with and
//! without each, and the patch that raises their likelihood most is kept. If none does, the contig is
//! cut there, on the same condition. Coordinates are those of the whole assembly.

mod apply;
mod bait;
pub(crate) mod bank;
mod change;
mod extend;
mod haplotype;
mod likelihood;
pub(crate) mod patch;
mod proposals;
mod site;
mod walk;

use rayon::prelude::*;
use seqcore::Reference;

use self::bank::Bank;
pub use self::change::{Action, Change, Repair};
use self::patch::Remedy;
use self::site::Site;
use crate::calls::Expectation;
use crate::layout::ReadShape;
use crate::{Assessment, Call, Error, ErrorKind, Library};

/// So many sites are reassembled at once. It bounds the reads in memory.
const SITES_AT_ONCE: usize = 512;

/// What long reads would do about a call.
pub(crate) struct Advice {
    pub(crate) remedy: Option<Remedy>,
    /// Whether short reads did not make the call, and so are not asked.
    pub(crate) is_final: bool,
}

/// Everything that repairs rest on.
pub(crate) struct Workshop<'a> {
    pub(crate) assembly: &'a Reference,

    pub(crate) shape: ReadShape,
    pub(crate) libraries: &'a [Library],
    pub(crate) expectation: &'a Expectation,
    pub(crate) bank: &'a Bank,
}

impl Workshop<'_> {
    pub(crate) fn repair(&self, assessment: &Assessment<'_>, advice: &[Advice]) -> Result<Repair, Error> {
        let calls = assessment.calls();
        let mut remedies: Vec<Option<Remedy>> = calls
            .par_iter()
            .zip(advice)
            .map(|(call, advice)| match advice.is_final {
                true => Ok(advice.remedy.clone()),
                false => Ok(self.mend(&Site::new(self, call)?, assessment)),
            })
            .collect::<Result<_, Error>>()?;

        let open: Vec<usize> = (0..calls.len())
            .filter(|&index| {
                !advice[index].is_final && needs_reassembly(&calls[index], remedies[index].as_ref())
            })
            .collect();
        for batch in open.chunks(SITES_AT_ONCE) {
            let sites = batch.par_iter().map(|&index| Site::new(self, &calls[index]));
            let mut sites: Vec<Site<'_>> = sites.collect::<Result<_, Error>>()?;
            let patches = extend::reassemble(self, &mut sites)?;
            let found: Vec<Option<Remedy>> =
                sites.par_iter().zip(patches).map(|(site, patch)| site.best(self, patch)).collect();
            for (&index, remedy) in batch.iter().zip(found) {
                remedies[index] = Remedy::better(remedies[index].take(), remedy);
            }
        }

        let open = (&mut remedies, calls, advice)
            .into_par_iter()
            .filter(|(remedy, _, advice)| remedy.is_none() && !advice.is_final);
        open.try_for_each(|(remedy, call, advice)| {
            self.last_resort(call, advice).map(|found| *remedy = found)
        })?;
        apply::apply(self.assembly, calls, remedies)
    }

    fn bases_per_fragment(&self) -> f64 {
        (self.shape.len * (1 + usize::from(self.shape.inserts.is_some()))) as f64
    }

    fn mend(&self, site: &Site<'_>, assessment: &Assessment<'_>) -> Option<Remedy> {
        site.best(self, proposals::edits(self, site, assessment))
    }

    fn last_resort(&self, call: &Call, advice: &Advice) -> Result<Option<Remedy>, Error> {
        if call.kind.is_small() || advice.remedy.as_ref().is_some_and(|remedy| !remedy.patch.is_cut()) {
            return Ok(advice.remedy.clone());
        }
        let site = Site::new(self, call)?;
        Ok(site.best(self, proposals::cuts(self, &site)).or_else(|| advice.remedy.clone()))
    }
}

/// The ends of a structural call may be a few bases off, which reassembly shows.
fn needs_reassembly(call: &Call, remedy: Option<&Remedy>) -> bool {
    match call.kind {
        ErrorKind::Misjoin => false,
        ErrorKind::Inversion if call.end - call.start > 2 * extend::LONGEST_WALK => false,
        kind => remedy.is_none() || !kind.is_small(),
    }
}
