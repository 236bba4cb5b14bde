//! Weak partial orders and weak topological orders of directed graphs.
