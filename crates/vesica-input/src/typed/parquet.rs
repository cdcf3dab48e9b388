//! The flat columns of a Parquet file.

use std::{fs::File, path::Path, sync::Arc};

use parquet::{
    column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader},
    data_type::DataType,
    file::{
        metadata::{ParquetMetaData, ParquetMetaDataReader, RowGroupMetaData},
        reader::Length,
        serialized_reader::SerializedPageReader,
    },
};

use super::{Cells, guarded, parquet_file::SharedFile, parquet_text::Spelling};
use crate::{
    Batch, Problem,
    batches::Batches,
    columns::{find_column, name_columns},
    limits::{self, MAX_RECORD_BYTES},
    monitor::Notes,
    note::Remark,
    parser::{Span, Syntax},
    records::Opened,
};

const BATCH_CELLS: usize = 1 << 14;

pub(super) fn open(path: &Path, wanted: Option<&str>, notes: &Notes) -> Result<Opened, Problem> {
    let file = SharedFile::new(File::open(path)?)?;
    let allowance = limits::expanded(file.len());
    let metadata = ParquetMetaDataReader::new().parse_and_finish(&file).map_err(malformed)?;
    let chunks = metadata.row_groups().iter().flat_map(|group| group.columns());
    if chunks.map(|chunk| u128::from(chunk.uncompressed_size() as u64)).sum::<u128>()
        > allowance.into()
    {
        return Err(Problem::Expansion);
    }

    let leaves = metadata.file_metadata().schema_descr().columns();
    let (mut flat, lists): (Vec<usize>, Vec<usize>) =
        (0..leaves.len()).partition(|&i| leaves[i].max_rep_level() == 0);
    let paths: Vec<_> = flat.iter().map(|&i| leaves[i].path().string()).collect();
    let mut names = name_columns(paths.iter().map(String::as_bytes));
    let note_lists = || {
        if let Some(&list) = lists.first() {
            notes.add(Remark::ListsUnread(leaves[list].path().to_string()));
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
    let table = Arc::new(Table { file: file.into(), metadata, columns });
    let mut rows_before = 0_u64;
    let groups = table.metadata.row_groups().iter().enumerate();
    let groups = groups.filter(|(_, group)| has_values(group)).map(|(index, group)| {
        let next_row = rows_before + 1;
        // The count only numbers the rows, and a damaged one must not overflow.
        rows_before += u64::from(u32::try_from(group.num_rows()).unwrap_or(u32::MAX));
        Box::new(RowGroup { table: table.clone(), index, readers: Vec::new(), next_row }) as _
    });
    let source = Batches::Typed(groups.collect());
    Ok(Opened { source, syntax: Syntax::Cells, columns: Some(names), chosen: wanted.map(|_| 0) })
}

fn has_values(group: &RowGroupMetaData) -> bool {
    group.num_rows() != 0 || group.columns().iter().any(|chunk| chunk.num_values() != 0)
}

struct Table {
    file: Arc<SharedFile>,
    metadata: ParquetMetaData,
    columns: Vec<Column>,
}

struct RowGroup {
    table: Arc<Table>,
    index: usize,
    /// One for each column, once reading has begun.
    readers: Vec<ColumnReader>,
    next_row: u64,
}

struct Column {
    index: usize,
    /// The definition level of a value that is not null.
    present: i16,
    spelling: Spelling,
}

impl Table {
    fn readers(&self, group: usize) -> Result<Vec<ColumnReader>, Problem> {
        let group = self.metadata.row_group(group);
        let rows = usize::try_from(group.num_rows()).map_err(malformed)?;
        let reader = |column: &Column| {
            let chunk = group.column(column.index);
            let pages = SerializedPageReader::new(self.file.clone(), chunk, rows, None)
                .map_err(malformed)?;
            Ok(get_column_reader(chunk.column_descr_ptr(), Box::new(pages)))
        };
        self.columns.iter().map(reader).collect()
    }
}

impl Cells for RowGroup {
    fn next(&mut self, batch: &mut Batch) -> Result<bool, Problem> {
        guarded("Parquet", || {
            if self.readers.is_empty() {
                self.readers = self.table.readers(self.index)?;
            }
            self.fill(batch)
        })
    }
}

impl RowGroup {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, Problem> {
        let columns = &self.table.columns;
        let rows = BATCH_CELLS.div_ceil(columns.len().max(1));
        let parts = columns
            .iter()
            .zip(&mut self.readers)
            .map(|(column, reader)| column.read(reader, rows, &mut batch.bytes));
        let mut parts = parts.collect::<Result<Vec<_>, _>>()?;
        let rows = parts.first().map_or(0, Vec::len);
        if parts.iter().any(|part| part.len() != rows) {
            return Err(malformed("its columns differ in length"));
        }
        match &mut parts[..] {
            [only] => std::mem::swap(&mut batch.cells, only),
            _ => (0..rows).for_each(|row| batch.cells.extend(parts.iter().map(|part| part[row]))),
        }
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
            ColumnReader::ByteArrayColumnReader(reader) if matches!(spelling, Spelling::Plain) => {
                self.cells(reader, rows, bytes, |value, out| out.extend(value.data()))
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
