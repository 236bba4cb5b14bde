//! What one command of a GCC-like compiler reads and writes.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::cross;
use super::flags::{Flags, is_listed};
use crate::text;

/// Response files nested deeper than this must include one another.
const MOST_NESTING: usize = 32;

const LAUNCHERS: &str = "ccache sccache distcc icecc env";
const NO_OBJECT: &str = "-E -S -M -MM -fsyntax-only -emit-llvm -cc1* -### --version -print-*";
const CPP_EXTENSIONS: &str = "cpp cc cxx c++ C ii";

#[derive(Debug, Default)]
pub(crate) struct Invocation {
    /// The program, as the command spells it.
    pub(super) compiler: String,
    pub(crate) stage: Stage,
    pub(crate) flags: Flags,
    pub(crate) inputs: Vec<Input>,
    pub(crate) output: Option<PathBuf>,
    pub(crate) library_paths: Vec<PathBuf>,
    /// Whether the driver takes `.c` files for C++, as `g++` does.
    is_cpp_driver: bool,
}

/// What a command makes. Of several, the last one here wins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    #[default]
    Executable,
    SharedLibrary,
    /// One object made of several, by `-r`.
    Relocatable,
    Objects,
    Nothing,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Input {
    /// A file, or the name after `-l`.
    pub(crate) name: PathBuf,
    pub(crate) is_library: bool,
    pub(crate) modes: Modes,
}

/// The options that hold from where they stand.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Modes {
    language: Option<String>,
    pub(crate) whole_archive: bool,
    pub(crate) only_static: bool,
}

impl Invocation {
    /// Reads a command, the compiler's name included, that ran in `directory`.
    pub(crate) fn parse(command: Vec<String>, directory: &Path) -> Result<Invocation> {
        // The flags worth keeping mean the same to clang's driver as to the stages behind it.
        let is_own = |word: &String| word != "-Xclang" && word != "-Xpreprocessor";
        let mut words = expand(command, directory, 0)?.into_iter().filter(is_own);
        let is_compiler = |word: &String| !word.contains('=') && !is_listed(name(word), LAUNCHERS);
        let compiler = words.find(is_compiler).context("the command names no compiler")?;
        let is_cpp_driver = name(&compiler).contains("++");
        let target = cross::target(name(&compiler)).map(|triple| format!("--target={triple}"));
        let mut invocation = Invocation { compiler, is_cpp_driver, ..Invocation::default() };
        invocation.flags.machine.extend(target);
        let mut modes = Modes::default();
        while let Some(word) = words.next() {
            invocation.read(&word, &mut words, &mut modes);
        }
        Ok(invocation)
    }

    fn read(&mut self, word: &str, rest: &mut impl Iterator<Item = String>, modes: &mut Modes) {
        let stage = match word {
            "-c" => Stage::Objects,
            "-r" => Stage::Relocatable,
            "-shared" => Stage::SharedLibrary,
            _ if is_listed(word, NO_OBJECT) => Stage::Nothing,
            _ => Stage::Executable,
        };
        self.stage = self.stage.max(stage);
        let mut value = |flag| match word.strip_prefix(flag)? {
            "" => rest.next(),
            joined => Some(joined.to_owned()),
        };
        if let Some(output) = value("-o") {
            self.output = Some(output.into());
        } else if let Some(language) = value("-x") {
            modes.language = Some(language).filter(|language| language != "none");
        } else if let Some(directory) = value("-L") {
            self.library_paths.push(directory.into());
        } else if let Some(library) = value("-l") {
            self.inputs.push(Input {
                name: library.into(),
                is_library: true,
                modes: modes.clone(),
            });
        } else if let Some(list) = value("-Wl,").or_else(|| value("-Xlinker")) {
            list.split(',').for_each(|word| self.read_for_linker(word, modes));
        } else if let Some(list) = value("-Wp,") {
            let mut words = list.split(',').map(str::to_owned);
            while let Some(flag) = words.next() {
                self.flags.read(&flag, &mut words);
            }
        } else if word == "-static" {
            modes.only_static = true;
        } else if word.starts_with('-') {
            self.flags.read(word, rest);
        } else {
            self.inputs.push(Input { name: word.into(), is_library: false, modes: modes.clone() });
        }
    }

