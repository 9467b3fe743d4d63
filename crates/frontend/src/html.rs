//! Reports: single files that work offline.

use std::fmt;
use std::io::{self, Write};

/// Shows text as text, in HTML or SVG, between tags or in a quoted attribute.
///
/// ```
/// assert_eq!(frontend::Escaped("<a b='c'>&").to_string(), "&lt;a b=&#39;c&#39;&gt;&amp;");
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Escaped<'a>(pub &'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '&' => f.write_str("&amp;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            _ => fmt::Write::write_char(f, character),
        })
    }
}

/// Writes a whole page: the shared style, then the tool's own `style`, and what `body` writes.
pub fn write_page<W: Write, E: From<io::Error>>(
    out: &mut W,
    title: &str,
    style: &str,
    body: impl FnOnce(&mut W) -> Result<(), E>,
) -> Result<(), E> {
    writeln!(out, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">")?;
    writeln!(out, "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">")?;
    writeln!(out, "<title>{}</title>", Escaped(title))?;
    writeln!(out, "<style>\n{}{style}</style>\n</head>\n<body>", include_str!("page.css"))?;
    body(out)?;
    Ok(writeln!(out, "</body>\n</html>")?)
}
