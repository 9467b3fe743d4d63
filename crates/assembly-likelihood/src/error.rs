use std::io;

/// Why an assembly could not be assessed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Reads or alignments could not be read.
    #[error(transparent)]
    Input(#[from] seqcore::Error),
    /// The temporary file that holds the alignments failed.
    #[error("cannot use a temporary file; point TMPDIR at a folder with free space")]
    Scratch(#[source] io::Error),
    /// An option is out of range.
    #[error("{0}")]
    Option(&'static str),
    /// An alignment does not fit its read or its contig.
    #[error("read '{0}': its alignment does not fit the read or the assembly")]
    Misfit(String),
    /// Aligned reads do not resemble the assembly, though its names and lengths fit.
    #[error(
        "{0:.0}% of the aligned bases differ from the assembly; the reads were aligned to another reference, so align them again"
    )]
    OtherReference(f64),
    /// A file of library parameters ends before its last line.
    #[error("{0}: these library parameters are cut short; copy or make the file again")]
    ShortParameters(String),
    /// The given parameters say nothing of a library that has pairs.
    #[error(
        "there are no parameters for the pairs of library '{0}'; give those of a run with the same libraries"
    )]
    UnknownLibrary(String),
    /// A file of evidence is damaged, or was gathered for something else.
    #[error("{0}: {1}")]
    Shard(String, String),
    /// Evidence could not be written.
    #[error(transparent)]
    Output(io::Error),
    /// The assembly holds no bases.
    #[error("the assembly holds no bases")]
    EmptyAssembly,
    /// There is nothing to hold the assembly to.
    #[error("the input holds no usable reads")]
    NoReads,
}
