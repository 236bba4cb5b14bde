//! What the leaves and branches of a trie have in common.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A value or two subtrees, with their marks.
#[derive(Debug)]
pub(super) struct Node<T, M> {
    pub(super) marks: M,
    /// A hash of the values, or zero until someone asks. Whoever works it out gets the same.
    digest: AtomicU64,
    pub(super) inner: T,
}

impl<T, M> Node<T, M> {
    #[inline]
    pub(super) fn new(marks: M, inner: T) -> Self {
        Node { marks, digest: AtomicU64::new(0), inner }
    }

    #[inline]
    pub(super) fn digest(&self, compute: impl FnOnce(&T) -> u64) -> u64 {
        let mut digest = self.digest.load(Relaxed);
        if digest == 0 {
            digest = compute(&self.inner) | 1;
            self.digest.store(digest, Relaxed);
        }
        digest
    }

    #[inline]
    pub(super) fn changed(&mut self, marks: M) {
        (self.marks, *self.digest.get_mut()) = (marks, 0);
    }
}

impl<T: Clone, M: Copy> Clone for Node<T, M> {
    #[inline]
    fn clone(&self) -> Self {
        Node::new(self.marks, self.inner.clone())
    }
}
