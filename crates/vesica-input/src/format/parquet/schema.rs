//! The name of each leaf column, and what its stored values mean.

use arrow_ipc::Field;
use base64::{Engine, engine::general_purpose::STANDARD};
use parquet::{
    basic::{ConvertedType, LogicalType, Repetition, TimeUnit},
    file::metadata::FileMetaData,
    schema::types::{ColumnDescPtr, ColumnDescriptor, Type},
};

use crate::format::{cell::Ticks, header::name_columns};

/// A column of stored values.
#[derive(Clone, Debug)]
pub(super) struct Leaf {
    /// Its place among the file's leaves.
    pub(super) index: usize,
    /// Such as `user.id`, `tags[]` or `prices[].key`.
    pub(super) name: String,
    pub(super) descriptor: ColumnDescPtr,
    pub(super) is_in_list: bool,
    pub(super) meaning: Meaning,
    /// An Arrow extension type whose meaning is not known.
    pub(super) unknown_type: Option<String>,
}

/// What a physical value stands for. A time holds the nanoseconds of a tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    /// A number, or bytes.
    Itself,
    Text,
    Bool,
    Unsigned,
    Uuid,
    HalfFloat,
    Decimal {
        scale: i32,
    },
    Timestamp(i64),
    Time(i64),
    Duration(i64),
    Interval,
}

pub(super) fn leaves(metadata: &FileMetaData) -> Vec<Leaf> {
    let schema = metadata.schema_descr();
    let mut paths = Vec::new();
    for field in schema.root_schema().get_fields() {
        add_paths(field, field.name().into(), &mut paths);
    }
    let names = name_columns(paths.iter().map(String::as_bytes));
    let mut arrow_types =
        arrow_types(metadata).filter(|types| types.len() == names.len()).into_iter().flatten();
    let leaf = |(index, (name, descriptor)): (usize, (String, &ColumnDescPtr))| {
        let arrow_type = arrow_types.next().unwrap_or_default();
        Leaf {
            index,
            name,
            descriptor: descriptor.clone(),
            is_in_list: descriptor.max_rep_level() > 0,
            meaning: arrow_type.meaning.unwrap_or_else(|| meaning_of(descriptor)),
            unknown_type: arrow_type.unknown,
        }
    };
    names.into_iter().zip(schema.columns()).enumerate().map(leaf).collect()
}

/// Adds the path of each leaf under `field`, without the levels that only wrap a list.
fn add_paths(field: &Type, mut path: String, paths: &mut Vec<String>) {
    if is_repeated(field) {
        path += "[]";
    }
    if !field.is_group() {
        return paths.push(path);
    }
    let annotation = field.get_basic_info().converted_type();
    match (field.get_fields(), annotation) {
        ([repeated], ConvertedType::LIST) if is_repeated(repeated) => {
            match element_within(repeated, field) {
                Some(element) => add_paths(element, path + "[]", paths),
                None => add_paths(repeated, path, paths),
            }
        }
        ([entries], ConvertedType::MAP | ConvertedType::MAP_KEY_VALUE) if is_repeated(entries) => {
            add_paths(entries, path, paths)
        }
        (fields, _) => fields
            .iter()
            .for_each(|inner| add_paths(inner, format!("{path}.{}", inner.name()), paths)),
    }
}

/// The element of a list of three levels. In older files, the repeated field is itself the element.
fn element_within<'a>(repeated: &'a Type, list: &Type) -> Option<&'a Type> {
    let is_older =
        repeated.name() == "array" || repeated.name() == format!("{}_tuple", list.name());
    match repeated.is_group().then(|| repeated.get_fields())? {
        [element] if !is_older && !is_repeated(element) => Some(element),
        _ => None,
    }
}

fn is_repeated(field: &Type) -> bool {
    let info = field.get_basic_info();
    info.has_repetition() && info.repetition() == Repetition::REPEATED
}

