//! Prints an assembly's score and errors, as `asmscore check ASSEMBLY --bam ALIGNMENTS` finds them.

use assembly_likelihood::{Evidence, Options};
use seqcore::{AlignmentSource, Reference};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [assembly, alignments] = &arguments[..] else {
        return Err("usage: list_errors ASSEMBLY ALIGNMENTS".into());
    };
    let assembly = Reference::open(assembly)?;
    let mut evidence = Evidence::new(&assembly, &Options::default())?;
    evidence.add_alignments("", AlignmentSource::open(alignments, &assembly)?, &|_| ())?;
    let assessment = evidence.assess()?;
    println!("ALE score {:.1}", assessment.score().total);
    for call in assessment.calls() {
        println!("{}:{} {}: {}", assembly.name(call.contig), call.start + 1, call.kind, call.evidence);
    }
    Ok(())
}
