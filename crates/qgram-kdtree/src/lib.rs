//! A short-read mapper.
