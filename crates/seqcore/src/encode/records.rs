//! Works out the records of each read: flags, mate fields and tags.

use super::AlignmentEncoder;
use super::differences::describe;
use super::record::{OutputRecord, Value, flag, hard_clipped};
use super::sam::{push_cigar, push_number};
use crate::input::excerpt;
use crate::{Alignment, Cigar, Contigs, Error, Mappings, Read, ReadBatch, Role, dna};

const LONGEST_NAME: usize = 254;
/// How many reads ahead the reference is prefetched.
const LOOKAHEAD: usize = 8;

/// A read with its alignments, and what its records say of its mate.
struct Subject<'a> {
    read: Read<'a>,
    alignments: &'a [Alignment],
    pair_flags: u16,
    mate: Option<&'a Alignment>,
}

#[derive(Default)]
struct Scratch {
    name: Vec<u8>,
    reverse_bases: Vec<u8>,
    reverse_qualities: Vec<u8>,
    reference: Vec<u8>,
    md: Vec<u8>,
    other_parts: Vec<u8>,
}

pub(super) fn for_each(
    encoder: &AlignmentEncoder<'_>,
    batch: &ReadBatch,
    mappings: &Mappings,
    mut write: impl FnMut(&OutputRecord<'_>),
) -> Result<(), Error> {
    let contigs = encoder.contigs;
    for index in 0..batch.len() {
        check(contigs, batch.read(index), mappings.of_read(index))?;
    }
    let mut scratch = Scratch::default();
    for fragment in batch.fragments() {
        scratch.set_name(fragment.first.name);
        for (side, read) in [Some(fragment.first), fragment.second].into_iter().flatten().enumerate() {
            if let Some(later) = mappings.of_read(fragment.index + side + LOOKAHEAD).first() {
                contigs.prefetch(later.contig, later.start);
            }
            let mate = fragment.second.and(mappings.of_read(fragment.index + 1 - side).first());
            let mate_flags =
                mate.map_or(flag::MATE_UNMAPPED, |mate| flag::MATE_REVERSE * u16::from(mate.reverse));
            let pair_flags =
                fragment.second.map_or(0, |_| flag::PAIRED | [flag::FIRST, flag::SECOND][side] | mate_flags);
            let subject =
                Subject { read, alignments: mappings.of_read(fragment.index + side), pair_flags, mate };
            scratch.write_read(encoder, &subject, &mut write);
        }
    }
    Ok(())
}

fn check(contigs: &dyn Contigs, read: Read<'_>, alignments: &[Alignment]) -> Result<(), Error> {
    let fits = |found: &Alignment| {
        found.contig < contigs.contig_count()
            && found.end() <= contigs.contig_len(found.contig)
            && found.end() > found.start
            && found.cigar.read_len() == read.bases.len()
    };
    let cause = if read.name.len() > LONGEST_NAME {
        "SAM and BAM hold names of at most 254 characters; shorten the reads' names"
    } else if !alignments.iter().all(fits) {
        "the mapper gave an alignment that does not fit the read or its contig"
    } else {
        return Ok(());
    };
    Err(Error::invalid(format!("read '{}'", excerpt(read.name)), cause))
}

impl Scratch {
    fn set_name(&mut self, name: &[u8]) {
        let name = if name.is_empty() { b"*" } else { name };
        self.name.clear();
        self.name.extend(
            name.iter().map(|&byte| if byte.is_ascii_graphic() & (byte != b'@') { byte } else { b'_' }),
        );
    }

    fn write_read(
        &mut self,
        encoder: &AlignmentEncoder<'_>,
        subject: &Subject<'_>,
        write: &mut impl FnMut(&OutputRecord<'_>),
    ) {
        let Subject { read, alignments, mate, .. } = *subject;
        if alignments.iter().any(|found| found.reverse) {
            self.reverse_bases.clear();
            dna::extend_reverse_complement(&mut self.reverse_bases, read.bases);
            self.reverse_qualities.clear();
            self.reverse_qualities.extend(read.qualities.iter().rev());
        }
        if alignments.is_empty() {
            write(&OutputRecord {
                name: &self.name,
                flags: subject.pair_flags | flag::UNMAPPED,
                place: mate.map(place),
                mapq: 0,
                cigar: &Cigar::default(),
                mate_place: mate.map(place),
                template_len: 0,
                bases: read.bases,
                qualities: read.qualities,
                tags: &shared_tags(encoder, mate),
            });
        }
        for (index, found) in alignments.iter().enumerate() {
            if found.role != Role::Secondary || encoder.options.secondary {
                self.write_alignment(encoder, subject, index, write);
            }
        }
    }

    fn write_alignment(
        &mut self,
        encoder: &AlignmentEncoder<'_>,
        subject: &Subject<'_>,
        index: usize,
        write: &mut impl FnMut(&OutputRecord<'_>),
    ) {
        let Subject { read, alignments, pair_flags, mate } = *subject;
        let found = &alignments[index];
        self.list_other_parts(encoder.contigs, subject, index);
        let edits = self.compare(encoder.contigs, read, found);

        let (bases, qualities) = if found.reverse {
            (&self.reverse_bases[..], &self.reverse_qualities[..])
        } else {
            (read.bases, read.qualities)
        };
        let hard = (found.role == Role::Supplementary).then(|| hard_clipped(&found.cigar));
        let (cigar, kept) = match &hard {
            Some((cigar, dropped)) => (cigar, *dropped..dropped + cigar.read_len()),
            None => (&found.cigar, 0..bases.len()),
        };
        let (role, proper) = match found.role {
            Role::Primary => (0, found.proper_pair),
            Role::Secondary => (flag::SECONDARY, found.proper_pair),
            Role::Supplementary => (flag::SUPPLEMENTARY, alignments[0].proper_pair),
        };
        let proper = flag::PROPER_PAIR * u16::from(proper && mate.is_some());
        let rival = alignments.iter().find(|other| index == 0 && other.role == Role::Secondary);
        let [mate_cigar, mate_quality, group] = shared_tags(encoder, mate);
        write(&OutputRecord {
            name: &self.name,
            flags: pair_flags | role | proper | (flag::REVERSE * u16::from(found.reverse)),
            place: Some(place(found)),
            mapq: found.mapq,
            cigar,
            // An unmapped mate is placed at this read's primary alignment.
            mate_place: (pair_flags != 0).then(|| place(mate.unwrap_or(&alignments[0]))),
            template_len: mate
                .filter(|mate| mate.contig == found.contig)
                .map_or(0, |mate| five_prime(mate) - five_prime(found)),
            bases: &bases[kept.clone()],
            qualities: qualities.get(kept).unwrap_or_default(),
            tags: &[
                (b"NM", Some(Value::Number(edits as i32))),
                (b"MD", Some(Value::Text(&self.md))),
                (b"AS", Some(Value::Number(found.score))),
                (b"XS", rival.map(|rival| Value::Number(rival.score))),
                mate_cigar,
                mate_quality,
                group,
                (b"SA", (!self.other_parts.is_empty()).then_some(Value::Text(&self.other_parts))),
            ],
        });
    }

    /// Sets `md`, and returns the edit distance.
    fn compare(&mut self, contigs: &dyn Contigs, read: Read<'_>, found: &Alignment) -> usize {
        contigs.fetch(found.contig, found.start..found.end(), &mut self.reference);
        let bases = if found.reverse { &self.reverse_bases } else { read.bases };
        describe(&found.cigar, bases, &self.reference, &mut self.md)
    }

    /// Sets the text of the `SA` tag, which is empty unless the read is split.
    fn list_other_parts(&mut self, contigs: &dyn Contigs, subject: &Subject<'_>, own: usize) {
        self.other_parts.clear();
        for (index, part) in subject.alignments.iter().enumerate() {
            if index == own || part.role == Role::Secondary || subject.alignments[own].role == Role::Secondary
            {
                continue;
            }
            let edits = self.compare(contigs, subject.read, part);
            let text = &mut self.other_parts;
            text.extend_from_slice(contigs.name(part.contig).as_bytes());
            text.push(b',');
            push_number(text, part.start as i64 + 1);
            text.extend_from_slice(if part.reverse { b",-," } else { b",+," });
            push_cigar(text, &part.cigar);
            text.push(b',');
            push_number(text, part.mapq.into());
            text.push(b',');
            push_number(text, edits as i64);
            text.push(b';');
        }
    }
}

/// The tags that a read has whether it is mapped or not.
fn shared_tags<'a>(
    encoder: &'a AlignmentEncoder<'_>,
    mate: Option<&'a Alignment>,
) -> [(&'a [u8; 2], Option<Value<'a>>); 3] {
    [
        (b"MC", mate.map(|mate| Value::Cigar(&mate.cigar))),
        (b"MQ", mate.map(|mate| Value::Number(mate.mapq.into()))),
        (b"RG", encoder.options.read_group.as_ref().map(|group| Value::Text(group.id().as_bytes()))),
    ]
}

fn place(found: &Alignment) -> (usize, usize) {
    (found.contig, found.start)
}

/// A template is measured between its 5' ends, as `samtools fixmate` does.
fn five_prime(found: &Alignment) -> i64 {
    (if found.reverse { found.end() } else { found.start }) as i64
}
