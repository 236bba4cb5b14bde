//! Abstract domains of the Parfix analyzer.
