use super::ReadGroup;

/// A format that alignments are written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum AlignmentFormat {
    /// Text.
    #[default]
    Sam,
    /// Binary, and compressed for speed rather than size.
    Bam,
}

/// The settings of an [`AlignmentEncoder`](crate::AlignmentEncoder).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct EncoderOptions {
    /// SAM or BAM.
    pub format: AlignmentFormat,
    /// The group of every read.
    pub read_group: Option<ReadGroup>,
    /// More groups for the header to declare, where other encoders add their batches to the same file.
    pub other_read_groups: Vec<ReadGroup>,
    /// Whether secondary alignments get records. Either way, the score of the first is the `XS` tag.
    pub secondary: bool,
    /// The program's name. Without one there is no `@PG` line.
    pub program: String,
    /// The program's version.
    pub version: String,
    /// The command that ran it.
    pub command_line: String,
}
