//! The forms in which people save the same content, other ordinary content, and broken files.

use std::io::Write;

use crate::uses::Kind::{self, Alignments, Genome, Mates, Protein, Reads, Reference, Text};

const ALL: &[Kind] = &[Reference, Genome, Protein, Reads, Mates, Alignments, Text];
const FASTA: &[Kind] = &[Reference, Genome, Protein];
const FASTQ: &[Kind] = &[Reads, Mates];

/// Characters that mean something in HTML, JSON, SAM or a shell.
pub(crate) const ODD: &str = "<b>&\"'$(x);\\é";

pub(crate) enum Expect {
    /// The result of the clean file.
    Same,
    /// A result in which no name has turned into markup, and with at least the lines of the clean one, less a tenth.
    Handled,
    /// Exit status 1, and a message with one of these.
    Refused(&'static [&'static str]),
}

pub(crate) struct Form {
    pub(crate) name: &'static str,
    pub(crate) kinds: &'static [Kind],
    pub(crate) expect: Expect,
    pub(crate) rewrite: fn(&str) -> Vec<u8>,
}

fn gzip(text: &str) -> Vec<u8> {
    let mut out = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    out.write_all(text.as_bytes()).and_then(|()| out.finish()).unwrap()
}

fn bgzip(text: &str) -> Vec<u8> {
    [text.as_bytes(), &[]].map(|part| seqcore::bgzip(part).unwrap()).concat()
}

fn bzip2(text: &str) -> Vec<u8> {
    let mut out = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    out.write_all(text.as_bytes()).and_then(|()| out.finish()).unwrap()
}

fn xz(text: &str) -> Vec<u8> {
    liblzma::encode_all(text.as_bytes(), 0).unwrap()
}

fn zstd(text: &str) -> Vec<u8> {
    zstd::encode_all(text.as_bytes(), 1).unwrap()
}

fn cut(mut bytes: Vec<u8>, lost: usize) -> Vec<u8> {
    bytes.truncate(bytes.len() - lost);
    bytes
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(order).collect()
}

/// A record's header without its mark, its letters and its qualities.
type Record = [String; 3];

fn records(text: &str) -> Vec<Record> {
    if text.starts_with('@') {
        let lines: Vec<&str> = text.lines().collect();
        return lines.chunks(4).map(|own| [&own[0][1..], own[1], own[3]].map(String::from)).collect();
    }
    let parts = text[1..].split("\n>").map(|record| record.split_once('\n').unwrap());
    parts.map(|(header, letters)| [header.into(), letters.replace('\n', ""), String::new()]).collect()
}

fn written(records: &[Record], is_fastq: bool, width: usize) -> Vec<u8> {
    let wrapped = |text: &str| {
        text.as_bytes().chunks(width).map(|line| format!("{}\n", line.escape_ascii())).collect::<String>()
    };
    let record = |[header, letters, qualities]: &Record| match is_fastq {
        true => format!("@{header}\n{letters}\n+\n{qualities}\n"),
        false => format!(">{header}\n{}", wrapped(letters)),
    };
    records.iter().map(record).collect::<String>().into()
}

fn all(text: &str, change: impl Fn(&mut Vec<Record>)) -> Vec<u8> {
    let mut records = records(text);
    change(&mut records);
    written(&records, text.starts_with('@'), 60)
}

fn each(text: &str, change: impl Fn(usize, &mut Record)) -> Vec<u8> {
    all(text, |records| records.iter_mut().enumerate().for_each(|(index, record)| change(index, record)))
}

const TRUNCATED: Expect = Expect::Refused(&["truncated", "cut short"]);

macro_rules! forms {
    ($($name:literal, $kinds:expr, $expect:expr, $rewrite:expr;)*) => {
        &[$(Form { name: $name, kinds: $kinds, expect: $expect, rewrite: $rewrite }),*]
    };
}

