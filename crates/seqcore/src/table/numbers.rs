//! Numbers with decimal commas, grouped thousands and typographic signs.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    Point,
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Number {
    Value(f64),
    Missing,
    /// Such as 1,234 in a table that shows no other use of a mark.
    Ambiguous,
    Text,
}

const MISSING: [&str; 19] = [
    "", "na", "n/a", "n.a.", "nan", "-nan", "<na>", "null", "none", "nd", "missing", ".", "-", "--", "?",
    "#n/a", "#num!", "#div/0!", "#value!",
];

impl Mark {
    /// The decimal mark that most cells show beyond doubt.
    pub(super) fn of<'a>(cells: impl Iterator<Item = &'a str>) -> Option<Self> {
        let (mut points, mut commas) = (0, 0);
        for cell in cells.filter(|cell| matches!(parse(cell.as_bytes(), Some(Self::Point)), Number::Value(_)))
        {
            match Self::shown_by(cell) {
                Some(Self::Point) => points += 1,
                Some(Self::Comma) => commas += 1,
                None => {}
            }
        }
        (points + commas > 0).then_some(if commas > points { Self::Comma } else { Self::Point })
    }

    fn shown_by(number: &str) -> Option<Self> {
        let (last, first) = (number.rfind(['.', ','])?, number.find(['.', ','])?);
        let (own, other) = if number[last..].starts_with('.') {
            (Self::Point, Self::Comma)
        } else {
            (Self::Comma, Self::Point)
        };
        if first < last {
            return Some(if number[first..].starts_with(own.letter()) { other } else { own });
        }
        let lead = number[..last].trim_start_matches(|letter: char| !letter.is_ascii_digit());
        let could_group =
            (1..=3).contains(&lead.len()) && !lead.starts_with('0') && is_group(&number[last + 1..]);
        (!could_group).then_some(own)
    }

    fn letter(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }
}

fn is_group(digits: &str) -> bool {
    digits.len() == 3 && digits.bytes().all(|byte| byte.is_ascii_digit())
}

#[inline]
pub(super) fn parse(cell: &[u8], mark: Option<Mark>) -> Number {
    match short_decimal(cell, mark != Some(Mark::Comma)) {
        Some(value) => Number::Value(value),
        None => parse_slowly(cell, mark),
    }
}

/// Up to fifteen digits and their power of ten are exact, so their quotient is correctly rounded.
#[inline]
fn short_decimal(cell: &[u8], has_points: bool) -> Option<f64> {
    const POWERS: [f64; 16] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    let digits = cell.strip_prefix(b"-").unwrap_or(cell);
    if digits.len() > 15 || !digits.last()?.is_ascii_digit() {
        return None;
    }
    let (mut whole, mut decimals) = (0_i64, 0);
    for (at, &byte) in digits.iter().enumerate() {
        match byte {
            b'0'..=b'9' => whole = whole * 10 + i64::from(byte - b'0'),
            b'.' if has_points && decimals == 0 => decimals = digits.len() - at - 1,
            _ => return None,
        }
    }
    Some(if digits.len() < cell.len() { -whole } else { whole } as f64 / POWERS[decimals])
}

fn parse_slowly(cell: &[u8], mark: Option<Mark>) -> Number {
    let text = super::decoded(cell);
    if let Some(value) = text.parse::<f64>().ok().filter(|_| mark != Some(Mark::Comma)) {
        return if value.is_nan() { Number::Missing } else { Number::Value(value) };
    }
    let text = text.trim_start_matches('\'').replace(['\u{2212}', '\u{2013}', '\u{2014}'], "-");
    if MISSING.iter().any(|word| word.eq_ignore_ascii_case(&text)) {
        return Number::Missing;
    }
    let decimal = match Mark::shown_by(&text).or(mark) {
        Some(mark) => mark.letter(),
        None if text.contains(',') => {
            return if text.replace(',', "").parse::<f64>().is_ok() {
                Number::Ambiguous
            } else {
                Number::Text
            };
        }
        None => '.',
    };
    let (whole, fraction) = text.split_once(decimal).unwrap_or((&text, ""));
    let groups: Vec<&str> =
        whole.split(['.', ',', ' ', '\'', '\u{2019}', '\u{a0}', '\u{202f}', '\u{2009}']).collect();
    let plain = if fraction.is_empty() { groups.concat() } else { format!("{}.{fraction}", groups.concat()) };
    match plain.parse::<f64>() {
        Ok(value) if groups[1..].iter().all(|group| is_group(group)) && !value.is_nan() => {
            Number::Value(value)
        }
        _ => Number::Text,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn notations_are_read_by_the_cell_and_then_by_the_table() {
        let read = |text: &str, mark| parse(text.as_bytes(), mark);
        for (text, value) in [
            ("0,5", 0.5),
            ("\u{2212}1,25", -1.25),
            ("1,234,567", 1_234_567.0),
            ("1.234,5", 1234.5),
            ("1 234", 1234.0),
            ("1,5E+03", 1500.0),
            ("+.5", 0.5),
        ] {
            assert_eq!(read(text, None), Number::Value(value), "{text}");
        }
        assert_eq!(read("1,234", None), Number::Ambiguous);
        assert_eq!(read("1,234", Some(Mark::Comma)), Number::Value(1.234));
        assert_eq!(read("1,234", Some(Mark::Point)), Number::Value(1234.0));
        assert_eq!(read("1.234", Some(Mark::Comma)), Number::Value(1234.0));
        assert_eq!(read("0.25", Some(Mark::Comma)), Number::Value(0.25));
        assert!(["NA", "nan", "#N/A", ""].iter().all(|text| read(text, None) == Number::Missing));
        assert!(
            ["1,2,3", "12 5", "1.2.3", "chr1", "a,b", "1-2"]
                .iter()
                .all(|text| read(text, None) == Number::Text)
        );
        assert_eq!(Mark::of(["v1.2", "1.000", "0,5"].into_iter()), Some(Mark::Comma));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn short_decimals_equal_the_standard_parser(text in "-?[0-9]{0,9}\\.?[0-9]{1,9}") {
            prop_assert_eq!(parse(text.as_bytes(), None), Number::Value(text.parse().unwrap()));
        }
    }
}
