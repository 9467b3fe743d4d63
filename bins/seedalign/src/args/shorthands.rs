//! Spells out BLASTZ's letters, older names and canned settings as ordinary options.

use anyhow::Result;
use frontend::usage_error;

const FORMATS: [&str; 13] = [
    "lav", "axt", "axt+", "maf", "maf+", "maf-", "gfa", "sam", "sam-", "softsam", "softsam-", "cigar", "text",
];
const DEEPEST_INCLUDE: usize = 8;

const LETTERS: [(&str, &str); 19] = [
    ("--ambig=", "--ambiguous="),
    ("--gappedthreshold=", "--gappedthresh="),
    ("--hspthreshold=", "--hspthresh="),
    ("--mspthresh=", "--hspthresh="),
    ("--queryhsplimit+=", "--queryhsplimit=keep:"),
    ("E=", "--gap="),
    ("G=", "--chain:diagonal="),
    ("H=", "--inner="),
    ("K=", "--hspthresh="),
    ("L=", "--gappedthresh="),
    ("M=", "--masking="),
    ("m=", "--traceback="),
    ("O=", "--gap:open="),
    ("Q=", "--scores="),
    ("R=", "--chain:anti="),
    ("W=", "--seed=match"),
    ("X=", "--xdrop="),
    ("Y=", "--ydrop="),
    ("Z=", "--step="),
];

fn canned(word: &str) -> Option<&'static str> {
    Some(match word {
        "B=0" | "--plus" | "--strand=+" | "--strand=forward" => "--strand=plus",
        "B=1" | "B=2" | "--both" => "--strand=both",
        "B=-1" | "--minus" | "--strand=-" | "--strand=reverse" => "--strand=minus",
        "C=0" => "--nochain --gapped",
        "C=1" => "--chain --nogapped",
        "C=2" => "--chain --gapped",
        "C=3" => "--nochain --nogapped",
        "c=0" => "--nocensus",
        "c=1" => "--census",
        "P=0" => "--noentropy",
        "P=1" => "--entropy",
        "P=2" => "--entropy=report",
        "T=0" | "--notrans" => "--notransition",
        "--trans" => "--transition",
        "--gfx" => "--gfextend",
        "--nogfx" => "--nogfextend",
        "--gx" => "--gapped",
        "--ambiguousn" => "--ambiguous=n",
        "T=1" => "--seed=12of19 --transition",
        "T=2" => "--seed=12of19 --notransition",
        "T=3" => "--seed=14of22 --transition",
        "T=4" => "--seed=14of22 --notransition",
        "U=1" => "--match=1,1",
        "--ungapped" | "--nogx" => "--nogapped",
        "--justhits" => "--nogfextend --nogapped",
        _ => return None,
    })
}

fn yasra(name: &str) -> Option<String> {
    let (name, version) = name.split_once(':').unwrap_or((name, "9"));
    let (settings, identity) = match name {
        "98" => ("Z=20 --match=1,6 O=8 Y=20 K=22 L=30", 98),
        "95" => ("Z=20 --match=1,5 O=8 Y=20 K=22 L=30", 95),
        "90" => ("Z=20 --match=1,5 O=6 Y=20 K=22 L=30", 90),
        "85" => ("--match=1,2 O=4 Y=20 K=22 L=30", 85),
        "75" => ("--match=1,1 O=3 Y=20 K=22 L=30", 75),
        "95short" => ("--match=1,7 O=6 Y=14 K=10 L=14", 95),
        "85short" => ("--match=1,3 O=4 Y=14 K=11 L=14", 85),
        _ => return None,
    };
    let later = if version > "1.02.45" { "--ambiguous=n --noytrim" } else { "" };
    Some(format!("T=2 E=1 {settings} --identity={identity} {later}"))
}

pub(crate) fn expand(words: &[String], depth: usize) -> Result<Vec<String>> {
    let split = |text: &str| text.split_whitespace().map(String::from).collect::<Vec<_>>();
    let mut plain = Vec::new();
    for word in words {
        let letter = LETTERS
            .iter()
            .find_map(|(letter, option)| Some(format!("{option}{}", word.strip_prefix(letter)?)));
        let format = word
            .strip_prefix("--")
            .filter(|name| FORMATS.contains(name))
            .map(|name| format!("--format={name}"));
        if let Some(path) = word.strip_prefix("--include=") {
            if depth == DEEPEST_INCLUDE {
                return Err(usage_error(format!(
                    "{path}: files include each other more than {DEEPEST_INCLUDE} deep"
                )));
            }
            let mut included = Vec::new();
            seqcore::for_each_line(path, |line| {
                included.extend(split(line));
                Ok(())
            })?;
            plain.extend(expand(&included, depth + 1)?);
        } else if let Some(text) =
            canned(word).map(String::from).or_else(|| yasra(word.strip_prefix("--yasra")?))
        {
            plain.extend(expand(&split(&text), depth)?);
        } else {
            let mismatches = word
                .strip_prefix("--")
                .and_then(|word| word.split_once("mismatch="))
                .filter(|(count, _)| count.parse::<u8>().is_ok());
            let mismatches = mismatches.map(|(count, len)| format!("--mismatch={count},{len}"));
            plain.push(letter.or(format).or(mismatches).unwrap_or_else(|| word.clone()));
        }
    }
    Ok(plain)
}
