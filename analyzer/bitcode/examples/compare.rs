//! Checks that bitcode gives the same program as the text that clang prints for it.
//!
//!     cargo run --release -p parfix-bitcode --example compare -- CLANG FILE.bc...

#[path = "../tests/decoder/routes.rs"]
mod routes;

use std::process::ExitCode;

fn main() -> Result<ExitCode, Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let clang = arguments.next().ok_or("usage: compare CLANG FILE.bc...")?;
    let (mut passed, mut failed) = (0, 0);
    for name in arguments {
        match routes::compare(&clang, &std::fs::read(&name)?) {
            Ok(()) => passed += 1,
            Err(cause) => {
                println!("{name}: {cause}");
                failed += 1;
            }
        }
    }
    println!("{passed} passed, {failed} failed");
    Ok(if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
