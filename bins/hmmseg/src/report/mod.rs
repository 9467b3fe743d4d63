//! The report of `hmmseg cnv`.

mod plot;

use std::io::{self, Write};

use bayes_hmm::{Call, CopyNumber, Sample};
use frontend::{Escaped, counted, grouped, write_page};

use self::plot::Plot;
use crate::cnv::{Segmented, events, left_out, warnings};

/// Over all samples. Each sample keeps its picture of the genome.
const MOST_PICTURES: usize = 300;
const MOST_ROWS: usize = 1000;

pub(crate) fn write(out: &mut impl Write, results: &[Segmented<'_>], threshold: f64) -> io::Result<()> {
    let title = match results {
        [(sample, _)] => format!("Copy number of {}", sample.name()),
        _ => format!("Copy number of {}", counted(results.len(), "sample")),
    };
    write_page(out, &title, include_str!("style.css"), |out| {
        writeln!(out, "<h1>{}</h1>", Escaped(&title))?;
        if results.len() > 1 {
            write_index(out, results, threshold)?;
        }
        for (index, (sample, result)) in results.iter().enumerate() {
            let section = Section { index, sample, result, threshold };
            section.write_verdict(out)?;
            section.write_pictures_and_tables(out, (MOST_PICTURES / results.len()).min(100))?;
        }
        Ok(())
    })
}

fn write_index(out: &mut impl Write, results: &[Segmented<'_>], threshold: f64) -> io::Result<()> {
    writeln!(
        out,
        "<div class=\"scroll\"><table><thead><tr><th>Sample<th>Found<th class=\"number\">Noise<th class=\"number\">Warnings</thead>"
    )?;
    for (index, (sample, result)) in results.iter().enumerate() {
        write!(
            out,
            "<tr><td><a href=\"#s{index}\">{}</a><td>{}",
            Escaped(sample.name()),
            events(sample, result)
        )?;
        writeln!(
            out,
            "<td class=\"number\">{:.2}<td class=\"number\">{}",
            result.noise,
            warnings(sample, result, threshold).len()
        )?;
    }
    writeln!(out, "</table></div>")
}

struct Section<'a> {
    index: usize,
    sample: &'a Sample,
    result: &'a CopyNumber,
    threshold: f64,
}

impl Section<'_> {
    fn changed_probes(&self, chromosome: usize) -> usize {
        let changed = self.result.segments(chromosome).iter().filter(|segment| segment.call != Call::Neutral);
        changed.map(|segment| segment.probes.len()).sum()
    }

    fn write_verdict(&self, out: &mut impl Write) -> io::Result<()> {
        let Self { index, sample, result, threshold } = *self;
        let (warnings, probes) = (warnings(sample, result, threshold), sample.probes());
        let changed: usize =
            (0..sample.chromosomes().len()).map(|chromosome| self.changed_probes(chromosome)).sum();
        let class = if warnings.is_empty() { "good" } else { "unsure" };
        writeln!(
            out,
            "<div class=\"verdict {class}\" id=\"s{index}\"><h2>{}: {}</h2>",
            Escaped(sample.name()),
            events(sample, result)
        )?;
        let share = 100.0 * changed as f64 / probes as f64;
        write!(
            out,
            "<p>Of {}, {} ({share:.1}%) lie at a level {threshold} or more from zero.",
            counted(probes, "probe"),
            grouped(changed as f64)
        )?;
        if result.chains_agree() {
            write!(out, " The chains agree (R-hat {:.2}).", result.r_hat)?;
        }
        warnings.iter().try_for_each(|warning| writeln!(out, "<p><b>Warning:</b> {}.", Escaped(warning)))?;
        left_out(sample).iter().try_for_each(|rows| writeln!(out, "<p class=\"note\">Left out: {rows}."))?;
        writeln!(out, "</div>")
    }

    fn write_pictures_and_tables(&self, out: &mut impl Write, most_pictures: usize) -> io::Result<()> {
        let chromosomes = self.sample.chromosomes();
        let mut pictured: Vec<usize> = (0..chromosomes.len()).collect();
        pictured.sort_by_key(|&own| {
            std::cmp::Reverse((self.changed_probes(own), chromosomes[own].log_ratios().len()))
        });
        pictured.truncate(most_pictures);
        pictured.sort_unstable();
        let anchor = |chromosome: usize| {
            pictured.binary_search(&chromosome).ok().map(|_| format!("s{}c{chromosome}", self.index))
        };

        let plot = Plot::new(self.sample, self.result, self.threshold);
        writeln!(out, "<figure>{}", plot.genome(&anchor))?;
        writeln!(
            out,
            "<figcaption class=\"note\">Grey dots are probes, and black ones are off the scale. Lines are segments: \
             <span class=\"gain\">gains</span>, <span class=\"loss\">losses</span> and neither. The yellow band is each \
             probe's level, give or take two posterior standard deviations. The strip below shows the highest probability \
             of a gain (up) and of a loss (down) at each place.</figcaption></figure>"
        )?;
        self.write_segments(out, &anchor)?;
        self.write_model(out)?;
        if !pictured.is_empty() {
            writeln!(out, "<h2>Chromosomes</h2>")?;
        }
        if pictured.len() < chromosomes.len() {
            let (shown, all) = (pictured.len(), counted(chromosomes.len(), "chromosome"));
            writeln!(out, "<p class=\"note\">Of {all}, the {shown} most changed are drawn singly.")?;
        }
        pictured.iter().try_for_each(|&own| {
            let (id, name) = (anchor(own).unwrap_or_default(), Escaped(chromosomes[own].name()));
            writeln!(out, "<figure id=\"{id}\"><h3>{name}</h3>{}</figure>", plot.chromosome(own))
        })
    }

    fn write_segments(
        &self,
        out: &mut impl Write,
        anchor: &dyn Fn(usize) -> Option<String>,
    ) -> io::Result<()> {
        let chromosomes = self.sample.chromosomes();
        let all = (0..chromosomes.len())
            .flat_map(|own| self.result.segments(own).iter().map(move |segment| (own, segment)));
        let changed: Vec<_> = all.filter(|(_, segment)| segment.call != Call::Neutral).collect();
        if changed.is_empty() {
            return Ok(());
        }
        write!(
            out,
            "<h2>Changed segments</h2><div class=\"scroll\"><table><thead><tr><th>Chromosome<th>Call"
        )?;
        ["Start", "End", "Probes", "Log ratio", "Posterior"]
            .iter()
            .try_for_each(|name| write!(out, "<th class=\"number\">{name}"))?;
        writeln!(out, "</thead>")?;
        for &(own, segment) in changed.iter().take(MOST_ROWS) {
            let name = Escaped(chromosomes[own].name());
            let name = anchor(own).map_or(name.to_string(), |id| format!("<a href=\"#{id}\">{name}</a>"));
            let (start, end) = chromosomes[own].span(segment.probes.clone()).unwrap_or(0..=0).into_inner();
            let counts = [start, end, segment.probes.len() as u64].map(|count| grouped(count as f64));
            write!(out, "<tr><td>{name}<td class=\"{0}\">{0}", segment.call)?;
            let reals = [format!("{:+.2}", segment.mean), format!("{:.3}", segment.posterior)];
            counts
                .iter()
                .chain(&reals)
                .try_for_each(|number| write!(out, "<td class=\"number\">{number}"))?;
        }
        writeln!(out, "</table></div>")?;
        if changed.len() > MOST_ROWS {
            writeln!(
                out,
                "<p class=\"note\">These are the first {} of {}.",
                grouped(MOST_ROWS as f64),
                grouped(changed.len() as f64)
            )?;
        }
        Ok(())
    }

    fn write_model(&self, out: &mut impl Write) -> io::Result<()> {
        let result = self.result;
        let used = result.levels.iter().filter(|level| level.probes >= 1.0);
        let levels: Vec<String> =
            used.map(|level| format!("{:+.2} ({})", level.mean, grouped(level.probes))).collect();
        writeln!(out, "<h2>Model</h2><table><tr><th>Levels, with their probes<td>{}", levels.join(", "))?;
        writeln!(
            out,
            "<tr><th>Noise<td>Standard deviation {:.3}, and {:.2}% outliers",
            result.noise,
            100.0 * result.outlier_share
        )?;
        writeln!(
            out,
            "<tr><th>Waves<td>{:.1} neighbouring probes count as one independent probe",
            result.inflation
        )?;
        let sampled = result.blocks.map_or("Every probe".into(), |blocks| counted(blocks, "block"));
        writeln!(out, "<tr><th>Sampled<td>{sampled}</table>")
    }
}
