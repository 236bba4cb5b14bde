//! Asks a cross compiler for its headers and macros, so that clang reads a file as it does.

use std::collections::BTreeMap;
use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail};
use parfix_report::real_path;

use super::flags::{Flags, is_listed};
use super::invocation::{Invocation, name};
use crate::{frontend, scan};

const DRIVERS: &str = "cc c++ gcc g++ clang clang++";
const ARCHITECTURES: &str = "x86_64* i386* i486* i586* i686* arm* aarch64* thumb* riscv* mips* \
    powerpc* ppc* s390x* sparc* avr* msp430* m68k* wasm* loongarch*";
/// With this machine's architecture in front, these name its own compiler.
const NATIVE_SYSTEMS: &str = "-linux-gnu -pc-linux-gnu -unknown-linux-gnu -redhat-linux";

/// Macros that describe the compiler and not the target: its version, its extensions, the types that
/// are built into it, and how it makes code. Clang keeps its own.
const OF_THE_COMPILER: &str = "__GNU* __GCC_* __GXX_* __clang* __llvm__ __VERSION__ __STDC* _STDC_* \
    __cplusplus __cpp_* __has_* __ATOMIC_* __BUILTIN_* __HAVE_* __SEG_* __FLASH* __MEMX __SIZEOF_* \
    __FLT* __DBL_* __LDBL_* __BFLT* __DEC* __BITINT_* __SIZE_* __PTRDIFF_* __WCHAR_* __WINT_* \
    __CHAR* __INTMAX_* __UINTMAX_* __OPTIMIZE* __NO_INLINE__ __SSP* _FORTIFY_SOURCE __PIC__ __pic__ \
    __PIE__ __pie__ __CET__ __EXCEPTIONS __USER_LABEL_PREFIX__";
/// Parts of the names of the macros for GCC's fixed-point types.
const FIXED_POINT: [&str; 4] = ["FRACT_", "ACCUM_", "_FBIT__", "_IBIT__"];
/// If clang differs in one of these, its findings would be about another program.
const MUST_AGREE: &str =
    "__SIZEOF_POINTER__ __SIZEOF_SHORT__ __SIZEOF_INT__ __SIZEOF_LONG__ __BYTE_ORDER__";

/// A cross compiler, as one command sets it up.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cross {
    compiler: PathBuf,
    flags: Vec<String>,
    /// The flags that choose the target for clang.
    machine: Vec<String>,
    language: &'static str,
    /// Where it runs, if that can matter.
    directory: Option<PathBuf>,
}

pub(crate) struct Answer {
    /// For clang, before the command's own.
    pub(crate) flags: Vec<String>,
    /// Why there are none.
    pub(crate) warning: Option<String>,
}

/// From a name, with its parameters, to a value.
type Macros = BTreeMap<String, String>;

/// What comes before the driver in a name such as `arm-none-eabi-gcc-12`, and the driver.
fn split(compiler: &str) -> Option<(&str, &str)> {
    compiler.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.' || c == '-').rsplit_once('-')
}

/// The triple in the name of a compiler, if clang knows its architecture.
pub(super) fn target(compiler: &str) -> Option<&str> {
    split(compiler).map(|(triple, _)| triple).filter(|triple| is_listed(triple, ARCHITECTURES))
}

impl Cross {
    /// `None` unless the command runs a cross compiler. `flags` are those of one of its files.
    pub(crate) fn new(
        invocation: &Invocation,
        flags: &[String],
        directory: &Path,
    ) -> Option<Cross> {
        let Invocation { compiler, flags: Flags { machine, configuring, .. }, .. } = invocation;
        let (prefix, driver) = split(name(compiler))?;
        let system = prefix.strip_prefix(env::consts::ARCH);
        let is_native = system.is_some_and(|system| is_listed(system, NATIVE_SYSTEMS));
        let is_triple = prefix.contains('-') || is_listed(prefix, ARCHITECTURES);
        if is_native || !is_triple || !is_listed(driver, DRIVERS) {
            return None;
        }
        let has_paths = configuring.iter().any(|f| f.contains("specs=") || f.contains("sysroot="));
        let is_cpp = flags.last().is_some_and(|language| language.starts_with("c++"));
        Some(Cross {
            compiler: if compiler.contains('/') {
                directory.join(compiler)
            } else {
                compiler.into()
            },
            flags: configuring.clone(),
            machine: machine.clone(),
            language: if is_cpp { "c++" } else { "c" },
            directory: has_paths.then(|| directory.to_owned()),
        })
    }

