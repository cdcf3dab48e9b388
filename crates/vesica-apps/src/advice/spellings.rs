//! Noticing that the same values are spelled in two ways, and so have two keys.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};
use vesica_input::{Cell, Cleaner, KeyBuffer, Options};
use vesica_sketch::{AnySketch, Hasher, KeyType, Normalization};

use super::note::Note;
use crate::sketching::Operand;

/// A respelling is tried on all the first values only if it changes one of this many.
const PROBED_VALUES: usize = 300;
/// Longer values are documents, not keys.
const LONGEST_VALUE: usize = 200;
/// Rounding makes a few numbers equal by chance, so it must match one value in this many.
const LEAST_ROUNDED_SHARE: usize = 100;

pub(crate) fn cleaner_for(folds: Normalization) -> Cleaner {
    let mut options = Options::default();
    options.normalization = folds;
    options.no_trim = true;
    Cleaner::new(&options)
}

/// The folds beyond those `in_use` that change any of `values`.
pub(crate) fn folds_that_change<'a>(
    values: impl Iterator<Item = &'a [u8]> + Clone,
    in_use: Normalization,
) -> Vec<Normalization> {
    let as_read = cleaner_for(in_use);
    let changes = |&fold: &Normalization| {
        let folded = cleaner_for(in_use | fold);
        !in_use.contains(fold)
            && values.clone().any(|value| folded.clean(value) != as_read.clean(value))
    };
    Normalization::NAMED.iter().map(|&(fold, _)| fold).filter(changes).collect()
}

/// The fewest of `folds` that `score` as high as all of them, if that is higher than none of them.
/// It returns them with those `in_use`, and the scores before and after.
pub(crate) fn fewest_that_help(
    mut folds: Vec<Normalization>,
    in_use: Normalization,
    score: impl Fn(&Cleaner) -> usize,
) -> Option<(Normalization, [usize; 2])> {
    let all_of = |folds: &[Normalization]| folds.iter().fold(in_use, |all, &fold| all | fold);
    let score = |folds: &[Normalization]| score(&cleaner_for(all_of(folds)));
    if folds.is_empty() {
        return None;
    }
    let [before, after] = [score(&[]), score(&folds)];
    if after <= before {
        return None;
    }
    for fold in folds.clone() {
        let others: Vec<_> = folds.iter().copied().filter(|&other| other != fold).collect();
        if score(&others) >= after {
            folds = others;
        }
    }
    Some((all_of(&folds), [before, after]))
}

/// The note on two sets, if another spelling would make them share more.
pub(crate) fn between(a: Operand<'_>, b: Operand<'_>) -> Option<Note> {
    let sides = [a, b].map(Side::new);
    if sides.iter().all(|side| side.head.is_empty()) || a.sketch.scheme().keys == KeyType::Int {
        return None;
    }
    let [a, b] = &sides;
    on_folds(a, b).or_else(|| on_types(a, b)).or_else(|| on_types(b, a))
}

/// What is known of a set's values: the first of them, and the hashes of a sample of all.
struct Side<'a> {
    name: &'a str,
    head: Vec<&'a [u8]>,
    sketch: &'a AnySketch,
}

impl<'a> Side<'a> {
    fn new(set: Operand<'a>) -> Self {
        let values = set.head.into_iter().flat_map(KeyBuffer::iter);
        let head = values.filter(|value| value.len() <= LONGEST_VALUE).collect();
        Self { name: set.name, head, sketch: set.sketch }
    }

    fn probes(&self) -> impl Iterator<Item = &'a [u8]> + Clone {
        self.head.iter().copied().step_by(self.head.len() / PROBED_VALUES + 1)
    }

    fn folded(&self, cleaner: &Cleaner) -> HashSet<Cow<'a, [u8]>> {
        self.head.iter().map(|value| cleaner.clean(value)).collect()
    }

    /// Whether the sample shows that the set holds `key`.
    fn has_sampled(&self, key: &[u8]) -> bool {
        let (AnySketch::Kmv(sketch), Some(hasher)) =
            (self.sketch, Hasher::for_scheme(self.sketch.scheme()))
        else {
            return false;
        };
        sketch.hashes().binary_search(&hasher.hash_bytes(key)).is_ok()
    }
}

