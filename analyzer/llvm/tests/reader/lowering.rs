//! What instructions become.

use crate::machine::Machine;
use crate::{assert_prints, read};

#[test]
fn only_a_local_that_is_loaded_and_stored_whole_is_promoted() {
    let text = "define i32 @f(ptr %out) {
          %plain = alloca i32
          %escapes = alloca i32
          %punned = alloca i32
          %shaky = alloca i32
          store ptr %escapes, ptr %out
          store i8 1, ptr %punned
          store volatile i32 1, ptr %shaky
          %unused = load i32, ptr %out
          %never_set = load i32, ptr %plain
          %failing = sdiv i32 1, %never_set
          ret i32 %never_set
        }";
    let expected = "function @f(%0:ptr) -> (i32)
          &0: 4 bytes
          &1: 4 bytes
          &2: 4 bytes
        b0:
          Store8 %0, &0
          Store1 &1, 1
          Store4 volatile &2, 1
          %1:i32 = Load4 %0
          %3:i32 = SignedDiv 1, %2
          Return %2";
    assert_prints(&[text], expected);
}

#[test]
fn a_copy_stays_where_its_source_may_change() {
    let text = "define i32 @f(i32 %start, i1 %c) {
          %x = alloca i32
          store i32 %start, ptr %x
          %before = load i32, ptr %x
          br i1 %c, label %change, label %join
        change:
          %next = add nsw i32 %before, 1
          store i32 %next, ptr %x
          br label %join
        join:
          ret i32 %before
        }";
    let expected = "function @f(%0:i32, %1:i1) -> (i32)
        b0:
          %2:i32 = %0
          Branch %1, b1, b2
        b1:
          %0:i32 = Add.Signed %0, 1
          Jump b2
        b2:
          Return %2";
    assert_prints(&[text], expected);
}

#[test]
fn phis_swap_at_once_and_only_on_their_edge() {
    let text = "define { i32, i32 } @f(i32 %rounds) {
          br label %loop
        loop:
          %a = phi i32 [ 1, %0 ], [ %b, %loop ]
          %b = phi i32 [ 2, %0 ], [ %c, %loop ]
          %c = phi i32 [ 3, %0 ], [ %same, %loop ]
          %left = phi i32 [ %rounds, %0 ], [ %less, %loop ]
          %same = bitcast i32 %a to i32
          %less = sub i32 %left, 1
          %done = icmp eq i32 %left, 0
          br i1 %done, label %out, label %loop
        out:
          %half = insertvalue { i32, i32 } undef, i32 %a, 0
          %whole = insertvalue { i32, i32 } %half, i32 %c, 1
          ret { i32, i32 } %whole
        }";
    let program = read(&[text]).unwrap();
    let results = [0, 1, 2, 3].map(|rounds| Machine::new(&program).run("f", &[rounds]));
    assert_eq!(results, [[1, 3], [2, 1], [3, 2], [1, 3]]);
}

#[test]
fn a_declaration_in_a_loop_resets_its_variable_and_an_empty_line_shows() {
    let text = r#"define void @f(i1 %c) {
          %fresh = alloca i32
          %set = alloca i32
          br label %loop
        loop:
          #dbg_declare(ptr %fresh, !2, !DIExpression(), !4)
          call void @llvm.dbg.declare(metadata ptr %set, metadata !3, metadata !DIExpression())
          store i32 1, ptr %set, !dbg !4
          %read = load i32, ptr %fresh, !dbg !5
          store i32 2, ptr %fresh, !dbg !6
          br i1 %c, label %same, label %other, !dbg !7
        same:
          br label %loop, !dbg !7
        other:
          br label %loop, !dbg !8
        }
        !0 = !DIFile(filename: "f.c", directory: "/")
        !1 = distinct !DISubprogram(name: "f", file: !0)
        !2 = !DILocalVariable(name: "fresh", scope: !1)
        !3 = !DILocalVariable(name: "set", scope: !1)
        !4 = !DILocation(line: 4, column: 1, scope: !1)
        !5 = !DILocation(line: 5, scope: !1, inlinedAt: !4)
        !6 = !DILocation(line: 0, scope: !1)
        !7 = !DILocation(line: 7, column: 1, scope: !1)
        !8 = !DILocation(line: 8, column: 1, scope: !1)"#;
    let expected = "function @f(%0:i1) -> ()
        b0:
          Jump b1
        b1:
          fresh:i32 = uninitialized
          set:i32 = 1 ; 4
          %3:i1 = 0 ; 5
          fresh:i32 = 2
          Branch %0, b1, b2 ; 7
        b2:
          Jump b1 ; 8";
    assert_prints(&[text], expected);
}

