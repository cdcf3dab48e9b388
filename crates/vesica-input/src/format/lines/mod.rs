//! Plain lines, as a table of one column that has no name.

use super::{
    reader::{Chunk, Column, Fault, Finish, Reader, Repeats, Request, Rows, Run, Span},
    text::{Block, Blocks, line_spans, tidy_line_spans},
};
use crate::{Error, stream::Origin};

pub(super) fn open(origin: Origin, request: &Request<'_>) -> Result<Box<dyn Reader>, Error> {
    Ok(Box::new(Text(Blocks::open(origin, false, request)?)))
}

struct Text(Blocks);

impl Reader for Text {
    fn columns(&self) -> Option<&[String]> {
        None
    }

    fn into_runs(mut self: Box<Self>, _: Repeats) -> (Vec<Run>, Option<Finish>) {
        let blocks = std::iter::from_fn(move || self.0.next_lines().transpose());
        (vec![Box::new(blocks.map(|block| Ok(Box::new(Lines(block?)) as _)))], None)
    }
}

#[derive(Debug)]
struct Lines(Block);

impl Chunk for Lines {
    fn first_line(&self) -> u64 {
        self.0.first_line
    }

    fn rows(&self, out: &mut dyn Rows) -> Result<(), Fault> {
        let text = &self.0.text;
        (self.0.first_line..).zip(line_spans(text)).try_for_each(|(line, span)| {
            out.text_row(line, text, &[without_return(text, span)]).map_err(Fault::on(line))
        })
    }

    fn column(&self, _: usize, spans: &mut Vec<Span>) -> Option<Column<'_>> {
        let text = &self.0.text;
        if tidy_line_spans(text, spans) {
            return Some(Column::Tidy(text));
        }
        line_spans(text).for_each(|span| spans.push(without_return(text, span)));
        Some(Column::Line(text))
    }

    fn as_lines(&self) -> Option<&[u8]> {
        Some(&self.0.text)
    }
}

#[inline(always)]
fn without_return(text: &[u8], [start, end]: Span) -> Span {
    [start, end - usize::from(text.get(end.wrapping_sub(1)) == Some(&b'\r'))]
}
