//! Report formats of the Parfix analyzer.
