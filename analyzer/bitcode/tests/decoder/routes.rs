//! The two routes from bitcode to a program.

use std::io::Write;
use std::process::{Command, Stdio};

use parfix_ir::Program;
use parfix_llvm::Pieces;
use runtime::Executor;

/// What clang writes for this input, or what it says.
pub(crate) fn run(clang: &str, flags: &[&str], input: &[u8]) -> Result<Vec<u8>, String> {
    let mut command = Command::new(clang);
    command.args(flags).args(["-w", "-fno-crash-diagnostics", "-emit-llvm", "-o", "-", "-"]);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().map_err(|error| format!("{clang}: {error}"))?;
    // Clang reads all of its input before it writes. If it stops early, its status tells.
    let _ = child.stdin.take().expect("it is piped").write_all(input);
    let output = child.wait_with_output().map_err(|error| error.to_string())?;
    let said = || format!("{clang} fails: {}", String::from_utf8_lossy(&output.stderr));
    if output.status.success() { Ok(output.stdout) } else { Err(said()) }
}

fn read(name: &str, text: &[Vec<u8>], executor: &Executor) -> Result<Program, String> {
    parfix_llvm::read_pieces(&[Pieces { name, text }], executor).map_err(|error| error.to_string())
}

pub(crate) fn decoded(file: &[u8], executor: &Executor) -> Result<Program, String> {
    read("decoded", &parfix_bitcode::to_text(file, executor).ok_or("declined")?, executor)
}

/// Fails, with the first difference, unless both routes give the same program.
pub(crate) fn compare(clang: &str, file: &[u8]) -> Result<(), String> {
    let executor = Executor::sequential();
    let ours = decoded(file, &executor)?;
    let target = format!("--target={}", parfix_bitcode::triple(file).ok_or("no triple")?);
    let text = run(clang, &[&target, "-S", "-Xclang", "-disable-llvm-passes", "-x", "ir"], file)?;
    let theirs = read("clang's", &[text], &executor)?;
    // `==` would let 0 equal -0, and no NaN equal itself.
    let (ours, theirs) = (format!("{ours:?}"), format!("{theirs:?}"));
    if ours == theirs {
        return Ok(());
    }
    let at = ours.bytes().zip(theirs.bytes()).take_while(|(a, b)| a == b).count();
    let around = |text: &str| {
        let part = &text.as_bytes()[at.saturating_sub(200)..text.len().min(at + 200)];
        String::from_utf8_lossy(part).into_owned()
    };
    Err(format!("differs:\n  decoded: {}\n  clang's: {}", around(&ours), around(&theirs)))
}
