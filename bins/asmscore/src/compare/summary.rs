//! `summary.json`. Programs rely on these fields, so they may be added to but never renamed.

use assembly_likelihood::lap::{Comparison, Difference, Verdict};
use serde::Serialize;

use crate::lap::{Basis, Contest, Scored};

/// A sentence names no more assemblies than this.
const MOST_NAMES: usize = 4;

#[derive(Serialize)]
pub(super) struct Summary {
    format: &'static str,
    format_version: u32,
    pub(super) ranking: Vec<Entry>,
    pub(super) gate: Option<Gate>,
    pub(super) warnings: Vec<String>,
    #[serde(flatten)]
    pub(super) basis: Basis,
}

#[derive(Serialize)]
pub(super) struct Entry {
    /// Assemblies share the rank of the first among them while they tie with it.
    pub(super) rank: usize,
    #[serde(flatten)]
    pub(super) scored: Scored,
    pub(super) ale: Option<f64>,
    pub(super) versus_best: Option<Versus>,
    pub(super) versus_previous: Option<Versus>,
    versus_baseline: Option<Versus>,
}

#[derive(Serialize)]
pub(super) struct Versus {
    pub(super) verdict: &'static str,
    pub(super) significant: bool,
    pub(super) difference: f64,
    standard_error: f64,
    pub(super) margin: f64,
    pub(super) within_standard_error: bool,
}

#[derive(Serialize)]
pub(super) struct Gate {
    baseline: String,
    pub(super) passed: bool,
    worse: Vec<String>,
}

impl From<Difference> for Versus {
    fn from(difference: Difference) -> Self {
        Self {
            verdict: match difference.verdict {
                Verdict::Better => "better",
                Verdict::Worse => "worse",
                _ => "tied",
            },
            significant: difference.verdict != Verdict::Tied,
            difference: difference.lap,
            standard_error: difference.standard_error,
            margin: difference.margin,
            within_standard_error: difference.within_standard_error,
        }
    }
}

impl Summary {
    pub(super) fn new(
        contest: &Contest<'_>,
        comparison: &Comparison,
        ale: &[Option<f64>],
        gate: bool,
    ) -> Self {
        let order = &comparison.ranking;
        let mut leader = 0;
        let entry = |(place, &index): (usize, &usize)| {
            if comparison.difference(index, order[leader]).verdict == Verdict::Worse {
                leader = place;
            }
            let versus = |other: usize| (other != index).then(|| comparison.difference(index, other).into());
            Entry {
                rank: leader + 1,
                scored: Scored::new(contest, comparison, index),
                ale: ale[index],
                versus_best: versus(order[0]),
                versus_previous: versus(order[place.saturating_sub(1)]),
                versus_baseline: versus(0),
            }
        };
        let ranking: Vec<Entry> = order.iter().enumerate().map(entry).collect();
        let gate = gate.then(|| {
            let name = |index: usize| frontend::shown(&contest.files.assemblies[index]);
            let worse =
                (1..order.len()).filter(|&index| comparison.difference(index, 0).verdict == Verdict::Worse);
            let worse: Vec<String> = worse.map(name).collect();
            Gate { baseline: name(0), passed: worse.is_empty(), worse }
        });
        Self {
            format: "asmscore-compare",
            format_version: 1,
            gate,
            warnings: ranking.iter().filter_map(|entry| entry.scored.warning()).collect(),
            ranking,
            basis: Basis::new(&contest.options, comparison),
        }
    }

    /// The best assembly, and those that are not significantly worse.
    pub(super) fn leaders(&self) -> Vec<&str> {
        let leads = |entry: &&Entry| entry.versus_best.as_ref().is_none_or(|versus| !versus.significant);
        self.ranking.iter().filter(leads).map(|entry| entry.scored.assembly.as_str()).collect()
    }

    pub(super) fn headline(&self) -> String {
        match self.leaders().as_slice() {
            [best] => format!("{best} fits the reads best."),
            tied => format!("{} tie for best: the reads scored do not tell them apart.", listed(tied)),
        }
    }
}

impl Gate {
    pub(super) fn describe(&self) -> String {
        let worse: Vec<&str> = self.worse.iter().map(String::as_str).collect();
        let (outcome, subject) = match worse.len() {
            0 => ("passed", "no assembly is".into()),
            1 => ("failed", format!("{} is", worse[0])),
            _ => ("failed", format!("{} are", listed(&worse))),
        };
        format!("The gate {outcome}: {subject} significantly worse than {}.", self.baseline)
    }
}

/// Two or more names, as a sentence has them.
fn listed(names: &[&str]) -> String {
    let first = names.len().min(MOST_NAMES) - 1;
    let rest =
        if names.len() > MOST_NAMES { format!("{} more", names.len() - first) } else { names[first].into() };
    format!("{} and {rest}", names[..first].join(", "))
}
