//! Threads that share a Parquet file's row groups see what one thread would.

#![cfg(feature = "parquet")]

use parquet::{data_type::Int64Type, file::writer::SerializedFileWriter, schema::parser};
use tempfile::NamedTempFile;
use vesica_input::{Error, Location, Options, Problem, Records, parse_integer};

/// Some are empty, and some take several batches.
const GROUP_ROWS: [i64; 8] = [0, 40_000, 0, 1, 3, 20_000, 0, 50_000];

/// Each row holds its own number.
fn numbered_rows() -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    let schema = parser::parse_message_type("message t { required int64 n; }").unwrap();
    let mut writer =
        SerializedFileWriter::new(file.as_file(), schema.into(), Default::default()).unwrap();
    let mut numbers = 1..;
    for rows in GROUP_ROWS {
        let values: Vec<i64> = numbers.by_ref().take(rows as usize).collect();
        let mut group = writer.next_row_group().unwrap();
        let mut column = group.next_column().unwrap().unwrap();
        column.typed::<Int64Type>().write_batch(&values, None, None).unwrap();
        column.close().unwrap();
        group.close().unwrap();
    }
    writer.close().unwrap();
    file
}

/// The values, sorted. Those that are `is_bad` are refused.
fn read(file: &NamedTempFile, threads: usize, is_bad: fn(i64) -> bool) -> Result<Vec<i64>, Error> {
    let records = Records::open(&Location::file(file.path()), &Options::default())?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let parts = pool.install(|| {
        records.fold(Vec::new, |values, parser, batch| {
            let start = values.len();
            parser.rows(batch, |row| {
                let value = parse_integer(row.raw(0))?;
                assert_eq!(row.line(), value as u64);
                values.push(value);
                if is_bad(value) { Err(Problem::bad_value(row.raw(0), "good")) } else { Ok(()) }
            })?;
            assert_eq!(batch.is_first(), values[start] == 1);
            Ok(())
        })
    })?;
    let mut values = parts.concat();
    values.sort_unstable();
    Ok(values)
}

#[test]
fn every_row_is_read_once_under_its_own_number() {
    let (file, all) = (numbered_rows(), Vec::from_iter(1..=GROUP_ROWS.iter().sum()));
    for threads in [1, 2, 3, 16] {
        assert!(read(&file, threads, |_| false).unwrap() == all, "{threads} threads");
    }
    let records = Records::open(&Location::file(file.path()), &Options::default()).unwrap();
    let in_order = records.into_values().unwrap();
    assert!(in_order.iter().map(|value| parse_integer(value).unwrap()).eq(all));
}

#[test]
fn the_error_is_the_first_in_the_file() {
    // Every later group fails at once, long before the first reaches its last row.
    let file = numbered_rows();
    for threads in [1, 2, 3, 16] {
        assert_eq!(read(&file, threads, |value| value >= 40_000).unwrap_err().line, Some(40_000));
    }
}

#[cfg(unix)]
#[test]
fn a_file_that_is_replaced_is_read_as_it_was_opened() {
    let file = numbered_rows();
    let records = Records::open(&Location::file(file.path()), &Options::default()).unwrap();
    NamedTempFile::new().unwrap().persist(file.path()).unwrap();
    assert_eq!(records.into_values().unwrap().len() as i64, GROUP_ROWS.iter().sum::<i64>());
}
