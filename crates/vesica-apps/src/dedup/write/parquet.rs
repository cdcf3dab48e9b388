//! Kept rows from Parquet and to Parquet.

use std::{
    fs::File,
    io::{self, Write},
    panic::{AssertUnwindSafe, catch_unwind},
    sync::Arc,
};

use arrow_json::{
    ReaderBuilder, WriterBuilder, reader::infer_json_schema_from_iterator, writer::LineDelimited,
};
use arrow_schema::{DataType, Field, Schema};
use parquet::{
    arrow::{ArrowWriter, arrow_reader::ParquetRecordBatchReaderBuilder},
    basic::Compression,
    column::{
        reader::{ColumnReader, ColumnReaderImpl},
        writer::ColumnWriterImpl,
    },
    data_type::DataType as PhysicalType,
    errors::ParquetError,
    file::{
        properties::WriterProperties,
        reader::{FileReader, SerializedFileReader},
        writer::{SerializedColumnWriter, SerializedFileWriter},
    },
};
use serde_json::Value;
use vesica_input::Problem;

use super::{
    convert::{self, TakeObject},
    shard::Shard,
};
use crate::Error;

/// Rows are handled so many at a time. Each may be a long document.
const BATCH_ROWS: usize = 256;
/// A row group that is made here ends at about this size.
const ROW_GROUP_BYTES: usize = 32 << 20;

/// Copies the kept rows column by column, with the files' own schema, compression and metadata.
pub(super) fn copy(shards: &[Shard<'_>], out: &mut (dyn Write + Send)) -> Result<(), Error> {
    let open = |shard: &Shard<'_>| {
        reading(shard, || Ok(SerializedFileReader::new(File::open(&shard.source.location.path)?)?))
    };
    let Some(first) = shards.first() else { return from_objects(shards, out) };
    let metadata = open(first)?.metadata().clone();
    let schema = metadata.file_metadata().schema_descr().root_schema_ptr();
    let compression = metadata
        .row_groups()
        .first()
        .and_then(|group| group.columns().first())
        .map(|chunk| chunk.compression());
    let properties = WriterProperties::builder()
        .set_compression(compression.unwrap_or(Compression::SNAPPY))
        .set_key_value_metadata(metadata.file_metadata().key_value_metadata().cloned());
    let mut writer = SerializedFileWriter::new(out, schema.clone(), properties.build().into())
        .map_err(unwritten)?;
    for shard in shards {
        let reader = open(shard)?;
        if reader.metadata().file_metadata().schema().get_fields() != schema.get_fields() {
            return Err(Error::CannotWrite {
                name: shard.source.name.clone(),
                why: "its schema is not that of the first input; write to a folder, or to JSON Lines",
            });
        }
        let mut first_row = 1;
        for (place, group) in reader.metadata().row_groups().iter().enumerate() {
            let rows = first_row..first_row + group.num_rows() as u64;
            first_row = rows.end;
            if !rows.clone().any(|row| shard.is_kept(row)) {
                continue;
            }
            let from = reading(shard, || Ok(reader.get_row_group(place)?))?;
            let mut to = writer.next_row_group().map_err(unwritten)?;
            for column in 0..group.num_columns() {
                let mut into =
                    to.next_column().map_err(unwritten)?.expect("the schemas are the same");
                copy_any_column(
                    reading(shard, || Ok(from.get_column_reader(column)?))?,
                    &mut into,
                    shard,
                    rows.start,
                )?;
                into.close().map_err(unwritten)?;
            }
            to.close().map_err(unwritten)?;
        }
    }
    writer.close().map(drop).map_err(unwritten)
}

fn copy_any_column(
    from: ColumnReader,
    to: &mut SerializedColumnWriter<'_>,
    shard: &Shard<'_>,
    first_row: u64,
) -> Result<(), Error> {
    match from {
        ColumnReader::BoolColumnReader(from) => copy_column(from, to.typed(), shard, first_row),
        ColumnReader::Int32ColumnReader(from) => copy_column(from, to.typed(), shard, first_row),
        ColumnReader::Int64ColumnReader(from) => copy_column(from, to.typed(), shard, first_row),
        ColumnReader::Int96ColumnReader(from) => copy_column(from, to.typed(), shard, first_row),
        ColumnReader::FloatColumnReader(from) => copy_column(from, to.typed(), shard, first_row),
        ColumnReader::DoubleColumnReader(from) => copy_column(from, to.typed(), shard, first_row),
        ColumnReader::ByteArrayColumnReader(from) => {
            copy_column(from, to.typed(), shard, first_row)
        }
        ColumnReader::FixedLenByteArrayColumnReader(from) => {
            copy_column(from, to.typed(), shard, first_row)
        }
    }
}

