//! What the names of a table and a column say about a key.

/// Words that mark a key without saying of what.
const KEY_WORDS: [&str; 9] = ["id", "key", "code", "no", "num", "number", "pk", "fk", "uuid"];

/// A column's name as words, in the singular and in lower case.
#[derive(Clone, Debug)]
pub(super) struct Name {
    table: Vec<String>,
    /// The column's words, without those that only mark a key.
    subject: Vec<String>,
    pub(super) marks_key: bool,
}

impl Name {
    pub(super) fn new(file: &str, column: &str) -> Self {
        let stem = file.rsplit('/').next().and_then(|name| name.split('.').next()).unwrap_or(file);
        let (marks, mut subject): (Vec<_>, Vec<_>) =
            words(column).into_iter().partition(|word| KEY_WORDS.contains(&word.as_str()));
        let table = words(stem);
        // A name such as `customerid` has no word break.
        let run_together = matches!(&subject[..], [only] if only.len() > 4 && only.ends_with("id"));
        if run_together && marks.is_empty() {
            subject[0] = subject[0][..subject[0].len() - 2].to_owned();
        }
        Self { table, subject, marks_key: run_together || !marks.is_empty() }
    }

    /// Whether it names the key of its own table, as `id` and `customer_id` do in `customers`.
    pub(super) fn is_own_key(&self) -> bool {
        self.subject.is_empty() || self.table.concat().ends_with(&self.subject.concat())
    }

    /// From 0 to 1: how clearly this names `parent`.
    pub(super) fn refers_to(&self, parent: &Self) -> f64 {
        let qualified = [&parent.table[..], &parent.subject].concat();
        let targets = if parent.subject.is_empty() {
            vec![&parent.table]
        } else {
            vec![&parent.subject, &qualified]
        };
        let likeness = |target: &&Vec<String>| {
            // A word can repeat, as in the `language` of `language.language_id`.
            let among = |these: &[String], those: &[String]| {
                these.iter().filter(|word| those.contains(word)).count()
            };
            let shared = among(target, &self.subject).min(among(&self.subject, target));
            match self.subject.len() {
                0 => 0.0,
                _ if self.subject.concat() == target.concat() => 1.0,
                // A role in front, as in `billing_address_id`.
                _ if !target.is_empty() && self.subject.ends_with(target) => 0.85,
                len => 0.6 * shared as f64 / (len + target.len() - shared) as f64,
            }
        };
        targets.iter().map(likeness).fold(0.0, f64::max)
    }
}

fn words(name: &str) -> Vec<String> {
    let (mut spaced, mut last) = (String::new(), ' ');
    for letter in name.chars() {
        if !letter.is_alphanumeric() || last.is_lowercase() && letter.is_uppercase() {
            spaced.push(' ');
        }
        spaced.extend(letter.to_lowercase().filter(|letter| letter.is_alphanumeric()));
        last = letter;
    }
    spaced.split_whitespace().map(singular).collect()
}

/// It need not be a real word, so long as both forms give the same one.
fn singular(word: &str) -> String {
    if let Some(stem) = word.strip_suffix("ies").or(word.strip_suffix("ie")) {
        return format!("{stem}y");
    }
    let stem = ["sses", "xes", "ches", "shes"]
        .iter()
        .find(|end| word.ends_with(**end))
        .map(|_| &word[..word.len() - 2]);
    stem.or(word.strip_suffix('s').filter(|stem| stem.len() > 1 && !stem.ends_with('s')))
        .unwrap_or(word)
        .into()
}

#[cfg(test)]
mod tests {
    use super::Name;

    #[test]
    fn a_key_named_after_its_table_scores_no_more_than_one() {
        let parent = Name::new("language.csv", "language_id");
        assert_eq!(Name::new("film.csv", "language_id").refers_to(&parent), 1.0);
    }
}
