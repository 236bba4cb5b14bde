//! The options that the facts depend on.

/// How calls are analysed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Context {
    /// Inline as many calls as a fixed budget allows, and summarise the rest.
    #[default]
    Auto,
    /// Inline every call.
    Full,
    /// Analyse each function once, from a state that covers all its callers.
    None,
}

/// A part of the engine's options, which describe each field.
pub struct FactOptions {
    pub entries: Vec<String>,
    pub all_exported: bool,
    pub context: Context,
    pub max_call_depth: Option<u32>,
    pub partition_returns: bool,
    pub libc: bool,
    /// Whether a relational domain runs beside the intervals.
    pub is_relational: bool,
}
