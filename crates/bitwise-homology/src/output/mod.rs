//! Hits as text, in BLAST's conventions.

mod alignments;
mod table;

pub use self::alignments::write_alignments;
pub use self::table::{Column, write_table};
use crate::Span;

/// The first and the last position, from one. They descend on the reverse strand.
fn ends(span: Span) -> [usize; 2] {
    if span.frame < 0 { [span.end, span.start + 1] } else { [span.start + 1, span.end] }
}

/// Three digits, as BLAST's one or two would tie hits that differ.
fn evalue_text(evalue: f64) -> String {
    match evalue {
        0.0 => "0.0".into(),
        0.001..1000.0 => format!("{evalue:.*}", (2.0 - evalue.log10().floor()) as usize),
        _ => {
            let text = format!("{evalue:.2e}");
            let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
            format!("{digits}e{:+03}", exponent.parse::<i32>().unwrap_or(0))
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn evalues_have_three_digits() {
        let texts = [0.0, 3.216e-120, 1e-5, 0.001234, 0.5, 9.876, 123.4, 45678.0].map(super::evalue_text);
        assert_eq!(texts, ["0.0", "3.22e-120", "1.00e-05", "0.00123", "0.500", "9.88", "123", "4.57e+04"]);
    }
}
