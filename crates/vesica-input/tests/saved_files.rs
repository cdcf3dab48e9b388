//! Files as people save them give the clean file's values.

use std::{io::Write, path::PathBuf};

use tempfile::TempDir;
use vesica_hash::Normalization;
use vesica_input::{Error, Location, Options, Problem, Records, limits};

const CLEAN: &str = "id,city,note\n1,Zürich,a\n2,São Paulo,b\n3,Oslo,c\n";
const CITIES: [&str; 3] = ["Zürich", "São Paulo", "Oslo"];

fn save(name: &str, bytes: impl AsRef<[u8]>) -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    (folder, path)
}

fn read_with(spec: &str, bytes: impl AsRef<[u8]>, options: &Options) -> Result<Vec<String>, Error> {
    let (name, column) = spec.split_once('|').unzip();
    let (_folder, path) = save(name.unwrap_or(spec), bytes);
    let location = column.map_or(Location::file(&path), |column| Location::column(&path, column));
    let values = Records::open(&location, options)?.into_values()?;
    Ok(values.iter().map(|value| String::from_utf8_lossy(value).into()).collect())
}

fn read(spec: &str, bytes: impl AsRef<[u8]>) -> Result<Vec<String>, Error> {
    read_with(spec, bytes, &Options::default())
}

