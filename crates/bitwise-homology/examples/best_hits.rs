//! Prints each query's best target, like `blastp -outfmt 6 -max_target_seqs 1`.

use bitwise_homology::{Column, Options, search, write_table};
use seqcore::{Sequence, SequenceSource};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let paths: Vec<String> = std::env::args().skip(1).collect();
    let [queries, database] = &paths[..] else { return Err("usage: best_hits QUERIES DATABASE".into()) };
    let queries: Vec<Sequence> = SequenceSource::open(queries, None)?.collect::<Result<_, _>>()?;
    let mut options = Options::default();
    options.most_targets = 1;
    let results = search(&queries, SequenceSource::open(database, None)?, &options, |_| {})?;
    Ok(write_table(&mut std::io::stdout().lock(), &queries, &results, &Column::list("std")?)?)
}
