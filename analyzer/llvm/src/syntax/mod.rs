//! The grammar of LLVM IR outside function bodies: tokens, types, constants and headers.

pub(crate) mod cursor;
pub(crate) mod expression;
pub(crate) mod header;
mod items;
pub(crate) mod layout;
pub(crate) mod lexer;
mod nodes;
mod number;
pub(crate) mod outline;
pub(crate) mod text;
pub(crate) mod types;
pub(crate) mod value;
