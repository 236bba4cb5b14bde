//! Reads and links LLVM IR text for the Parfix analyzer.
