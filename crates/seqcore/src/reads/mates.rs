//! Which reads are mates, going by their names.

/// What precedes a suffix of `separator` and 1 or 2.
#[inline]
fn stem(name: &[u8], separator: u8) -> Option<&[u8]> {
    match name {
        [stem @ .., found, b'1' | b'2'] if *found == separator && !stem.is_empty() => Some(stem),
        _ => None,
    }
}

/// A name without `/1` or `/2`. On a lone read, `.1` or `.2` may as well be a serial number.
#[inline]
pub(crate) fn without_slash_suffix(name: &[u8]) -> &[u8] {
    stem(name, b'/').unwrap_or(name)
}

/// The name that two mates share, or `None` if their names are not those of mates.
#[inline]
pub(super) fn shared_name<'a>(first: &'a [u8], second: &[u8]) -> Option<&'a [u8]> {
    let name = without_slash_suffix(first);
    if name == without_slash_suffix(second) {
        return Some(name);
    }
    stem(first, b'.').filter(|&name| Some(name) == stem(second, b'.'))
}

/// Whether the middle two of four consecutive records of one file are mates. Absent records have empty names.
#[inline]
pub(super) fn are_adjacent_mates([before, first, second, after]: [&[u8]; 4]) -> bool {
    let Some(name) = shared_name(first, second).filter(|name| !name.is_empty()) else { return false };
    if name.len() == without_slash_suffix(second).len() {
        return true;
    }
    // `run.1` and `run.2` are single reads if they are part of a longer count.
    let is_counted = |other: &[u8]| {
        other.strip_prefix(name).and_then(|rest| rest.strip_prefix(b".")).is_some_and(is_number)
    };
    let is_run_accession = matches!(name, [b'S' | b'E' | b'D', b'R', b'R', number @ ..] if is_number(number));
    !(is_run_accession || is_counted(before) || is_counted(after))
}

fn is_number(text: &[u8]) -> bool {
    !text.is_empty() && text.iter().all(u8::is_ascii_digit)
}
