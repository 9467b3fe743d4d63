//! `summary.json`. Programs rely on these fields, so they may be added to but never renamed.

use std::collections::BTreeMap;

use assembly_likelihood::{Assessment, ErrorRates, Library, Options, Track};
use seqcore::Reference;
use serde::Serialize;

use super::metagenome::{Member, Metagenome};
use super::repair::FixSummary;
use super::verdict::{self, Verdict};

#[derive(Serialize)]
pub(crate) struct Summary {
    format: &'static str,
    format_version: u32,
    pub(crate) verdict: Verdict,
    pub(crate) warnings: Vec<String>,
    pub(crate) assembly: AssemblySummary,
    pub(crate) reads: ReadSummary,
    pub(crate) libraries: Vec<LibrarySummary>,
    pub(crate) score: ScoreSummary,
    pub(crate) error_count: usize,
    pub(crate) errors_by_kind: BTreeMap<&'static str, usize>,
    pub(crate) regions: RegionSummary,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) fix: Option<FixSummary>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) metagenome: Option<Metagenome>,
    pub(crate) errors: Vec<ErrorSummary>,
    pub(crate) contigs: Vec<ContigSummary>,
}

#[derive(Serialize)]
pub(crate) struct AssemblySummary {
    pub(crate) path: String,
    pub(crate) contigs: usize,
    pub(crate) length: usize,
    pub(crate) n50: usize,
}

#[derive(Serialize)]
pub(crate) struct ReadSummary {
    pub(crate) total: u64,
    pub(crate) placed: u64,
    pub(crate) excluded: u64,
    pub(crate) mean_depth: f64,
}

#[derive(Serialize)]
pub(crate) struct LibrarySummary {
    pub(crate) name: String,
    pub(crate) reads: u64,
    pub(crate) placed: u64,
    pub(crate) orientation: Option<&'static str>,
    pub(crate) insert_mean: Option<f64>,
    pub(crate) insert_sd: Option<f64>,
    pub(crate) error_rates: Option<RateSummary>,
}

#[derive(Serialize)]
pub(crate) struct RateSummary {
    pub(crate) substitution: f64,
    pub(crate) insertion: f64,
    pub(crate) deletion: f64,
}

#[derive(Serialize)]
pub(crate) struct ScoreSummary {
    pub(crate) total: f64,
    pub(crate) placement: f64,
    pub(crate) insert: f64,
    pub(crate) depth: f64,
    pub(crate) kmer: f64,
}

#[derive(Serialize)]
pub(crate) struct RegionSummary {
    pub(crate) count: usize,
    pub(crate) sigma: f64,
    pub(crate) smoothing: BTreeMap<&'static str, usize>,
    window: usize,
    fraction: f64,
    thresholds: BTreeMap<&'static str, Option<f64>>,
}

#[derive(Serialize)]
pub(crate) struct ErrorSummary {
    contig: String,
    start: usize,
    end: usize,
    kind: &'static str,
    confidence: f64,
    size: Option<usize>,
    chimera: bool,
    evidence: String,
}

#[derive(Serialize)]
pub(crate) struct ContigSummary {
    pub(crate) name: String,
    pub(crate) length: usize,
    pub(crate) mean_depth: f64,
    pub(crate) errors: usize,
    #[serde(flatten)]
    pub(crate) member: Option<Member>,
}

impl Summary {
    pub(crate) fn new(path: String, assessment: &Assessment<'_>, options: &Options) -> Self {
        let (assembly, score) = (assessment.assembly(), assessment.score());
        let contig = |index| ContigSummary {
            name: assembly.name(index).into(),
            length: assembly.span(index).len(),
            mean_depth: assessment.abundances()[index],
            errors: 0,
            member: None,
        };
        let mut contigs: Vec<ContigSummary> = (0..assembly.contig_count()).map(contig).collect();
        let mut errors_by_kind = BTreeMap::new();
        for call in assessment.calls() {
            contigs[call.contig].errors += 1;
            *errors_by_kind.entry(call.kind.name()).or_default() += 1;
        }
        let errors = assessment.calls().iter().map(|call| ErrorSummary {
            contig: assembly.name(call.contig).into(),
            start: call.start,
            end: call.end,
            kind: call.kind.name(),
            confidence: call.confidence.round_ties_even(),
            size: call.size,
            chimera: call.chimera,
            evidence: call.evidence.clone(),
        });
        let length = assembly.all_bases().len();
        let reads = ReadSummary {
            total: assessment.libraries().iter().map(|library| library.reads).sum(),
            placed: assessment.libraries().iter().map(|library| library.placed_reads).sum(),
            excluded: assessment.excluded_reads(),
            mean_depth: contigs.iter().map(|contig| contig.mean_depth * contig.length as f64).sum::<f64>()
                / length as f64,
        };
        Self {
            format: "asmscore-check",
            format_version: 1,
            verdict: Verdict::of(assessment.calls().len(), &reads),
            warnings: verdict::warnings(&reads),
            assembly: AssemblySummary { path, contigs: contigs.len(), length, n50: n50(assembly) },
            reads,
            libraries: assessment.libraries().iter().map(LibrarySummary::new).collect(),
            score: ScoreSummary {
                total: score.total,
                placement: score.placement,
                insert: score.insert,
                depth: score.depth,
                kmer: score.kmer,
            },
            error_count: assessment.calls().len(),
            errors_by_kind,
            regions: RegionSummary {
                count: assessment.regions().len(),
                sigma: options.sigma,
                smoothing: Track::ALL
                    .into_iter()
                    .map(|track| (track.name(), options.smoothing_of(track)))
                    .collect(),
                window: options.window,
                fraction: options.fraction,
                thresholds: Track::ALL
                    .into_iter()
                    .map(|track| (track.name(), assessment.threshold(track)))
                    .collect(),
            },
            fix: None,
            metagenome: None,
            errors: errors.collect(),
            contigs,
        }
    }
}

impl LibrarySummary {
    fn new(library: &Library) -> Self {
        Self {
            name: library.name.clone(),
            reads: library.reads,
            placed: library.placed_reads,
            orientation: library.inserts.map(|model| model.orientation.name()),
            insert_mean: library.inserts.map(|model| model.mean),
            insert_sd: library.inserts.map(|model| model.deviation),
            error_rates: library.error_rates.map(
                |ErrorRates { substitution, insertion, deletion, .. }| RateSummary {
                    substitution,
                    insertion,
                    deletion,
                },
            ),
        }
    }
}

pub(crate) fn n50(assembly: &Reference) -> usize {
    let mut lengths: Vec<usize> =
        (0..assembly.contig_count()).map(|contig| assembly.span(contig).len()).collect();
    lengths.sort_unstable();
    let mut covered = 0;
    let reaches_half = |length: &usize| {
        covered += length;
        2 * covered >= assembly.all_bases().len()
    };
    lengths.into_iter().rev().find(reaches_half).unwrap_or(0)
}
