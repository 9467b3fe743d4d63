//! The values of options. `None` means that a value is not understood.

use std::ops::RangeInclusive;

pub(crate) use frontend::parse_scaled as number;
use seed_align::{Ambiguity, Limit, Share};

pub(crate) fn count(text: &str) -> Option<usize> {
    number(text).filter(|value| *value >= 0.0 && value.fract() == 0.0).map(|value| value as usize)
}

pub(crate) fn numbers(text: &str) -> Option<Vec<f64>> {
    text.split(',').map(number).collect()
}

fn percent(text: &str) -> Option<f64> {
    number(text.trim_end_matches('%')).filter(|value| (0.0..=100.0).contains(value))
}

pub(crate) fn share(text: &str) -> Option<Share> {
    if text.ends_with('%') { percent(text).map(Share::Percent) } else { count(text).map(Share::Count) }
}

/// `MIN`, `MIN..MAX`, `MIN..` or `..MAX`.
pub(crate) fn percents(text: &str) -> Option<RangeInclusive<f64>> {
    let (least, most) = text.split_once("..").unwrap_or((text, ""));
    let or = |text: &str, default: f64| if text.is_empty() { Some(default) } else { percent(text) };
    Some(or(least, 0.0)?..=or(most, 100.0)?).filter(|range| !range.is_empty() && !text.is_empty())
}

/// `0..MAX`.
pub(crate) fn at_most(text: &str) -> Option<usize> {
    count(text.strip_prefix("0..").or(text.strip_prefix(".."))?)
}

/// `[keep,][nowarn]:N`, and whether to warn.
pub(crate) fn limit(text: &str) -> Option<(Limit, bool)> {
    let (words, value) = text.split_once(':').unwrap_or(("", text));
    let (words, value): (Vec<&str>, _) =
        (words.split_terminator(',').collect(), number(value).filter(|value| *value > 0.0)?);
    let limit = if words.contains(&"keep") { Limit::Keep(value) } else { Limit::Discard(value) };
    words
        .iter()
        .all(|word| ["keep", "nowarn", "discard"].contains(word))
        .then_some((limit, !words.contains(&"nowarn")))
}

/// `n` or `iupac`, perhaps with a penalty, or a reward and a penalty.
pub(crate) fn ambiguity(text: &str) -> Option<Ambiguity> {
    let (letters, scores) = text.split_once(',').unwrap_or((text, "0"));
    let mut ambiguity = Ambiguity::default();
    ambiguity.iupac = ["n", "iupac"].iter().position(|name| name.eq_ignore_ascii_case(letters))? == 1;
    (ambiguity.reward, ambiguity.penalty) = match numbers(scores)?[..] {
        [penalty] => (0.0, penalty),
        [reward, penalty] => (reward, penalty),
        _ => return None,
    };
    Some(ambiguity)
}
