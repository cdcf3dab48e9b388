//! Segments and manifests whose bytes are patched and whose checksums are then mended. Answers may
//! be wrong, but nothing may panic, hang or exhaust memory.

#![no_main]

use std::{fs, path::Path};

use libfuzzer_sys::fuzz_target;
use vesica_index::*;
use vesica_sketch::gapped::Gaps;

const FIXTURES: [&str; 4] = ["exact.index", "sampled.index", "whole.corpus", "sampled.corpus"];
const FILES: [&str; 2] = ["00000001.vseg", "vesica.manifest"];

fuzz_target!(|input: (u8, Vec<(bool, u16, u8)>)| {
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../crates/vesica-cli/tests/fixtures/v1")
        .join(FIXTURES[usize::from(input.0) % 4]);
    let mut files = FILES.map(|name| fs::read(fixture.join(name)).unwrap());
    let old_checksum = *files[0].last_chunk::<4>().unwrap();
    let paged_len =
        u64::from_le_bytes(*files[0][..files[0].len() - 4].last_chunk().unwrap()) as usize;
    for (in_manifest, from_end, byte) in input.1 {
        let file = &mut files[usize::from(in_manifest)];
        let at = file.len() - 1 - usize::from(from_end) % file.len();
        file[at] = byte;
    }

    let [segment, manifest] = &mut files;
    let (pages, tail) = segment.split_at_mut(paged_len);
    pages
        .chunks(4096)
        .zip(tail.as_chunks_mut().0)
        .for_each(|(page, checksum)| *checksum = crc32fast::hash(page).to_le_bytes());
    let checksum = seal(tail);
    manifest
        .as_chunks_mut()
        .0
        .iter_mut()
        .filter(|word| **word == old_checksum)
        .for_each(|word| *word = checksum);
    seal(manifest);

    let folder = tempfile::tempdir().unwrap();
    FILES
        .iter()
        .zip(&files)
        .for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    _ = use_sets(folder.path());
    _ = use_corpus(folder.path());
});

fn seal(bytes: &mut [u8]) -> [u8; 4] {
    let (covered, checksum) = bytes.split_last_chunk_mut().unwrap();
    *checksum = crc32fast::hash(covered).to_le_bytes();
    *checksum
}

fn use_sets(folder: &Path) -> Result<(), Error> {
    let index = SetIndex::open(folder)?;
    for words in [&["a1", "b1", "c1", "d1"][..], &["d3", "x"]] {
        let query = Query::new(
            words.iter().map(|word| Hasher::default().hash_bytes(word.as_bytes())).collect(),
        );
        _ = index.search(&query, &Search::top(3).by(Score::Jaccard));
        _ = index.search(&query, &Search::at_least("1".parse()?));
    }
    index.info();
    let mut writer = SetWriter::open(folder)?;
    writer.add("text.txt:1", &[1, 2, 3])?;
    writer.compact().map(drop)
}

fn use_corpus(folder: &Path) -> Result<(), Error> {
    let corpus = Corpus::open(folder)?;
    _ = corpus.term("c0");
    for term in corpus.terms().step_by(8) {
        _ = (corpus.name(term), corpus.postings(term, 50), corpus.positions(term));
        let (sketch, gaps) =
            (corpus.gap_sketch(term, 20, corpus.settings().seed), Gaps::new(-2, 2)?);
        let Ok(mut searcher) = corpus.searcher() else { continue };
        for method in [None, Some(TermMethod::Count), Some(TermMethod::Filter)] {
            let mut query = TermQuery::top(3);
            query.method = method;
            _ = searcher.top_terms(&[term], &query);
        }
        _ = searcher.neighbours(term, gaps);
        _ = searcher.sampled_neighbours(
            &sketch?,
            gaps,
            3,
            |_, pairs| Ok(Some(pairs)),
            Confidence::default(),
        );
    }
    Ok(())
}
