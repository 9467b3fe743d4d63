//! The header's text, and the rules for contigs (SAM specification, sections 1.2.1 and 1.3).

use super::EncoderOptions;
use crate::input::excerpt;
use crate::{Contigs, Error};

/// Checks each contig, and counts the listed ones before it.
pub(super) fn number_contigs(contigs: &dyn Contigs) -> Result<Vec<i32>, Error> {
    let mut listed = 0;
    let number = |contig| {
        let (name, len) = (contigs.name(contig), contigs.contig_len(contig));
        if len > 0 {
            check(name, len)
                .map_err(|cause| Error::invalid(format!("contig '{}'", excerpt(name.as_bytes())), cause))?;
        }
        let number = listed;
        listed += i32::from(len > 0);
        Ok(number)
    };
    (0..contigs.contig_count()).map(number).collect()
}

/// The specification also forbids brackets, quotes and commas. Assemblers write them all the same and
/// samtools reads them, and a changed name would no longer match its FASTA file, so they are kept.
fn check(name: &str, len: usize) -> Result<(), String> {
    if let Some(letter) = name.chars().find(|&letter| letter.is_control() || letter == ' ') {
        return Err(format!("SAM and BAM forbid {letter:?} in a contig's name; rename it in the reference"));
    }
    if ["", "*", "="].contains(&name) {
        return Err("SAM and BAM give this name another meaning; rename it in the reference".into());
    }
    if len > i32::MAX as usize {
        return Err(format!("it has {len} bases, and SAM and BAM hold at most {}; split it", i32::MAX));
    }
    Ok(())
}

/// The names and lengths in the header, which cannot hold a length of zero.
pub(super) fn listed(contigs: &dyn Contigs) -> impl Iterator<Item = (&str, usize)> {
    let all = (0..contigs.contig_count()).map(|contig| (contigs.name(contig), contigs.contig_len(contig)));
    all.filter(|&(_, len)| len > 0)
}

pub(super) fn text(contigs: &dyn Contigs, options: &EncoderOptions) -> String {
    let mut text = String::from("@HD\tVN:1.6\tSO:unsorted\tGO:query\n");
    text.extend(listed(contigs).map(|(name, len)| format!("@SQ\tSN:{name}\tLN:{len}\n")));
    for group in options.read_group.iter().chain(&options.other_read_groups) {
        text.extend([&group.line, "\n"]);
    }
    let EncoderOptions { program, version, command_line, .. } = options;
    if !program.is_empty() {
        text.push_str("@PG");
        for (tag, value) in [("ID", program), ("PN", program), ("VN", version), ("CL", command_line)] {
            if !value.is_empty() {
                text.extend(["\t", tag, ":", &value.replace('\t', r"\t").replace(char::is_control, " ")]);
            }
        }
        text.push('\n');
    }
    text
}

#[cfg(test)]
mod tests {
    use super::check;

    #[test]
    fn only_contigs_that_sam_cannot_hold_are_refused() {
        assert!(check("HLA-A*01:01|x=(1),é", (1 << 31) - 1).is_ok());
        assert!(check("chr1", 1 << 31).is_err_and(|cause| cause.contains("split it")));
        for name in ["", "*", "=", "a\tb"] {
            assert!(check(name, 1).is_err(), "{name}");
        }
    }
}
