//! A table with a sketch for each group, which reads back by group.

use std::{
    io::{self, Write},
    path::Path,
};

use base64::{Engine, engine::general_purpose::STANDARD};
use rayon::prelude::*;

use super::{Groups, Table};
use crate::{
    Error, Noted,
    display::as_text,
    sketching::{Form, Saving},
};

const SKETCH_COLUMN: &str = "sketch";
/// The groups that are held as bytes at once, and that make a row group of Parquet.
const BATCH: usize = 2048;

/// The format of a table of sketches. In text, a sketch is Base64.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TableFormat {
    /// With commas.
    Csv,
    /// With tabs.
    Tsv,
    /// One JSON object a line.
    JsonLines,
    /// Apache Parquet.
    #[cfg(feature = "parquet")]
    Parquet,
}

impl TableFormat {
    /// The format that a file's extension names. [`StoredGroups`] has an example.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if it names none.
    pub fn of_path(path: &Path) -> Result<Self, Error> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("csv") => Ok(Self::Csv),
            Some("tsv") => Ok(Self::Tsv),
            Some("jsonl" | "ndjson") => Ok(Self::JsonLines),
            #[cfg(feature = "parquet")]
            Some("parquet") => Ok(Self::Parquet),
            _ => Err(Error::Invalid(
                "the name of a table of sketches must end in .parquet, .csv, .tsv or .jsonl",
            )),
        }
    }
}

/// The groups of a table, and the form to store their sketches in.
///
/// ```
/// use vesica_apps::{grouping::{Table, TableFormat}, input::Location, sketching::{Form, Saving, Sketching}};
///
/// let file = tempfile::NamedTempFile::with_suffix(".csv")?;
/// std::fs::write(&file, "day,user\n1,ada\n")?;
/// let users = Location::column(file.path(), "user");
/// let saving = Saving::new(Sketching::default(), Form::Native)?;
/// let days = saving.groups(Table::File { values: &users, by: "day" })?.result;
///
/// let mut table = Vec::new();
/// days.write(TableFormat::of_path("days.csv".as_ref())?, &mut table)?;
/// assert!(table.starts_with(b"day,sketch\n1,iVZTSw"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct StoredGroups {
    groups: Groups,
    form: Form,
}

/// A group's value in each column, and the bytes of its sketch.
struct Row {
    parts: Vec<Vec<u8>>,
    sketch: Vec<u8>,
}

impl Saving {
    /// Sketches each group of a table. [`StoredGroups`] has an example.
    ///
    /// # Errors
    ///
    /// Those of [`Sketching::groups`](crate::sketching::Sketching::groups).
    pub fn groups(&self, table: Table<'_>) -> Result<Noted<StoredGroups>, Error> {
        let Noted { result: groups, notes } = self.sketching().groups_to_store(table)?;
        Ok(Noted { result: StoredGroups { groups, form: self.form() }, notes })
    }
}

impl StoredGroups {
    /// Each group's name, and the bytes of its sketch or the error of [`Form::bytes_of`].
    pub fn iter(&self) -> impl Iterator<Item = (String, Result<Vec<u8>, Error>)> {
        self.groups.iter().map(|group| (group.name().into(), self.form.bytes_of(&group.sketch())))
    }

    /// Writes a row for each group: its columns as text, and then `sketch`.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if a group's column is itself called `sketch`, those of
    /// [`Form::bytes_of`], and [`Error::Output`].
    pub fn write(&self, format: TableFormat, out: &mut (dyn Write + Send)) -> Result<(), Error> {
        if self.groups.columns.iter().any(|column| column.eq_ignore_ascii_case(SKETCH_COLUMN)) {
            return Err(Error::Invalid("the column of groups cannot be called sketch"));
        }
        match format {
            TableFormat::Csv => self.write_delimited(b',', out),
            TableFormat::Tsv => self.write_delimited(b'\t', out),
            TableFormat::JsonLines => self.write_json(out),
            #[cfg(feature = "parquet")]
            TableFormat::Parquet => self.write_parquet(out),
        }
    }

