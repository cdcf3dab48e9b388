//! Names as words, and how alike two of them are.

/// A shorter word is part of too many others to mean them.
const LEAST_STEM_LEN: usize = 4;
const LEAST_ABBREVIATION_LEN: usize = 3;

/// How one name holds another, from the weakest to the strongest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::joins) enum Likeness {
    #[default]
    None,
    /// `bill_to` and `billing`.
    Stem,
    /// `address` and `postal_address`, or `address_billed` and `address`.
    Part,
    /// `dept` and `department`.
    Abbreviation,
    /// `billing_address` and `address`.
    Role,
    Same,
}

impl Likeness {
    /// As evidence, from 0 to 1.
    pub(in crate::joins) fn weight(self) -> f64 {
        match self {
            Self::None => 0.0,
            Self::Stem => 0.55,
            Self::Part => 0.65,
            Self::Abbreviation => 0.75,
            Self::Role => 0.85,
            Self::Same => 1.0,
        }
    }
}

/// Some words, in a form that a plural or a lost word break does not change.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Phrase {
    stems: Vec<String>,
    pub(super) joined: String,
    /// A bit for each letter that it has, which rules out most pairs at once.
    letters: u32,
}

impl Phrase {
    pub(super) fn new(words: &[String]) -> Self {
        let joined = stem(&words.concat());
        Self {
            stems: words.iter().map(|word| stem(word)).collect(),
            letters: letters_of(&joined),
            joined,
        }
    }

    pub(super) fn followed_by(&self, other: &Self) -> Self {
        Self::new(&[&self.stems[..], &other.stems].concat())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.joined.is_empty()
    }

    /// Whether all of `other` is among its words, in order.
    pub(super) fn holds(&self, other: &Self) -> bool {
        !other.is_empty()
            && (self.stems.windows(other.stems.len()).any(|run| run == other.stems)
                || self.stems.len() == 1
                    && other.joined.len() >= LEAST_STEM_LEN
                    && self.joined.contains(&other.joined))
    }

    /// How clearly it stands for `target`.
    pub(super) fn likeness(&self, target: &Self) -> Likeness {
        let shared_letters = (self.letters & target.letters).count_ones();
        let fewest = self.letters.count_ones().min(target.letters.count_ones());
        if fewest == 0 || shared_letters < fewest.min(2) {
            Likeness::None
        } else if self.joined == target.joined || self.stems == target.stems {
            Likeness::Same
        } else if self.ends_with(target) {
            Likeness::Role
        } else if self.abbreviates(target) || target.abbreviates(self) {
            Likeness::Abbreviation
        } else if self.holds(target) || target.ends_with(self) || self.ends_like(target) {
            Likeness::Part
        } else if self.starts_last_word_of(target) {
            Likeness::Stem
        } else {
            Likeness::None
        }
    }

    /// Whether it is the target, or the target with letters left out.
    pub(super) fn is_short_for(&self, target: &Self) -> bool {
        is_subsequence(&self.joined, &target.joined)
    }

    pub(super) fn ends_with(&self, end: &Self) -> bool {
        let is_run_together = self.stems.len() == 1 && end.joined.len() >= LEAST_STEM_LEN;
        self.stems.ends_with(&end.stems) || is_run_together && self.joined.ends_with(&end.joined)
    }

    fn abbreviates(&self, whole: &Self) -> bool {
        let by_words = self.stems.len() == whole.stems.len() && self.ends_like(whole);
        // Each word of the whole must leave its first letter, or `order` would be `order_line`.
        let initials = || whole.stems.iter().filter_map(|word| word.chars().next());
        let as_one_word = || {
            let mut letters = self.joined.chars();
            self.stems.len() == 1
                && whole.stems.len() > 1
                && !whole.stems.contains(&self.joined)
                && initials().all(|initial| letters.any(|letter| letter == initial))
                && self.is_short_for(whole)
        };
        self.joined.len() < whole.joined.len() && (by_words || as_one_word())
    }

    /// Whether its last words are those of `end`, each perhaps abbreviated on one side.
    fn ends_like(&self, end: &Self) -> bool {
        let is_short = |short: &str, long: &str| {
            let lacks_vowels =
                short.len() > 1 && !short.chars().skip(1).any(|letter| "aeiou".contains(letter));
            (short.len() >= LEAST_ABBREVIATION_LEN || lacks_vowels) && is_subsequence(short, long)
        };
        let mut pairs = self.stems.iter().rev().zip(end.stems.iter().rev());
        self.stems.len() >= end.stems.len()
            && pairs.all(|(a, b)| a == b || is_short(a, b) || is_short(b, a))
    }

    fn starts_last_word_of(&self, target: &Self) -> bool {
        let starts = |word: &String| target.stems.last().is_some_and(|last| last.starts_with(word));
        self.stems.iter().any(|word| word.len() >= LEAST_STEM_LEN && starts(word))
    }
}

/// The words of a name in lower case, without its digits.
pub(super) fn words(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.chars().collect();
    let mut spaced = String::new();
    for (at, &letter) in letters.iter().enumerate() {
        let before = letters[..at].last();
        // `customerId`, and `XMLFile` but not `URLs`.
        let follows_lower = before.is_some_and(|before| before.is_lowercase());
        let starts_lower = letters
            .get(at + 1..at + 3)
            .is_some_and(|next| next.iter().all(|next| next.is_lowercase()));
        if !letter.is_alphabetic() || letter.is_uppercase() && (follows_lower || starts_lower) {
            spaced.push(' ');
        }
        spaced.extend(letter.to_lowercase().filter(|letter| letter.is_alphabetic()));
    }
    spaced.split_whitespace().map(String::from).collect()
}

/// It need not be a real word, so long as the singular and the plural give the same one.
pub(super) fn stem(word: &str) -> String {
    let mut stem = word.to_owned();
    while stem.len() > LEAST_ABBREVIATION_LEN && stem.ends_with(['s', 'e']) {
        stem.pop();
    }
    if stem.len() > 2 && stem.ends_with('y') {
        stem.pop();
        stem.push('i');
    }
    stem
}

/// Whether `short` is `long` with letters left out, but not the first.
fn is_subsequence(short: &str, long: &str) -> bool {
    let mut letters = long.chars();
    short.chars().next() == long.chars().next()
        && short.chars().all(|wanted| letters.any(|letter| letter == wanted))
}

fn letters_of(text: &str) -> u32 {
    text.bytes().fold(0, |letters, byte| letters | 1 << (byte % 32))
}

#[cfg(test)]
mod tests {
    use super::{Likeness, Phrase, words};

    #[test]
    fn names_are_read_past_their_spelling() {
        for (name, target, likeness) in [
            ("Category", "categories", Likeness::Same),
            ("status_2", "Statuses", Likeness::Same),
            ("PAYMENTTYPE", "payment_types", Likeness::Same),
            ("homeTeam", "teams", Likeness::Role),
            ("dept", "departments", Likeness::Abbreviation),
            ("po", "purchase_orders", Likeness::Abbreviation),
            ("bill_cust", "customers", Likeness::Part),
            ("order", "order_lines", Likeness::None),
            ("patient", "payments", Likeness::None),
        ] {
            let phrase = |name| Phrase::new(&words(name));
            assert_eq!(phrase(name).likeness(&phrase(target)), likeness, "{name}");
        }
    }
}
