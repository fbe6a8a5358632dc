//! Finding the end of a JSON value without parsing it.

/// Follows the brackets and the strings of one value.
#[derive(Default)]
pub struct Nesting {
    pub depth: usize,
    pub deepest: usize,
    pub in_string: bool,
    is_escaped: bool,
    /// In a comment, the byte after its slash.
    comment: Option<u8>,
    last: u8,
}

impl Nesting {
    /// Whether the value ends with this byte.
    #[inline]
    pub fn take(&mut self, byte: u8) -> bool {
        let last = std::mem::replace(&mut self.last, byte);
        match byte {
            b'\n' | b'\r' if self.comment == Some(b'/') => self.comment = None,
            b'/' if self.comment == Some(b'*') && last == b'*' => (self.comment, self.last) = (None, 0),
            _ if self.comment.is_some() => {}
            b'/' | b'*' if last == b'/' && !self.in_string => (self.comment, self.last) = (Some(byte), 0),
            _ if std::mem::take(&mut self.is_escaped) => {}
            b'"' => self.in_string = !self.in_string,
            _ if self.in_string => self.is_escaped = byte == b'\\',
            b'{' | b'[' => (self.depth, self.deepest) = (self.depth + 1, self.deepest.max(self.depth + 1)),
            b'}' | b']' => {
                self.depth = self.depth.saturating_sub(1);
                return self.depth == 0;
            }
            _ => {}
        }
        false
    }

    /// Whether something that is no object or array ends before this byte.
    pub fn ends_scalar(&self, byte: u8) -> bool {
        self.depth == 0 && !self.in_string && self.comment.is_none() && b",[]{".contains(&byte)
    }
}

/// Whether the line is a whole object or array.
pub fn is_one_value(line: &str) -> bool {
    let (line, mut nesting) = (line.trim_start_matches('\u{1e}'), Nesting::default());
    line.starts_with(['{', '[']) && line.bytes().position(|byte| nesting.take(byte)) == Some(line.len() - 1)
}
