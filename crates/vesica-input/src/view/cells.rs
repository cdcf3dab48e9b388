//! A row that is put together from typed cells, or from the cells of another.

use crate::{
    format::{Cell, Span},
    value::Kind,
};

#[derive(Debug, Default)]
pub(super) struct Cells {
    pub(super) bytes: Vec<u8>,
    pub(super) spans: Vec<Span>,
    pub(super) kinds: Vec<Kind>,
}

impl Cells {
    pub(super) fn clear(&mut self) {
        self.bytes.clear();
        self.spans.clear();
        self.kinds.clear();
    }

    #[inline]
    pub(super) fn put(&mut self, column: usize, cell: Cell<'_>) {
        let start = self.bytes.len();
        let kind = cell.spell(&mut self.bytes);
        while self.spans.len() <= column {
            self.spans.push([0; 2]);
            self.kinds.push(Kind::Text);
        }
        self.spans[column] = [start, self.bytes.len()];
        self.kinds[column] = kind;
    }

    #[inline]
    pub(super) fn push(&mut self, cell: &[u8], kind: Kind) {
        let start = self.bytes.len();
        self.bytes.extend_from_slice(cell);
        self.spans.push([start, self.bytes.len()]);
        self.kinds.push(kind);
    }
}
