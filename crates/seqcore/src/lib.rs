//! Sequences, alignments, their files, and the interface of a read mapper.
//!
//! ```
//! use seqcore::{Reference, dna};
//!
//! let reference = Reference::from_contigs([("plasmid", "acgUN")])?;
//! assert_eq!(reference.bases(0), b"ACGTN");
//! assert_eq!(dna::reverse_complement(reference.bases(0)), b"NACGT");
//! # Ok::<(), seqcore::Error>(())
//! ```

mod aligned;
mod alignment;
mod cigar;
mod contigs;
pub mod dna;
mod encode;
mod error;
mod fastx;
mod hash;
mod input;
mod insert;
mod kmer;
mod letters;
mod mapper;
pub mod memory;
mod pipeline;
mod read;
mod reads;
mod reference;
mod region;
mod sequence;
mod shard;
mod sort;
mod table;
mod text;
mod tree;
mod write;

pub use aligned::{AlignmentSource, Mate, Record};
pub use alignment::{Alignment, Role};
pub use cigar::{Cigar, Op};
pub use contigs::Contigs;
pub use encode::{AlignmentEncoder, AlignmentFormat, EncoderOptions, ReadGroup, bgzip};
pub use error::Error;
pub use hash::{hash_bytes, mix};
pub use insert::{InsertModel, InsertTally, Orientation};
pub use kmer::{Kmer, kmers};
pub use mapper::{Mapper, Mappings};
pub use pipeline::run_in_order;
pub use read::{Fragment, Read, ReadBatch};
pub use reads::{Portion, QualityOffset, ReadSource, map_reads, split_reads};
pub use reference::Reference;
pub use region::{Region, read_bed, write_bed};
pub use sequence::{Alphabet, Sequence, SequenceSource};
pub use shard::Shard;
pub use sort::{BamIndex, SortOptions, sort_bam};
pub use table::Table;
pub use text::{for_each_line, open_decompressed, read_json};
pub use tree::{Node, Tree};
pub use write::{append_fastq, write_fasta, write_fasta_record};
