//! Pointers that the library keeps, and follows in later calls.

use parfix_domains::{Fill, Merge, Nullness, Object, ObjectId, Offset, Pointer, Size};
use parfix_libc::{Family, LibcObject, Returns, Role, STREAM_BYTES, only_reads};
use smallvec::smallvec;

use super::apply::Call;
use super::arguments::Argument;
use super::text::LONGEST_TEXT;
use crate::transfer::{Address, Frame, Interpreter, Outcome, Outcomes};

/// The word of a `FILE` that holds the address of its buffer.
const BUFFER_WORD: i64 = 7;

impl Interpreter<'_> {
    /// Whether any call gives one of the library's variables a pointer to the program's memory.
    fn ever_keeps(&self, holder: LibcObject) -> bool {
        let sets = &self.facts.sets;
        sets.sites(sets.held_by(holder.site())).next().is_some()
    }

    /// The pointer at `offset` in an object.
    fn pointer_in(&self, frame: &Frame, object: ObjectId, offset: i64) -> Pointer {
        let (at, word) = (Offset::exact(offset), self.facts.pointer_bytes());
        self.object(frame, object)
            .map_or(Pointer::TOP, |o| o.contents().read(&at, word).to_pointer())
    }

    /// A pointer that was kept in `holder`. It had a byte when it was checked.
    fn kept(&self, holder: LibcObject, pointer: Pointer) -> Address {
        let pointer = Pointer { valid: pointer.valid.max(1), ..pointer };
        Address { pointer, set: self.facts.sets.held_by(holder.site()), subject: None }
    }

    /// Adds a pointer to those that one of the library's variables may hold.
    pub(super) fn keep(&self, frame: &mut Frame, holder: LibcObject, pointer: Pointer) {
        let (word, replaces) = (self.facts.pointer_bytes(), holder == LibcObject::Log);
        if pointer.has_address() {
            let strong = replaces && pointer.null == Nullness::Never;
            frame.memory.objects.update(holder.id(), |object| {
                object.write(&Offset::ZERO, word, pointer.into(), strong, word.into())
            });
        }
    }

    /// Checks that what a call finds from earlier calls is still alive, and makes the writes of a
    /// stream that lives in memory.
    pub(super) fn use_kept(&mut self, frame: &mut Frame, call: &Call) {
        let (holder, pointer) = match (call.model.uses, call.model.stream()) {
            (Some(LibcObject::Environment), _) if call.model.builtin.is_some() => return,
            (Some(holder), _) if self.ever_keeps(holder) => {
                (holder, self.pointer_in(frame, holder.id(), 0))
            }
            (None, Some(position)) if self.ever_keeps(LibcObject::Buffers) => {
                let stream = &call.arguments[position].address.pointer;
                if stream.targets.only() != Some(LibcObject::Stream.id())
                    || stream.null != Nullness::Never
                {
                    self.blur(frame, self.facts.sets.held_by(LibcObject::Sinks.site()));
                }
                (LibcObject::Buffers, self.buffer_of(frame, stream))
            }
            _ => return,
        };
        let kept = self.kept(holder, pointer);
        if call.name == "closelog" {
            let word = self.facts.pointer_bytes();
            frame
                .memory
                .objects
                .update(holder.id(), |log| log.refine(0, word, Pointer::NULL.into()));
        } else {
            self.access_some(frame, kept, 1, true);
        }
    }

    fn buffer_field(&self) -> i64 {
        BUFFER_WORD * i64::from(self.facts.pointer_bytes())
    }

    /// The memory that the program gave to a stream, or null.
    fn buffer_of(&self, frame: &Frame, stream: &Pointer) -> Pointer {
        let of = |&id: &ObjectId| match id == LibcObject::Stream.id() {
            true => self.pointer_in(frame, LibcObject::Buffers.id(), 0),
            false => self.pointer_in(frame, id, self.buffer_field()),
        };
        let start = if stream.unknown { Pointer::TOP } else { Pointer::NULL };
        stream.targets.as_slice().iter().map(of).fold(start, |a, b| a.merge(&b, Merge::Join))
    }

    /// A `FILE` with no buffer of the program's, or a `DIR`, which holds its latest entry.
    pub(super) fn new_stream(&self, call: &Call) -> Object {
        let entry = &self.facts.site(LibcObject::DirectoryEntry.site()).fixed;
        if let (Family::Directory, Some(entry)) = (call.model.family, entry) {
            return entry.clone();
        }
        let mut stream = self.filled(Size::exact(STREAM_BYTES), Fill::ANY);
        if self.ever_keeps(LibcObject::Buffers) {
            stream.refine(self.buffer_field(), self.facts.pointer_bytes(), Pointer::NULL.into());
        }
        stream
    }

    /// `setvbuf`, `fmemopen` and `open_memstream`.
    pub(super) fn give_buffer(&mut self, mut frame: Frame, call: &Call) -> Outcomes {
        let position = call.model.position(|role| matches!(role, Role::Buffer(_))).unwrap_or(0);
        let modes = (call.name == "fmemopen").then(|| self.known_texts(&frame, &call.arguments[2]));
        if !modes.flatten().is_some_and(|modes| modes.iter().all(|mode| only_reads(mode))) {
            for (parameter, buffer) in call.parameters.iter().zip(&call.arguments) {
                if let Role::Buffer(_) = parameter.role {
                    self.check_writable(&buffer.address, false);
                    self.fill_bytes(&mut frame, &buffer.address, buffer.length, Fill::ANY);
                }
            }
        }
        let (buffer, word) = (call.arguments[position].address.pointer, self.facts.pointer_bytes());
        let is_kept = buffer.has_address() && self.ever_keeps(LibcObject::Buffers);
        if call.model.success == Returns::NewStream {
            let mut stream = self.new_stream(call);
            if is_kept {
                stream.refine(self.buffer_field(), word, buffer.into());
            }
            let stream = self.allocate(&mut frame, stream);
            return smallvec![Outcome::new(frame, stream.or_null())];
        }
        let stream = call.arguments[0].address;
        if is_kept {
            if stream.pointer.unknown
                || stream.pointer.targets.as_slice().contains(&LibcObject::Stream.id())
            {
                self.keep(&mut frame, LibcObject::Buffers, buffer);
            }
            let field = stream.moved(&Offset::exact(self.buffer_field()));
            self.write_scalar(&mut frame, &field, word, buffer.into());
        }
        self.outcomes(frame, call)
    }

    /// `getenv` may return part of a string that was given to `putenv`, even one that is gone.
    pub(super) fn get_environment(&mut self, frame: Frame) -> Outcome {
        let holder = LibcObject::Environment;
        let mut text = self.libc_pointer(LibcObject::Text).or_null();
        if self.ever_keeps(holder) {
            let kept = self.kept(holder, self.pointer_in(&frame, holder.id(), 0));
            text.dangling = self.hazards(&kept).dead;
            if !kept.pointer.targets.is_empty() {
                let entry = Argument::new(kept, Size { lo: 0, hi: LONGEST_TEXT });
                text = text.merge(&self.place_in(&frame, &entry, 0, 1), Merge::Join);
            }
        }
        Outcome::new(frame, text)
    }
}
