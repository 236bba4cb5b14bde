//! What real clangs print. `fixtures/generate.sh` makes the files.

use std::collections::BTreeSet;

use parfix_ir::{Body, Op, Program, Terminator};
use parfix_llvm::Module;
use runtime::Executor;

use crate::machine::Machine;
use crate::{fixtures, read};

fn body<'a>(program: &'a Program, name: &str) -> &'a Body {
    let function = program.functions.iter().find(|function| function.name == name);
    function.unwrap().body.as_ref().unwrap()
}

#[test]
fn every_clang_gives_a_program_that_computes_the_native_result() {
    // From the same source, compiled by GCC and run.
    let results = [
        (0, 318),
        (1, 1243458),
        (2, 2479866),
        (3, 3719811),
        (4, 4960215),
        (54, 886),
        (1003, 10350),
    ];
    for (name, text) in fixtures("checksum") {
        let program = read(&[text]).unwrap();
        assert_eq!(program.target.pointer_bytes, if name.contains("-m32") { 4 } else { 8 });
        assert_eq!(program.files.len(), usize::from(name.contains("-g")));
        for (seed, result) in results {
            let mut machine = Machine::new(&program);
            assert_eq!(machine.run("checksum", &[seed]), [result], "{name}, seed {seed}");
            assert_eq!(machine.external_calls, []);
        }
    }
}

#[test]
fn unoptimised_code_keeps_its_names_and_every_line() {
    for (name, text) in fixtures("checksum").into_iter().filter(|f| f.0.contains("-O0-g")) {
        let program = read(&[text]).unwrap();
        let body = body(&program, "checksum");
        let vars = body.vars.iter().filter_map(|var| var.source.as_ref());
        let vars: Vec<_> = vars.map(|source| (source.name.as_str(), source.unsigned)).collect();
        for var in [("seed", true), ("old", true), ("i", false), ("product", false)] {
            assert!(vars.contains(&var), "{name}: {var:?} is not among {vars:?}");
        }
        let slots = body.slots.iter().filter_map(|slot| Some(slot.source.as_ref()?.name.as_str()));
        assert_eq!(slots.collect::<Vec<_>>(), ["scratch", "bits", "pair"], "{name}");
        let places = body.blocks.iter().flat_map(|block| {
            block.instructions.iter().map(|instruction| instruction.place).chain([block.place])
        });
        let lines: BTreeSet<_> = places.flatten().map(|place| place.line).collect();
        assert_eq!(lines, (15..=32).filter(|&line| line != 22).collect(), "{name}");
        let named = program.globals.iter().filter_map(|global| global.source_name.as_deref());
        assert_eq!(named.collect::<Vec<_>>(), ["table", "middle", "step", "words"], "{name}");
    }
}

#[test]
fn every_part_of_a_loop_condition_branches_on_its_own_comparison() {
    for (name, text) in fixtures("checksum").into_iter().filter(|f| f.0.contains("-O0")) {
        let program = read(&[text]).unwrap();
        for block in &body(&program, "checksum").blocks[1..4] {
            let last = &block.instructions.last().unwrap().op;
            assert!(matches!(last, Op::Compare { .. }), "{name}: {last:?}");
            assert_eq!(block.terminator.operands()[0].var(), Some(last.results()[0]), "{name}");
        }
    }
}

#[test]
fn folded_faults_stay_and_the_sanitizer_leaves_no_trace() {
    let expected = "\
function @faults(a:i32, u:i32) -> (i32)
b0:
  zero:i32 = 0 ; 2
  least:i32 = -2147483648 ; 2
  Fault DivisionByZero ; 3
  a:i32 = unknown ; 3
  Fault ShiftCount ; 4
  a:i32 = unknown ; 4
  a:i32 = Add.Signed 2147483647, 1 ; 5
  Fault SignedOverflow ; 6
  a:i32 = unknown ; 6
  Fault ShiftOverflow ; 7
  a:i32 = -2147483648 ; 7
  a:i32 = ShiftLeft.Signed a, 3 ; 8
  u:i32 = ShiftLeft u, a ; 9
  a:i32 = SignedRem a, 0 ; 10
  %4:i1 = NotEqual u, 0 ; 11
  Branch %4, b1, b2 ; 11
b1:
  Fault DivisionByZero ; 11
  %5:i32 = unknown
  Jump b3 ; 11
b2:
  %5:i32 = Sub.Signed a, 1 ; 11
  Jump b3 ; 11
b3:
  Return %5 ; 11
";
    for (name, text) in fixtures("faults") {
        let program = read(&[text]).unwrap();
        let printed: String = program.functions.iter().map(|f| program.print(f)).collect();
        assert_eq!(printed, expected, "{name}");
    }
}

