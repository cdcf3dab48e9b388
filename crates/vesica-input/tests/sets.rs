//! Tokens, sets and baskets.

use proptest::{prelude::*, test_runner::RngSeed};
use unicode_segmentation::UnicodeSegmentation;
use vesica_input::{
    BasketLayout, Baskets, Event, Location, Options, SetReader, Sources, Tokens, read_many,
};

fn shingles(tokens: Tokens, width: usize, text: &str) -> Vec<String> {
    let mut found = Vec::new();
    tokens.shingles(text.as_bytes(), width, |token| {
        found.push(String::from_utf8_lossy(token).into())
    });
    found
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 5000, ..ProptestConfig::default()
    })]

    #[test]
    fn words_are_those_of_unicode(text in "[aB1_.:,;'\"\\- \té月’]{0,16}") {
        let expected: Vec<_> = text.unicode_words().map(str::to_lowercase).collect();
        prop_assert_eq!(shingles(Tokens::Words, 1, &text), expected);
    }
}

#[test]
fn shingles_join_tokens() {
    assert_eq!(shingles(Tokens::Words, 2, "A b, c"), ["a b", "b c"]);
    assert_eq!(shingles(Tokens::Whitespace, 5, "A b,\u{a0}c"), ["A b, c"]);
    assert!(shingles(Tokens::Words, 2, " - ").is_empty());
}

#[test]
fn a_folder_is_read_in_order_past_a_bad_file() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("in")).unwrap();
    let files = [
        ("a.bin", "\0\0\0"),
        ("in/t.csv", "x,y\n1,2\n1,3\n"),
        ("z.txt", "a b a\n\nc\n"),
        (".hidden", "x"),
    ];
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());

    let (sources, reader) =
        (Sources::find(&[Location::file(folder.path())], None), SetReader::default());
    let mut seen = Vec::new();
    let consume = |source: &vesica_input::Source, event: Event<Vec<vesica_input::Piece>>| {
        match event {
            Event::Part(pieces) => {
                seen.extend(pieces.iter().map(|set| format!("{}={}", set.name, set.hashes.len())))
            }
            Event::Failed(_) => seen.push(format!("{} failed", source.name)),
            Event::Done => {}
        }
        Ok::<(), ()>(())
    };
    read_many(&sources.files, |source, emit| reader.read(source, emit), consume).unwrap();
    assert_eq!(
        seen,
        ["a.bin failed", "in/t.csv:x=1", "in/t.csv:y=2", "z.txt:1=2", "z.txt:2=0", "z.txt:3=1"]
    );
}

#[test]
fn every_layout_of_baskets_gives_the_same_baskets() {
    let read = |name: &str, text: &str, layout| {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join(name), text).unwrap();
        let read =
            Baskets::read(&Location::file(folder.path().join(name)), &layout, &Options::default())
                .unwrap();
        assert_eq!(read.items, [b"a", b"b", b"c"], "{text}");
        assert_eq!(read.baskets, [vec![0], vec![0, 1, 2]], "{text}");
    };
    read("b.dat", "a \n\na b c \n", BasketLayout::Guess);
    read("b.txt", "a\na, b, c\n", BasketLayout::Guess);
    read("b.csv", "a;;\r\na;b;c\r\n", BasketLayout::Guess);
    read("b.csv", "order,item\n1,a\n2,a\n2,b\n2,c\n", BasketLayout::Guess);
    read("b.csv", "Sales\nProduct,n,Order ID\na,1,1\na,1,2\nb,1,2\nc,1,2\n", BasketLayout::Guess);
    read("b.csv", "who,what\n1,a\n2,a\n2,b\n2,c\n", BasketLayout::Guess);
    let columns = BasketLayout::Rows { basket: "order".into(), item: "item".into() };
    read("b.csv", "item,n,order\na,1,1\na,1,2\nb,1,2\nc,1,2\n", columns);
}
