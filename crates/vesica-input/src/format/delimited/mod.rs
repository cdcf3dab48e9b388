//! CSV, TSV and other delimited tables.

mod dialect;
mod quoting;
mod split;

use self::{
    dialect::{Sample, commonest_delimiter, guess_delimiter, sep_line},
    quoting::Quoting,
    split::{Dialect, Splitter, column_in_place},
};
use super::{
    header::{Head, name_columns, title_rows},
    reader::{Chunk, Column, Fault, Finish, Reader, Repeats, Request, Rows, Run, Span},
    rows::looks_like_totals,
    text::{Block, Blocks, count_lines},
};
use crate::{Error, Problem, Quote, Remark, monitor::Notes, stream::Origin};

/// A row of totals may stand above this many lines of footnotes.
const FOOTER_LINES: usize = 5;

pub(super) fn open(
    origin: Origin,
    delimiter: Option<u8>,
    request: &Request<'_>,
) -> Result<Box<dyn Reader>, Error> {
    let options = request.options;
    let mut blocks = Blocks::open(origin, options.no_trim, request)?;
    let dialect = find_dialect(&mut blocks, options.delimiter.or(delimiter), request)?;
    let mut table = Table {
        blocks,
        dialect,
        quoting: Quoting::new(dialect.delimiter, options.quote.is_none(), request.notes),
        columns: Vec::new(),
        notes: request.notes.clone(),
        totals_line: None,
    };
    table.read_header(request)?;
    table.quoting.watch(if options.lists { 0 } else { table.columns.len() });
    Ok(Box::new(table))
}

fn find_dialect(
    blocks: &mut Blocks,
    given: Option<u8>,
    request: &Request<'_>,
) -> Result<Dialect, Error> {
    if let Some(byte) = given.filter(|byte| b"\"\r\n".contains(byte)) {
        return Err(request.placed(Problem::bad_value(&[byte], "a possible delimiter")));
    }
    let has_quotes = request.options.quote != Some(Quote::None);
    let Some(head) = blocks.next_lines()? else {
        return Ok(Dialect { delimiter: given, has_quotes });
    };
    let (declared, declaration_len) = sep_line(&head.text).unzip();
    let text = &head.text[declaration_len.unwrap_or(0)..];
    let delimiter = given.or(declared).or_else(|| {
        if request.options.lists {
            commonest_delimiter(text, has_quotes)
        } else {
            guess_delimiter(text, has_quotes, request)
        }
    });
    // The head is read again, now that quotes can be told from text.
    blocks.put_back(text, head.first_line + u64::from(declared.is_some()));
    Ok(Dialect { delimiter, has_quotes })
}

struct Table {
    blocks: Blocks,
    dialect: Dialect,
    quoting: Quoting,
    columns: Vec<String>,
    notes: Notes,
    /// Where the last block so far has a row of totals.
    totals_line: Option<u64>,
}

impl Table {
    fn next_block(&mut self) -> Result<Option<Block>, Error> {
        if !self.dialect.has_quotes {
            return self.blocks.next_lines();
        }
        self.blocks.next_records(|block, at_end| self.quoting.last_end(block, at_end))
    }

    /// Names the columns, and leaves the rows of values to be read.
    fn read_header(&mut self, request: &Request<'_>) -> Result<(), Error> {
        let options = request.options;
        while let Some(head) = self.next_block()? {
            let sample = Sample::new(&head.text, self.dialect, head.first_line);
            let sample = sample.map_err(|problem| request.placed(problem))?;
            if sample.rows.is_empty() {
                continue;
            }
            if options.no_header {
                let least = if options.lists && self.dialect.delimiter.is_some() { 2 } else { 0 };
                let width = sample.rows.iter().map(Vec::len).fold(least, usize::max);
                self.columns = (1..=width).map(|position| position.to_string()).collect();
                self.blocks.put_back(&head.text, head.first_line);
                break;
            }
            let titles = match options.skip_rows {
                None => title_rows(&sample.rows, sample.usual_width().0, request.wanted),
                Some(_) => 0,
            };
            let rows = &sample.rows[titles..];
            let lines = &sample.lines[titles..];
            Head { rows, lines, had_title: titles > 0 }.note(request.wanted, request.notes);
            self.columns = name_columns(rows[0].iter().map(Vec::as_slice));
            let (rest, rest_line) = sample.rests[titles];
            self.blocks.put_back(rest, rest_line);
            break;
        }
        Ok(())
    }

    fn find_totals(&self, block: &Block) -> Option<u64> {
        let delimiter = self.dialect.delimiter?;
        let line_ends = memchr::memrchr_iter(b'\n', &block.text).skip(1);
        let starts = line_ends.map(|end| end + 1).chain([0]).take(FOOTER_LINES + 1);
        let is_totals = |&start: &usize| {
            let line = block.text[start..].split(|&byte| byte == b'\n').next().unwrap_or_default();
            looks_like_totals(line.split(|&byte| byte == delimiter))
        };
        let start = { starts }.find(is_totals)?;
        Some(block.first_line + count_lines(&block.text[..start]))
    }
}

impl Reader for Table {
    fn columns(&self) -> Option<&[String]> {
        Some(&self.columns)
    }

    fn into_runs(self: Box<Self>, _: Repeats) -> (Vec<Run>, Option<Finish>) {
        (vec![self], None)
    }
}

impl Iterator for Table {
    type Item = Result<Box<dyn Chunk>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let Some(block) = self.next_block().transpose() else {
            if let Some(line) = self.totals_line.take() {
                self.notes.add(Remark::RowOfTotals { line });
            }
            return None;
        };
        Some(block.map(|block| {
            self.totals_line = self.find_totals(&block);
            Box::new(Records { block, dialect: self.dialect, width: self.columns.len() }) as _
        }))
    }
}

#[derive(Debug)]
struct Records {
    block: Block,
    dialect: Dialect,
    width: usize,
}

impl Chunk for Records {
    fn first_line(&self) -> u64 {
        self.block.first_line
    }

    fn rows(&self, out: &mut dyn Rows) -> Result<(), Fault> {
        let mut splitter = Splitter::new(&self.block.text, self.dialect, self.block.first_line);
        while splitter.advance().map_err(|problem| Fault { problem, line: splitter.line })? {
            let (cells, bytes) = splitter.record();
            out.text_row(splitter.line, bytes, cells).map_err(Fault::on(splitter.line))?;
        }
        Ok(())
    }

    fn column(&self, column: usize, spans: &mut Vec<Span>) -> Option<Column<'_>> {
        column_in_place(&self.block.text, self.dialect, column, self.width, spans)?;
        Some(Column::Line(&self.block.text))
    }
}
