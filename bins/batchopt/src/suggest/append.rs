//! Adds rows to a table in the table's own encoding and line ends.

use anyhow::{Context, Result, ensure};

/// The bytes that continue `table` with `rows`, whose lines end in LF.
pub(super) fn continuation(table: &[u8], rows: &str) -> Result<Vec<u8>> {
    let is_little_endian = match table {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => Some(true),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => Some(false),
        _ => None,
    };
    let unit = |pair: &[u8; 2]| {
        if is_little_endian == Some(true) { u16::from_le_bytes(*pair) } else { u16::from_be_bytes(*pair) }
    };
    let units: Vec<u16> = match is_little_endian {
        Some(_) => table.as_chunks().0.iter().map(unit).collect(),
        None => table.iter().map(|&byte| byte.into()).collect(),
    };
    ensure!(!units.iter().any(|&unit| unit < 9), "rows can be added only to plain text; unpack it first");
    let has = |character: u8| units.contains(&character.into());
    let ending = if !has(b'\r') {
        "\n"
    } else if has(b'\n') {
        "\r\n"
    } else {
        "\r"
    };
    let is_open = units.last().is_some_and(|last| ![10, 13].contains(last));
    let text = format!("{}{rows}", if is_open { "\n" } else { "" }).replace('\n', ending);
    Ok(match is_little_endian {
        Some(true) => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        Some(false) => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        None if str::from_utf8(table).is_ok() => text.into_bytes(),
        None => {
            let latin: Option<Vec<u8>> = text.chars().map(|letter| u8::try_from(letter).ok()).collect();
            latin.context("a choice has letters that this table's encoding lacks; save it as UTF-8")?
        }
    })
}

#[cfg(test)]
mod tests {
    use super::continuation;

    #[test]
    fn rows_follow_the_form_of_the_table() {
        let after = |table: &[u8]| continuation(table, "ü\n").unwrap();
        assert_eq!(after(b"x\n1"), "\nü\n".as_bytes());
        assert_eq!(after(b"x\r\ngr\xfcn\r\n"), b"\xfc\r\n");
        assert_eq!(after(b"\xff\xfex\0\r\0\n\x001\0"), b"\r\0\n\0\xfc\0\r\0\n\0");
        assert!(continuation(b"\x1f\x8b\x08\0", "1\n").is_err());
    }
}
