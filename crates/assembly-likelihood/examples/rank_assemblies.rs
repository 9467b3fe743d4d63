//! Ranks assemblies as `asmscore compare` does: `rank_assemblies READS_1 READS_2 A.fa B.fa ...`.

use assembly_likelihood::lap::{self, Candidate, Options, Reads};
use seqcore::{ReadSource, Reference};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [first, second, paths @ ..] = arguments.as_slice() else {
        return Err("usage: rank_assemblies READS_1 READS_2 A.fa B.fa ...".into());
    };
    let mut reads = Reads::new(&Options::default())?;
    reads.add("pairs", ReadSource::open_pair(first, second)?, &|_| ())?;

    let assemblies: Vec<Reference> = paths.iter().map(Reference::open).collect::<Result<_, _>>()?;
    let candidates: Vec<_> = assemblies.iter().map(|assembly| Candidate::new(assembly, &reads)).collect();
    let comparison = lap::compare(&candidates, &|_| ())?;
    for &index in &comparison.ranking {
        let verdict = comparison.difference(index, comparison.ranking[0]).verdict;
        println!("{}\t{:.6}\t{verdict:?}", paths[index], comparison.scores[index].lap);
    }
    Ok(())
}
