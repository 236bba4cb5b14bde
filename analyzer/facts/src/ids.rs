//! The numbers of sites and routines. All are given out before anything is solved.

pub type SiteId = u32;
pub type RoutineId = usize;