#[test]
fn an_index_keeps_the_length_of_its_array() {
    let text = "%s = type { [4 x { i16, i16 }], [2 x i32] }
        define void @f(ptr %p, i32 %i) {
          %wide = sext i32 %i to i64
          %inner = getelementptr %s, ptr %p, i32 0, i32 0
          %element = getelementptr [4 x { i16, i16 }], ptr %inner, i64 0, i64 %wide
          %field = getelementptr { i16, i16 }, ptr %element, i32 0, i32 1
          %last = getelementptr %s, ptr %p, i32 0, i32 1
          %open = getelementptr [2 x i32], ptr %last, i64 0, i64 %wide
          %end = getelementptr [4 x { i16, i16 }], ptr %inner, i64 0, i64 4
          %back = getelementptr { i16, i16 }, ptr %end, i64 -1
          ret void
        }";
    let expected = "function @f(%0:ptr, %1:i32) -> ()
        b0:
          %2:ptr = Offset %0, 2, %1*4 of 4, in 16
          %3:ptr = Offset %0, 16, %1*4 of 2, in 8+
          %4:ptr = Offset %0, 0, 4*4 of 4, in 16
          %5:ptr = Offset %4, -4
          Return";
    assert_prints(&[text], expected);
}

#[test]
fn an_access_to_a_global_keeps_a_constant_index_that_leaves_its_array() {
    let text = "@g = external global { [4 x i32], i32 }
        define ptr @f() {
          store i32 1, ptr getelementptr ([4 x i32], ptr @g, i64 0, i64 4)
          ret ptr getelementptr ([4 x i32], ptr @g, i64 0, i64 4)
        }";
    let program = read(&[text]).unwrap().to_string();
    assert!(program.contains("Offset @g, 0, 4*4 of 4"), "{program}");
    assert!(program.contains("Return @g+16"), "{program}");
}

#[test]
fn a_load_knows_the_one_before_until_memory_may_change() {
    let text = "define void @f(ptr %a, i64 %i, ptr %other) {
          %p = getelementptr i32, ptr %a, i64 %i
          %x = load i32, ptr %p
          %q = getelementptr i32, ptr %a, i64 %i
          %y = load i32, ptr %q
          store i32 0, ptr %other
          %z = load i32, ptr %q
          ret void
        }";
    let expected = "function @f(%0:ptr, %1:i64, %2:ptr) -> ()
        b0:
          %3:ptr = Offset %0, 0, %1*4
          %4:i32 = Load4 %3
          %5:ptr = Offset %0, 0, %1*4
          %6:i32 = Load4 %5, %4
          Store4 %2, 0
          %7:i32 = Load4 %5
          Return";
    assert_prints(&[text], expected);
}

#[test]
fn a_returned_comparison_branches() {
    let text = "define i32 @f(i32 %i) {
          %small = icmp slt i32 %i, 4
          %result = zext i1 %small to i32
          ret i32 %result
        }";
    let expected = "function @f(%0:i32) -> (i32)
        b0:
          %1:i1 = SignedLess %0, 4
          Branch %1, b1, b2
        b1:
          Return 1
        b2:
          Return 0";
    assert_prints(&[text], expected);
}

#[test]
fn only_arithmetic_that_the_source_wrote_has_a_range() {
    let text = "define void @f(i64 %n, ptr %p) {
          %1 = add nsw i64 %n, -1
          %2 = add i64 %n, -1
          %3 = mul i64 %n, 3
          %4 = mul nuw i64 %n, %n
          %5 = shl i64 %n, 1
          %6 = ptrtoint ptr %p to i64
          %7 = ptrtoint ptr %p to i64
          %8 = sub i64 %6, %7
          ret void
        }";
    let expected = "function @f(%0:i64, %1:ptr) -> ()
        b0:
          %2:i64 = Add.Signed %0, -1
          %3:i64 = Sub.Unsigned %0, 1
          %4:i64 = Mul.Unsigned %0, 3
          %5:i64 = Mul %0, %0
          %6:i64 = ShiftLeft %0, 1
          %7:i64 = PointerToInt %1
          %8:i64 = PointerToInt %1
          %9:i64 = Sub.Object %7, %8
          Return";
    assert_prints(&[text], expected);
}

