//! Scores of alignment files, by the quick way and by the general one.

use std::path::Path;

use assembly_likelihood::scoring::{Realignment, ScoreOptions, Scores, score_alignments};
use assembly_likelihood::{Evidence, Track};
use harness::slow_ale;
use harness::strategies::seeded;
use proptest::collection::vec;
use proptest::prelude::*;
use seqcore::{
    AlignmentEncoder, AlignmentSource, EncoderOptions, Mappings, QualityOffset, ReadBatch, Reference, mix,
};

use crate::cases::{library, realise, small_contigs};
use crate::equality::{assembly_of, close, settings};

fn sam_lines(assembly: &Reference, libraries: &[(ReadBatch, Mappings)]) -> Vec<String> {
    let encode = |(index, (reads, mappings)): (usize, &(ReadBatch, Mappings))| {
        let mut options = EncoderOptions::default();
        options.read_group = Some(format!("@RG\tID:{index}").parse().unwrap());
        AlignmentEncoder::new(assembly, &options).unwrap().encode(reads, mappings).unwrap()
    };
    let text = String::from_utf8(libraries.iter().enumerate().flat_map(encode).collect()).unwrap();
    text.lines().map(|line| format!("{line}\n")).collect()
}

fn write_shuffled(path: &Path, mut lines: Vec<String>, seed: u64) {
    let mut state = seed;
    lines.sort_by_cached_key(|_| {
        state += 1;
        mix(state)
    });
    std::fs::write(path, ["@RG\tID:0\n@RG\tID:1\n@RG\tID:2\n".into(), lines.concat()].concat()).unwrap();
}

/// Gives some reads a secondary place at the start of their contig, marks some as duplicates, and
/// has some under a name that is taken.
fn complicate(lines: Vec<String>, reuse_names: bool) -> Vec<String> {
    let mut all = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        let mut fields: Vec<String> = line.split('\t').map(String::from).collect();
        let flags: u16 = fields[1].parse().unwrap();
        match index % 11 {
            0 | 1 if flags & 4 == 0 => {
                all.push(line.clone());
                (fields[1], fields[3]) = ((flags | 256).to_string(), "1".into());
                (fields[9], fields[10]) = ("*".into(), "*".into());
            }
            2 => fields[1] = (flags | 1024).to_string(),
            3 if reuse_names => fields[0] = "taken".into(),
            _ => {}
        }
        all.push(fields.join("\t"));
    }
    all
}

/// `None` where the reads are too noisy to be of this assembly.
fn score<'a>(assembly: &'a Reference, path: &Path, options: &ScoreOptions) -> Option<Scores<'a>> {
    match score_alignments(assembly, path, options, &|_| {}) {
        Err(assembly_likelihood::Error::OtherReference(_) | assembly_likelihood::Error::NoReads) => None,
        other => Some(other.unwrap()),
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_file_scores_as_the_formulas_say(
        contigs in small_contigs(),
        plans in vec(library(1..150), 1..4),
        settings in settings(),
        tracks in any::<bool>(),
    ) {
        let (assembly, file) = (assembly_of(&contigs), tempfile::NamedTempFile::new().unwrap());
        let libraries: Vec<_> = plans.iter().map(|plan| realise(&assembly, plan, &(0..assembly.all_bases().len()))).collect();
        write_shuffled(file.path(), sam_lines(&assembly, &libraries), 1);
        let mut options = ScoreOptions::default();
        (options.model.kmer_len, options.model.per_contig) = (settings.kmer_len, settings.per_contig);
        (options.model.min_log_likelihood, options.model.min_quality) = (settings.floor, settings.min_quality);
        (options.tracks, options.quality_offset) = (tracks, Some(QualityOffset::Phred33));
        let fast = score(&assembly, file.path(), &options);
        prop_assume!(fast.is_some());
        let (fast, slow) = (fast.unwrap(), slow_ale::evaluate(&assembly, &libraries, settings));

        let (score, contigs) = (fast.score(), || 0..assembly.contig_count());
        prop_assert_eq!(contigs().flat_map(|contig| fast.depth(contig)).copied().collect::<Vec<_>>(), slow.coverage);
        let sums = [score.placement, score.insert, score.depth, score.kmer];
        for ((track, sum), part) in Track::ALL.into_iter().zip(sums).zip([slow.placement, slow.insert, slow.depth, slow.kmer]) {
            prop_assert!(close(sum, part.sum), "the sum of {:?} is {}, not {}", track, sum, part.sum);
            let values: Vec<f32> = contigs().filter_map(|contig| fast.track(contig, track)).flatten().copied().collect();
            prop_assert_eq!(values.len(), if tracks { part.track.len() } else { 0 });
            prop_assert!(values.iter().zip(&part.track).all(|(&value, &expected)| close(value.into(), expected)));
        }
    }

    #[test]
    fn every_way_through_a_file_gives_the_same_bits(
        contigs in small_contigs(),
        plans in vec(library(1..150), 1..4),
        (reuse_names, realign) in any::<(bool, bool)>(),
    ) {
        let (assembly, file) = (assembly_of(&contigs), tempfile::NamedTempFile::new().unwrap());
        let libraries: Vec<_> = plans.iter().map(|plan| realise(&assembly, plan, &(0..assembly.all_bases().len()))).collect();
        let lines = complicate(sam_lines(&assembly, &libraries), reuse_names);
        let mut options = ScoreOptions::default();
        (options.realignment, options.quality_offset) = (realign.then(Realignment::default), Some(QualityOffset::Phred33));
        write_shuffled(file.path(), lines.clone(), 1);
        let quick = score(&assembly, file.path(), &options);

        write_shuffled(file.path(), lines, 1 << 32);
        (options.placements, options.tracks) = (true, true);
        let general = score(&assembly, file.path(), &options);
        prop_assume!(quick.is_some() && general.is_some());
        let (quick, general) = (quick.unwrap(), general.unwrap());
        prop_assert_eq!((quick.score(), quick.counts(), quick.parameters()), (general.score(), general.counts(), general.parameters()));

        let mut depth = vec![0; assembly.all_bases().len()];
        let spans = |batch: &assembly_likelihood::scoring::Placements<'_>| {
            let places = (0..batch.reads.len()).flat_map(|read| batch.mappings.of_read(read));
            Ok::<Vec<_>, assembly_likelihood::Error>(places.map(|place| (place.contig, place.start..place.end())).collect())
        };
        general.for_each_placement(spans, |spans| {
            for (contig, span) in spans {
                depth[assembly.span(contig)][span].iter_mut().for_each(|depth| *depth += 1);
            }
            Ok(())
        }).unwrap();
        prop_assert_eq!((0..assembly.contig_count()).flat_map(|contig| quick.depth(contig)).copied().collect::<Vec<_>>(), depth);

        if !realign {
            let mut evidence = Evidence::new(&assembly, &options.model).unwrap();
            evidence.add_alignments("", AlignmentSource::open(file.path(), &assembly).unwrap(), &|_| {}).unwrap();
            prop_assert_eq!(evidence.score().unwrap(), quick.score());
        }
    }
}
