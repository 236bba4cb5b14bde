//! Numbers, strings, names and types as text.

use super::Printer;
use crate::module::Symbol;
use crate::types::{Scalar, Ty};

/// Something that `put!` prints.
pub(super) trait Put {
    fn put(self, printer: &mut Printer) -> Option<()>;
}

impl Put for &str {
    #[inline]
    fn put(self, printer: &mut Printer) -> Option<()> {
        printer.piece.text.extend_from_slice(self.as_bytes());
        Some(())
    }
}

impl Put for u64 {
    #[inline]
    fn put(self, printer: &mut Printer) -> Option<()> {
        let text = &mut printer.piece.text;
        let (start, mut rest) = (text.len(), self);
        let end = start + self.checked_ilog10().unwrap_or(0) as usize + 1;
        // A copy of a fixed size needs no call.
        text.extend_from_slice(&[0; 20]);
        text.truncate(end);
        for digit in text[start..].iter_mut().rev() {
            *digit = b'0' + (rest % 10) as u8;
            rest /= 10;
        }
        Some(())
    }
}

impl Put for i64 {
    fn put(self, printer: &mut Printer) -> Option<()> {
        put!(printer, if self < 0 { "-" } else { "" }, self.unsigned_abs());
        Some(())
    }
}

/// A string, escaped as LLVM does it: names are linked by how they are written.
pub(super) struct Quoted<'t>(pub(super) &'t [u8]);

impl Put for Quoted<'_> {
    fn put(self, printer: &mut Printer) -> Option<()> {
        let hex = |digit: u8| b"0123456789ABCDEF"[usize::from(digit)];
        let text = &mut printer.piece.text;
        text.push(b'"');
        for &byte in self.0 {
            match byte {
                b'\\' => text.extend_from_slice(br"\\"),
                b' '..=b'~' if byte != b'"' => text.push(byte),
                _ => text.extend_from_slice(&[b'\\', hex(byte >> 4), hex(byte & 15)]),
            }
        }
        text.push(b'"');
        printer.check_size()
    }
}

impl Put for &Symbol<'_> {
    fn put(self, printer: &mut Printer) -> Option<()> {
        match self.name {
            [] => put!(printer, "@", self.number),
            name => put!(printer, "@", Quoted(name)),
        }
        Some(())
    }
}

impl Put for Scalar {
    #[inline]
    fn put(self, printer: &mut Printer) -> Option<()> {
        match self {
            Scalar::Pointer => put!(printer, "ptr"),
            Scalar::Int(bits) => put!(printer, "i", u64::from(bits)),
            Scalar::Half => put!(printer, "half"),
            Scalar::BFloat => put!(printer, "bfloat"),
            Scalar::Float => put!(printer, "float"),
            Scalar::Double => put!(printer, "double"),
            Scalar::X86Fp80 => put!(printer, "x86_fp80"),
            Scalar::Fp128 => put!(printer, "fp128"),
            Scalar::PpcFp128 => put!(printer, "ppc_fp128"),
        }
        Some(())
    }
}

impl Put for Ty {
    fn put(self, printer: &mut Printer) -> Option<()> {
        match self {
            Ty::Scalar(scalar) => put!(printer, scalar),
            Ty::Compound(number) => put!(printer, "%", u64::from(number)),
            Ty::Void => put!(printer, "void"),
            Ty::Token => put!(printer, "token"),
            Ty::Metadata => put!(printer, "metadata"),
            Ty::Mmx => put!(printer, "x86_mmx"),
            Ty::Vector(length, of) => put!(printer, "<", u64::from(length), " x ", of, ">"),
            Ty::Exchanged(scalar) => put!(printer, "{", scalar, ", i1}"),
            Ty::Label | Ty::Function(_) => return None,
        }
        Some(())
    }
}

/// An alignment, as its logarithm plus 1. Every access states one.
pub(super) struct Align(pub(super) u64);

impl Put for Align {
    fn put(self, printer: &mut Printer) -> Option<()> {
        let Align(exponent @ 1..=33) = self else { return None };
        put!(printer, ", align ", 1u64 << (exponent - 1));
        Some(())
    }
}