    /// `extra` holds the user's flags for clang, which may name a target or headers of their own.
    pub(crate) fn ask(&self, clang: &Path, extra: &[String]) -> Result<Answer> {
        let compiler = self.compiler.display();
        let (theirs, said) = match self.preprocess(&self.compiler, &self.flags) {
            Ok(answer) => answer,
            Err(cause) => {
                let warning =
                    format!("cannot ask {compiler} for its headers and macros: {cause:#}");
                return Ok(Answer { flags: Vec::new(), warning: Some(warning) });
            }
        };
        let extra = Flags::of(extra);
        let machine = [&self.machine[..], &extra.machine].concat();
        let (ours, _) = self
            .preprocess(clang, &machine)
            .with_context(|| format!("clang cannot compile for the target of {compiler}"))?;
        for name in MUST_AGREE.split(' ') {
            if let Some((theirs, ours)) =
                theirs.get(name).zip(ours.get(name)).filter(|(a, b)| a != b)
            {
                bail!(
                    "{name} is {theirs} for {compiler}, but {ours} for clang; give clang a target with \
                     the same sizes and byte order, such as --target=riscv32"
                );
            }
        }
        let mut flags = layout(&theirs);
        flags.extend(definitions(&theirs, &ours));
        if !extra.configuring.iter().any(|flag| flag.starts_with("--sysroot")) {
            flags.extend(self.headers(&said));
        }
        Ok(Answer { flags, warning: None })
    }

    /// The macros of an empty file, and what the compiler says of its search for headers.
    fn preprocess(&self, compiler: &Path, flags: &[String]) -> Result<(Macros, String)> {
        let mut command = Command::new(compiler);
        command.args(flags).args(["-E", "-dM", "-v", "-x", self.language, "/dev/null"]);
        command.env("LC_ALL", "C").env_remove(scan::PROGRAM_VARIABLE).stdin(Stdio::null());
        let output = command.current_dir(self.start()).output()?;
        let said = String::from_utf8_lossy(&output.stderr).into_owned();
        if !output.status.success() {
            let error = said.lines().find(|line| line.contains("error: "));
            bail!("{}", error.map_or_else(|| output.status.to_string(), str::to_owned));
        }
        let text = String::from_utf8_lossy(&output.stdout);
        let lines = text.lines().filter_map(|line| line.strip_prefix("#define "));
        let pairs = lines.map(|line| line.split_once(' ').unwrap_or((line, "")));
        Ok((pairs.map(|(name, value)| (name.to_owned(), value.to_owned())).collect(), said))
    }

    fn start(&self) -> &Path {
        self.directory.as_deref().unwrap_or(Path::new("."))
    }

    /// Clang's own headers come first, then the target's libraries, and last those that belong to
    /// the compiler, which use its extensions.
    fn headers(&self, said: &str) -> Vec<String> {
        let listed = frontend::search_path(said).into_iter().flatten();
        let mut directories: Vec<_> =
            listed.map(|path| real_path(&self.start().join(path))).collect();
        let is_compilers = |path: &PathBuf| {
            let is_gccs = path.ends_with("include-fixed") || path.join("stdint-gcc.h").exists();
            is_gccs || path.join("__stddef_max_align_t.h").exists()
        };
        directories.sort_by_key(is_compilers);
        let first = (!directories.is_empty()).then(|| "-nostdlibinc".to_owned());
        let flags = directories.iter().map(|path| format!("-idirafter{}", path.display()));
        first.into_iter().chain(flags).collect()
    }
}

/// The flags for the defaults that differ between compilers for one target.
fn layout(macros: &Macros) -> Vec<String> {
    let is_unsigned = macros.contains_key("__CHAR_UNSIGNED__");
    let sign = if is_unsigned { "-funsigned-char" } else { "-fsigned-char" };
    let has_short_enums = macros.get("__ARM_SIZEOF_MINIMAL_ENUM").is_some_and(|size| size == "1");
    let sign = macros.contains_key("__CHAR_BIT__").then_some(sign);
    sign.into_iter().chain(has_short_enums.then_some("-fshort-enums")).map(str::to_owned).collect()
}

/// Among these are the types of `<stdint.h>`: `int32_t` may be a `long`, and `int_fast8_t` an `int`.
fn definitions<'m>(theirs: &'m Macros, ours: &'m Macros) -> impl Iterator<Item = String> {
    let is_of_target = |name: &str| {
        !is_listed(name, OF_THE_COMPILER) && !FIXED_POINT.iter().any(|part| name.contains(part))
    };
    let new = theirs.iter().filter(|&(name, value)| ours.get(name) != Some(value));
    new.filter(move |(name, _)| is_of_target(name)).map(|(name, value)| format!("-D{name}={value}"))
}
