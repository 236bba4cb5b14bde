//! The words for the operators that instructions and constant expressions share.

use crate::item;
use crate::types::{Scalar, Ty};

/// The operator and, where `flags` promise that it does not wrap around, that promise.
pub(super) fn binary(ty: Ty, code: u64, flags: Option<&u64>) -> Option<[&'static str; 2]> {
    const INTEGER: [&str; 13] = [
        "add", "sub", "mul", "udiv", "sdiv", "urem", "srem", "shl", "lshr", "ashr", "and", "or",
        "xor",
    ];
    let word = match (ty.scalar()?, code) {
        (Scalar::Int(_), _) => *item(&INTEGER, code)?,
        (_, 0) => "fadd",
        (_, 1) => "fsub",
        (_, 2) => "fmul",
        (_, 4) => "fdiv",
        (_, 6) => "frem",
        _ => return None,
    };
    let flags = flags.filter(|_| matches!(word, "add" | "sub" | "mul" | "shl")).unwrap_or(&0);
    Some([word, [" ", " nuw ", " nsw ", " nuw nsw "][(flags & 3) as usize]])
}

pub(super) fn cast(code: u64) -> Option<&'static str> {
    const CASTS: [&str; 14] = [
        "trunc ",
        "zext ",
        "sext ",
        "fptoui ",
        "fptosi ",
        "uitofp ",
        "sitofp ",
        "fptrunc ",
        "fpext ",
        "ptrtoint ",
        "inttoptr ",
        "bitcast ",
        "addrspacecast ",
        "ptrtoaddr ",
    ];
    item(&CASTS, code).copied()
}

/// The operator and the predicate.
pub(super) fn comparison(code: u64) -> Option<[&'static str; 2]> {
    const FLOAT: [&str; 16] = [
        "false", "oeq", "ogt", "oge", "olt", "ole", "one", "ord", "uno", "ueq", "ugt", "uge",
        "ult", "ule", "une", "true",
    ];
    const INTEGER: [&str; 10] =
        ["eq", "ne", "ugt", "uge", "ult", "ule", "sgt", "sge", "slt", "sle"];
    Some(match code.checked_sub(32) {
        Some(code) => ["icmp ", item(&INTEGER, code)?],
        None => ["fcmp ", item(&FLOAT, code)?],
    })
}
