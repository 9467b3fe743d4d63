//! Long, noisy reads of a genome, with the alignments that a perfect aligner would give them on a draft.

use std::ops::Range;

use seqcore::{Alignment, Cigar, Mappings, Op, Read, ReadBatch, Reference, Role, dna, mix};

/// What a draft is made of.
#[derive(Clone)]
pub(crate) enum Part {
    Forward(Range<usize>),
    Backward(Range<usize>),
    /// Bases that are not the genome's.
    Foreign(Vec<u8>),
    NewContig,
}

/// A stretch of the genome, and the contig, position and strand at which the draft has it.
struct Copy(Range<usize>, usize, usize, bool);

pub(crate) struct NoisyCase {
    pub(crate) draft: Reference,
    copies: Vec<Copy>,
}

/// A step of a read along the genome: its position, and the read's bases for it, insertions first.
type Step = (usize, Vec<u8>, bool);

/// An alignment in the making: the copy that it starts in, its start, its part of the read, and its steps.
type Partial<'a> = (&'a Copy, usize, Range<usize>, Vec<(Op, usize)>);

impl NoisyCase {
    pub(crate) fn new(genome: &[u8], parts: &[Part]) -> Self {
        let (mut contigs, mut copies) = (vec![Vec::new()], Vec::new());
        for part in parts {
            let (contig, bases) = (contigs.len() - 1, contigs.last_mut().unwrap());
            match part.clone() {
                Part::Forward(span) | Part::Backward(span) => {
                    let is_backward = matches!(part, Part::Backward(_));
                    copies.push(Copy(span.clone(), contig, bases.len(), is_backward));
                    bases.extend(if is_backward {
                        dna::reverse_complement(&genome[span])
                    } else {
                        genome[span].into()
                    });
                }
                Part::Foreign(own) => bases.extend(own),
                Part::NewContig => contigs.push(Vec::new()),
            }
        }
        let draft =
            Reference::from_contigs(contigs.iter().enumerate().map(|(at, bases)| (at.to_string(), bases)));
        Self { draft: draft.unwrap(), copies }
    }

    /// `rates` are those of substitutions, insertions and deletions. Every quality is the same.
    pub(crate) fn reads(
        &self,
        genome: &[u8],
        depth: usize,
        rates: [f64; 3],
        quality: Option<u8>,
    ) -> (ReadBatch, Mappings) {
        let mut state = depth as u64;
        let mut draw = |below: usize| {
            state += 1;
            (mix(state) % below as u64) as usize
        };
        let (mut batch, mut mappings) = (ReadBatch::default(), Mappings::default());
        for index in 0..genome.len() * depth / 6000 {
            let (len, end) = (2000 + draw(8000), 500 + draw(genome.len() + 3000));
            let happens = |rate: f64, draw: usize| (draw as f64) < rate * 1e6;
            let steps: Vec<Step> = (end.saturating_sub(len).min(genome.len() - 500)..end.min(genome.len()))
                .map(|at| {
                    let mut bases = Vec::new();
                    while happens(rates[1], draw(1_000_000)) {
                        bases.push(dna::BASES[draw(4)]);
                    }
                    let shift = if happens(rates[0], draw(1_000_000)) { 1 + draw(3) } else { 0 };
                    let is_read = !happens(rates[2], draw(1_000_000));
                    bases.extend(
                        is_read.then(|| dna::BASES[(usize::from(dna::code(genome[at])) + shift) % 4]),
                    );
                    (at, bases, is_read)
                })
                .collect();
            let (mut bases, is_flipped): (Vec<u8>, _) =
                (steps.iter().flat_map(|step| step.1.clone()).collect(), draw(2) == 0);
            let mut alignments = self.align(&steps);
            if is_flipped {
                bases = dna::reverse_complement(&bases);
                alignments.iter_mut().for_each(|alignment| alignment.reverse ^= true);
            }
            let qualities = quality.map_or(Vec::new(), |quality| vec![quality; bases.len()]);
            batch.push(Read::new(index.to_string().as_bytes(), &bases, &qualities), None);
            mappings.push_read(alignments);
        }
        (batch, mappings)
    }

    /// One alignment for each part that the read passes, with parts that nearly touch joined by gaps.
    fn align(&self, steps: &[Step]) -> Vec<Alignment> {
        let before =
            |at: usize| steps.iter().take_while(|step| step.0 < at).map(|step| step.1.len()).sum::<usize>();

        let mut found: Vec<Partial<'_>> = Vec::new();
        for copy @ Copy(span, contig, offset, is_backward) in &self.copies {
            let own = span.start.max(steps[0].0)..span.end.min(steps[steps.len() - 1].0 + 1);
            if own.len() < 50 {
                continue;
            }
            let ops = steps.iter().filter(|step| own.contains(&step.0)).flat_map(|(_, bases, is_read)| {
                [
                    (Op::Insertion, bases.len() - usize::from(*is_read)),
                    (if *is_read { Op::Match } else { Op::Deletion }, 1),
                ]
            });
            let start = offset + if *is_backward { span.end - own.end } else { own.start - span.start };
            let part = before(own.start)..before(own.end);
            let gaps = found.last().filter(|last| last.0.1 == *contig && !last.0.3 && !is_backward).and_then(
                |last| {
                    let end = last.1
                        + last
                            .3
                            .iter()
                            .filter(|(op, _)| op.consumes_reference())
                            .map(|op| op.1)
                            .sum::<usize>();
                    Some((start.checked_sub(end)?, part.start.checked_sub(last.2.end)?))
                        .filter(|gaps| gaps.0.max(gaps.1) < 400)
                },
            );
            match (gaps, found.last_mut()) {
                (Some((deleted, inserted)), Some(last)) => {
                    let both = deleted.min(inserted);
                    last.3.extend([
                        (Op::Match, both),
                        (Op::Deletion, deleted - both),
                        (Op::Insertion, inserted - both),
                    ]);
                    last.3.extend(ops);
                    last.2.end = part.end;
                }
                _ => found.push((copy, start, part, ops.collect())),
            }
        }
        let alignments = found.into_iter().enumerate().map(|(rank, (copy, start, part, mut ops))| {
            ops.insert(0, (Op::SoftClip, part.start));
            ops.push((Op::SoftClip, before(usize::MAX) - part.end));
            if copy.3 {
                ops.reverse();
            }
            let mut alignment = Alignment::new(copy.1, start, copy.3, ops.into_iter().collect::<Cigar>());
            (alignment.mapq, alignment.role) =
                (60, if rank == 0 { Role::Primary } else { Role::Supplementary });
            alignment
        });
        alignments.collect()
    }
}
