//! The values of an Arrow array, spelled as a file's would be.

use arrow_array::{
    Array, ArrayRef, ArrowPrimitiveType, GenericStringArray, OffsetSizeTrait,
    cast::AsArray,
    types::{Float32Type, Float64Type, Int64Type},
};
use arrow_cast::{CastOptions, cast_with_options};
use arrow_schema::DataType;
use vesica_input::{spell_decimal, spell_float, spell_timestamp};

use crate::error::{Error, Result};

/// Takes values in bulk, so that its loop is compiled for each kind of array.
pub(crate) trait Sink {
    fn texts<'a>(&mut self, values: impl Iterator<Item = &'a [u8]>) -> Result;

    /// Values that lie back to back in `text`.
    fn strings<'a>(
        &mut self,
        _text: &[u8],
        values: impl Iterator<Item = &'a [u8]> + Clone,
    ) -> Result {
        self.texts(values)
    }

    fn integers(&mut self, values: &[i64]) -> Result {
        let mut digits = itoa::Buffer::new();
        values
            .iter()
            .try_for_each(|&value| self.texts([digits.format(value).as_bytes()].into_iter()))
    }
}

fn read_strings<O: OffsetSizeTrait>(array: &GenericStringArray<O>, sink: &mut impl Sink) -> Result {
    /// Few enough that their text stays in the cache between two passes.
    const STRETCH: usize = 512;
    if array.null_count() > 0 {
        return sink.texts(array.iter().flatten().map(str::as_bytes));
    }
    let data = array.value_data();
    let text = move |start: O, end: O| &data[start.as_usize()..end.as_usize()];
    (0..array.len()).step_by(STRETCH).try_for_each(|first| {
        let offsets = &array.value_offsets()[first..=array.len().min(first + STRETCH)];
        sink.strings(
            text(offsets[0], offsets[offsets.len() - 1]),
            offsets.windows(2).map(move |ends| text(ends[0], ends[1])),
        )
    })
}

fn read_spelled(mut values: impl Iterator<Item = String>, sink: &mut impl Sink) -> Result {
    values.try_for_each(|value| sink.texts([value.as_bytes()].into_iter()))
}

fn read_floats<T>(array: &ArrayRef, sink: &mut impl Sink) -> Result
where
    T: ArrowPrimitiveType<Native: Into<f64> + ToString>,
{
    read_spelled(array.as_primitive::<T>().iter().flatten().map(spell_float), sink)
}

pub(crate) fn read(array: &ArrayRef, sink: &mut impl Sink) -> Result {
    let cast =
        |to| cast_with_options(array, &to, &CastOptions { safe: false, ..CastOptions::default() });
    match array.data_type() {
        DataType::Null => Ok(()),
        DataType::Float32 => read_floats::<Float32Type>(array, sink),
        DataType::Float64 => read_floats::<Float64Type>(array, sink),
        kind @ (DataType::Timestamp(..)
        | DataType::Date32
        | DataType::Date64
        | DataType::Decimal32(..)
        | DataType::Decimal64(..)
        | DataType::Decimal128(..)
        | DataType::Decimal256(..)) => {
            let spell = if kind.is_temporal() { spell_timestamp } else { spell_decimal };
            read_spelled(
                cast(DataType::LargeUtf8)?.as_string::<i64>().iter().flatten().map(spell),
                sink,
            )
        }
        DataType::Utf8 => read_strings(array.as_string::<i32>(), sink),
        DataType::LargeUtf8 => read_strings(array.as_string::<i64>(), sink),
        DataType::Utf8View => {
            sink.texts(array.as_string_view().iter().flatten().map(str::as_bytes))
        }
        DataType::LargeBinary => sink.texts(array.as_binary::<i64>().iter().flatten()),
        DataType::Int64 => match array.as_primitive::<Int64Type>() {
            integers if integers.null_count() == 0 => sink.integers(integers.values()),
            integers => sink.integers(&integers.iter().flatten().collect::<Vec<_>>()),
        },
        DataType::Binary | DataType::BinaryView | DataType::FixedSizeBinary(_) => {
            read(&cast(DataType::LargeBinary)?, sink)
        }
        DataType::Dictionary(_, values) => read(&cast(values.as_ref().clone())?, sink),
        DataType::Float16 => read(&cast(DataType::Float32)?, sink),
        // An unsigned integer may not fit, and is then text.
        kind if kind.is_integer() => {
            read(&cast(DataType::Int64).or_else(|_| cast(DataType::LargeUtf8))?, sink)
        }
        DataType::Boolean | DataType::Time32(_) | DataType::Time64(_) => {
            read(&cast(DataType::LargeUtf8)?, sink)
        }
        kind => Err(Error::input(format!(
            "a column of type {kind} is not a set of values; pass one plain column"
        ))),
    }
}
