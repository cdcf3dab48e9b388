//! The cells and keys of an Arrow array, which are those of the same column in a file.

use arrow_array::{
    Array, ArrowPrimitiveType, GenericStringArray, OffsetSizeTrait, RunArray, cast::AsArray,
    types::*,
};
use arrow_schema::{DataType, Field, IntervalUnit, TimeUnit};

use super::{
    clean::Cleaner,
    keys::{KeyBuffer, Keys},
};
use crate::{
    Problem, Remark,
    format::{Cell, Column, Ticks},
};

/// Few enough that their text stays in the cache between cleaning and hashing.
const STRETCH: usize = 1024;

/// Gives the cell of a row to a visitor.
type Access<'a> = Box<dyn Fn(usize, &mut dyn FnMut(Cell<'_>)) + Send + Sync + 'a>;

/// An Arrow array of plain values, with the meaning that its field gives them.
///
/// ```
/// use arrow_array::{Array, Time32MillisecondArray};
/// use vesica_input::{ArrowColumn, Cleaner, Problem};
///
/// let times = Time32MillisecondArray::from(vec![47_100_500]);
/// let field = arrow_schema::Field::new("at", times.data_type().clone(), true);
/// ArrowColumn::new(&times, &field)?.keys(&Cleaner::default(), |keys| {
///     keys.for_each(|key| assert_eq!(key, b"13:05:00.5"));
///     Ok::<(), Problem>(())
/// })?;
/// # Ok::<(), Problem>(())
/// ```
pub struct ArrowColumn<'a> {
    array: &'a dyn Array,
    extension: Option<&'a str>,
    access: Access<'a>,
}

impl<'a> ArrowColumn<'a> {
    /// Reads `array` as `field` describes it.
    ///
    /// # Errors
    ///
    /// [`Problem::NotPlainColumn`] if it holds lists, structs, maps or unions.
    pub fn new(array: &'a dyn Array, field: &'a Field) -> Result<Self, Problem> {
        let extension = field.extension_type_name();
        Ok(Self { array, extension, access: access(array, extension)? })
    }

    /// What to say of an extension type whose meaning is not known.
    pub fn remark(&self) -> Option<Remark> {
        let is_unknown = |name: &&str| !["arrow.uuid", "arrow.bool8", "arrow.json"].contains(name);
        self.extension.filter(is_unknown).map(|name| Remark::UnknownType(name.into()))
    }

    /// Visits the cell of every row, nulls included.
    pub fn for_each(&self, visit: impl FnMut(Cell<'_>)) {
        self.cells(0..self.array.len(), visit);
    }

    /// Hands the keys to `take` in order, in batches.
    ///
    /// # Errors
    ///
    /// The first error of `take`.
    pub fn keys<E>(
        &self,
        cleaner: &Cleaner,
        mut take: impl FnMut(Keys<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut spans = Vec::new();
        let mut buffer = KeyBuffer::default();
        for first in (0..self.array.len()).step_by(STRETCH) {
            let rows = first..self.array.len().min(first + STRETCH);
            spans.clear();
            let column = self.in_place(rows.clone(), &mut spans);
            match column.and_then(|column| Keys::in_place(column, &mut spans, cleaner)) {
                Some(keys) => take(keys)?,
                None => {
                    buffer.clear();
                    self.cells(rows, |cell| buffer.push(cell, cleaner));
                    take(buffer.keys())?;
                }
            }
        }
        Ok(())
    }

    fn cells(&self, rows: std::ops::Range<usize>, mut visit: impl FnMut(Cell<'_>)) {
        rows.for_each(|row| (self.access)(row, &mut visit));
    }

    fn in_place(
        &self,
        rows: std::ops::Range<usize>,
        spans: &mut Vec<[usize; 2]>,
    ) -> Option<Column<'a>> {
        match self.array.data_type() {
            _ if self.array.null_count() > 0 => None,
            DataType::Utf8 => Some(strings(self.array.as_string::<i32>(), rows, spans)),
            DataType::LargeUtf8 => Some(strings(self.array.as_string::<i64>(), rows, spans)),
            DataType::Int64 => {
                Some(Column::Integers(&self.array.as_primitive::<Int64Type>().values()[rows]))
            }
            _ => None,
        }
    }
}

impl std::fmt::Debug for ArrowColumn<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("ArrowColumn").field(self.array.data_type()).finish()
    }
}

