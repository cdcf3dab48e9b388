//! The words that share most lines with a given word, found exactly, though most words are never
//! intersected. It uses the cardinality filters of `vesica-index`.
//!
//! ```sh
//! cargo run -p vesica-examples --bin top_k -- kettle < docs/sample/reviews.txt
//! ```

use std::{
    cmp::Reverse,
    collections::BTreeMap,
    error::Error,
    io::{self, Write},
};

use vesica_index::{CardinalityFilter, FilterShape};

const TOP: usize = 5;
/// More bits for each line of the query make a tighter bound, and larger filters.
const BITS_A_LINE: u64 = 16;
const LAYERS: u32 = 2;
const SEED: u64 = 1;

fn main() -> Result<(), Box<dyn Error>> {
    let word = std::env::args().nth(1).ok_or("usage: top_k WORD < TEXT")?;
    let text = io::read_to_string(io::stdin())?.to_lowercase();
    let mut lines_of = lines_of_each_word(&text);
    let query = lines_of.remove(&*word.to_lowercase()).ok_or("that word is not in the text")?;

    let shape = FilterShape::for_size(
        text.lines().count() as u64,
        query.len() as u64,
        BITS_A_LINE,
        LAYERS,
        SEED,
    )?;
    let query_filter = CardinalityFilter::new(&query, shape)?;
    // Frequent words come first, since they raise the bar soonest.
    let mut words = Vec::from_iter(lines_of);
    words.sort_by_key(|(_, lines)| Reverse(lines.len()));

    let mut best: Vec<(usize, &str)> = Vec::new();
    let mut intersected = 0;
    for (word, lines) in &words {
        let to_beat = best.get(TOP - 1).map_or(0, |&(shared, _)| shared);
        // A search engine would make each word's filter once, and keep it.
        if !query_filter.may_reach(&CardinalityFilter::new(lines, shape)?, to_beat as u64 + 1)? {
            continue;
        }
        intersected += 1;
        best.push((lines.iter().filter(|line| query.binary_search(line).is_ok()).count(), word));
        best.sort_by_key(|&(shared, _)| Reverse(shared));
        best.truncate(TOP);
    }
    let mut out = io::stdout();
    best.iter().try_for_each(|(shared, word)| writeln!(out, "{shared} {word}"))?;
    Ok(writeln!(out, "intersected {intersected} of {} words", words.len())?)
}

fn lines_of_each_word(text: &str) -> BTreeMap<&str, Vec<u32>> {
    let mut lines_of = BTreeMap::<_, Vec<u32>>::new();
    for (number, line) in (0..).zip(text.lines()) {
        for word in
            line.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty())
        {
            let lines = lines_of.entry(word).or_default();
            if lines.last() != Some(&number) {
                lines.push(number);
            }
        }
    }
    lines_of
}
