//! The checks and their statuses.

macro_rules! checks {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// A kind of fault that the analysis looks for.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Check {
            $($(#[$doc])* $variant,)*
        }

        impl Check {
            /// Every check, in the order that reports use.
            pub const ALL: [Check; [$($name),*].len()] = [$(Check::$variant),*];

            /// The name on the command line and in reports.
            pub fn name(self) -> &'static str {
                match self {
                    $(Check::$variant => $name,)*
                }
            }
        }
    };
}

checks! {
    /// An access outside its object.
    BufferOverflow = "buffer-overflow",
    /// An access or a call through the null pointer.
    NullDereference = "null-dereference",
    /// An integer division or remainder by zero.
    DivisionByZero = "division-by-zero",
    /// Signed arithmetic whose result does not fit.
    SignedOverflow = "signed-overflow",
    /// A shift by a negative count, or by the width or more.
    ShiftCount = "shift-count",
    /// A use of a value that was never written.
    Uninitialized = "uninitialized",
    /// An access to freed memory, or to a local after its function returned.
    UseAfterFree = "use-after-free",
    /// Freeing twice, or freeing what no allocator returned.
    InvalidFree = "invalid-free",
    /// A failed assertion.
    Assertion = "assertion",
    /// Ordering pointers into different objects.
    PointerComparison = "pointer-comparison",
    /// A call that does not fit the function that it reaches.
    CallType = "call-type",
    /// A floating value that does not fit the integer that it is converted to.
    FloatConversion = "float-conversion",
    /// A copy between ranges that overlap.
    Overlap = "overlap",
    /// A place where the proof rests on something unchecked.
    Assumption = "assumption",
    /// Code that no context reaches.
    DeadCode = "dead-code",
    /// Unsigned arithmetic that wraps around.
    UnsignedOverflow = "unsigned-overflow",
    /// Pointer arithmetic that leaves its object.
    PointerOverflow = "pointer-overflow",
    /// An access at an address that is not aligned for its type.
    Alignment = "alignment",
}

impl Check {
    /// The check of this name.
    pub fn from_name(name: &str) -> Option<Check> {
        Check::ALL.into_iter().find(|check| check.name() == name)
    }

    /// Whether it runs unless it is turned off.
    pub fn on_by_default(self) -> bool {
        !matches!(self, Check::UnsignedOverflow | Check::PointerOverflow | Check::Alignment)
    }
}

/// A set of checks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct CheckSet(u32);

impl CheckSet {
    /// Whether `check` is a member.
    pub fn contains(self, check: Check) -> bool {
        self.0 >> check as u32 & 1 == 1
    }

    /// Adds a check.
    pub fn insert(&mut self, check: Check) {
        self.0 |= 1 << check as u32;
    }

    /// Removes a check.
    pub fn remove(&mut self, check: Check) {
        self.0 &= !(1 << check as u32);
    }

    /// The members that `other` lacks.
    pub fn without(self, other: CheckSet) -> CheckSet {
        CheckSet(self.0 & !other.0)
    }

    /// Whether it has no member.
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The members, in the order of [`Check::ALL`].
    pub fn iter(self) -> impl Iterator<Item = Check> {
        Check::ALL.into_iter().filter(move |check| self.contains(*check))
    }
}

impl std::ops::BitOr for CheckSet {
    type Output = CheckSet;

    fn bitor(self, other: CheckSet) -> CheckSet {
        CheckSet(self.0 | other.0)
    }
}

impl std::ops::BitAnd for CheckSet {
    type Output = CheckSet;

    fn bitand(self, other: CheckSet) -> CheckSet {
        CheckSet(self.0 & other.0)
    }
}

impl FromIterator<Check> for CheckSet {
    fn from_iter<I: IntoIterator<Item = Check>>(checks: I) -> Self {
        let mut set = CheckSet::default();
        checks.into_iter().for_each(|check| set.insert(check));
        set
    }
}

/// The verdict on one check at one place, from the least to the most serious.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Status {
    /// No context gets here.
    Unreachable,
    /// Proved in every context.
    Safe,
    /// May fail.
    Warning,
    /// In some calling context, every execution that gets here fails.
    Error,
}

impl Status {
    /// Every status, the most serious first.
    pub const ALL: [Status; 4] =
        [Status::Error, Status::Warning, Status::Safe, Status::Unreachable];

    /// The name on the command line and in reports.
    pub fn name(self) -> &'static str {
        match self {
            Status::Unreachable => "unreachable",
            Status::Safe => "safe",
            Status::Warning => "warning",
            Status::Error => "error",
        }
    }
}
