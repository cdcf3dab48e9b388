//! What the text formats share: cutting text into blocks, and finding its structure.

mod blocks;
mod marks;

pub(super) use blocks::{Block, Blocks, count_lines};
pub(crate) use marks::line_spans;
pub(super) use marks::{Marks, tidy_line_spans};