    fn column_names(&self) -> impl Iterator<Item = &str> {
        self.groups.columns.iter().map(String::as_str).chain([SKETCH_COLUMN])
    }

    fn for_each_batch(
        &self,
        mut write: impl FnMut(Vec<Row>) -> io::Result<()>,
    ) -> Result<(), Error> {
        let row = |&place: &[u32; 2]| {
            let group = self.groups.at(place);
            Ok(Row { parts: group.parts(), sketch: self.form.bytes_of(&group.sketch())? })
        };
        self.groups.order.chunks(BATCH).try_for_each(|places| {
            write(places.par_iter().map(row).collect::<Result<_, Error>>()?).map_err(Error::Output)
        })
    }

    fn write_delimited(&self, delimiter: u8, out: &mut dyn Write) -> Result<(), Error> {
        let mut out = csv::WriterBuilder::new().delimiter(delimiter).from_writer(out);
        out.write_record(self.column_names()).map_err(|error| Error::Output(error.into()))?;
        self.for_each_batch(|rows| {
            Ok(rows.into_iter().try_for_each(|row| out.write_record(row.into_texts()))?)
        })?;
        out.flush().map_err(Error::Output)
    }

    fn write_json(&self, out: &mut dyn Write) -> Result<(), Error> {
        let quoted = |text: &str| serde_json::Value::from(text).to_string();
        self.for_each_batch(|rows| {
            rows.into_iter().try_for_each(|row| {
                let fields = self.column_names().zip(row.into_texts());
                let fields: Vec<_> = fields
                    .map(|(name, text)| format!("{}:{}", quoted(name), quoted(&text)))
                    .collect();
                writeln!(out, "{{{}}}", fields.join(","))
            })
        })
    }

    #[cfg(feature = "parquet")]
    fn write_parquet(&self, out: &mut (dyn Write + Send)) -> Result<(), Error> {
        use std::sync::Arc;

        use parquet::{
            basic::{LogicalType, Repetition, Type as Physical},
            data_type::{ByteArray, ByteArrayType},
            errors::ParquetError,
            file::{
                properties::{EnabledStatistics, WriterProperties},
                writer::SerializedFileWriter,
            },
            schema::types::Type,
        };

        let field = |name| {
            let field = Type::primitive_type_builder(name, Physical::BYTE_ARRAY)
                .with_repetition(Repetition::REQUIRED);
            field
                .with_logical_type((name != SKETCH_COLUMN).then_some(LogicalType::String))
                .build()
                .map(Arc::new)
        };
        let start = || {
            let fields = self.column_names().map(field).collect::<Result<_, _>>()?;
            let schema = Type::group_type_builder("schema").with_fields(fields).build()?;
            let properties = WriterProperties::builder()
                .set_dictionary_enabled(false)
                .set_statistics_enabled(EnabledStatistics::None);
            SerializedFileWriter::new(out, schema.into(), properties.build().into())
        };
        let failed = |error: ParquetError| Error::Output(error.into());
        let mut file = start().map_err(failed)?;
        self.for_each_batch(|rows| {
            let mut columns = vec![Vec::new(); self.groups.columns.len() + 1];
            for Row { parts, sketch } in rows {
                let cells = parts.iter().map(|part| as_text(part).into_bytes()).chain([sketch]);
                columns
                    .iter_mut()
                    .zip(cells)
                    .for_each(|(column, cell)| column.push(ByteArray::from(cell)));
            }
            let mut group = file.next_row_group()?;
            for cells in columns {
                let mut column = group.next_column()?.expect("the schema has each column");
                column.typed::<ByteArrayType>().write_batch(&cells, None, None)?;
                column.close()?;
            }
            Ok(group.close().map(drop)?)
        })?;
        file.close().map(drop).map_err(failed)
    }
}

impl Row {
    fn into_texts(self) -> impl Iterator<Item = String> {
        self.parts.into_iter().map(|part| as_text(&part)).chain([STANDARD.encode(self.sketch)])
    }
}
