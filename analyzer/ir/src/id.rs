//! Typed indices into the vectors of a program.

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            /// The position in the vector that this indexes.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    /// Indexes [`Program::functions`](crate::Program::functions).
    FunctionId;
    /// Indexes [`Program::globals`](crate::Program::globals).
    GlobalId;
    /// Indexes [`Program::files`](crate::Program::files).
    FileId;
    /// Indexes [`Body::blocks`](crate::Body::blocks).
    BlockId;
    /// Indexes [`Body::vars`](crate::Body::vars).
    Var;
    /// Indexes [`Body::slots`](crate::Body::slots).
    SlotId;
}
