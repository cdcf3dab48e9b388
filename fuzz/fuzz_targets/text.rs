//! Any bytes, under any name, are read or refused. UTF-8 reads the same when saved as UTF-16.

#![no_main]

use libfuzzer_sys::fuzz_target;
use vesica_input::*;
use vesica_sketch::Normalization;

fn rows(location: &Location, options: &Options) -> Option<Vec<Vec<u8>>> {
    let mut values = Vec::new();
    let read = Records::open(location, options).ok()?.for_each(|row| {
        (0..row.len()).try_for_each(|column| {
            row.with_value(column, |value| {
                Tokens::Words.shingles(value, 2, |shingle| assert!(!shingle.is_empty()));
                _ = str::from_utf8(value).map(parse_timestamp);
                values.push(value.to_vec());
                Ok(())
            })
        })
    });
    read.ok().map(|()| values)
}

/// The quick way through a column gives the values that its rows do.
fn check_keys(location: &Location, options: &Options) {
    let open = || Records::open(location, options);
    let Ok(mut by_row) = open().and_then(Records::into_values) else { return };
    let parts = open().unwrap().fold_keys(Vec::new, |all, keys| {
        keys.for_each(|key| all.push(key.to_vec()));
        Ok(())
    });
    let mut quick = parts.unwrap().concat();
    quick.sort_unstable();
    by_row.sort_unstable();
    assert_eq!(quick, by_row);
}

fuzz_target!(|input: &[u8]| {
    let Some((&flags, bytes)) = input.split_first() else { return };
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(["a.txt", "a.csv", "a.jsonl", "a"][usize::from(flags & 3)]);
    let location =
        if flags & 4 == 0 { Location::file(&path) } else { Location::column(&path, "a") };
    let mut options = Options::default();
    options.normalization = if flags & 8 == 0 { Normalization::NONE } else { Normalization::ALL };
    (options.no_header, options.skip_rows) = (flags & 16 != 0, (flags & 32 != 0).then_some(1));

    options.no_trim = flags & 64 != 0;
    options.quote = (flags & 128 != 0).then_some(Quote::None);

    std::fs::write(&path, bytes).unwrap();
    check_keys(&location, &options);
    let plain = rows(&location, &options);
    _ = Baskets::read(&location, &BasketLayout::Guess, &options);
    // A file without a known extension is told from its raw bytes, and NUL may itself mean UTF-16.
    let text = str::from_utf8(bytes)
        .ok()
        .filter(|text| plain.is_some() && flags & 3 == 1 && !text.contains(['\0', '\u{feff}']));
    if let Some(text) = text {
        std::fs::write(
            &path,
            [0xfeff]
                .into_iter()
                .chain(text.encode_utf16())
                .flat_map(u16::to_le_bytes)
                .collect::<Vec<_>>(),
        )
        .unwrap();
        assert_eq!(rows(&location, &options), plain);
    }
});
