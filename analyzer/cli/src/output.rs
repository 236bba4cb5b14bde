//! Writes results whole or not at all, and messages without ever panicking.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use anyhow::{Context, Result, bail};
use clap::builder::styling::AnsiColor;
use parfix_report::printable;
use signal_hook::consts::TERM_SIGNALS;
use tempfile::NamedTempFile;

const BUFFER_BYTES: usize = 1 << 16;

/// Names for files that are already open. Whoever opened them would not see a replacement.
const DESCRIPTORS: [&str; 3] = ["/dev/stderr", "/dev/fd", "/proc"];

pub(crate) type Sink<'a> = BufWriter<&'a mut dyn Write>;

/// Writes a line to standard error, where a failure has nowhere to be reported.
pub(crate) fn message(text: &str) {
    for line in text.lines() {
        let _ = writeln!(io::stderr(), "{}", printable(line));
    }
}

pub(crate) fn diagnostic(color: AnsiColor, level: &str, text: &str) {
    let style = color.on_default().bold();
    let _ = write!(anstream::stderr(), "{style}{level}:{style:#} ");
    message(text);
}

pub(crate) fn warn(text: &str) {
    diagnostic(AnsiColor::Yellow, "warning", text);
}

/// Whether standard output takes colours, by `NO_COLOR`, `CLICOLOR_FORCE` and the terminal.
pub(crate) fn stdout_has_color() -> bool {
    anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never
}

/// Writes to standard output.
pub(crate) fn print(contents: impl FnOnce(&mut Sink<'_>) -> io::Result<()>) -> Result<()> {
    stream(&mut io::stdout().lock(), contents).context("cannot write to standard output")
}

/// Where a result goes.
pub(crate) enum Destination {
    Stdout,
    /// A device or a pipe, which cannot be replaced.
    Special(PathBuf),
    File(PathBuf),
}

impl Destination {
    /// Finds out now, rather than after a long analysis, whether `path` can be written.
    pub(crate) fn new(path: &Path) -> Result<Destination> {
        match fs::metadata(path) {
            _ if path == Path::new("-") || path == Path::new("/dev/stdout") => Ok(Self::Stdout),
            Ok(found) if found.is_dir() => bail!("cannot write {}: a directory", path.display()),
            Ok(found) if !found.is_file() || DESCRIPTORS.iter().any(|d| path.starts_with(d)) => {
                Ok(Self::Special(path.to_owned()))
            }
            _ => {
                let target = resolve(path).and_then(|target| {
                    tempfile::tempfile_in(target.parent().unwrap_or(&target))?;
                    Ok(Self::File(target))
                });
                target.with_context(|| format!("cannot write {}", path.display()))
            }
        }
    }

    pub(crate) fn write(
        &self,
        contents: impl FnOnce(&mut Sink<'_>) -> io::Result<()>,
    ) -> Result<()> {
        let (path, result) = match self {
            Self::Stdout => return print(contents),
            Self::Special(path) => {
                let file = File::options().append(true).open(path);
                (path, file.and_then(|mut file| stream(&mut file, contents)))
            }
            Self::File(path) => (path, uninterrupted(|| replace(path, contents))),
        };
        result.with_context(|| format!("cannot write {}", path.display()))
    }
}

/// The true name of a file that need not exist yet.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path).or_else(|error| {
        let whole = std::path::absolute(path)?;
        let (directory, name) = whole.parent().zip(whole.file_name()).ok_or(error)?;
        Ok(fs::canonicalize(directory)?.join(name))
    })
}

/// A reader that has gone, as `head` does, has all that it wanted.
fn stream(
    to: &mut dyn Write,
    contents: impl FnOnce(&mut Sink<'_>) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, to);
    match contents(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}

fn replace(path: &Path, contents: impl FnOnce(&mut Sink<'_>) -> io::Result<()>) -> io::Result<()> {
    let create = |path: &Path| File::create_new(path);
    let mut draft: NamedTempFile = tempfile::Builder::new()
        .prefix(".parfix")
        .make_in(path.parent().unwrap_or(path), create)?;
    if let Ok(old) = fs::metadata(path) {
        draft.as_file().set_permissions(old.permissions())?;
    }
    stream(draft.as_file_mut(), contents)?;
    draft.persist(path)?;
    Ok(())
}

/// Holds Ctrl-C back during a short piece of work, so that it leaves no draft behind.
fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    static SIGNALS: LazyLock<(Arc<AtomicBool>, Arc<AtomicUsize>)> = LazyLock::new(|| {
        let (deliver, pending) = (Arc::new(AtomicBool::new(true)), Arc::default());
        // Without the handlers, the worst outcome is a stray draft.
        for &signal in TERM_SIGNALS {
            let _ = signal_hook::flag::register_conditional_default(signal, Arc::clone(&deliver));
            let _ =
                signal_hook::flag::register_usize(signal, Arc::clone(&pending), signal as usize);
        }
        // With a handler, a file-size limit is an error rather than the end of the process.
        #[cfg(unix)]
        let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
        (deliver, pending)
    });
    let (deliver, pending) = &*SIGNALS;
    deliver.store(false, Ordering::SeqCst);
    let result = work();
    deliver.store(true, Ordering::SeqCst);
    if let signal @ 1.. = pending.load(Ordering::SeqCst) {
        let _ = signal_hook::low_level::emulate_default_handler(signal as i32);
    }
    result
}
