//! Why a check may fail: its origin, the way from there, and how much speaks for it.

use std::sync::Arc;

use parfix_ir::Place;

/// What explains an error or a warning.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cause {
    /// How sure the fault is.
    pub tier: Tier,
    /// What speaks for it.
    pub evidence: Evidence,
    /// Findings with equal origins are one group.
    pub origin: Arc<Origin>,
    /// The way from the origin to the fault, without either. Empty if the tier is unproved.
    pub steps: Vec<Step>,
}

/// Where the bad value comes from, or where the analysis lost track.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Origin {
    /// Where, and what happens there.
    pub step: Step,
    /// What may let the analysis prove its findings.
    pub remedy: Option<String>,
    /// The local whose declaration is meant. The place is then that of its function.
    pub declared: Option<String>,
}

/// Something that happens to a value.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Step {
    /// Where, if there is debug information.
    pub place: Option<Place>,
    /// The source name of the enclosing function.
    pub function: String,
    /// What happens.
    pub message: String,
}

macro_rules! named {
    ($(#[$doc:meta])* $type:ident { $($(#[$own:meta])* $variant:ident = $name:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum $type { $($(#[$own])* $variant,)* }

        impl $type {
            /// The name on the command line and in reports.
            pub fn name(self) -> &'static str {
                match self { $($type::$variant => $name,)* }
            }

            /// The one of this name.
            pub fn from_name(name: &str) -> Option<$type> {
                [$($type::$variant),*].into_iter().find(|known| known.name() == name)
            }
        }
    };
}

named! {
    /// How sure a fault is, from the least.
    Tier {
        /// The analysis lost track, or the fault needs an absurd run.
        Unproved = "unproved",
        /// The program itself supplies the bad value.
        Likely = "likely",
        /// The status is an error.
        Certain = "certain",
    }
}

named! {
    /// What speaks for a fault, from the weakest.
    Evidence {
        /// Nothing.
        None = "none",
        /// It fails on a path that may not exist.
        Path = "path",
        /// A variable is not set on some path.
        Unset = "unset",
        /// A number from input goes into arithmetic.
        InputNumber = "input-number",
        /// The program's own null gets there.
        Null = "null",
        /// The null of a failed library call gets there.
        Failure = "failure",
        /// The pointer is tested for null, but not on this way.
        Tested = "tested",
        /// A range crosses the end of a known object by a little.
        Edge = "edge",
        /// A release of this very pointer comes before.
        Freed = "freed",
        /// A number from input is an index.
        InputIndex = "input-index",
        /// Text from input is copied into an object of a fixed size.
        InputText = "input-text",
    }
}
