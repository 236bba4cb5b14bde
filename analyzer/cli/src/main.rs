//! The `parfix` command.

fn main() {}