fn meaning_of(column: &ColumnDescriptor) -> Meaning {
    use ConvertedType::*;
    let nanos = |unit: &TimeUnit| match unit {
        TimeUnit::MILLIS => Ticks::MILLISECOND,
        TimeUnit::MICROS => Ticks::MICROSECOND,
        TimeUnit::NANOS => Ticks::NANOSECOND,
    };
    match (column.logical_type_ref(), column.converted_type()) {
        (Some(LogicalType::Uuid), _) => Meaning::Uuid,
        (Some(LogicalType::Float16), _) => Meaning::HalfFloat,
        (Some(LogicalType::Timestamp(stamp)), _) => Meaning::Timestamp(nanos(&stamp.unit)),
        (Some(LogicalType::Time(time)), _) => Meaning::Time(nanos(&time.unit)),
        (_, UTF8 | ENUM | JSON) => Meaning::Text,
        (_, TIMESTAMP_MILLIS) => Meaning::Timestamp(Ticks::MILLISECOND),
        (_, TIMESTAMP_MICROS) => Meaning::Timestamp(Ticks::MICROSECOND),
        (_, TIME_MILLIS) => Meaning::Time(Ticks::MILLISECOND),
        (_, TIME_MICROS) => Meaning::Time(Ticks::MICROSECOND),
        (_, DATE) => Meaning::Timestamp(Ticks::DAY),
        (_, DECIMAL) => Meaning::Decimal { scale: column.type_scale() },
        (_, UINT_8 | UINT_16 | UINT_32 | UINT_64) => Meaning::Unsigned,
        (_, INTERVAL) => Meaning::Interval,
        _ => Meaning::Itself,
    }
}

/// What an Arrow writer recorded of a leaf that Parquet's own types cannot say.
#[derive(Default)]
struct ArrowType {
    meaning: Option<Meaning>,
    unknown: Option<String>,
}

/// One for each leaf, if the file has an Arrow schema that can be read.
fn arrow_types(metadata: &FileMetaData) -> Option<Vec<ArrowType>> {
    /// A marker and a length stand before the message, except in old files.
    const PREFIX_BYTES: usize = 8;
    let entry = metadata.key_value_metadata()?.iter().find(|entry| entry.key == "ARROW:schema")?;
    let bytes = STANDARD.decode(entry.value.as_ref()?).ok()?;
    let message = if bytes.starts_with(&[0xff; 4]) { bytes.get(PREFIX_BYTES..)? } else { &bytes };
    let mut types = Vec::new();
    for field in arrow_ipc::root_as_message(message).ok()?.header_as_schema()?.fields()? {
        add_arrow_types(field, &mut types);
    }
    Some(types)
}

fn add_arrow_types(field: Field<'_>, types: &mut Vec<ArrowType>) {
    if let Some(children) = field.children().filter(|children| !children.is_empty()) {
        return children.iter().for_each(|child| add_arrow_types(child, types));
    }
    let mut entries = field.custom_metadata().into_iter().flatten();
    let extension = entries
        .find(|entry| entry.key() == Some("ARROW:extension:name"))
        .and_then(|entry| entry.value());
    let duration = field.type_as_duration().map(|duration| match duration.unit() {
        arrow_ipc::TimeUnit::SECOND => Ticks::SECOND,
        arrow_ipc::TimeUnit::MILLISECOND => Ticks::MILLISECOND,
        arrow_ipc::TimeUnit::MICROSECOND => Ticks::MICROSECOND,
        _ => Ticks::NANOSECOND,
    });
    types.push(match extension {
        Some("arrow.uuid") => ArrowType { meaning: Some(Meaning::Uuid), unknown: None },
        Some("arrow.bool8") => ArrowType { meaning: Some(Meaning::Bool), unknown: None },
        Some("arrow.json") => ArrowType::default(),
        unknown => ArrowType {
            meaning: duration.map(Meaning::Duration),
            unknown: unknown.map(String::from),
        },
    });
}
