//! Clusters as a table, and anchors as FASTQ.

use std::io::{self, Write};

use seqcore::{Mate, Read, append_fastq};

use super::{Assignment, ClusterFile, Role};
use crate::Error;
use crate::mapping::UNKNOWN_QUALITY;

impl ClusterFile {
    /// Writes a table with each read's best anchor, and the anchors as FASTQ under their reads' names.
    ///
    /// With one writer of anchors, mates are interleaved. With two, second mates go to the second.
    pub fn export(
        mut self,
        mut table: Option<&mut dyn Write>,
        anchors: &mut [&mut dyn Write],
    ) -> Result<(), Error> {
        if let Some(table) = &mut table {
            writeln!(table, "read\tmate\trole\tcluster\toffset\tstrand\toverlap\tmismatches")
                .map_err(Error::Output)?;
        }
        let mut record = Vec::new();
        for _ in 0..self.frames.blocks {
            let bytes = self.contents.unpack(&self.frames.next()?)?;
            for assignment in self.contents.assignments(&bytes)? {
                table
                    .iter_mut()
                    .try_for_each(|table| write_row(table, &assignment))
                    .map_err(Error::Output)?;
                let (Role::Anchor(qualities), Some(link)) = (assignment.role, assignment.links.first())
                else {
                    continue;
                };
                if anchors.len() > 1 && assignment.mate == 0 {
                    return Err(Error::Invalid(format!(
                        "{}: it has single reads, so its anchors go in one file",
                        self.name()
                    )));
                }
                let Some(out) = anchors.iter_mut().take(assignment.mate.max(1).into()).next_back() else {
                    continue;
                };
                let bases = self.contents.anchors.get(link.anchor);
                let qualities = if qualities.len() == bases.len() {
                    qualities
                } else {
                    &vec![UNKNOWN_QUALITY; bases.len()]
                };
                record.clear();
                append_fastq(
                    &mut record,
                    Read::new(assignment.name, bases, qualities),
                    [Mate::Only, Mate::First, Mate::Second][usize::from(assignment.mate)],
                );
                out.write_all(&record).map_err(Error::Output)?;
            }
        }
        Ok(())
    }
}

fn write_row(out: &mut dyn Write, Assignment { name, mate, role, links }: &Assignment<'_>) -> io::Result<()> {
    let role = match role {
        Role::SetAside => "set-aside",
        Role::Member => "member",
        Role::Anchor(_) => "anchor",
    };
    out.write_all(name)?;
    let Some(link) = links.first() else { return writeln!(out, "\t{mate}\t{role}\tNA\tNA\tNA\tNA\tNA") };
    let strand = if link.reverse { '-' } else { '+' };
    writeln!(
        out,
        "\t{mate}\t{role}\t{}\t{}\t{strand}\t{}\t{}",
        link.anchor, link.offset, link.overlap, link.mismatches
    )
}