fn strings<'a, O: OffsetSizeTrait>(
    array: &'a GenericStringArray<O>,
    rows: std::ops::Range<usize>,
    spans: &mut Vec<[usize; 2]>,
) -> Column<'a> {
    let offsets = &array.value_offsets()[rows.start..=rows.end];
    let first = offsets[0].as_usize();
    spans.extend(
        offsets.windows(2).map(|ends| [ends[0].as_usize() - first, ends[1].as_usize() - first]),
    );
    Column::Text(&array.value_data()[first..offsets[rows.len()].as_usize()])
}

fn access<'a>(array: &'a dyn Array, extension: Option<&str>) -> Result<Access<'a>, Problem> {
    use DataType::*;
    use TimeUnit::*;
    Ok(match array.data_type() {
        Null => by_row(array, |_| Cell::Null),
        Boolean => {
            let flags = array.as_boolean();
            by_row(array, |row| Cell::Bool(flags.value(row)))
        }
        Int8 if extension == Some("arrow.bool8") => {
            primitive::<Int8Type>(array, |flag| Cell::Bool(flag != 0))
        }
        Int8 => integer::<Int8Type>(array),
        Int16 => integer::<Int16Type>(array),
        Int32 => integer::<Int32Type>(array),
        Int64 => integer::<Int64Type>(array),
        UInt8 => integer::<UInt8Type>(array),
        UInt16 => integer::<UInt16Type>(array),
        UInt32 => integer::<UInt32Type>(array),
        UInt64 => integer::<UInt64Type>(array),
        Float16 => primitive::<Float16Type>(array, |value| Cell::Float(value.into())),
        Float32 => primitive::<Float32Type>(array, Cell::Float),
        Float64 => primitive::<Float64Type>(array, Cell::Double),
        &Decimal32(_, scale) => decimal::<Decimal32Type>(array, scale),
        &Decimal64(_, scale) => decimal::<Decimal64Type>(array, scale),
        &Decimal128(_, scale) => decimal::<Decimal128Type>(array, scale),
        &Decimal256(_, scale) => wide_decimal(array, scale),
        // A zone only says how a moment is shown.
        Timestamp(Second, _) => ticks::<TimestampSecondType>(array, Ticks::SECOND, Cell::Timestamp),
        Timestamp(Millisecond, _) => {
            ticks::<TimestampMillisecondType>(array, Ticks::MILLISECOND, Cell::Timestamp)
        }
        Timestamp(Microsecond, _) => {
            ticks::<TimestampMicrosecondType>(array, Ticks::MICROSECOND, Cell::Timestamp)
        }
        Timestamp(Nanosecond, _) => {
            ticks::<TimestampNanosecondType>(array, Ticks::NANOSECOND, Cell::Timestamp)
        }
        Date32 => ticks::<Date32Type>(array, Ticks::DAY, Cell::Timestamp),
        Date64 => ticks::<Date64Type>(array, Ticks::MILLISECOND, Cell::Timestamp),
        Time32(Second) => ticks::<Time32SecondType>(array, Ticks::SECOND, Cell::Time),
        Time32(Millisecond) => {
            ticks::<Time32MillisecondType>(array, Ticks::MILLISECOND, Cell::Time)
        }
        Time64(Microsecond) => {
            ticks::<Time64MicrosecondType>(array, Ticks::MICROSECOND, Cell::Time)
        }
        Time64(Nanosecond) => ticks::<Time64NanosecondType>(array, Ticks::NANOSECOND, Cell::Time),
        Duration(Second) => ticks::<DurationSecondType>(array, Ticks::SECOND, Cell::Duration),
        Duration(Millisecond) => {
            ticks::<DurationMillisecondType>(array, Ticks::MILLISECOND, Cell::Duration)
        }
        Duration(Microsecond) => {
            ticks::<DurationMicrosecondType>(array, Ticks::MICROSECOND, Cell::Duration)
        }
        Duration(Nanosecond) => {
            ticks::<DurationNanosecondType>(array, Ticks::NANOSECOND, Cell::Duration)
        }
        Interval(IntervalUnit::YearMonth) => {
            primitive::<IntervalYearMonthType>(array, |months| interval(months, 0, 0))
        }
        Interval(IntervalUnit::DayTime) => primitive::<IntervalDayTimeType>(array, |value| {
            interval(0, value.days, i64::from(value.milliseconds) * Ticks::MILLISECOND)
        }),
        Interval(IntervalUnit::MonthDayNano) => {
            primitive::<IntervalMonthDayNanoType>(array, |value| {
                interval(value.months, value.days, value.nanoseconds)
            })
        }
        Utf8 => bytes(array.as_string::<i32>(), Cell::Text),
        LargeUtf8 => bytes(array.as_string::<i64>(), Cell::Text),
        Utf8View => bytes(array.as_string_view(), Cell::Text),
        Binary => bytes(array.as_binary::<i32>(), Cell::Binary),
        LargeBinary => bytes(array.as_binary::<i64>(), Cell::Binary),
        BinaryView => bytes(array.as_binary_view(), Cell::Binary),
        FixedSizeBinary(_) if extension == Some("arrow.uuid") => {
            bytes(array.as_fixed_size_binary(), |bytes| {
                bytes.try_into().map_or(Cell::Binary(bytes), Cell::Uuid)
            })
        }
        FixedSizeBinary(_) => bytes(array.as_fixed_size_binary(), Cell::Binary),
        Dictionary(..) => dictionary(array, extension)?,
        RunEndEncoded(ends, values) => match ends.data_type() {
            Int16 => runs(array.as_run::<Int16Type>(), values)?,
            Int32 => runs(array.as_run::<Int32Type>(), values)?,
            _ => runs(array.as_run::<Int64Type>(), values)?,
        },
        other => return Err(Problem::NotPlainColumn(other.to_string())),
    })
}

