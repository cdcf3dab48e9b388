//! The flat columns of a Parquet file.

use std::{fs::File, path::Path};

use parquet::{
    column::reader::{ColumnReader, ColumnReaderImpl},
    data_type::DataType,
    file::reader::{FileReader, SerializedFileReader},
};

use super::{Cells, guarded, parquet_text::Spelling};
use crate::{
    Batch, Problem,
    columns::{find_column, name_columns},
    limits::{self, MAX_RECORD_BYTES},
    monitor::Notes,
    parser::{Span, Syntax},
    records::{Batches, Opened},
};

const BATCH_CELLS: usize = 1 << 14;

pub(super) fn open(path: &Path, wanted: Option<&str>, notes: &Notes) -> Result<Opened, Problem> {
    let file = File::open(path)?;
    let allowance = limits::expanded(file.metadata()?.len());
    let file = SerializedFileReader::new(file).map_err(malformed)?;
    let chunks = file.metadata().row_groups().iter().flat_map(|group| group.columns());
    if chunks.map(|chunk| u128::from(chunk.uncompressed_size() as u64)).sum::<u128>()
        > allowance.into()
    {
        return Err(Problem::Expansion);
    }

    let leaves = file.metadata().file_metadata().schema_descr().columns();
    let (mut flat, lists): (Vec<usize>, Vec<usize>) =
        (0..leaves.len()).partition(|&i| leaves[i].max_rep_level() == 0);
    let paths: Vec<_> = flat.iter().map(|&i| leaves[i].path().string()).collect();
    let mut names = name_columns(paths.iter().map(String::as_bytes));
    let note_lists = || {
        if let Some(&list) = lists.first() {
            notes
                .add(format_args!("lists and maps, such as {}, are not read", leaves[list].path()));
        }
    };
    if let Some(wanted) = wanted {
        let found = find_column(&names, wanted, notes).inspect_err(|_| note_lists())?;
        (flat, names) = (vec![flat[found]], vec![names.swap_remove(found)]);
    } else {
        note_lists();
    }
    let describe = |index: usize| Column {
        index,
        present: leaves[index].max_def_level(),
        spelling: Spelling::of(&leaves[index]),
    };
    let columns = flat.into_iter().map(describe).collect();
    let table = Table { file, columns, readers: Vec::new(), next_group: 0, next_row: 1 };
    let source = Batches::Typed(Box::new(table));
    Ok(Opened { source, syntax: Syntax::Cells, columns: Some(names), chosen: wanted.map(|_| 0) })
}

struct Table {
    file: SerializedFileReader<File>,
    columns: Vec<Column>,
    /// One for each column, within the current row group.
    readers: Vec<ColumnReader>,
    next_group: usize,
    next_row: u64,
}

struct Column {
    index: usize,
    /// The definition level of a value that is not null.
    present: i16,
    spelling: Spelling,
}

impl Cells for Table {
    fn next(&mut self, batch: &mut Batch) -> Result<bool, Problem> {
        guarded("Parquet", || {
            while !self.fill(batch)? {
                if self.next_group == self.file.num_row_groups() {
                    return Ok(false);
                }
                let group = self.file.get_row_group(self.next_group).map_err(malformed)?;
                let readers =
                    self.columns.iter().map(|column| group.get_column_reader(column.index));
                self.readers = readers.collect::<Result<_, _>>().map_err(malformed)?;
                self.next_group += 1;
            }
            Ok(true)
        })
    }
}

impl Table {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, Problem> {
        let rows = BATCH_CELLS.div_ceil(self.columns.len().max(1));
        let parts = self
            .columns
            .iter()
            .zip(&mut self.readers)
            .map(|(column, reader)| column.read(reader, rows, &mut batch.bytes));
        let parts = parts.collect::<Result<Vec<_>, _>>()?;
        let rows = parts.first().map_or(0, Vec::len);
        if parts.iter().any(|part| part.len() != rows) {
            return Err(malformed("its columns differ in length"));
        }
        (0..rows).for_each(|row| batch.cells.extend(parts.iter().map(|part| part[row])));
        batch.first_line = self.next_row;
        self.next_row += rows as u64;
        Ok(rows > 0)
    }
}

impl Column {
    fn read(
        &self,
        reader: &mut ColumnReader,
        rows: usize,
        bytes: &mut Vec<u8>,
    ) -> Result<Vec<Span>, Problem> {
        let spelling = self.spelling;
        match reader {
            ColumnReader::BoolColumnReader(reader) => {
                self.cells(reader, rows, bytes, |value, out| out.extend(value.to_string().bytes()))
            }
            ColumnReader::Int32ColumnReader(reader) => {
                self.cells(reader, rows, bytes, |&value, out| spelling.int32(value, out))
            }
            ColumnReader::Int64ColumnReader(reader) => {
                self.cells(reader, rows, bytes, |&value, out| spelling.int64(value, out))
            }
            ColumnReader::Int96ColumnReader(reader) => {
                self.cells(reader, rows, bytes, Spelling::int96)
            }
            ColumnReader::FloatColumnReader(reader) => {
                self.cells(reader, rows, bytes, |&value, out| Spelling::float(value, out))
            }
            ColumnReader::DoubleColumnReader(reader) => {
                self.cells(reader, rows, bytes, |&value, out| Spelling::float(value, out))
            }
            ColumnReader::ByteArrayColumnReader(reader) => {
                self.cells(reader, rows, bytes, |value, out| spelling.bytes(value.data(), out))
            }
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                self.cells(reader, rows, bytes, |value, out| spelling.bytes(value.data(), out))
            }
        }
    }

    fn cells<T: DataType>(
        &self,
        reader: &mut ColumnReaderImpl<T>,
        rows: usize,
        bytes: &mut Vec<u8>,
        spell: impl Fn(&T::T, &mut Vec<u8>),
    ) -> Result<Vec<Span>, Problem> {
        let (mut levels, mut values) = (Vec::new(), Vec::new());
        let (rows, ..) =
            reader.read_records(rows, Some(&mut levels), None, &mut values).map_err(malformed)?;
        let (mut cells, mut values) = (Vec::with_capacity(rows), values.iter());
        for row in 0..rows {
            let start = bytes.len();
            if levels.get(row).is_none_or(|&level| level == self.present) {
                spell(values.next().ok_or_else(|| malformed("a value is missing"))?, bytes);
            }
            if bytes.len() - start > MAX_RECORD_BYTES {
                return Err(Problem::RecordTooLong);
            } else if bytes.len() > 16 * MAX_RECORD_BYTES {
                // A dictionary lets a small file repeat one huge value.
                return Err(Problem::Expansion);
            }
            cells.push([start, bytes.len()]);
        }
        Ok(cells)
    }
}

fn malformed(cause: impl std::fmt::Display) -> Problem {
    Problem::malformed("Parquet", cause)
}
