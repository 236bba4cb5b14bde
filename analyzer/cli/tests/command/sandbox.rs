//! A directory of files to run `parfix` in.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub(crate) const PARFIX: &str = env!("CARGO_BIN_EXE_parfix");

/// One definite overflow, on line 2.
pub(crate) const OVERFLOW: &str = "\
static int table[4];
static void put(int i) { table[i] = 1; }
int main(int argc, char **argv) {
    table[0] = 0;
    if (argc > 1)
        put(4);
    return 0;
}
";

/// One division that may fail, on line 1.
pub(crate) const DIVISION: &str = "int main(int argc, char **argv) { return 8 / (argc & 3); }\n";

/// The directory, and another for the cache.
pub(crate) struct Sandbox(TempDir, TempDir);

pub(crate) struct Outcome {
    pub(crate) code: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Sandbox {
    pub(crate) fn new(files: &[(&str, &str)]) -> Sandbox {
        let sandbox = Sandbox(tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| sandbox.write(name, text));
        sandbox
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|e| e.unwrap().file_name().display().to_string()).collect();
        names.sort();
        names
    }

    /// Runs a shell script, in which `parfix` is the binary under test.
    pub(crate) fn shell(&self, script: &str) -> Outcome {
        let mut command = Command::new("sh");
        let script = format!("parfix() {{ \"$PARFIX\" \"$@\"; }}\n{script}");
        command.args(["-c", &script]).env("PARFIX", PARFIX).current_dir(self.0.path());
        command.env("PARFIX_CACHE_DIR", self.1.path());
        for inherited in ["NO_COLOR", "CLICOLOR_FORCE", "MAKEFLAGS", "CC", "CFLAGS", "LDFLAGS"] {
            command.env_remove(inherited);
        }
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome {
            code: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    pub(crate) fn parfix(&self, arguments: &str) -> Outcome {
        self.shell(&format!("parfix {arguments}"))
    }

    /// Each finding of `parfix analyze`, as `file:line check status`.
    pub(crate) fn findings(&self, arguments: &str) -> Vec<String> {
        let report = self.parfix(&format!("analyze --format json {arguments}")).json();
        let describe = |finding: &Value| {
            let [file, check, status] = ["file", "check", "status"].map(|key| &finding[key]);
            format!("{file}:{} {check} {status}", finding["line"]).replace('"', "")
        };
        report["findings"].as_array().unwrap().iter().map(describe).collect()
    }
}

impl Outcome {
    #[track_caller]
    pub(crate) fn exits(self, code: i32) -> Outcome {
        assert_eq!(self.code, Some(code), "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub(crate) fn says(self, text: &str) -> Outcome {
        assert!(self.stderr.contains(text), "no `{text}` in:\n{}", self.stderr);
        self
    }

    #[track_caller]
    pub(crate) fn refuses(self, cause: &str) {
        assert_eq!(self.exits(2).says(cause).stdout, "");
    }

    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|error| panic!("{error}: {}", self.stderr))
    }
}

/// The same text as Windows editors save it.
pub(crate) fn encodings(text: &str) -> [Vec<u8>; 3] {
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect();
    [marked.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
}
