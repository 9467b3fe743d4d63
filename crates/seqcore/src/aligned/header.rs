//! What a file's header says about contigs and libraries. Only those fields are read, so that a flaw
//! in another one does not cost the user the file.

use std::collections::HashMap;

use md5::{Digest, Md5};

use super::REALIGN;
use crate::Reference;
use crate::input::excerpt;

/// The library of records that have no read group, or an undeclared one.
const DEFAULT_LIBRARY: &str = "default";

pub(super) struct Header<'r> {
    pub(super) reference: &'r Reference,
    /// For each contig of the file, its index in `reference`.
    pub(super) contigs: Vec<usize>,
    pub(super) libraries: Vec<String>,
    /// In the order of the header, to which CRAM records refer.
    pub(super) read_groups: Vec<Vec<u8>>,
    library_of_group: HashMap<Vec<u8>, usize>,
}

impl<'r> Header<'r> {
    pub(super) fn parse(text: &[u8], reference: &'r Reference) -> Result<Self, String> {
        let mut header = Self {
            reference,
            contigs: Vec::new(),
            libraries: Vec::new(),
            read_groups: Vec::new(),
            library_of_group: HashMap::new(),
        };
        let mut library_indices = HashMap::new();
        for line in text.split(|&byte| byte == b'\n' || byte == 0).map(<[u8]>::trim_ascii_end) {
            let field =
                |tag: &[u8]| line.split(|&byte| byte == b'\t').find_map(|field| field.strip_prefix(tag));
            if let (true, Some(name)) = (line.starts_with(b"@SQ"), field(b"SN:")) {
                let len = field(b"LN:").and_then(|len| str::from_utf8(len).ok()?.parse().ok());
                let contig = header.add_contig(name, len)?;
                field(b"M5:").map_or(Ok(()), |digest| check_digest(reference, contig, digest))?;
            } else if let (true, Some(id)) = (line.starts_with(b"@RG"), field(b"ID:"))
                && !header.library_of_group.contains_key(id)
            {
                let name = field(b"LB:").filter(|name| !name.is_empty()).unwrap_or(id);
                let library = *library_indices.entry(name).or_insert_with(|| {
                    header.libraries.push(String::from_utf8_lossy(name).into());
                    header.libraries.len() - 1
                });
                header.library_of_group.insert(id.to_vec(), library);
                header.read_groups.push(id.to_vec());
            }
        }
        header.libraries.push(DEFAULT_LIBRARY.into());
        Ok(header)
    }

    /// Declares the file's next contig, and gives its index in the reference.
    pub(super) fn add_contig(&mut self, name: &[u8], len: Option<usize>) -> Result<usize, String> {
        let contig = self.contig_named(name)?;
        let ours = self.reference.bases(contig).len();
        if let Some(len) = len.filter(|&len| len != ours) {
            return Err(format!(
                "contig '{}' has {len} bases here but {ours} in the reference: {REALIGN}",
                excerpt(name)
            ));
        }
        self.contigs.push(contig);
        Ok(contig)
    }

    pub(super) fn contig_named(&self, name: &[u8]) -> Result<usize, String> {
        // Some aligners keep the whole FASTA header as the name.
        let word = name.split(|&byte| byte == b' ').next().unwrap_or_default();
        let contig = self.reference.index_of(&String::from_utf8_lossy(word));
        contig.ok_or_else(|| format!("contig '{}' is not in the reference: {REALIGN}", excerpt(name)))
    }

    pub(super) fn contig_numbered(&self, number: usize) -> Result<usize, String> {
        let contig = self.contigs.get(number).copied();
        contig.ok_or_else(|| format!("the header has no contig number {number}; align the reads again"))
    }

    #[inline]
    pub(super) fn library(&self, read_group: Option<&[u8]>) -> usize {
        let declared = read_group.and_then(|id| self.library_of_group.get(id));
        declared.copied().unwrap_or(self.libraries.len() - 1)
    }
}

fn check_digest(reference: &Reference, contig: usize, declared: &[u8]) -> Result<(), String> {
    let matches = |bases: &[u8]| {
        let digest: String = Md5::digest(bases).iter().map(|byte| format!("{byte:02x}")).collect();
        digest.as_bytes().eq_ignore_ascii_case(declared)
    };
    let bases = reference.bases(contig);
    // The digest is of the letters in the FASTA file, where our T may have been U.
    if matches(bases) || matches(&bases.iter().map(|&b| if b == b'T' { b'U' } else { b }).collect::<Vec<_>>())
    {
        return Ok(());
    }
    let name = excerpt(reference.name(contig).as_bytes());
    Err(format!("the M5 checksum of contig '{name}' is not that of its bases in the reference: {REALIGN}"))
}