    fn read_for_linker(&mut self, word: &str, modes: &mut Modes) {
        match word {
            "--whole-archive" | "--no-whole-archive" => modes.whole_archive = !word.contains("no-"),
            "-Bstatic" | "-Bdynamic" => modes.only_static = word == "-Bstatic",
            _ if word.starts_with("-l") || (word.ends_with(".a") && !word.starts_with('-')) => {
                self.read(word, &mut std::iter::empty(), modes);
            }
            _ => {}
        }
    }

    /// The flags that compile `file` as this command does, if it is C or C++.
    pub(crate) fn flags_for(&self, file: &Path, modes: &Modes) -> Option<Vec<String>> {
        let extension = file.extension().unwrap_or_default().to_string_lossy();
        let language = match (modes.language.as_deref(), &*extension) {
            (Some(given @ ("c" | "c++" | "cpp-output" | "c++-cpp-output")), _) => given,
            (None, "c") if !self.is_cpp_driver => "c",
            (None, "i") => "cpp-output",
            (None, other) if other == "c" || is_listed(other, CPP_EXTENSIONS) => "c++",
            _ => return None,
        };
        Some(self.flags.all().cloned().chain(["-x".to_owned(), language.to_owned()]).collect())
    }
}

pub(crate) fn name(program: &str) -> &str {
    program.rsplit(['/', '\\']).next().unwrap_or(program)
}

/// Replaces each `@file` by the words in it.
pub(crate) fn expand(words: Vec<String>, directory: &Path, depth: usize) -> Result<Vec<String>> {
    let mut expanded = Vec::with_capacity(words.len());
    for word in words {
        let Some(path) = word.strip_prefix('@').map(|name| directory.join(name)) else {
            expanded.push(word);
            continue;
        };
        ensure!(depth < MOST_NESTING, "the response file {} includes itself", path.display());
        let inner = shlex::split(&text::read(&path)?);
        let inner = inner.with_context(|| format!("{} has an unclosed quote", path.display()))?;
        expanded.extend(expand(inner, directory, depth + 1)?);
    }
    Ok(expanded)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(command: &str) -> Invocation {
        Invocation::parse(shlex::split(command).unwrap(), Path::new("/")).unwrap()
    }

    fn flags(command: &str) -> Option<String> {
        let invocation = parse(command);
        let [input] = &invocation.inputs[..] else { panic!("{:?}", invocation.inputs) };
        Some(invocation.flags_for(&input.name, &input.modes)?.join(" "))
    }

    #[test]
    fn only_flags_that_change_the_meaning_are_kept() {
        let command = "ccache gcc -O2 -flto -fipa-pta -Werror -mindirect-branch=thunk --param a=1 \
            -MD -MF a.d -Iinc -isystem sys -DA=1 -U B -Wp,-D_FORTIFY_SOURCE=2,-DC -std=gnu23 -m32 \
            -funsigned-char --sysroot=/s -c a.c -o a.o";
        let kept = "-m32 -funsigned-char -I inc -isystem sys -D A=1 -U B -D C -std=gnu2x \
            --sysroot /s -x c";
        assert_eq!(flags(command).unwrap(), kept);
    }

    #[test]
    fn the_name_of_the_compiler_gives_target_and_language() {
        let cross = flags("/opt/arm-none-eabi-gcc-12.2 -mthumb -c a.c");
        assert_eq!(cross.unwrap(), "--target=arm-none-eabi -mthumb -x c");
        assert_eq!(flags("musl-gcc -c a.c").unwrap(), "-x c");
        assert_eq!(flags("g++ -c a.c").unwrap(), "-x c++");
        assert_eq!(flags("cc -xc -c a.inc").unwrap(), "-x c");
        assert_eq!(flags("cc -c start.S"), None);
    }

    #[test]
    fn a_precompiled_header_is_read_as_source() {
        let command =
            "clang -Xclang -include-pch -Xclang p.pch -Xclang -include -Xclang p.h -c a.c";
        assert_eq!(flags(command).unwrap(), "-Xclang -include -Xclang p.h -x c");
    }

    #[test]
    fn linker_modes_hold_from_where_they_stand() {
        let link = parse("cc a.o -Wl,--whole-archive b.a -Wl,--no-whole-archive,-Bstatic -L. -lc");
        let modes = link.inputs.iter().map(|i| (i.modes.whole_archive, i.modes.only_static));
        assert_eq!(modes.collect::<Vec<_>>(), [(false, false), (true, false), (false, true)]);
        assert_eq!(link.stage, Stage::Executable);
        assert_eq!(parse("cc -c -E a.c").stage, Stage::Nothing);
    }
}