#[test]
fn an_exception_goes_to_the_handler_or_on_to_the_caller() {
    for (name, text) in fixtures("exceptions") {
        let program = read(&[text]).unwrap();
        let blocks = &body(&program, "_Z7guardedv").blocks;
        let Terminator::Invoked { unwind, .. } = blocks[0].terminator else { panic!("{name}") };
        let [caught, passed] = blocks[unwind.index()].terminator.successors()[..] else { panic!() };
        assert!(matches!(blocks[caught.index()].terminator, Terminator::Jump(_)), "{name}");
        assert_eq!(blocks[passed.index()].terminator, Terminator::Resume, "{name}");
    }
}

#[test]
fn the_program_is_the_same_for_every_number_of_workers() {
    let module = |start| {
        fixtures(start)
            .into_iter()
            .map(|(name, text)| Module { name, text: text.into() })
            .next()
            .unwrap()
    };
    let modules = ["checksum", "faults", "exceptions"].map(module);
    let expected = parfix_llvm::read(&modules, &Executor::sequential()).unwrap();
    for workers in [1, 2, 7] {
        let executor = Executor::builder().workers(workers).build().unwrap();
        assert_eq!(parfix_llvm::read(&modules, &executor).unwrap(), expected);
    }
}

/// A long text is searched from several places at once, of which most here are inside an item.
#[test]
fn lines_that_only_look_like_items_are_none() {
    let inside = "\n@inside = global i8 0\ndefine void @f() {\n!0 = !{}".repeat(2000);
    let item = |n| format!("@text{n} = constant [{} x i8] c\"{inside}\"\n", inside.len());
    let text: String = (0..3).map(item).collect();
    let names: Vec<_> = read(&[&text]).unwrap().globals.into_iter().map(|g| g.name).collect();
    assert_eq!(names, ["text0", "text1", "text2"]);
    let error = read(&[text + "!0 = !{}\n!0 = !{}\n"]).unwrap_err();
    assert_eq!(error.to_string(), "a.ll:18005:6: `!0` is defined twice");
}

#[test]
fn a_file_has_its_longest_path_whatever_the_order_of_the_nodes() {
    let function = "define void @f() !dbg !0 { ret void }\n!0 = !DISubprogram(file: !1, line: 1)\n";
    let short = "!1 = !DIFile(filename: \"a.c\", directory: \"/src\")\n";
    let long = "!2 = !DIFile(filename: \"/src/a.c\", directory: \"/src\")\n";
    for files in [[short, long], [long, short]] {
        let program = read(&[function.to_owned() + &files.concat()]).unwrap();
        assert_eq!(program.files[0].path, "/src/a.c");
    }
}

#[test]
fn a_splat_is_its_elements() {
    let vector = |value| read(&[format!("@v = global <2 x i32> {value}")]).unwrap();
    assert_eq!(vector("splat (i32 7)"), vector("<i32 7, i32 7>"));
}

#[test]
fn line_ends_a_byte_order_mark_and_latin_1_change_nothing() {
    for (name, text) in fixtures("") {
        let expected = read(&[&text]).unwrap();
        let windows = format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes();
        let latin = [b"; caf\xE9 \"{\n", text.trim_end().as_bytes()].concat();
        for variant in [windows, latin] {
            assert!(read(&[variant]).unwrap() == expected, "{name}");
        }
    }
}
