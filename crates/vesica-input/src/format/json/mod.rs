//! JSON Lines as a table. A nested field goes by its path, as in `user.id`.

mod fields;
mod scan;
mod selection;

use std::sync::Arc;

use indexmap::IndexSet;

use self::{fields::Visitor, scan::Token, selection::Selection};
use super::{
    header::{check_one_list, same_name},
    reader::{Chunk, Column, Fault, Finish, Reader, Repeats, Request, Rows, Run, Span},
    text::{Block, Blocks, line_spans},
};
use crate::{Error, Problem, limits::MAX_COLUMNS, monitor::Notes, stream::Origin};

pub(super) fn open(origin: Origin, request: &Request<'_>) -> Result<Box<dyn Reader>, Error> {
    let mut names = Names::default();
    let blocks = if request.wanted.is_some() {
        // The first lines give a field's own spelling, if the user's case differs.
        let mut blocks = Blocks::open(origin, false, request)?;
        if let Some(head) = blocks.next_lines()? {
            names.add(&head, request.notes)?;
            blocks.put_back(&head.text, head.first_line);
        }
        blocks
    } else {
        // A field may first appear on the last line, so listing them takes a pass of its own.
        let [listing, reading] = origin.twice().map_err(|problem| request.placed(problem))?;
        let mut listing = Blocks::open(listing, false, request)?;
        while let Some(block) = listing.next_lines()? {
            names.add(&block, request.notes)?;
        }
        Blocks::open(reading, false, request)?
    };
    let columns = names.0.into_iter().collect();
    Ok(Box::new(Objects { blocks, columns, is_narrowed: false, notes: request.notes.clone() }))
}

/// The fields so far, in order of first appearance.
#[derive(Default)]
struct Names(IndexSet<String, foldhash::fast::RandomState>);

impl Names {
    fn add(&mut self, block: &Block, notes: &Notes) -> Result<(), Error> {
        let mut path = String::new();
        (block.first_line..).zip(line_spans(&block.text)).try_for_each(|(line, [start, end])| {
            fields::checked(&block.text[start..end])
                .and_then(|text| fields::visit(text, &mut path, self))
                .map_err(|problem| problem.at(&notes.file, Some(line)))
        })
    }
}

impl Visitor for Names {
    fn field(&mut self, path: &str, _: Token) -> Result<(), Problem> {
        if !self.0.contains(path) {
            self.0.insert(path.into());
        }
        if self.0.len() > MAX_COLUMNS { Err(Problem::TooManyColumns) } else { Ok(()) }
    }
}

struct Objects {
    blocks: Blocks,
    columns: Vec<String>,
    is_narrowed: bool,
    notes: Notes,
}

impl Objects {
    fn named(&self, name: &str) -> Option<usize> {
        let exact = self.columns.iter().position(|column| column == name);
        exact.or_else(|| self.columns.iter().position(|column| same_name(column, name)))
    }
}

impl Reader for Objects {
    fn columns(&self) -> Option<&[String]> {
        Some(&self.columns)
    }

    fn find(&mut self, name: &str) -> Option<(usize, String)> {
        if let Some(column) = self.named(name) {
            return Some((column, self.columns[column].clone()));
        }
        // What lies within a list is not listed, but the list itself is.
        let (list, within) = name.split_at(name.find("[]").filter(|_| !name.contains('+'))?);
        let name = format!("{}{within}", self.columns[self.named(list)?]);
        Some((self.expect(&name)?, name))
    }

    fn expect(&mut self, name: &str) -> Option<usize> {
        self.columns.push(name.into());
        Some(self.columns.len() - 1)
    }

    fn narrow(&mut self, columns: &[usize]) -> Result<bool, Problem> {
        self.columns = columns.iter().map(|&column| self.columns[column].clone()).collect();
        self.is_narrowed = true;
        check_one_list(self.columns.iter())?;
        Ok(true)
    }

    fn into_runs(self: Box<Self>, _: Repeats) -> (Vec<Run>, Option<Finish>) {
        let Self { mut blocks, columns, is_narrowed, notes } = *self;
        let selection = Arc::new(Selection::new(columns, is_narrowed));
        let finished = selection.clone();
        let chunks =
            std::iter::from_fn(move || blocks.next_lines().transpose()).map(move |block| {
                Ok(Box::new(Lines { block: block?, selection: selection.clone() }) as _)
            });
        (vec![Box::new(chunks)], Some(Box::new(move || finished.finish(&notes))))
    }
}

#[derive(Debug)]
struct Lines {
    block: Block,
    selection: Arc<Selection>,
}

impl Chunk for Lines {
    fn first_line(&self) -> u64 {
        self.block.first_line
    }

    fn rows(&self, out: &mut dyn Rows) -> Result<(), Fault> {
        self.selection.rows(&self.block, out)
    }

    fn column(&self, _: usize, spans: &mut Vec<Span>) -> Option<Column<'_>> {
        self.selection.column_in_place(&self.block.text, spans)?;
        Some(Column::Line(&self.block.text))
    }
}
