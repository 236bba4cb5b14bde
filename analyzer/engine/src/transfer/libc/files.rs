//! Listing directories and mounts.

use parfix_domains::{Fill, Int, Length, Merge, Offset, Pointer, Value};
use parfix_libc::{Family, LibcObject};
use smallvec::smallvec;

use super::apply::Call;
use crate::transfer::{Address, Frame, Interpreter, Outcome, Outcomes};

const GLOB_DOOFFS: u128 = 8;
const GLOB_APPEND: u128 = 32;

impl Interpreter<'_> {
    pub(super) fn glob(&mut self, mut frame: Frame, call: &Call) -> Option<Outcomes> {
        if self.value(&frame, &call.operands[2]).to_pointer().has_address() {
            let path = self.libc_pointer(LibcObject::Text);
            self.call_back_often(&mut frame, call, &[path.into(), Value::ANY])?;
        }
        let (paths, word) = (call.arguments[3], self.facts.pointer_bytes());
        let pointer = self.value(&frame, &call.operands[3]).to_pointer();
        let to = Address { pointer, ..paths.address };
        for (flag, words) in [(GLOB_APPEND, 0), (GLOB_DOOFFS, 2)] {
            if self.lacks(&frame, call, 1, flag).may_fail {
                let field = to.moved(&Offset::exact(words * i64::from(word)));
                self.one_of(false, |this| this.load_size(&frame, &field, word));
            }
        }
        // Its count and its array are set even if nothing matches.
        self.fill_bytes(&mut frame, &to, paths.length, Fill::ANY);
        let record = Address { pointer: self.libc_pointer(LibcObject::Paths), ..to };
        self.copy_bytes(&mut frame, &to, &record, Length::exact(2 * i64::from(word)));
        let mut failed = frame.clone();
        let array = self.libc_pointer(LibcObject::TextList).or_null();
        self.write_scalar(&mut failed, &to.moved(&Offset::exact(word.into())), word, array.into());
        Some(smallvec![
            Outcome::new(failed, Int::range(call.bits, 1, 3)),
            Outcome::new(frame, Int::constant(call.bits, 0))
        ])
    }

    /// `globfree` leaves null for the array.
    pub(super) fn free_glob(&mut self, mut frame: Frame, call: &Call) -> Outcome {
        let word = self.facts.pointer_bytes();
        let array = call.arguments[0].address.moved(&Offset::exact(word.into()));
        self.write_scalar(&mut frame, &array, word, Pointer::NULL.into());
        Outcome::new(frame, Value::ANY)
    }

    /// An entry lies in its `DIR`, and dies with it. The library's own entry is a second target, so
    /// that what the program learns of one entry is not taken to hold of the next.
    pub(super) fn read_directory(&mut self, frame: Frame, call: &Call) -> Outcome {
        let entry = self.libc_pointer(LibcObject::DirectoryEntry);
        let directories = call.arguments[0].address.pointer.targets.filter(|id| {
            self.allocators(id).any(|model| model.family == Family::Directory)
                && !self.facts.effects.all.written.contains(id.site() as usize)
        });
        let both = entry.merge(&entry.with_targets(Some(directories)), Merge::Join);
        Outcome::new(frame, if both.unknown { entry } else { both }.or_null())
    }

    /// `hasmntopt`.
    pub(super) fn mount_option(&mut self, mut frame: Frame, call: &Call) -> Option<Outcome> {
        let field = Offset::exact(3 * i64::from(self.facts.pointer_bytes()));
        let options = self.load_pointer(&frame, &call.arguments[0].address.moved(&field));
        let options = self.string(&mut frame, options, None)?;
        let found = self.place_in(&frame, &options, 0, 1);
        Some(Outcome::new(frame, found.or_null()))
    }
}
