//! What calls of the C library do to a state. Most need only their line in the table of models, and
//! those that it marks with `@` have code of their own.

mod apply;
mod arguments;
mod callbacks;
mod characters;
mod compare;
mod convert;
mod digits;
mod extras;
mod files;
mod heap;
mod input;
mod kept;
mod lists;
mod numbers;
mod options;
mod patterns;
mod print;
mod requests;
mod search;
mod sockets;
mod strings;
mod system;
mod text;
mod time;
mod unchanged;
mod verifier;
mod wide;

pub(crate) use characters::characters_of_class;
