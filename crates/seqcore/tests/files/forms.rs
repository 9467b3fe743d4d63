//! The ways in which one text can be stored.

use std::io::Write;
use std::path::PathBuf;

use seqcore::mix;
use tempfile::TempDir;

/// A file that lasts as long as this value.
pub(crate) struct Stored {
    pub(crate) path: PathBuf,
    _folder: TempDir,
}

pub(crate) fn store(content: impl AsRef<[u8]>) -> Stored {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("input");
    std::fs::write(&path, content).unwrap();
    Stored { path, _folder: folder }
}

pub(crate) fn random_bases(seed: u64, len: usize) -> String {
    (0..len as u64).map(|at| char::from(b"ACGT"[(mix(mix(seed) ^ at) & 3) as usize])).collect()
}

pub(crate) fn gzip(content: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

/// The length of the empty block that ends a bgzip file.
pub(crate) const END_MARKER_LEN: usize = 28;

pub(crate) fn bgzip(content: &[u8]) -> Vec<u8> {
    let mut encoder = noodles::bgzf::io::Writer::new(Vec::new());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

fn bzip2(content: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

pub(crate) type Compress = fn(&[u8]) -> Vec<u8>;

pub(crate) const COMPRESSIONS: [(&str, Compress); 5] = [
    ("gzip", gzip),
    ("bgzip", bgzip),
    ("bzip2", bzip2),
    ("xz", |content| liblzma::encode_all(content, 1).unwrap()),
    ("zstd", |content| zstd::encode_all(content, 1).unwrap()),
];

/// The same lines in every encoding, line ending and compression.
pub(crate) fn ordinary_forms(text: &str) -> Vec<(String, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    let utf16 =
        |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    let (head, tail) = text.as_bytes().split_at(text.len() / 2);
    let mut forms: Vec<(String, Vec<u8>)> = vec![
        ("plain".into(), text.into()),
        ("CRLF".into(), text.replace('\n', "\r\n").into()),
        ("CR".into(), text.replace('\n', "\r").into()),
        ("blank lines".into(), format!("\n{}", text.replace('\n', "\n\n")).into()),
        ("trailing spaces".into(), text.replace('\n', " \n").into()),
        ("no last newline".into(), text.trim_end().into()),
        ("byte-order mark".into(), marked.clone().into()),
        ("UTF-16LE".into(), utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE".into(), utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 without a mark".into(), utf16(text, u16::to_le_bytes)),
        ("UTF-16 in gzip".into(), gzip(&utf16(&marked, u16::to_le_bytes))),
        ("gzip twice".into(), gzip(&gzip(text.as_bytes()))),
        ("bgzip, then gzip".into(), [bgzip(head), gzip(tail)].concat()),
    ];
    for (name, compress) in COMPRESSIONS {
        forms.push((name.into(), compress(text.as_bytes())));
        forms.push((format!("{name} in two parts"), [compress(head), compress(tail)].concat()));
    }
    forms
}

#[track_caller]
pub(crate) fn assert_refused<T>(result: Result<T, seqcore::Error>, phrases: &[&str]) {
    let Err(error) = result else { panic!("accepted, but expected {phrases:?}") };
    let message = error.to_string();
    assert!(phrases.iter().all(|phrase| message.contains(phrase)), "expected {phrases:?} in: {message}");
}