/// A column has a level for each leaf of each row, and a value for each that is fully defined. A row
/// starts where the repetition level is 0. Dropping a row's levels and values keeps any nesting whole.
fn copy_column<T: PhysicalType>(
    mut from: ColumnReaderImpl<T>,
    to: &mut ColumnWriterImpl<'_, T>,
    shard: &Shard<'_>,
    first_row: u64,
) -> Result<(), Error> {
    let fully_defined = to.get_descriptor().max_def_level();
    let repeats = to.get_descriptor().max_rep_level() > 0;
    let mut row = first_row - 1;
    loop {
        let mut definitions = Vec::new();
        let mut repetitions = Vec::new();
        let mut values = Vec::new();
        let (_, _, levels) = reading(shard, || {
            Ok(from.read_records(
                BATCH_ROWS,
                Some(&mut definitions),
                Some(&mut repetitions),
                &mut values,
            )?)
        })?;
        if levels == 0 {
            return Ok(());
        }
        definitions.resize(levels, 0);
        repetitions.resize(levels, 0);
        let mut values = values.into_iter();
        let mut kept_definitions = Vec::new();
        let mut kept_repetitions = Vec::new();
        let mut kept_values = Vec::new();
        for (definition, repetition) in definitions.into_iter().zip(repetitions) {
            row += u64::from(repetition == 0);
            let value = if definition == fully_defined { values.next() } else { None };
            if shard.is_kept(row) {
                kept_definitions.push(definition);
                kept_repetitions.push(repetition);
                kept_values.extend(value);
            }
        }
        if !kept_definitions.is_empty() {
            let definitions = (fully_defined > 0).then_some(&*kept_definitions);
            to.write_batch(&kept_values, definitions, repeats.then_some(&*kept_repetitions))
                .map_err(unwritten)?;
        }
    }
}

pub(super) fn for_each_object(shard: &Shard<'_>, take: TakeObject<'_>) -> Result<(), Error> {
    let mut batches = reading(shard, || {
        let file = File::open(&shard.source.location.path)?;
        Ok(ParquetRecordBatchReaderBuilder::try_new(file)?.with_batch_size(BATCH_ROWS).build()?)
    })?;
    let mut next_text = || {
        let Some(batch) = batches.next().transpose()? else { return Ok(None) };
        let mut writer =
            WriterBuilder::new().with_explicit_nulls(true).build::<_, LineDelimited>(Vec::new());
        writer.write(&batch)?;
        writer.finish()?;
        Ok(Some(writer.into_inner()))
    };
    let mut rows = 1..;
    while let Some(text) = reading(shard, &mut next_text)? {
        let objects = text.split(|&byte| byte == b'\n').filter(|object| !object.is_empty());
        objects
            .zip(&mut rows)
            .filter(|&(_, row)| shard.is_kept(row))
            .try_for_each(|(object, _)| take(object))?;
    }
    Ok(())
}

/// Writes the rows of any files. The types are those that their JSON shows.
pub(super) fn from_objects(
    shards: &[Shard<'_>],
    out: &mut (dyn Write + Send),
) -> Result<(), Error> {
    let schema = Arc::new(schema_of(shards)?);
    let mut decoder = ReaderBuilder::new(schema.clone())
        .with_coerce_primitive(true)
        .build_decoder()
        .map_err(unsuited)?;
    let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
    let mut writer = ArrowWriter::try_new(out, schema, Some(properties)).map_err(unsuited)?;
    let mut write_decoded = |decoder: &mut arrow_json::reader::Decoder| {
        decoder
            .flush()
            .map_err(unsuited)?
            .iter()
            .try_for_each(|batch| writer.write(batch))
            .map_err(unwritten)?;
        if writer.memory_size() > ROW_GROUP_BYTES {
            writer.flush().map_err(unwritten)
        } else {
            Ok(())
        }
    };
    convert::for_each_object(shards, &mut |object| {
        decoder.decode(object).map_err(unsuited)?;
        if decoder.len() < BATCH_ROWS { Ok(()) } else { write_decoded(&mut decoder) }
    })?;
    write_decoded(&mut decoder)?;
    writer.close().map(drop).map_err(unwritten)
}

fn schema_of(shards: &[Shard<'_>]) -> Result<Schema, Error> {
    let mut shapes = indexmap::IndexSet::new();
    convert::for_each_object(shards, &mut |object| {
        let mut value = serde_json::from_slice(object).map_err(unsuited)?;
        reduce_to_shape(&mut value);
        shapes.insert(value);
        Ok(())
    })?;
    let inferred = infer_json_schema_from_iterator(shapes.iter().map(Ok)).map_err(unsuited)?;
    let field = |name: String| {
        inferred
            .field_with_name(&name)
            .cloned()
            .unwrap_or_else(|_| Field::new(name, DataType::Utf8, true))
    };
    Ok(Schema::new(convert::names_in(shards)?.into_iter().map(field).collect::<Vec<_>>()))
}

/// Leaves only what bears on the types, so that rows of one shape are equal.
fn reduce_to_shape(value: &mut Value) {
    match value {
        Value::Null => {}
        Value::Bool(flag) => *flag = false,
        Value::Number(number) if number.is_i64() => *value = 0.into(),
        Value::Number(number) if number.is_f64() => *value = 0.5.into(),
        // As a float, a larger integer would lose digits.
        Value::Number(_) | Value::String(_) => *value = "".into(),
        Value::Array(items) => {
            items.iter_mut().for_each(reduce_to_shape);
            *items = std::mem::take(items)
                .into_iter()
                .collect::<indexmap::IndexSet<_>>()
                .into_iter()
                .collect();
        }
        Value::Object(fields) => fields.values_mut().for_each(reduce_to_shape),
    }
}

/// Columns that the search did not read may be damaged, and the decoders can panic on those.
fn reading<T>(
    shard: &Shard<'_>,
    read: impl FnOnce() -> Result<T, Box<dyn std::error::Error>>,
) -> Result<T, Error> {
    let read = catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err("it is damaged".into()));
    read.map_err(|cause| {
        Problem::Malformed { format: "Parquet", cause: cause.to_string() }
            .at(shard.source.location.file_label(), None)
            .into()
    })
}

fn unwritten(error: ParquetError) -> Error {
    Error::Output(io::Error::other(error))
}

fn unsuited(error: impl std::fmt::Display) -> Error {
    Error::Values(format!("these rows fit no Parquet schema ({error}); write JSON Lines").into())
}
