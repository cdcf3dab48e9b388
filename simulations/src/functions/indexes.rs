//! The set index under a budget, and the questions to a corpus.

use std::collections::BTreeSet;

use anyhow::{Context, Result};
use vesica_apps::{
    assoc::{PairQuery, associate, top_pairs},
    near::{Method, Near, Sampling},
    plan,
    related::{Finder, Rank, RelatedQuery},
};
use vesica_index::{
    Budget, Corpus, CorpusSettings, CorpusWriter, Query, Search, SetIndex, SetSettings, SetWriter,
    Threshold,
};
use vesica_sketch::{Confidence, Hasher, gapped::Gaps};

use super::{Data, Outcomes};
use crate::random::Random;

const K: usize = 200;

/// One of `kinds` things: any alike, or by Zipf's law.
fn draw(data: Data, kinds: usize, random: &mut Random) -> usize {
    data.pick(random.below(kinds), (kinds as f64).powf(random.share()) as usize)
}

pub(super) fn sets(data: Data, random: &mut Random) -> Result<Outcomes> {
    let hasher = Hasher::murmur3(random.word());
    let mut set = |place: usize| -> BTreeSet<u64> {
        let len = data.pick(1000, 200 + 20_000 / (1 + place));
        (0..len)
            .map(|_| hasher.hash_int(draw(data, data.pick(3000, 100_000), random) as i64))
            .collect()
    };
    let sets: Vec<BTreeSet<u64>> = (0..60).map(&mut set).collect();
    let folder = tempfile::tempdir()?;
    let mut settings = SetSettings::default();
    settings.budget = Some(Budget::Percent(5.0));
    let mut writer = SetWriter::create(&folder, settings)?;
    for (name, set) in sets.iter().enumerate() {
        writer.add(&name.to_string(), &set.iter().copied().collect::<Vec<_>>())?;
    }
    writer.commit()?;
    let index = SetIndex::open(&folder)?;
    let mut outcomes = Vec::new();
    for query in (10..20).map(set) {
        for found in index.search(
            &Query::new(query.iter().copied().collect()),
            &Search::at_least(Threshold::from(0)),
        )? {
            let shared = sets[found.name.parse::<usize>()?].intersection(&query).count();
            outcomes.push(("`SetIndex::search`, every set", found.overlap, shared as f64));
        }
    }
    Ok(outcomes)
}

/// A word is often followed by its successor, so that there are associations to find.
fn write_corpus(data: Data, folder: &std::path::Path, random: &mut Random) -> Result<Corpus> {
    let mut settings = CorpusSettings::default();
    settings.seed = random.word();
    settings.max_gap = 5;
    let mut writer = CorpusWriter::create(folder, settings)?;
    for _ in 0..5000 {
        let mut word = 0;
        let mut next = |_| {
            word = if random.below(3) == 0 {
                word + 1
            } else {
                draw(data, data.pick(40, 500), random)
            };
            word.to_string()
        };
        writer.add((0..12).map(&mut next))?;
    }
    Ok(writer.commit()?)
}

pub(super) fn corpus(data: Data, random: &mut Random) -> Result<Outcomes> {
    let level = Confidence::default();
    let folder = tempfile::tempdir()?;
    let corpus = write_corpus(data, folder.path(), random)?;
    let together =
        |words: &[String], k| Ok::<_, anyhow::Error>(associate(&corpus, words, k, level)?.together);
    let sampling = Sampling::new(K, Method::Blocks, None);
    let gaps = Gaps::new(1, 3)?;
    let mut finder = Finder::new(&corpus);
    let mut outcomes = Vec::new();
    for first in 1..=10 {
        let words: Vec<String> = (first..first + 3).map(|word| word.to_string()).collect();
        for (name, words) in
            [("`associate`, two words", &words[..2]), ("`associate`, three words", &words)]
        {
            outcomes.push((name, together(words, Some(K))?, together(words, None)?.value));
        }
        let plan = plan::for_words(&corpus, &words, Some(K), level)?;
        let first_two: Vec<String> =
            plan.order[..2].iter().map(|&word| words[word].clone()).collect();
        outcomes.push((
            "`plan::for_words`, the first step",
            plan.steps[1],
            together(&first_two, None)?.value,
        ));
        let near = |sampling| {
            Near::of_words(&corpus, [&words[0], &words[1]], sampling)?.pairs(gaps, level)
        };
        outcomes.push(("`Near::pairs` of words", near(Some(sampling))?, near(None)?.value));

        let term = corpus.term(&words[0])?.context("the word is common")?;
        let exact = finder.related(term, &RelatedQuery::top(usize::MAX, gaps))?;
        let mut query = RelatedQuery::top(5, gaps);
        query.sampling = Some(sampling);
        query.by = Rank::Lift;
        for found in finder.related(term, &query)? {
            let truth =
                exact.iter().find(|truth| truth.term == found.term).context("it was met")?;
            outcomes.push((
                "`Finder::related`, lift of the rows returned",
                found.lift_estimate,
                truth.lift,
            ));
        }
    }
    let mut query = PairQuery::top(10);
    query.k = Some(K);
    for found in top_pairs(&corpus, &query)? {
        outcomes.push((
            "`top_pairs`, the rows returned",
            found.together,
            together(&found.terms, None)?.value,
        ));
    }
    Ok(outcomes)
}
