//! Inputs that the fuzzer found. Each once made a tool panic, hang or take much memory.
