//! The text of a module, which may be in several pieces. Offsets count as if they were joined.

/// No item crosses from one piece to the next.
pub(crate) struct Text<'a> {
    pieces: Vec<Piece<'a>>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Piece<'a> {
    pub(crate) start: usize,
    pub(crate) bytes: &'a [u8],
}

impl<'a> Text<'a> {
    pub(crate) fn new(pieces: &'a [Vec<u8>]) -> Self {
        let mut end = 0;
        let piece = |bytes: &'a Vec<u8>| {
            let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
            end += bytes.len();
            Piece { start: end - bytes.len(), bytes }
        };
        Text { pieces: pieces.iter().map(piece).collect() }
    }

    pub(crate) fn pieces(&self) -> &[Piece<'a>] {
        &self.pieces
    }

    /// The last piece that starts at or before an offset.
    pub(crate) fn piece(&self, at: usize) -> Piece<'a> {
        let before = &self.pieces[..self.pieces.partition_point(|piece| piece.start <= at)];
        before.last().copied().unwrap_or_default()
    }

    /// From an offset to the end of its piece.
    pub(crate) fn rest(&self, at: usize) -> &'a [u8] {
        let piece = self.piece(at);
        piece.bytes.get(at - piece.start..).unwrap_or_default()
    }

    /// The line and the column of an offset, from 1.
    pub(crate) fn position(&self, at: usize) -> (usize, usize) {
        let (mut line, mut line_start, mut end) = (1, 0, 0);
        for piece in self.pieces.iter().take_while(|piece| piece.start <= at) {
            let before = &piece.bytes[..piece.bytes.len().min(at - piece.start)];
            for newline in memchr::memchr_iter(b'\n', before) {
                (line, line_start) = (line + 1, piece.start + newline + 1);
            }
            end = piece.start + before.len();
        }
        (line, end - line_start + 1)
    }
}
