//! Where the program may write garbage that others read without the writer's state: after a
//! summarised call, in a handler, or through an unknown pointer.
//!
//! Only solving shows these places, and the readers need them. So a program that has any is solved
//! again, until no new one turns up.

use fixedbitset::FixedBitSet;
use parfix_domains::{Age, Map, Object, ObjectId, Size};
use parfix_facts::SiteId;

use crate::limits::MAX_SOLVES_FOR_LEAKS;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Leak {
    pub site: SiteId,
    /// The first offset, and the one after the last.
    pub span: Size,
}

#[derive(Default)]
pub struct Leaks {
    /// Sorted.
    known: Vec<Leak>,
    repeats: u32,
}

impl Leaks {
    pub fn covers(&self, leak: &Leak) -> bool {
        let first = self.known.partition_point(|known| known.site < leak.site);
        let mut of_site = self.known[first..].iter().take_while(|known| known.site == leak.site);
        of_site.any(|known| known.span.join(leak.span) == known.span)
    }

    /// Whether the program will not be solved again.
    pub fn is_final(&self) -> bool {
        self.repeats + 1 >= MAX_SOLVES_FOR_LEAKS
    }

    pub fn add(&mut self, leaks: &[Leak]) {
        self.known.extend(leaks);
        self.known.sort_unstable_by_key(|leak| (leak.site, leak.span.lo, leak.span.hi));
        self.known.dedup();
        self.repeats += 1;
    }

    /// Adds the garbage that code may have left which writes these sites.
    pub fn spill(&self, objects: &mut Map<Object>, written: &FixedBitSet) {
        for Leak { site, span } in self.known.iter().filter(|l| written.contains(l.site as usize)) {
            for age in [Age::Recent, Age::Old] {
                objects.update(ObjectId::new(*site, age), |o| o.add_garbage(span.lo..span.hi));
            }
        }
    }
}
