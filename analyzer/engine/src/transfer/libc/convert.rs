//! `iconv`.

use parfix_domains::{Fill, Int, Length, Offset, Pointer};

use super::apply::Call;
use crate::transfer::{Frame, Interpreter, Outcome};

impl Interpreter<'_> {
    /// It takes some of its input, fills some of its output, and moves both pointers on.
    pub(super) fn convert_text(&mut self, mut frame: Frame, call: &Call) -> Outcome {
        let word = self.facts.pointer_bytes();
        for position in [1, 3] {
            let [cursor, left] = [position, position + 1].map(|at| call.arguments[at].address);
            if !cursor.pointer.has_address() || !left.pointer.has_address() {
                continue;
            }
            let (start, bytes_left) = self.one_of(false, |this| {
                (this.load_pointer(&frame, &cursor), this.load_size(&frame, &left, word))
            });
            let Some(buffer) = self.access_some(&mut frame, start, bytes_left.hi, true) else {
                continue;
            };
            if position == 3 {
                self.check_writable(&buffer, false);
                self.fill_bytes(&mut frame, &buffer, Length::range(0, bytes_left.hi), Fill::ANY);
            }
            let moved = start.pointer.moved(&Offset::range(0, bytes_left.hi, 1));
            let moved = Pointer { null: start.pointer.null, ..moved };
            self.write_scalar(&mut frame, &cursor, word, moved.into());
            let (_, most) = self.read(&frame, &left, word).to_int(8 * word as u8).unsigned();
            let rest = Int::range(8 * word as u8, 0, most as i128);
            self.write_scalar(&mut frame, &left, word, rest.into());
        }
        let greatest = Int::top(call.bits).signed().1;
        Outcome::new(frame, Int::range(call.bits, -1, greatest))
    }
}
