//! Writing rows in another format than their own. Each passes through a JSON object.

use std::{borrow::Cow, io::Write};

use indexmap::{IndexMap, IndexSet};
use serde_json::value::RawValue;
use vesica_input::{Format, Location, Records, Row};

use super::{
    destination::{Target, delimiter_of},
    shard::Shard,
};
use crate::Error;

/// The name of the one column that plain lines become.
const LINES_COLUMN: &str = "text";

pub(super) type TakeObject<'a> = &'a mut dyn FnMut(&[u8]) -> Result<(), Error>;

pub(super) fn write(
    target: Target,
    shards: &[Shard<'_>],
    out: &mut (dyn Write + Send),
) -> Result<(), Error> {
    match target {
        Target::JsonLines => for_each_object(shards, &mut |object| write_line(object, out)),
        Target::Delimited(delimiter) => {
            let own = shards.first().and_then(|shard| delimiter_of(&shard.source.location.path));
            write_delimited(delimiter.or(own).unwrap_or(b','), shards, out)
        }
        #[cfg(feature = "parquet")]
        Target::Parquet => super::parquet::from_objects(shards, out),
        #[cfg(not(feature = "parquet"))]
        Target::Parquet => Err(Error::Invalid("writing Parquet needs the feature of that name")),
        Target::Lines | Target::Same | Target::Text => {
            shards.iter().try_for_each(|shard| write_documents(shard, out))
        }
    }
}

fn write_line(line: &[u8], out: &mut dyn Write) -> Result<(), Error> {
    out.write_all(line).and_then(|()| out.write_all(b"\n")).map_err(Error::Output)
}

fn write_documents(shard: &Shard<'_>, out: &mut dyn Write) -> Result<(), Error> {
    let records = Records::open(&shard.source.location, &shard.options)?;
    let column = records.value_column()?;
    for_each_kept(records, shard, |row| {
        if row.raw(column).contains(&b'\n') {
            return Err(Error::CannotWrite {
                name: format!("{}:{}", shard.source.name, row.line()),
                why: "a text with a line end cannot be one line; write CSV or JSON Lines",
            });
        }
        write_line(row.raw(column), out)
    })
}

/// Columns go by name. A row has an empty cell for one that it lacks, and JSON for one that is nested.
fn write_delimited(delimiter: u8, shards: &[Shard<'_>], out: &mut dyn Write) -> Result<(), Error> {
    let names = names_in(shards)?;
    if names.is_empty() {
        return Ok(());
    }
    let failed = |error: csv::Error| match error.into_kind() {
        csv::ErrorKind::Io(error) => Error::Output(error),
        other => Error::Output(std::io::Error::other(format!("{other:?}"))),
    };
    let mut out = csv::WriterBuilder::new().delimiter(delimiter).from_writer(out);
    out.write_record(&names).map_err(failed)?;
    for_each_object(shards, &mut |object| {
        let fields = fields_of(object)?;
        let cell = |name: &String| match fields.get(name).map_or("null", |value| value.get()) {
            "null" => String::new(),
            json => serde_json::from_str(json).unwrap_or_else(|_| json.to_owned()),
        };
        out.write_record(names.iter().map(cell)).map_err(failed)
    })?;
    out.flush().map_err(Error::Output)
}

/// The names of the columns, in order of first appearance.
pub(super) fn names_in(shards: &[Shard<'_>]) -> Result<IndexSet<String>, Error> {
    let mut names = IndexSet::new();
    for shard in shards {
        // A table has its columns even if it has no row.
        if matches!(shard.format, Format::Csv | Format::Tsv | Format::Xlsx) {
            names.extend(whole_rows(shard)?.columns().unwrap_or_default().iter().cloned());
        }
        for_each_object(std::slice::from_ref(shard), &mut |object| {
            fields_of(object).map(|fields| names.extend(fields.into_keys()))
        })?;
    }
    Ok(names)
}

fn fields_of(object: &[u8]) -> Result<IndexMap<String, &RawValue>, Error> {
    serde_json::from_slice(object).map_err(|error| Error::Values(error.into()))
}

/// Visits each kept row as a JSON object.
pub(super) fn for_each_object(shards: &[Shard<'_>], take: TakeObject<'_>) -> Result<(), Error> {
    for shard in shards {
        match shard.format {
            #[cfg(feature = "parquet")]
            Format::Parquet => super::parquet::for_each_object(shard, take)?,
            format if format == Format::JsonLines || shard.starts_with_object => {
                for_each_kept(shard.lines(&shard.options.monitor)?, shard, |row| {
                    match row.raw(0).trim_ascii() {
                        object @ [b'{', ..] => take(object),
                        line if line.is_empty()
                            || row.line() <= shard.options.skip_rows.unwrap_or(0) =>
                        {
                            Ok(())
                        }
                        _ => Err(Error::CannotWrite {
                            name: format!("{}:{}", shard.source.name, row.line()),
                            why: "this line is not a JSON object",
                        }),
                    }
                })?
            }
            _ => {
                let records = whole_rows(shard)?;
                let names = records.columns().map_or(vec![LINES_COLUMN.into()], <[_]>::to_vec);
                for_each_kept(records, shard, |row| take(&as_object(row, &names)?))?
            }
        }
    }
    Ok(())
}

/// A table with all its columns. It is opened by the chosen one if that shows where the header is.
fn whole_rows(shard: &Shard<'_>) -> Result<Records, Error> {
    let mut location: Location = shard.source.location.clone();
    let mut options = shard.options.clone();
    options.format = Some(shard.format);
    location.column.take_if(|column| column.contains('+') || shard.format == Format::Xlsx);
    Ok(Records::open(&location, &options)?)
}

/// Every cell is text, so that none is changed. One past the header goes by its position.
fn as_object(row: Row<'_>, names: &[String]) -> Result<Vec<u8>, Error> {
    let mut fields = IndexMap::<Cow<'_, str>, &str>::new();
    for column in 0..row.len() {
        let Ok(cell) = str::from_utf8(row.raw(column)) else {
            return Err(Error::CannotWrite {
                name: format!("{}:{}", row.file(), row.line()),
                why: "this is not UTF-8; name its encoding, or keep its format",
            });
        };
        match names.get(column) {
            Some(name) => fields.insert(name.into(), cell),
            None if cell.is_empty() => None,
            None => fields.insert((column + 1).to_string().into(), cell),
        };
    }
    serde_json::to_vec(&fields).map_err(|error| Error::Values(error.into()))
}

fn for_each_kept(
    records: Records,
    shard: &Shard<'_>,
    mut visit: impl FnMut(Row<'_>) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut visited = Ok(());
    let read = records.for_each(|row| {
        if visited.is_ok() && shard.is_kept(row.line()) {
            visited = visit(row);
        }
        Ok(())
    });
    visited.and(read.map_err(Into::into))
}
