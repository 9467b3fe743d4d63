use std::path::Path;

use crate::sequence::code;
use crate::{Error, Scores};

/// A scoring file of LASTZ or BLASTZ.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ScoreFile {
    /// Its scores, with the defaults for what it does not give.
    pub scores: Scores,
    /// Its other settings, such as `x_drop`, by name.
    pub settings: Vec<(String, String)>,
}

const SETTINGS: [&str; 6] = ["step", "seed", "x_drop", "y_drop", "hsp_threshold", "gapped_threshold"];

fn number(text: &str) -> Result<f64, String> {
    text.parse().ok().filter(|value: &f64| value.is_finite()).ok_or(format!("'{text}' is not a number"))
}

fn base(label: &str) -> Result<usize, String> {
    let letter =
        if let [letter] = label.as_bytes() { Some(*letter) } else { u8::from_str_radix(label, 16).ok() };
    let code = letter.map(code).filter(|&code| code < 4);
    code.map(usize::from)
        .ok_or(format!("'{label}' is not one of A, C, G and T; quantum alphabets are not supported"))
}

impl ScoreFile {
    /// Reads one.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (mut file, mut columns, mut rows) = (Self::default(), Vec::new(), Vec::new());
        file.scores.has_bad_lower_case = false;
        seqcore::for_each_line(&path, |line| {
            let line = line.split('#').next().unwrap_or_default();
            let words: Vec<&str> = line.split_whitespace().collect();
            if let Some((name, value)) = line.split_once('=') {
                return file.set(name.trim(), value.trim());
            }
            if columns.is_empty() || words.is_empty() {
                columns.extend(words.into_iter().map(base).collect::<Result<Vec<usize>, _>>()?);
                return Ok(());
            }
            let (row, values) = match words.len().checked_sub(columns.len()) {
                Some(0) => (*columns.get(rows.len()).ok_or("the matrix has too many rows")?, &words[..]),
                Some(1) => (base(words[0])?, &words[1..]),
                _ => return Err(format!("this row should have {} scores", columns.len())),
            };
            rows.push(row);
            columns.iter().zip(values).try_for_each(|(&column, text)| {
                number(text).map(|value| file.scores.substitutions[row][column] = value)
            })
        })?;
        let is_whole = |labels: &[usize]| labels.len() == 4 && (0..4).all(|base| labels.contains(&base));
        if is_whole(&columns) && is_whole(&rows) {
            return Ok(file);
        }
        Err(Error::invalid(
            path.as_ref().display(),
            "the matrix needs one row and one column for each of A, C, G and T",
        ))
    }

    fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        match name {
            "bad_score" => {
                self.scores.bad = number(value.trim_start_matches("X:"))
                    .map_err(|cause| cause + "; the bad letter must be X")?
            }
            "fill_score" => self.scores.fill = number(value)?,
            "gap_open_penalty" | "O" => self.scores.gap_open = number(value)?,
            "gap_extend_penalty" | "E" => self.scores.gap_extend = number(value)?,
            _ if SETTINGS.contains(&name) => self.settings.push((name.into(), value.into())),
            _ => return Err(format!("'{name}' is not a setting that is supported")),
        }
        Ok(())
    }
}