fn on_folds(a: &Side<'_>, b: &Side<'_>) -> Option<Note> {
    // The values of a saved sketch can no longer be folded.
    if a.head.is_empty() || b.head.is_empty() {
        return None;
    }
    let in_use = a.sketch.scheme().normalization;
    let as_read = cleaner_for(in_use);
    let shared = |cleaner: &Cleaner| {
        let [of_a, of_b] = [a, b].map(|side| side.folded(cleaner));
        let mut shared: HashSet<_> = of_a.intersection(&of_b).cloned().collect();
        // Files in unlike orders have few first values in common, so the samples are asked too.
        for (own, other) in [(a, b), (b, a)] {
            for value in &own.head {
                let key = cleaner.clean(value);
                if other.has_sampled(&key) || other.has_sampled(&as_read.clean(value)) {
                    shared.insert(key);
                }
            }
        }
        shared.len()
    };
    let folds = folds_that_change(a.probes().chain(b.probes()), in_use);
    let (folds, [shared, shared_if_folded]) = fewest_that_help(folds, in_use, shared)?;
    let sets = [a.name.into(), b.name.into()];
    Some(Note::SpelledDifferently { sets, folds, shared, shared_if_folded })
}

/// The note on values of `own` that `other` holds in a type which no fold can reach.
fn on_types(own: &Side<'_>, other: &Side<'_>) -> Option<Note> {
    let helps = |respell: fn(&[u8]) -> Option<Vec<u8>>| {
        let changed = |value: &[u8]| respell(value).filter(|respelled| respelled != value);
        if !own.probes().any(|value| changed(value).is_some()) {
            return false;
        }
        let first: HashSet<&[u8]> = other.head.iter().copied().collect();
        let holds = |key: &[u8]| first.contains(key) || other.has_sampled(key);
        let is_gained =
            |value: &&&[u8]| changed(value).is_some_and(|key| holds(&key)) && !holds(value);
        let fewest = own.head.len().min(other.head.len().max(other.sketch.entries()));
        own.head.iter().filter(is_gained).count() > fewest / LEAST_ROUNDED_SHARE
    };
    let sets = [own.name.into(), other.name.into()];
    if helps(|value| Some(Cell::Uuid(value.try_into().ok()?).spelled())) {
        Some(Note::UuidsAsBytes { sets })
    } else if helps(|value| Some(Cell::SheetNumber(fraction(value)?).spelled())) {
        Some(Note::RoundedDifferently { sets, to: "15 digits, as a spreadsheet does" })
    } else if helps(|value| Some(Cell::Float(fraction(value)? as f32).spelled())) {
        Some(Note::RoundedDifferently { sets, to: "32-bit floats" })
    } else {
        None
    }
}

fn fraction(value: &[u8]) -> Option<f64> {
    str::from_utf8(value).ok().filter(|text| text.contains('.'))?.parse().ok()
}

/// The note on the items of some baskets, if a fold would make two of them one. They already have
/// the folds `in_use`.
///
/// ```
/// use vesica_apps::{advice::on_items, sketch::Normalization};
///
/// assert!(on_items(&[b"Tea".into(), b"tea".into()], Normalization::NONE).is_some());
/// assert!(on_items(&[b"Tea".into(), b"jam".into()], Normalization::NONE).is_none());
/// ```
pub fn on_items(items: &[Vec<u8>], in_use: Normalization) -> Option<Note> {
    let pairs = |cleaner: &Cleaner| {
        let mut first_spellings = HashMap::default();
        let twin =
            |(place, item)| Some([first_spellings.insert(cleaner.clean(item), place)?, place]);
        items.iter().map(Vec::as_slice).enumerate().filter_map(twin).collect::<Vec<[usize; 2]>>()
    };
    let folds = folds_that_change(items.iter().map(Vec::as_slice), in_use);
    let (folds, _) = fewest_that_help(folds, in_use, |cleaner| pairs(cleaner).len())?;
    let example = pairs(&cleaner_for(folds))
        .first()?
        .map(|place| String::from_utf8_lossy(&items[place]).into());
    Some(Note::ItemsSpelledDifferently { example, folds })
}
