//! The parameters, from flags or from TOML.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use frontend::usage_error;
use gp_batch_opt::{Domain, Space};
use toml::{Table, Value};

const MOST_BYTES: u64 = 1 << 20;
/// Parameters may stand under one of these headings, or under none.
const HEADINGS: [&str; 4] = ["params", "parameters", "param", "space"];

#[derive(clap::Args)]
#[group(required = true, multiple = true)]
#[command(about = None)]
pub(crate) struct SpaceFlags {
    /// A parameter: x=0..1, rate=log:1e-4..1, k=int:21..127 or mode=choice:a,b,c
    #[arg(short, long, value_name = "NAME=RANGE", value_parser = parameter)]
    param: Vec<(String, Domain)>,
    /// Parameters as TOML, with lines such as k = "int:21..127"
    #[arg(long, value_name = "FILE")]
    pub(crate) space: Option<PathBuf>,
}

fn parameter(text: &str) -> Result<(String, Domain)> {
    let (name, domain) = text.split_once('=').context("write a name and a range, such as x=0..1")?;
    Ok((name.trim().into(), domain.parse()?))
}

impl SpaceFlags {
    pub(crate) fn read(&self) -> Result<Space> {
        let Some(path) = &self.space else { return Space::new(self.param.clone()).map_err(usage_error) };
        let space =
            parse(&text_of(path)?).and_then(|stored| Ok(Space::new([stored, self.param.clone()].concat())?));
        space.with_context(|| path.display().to_string())
    }
}

fn text_of(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    let read = seqcore::open_decompressed(path)?.take(MOST_BYTES).read_to_end(&mut bytes);
    ensure!(
        read.with_context(|| format!("cannot read {}", path.display()))? < MOST_BYTES as usize,
        "{} is over 1 MB; is it the space?",
        path.display()
    );
    let text = String::from_utf8(bytes)
        .unwrap_or_else(|error| error.into_bytes().into_iter().map(char::from).collect());
    Ok(text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n"))
}

fn parse(text: &str) -> Result<Vec<(String, Domain)>> {
    let whole: Table =
        text.parse().map_err(|error| anyhow!("{error}A range needs plain quotes: x = \"0..1\""))?;
    let named =
        |name: &str, value: &Value| Ok((name.to_owned(), domain(value).with_context(|| name.to_owned())?));
    let mut parameters: Vec<Result<(String, Domain)>> = Vec::new();
    for (key, value) in &whole {
        match value {
            Value::Table(inner) if HEADINGS.contains(&key.as_str()) => {
                parameters.extend(inner.iter().map(|(name, value)| named(name, value)))
            }
            Value::Array(items) if items.iter().any(Value::is_table) => {
                parameters.extend(items.iter().map(|item| {
                    named(
                        item.get("name")
                            .and_then(Value::as_str)
                            .with_context(|| format!("each [[{key}]] needs a name"))?,
                        item,
                    )
                }))
            }
            _ => parameters.push(named(key, value)),
        }
    }
    parameters.into_iter().collect()
}

fn word(value: &Value) -> Result<String> {
    Ok(match value {
        Value::String(text) => text.clone(),
        Value::Integer(number) => number.to_string(),
        Value::Float(number) => format!("{number:?}"),
        Value::Boolean(truth) => truth.to_string(),
        other => bail!("a {} cannot stand here", other.type_str()),
    })
}

fn choices(items: &[Value]) -> Result<Domain> {
    Ok(Domain::Choice(items.iter().map(word).collect::<Result<_>>()?))
}

fn domain(value: &Value) -> Result<Domain> {
    match value {
        Value::String(text) => Ok(text.parse()?),
        Value::Array(items)
            if items.len() == 2 && items.iter().all(|item| item.is_integer() || item.is_float()) =>
        {
            let (a, b) = (word(&items[0])?, word(&items[1])?);
            bail!("two numbers may be bounds or choices; write \"{a}..{b}\" or \"choice:{a},{b}\"")
        }
        Value::Array(items) => choices(items),
        Value::Table(fields) => spelt_out(fields),
        _ => bail!("write a range in quotes, such as \"0..1\", or a list of choices"),
    }
}

/// Such as `{ type = "int", min = 21, max = 127 }`.
fn spelt_out(fields: &Table) -> Result<Domain> {
    const KEYS: [[&str; 2]; 5] =
        [["type", "kind"], ["min", "low"], ["max", "high"], ["values", "choices"], ["name", "name"]];
    if let Some(key) = fields.keys().find(|key| !KEYS.as_flattened().contains(&key.as_str())) {
        bail!("{key} is not known; use type (real, log, int or choice) with min and max, or with values");
    }
    match KEYS.map(|names| names.into_iter().find_map(|name| fields.get(name))) {
        [_, None, None, Some(Value::Array(items)), _] => choices(items),
        [kind, Some(low), Some(high), None, _] => {
            Ok(format!("{}:{}..{}", kind.map_or(Ok("real".into()), word)?, word(low)?, word(high)?)
                .parse()?)
        }
        _ => bail!("give either min and max, or a list of values"),
    }
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn every_spelling_gives_the_same_parameters_in_order() {
        let plain = parse("z = '0..1.5'\nk = 'int:2..9'\nm = 'choice:a,1'").unwrap();
        assert_eq!(
            plain.iter().map(|(name, domain)| format!("{name}={domain}")).collect::<Vec<_>>(),
            ["z=0..1.5", "k=int:2..9", "m=choice:a,1"]
        );
        let forms = [
            "[params]\nz = { min = 0, max = 1.5 }\nk = { type = 'int', low = 2, high = 9 }\nm = ['a', 1]",
            "[[param]]\nname = 'z'\nmin = 0\nmax = 1.5\n[[param]]\nname = 'k'\ntype = 'int'\nmin = 2\nmax = 9\n[m]\nvalues = ['a', 1]",
        ];
        forms.into_iter().for_each(|form| assert_eq!(parse(form).unwrap(), plain));
        assert!(
            ["x = [0, 1]", "x = 0..1", "x = { min = 0, max = 1, log = true }", "x = '1..0'"]
                .iter()
                .all(|text| parse(text).is_err())
        );
    }
}
