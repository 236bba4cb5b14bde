//! What interpreting a block found. Only that of its last run counts.

use parfix_domains::{Float, ObjectId, Offset, Sign, Size};
use parfix_facts::Register;
use parfix_ir::FunctionId;

use super::Callee;
use crate::check::{Check, CheckSet};
use crate::prior::{Leak, Write};

#[derive(Default)]
pub struct BlockVerdicts {
    /// The position after the last one that was reached, or zero.
    pub reached: u32,
    pub verdicts: Vec<Verdicts>,
    pub alarms: Vec<Alarm>,
    /// By position.
    pub calls: Vec<(u32, Callee)>,
    /// Those that the solve did not know of.
    pub leaks: Vec<Leak>,
    pub writes: Vec<Write>,
    pub fork: Fork,
    /// The positions of the calls with several callees, of which input is not known to choose one, and
    /// of those that may well not return.
    pub guessed_calls: Vec<u32>,
}

/// Why executions leave a block by several ways, from the best reason to the worst.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fork {
    /// Each run of the block takes one way.
    #[default]
    Decided,
    /// Input chooses.
    Chosen,
    /// Input chooses that the program may have tested before: an argument or its environment.
    Reread,
    /// The way in which a call has returned decides.
    Returned,
    /// Executions that were kept apart before the block each take their own.
    Inherited,
    /// The analysis cannot rule a way out, although perhaps no execution takes it.
    Guessed,
}

/// The outcomes of the checks at one position.
#[derive(Clone, Copy, Default, Hash)]
pub struct Verdicts {
    pub position: u32,
    pub checked: CheckSet,
    /// Those that may fail.
    pub failing: CheckSet,
    /// Those that every execution fails.
    pub certain: CheckSet,
}

/// What a message needs to explain a check that may fail.
#[derive(Clone, Copy)]
pub struct Alarm {
    pub position: u32,
    pub check: Check,
    /// The value at fault.
    pub subject: Option<Register>,
    pub detail: Detail,
}

#[derive(Clone, Copy)]
pub enum Detail {
    /// The check and the subject say it all.
    Plain,
    /// An access, or a pointer, outside an object.
    Bounds {
        object: ObjectId,
        size: Size,
        offset: Offset,
        bytes: Size,
    },
    /// An index outside its array, which may lie inside a larger object.
    Index {
        index: Offset,
        length: u64,
    },
    /// An access outside a member array or a row of this size.
    Member {
        size: Size,
        offset: Offset,
        bytes: Size,
    },
    /// The length of a variable-length array.
    Length(Offset),
    /// A place that the program says is never reached.
    Unreachable,
    /// The pointer is one that the analysis lost track of.
    UnknownTarget,
    Unterminated(ObjectId),
    UnterminatedMember,
    /// A copy from this object, to where its garbage cannot be followed.
    Copied(ObjectId),
    /// A write to this constant.
    Constant(ObjectId),
    /// The object at fault.
    Object(ObjectId),
    /// Releasing an object that another kind of function allocated.
    Foreign(ObjectId),
    /// Two objects that should be one.
    Objects(ObjectId, ObjectId),
    /// Freeing at this offset into a block.
    Interior(ObjectId, Offset),
    /// The bounds of both operands.
    Operands([(i128, i128); 2]),
    /// These numbers go into an integer of this width.
    Conversion {
        real: Float,
        bits: u8,
        sign: Sign,
    },
    Alignment(u32),
    /// A call that does not fit this function.
    Mismatch(FunctionId),
    /// A format that does not fit the extra argument at this position, from 1.
    Format(usize),
    Assumed(Assumption),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Assumption {
    UnknownFunction(FunctionId),
    /// Inline assembly, or a function known only by its address.
    UnknownCode,
    UnknownFormat,
    /// A loop whose iteration did not come to rest.
    AbandonedLoop,
}

impl BlockVerdicts {
    /// Adds the verdicts of another run of the same block. Call [`combine_paths`](Self::combine_paths)
    /// after the last.
    pub fn append(&mut self, other: BlockVerdicts) {
        self.reached = self.reached.max(other.reached);
        self.verdicts.extend(other.verdicts);
        self.calls.extend(other.calls);
        self.guessed_calls.extend(other.guessed_calls);
        self.writes.extend(other.writes);
        self.leaks.extend(other.leaks);
        self.fork = self.fork.max(other.fork);
        let is_new = |alarm: &Alarm| {
            self.alarms
                .iter()
                .all(|known| (known.position, known.check) != (alarm.position, alarm.check))
        };
        let new: Vec<Alarm> = other.alarms.into_iter().filter(is_new).collect();
        self.alarms.extend(new);
    }

    /// Adds an assumption that no step has made.
    pub fn assume(&mut self, position: u32, assumption: Assumption) {
        let (check, detail) = (Check::Assumption, Detail::Assumed(assumption));
        let set = [check].into_iter().collect();
        self.verdicts.push(Verdicts {
            position,
            checked: set,
            failing: set,
            ..Verdicts::default()
        });
        self.alarms.push(Alarm { position, check, subject: None, detail });
    }

    /// Combines the verdicts of paths that ran the same steps: a failure is certain only if it is on
    /// each of them.
    pub fn combine_paths(&mut self) {
        self.verdicts.sort_by_key(|verdicts| verdicts.position);
        self.verdicts.dedup_by(|later, first| {
            let same = later.position == first.position;
            if same {
                first.checked = first.checked | later.checked;
                first.failing = first.failing | later.failing;
                first.certain = first.certain & later.certain;
            }
            same
        });
    }
}
