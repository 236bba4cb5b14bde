//! Running a relational domain beside the intervals, when `--domain` asks for one.
//!
//! Within a block, a register is a linear expression over the variables that were live on entry and
//! over the results that are not linear. An exit assigns all the target's variables at once. Bounds
//! flow both ways: intervals are assumed of each dimension when it is used, and what the relations
//! imply narrows the registers.

mod calls;
mod edges;
mod express;
mod sizes;
mod steps;
