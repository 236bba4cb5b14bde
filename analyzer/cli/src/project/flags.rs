//! Which of a compiler's flags decide what a program means. All others are dropped, so that
//! neither optimisation nor an option that only GCC knows ever reaches clang.

/// Flags that name a file or a directory, joined or as the next word.
pub(super) const PATH_FLAGS: &[&str] = &[
    "-I",
    "-isystem",
    "-iquote",
    "-idirafter",
    "-imacros",
    "-include",
    "-isysroot",
    "--sysroot",
    "--include-directory",
];

/// The other kept flags that take a value, joined or as the next word.
const SOURCE_VALUED: &str = "-D -U -F -iprefix -iwithprefixbefore -iwithprefix -iframework --std";
const MACHINE_VALUED: &str = "-target --target -arch";

/// Dropped flags whose value is the next word.
const DROPPED_VALUED: &str = "-MF -MT -MQ -MJ -B -T -u -z -e -h -G -Xassembler -mllvm --param \
    -aux-info -dumpbase -dumpbase-ext -dumpdir -wrapper -framework -include-pch -rpath \
    -soname -imultilib -install_name --serialize-diagnostics";

/// In these lists, a final `*` stands for any ending.
const SOURCE: &str = "-std=* -stdlib=* -ansi -trigraphs -undef -pthread -nostdinc* -nostdlibinc \
    -ffreestanding -fhosted -fno-builtin* -fcommon -fno-common -fwrapv -fno-wrapv \
    -fno-strict-overflow -fms-extensions -fgnu89-inline -fblocks -fexceptions -fno-exceptions \
    -frtti -fno-rtti -fno-asm -fdollars-in-identifiers -fno-operator-names";
const MACHINE: &str = "-m16 -m32 -m64 -mx32 -march=* -mcpu=* -mfpu=* -mfloat-abi=* -mabi=* -mmcu=* \
    -mthumb -marm -mbig-endian -mlittle-endian -msoft-float -mms-bitfields -mlong-double-* -mmmx \
    -msse -msse2 -msse3 -mssse3 -msse4* -mavx -mavx2 -mavx512* -maes -mpclmul -msha -mfma -mf16c \
    -mbmi* -mpopcnt -mlzcnt -mcrc32 -mrdrnd -mrdseed -madx -mcx16 -mxsave* -maltivec -mvsx \
    -fsigned-char -funsigned-char -fno-signed-char -fno-unsigned-char -fshort-enums \
    -fno-short-enums -fshort-wchar -fpack-struct*";

/// The flags that may change a compiler's own headers and macros.
const CONFIGURING: &str = "-m* -std=* -ansi -nostdinc* -ffreestanding -fsigned-char -funsigned-char \
    -fshort-* -fno-short-* -specs=* --specs=* --sysroot=*";

/// The flags of one command that clang must see too.
#[derive(Clone, Debug, Default)]
pub(crate) struct Flags {
    /// The target and the layout of types.
    pub(crate) machine: Vec<String>,
    /// Includes, defines and the language.
    pub(crate) source: Vec<String>,
    /// Not for clang: what the command's own compiler needs to tell its headers and macros.
    pub(super) configuring: Vec<String>,
}

impl Flags {
    /// Sorts out flags that are meant for clang.
    pub(crate) fn of(words: &[String]) -> Flags {
        let (mut flags, mut words) = (Flags::default(), words.iter().cloned());
        while let Some(word) = words.next() {
            flags.read(&word, &mut words);
        }
        flags
    }

    /// Keeps or drops one flag, and takes its value from `rest` if it has one there.
    pub(super) fn read(&mut self, flag: &str, rest: &mut impl Iterator<Item = String>) {
        if let "-specs" | "--specs" | "--sysroot" = flag {
            let joined = format!("{flag}={}", rest.next().unwrap_or_default());
            return self.read(&joined, rest);
        }
        if is_listed(flag, CONFIGURING) && !is_listed(flag, DROPPED_VALUED) {
            self.configuring.push(flag.to_owned());
        }
        let mut split = |name: &'static str| {
            let value = match flag.strip_prefix(name)? {
                "" => rest.next()?,
                joined if name.starts_with("--") => joined.strip_prefix('=')?.to_owned(),
                joined => joined.to_owned(),
            };
            Some((name, value))
        };
        if is_listed(flag, DROPPED_VALUED) {
            rest.next();
        } else if is_listed(flag, SOURCE) {
            // Every clang knows the drafts' names, but only recent ones know the final names.
            let draft =
                flag.replace("c23", "c2x").replace("gnu23", "gnu2x").replace("++23", "++2b");
            self.source.push(draft);
        } else if is_listed(flag, MACHINE) {
            self.machine.push(flag.to_owned());
        } else if let Some((name, value)) = MACHINE_VALUED.split(' ').find_map(&mut split) {
            match name {
                "-arch" => self.machine.extend([name.to_owned(), value]),
                _ => self.machine.push(format!("--target={value}")),
            }
        } else if let Some((name, value)) =
            PATH_FLAGS.iter().copied().chain(SOURCE_VALUED.split(' ')).find_map(&mut split)
        {
            self.keep_valued(name, value);
        }
    }

    fn keep_valued(&mut self, name: &str, value: String) {
        match name {
            // It only works with optimisation, where it renames the C library's functions.
            "-D" if value.starts_with("_FORTIFY_SOURCE") => {}
            // Clang's driver would look for a precompiled header, and fail on one of GCC's.
            "-include" => {
                self.source.extend(["-Xclang", name, "-Xclang", &value].map(str::to_owned));
            }
            _ => self.source.extend([name.to_owned(), value]),
        }
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = &String> {
        self.machine.iter().chain(&self.source)
    }
}

pub(super) fn is_listed(word: &str, list: &str) -> bool {
    list.split(' ').any(|entry| match entry.strip_suffix('*') {
        Some(start) => word.starts_with(start),
        None => word == entry,
    })
}
