//! Lists the settings in effect.

use std::io::{self, Write};

use seed_align::{Extension, Share, Strands};

use crate::args::Job;

/// Each line begins with `prefix`.
pub(crate) fn write(out: &mut dyn Write, job: &Job, prefix: &str) -> io::Result<()> {
    let (options, scores) = (&job.options, &job.options.scores);
    let (strand_letter, strand) = match options.strands {
        Strands::Plus => (0, "plus"),
        Strands::Minus => (-1, "minus"),
        _ => (2, "both"),
    };
    let threshold = match options.adaptive_threshold {
        Some(Share::Count(count)) => format!("top{count}"),
        Some(Share::Percent(percent)) => format!("top{percent}%"),
        _ => options.hsp_threshold.to_string(),
    };
    let both =
        |letter: char, name: &str, value: String| (format!("{letter}={value}"), format!("{name}={value}"));
    let plain = |option: &str| (String::new(), option.to_owned());
    let settings = [
        (format!("B={strand_letter}"), format!("strand={strand}")),
        both('Z', "step", options.step.to_string()),
        plain(&format!("seed={}", options.seed)),
        plain(["notransition", "transition", "transition=2"][options.transitions]),
        (
            format!("O={} E={}", scores.gap_open, scores.gap_extend),
            format!("gap={},{}", scores.gap_open, scores.gap_extend),
        ),
        match options.extension {
            Extension::XDrop => both('K', "hspthresh", threshold.clone()),
            Extension::Mismatches(0) => plain(&format!("exact={threshold}")),
            Extension::Mismatches(allowed) => plain(&format!("mismatch={allowed},{threshold}")),
            _ => plain("nogfextend"),
        },
        both('L', "gappedthresh", options.gapped_threshold.map_or(threshold, |own| own.to_string())),
        (
            format!("P={}", u8::from(options.entropy)),
            if options.entropy { "entropy" } else { "noentropy" }.into(),
        ),
        both('X', "xdrop", options.x_drop.to_string()),
        both('Y', "ydrop", options.y_drop.to_string()),
        both('H', "inner", options.inner_threshold.unwrap_or(0.0).to_string()),
        both('M', "masking", options.masking.to_string()),
    ];
    settings.iter().try_for_each(|(short, long)| writeln!(out, "{prefix}  {short:12} --{long}"))?;
    writeln!(out, "{prefix}\n{prefix}  (substitution scores)\n{prefix}     A    C    G    T")?;
    scores
        .substitutions
        .iter()
        .try_for_each(|[a, c, g, t]| writeln!(out, "{prefix}  {a:>4} {c:>4} {g:>4} {t:>4}"))
}
