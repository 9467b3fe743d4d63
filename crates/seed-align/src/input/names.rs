//! Shortens headers to names.

#[derive(Clone, Debug, Default)]
enum Rule {
    #[default]
    Core,
    Darkspace,
    Alphanumeric,
    Full,
    Tag(String),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Naming {
    rule: Rule,
    pub(super) nickname: Option<String>,
    pub(super) joins: bool,
}

fn is_plain(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

impl Naming {
    pub(super) fn parse(&mut self, rule: &str) -> Option<()> {
        self.rule = match rule {
            "darkspace" => Rule::Darkspace,
            "alphanum" | "alnum" => Rule::Alphanumeric,
            "full" => Rule::Full,
            _ => Rule::Tag(rule.strip_prefix("tag:")?.into()),
        };
        Some(())
    }

    /// `number` counts the records of the file from zero. A record with no header goes by its file's path.
    pub(super) fn name(&self, header: &str, number: usize, is_path: bool) -> String {
        let full = header.strip_prefix('>').unwrap_or(header).trim();
        let word =
            full.trim_start_matches("reverse complement of ").split_whitespace().next().unwrap_or_default();
        let without_ending = |word: &'_ str| -> String {
            let mut endings = [".fa", ".fasta", ".nib", ".2bit", ".hsx"].iter();
            endings.find_map(|ending| word.strip_suffix(ending)).unwrap_or(word).into()
        };
        let until = |text: &'_ str, ends: fn(char) -> bool| -> String {
            text.split(ends).next().unwrap_or_default().into()
        };
        // A slash in a header is part of the name, as in `read7/1`.
        let file = if is_path { word.rsplit('/').next().unwrap_or_default() } else { word };
        let core = || without_ending(&until(file, |letter| letter == '|' || letter == ':'));
        let name = match (&self.nickname, &self.rule) {
            (Some(nickname), _) => nickname.replace("{number}", &(number + 1).to_string()),
            (_, Rule::Core) => core(),
            (_, Rule::Darkspace) => without_ending(file),
            (_, Rule::Alphanumeric) => until(file, |letter| !is_plain(letter)),
            (_, Rule::Full) => header.into(),
            (_, Rule::Tag(tag)) => full
                .split_once(tag.as_str())
                .map_or_else(core, |(_, rest)| until(rest, |letter| !is_plain(letter))),
        };
        let name = if name.is_empty() { format!("seq{}", number + 1) } else { name };
        if self.joins { name.replace([' ', '\t'], "_") } else { name }
    }
}