fn folded(folds: Normalization, values: &[&str]) -> Result<Vec<String>, Error> {
    let mut options = Options::default();
    options.normalization = folds;
    read_with("a.txt", values.join("\n"), &options)
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn every_way_of_saving_a_table_gives_the_same_values() {
    let marked = format!("\u{feff}{CLEAN}");
    let variants: Vec<(&str, Vec<u8>)> = vec![
        ("clean", CLEAN.into()),
        ("byte-order mark", marked.clone().into()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 unmarked", utf16(CLEAN, u16::to_le_bytes)),
        ("Windows-1252", encoding_rs::WINDOWS_1252.encode(CLEAN).0.into()),
        ("CRLF", CLEAN.replace('\n', "\r\n").into()),
        ("CR", CLEAN.replace('\n', "\r").into()),
        ("no last line end", CLEAN.trim_end().into()),
        ("semicolons", CLEAN.replace(',', ";").into()),
        ("tabs", CLEAN.replace(',', "\t").into()),
        ("bars", CLEAN.replace(',', "|").into()),
        ("sep= line", format!("sep=;\n{}", CLEAN.replace(',', ";")).into()),
        ("title", format!("Cities, 2024\n\n{CLEAN}").into()),
        ("padded title", format!("Cities,,\n,,\n{CLEAN}").into()),
        ("blank rows", CLEAN.replace('\n', "\n\n,,\n").into()),
        ("quoted line break", CLEAN.replace(",a", ",\"a\n9,x,y\"").into()),
        ("ragged", CLEAN.replace(",a", "").replace(",b", ",b,extra").into()),
        ("spaces", CLEAN.replace(',', " , ").into()),
        ("spaces before quotes", CLEAN.replace("Oslo", " \"Oslo\"").into()),
        ("header case", CLEAN.replace("city", "CITY").into()),
        ("repeated name", CLEAN.replace("note", "city").into()),
        ("empty name", CLEAN.replace("id", "").into()),
        ("gzip", gzip(CLEAN.as_bytes())),
    ];
    for (kind, bytes) in variants {
        assert_eq!(read("t.csv|city", bytes).unwrap(), CITIES, "{kind}");
    }
}

#[test]
fn a_legacy_code_page_is_guessed_and_said() {
    let names = ["Москва столица", "Петербург", "Новосибирск", "Екатеринбург", "Нижний Новгород"];
    let options = Options::default();
    let bytes = encoding_rs::WINDOWS_1251.encode(&names.join("\n")).0.into_owned();
    assert_eq!(read_with("a.txt", bytes, &options).unwrap(), names);
    assert!(options.monitor.take_notes()[0].contains("windows-1251"));
}

#[test]
fn options_override_the_guesses() {
    let mut options = Options::default();
    options.encoding = "macintosh".parse().ok();
    options.delimiter = Some(b'^');
    options.skip_rows = Some(1);
    options.no_header = true;
    options.nulls = vec!["NA".into()];
    assert_eq!(read_with("t.csv|2", b"a^b\n1^Z\x9frich\n2^NA\n", &options).unwrap(), ["Zürich"]);
}

#[test]
fn invalid_bytes_keep_values_apart() {
    let (_folder, path) = save("a.txt", b"\xc3\xa9\xc3\xa9\xc3\xa9\na\xff\na\xfe\n");
    let values =
        Records::open(&Location::file(path), &Options::default()).unwrap().into_values().unwrap();
    assert_eq!(values[1..], [b"a\xff", b"a\xfe"]);
}

#[test]
fn a_colon_may_be_in_the_file_or_the_column() {
    let (_folder, path) = save("a:b.csv", "x:y,z\n1,2\n");
    let location = Location::parse(format!("{}:x:y", path.display()));
    assert_eq!(location, Location::column(path, "x:y"));
}

#[test]
fn records_survive_the_ends_of_batches() {
    let rows: String = (0..60_000).map(|i| format!("{i},\"x\r\n\"\"{i}\"\r\n")).collect();
    let values = read("t.csv|b", format!("a,b\r\n{rows}")).unwrap();
    assert!(values.into_iter().eq((0..60_000).map(|i| format!("x\n\"{i}"))));
}

#[test]
fn spellings_are_folded() {
    assert_eq!(folded(Normalization::CASE, &["STRASSE", "Straße"]).unwrap(), ["strasse"; 2]);
    assert_eq!(folded(Normalization::UNICODE, &["e\u{301}", "é"]).unwrap(), ["é"; 2]);
    assert_eq!(folded(Normalization::NUMBER, &["42.0", "4.2e1", "+042"]).unwrap(), ["42"; 3]);
    assert_eq!(folded(Normalization::NUMBER, &["1.234", "1,5"]).unwrap(), ["1234", "1.5"]);
    let dates = folded(Normalization::DATE, &["01/02/2024", "13/02/2024", "Feb 3, 2024"]);
    assert_eq!(dates.unwrap(), ["2024-02-01", "2024-02-13", "2024-02-03"]);
}

#[test]
fn an_unsettled_date_is_refused_by_name() {
    let error = folded(Normalization::DATE, &["2024-01-01", "01/02/2024"]).unwrap_err();
    assert_eq!(error.line, Some(2));
    assert!(error.to_string().contains("01/02/2024"), "{error}");
}

#[test]
fn json_fields_are_columns() {
    let lines =
        "{\"user\":{\"id\":42.0}}\n\n{\"user\":{\"id\":\"x\\n\"}}\n{\"user\":{\"id\":null}}\n";
    assert_eq!(read("t.jsonl|user.id", lines).unwrap(), ["42", "x"]);
    assert_eq!(read("t.jsonl|id", "{\"id\":1}\n{\"id\":\n").unwrap_err().line, Some(2));
    assert!(read("t.jsonl|other", lines).is_err());
    let odd =
        "{\"i\\u0064\" : -7 }\n{\"id\":1,\"id\":-0.50}\n{\"id\":\"a\\tb\",\"x\":[{\"id\":3}]}\n";
    assert_eq!(read("t.jsonl|id", odd).unwrap(), ["-7", "-0.5", "a\tb"]);
    assert_eq!(read("t.jsonl|id", "{\"id\":1} {\"id\":2}\n").unwrap_err().line, Some(1));
}

#[test]
fn bad_files_get_typed_errors() {
    let problem = |spec, bytes: &[u8]| read(spec, bytes).unwrap_err().problem;
    assert!(matches!(problem("a.txt", b"\x7fELF\x02\x01\0\0\0"), Problem::Binary));
    assert!(matches!(problem("t.csv|x", CLEAN.as_bytes()), Problem::NoSuchColumn { .. }));
    assert!(matches!(problem("t.csv", CLEAN.as_bytes()), Problem::ColumnNeeded(_)));
    assert!(matches!(problem("t.csv|a", b"a,b\n1,\"2\n3,4\n"), Problem::UnclosedQuote));
    assert!(matches!(problem("a.gz", &gzip(CLEAN.as_bytes())[..30]), Problem::Malformed { .. }));
}

#[test]
fn limits_are_refused() {
    let problem = |spec, bytes: &[u8]| read(spec, bytes).unwrap_err().problem;
    let wide = "a,".repeat(limits::MAX_COLUMNS + 1);
    assert!(matches!(problem("t.csv|a", wide.as_bytes()), Problem::TooManyColumns));
    let long = vec![b'a'; limits::MAX_RECORD_BYTES + (1 << 20)];
    assert!(matches!(problem("a.txt", &long), Problem::RecordTooLong));
    let deep = format!("{}1{}", "{\"a\":".repeat(100), "}".repeat(100));
    assert!(problem("t.jsonl|a", deep.as_bytes()).to_string().contains("limit"));
}

#[cfg(feature = "zstd")]
#[test]
fn zstd_is_read_unless_it_is_a_bomb() {
    let packed = zstd::encode_all(CLEAN.as_bytes(), 1).unwrap();
    assert_eq!(read("t.csv.zst|city", packed).unwrap(), CITIES);

    let line = [vec![b' '; (1 << 20) - 1], vec![b'\n']].concat();
    let bomb = zstd::encode_all(&line[..], 1).unwrap().repeat(2000);
    let (_folder, path) = save("a.zst", bomb);
    let records = Records::open(&Location::file(path), &Options::default()).unwrap();
    assert!(matches!(records.for_each(|_| Ok(())).unwrap_err().problem, Problem::Expansion));
}

#[cfg(feature = "xlsx")]
#[test]
fn a_workbook_gives_the_values_of_its_csv() {
    let mut book = rust_xlsxwriter::Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write(0, 0, "A title").unwrap();
    sheet.write_row(2, 0, ["n", "day", "city"]).unwrap();
    sheet.write_column(3, 0, [42.0, 0.1, -7.0]).unwrap();
    let day = rust_xlsxwriter::ExcelDateTime::from_ymd(2024, 2, 1).unwrap();
    let as_date = rust_xlsxwriter::Format::new().set_num_format("dd/mm/yyyy");
    sheet.write_datetime_with_format(3, 1, day, &as_date).unwrap();
    sheet.write_column(3, 2, CITIES).unwrap();
    let bytes = book.save_to_buffer().unwrap();
    assert_eq!(read("t.xlsx|n", &bytes).unwrap(), ["42", "0.1", "-7"]);
    assert_eq!(read("t.xlsx|day", &bytes).unwrap(), ["2024-02-01"]);
    assert_eq!(read("t.xlsx|city", &bytes).unwrap(), CITIES);
    assert!(read("t.xlsx|n", &bytes[..bytes.len() / 2]).is_err());
}

#[cfg(feature = "parquet")]
#[test]
fn parquet_gives_the_values_of_its_csv() {
    use parquet::{data_type::Int64Type, file::writer::SerializedFileWriter, schema::parser};

    let schema = "message t { optional int64 n; optional int64 price (DECIMAL(10,2));
                  optional int64 at (TIMESTAMP(MILLIS,true)); }";
    let schema = parser::parse_message_type(schema).unwrap();
    let mut writer =
        SerializedFileWriter::new(Vec::new(), schema.into(), Default::default()).unwrap();
    let mut group = writer.next_row_group().unwrap();
    while let Some(mut column) = group.next_column().unwrap() {
        column.typed::<Int64Type>().write_batch(&[42, 4200], Some(&[1, 0, 1]), None).unwrap();
        column.close().unwrap();
    }
    group.close().unwrap();
    let bytes = writer.into_inner().unwrap();
    assert_eq!(read("t.parquet|n", &bytes).unwrap(), ["42", "4200"]);
    assert_eq!(read("t.parquet|price", &bytes).unwrap(), ["0.42", "42"]);
    assert_eq!(read("t.parquet|at", &bytes).unwrap()[1], "1970-01-01 00:00:04.2");
    assert!(read("t.parquet|n", &bytes[..bytes.len() - 1]).is_err());
}

#[cfg(feature = "parquet")]
#[test]
fn plain_cells_are_trimmed_and_leave_returns_to_the_cleaner() {
    use parquet::{data_type::ByteArrayType, file::writer::SerializedFileWriter, schema::parser};

    let plain_cells = |values: [&str; 2]| {
        let schema =
            parser::parse_message_type("message t { optional binary v (STRING); }").unwrap();
        let mut writer =
            SerializedFileWriter::new(Vec::new(), schema.into(), Default::default()).unwrap();
        let mut group = writer.next_row_group().unwrap();
        let mut column = group.next_column().unwrap().unwrap();
        column
            .typed::<ByteArrayType>()
            .write_batch(&values.map(Into::into), Some(&[1, 0, 1]), None)
            .unwrap();
        column.close().unwrap();
        group.close().unwrap();
        let (_folder, path) = save("t.parquet", writer.into_inner().unwrap());
        let records = Records::open(&Location::file(path), &Options::default()).unwrap();
        let batches = records.fold(Vec::new, |batches, parser, batch| {
            batches.push(parser.plain_cells(batch).map(|cells| Vec::from_iter(cells).join(&b'|')));
            Ok(())
        });
        batches.unwrap().concat()
    };
    assert_eq!(plain_cells([" a\t", "b c"]), [Some(b"a||b c".to_vec())]);
    assert_eq!(plain_cells(["a", "b\r\nc"]), [None]);
}

fn notes_on(spec: &str, bytes: &str) -> String {
    let options = Options::default();
    read_with(spec, bytes, &options).unwrap();
    options.monitor.take_notes().concat()
}

#[test]
fn a_position_is_not_sought_among_the_values() {
    assert_eq!(read("t.csv|2", "a;b\n2,5;x\n3,5;y\n").unwrap(), ["x", "y"]);
    assert_eq!(read("t.csv|1", "id,name\n1,a,\n2,b,\n3,b,\n").unwrap(), ["1", "2", "3"]);
}

#[test]
fn a_stray_quote_that_swallows_rows_is_noted() {
    assert!(notes_on("t.csv|id", "id,t\n1,\"Hi\n2,b\n3,\"c\"\n").contains("quote on line 2"));
    assert_eq!(notes_on("t.csv|id", "id,t\n1,\"Hi\n\"\"you\"\"\" \n2,\"5\" disk\n"), "");
}

#[test]
fn a_json_document_is_not_taken_for_lines_in_silence() {
    let list = "[{\"id\":1},\n{\"id\":2}]\n";
    assert!(notes_on("t.json", list).contains("plain lines"));
    assert!(read("t.json|id", list).unwrap_err().to_string().contains("one object a line"));
    assert_eq!(notes_on("t.txt", list) + &notes_on("t.json|id", "{\"id\":1}\n"), "");
}

#[test]
fn json_objects_and_lists_are_not_taken_for_values_in_silence() {
    let error = read("t.jsonl|u", "{\"u\":null}\n{\"u\":{\"id\":1}}\n").unwrap_err();
    assert!(error.to_string().contains("u.id") && error.line == Some(2));
    assert!(notes_on("t.jsonl|u", "{\"u\":[1]}\n").contains("list"));
}

#[test]
fn a_header_of_baskets_is_told_from_items_with_like_names() {
    let count = |text| {
        let (_folder, path) = save("b.csv", text);
        vesica_input::Baskets::read(&Location::file(path), &Default::default(), &Options::default())
            .unwrap()
            .baskets
            .len()
    };
    assert_eq!(count("order_date,order_id,product\n1,1,a\n1,2,b\n"), 2);
    assert_eq!(count("tea,milk\ntea,item9,cart wheel\nmilk,tea\n"), 3);
}
