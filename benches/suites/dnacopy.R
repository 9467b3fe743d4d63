# Circular binary segmentation with DNAcopy's defaults: Rscript dnacopy.R PROBES OUT.seg
suppressMessages(library(DNAcopy))
files <- commandArgs(trailingOnly = TRUE)
probes <- read.delim(files[1], colClasses = c("character", "numeric", "numeric"))
set.seed(1)
sample <- suppressWarnings(CNA(probes$log2, probes$chrom, probes$pos, data.type = "logratio"))
found <- segment(smooth.CNA(sample), verbose = 0)$output
write.table(format(found, scientific = FALSE, trim = TRUE, justify = "none"), files[2], sep = "\t", quote = FALSE, row.names = FALSE)
