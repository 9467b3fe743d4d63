//! What is said of a table and of its segments.

use bayes_hmm::{Call, CopyNumber, ProbeTable, Sample, Values};
use frontend::counted;

use super::Segmented;

pub(super) fn reading(table: &ProbeTable) -> String {
    let kind = if table.values == Values::Depth { "depth" } else { "log ratios" };
    let values = match &table.columns[2..] {
        few @ ([_] | [_, _] | [_, _, _]) => few.join(", "),
        many => format!("{} and {} more", many[0], many.len() - 1),
    };
    let bins = table.bin.map_or(String::new(), |bin| format!(", in bins of {bin} bases"));
    let (rows, chromosome, position) = (counted(table.rows, "row"), &table.columns[0], &table.columns[1]);
    format!(
        "Read {rows}: chromosomes from {chromosome}, positions from {position}, {kind} from {values}{bins}"
    )
}

pub(crate) fn left_out(sample: &Sample) -> Option<String> {
    let rows = sample.left_out();
    let reasons = [
        (rows.no_value, "with no value"),
        (rows.no_place, "with no chromosome or position"),
        (rows.no_coverage, "with no coverage (a log ratio of -15 or lower)"),
        (rows.no_weight, "with no weight"),
    ];
    let told = reasons
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, why)| format!("{} {why}", counted(*count, "row")));
    Some(told.collect::<Vec<_>>().join(", ")).filter(|text| !text.is_empty())
}

/// Such as "2 gains and 1 loss". Neighbouring segments with one call are one event.
pub(crate) fn events(sample: &Sample, result: &CopyNumber) -> String {
    let count = |call: Call| {
        let runs = (0..sample.chromosomes().len())
            .flat_map(|index| result.segments(index).chunk_by(|a, b| a.call == b.call));
        runs.filter(|run| run[0].call == call).count()
    };
    match (count(Call::Gain), count(Call::Loss)) {
        (0, 0) => "no gain or loss".into(),
        (gains, losses) => {
            format!("{} and {}", counted(gains, "gain"), counted(losses, "loss").replace("sss", "sses"))
        }
    }
}

pub(crate) fn warnings(sample: &Sample, result: &CopyNumber, threshold: f64) -> Vec<String> {
    let mut warnings = Vec::new();
    if !result.chains_agree() {
        let (r_hat, disputed) = (result.r_hat, counted(result.disputed_probes, "probe"));
        warnings.push(format!("the chains disagree (R-hat {r_hat:.2}, opposite calls on {disputed}); raise --burn-in and --sweeps"));
    }
    if sample.median().abs() >= threshold {
        let advice = "if most of the genome is unchanged, add --centre, or --values depth for plain ratios";
        warnings.push(format!("the median log ratio is {:.2}; {advice}", sample.median()));
    }
    warnings
}

pub(super) fn summary((sample, result): &Segmented<'_>, threshold: f64) -> String {
    let (name, probes) = (sample.name(), counted(sample.probes(), "probe"));
    let mut lines =
        vec![format!("{name}: {} in {probes}, with noise of {:.2}", events(sample, result), result.noise)];
    lines.extend(left_out(sample).map(|rows| format!("{name}: left out {rows}")));
    lines.extend(
        warnings(sample, result, threshold).iter().map(|warning| format!("warning: {name}: {warning}")),
    );
    lines.join("\n")
}
