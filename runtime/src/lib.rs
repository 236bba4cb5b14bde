//! Deterministic parallel fixpoint computation on a work-stealing runtime.
