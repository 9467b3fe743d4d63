//! LAP, the log average probability of the reads (Hill, 2015).
