//! The fields of one line, each by its path: `user.id`, or `items[].sku` within a list.

use super::scan::{Scanner, Token, malformed};
use crate::{Problem, limits::MAX_JSON_DEPTH, space::trim};

/// Takes the fields of a line, and says how deep to look for them.
pub(super) trait Visitor {
    /// Whether a wanted field may lie at or under `path`.
    fn wants(&self, _path: &str) -> bool {
        true
    }

    /// Whether the value at `path` is gone through as a list.
    fn enters_list(&mut self, _path: &str) -> bool {
        false
    }

    /// An element of a list begins. Its path ends with `[]`.
    fn element(&mut self, _path: &str) {}

    /// A value that is no object.
    fn field(&mut self, path: &str, value: Token) -> Result<(), Problem>;
}

/// A line without its white space. It is empty, or should be one object.
pub(super) fn checked(line: &[u8]) -> Result<&str, Problem> {
    match str::from_utf8(trim(line)).map_err(malformed)? {
        object if object.is_empty() || object.starts_with('{') => Ok(object),
        _ => Err(malformed("each line must be one object")),
    }
}

/// Visits the fields of a line that has been [`checked`]. `path` is only room to work in.
pub(super) fn visit(
    line: &str,
    path: &mut String,
    visitor: &mut impl Visitor,
) -> Result<(), Problem> {
    if line.is_empty() {
        return Ok(());
    }
    path.clear();
    let mut walk = Walk { line, scanner: Scanner::new(line.as_bytes()), path, visitor };
    walk.object(1)?;
    walk.scanner.peek();
    if walk.scanner.at < line.len() {
        return Err(walk.scanner.problem("the end of the line"));
    }
    Ok(())
}

struct Walk<'a, V> {
    line: &'a str,
    scanner: Scanner<'a>,
    path: &'a mut String,
    visitor: &'a mut V,
}

impl<V: Visitor> Walk<'_, V> {
    fn value(&mut self, depth: usize) -> Result<(), Problem> {
        if depth > MAX_JSON_DEPTH {
            return Err(malformed(format!(
                "objects nest deeper than the limit of {MAX_JSON_DEPTH}"
            )));
        }
        let is_wanted = self.visitor.wants(self.path);
        if is_wanted && self.visitor.enters_list(self.path) {
            return self.list(depth + 1);
        } else if is_wanted && self.scanner.peek() == b'{' {
            return self.object(depth + 1);
        }
        let value = self.scanner.value().map_err(|expected| self.scanner.problem(expected))?;
        if is_wanted { self.visitor.field(self.path, value) } else { Ok(()) }
    }

    fn object(&mut self, depth: usize) -> Result<(), Problem> {
        let outer_len = self.path.len();
        self.scanner.take(b'{');
        let mut has_more = !self.scanner.take(b'}');
        while has_more {
            let key = self.scanner.key().map_err(|expected| self.scanner.problem(expected))?;
            if depth > 1 {
                self.path.push('.');
            }
            self.path.push_str(&key.unquoted(self.line)?);
            self.value(depth)?;
            self.path.truncate(outer_len);
            has_more =
                self.scanner.has_more(b'}').map_err(|expected| self.scanner.problem(expected))?;
        }
        Ok(())
    }

    /// Writers often leave out the brackets around a single element, so any value is a list.
    fn list(&mut self, depth: usize) -> Result<(), Problem> {
        let outer_len = self.path.len();
        self.path.push_str("[]");
        let has_brackets = self.scanner.take(b'[');
        let mut has_more = !(has_brackets && self.scanner.take(b']'));
        while has_more {
            self.visitor.element(self.path);
            self.value(depth)?;
            has_more = has_brackets
                && self
                    .scanner
                    .has_more(b']')
                    .map_err(|expected| self.scanner.problem(expected))?;
        }
        self.path.truncate(outer_len);
        Ok(())
    }
}
