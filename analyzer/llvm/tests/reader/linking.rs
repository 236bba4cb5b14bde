//! Symbols across modules, data layouts and initializers.

use crate::{assert_prints, read};

#[test]
fn the_strongest_definition_wins_and_private_names_stay_apart() {
    let a = r#"
        @size = external global [0 x i8]
        @tentative = common global i8 0
        @own = internal global i32 1
        @choice = weak global i32 1
        declare i32 @"\01late"(...)
        define available_externally i32 @inline() { ret i32 1 }
        define linkonce_odr ptr @shared() { ret ptr @own }
        define i32 @main() {
          %r = call i32 (i8, ...) bitcast (i32 (...)* @"\01late" to i32 (i8, ...)*)(i8 1)
          ret i32 %r
        }"#;
    let b = "
        @size = global [3 x i8] c\"abc\"
        @tentative = common global i32 0
        @own = internal global i32 2
        @choice = global i32 2
        define i32 @inline() { ret i32 2 }
        define linkonce_odr ptr @shared() { ret ptr @own }
        @late = alias i32 (), ptr @middle
        @middle = alias i32 (), ptr @inline";
    let expected = r#"
        global @size: 3 bytes = {0: "abc"}
        global @tentative: 4 bytes = {}
        global @own: 4 bytes = {0: 1}
        global @choice: 4 bytes = {0: 2}
        global @own: 4 bytes = {0: 2}
        function @inline() -> (i32)
        b0:
          Return 2
        function @shared() -> (ptr)
        b0:
          Return @own
        function @main() -> (i32)
        b0:
          %0:i32 = Call @inline, 1
          Return %0"#;
    assert_prints(&[a, b], expected);
}

#[test]
fn a_declaration_is_weak_only_if_every_one_is() {
    let weak = "declare extern_weak void @f()\ndeclare extern_weak void @g() #0\nattributes #0 = { noreturn }";
    let program = read(&[weak, "declare void @f()"]).unwrap();
    let flags: Vec<_> = program.functions.iter().map(|f| (f.weak, f.no_return)).collect();
    assert_eq!(flags, [(false, false), (true, true)]);
}

#[test]
fn clashes_name_both_files() {
    let error = read(&["@x = global i8 0", "\n@x = global i8 1"]).unwrap_err();
    assert_eq!(error.to_string(), "b.ll:2:1: `x` is defined twice: in a.ll and in b.ll");
    let error = read(&["target triple = \"big\"", "target datalayout = \"p:32:32\""]).unwrap_err();
    assert!(error.module == "b.ll" && error.cause.ends_with("`big` in a.ll"), "{error}");
}

#[test]
fn constructors_and_destructors_run_by_priority() {
    let module = |name: &str, priority: u32| {
        let list =
            format!("[1 x {{ i32, ptr }}] [{{ i32, ptr }} {{ i32 {priority}, ptr @{name} }}]");
        format!(
            "declare void @{name}()
             @llvm.global_ctors = appending global {list}
             @llvm.global_dtors = appending global {list}"
        )
    };
    let section = "declare void @d()\n@p = internal global ptr @d, section \".init_array.150\"";
    let program = read(&[module("a", 200), module("b", 101), module("c", 200), section.into()]);
    let printed = program.unwrap().to_string();
    assert!(printed.contains("before @b, @d, @a, @c\nafter @c, @a, @b\n"), "{printed}");
}

#[test]
fn sizes_come_from_the_data_layout() {
    let types = "%outer = type { i8, %inner, ptr }\n%inner = type { i8, i64, x86_fp80 }
                 @a = external global %outer\n@b = external global <{ i8, i32 }>";
    for (layout, size) in [("e-i64:64-f80:128", 64), ("e-p:32:32-f64:32:64-f80:32", 32)] {
        let program = read(&[format!("target datalayout = \"{layout}\"\n{types}")]).unwrap();
        let sizes: Vec<_> = program.globals.iter().map(|global| global.shape.bytes).collect();
        assert_eq!(sizes, [size, 5], "{layout}");
    }
}

pub(crate) const INITIALIZERS: &str = r#"
    %pair = type { i8, [2 x i16] }
    @pairs = constant [2 x %pair] [%pair zeroinitializer,
                                   %pair { i8 -1, [2 x i16] [i16 undef, i16 7] }]
    @field = global ptr getelementptr inbounds ([2 x %pair], ptr @pairs, i64 0, i64 1, i32 1)
    @number = global i64 add (i64 ptrtoint (ptr @pairs to i64), i64 1)
    @offset = global i64 ptrtoint (ptr getelementptr (%pair, ptr null, i32 0, i32 1) to i64)
    @port = global ptr inttoptr (i32 -1 to ptr)
    @low = global i32 ptrtoint (ptr @pairs to i32)
    @"z\C3\A9ros" = global { double, float } { double -0.0, float 0.0 }
    @lanes = global <2 x i32> <i32 1, i32 2>
    @wide = global i256 5
    @text = constant [4 x i8] c"\\\22\E9\00"
"#;

#[test]
fn initializers_fold_or_are_unknown() {
    let expected = r#"
        constant @pairs: 12 bytes = {6: -1, 10: 7}
        global @field: 8 bytes = {0: @pairs+8}
        global @number: 8 bytes = {0: @pairs+1}
        global @offset: 8 bytes = {0: 2}
        global @port: 8 bytes = {0: 4294967295}
        global @low: 4 bytes = {0: unknown}
        global @zéros: 16 bytes = {0: -0.0}
        global @lanes: 8 bytes = {0: 1, 4: 2}
        global @wide: 32 bytes = {0: unknown}
        constant @text: 4 bytes = {0: "\\\"\xe9\x00"}"#;
    assert_prints(&[INITIALIZERS], expected);
}
