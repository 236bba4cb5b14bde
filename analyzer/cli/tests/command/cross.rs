//! Firmware: cross compilers, under a scan and in a compile database.

use serde_json::json;

use crate::sandbox::{Outcome, Sandbox};

const STRING_H: &str = "char *strcpy(char *, const char *);\n\
    void *memcpy(void *, const void *, __SIZE_TYPE__);\nvoid *memset(void *, int, __SIZE_TYPE__);\n";
const FIRMWARE: &str =
    "#include <string.h>\nchar name[4];\nint main(void) { strcpy(name, \"hello\"); return 0; }\n";
const COMMAND: &str =
    "arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb --specs=nosys.specs fw.c -o fw.elf";

/// Compiles only if it is read as the mock compiler would, and overflows for one processor.
const SENSITIVE: &str = "\
#include <flavour.h>
#include <stdint.h>
enum small { ONE };
_Static_assert(sizeof(enum small) == 1 && sizeof(void *) == 4 && (char)-1 > 0 && NANO, \"\");
_Static_assert(__GNUC__ != 99, \"clang keeps its own version\");
int32_t word(void);
long word(void);
char pins[__BOARD_PINS__];
int main(void) { return pins[2]; }
";

fn sandbox(source: &str) -> Sandbox {
    let sandbox = Sandbox::new(&[
        ("mock.c", include_str!("../fixtures/cross-compiler.c")),
        ("tools/include/string.h", STRING_H),
        ("tools/include/flavour.h", "#define NANO 0\n"),
        ("tools/nano/flavour.h", "#define NANO 1\n"),
        ("fw.c", source),
    ]);
    sandbox.shell("cc mock.c -o tools/arm-none-eabi-gcc").exits(0);
    sandbox
}

fn with_mock(sandbox: &Sandbox, script: &str) -> Outcome {
    sandbox.shell(&format!("export TOOLCHAIN=\"$PWD/tools\" PATH=\"$PWD/tools:$PATH\"\n{script}"))
}

fn save_database(sandbox: &Sandbox, command: &str) {
    let entries = json!([{"directory": ".", "file": "fw.c", "command": command}]);
    sandbox.write("compile_commands.json", entries.to_string());
}

#[test]
fn a_scan_takes_the_headers_of_the_cross_compiler() {
    let sandbox = sandbox(FIRMWARE);
    let run = with_mock(&sandbox, &format!("parfix scan -- {COMMAND}")).exits(0);
    assert_eq!(run.stderr, "wrote fw.elf.bc\n");
    assert_eq!(sandbox.findings("fw.elf.bc"), ["fw.c:3 buffer-overflow error"]);
}

#[test]
fn macros_types_and_headers_follow_the_flags_of_each_command() {
    let sandbox = sandbox(SENSITIVE);
    for (cpu, status) in [("cortex-m4", 1), ("cortex-m7", 0)] {
        let command = format!("tools/arm-none-eabi-gcc -mcpu={cpu} --specs nano.specs fw.c -o fw");
        save_database(&sandbox, &command);
        with_mock(&sandbox, "parfix analyze .").exits(status);
        with_mock(&sandbox, &format!("parfix scan -- {command}")).exits(0);
        sandbox.parfix("analyze fw.bc").exits(status);
    }
}

#[test]
fn a_compiler_that_is_missing_is_named_and_flags_can_replace_it() {
    let sandbox = sandbox(FIRMWARE);
    save_database(&sandbox, "gone/arm-none-eabi-gcc -c fw.c");
    sandbox.parfix("analyze .").says("cannot ask").refuses("'string.h' file not found");
    sandbox.parfix("analyze . -- -isystem tools/include").exits(1).says("gone/arm-none-eabi-gcc");
}

#[cfg(target_pointer_width = "64")]
#[test]
fn a_target_that_clang_lacks_is_not_taken_for_this_machine() {
    let sandbox = sandbox(FIRMWARE);
    sandbox.shell("mv tools/arm-none-eabi-gcc tools/novel-chip-elf-gcc").exits(0);
    let scan = |flags| {
        with_mock(&sandbox, &format!("parfix scan {flags} -- novel-chip-elf-gcc fw.c -o fw"))
    };
    scan("").says("__SIZEOF_POINTER__ is 4 for novel-chip-elf-gcc, but 8").refuses("--target=");
    scan("--clang-flags --target=armv7m-none-eabi").exits(0);
    assert_eq!(sandbox.findings("fw.bc"), ["fw.c:3 buffer-overflow error"]);
}

/// With the mock, and also with the real compiler where that is installed.
#[test]
fn the_example_has_one_warning_which_a_fix_removes() {
    let sandbox = sandbox("");
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/firmware");
    sandbox.shell(&format!("cp '{example}'/* .")).exits(0);
    let recipe = "make clean && parfix scan -- make && parfix analyze";
    let check = || assert_eq!(sandbox.findings(""), ["dimmer.c:30 buffer-overflow warning"]);
    let has_library = "echo '#include <string.h>' | arm-none-eabi-gcc --specs=nano.specs -E -";
    if sandbox.shell(has_library).code == Some(0) {
        sandbox.shell(recipe).exits(1);
        check();
    }
    with_mock(&sandbox, recipe).exits(1);
    check();
    with_mock(&sandbox, &format!("sed -i 's/> LAMPS/>= LAMPS/' dimmer.c && {recipe}")).exits(0);
}
