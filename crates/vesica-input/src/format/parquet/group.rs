//! The rows of one row group, in order.

use std::sync::Arc;

use parquet::{
    column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader},
    data_type::{AsBytes, DataType},
    file::{metadata::ParquetMetaData, serialized_reader::SerializedPageReader},
};

use super::{
    decoded::{Decoded, Stretch, Values},
    file::{SharedFile, malformed},
    schema::Leaf,
};
use crate::{
    Error, Problem,
    format::reader::{Chunk, guarded},
    limits::MAX_RECORD_BYTES,
    monitor::Notes,
};

/// Few enough that a chunk is still in the cache when it is hashed.
pub(super) const CHUNK_CELLS: usize = 1 << 14;
/// A dictionary lets a small file repeat one huge value.
const MAX_CHUNK_BYTES: usize = 16 * MAX_RECORD_BYTES;

/// What the groups of a file share.
pub(super) struct Table {
    pub(super) file: Arc<SharedFile>,
    pub(super) metadata: ParquetMetaData,
    /// The columns that are read.
    pub(super) leaves: Vec<Leaf>,
    pub(super) notes: Notes,
}

pub(super) struct Group {
    pub(super) table: Arc<Table>,
    index: usize,
    /// One for each column, once reading has begun.
    readers: Vec<ColumnReader>,
    pub(super) next_row: u64,
}

impl Group {
    pub(super) fn new(table: Arc<Table>, index: usize, first_row: u64) -> Self {
        Self { table, index, readers: Vec::new(), next_row: first_row }
    }

    pub(super) fn pages(&self, leaf: &Leaf) -> Result<SerializedPageReader<SharedFile>, Problem> {
        let group = self.table.metadata.row_group(self.index);
        let rows = usize::try_from(group.num_rows()).map_err(malformed)?;
        let chunk = group.column(leaf.index);
        let share = group.compressed_size().unsigned_abs() / self.table.leaves.len() as u64;
        self.table.notes.monitor.advance(share.min(self.table.file.bytes()));
        // Some writers say 0 for a dictionary that is not there.
        let dictionary = chunk.dictionary_page_offset().filter(|&offset| offset > 0);
        let chunk = chunk
            .clone()
            .into_builder()
            .set_dictionary_page_offset(dictionary)
            .build()
            .map_err(malformed)?;
        SerializedPageReader::new(self.table.file.clone(), &chunk, rows, None).map_err(malformed)
    }

    pub(super) fn decode(&mut self) -> Result<Option<Decoded>, Problem> {
        let leaves = &self.table.leaves;
        if self.readers.is_empty() {
            let reader = |leaf: &Leaf| {
                Ok(get_column_reader(leaf.descriptor.clone(), Box::new(self.pages(leaf)?)))
            };
            self.readers = leaves.iter().map(reader).collect::<Result<_, Problem>>()?;
        }
        let wanted_rows = CHUNK_CELLS.div_ceil(leaves.len().max(1));
        let mut columns = Vec::new();
        let mut rows = None;
        for (leaf, reader) in leaves.iter().zip(&mut self.readers) {
            let (stretch, own_rows) = read_stretch(reader, leaf, wanted_rows)?;
            if *rows.get_or_insert(own_rows) != own_rows {
                return Err(malformed("its columns differ in length"));
            }
            columns.push(stretch);
        }
        let first_row = self.next_row;
        self.next_row += rows.unwrap_or(0) as u64;
        Ok((self.next_row > first_row).then_some(Decoded { columns, first_row }))
    }

    /// Runs one step of decoding, as a run does.
    pub(super) fn step(
        table: &Table,
        decode: impl FnOnce() -> Result<Option<Decoded>, Problem>,
    ) -> Option<Result<Box<dyn Chunk>, Error>> {
        match guarded("Parquet", decode) {
            Ok(decoded) => Some(Ok(Box::new(decoded?))),
            Err(problem) => Some(Err(problem.at(&table.notes.file, None))),
        }
    }
}

impl Iterator for Group {
    type Item = Result<Box<dyn Chunk>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        Self::step(&self.table.clone(), || self.decode())
    }
}

/// The levels of what is being read.
#[derive(Default)]
struct Levels {
    definitions: Vec<i16>,
    repetitions: Vec<i16>,
    /// How many rows are wanted, and then how many were read.
    rows: usize,
}

impl Levels {
    fn read<T: DataType>(
        &mut self,
        reader: &mut ColumnReaderImpl<T>,
    ) -> Result<Vec<T::T>, Problem> {
        let mut values = Vec::new();
        let definitions = Some(&mut self.definitions);
        let repetitions = Some(&mut self.repetitions);
        (self.rows, _, _) = reader
            .read_records(self.rows, definitions, repetitions, &mut values)
            .map_err(malformed)?;
        Ok(values)
    }
}

/// Up to `rows` rows of a column, and how many there were.
fn read_stretch(
    reader: &mut ColumnReader,
    leaf: &Leaf,
    rows: usize,
) -> Result<(Stretch, usize), Problem> {
    let mut levels = Levels { rows, ..Levels::default() };
    let values = match reader {
        ColumnReader::BoolColumnReader(reader) => Values::Bool(levels.read(reader)?),
        ColumnReader::Int32ColumnReader(reader) => {
            Values::from_narrow(levels.read(reader)?.into_iter(), leaf.meaning)
        }
        ColumnReader::Int64ColumnReader(reader) => Values::Integers(levels.read(reader)?),
        ColumnReader::Int96ColumnReader(reader) => Values::Int96(levels.read(reader)?),
        ColumnReader::FloatColumnReader(reader) => Values::Float(levels.read(reader)?),
        ColumnReader::DoubleColumnReader(reader) => Values::Double(levels.read(reader)?),
        ColumnReader::ByteArrayColumnReader(reader) => back_to_back(&levels.read(reader)?)?,
        ColumnReader::FixedLenByteArrayColumnReader(reader) => back_to_back(&levels.read(reader)?)?,
    };
    let Levels { definitions, repetitions, rows } = levels;
    let present = leaf.descriptor.max_def_level();
    Ok((Stretch { values, meaning: leaf.meaning, definitions, present, repetitions }, rows))
}

fn back_to_back(values: &[impl AsBytes]) -> Result<Values, Problem> {
    let lengths = || values.iter().map(|value| value.as_bytes().len());
    let total = lengths().fold(0, usize::saturating_add);
    if lengths().any(|len| len > MAX_RECORD_BYTES) {
        return Err(Problem::RecordTooLong);
    } else if total > MAX_CHUNK_BYTES {
        return Err(Problem::Expansion);
    }
    let mut bytes = Vec::with_capacity(total);
    let span = |value: &_| {
        let start = bytes.len();
        bytes.extend_from_slice(AsBytes::as_bytes(value));
        [start, bytes.len()]
    };
    let spans = values.iter().map(span).collect();
    Ok(Values::Bytes(bytes.into(), spans))
}
