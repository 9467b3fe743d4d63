//! What is said of a table and of its segments.

use bayes_hmm::{Call, Chromosome, CopyNumber, ProbeTable, Sample, Values};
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
    let (probes, chromosomes) = (sample.probes(), sample.chromosomes());
    let repeats = |own: &Chromosome| {
        (1..own.log_ratios().len()).filter(|&at| own.span(at - 1..at) == own.span(at..at + 1)).count()
    };
    if probes > 50 && 5 * chromosomes.iter().map(repeats).sum::<usize>() > 2 * probes {
        warnings.push(
            "most positions are repeated; if the rows are of several samples, give --sample-column".into(),
        );
    }
    if probes > 50 && 2 * chromosomes.len() > probes {
        warnings.push("most chromosomes have one probe; check the columns, or give --chrom-column".into());
    }
    if !result.chains_agree() {
        let detail = match result.disputed_probes {
            0 => "on the model, though on no call; the data may have more than one explanation".into(),
            disputed => format!(
                "on the calls of {}; raise --burn-in and --sweeps, or try --exact",
                counted(disputed, "probe")
            ),
        };
        warnings.push(format!("the chains disagree (R-hat {:.2}) {detail}", result.r_hat));
    }
    if sample.median().abs() >= threshold {
        let advice = "for depths or plain ratios give --values depth, and for log ratios that are off centre, --centre";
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