pub(crate) const FORMS: &[Form] = forms![
    "gzip", ALL, Expect::Same, gzip;
    "bgzip", ALL, Expect::Same, bgzip;
    "bzip2", ALL, Expect::Same, bzip2;
    "xz", ALL, Expect::Same, xz;
    "zstd", ALL, Expect::Same, zstd;
    "CRLF", ALL, Expect::Same, |text| text.replace('\n', "\r\n").into();
    "a byte-order mark", ALL, Expect::Same, |text| format!("\u{feff}{text}").into();
    "UTF-16", ALL, Expect::Same, |text| utf16(text, u16::to_le_bytes);
    "big-endian UTF-16", ALL, Expect::Same, |text| utf16(text, u16::to_be_bytes);
    "blank lines", ALL, Expect::Same, |text| format!("\n{}", text.replace('\n', "\n\n")).into();
    "no last newline", ALL, Expect::Same, |text| text.trim_end().into();
    "one long line", FASTA, Expect::Same, |text| written(&records(text), false, usize::MAX);
    "narrow lines", FASTA, Expect::Same, |text| written(&records(text), false, 7);
    "lower case", &[Reference, Protein, Reads, Mates], Expect::Same, |text| each(text, |_, own| own[1].make_ascii_lowercase());
    "U", &[Reference, Genome, Reads, Mates], Expect::Same, |text| each(text, |_, own| own[1] = own[1].replace('T', "U"));
    "a stop", &[Protein], Expect::Same, |text| each(text, |_, own| own[1].push('*'));
    "descriptions", &[Reference, Reads, Mates], Expect::Same, |text| each(text, |_, own| own[0] += &format!(" 1:N {ODD}"));
    "mates named .1 and .2", &[Reads], Expect::Same, |text| each(text, |_, own| own[0] = own[0].replace('/', "."));
    "mates of one name", FASTQ, Expect::Same, |text| each(text, |_, own| own[0] = own[0].replace("/1", "").replace("/2", ""));
    "Phred+64", FASTQ, Expect::Same, |text| each(text, |_, own| own[2] = own[2].bytes().map(|old| char::from(old + 31)).collect());

    "descriptions that are shown", &[Genome, Protein], Expect::Handled, |text| each(text, |_, own| own[0] += &format!(" {ODD}"));
    "odd names", &[Genome, Protein, Reads], Expect::Handled, |text| each(text, |_, own| own[0].insert_str(0, ODD));
    "an odd name beside the others", &[Reference], Expect::Handled, |text| format!("{text}>{ODD}\nACGTTGCAAGGCTTAGC\n").into();
    "IUPAC codes", &[Reference, Reads, Mates], Expect::Handled, |text| each(text, |_, own| own[1].replace_range(20..23, "RYN"));
    "an empty record", &[Reference, Protein], Expect::Handled, |text| format!(">empty\n{text}").into();
    "empty reads and mixed lengths", FASTQ, Expect::Handled, |text| each(text, |index, own| {
        own[1..].iter_mut().for_each(|part| part.truncate(if index % 97 == 5 { 0 } else { 100 - index % 23 }));
    });
    "qualities of 93", FASTQ, Expect::Handled, |text| each(text, |_, own| own[2] = "~".repeat(own[1].len()));

    "truncated gzip", ALL, TRUNCATED, |text| cut(gzip(text), 12);
    "bgzip without its end", ALL, TRUNCATED, |text| cut(bgzip(text), 28);
    "truncated bzip2", ALL, TRUNCATED, |text| cut(bzip2(text), 12);
    "truncated xz", ALL, TRUNCATED, |text| cut(xz(text), 12);
    "truncated zstd", ALL, TRUNCATED, |text| cut(zstd(text), 6);
    "a truncated record", FASTQ, TRUNCATED, |text| cut(text.into(), 130);
    "too few qualities", FASTQ, Expect::Refused(&["qualities"]), |text| all(text, |records| _ = records[9][2].pop());
    "too many qualities", FASTQ, Expect::Refused(&["qualities"]), |text| all(text, |records| records[9][2].push('I'));
    "a shorter mate file", &[Mates], Expect::Refused(&["unequal length"]), |text| all(text, |records| _ = records.pop());
    "mates out of step", &[Mates], Expect::Refused(&["out of step"]), |text| all(text, |records| records.swap(40, 41));
    "a repeated name", &[Reference], Expect::Refused(&["repeated", "twice"]), |text| text.repeat(2).into();
    "protein", &[Reference, Genome, Reads, Mates], Expect::Refused(&["protein"]), |text| each(text, |_, own| {
        own[1] = "MKWVTFISLLEQ".chars().cycle().take(own[1].len()).collect();
    });
    "another reference", &[Alignments], Expect::Refused(&["another reference"]), |text| text.replace("LN:3000", "LN:3001").into();
];