#[test]
fn each_part_of_an_assumption_branches() {
    let text = "declare void @__VERIFIER_assume(i32)
        define void @f(i1 %a, i1 %b) {
          br i1 %a, label %right, label %join
        right:
          br label %join
        join:
          %both = phi i1 [ false, %0 ], [ %b, %right ]
          %wide = zext i1 %both to i32
          call void @__VERIFIER_assume(i32 %wide)
          ret void
        }";
    let expected = "function @__VERIFIER_assume(i32) -> ()
        function @f(%0:i1, %1:i1) -> ()
        b0:
          Branch %0, b1, b3
        b1:
          Branch %1, b2, b3
        b2:
          Call @__VERIFIER_assume, 1
          Jump b4
        b3:
          Call @__VERIFIER_assume, 0
          Jump b4
        b4:
          Return";
    assert_prints(&[text], expected);
}

pub(crate) const RARITIES: &str = r#"
    target triple = "x86_64-pc-linux-gnu"
    @g = thread_local(initialexec) global i32 0
    declare i32 @llvm.ctpop.i32(i32)
    define i32 @f(ptr byval({ i8, i32 }) %s, <4 x i32> %v, i32 %n) {
      %pair = load { i8, i32 }, ptr %s, align 4
      %own = call ptr @llvm.threadlocal.address.p0(ptr @g)
      %old = atomicrmw volatile add ptr %own, i32 1 syncscope("one") seq_cst, align 4
      %tried = cmpxchg weak ptr %own, i32 0, i32 %n acq_rel monotonic
      fence seq_cst
      %lanes = udiv <4 x i32> %v, <i32 1, i32 2, i32 3, i32 4>
      %lane = extractelement <4 x i32> %lanes, i64 0
      store <4 x i32> zeroinitializer, ptr %own
      %most = call i32 @llvm.smax.i32(i32 %n, i32 ptrtoint (ptr @g to i32))
      %ones = tail call range(i32 0, 33) i32 @llvm.ctpop.i32(i32 noundef %most) nounwind
      call void @llvm.lifetime.start.p0(i64 4, ptr %s)
      call void @llvm.va_copy(ptr %own, ptr %s)
      call void @llvm.memcpy.p0.p0.i64(ptr %own, ptr %s, i64 2, i1 true)
      call void @llvm.novel.p0(ptr %s, metadata !{})
      %out = call i32 asm sideeffect "} ; {", "=r,r"(i32 %n)
      %new = frobnicate fast i32 %out, ptr @g
      indirectbr ptr blockaddress(@f, %next), [label %next, label %next]
    next:
      %stack = alloca i16, i32 %n
      %extra = va_arg ptr %stack, double
      ret i32 %new
    }
"#;

#[test]
fn what_is_not_modelled_is_unknown() {
    let expected = r#"
        global @g: 4 bytes = {}
        function @llvm.ctpop.i32(i32) -> (i32)
        function @f(%0:ptr, %1:opaque16, %2:i32) -> (i32)
          &0: 8 bytes
          &1: 2 bytes each
        b0:
          Copy &0, %0, 8
          %3:i8 = Load1 &0
          %4:i32 = Load4 &0+4
          %5:i32 = Load4 volatile @g
          %6:i32 = Add %5, 1
          Store4 volatile @g, %6
          %7:i32 = Load4 volatile @g
          %8:i1 = Equal %7, 0
          %9:i1 = And %8, unknown
          %10:i32 = Select %9, %2, %7
          Store4 volatile @g, %10
          %11:opaque16 = Opaque "a division of vectors or of integers over 128 bits" %1, unknown
          %12:i32 = Unknown %11
          Fill @g, 0, 16
          %13:i32 = PointerToInt @g
          %14:i1 = SignedGreater %2, %13
          %15:i32 = Select %14, %2, %13
          %16:i32 = Call @llvm.ctpop.i32, %15
          Copy @g, &0, 24
          %17:opaque2 = Load2 volatile &0
          Store2 volatile @g, %17
          Opaque "the intrinsic `llvm.novel.p0`" &0
          %18:i32 = Opaque "inline assembly" %2
          %19:i32 = Opaque "the instruction `frobnicate`" %18, @g
          Any b1
        b1:
          %20:ptr = Allocate &1, %2
          %21:f64 = VaArg %20
          Return %19"#;
    assert_prints(&[RARITIES], expected);
}
