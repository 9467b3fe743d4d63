//! Numbers as people read and write them.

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

/// A number, perhaps with K, M or G for powers of a thousand.
pub fn parse_scaled(text: &str) -> Option<f64> {
    let power = ['K', 'M', 'G'].iter().position(|&unit| text.ends_with([unit, unit.to_ascii_lowercase()]));
    let value: f64 = text[..text.len() - usize::from(power.is_some())].parse().ok()?;
    Some(value * 1000f64.powi(power.map_or(0, |power| power as i32 + 1))).filter(|value| value.abs() < 1e15)
}

/// Reads a flag that holds a size. Commas may part its thousands.
///
/// ```
/// assert_eq!(frontend::parse_size("3.1G"), Ok(3_100_000_000));
/// assert_eq!(frontend::parse_size("1,948,246"), Ok(1_948_246));
/// assert!(frontend::parse_size("3,1G").is_err() && frontend::parse_size("0").is_err());
/// ```
pub fn parse_size(text: &str) -> Result<u64, String> {
    let text = text.trim().trim_end_matches(['b', 'B']);
    let is_grouped =
        text.split(',').skip(1).all(|group| group.bytes().take_while(u8::is_ascii_digit).count() == 3);
    let size = parse_scaled(&text.replace(',', "")).filter(|&size| is_grouped && size >= 1.0);
    size.map(|size| size.round() as u64)
        .ok_or("give a size of at least one, such as 4600000, 4.6M or 3.1G".into())
}

/// As [`parse_size`], for a length in memory.
pub fn parse_length(text: &str) -> Result<usize, String> {
    parse_size(text).and_then(|size| size.try_into().map_err(|_| "this is too long for this machine".into()))
}