fn by_row<'a>(
    array: &'a dyn Array,
    cell: impl Fn(usize) -> Cell<'a> + Send + Sync + 'a,
) -> Access<'a> {
    let nulls = array.nulls();
    Box::new(move |row, visit| {
        visit(if nulls.is_some_and(|nulls| nulls.is_null(row)) { Cell::Null } else { cell(row) })
    })
}

fn primitive<'a, T: ArrowPrimitiveType>(
    array: &'a dyn Array,
    cell: impl Fn(T::Native) -> Cell<'a> + Send + Sync + 'a,
) -> Access<'a> {
    let values = array.as_primitive::<T>().values();
    by_row(array, move |row| cell(values[row]))
}

fn integer<T: ArrowPrimitiveType<Native: Into<i128>>>(array: &dyn Array) -> Access<'_> {
    primitive::<T>(array, |value| Cell::Integer(value.into()))
}

fn decimal<T: ArrowPrimitiveType<Native: Into<i128>>>(array: &dyn Array, scale: i8) -> Access<'_> {
    primitive::<T>(array, move |value| Cell::Decimal {
        unscaled: value.into(),
        scale: scale.into(),
    })
}

fn wide_decimal(array: &dyn Array, scale: i8) -> Access<'_> {
    let decimals = array.as_primitive::<Decimal256Type>();
    Box::new(move |row, visit| {
        let unscaled = &decimals.value(row).to_be_bytes();
        visit(if decimals.is_null(row) {
            Cell::Null
        } else {
            Cell::WideDecimal { unscaled, scale: scale.into() }
        })
    })
}

fn ticks<'a, T: ArrowPrimitiveType<Native: Into<i128>>>(
    array: &'a dyn Array,
    nanos_a_tick: i64,
    cell: fn(Ticks) -> Cell<'a>,
) -> Access<'a> {
    primitive::<T>(array, move |count| cell(Ticks::new(count, nanos_a_tick)))
}

fn interval(months: i32, days: i32, nanos: i64) -> Cell<'static> {
    Cell::Interval { months, nanos: Ticks::new(days, Ticks::DAY).nanos() + i128::from(nanos) }
}

fn bytes<'a, A: Array, T: AsRef<[u8]> + ?Sized + 'a>(
    array: &'a A,
    cell: fn(&'a [u8]) -> Cell<'a>,
) -> Access<'a>
where
    &'a A: arrow_array::ArrayAccessor<Item = &'a T>,
{
    by_row(array, move |row| cell(arrow_array::ArrayAccessor::value(&array, row).as_ref()))
}

fn dictionary<'a>(array: &'a dyn Array, extension: Option<&str>) -> Result<Access<'a>, Problem> {
    let dictionary = array.as_any_dictionary();
    let entry = access(dictionary.values(), extension)?;
    let indices =
        if dictionary.values().is_empty() { Vec::new() } else { dictionary.normalized_keys() };
    Ok(Box::new(move |row, visit| match indices.get(row) {
        Some(&index) if array.is_valid(row) => entry(index, visit),
        _ => visit(Cell::Null),
    }))
}

fn runs<'a, R: RunEndIndexType>(
    array: &'a RunArray<R>,
    values: &Field,
) -> Result<Access<'a>, Problem> {
    let value = access(array.values(), values.extension_type_name())?;
    Ok(Box::new(move |row, visit| value(array.get_physical_index(row), visit)))
}
