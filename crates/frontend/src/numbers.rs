//! Numbers for people to read.

/// A number rounded to a whole one, with commas between its thousands.
///
/// ```
/// assert_eq!(frontend::grouped(-1234567.8), "-1,234,568");
/// assert_eq!(frontend::grouped(-0.2), "0");
/// ```
pub fn grouped(value: f64) -> String {
    let digits = format!("{:.0}", value.abs());
    let mut text = String::from(if value < 0.0 && digits != "0" { "-" } else { "" });
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index) % 3 == 0 {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// A count with its noun, which takes an "s" unless there is one.
///
/// ```
/// assert_eq!(frontend::counted(1, "contig"), "1 contig");
/// assert_eq!(frontend::counted(1200, "contig"), "1,200 contigs");
/// ```
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count as f64), if count == 1 { "" } else { "s" })
}
