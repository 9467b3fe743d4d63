//! The ranking as a table, for the terminal and the report.

use std::path::Path;

use frontend::grouped;

use super::summary::{Entry, Summary};

const COLUMNS: usize = 10;
/// Each heading, and whether numbers stand under it.
pub(super) const HEADINGS: [(&str, bool); COLUMNS] = [
    ("Rank", true),
    ("Assembly", false),
    ("LAP", true),
    ("Std error", true),
    ("Behind best", true),
    ("Verdict", false),
    ("ALE", true),
    ("N50", true),
    ("Length", true),
    ("Contigs", true),
];

pub(super) const HILL_NOTE: &str = "* Significant read by read, but within a standard error of the best: equal by Hill's rule (--tolerance 1).";

impl Entry {
    pub(super) fn cells(&self) -> [String; COLUMNS] {
        let scored = &self.scored;
        let (behind, verdict) = match &self.versus_best {
            None => (String::new(), "best"),
            Some(versus) => {
                (behind(versus.difference.abs()), if self.is_starred() { "worse*" } else { versus.verdict })
            }
        };
        [
            self.rank.to_string(),
            scored.assembly.clone(),
            format!("{:.6}", scored.lap),
            format!("{:.6}", scored.standard_error),
            behind,
            verdict.into(),
            self.ale.map_or("-".into(), grouped),
            grouped(scored.n50 as f64),
            grouped(scored.length as f64),
            grouped(scored.contigs as f64),
        ]
    }

    pub(super) fn is_starred(&self) -> bool {
        self.versus_best.as_ref().is_some_and(|versus| versus.significant && versus.within_standard_error)
    }
}

/// In a large genome, a real difference may lie beyond the sixth decimal.
fn behind(difference: f64) -> String {
    if difference > 0.0 && difference < 1e-6 {
        format!("{difference:.1e}")
    } else {
        format!("{difference:.6}")
    }
}

pub(super) fn lines(summary: &Summary, report: &Path) -> String {
    let mut rows = vec![HEADINGS.map(|(heading, _)| heading.to_owned())];
    rows.extend(summary.ranking.iter().map(Entry::cells));
    let widths: [usize; COLUMNS] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    let cell = |((text, width), (_, is_number)): ((&String, usize), (&str, bool))| {
        if is_number { format!("  {text:>width$}") } else { format!("  {text:<width$}") }
    };

    let mut lines = vec![summary.headline()];
    lines.extend(summary.gate.iter().map(|gate| gate.describe()));
    lines.push(String::new());
    lines.extend(rows.iter().map(|row| row.iter().zip(widths).zip(HEADINGS).map(cell).collect::<String>()));
    lines.extend(summary.ranking.iter().any(Entry::is_starred).then(|| format!("  {HILL_NOTE}")));
    lines.push(String::new());
    let facts = summary.basis.describe().chain(summary.warnings.iter().map(|text| ("Warning", text.clone())));
    let facts = facts.chain([("Report", report.display().to_string())]);
    lines.extend(facts.map(|(label, text)| format!("  {label:<10} {text}")));
    lines.join("\n")
}
