use std::fmt;
use std::path::Path;

use crate::sequence::SEED_CODES;
use crate::{Error, Scores, Symbol};

/// A scoring file of LASTZ or BLASTZ. It displays as one.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ScoreFile {
    /// Its scores, with the defaults for what it does not give.
    pub scores: Scores,
    /// Its other settings, such as `x_drop`, by name.
    pub settings: Vec<(String, String)>,
}

const SETTINGS: [&str; 7] = ["step", "seed", "ball", "x_drop", "y_drop", "hsp_threshold", "gapped_threshold"];

fn number(text: &str) -> Result<f64, String> {
    text.parse().ok().filter(|value: &f64| value.is_finite()).ok_or(format!("'{text}' is not a number"))
}

fn letter(label: &str) -> Result<u8, String> {
    let letter =
        if let [letter] = label.as_bytes() { Some(*letter) } else { u8::from_str_radix(label, 16).ok() };
    letter.filter(|&letter| letter != 0).ok_or(format!("'{label}' is not a letter, or a code from 01 to FF"))
}

fn base(letter: u8) -> Option<usize> {
    Some(usize::from(SEED_CODES[usize::from(letter)])).filter(|&code| code < 4)
}

/// A column's label, perhaps with `~` and its complement's.
fn column(label: &str) -> Result<Symbol, String> {
    let (own, other) = label
        .split_once('~')
        .filter(|_| label.len() > 1)
        .map_or((label, None), |(own, other)| (own, Some(other)));
    Ok(Symbol { code: letter(own)?, complement: other.map(letter).transpose()?, scores: [0.0; 4] })
}

impl ScoreFile {
    /// One with no other settings.
    pub fn new(scores: Scores) -> Self {
        Self { scores, settings: Vec::new() }
    }

    /// Reads one. Columns other than A, C, G and T make it one for quantum DNA.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (mut file, mut columns, mut rows) = (Self::default(), Vec::<Symbol>::new(), Vec::new());
        file.scores.has_bad_lower_case = false;
        seqcore::for_each_line(&path, |line| {
            let line = line.split('#').next().unwrap_or_default();
            let words: Vec<&str> = line.split_whitespace().collect();
            if let Some((name, value)) = line.split_once('=') {
                return file.set(name.trim(), value.trim());
            }
            if columns.is_empty() || words.is_empty() {
                columns.extend(words.into_iter().map(column).collect::<Result<Vec<_>, _>>()?);
                return Ok(());
            }
            let (row, values) = match words.len().checked_sub(columns.len()) {
                Some(0) => (columns.get(rows.len()).ok_or("the matrix has too many rows")?.code, &words[..]),
                Some(1) => (letter(words[0])?, &words[1..]),
                _ => return Err(format!("this row should have {} scores", columns.len())),
            };
            let row = base(row.to_ascii_uppercase())
                .ok_or("a row must be one of A, C, G and T; only the query can be quantum DNA")?;
            rows.push(row);
            columns
                .iter_mut()
                .zip(values)
                .try_for_each(|(column, text)| number(text).map(|value| column.scores[row] = value))
        })?;
        let is_whole = |labels: &[usize]| labels.len() == 4 && (0..4).all(|base| labels.contains(&base));
        let bases: Option<Vec<usize>> =
            columns.iter().map(|column| base(column.code.to_ascii_uppercase())).collect();
        if !is_whole(&rows) || bases.as_ref().is_some_and(|bases| !is_whole(bases)) {
            return Err(Error::invalid(
                path.as_ref().display(),
                "the matrix needs one row and one column for each of A, C, G and T",
            ));
        }
        match bases {
            Some(bases) => bases.into_iter().zip(columns).for_each(|(base, column)| {
                (0..4).for_each(|row| file.scores.substitutions[row][base] = column.scores[row])
            }),
            None => file.scores.symbols = columns,
        }
        Ok(file)
    }

    fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        match name {
            "bad_score" => {
                let score = value.trim_start_matches("X:").trim_start_matches("00:");
                self.scores.bad = number(score).map_err(|cause| cause + "; the bad letter must be X")?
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

impl fmt::Display for ScoreFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scores = &self.scores;
        writeln!(f, "bad_score = {}\nfill_score = {}", scores.bad, scores.fill)?;
        writeln!(f, "gap_open_penalty = {}\ngap_extend_penalty = {}", scores.gap_open, scores.gap_extend)?;
        self.settings.iter().try_for_each(|(name, value)| writeln!(f, "{name} = {value}"))?;
        let columns = scores.columns(true);
        write!(f, "\n ")?;
        columns.iter().try_for_each(|(label, _)| write!(f, " {label:>5}"))?;
        for (row, base) in "ACGT".chars().enumerate() {
            write!(f, "\n{base}")?;
            columns.iter().try_for_each(|(_, scores)| write!(f, " {:>5}", scores[row]))?;
        }
        writeln!(f)
    }
}
