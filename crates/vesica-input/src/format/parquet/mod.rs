//! Apache Parquet. Each row group is a run of its own.

mod decoded;
mod file;
mod footer;
mod group;
mod hybrid;
mod pages;
mod schema;

use std::sync::Arc;

use parquet::file::metadata::RowGroupMetaData;

use self::{
    file::SharedFile,
    group::{Group, Table},
    pages::Pages,
    schema::Leaf,
};
use super::{
    header::{check_one_list, list_of, named, position_of},
    reader::{Finish, Reader, Repeats, Request, Run, guarded},
};
use crate::{Error, Problem, Remark, limits, stream::Origin};

pub(super) fn open(origin: Origin, request: &Request<'_>) -> Result<Box<dyn Reader>, Error> {
    let opened = guarded("Parquet", || Opened::new(SharedFile::new(origin.into_file()?)?, request));
    Ok(Box::new(opened.map_err(|problem| request.placed(problem))?))
}

struct Opened {
    table: Table,
    /// The name of each of the table's leaves. The flat ones come first.
    names: Vec<String>,
    /// How many of them a row holds.
    width: usize,
}

impl Opened {
    fn new(file: SharedFile, request: &Request<'_>) -> Result<Self, Problem> {
        let metadata = footer::read(&file)?;
        let chunks = metadata.row_groups().iter().flat_map(|group| group.columns());
        let expanded: u128 = chunks.map(|chunk| u128::from(chunk.uncompressed_size() as u64)).sum();
        if expanded > limits::expanded(file.bytes()).into() {
            return Err(Problem::Expansion);
        }
        let mut leaves = schema::leaves(metadata.file_metadata());
        leaves.sort_by_key(|leaf| leaf.is_in_list);
        Ok(Self {
            names: leaves.iter().map(|leaf| leaf.name.clone()).collect(),
            width: leaves.iter().filter(|leaf| !leaf.is_in_list).count(),
            table: Table { file: file.into(), metadata, leaves, notes: request.notes.clone() },
        })
    }

    fn note_lists(&self) {
        if let Some(list) = self.names.get(self.width) {
            self.table.notes.add(Remark::ListsUnread(list.clone()));
        }
    }
}

impl Reader for Opened {
    fn columns(&self) -> Option<&[String]> {
        Some(&self.names[..self.width])
    }

    fn lists(&self) -> &[String] {
        &self.names[self.width..]
    }

    fn find(&mut self, name: &str) -> Option<(usize, String)> {
        let column =
            named(&self.names, name).or_else(|| position_of(&self.names[..self.width], name))?;
        Some((column, self.names[column].clone()))
    }

    fn expect(&mut self, _: &str) -> Option<usize> {
        self.note_lists();
        None
    }

    fn narrow(&mut self, columns: &[usize]) -> Result<bool, Problem> {
        let leaves: Vec<Leaf> =
            columns.iter().map(|&column| self.table.leaves[column].clone()).collect();
        let in_lists =
            leaves.iter().filter(|leaf| leaf.is_in_list && list_of(&leaf.name).is_some());
        check_one_list(in_lists.map(|leaf| &leaf.name))?;
        self.names = leaves.iter().map(|leaf| leaf.name.clone()).collect();
        self.width = leaves.len();
        self.table.leaves = leaves;
        Ok(true)
    }

    fn into_runs(mut self: Box<Self>, repeats: Repeats) -> (Vec<Run>, Option<Finish>) {
        self.note_lists();
        self.table.leaves.truncate(self.width);
        let table = Arc::new(self.table);
        for name in table.leaves.iter().filter_map(|leaf| leaf.unknown_type.clone()) {
            table.notes.add(Remark::UnknownType(name));
        }
        let by_pages = repeats == Repeats::Ignored
            && matches!(&table.leaves[..], [only] if Pages::can_read(only));

        let mut runs: Vec<Run> = Vec::new();
        let mut first_row = 1;
        for (index, metadata) in table.metadata.row_groups().iter().enumerate() {
            if has_values(metadata) {
                let group = Group::new(table.clone(), index, first_row);
                runs.push(if by_pages { Box::new(Pages::new(group)) } else { Box::new(group) });
                // The count only numbers the rows, and a damaged one must not overflow.
                first_row += u64::from(u32::try_from(metadata.num_rows()).unwrap_or(u32::MAX));
            }
        }
        (runs, None)
    }
}

fn has_values(group: &RowGroupMetaData) -> bool {
    group.num_rows() != 0 || group.columns().iter().any(|chunk| chunk.num_values() != 0)
}
