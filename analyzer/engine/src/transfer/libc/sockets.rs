//! Addresses of sockets, and input and output through vectors of buffers.

use parfix_domains::{Fill, Int, Length, Nullness, Offset, Pointer, Size};
use parfix_libc::{Extent, Role};
use smallvec::smallvec;

use super::apply::Call;
use super::arguments::Argument;
use crate::transfer::{Address, Frame, Interpreter, Outcome, Outcomes};

const AF_INET: i128 = 2;
const AF_INET6: i128 = 10;
/// The sizes of a `struct sockaddr_in6` and a `struct sockaddr_un`.
const INTERNET_ADDRESS: i64 = 28;
const LOCAL_ADDRESS: i64 = 110;
/// How many buffers of a vector are looked at one by one.
const MOST_KNOWN: i64 = 8;

impl Interpreter<'_> {
    /// The size of an address of the family that is the first argument.
    pub(super) fn address_bytes(&self, frame: &Frame, call: &Call) -> Extent {
        let family = self.int(frame, call, 0);
        match (family.contains(AF_INET), family.contains(AF_INET6)) {
            (true, true) => Extent::Between(4, 16),
            (true, false) => Extent::Bytes(4),
            (false, true) => Extent::Bytes(16),
            (false, false) => Extent::Bytes(0),
        }
    }

    /// `inet_ntop`, which cannot fail if the longest text fits, and writes nothing if it does fail.
    pub(super) fn format_address(&mut self, mut frame: Frame, call: &Call) -> Outcomes {
        let (to, family) = (call.arguments[2], self.int(&frame, call, 0).as_constant());
        let (lo, hi) = if family == Some(AF_INET) { (7, 15) } else { (2, 45) };
        let mut outcomes = Outcomes::new();
        if to.length.lo <= hi || !matches!(family, Some(AF_INET | AF_INET6)) {
            outcomes.push(Outcome::new(frame.clone(), Pointer::NULL));
        }
        if lo < to.length.hi {
            let length = Size { lo, hi: hi.min(to.length.hi - 1) };
            self.write_string(&mut frame, &to.address, length, Fill::range(b'.', b'f'), true);
            let text = self.value(&frame, &call.operands[2]);
            outcomes.push(Outcome::new(frame, text));
        }
        outcomes
    }

    /// `accept` and `getsockname` write only as much as the address needs. An unnamed local socket
    /// has just a family; in a buffer of another size, the address is taken to be of the internet.
    pub(super) fn accept(&mut self, mut frame: Frame, call: &Call) -> Outcomes {
        let failed = Outcome::new(frame.clone(), Int::constant(call.bits, -1));
        let to = call.argument(|role| matches!(role, Role::WriteSome(_)));
        let holder = call.arguments[2].address;
        let given = self.extent(&frame, call.operands, Extent::Pointee(2)).lo;
        let certain = if given == LOCAL_ADDRESS { 2 } else { given.min(INTERNET_ADDRESS) };
        self.take_effects(&mut frame, call, true);
        self.fill_bytes(
            &mut frame,
            &to.address,
            Length::exact(certain.min(to.length.hi)),
            Fill::ANY,
        );
        if to.address.pointer.null == Nullness::Never {
            self.write_scalar(&mut frame, &holder, 4, Int::range(32, 0, 128).into());
        }
        let result = self.result(&mut frame, call, call.model.success);
        smallvec![failed, Outcome::new(frame, result)]
    }

    /// `readv`, `writev`, `recvmsg` and `sendmsg`.
    pub(super) fn transfer_vector(&mut self, mut frame: Frame, call: &Call) -> Outcomes {
        let fills = matches!(call.name, "readv" | "preadv" | "recvmsg");
        let (given, word) = (call.arguments[1], i64::from(self.facts.pointer_bytes()));
        let field = |words: i64| given.address.moved(&Offset::exact(words * word));
        let mut buffers = Vec::new();
        self.one_of(false, |this| {
            let mut vector = Some(given);
            if call.name.ends_with("msg") {
                vector = this.buffer_at(&mut frame, &field(2), word as u32, 2 * word, false);
                let name = this.buffer_at(&mut frame, &field(0), 4, 1, true);
                let control = this.buffer_at(&mut frame, &field(4), word as u32, 1, true);
                buffers.extend(name.into_iter().chain(control).filter(|_| fills));
            }
            let Some(Argument { address, length }) = vector else { return };
            let places: Vec<Offset> = match length.hi / (2 * word) {
                count @ ..=MOST_KNOWN => (0..count).map(|i| Offset::exact(2 * word * i)).collect(),
                count => vec![Offset::range(0, 2 * word * (count - 1), 2 * word as u64)],
            };
            for place in places {
                buffers.extend(this.buffer_at(
                    &mut frame,
                    &address.moved(&place),
                    word as u32,
                    1,
                    false,
                ));
            }
            for buffer in &buffers {
                match fills {
                    true => this.check_writable(&buffer.address, false),
                    false => this.check_bytes_initialized(&frame, buffer),
                }
            }
        });
        for buffer in buffers.iter().filter(|_| fills) {
            self.fill_bytes(
                &mut frame,
                &buffer.address,
                Length::range(0, buffer.length.hi),
                Fill::ANY,
            );
        }
        if call.name == "recvmsg" {
            // The lengths of the name and of the control data, and the flags.
            for (words, bytes) in [(1, 4), (5, word), (6, 4)] {
                self.fill_bytes(&mut frame, &field(words), Length::exact(bytes), Fill::ANY);
            }
        }
        let result = Int::range(call.bits, -1, i32::MAX.into());
        smallvec![Outcome::new(frame, result)]
    }

    /// Checks the buffer that a pointer and, a word later, a count of items describe.
    fn buffer_at(
        &mut self,
        frame: &mut Frame,
        holder: &Address,
        count_bytes: u32,
        item: i64,
        optional: bool,
    ) -> Option<Argument> {
        let word = self.facts.pointer_bytes();
        if optional && self.read(frame, holder, word).is_zero() {
            return None;
        }
        let count = self.load_size(frame, &holder.moved(&Offset::exact(word.into())), count_bytes);
        let size = Size::range(count.lo as u128 * item as u128, count.hi as u128 * item as u128);
        let start = (size.hi > 0).then(|| self.load_pointer(frame, holder))?;
        Some(Argument::new(self.access_some(frame, start, size.hi, optional)?, size))
    }
}
