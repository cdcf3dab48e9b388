//! Any text is refused with a place inside it, or counts what an evaluator of this file's own does.

#![no_main]

use libfuzzer_sys::fuzz_target;
use vesica_sketch::{AnySketch, Builder, Confidence, Estimate, Expression};

fuzz_target!(|text: &str| {
    _ = text.parse::<vesica_index::Threshold>();
    _ = text.parse::<vesica_index::Budget>();
    let mut names = Vec::new();
    let expected = evaluate(text, &mut names);
    let expression: Expression = match text.parse() {
        Ok(expression) => expression,
        Err(error) => return assert!(expected.is_none() && error.place <= text.chars().count()),
    };
    assert_eq!(expression.names(), names);
    let sketch = |set| {
        let mut builder = Builder::exact();
        (0..32)
            .filter(|value| members(set) >> value & 1 == 1)
            .for_each(|value| builder.add_int(value));
        AnySketch::from(builder.finish())
    };
    let sets: Vec<_> = (0..names.len()).map(sketch).collect();
    assert_eq!(
        expression.count(&sets.iter().collect::<Vec<_>>(), Confidence::default()),
        Ok(Estimate::exact(expected.expect("it was parsed").count_ones().into()))
    );
});

/// A set of the values 0 to 31, as a mask. Five of them make every region of a Venn diagram.
fn members(set: usize) -> u32 {
    (0..32).filter(|value| value >> (set % 5) & 1 == 1).map(|value| 1 << value).sum()
}

/// What lies within one pair of parentheses, so far.
#[derive(Default)]
struct Level {
    value: Option<u32>,
    operator: Option<char>,
    is_complete: bool,
}

impl Level {
    fn take(&mut self, operand: u32) -> Option<()> {
        self.value = Some(match (self.value, self.operator) {
            _ if self.is_complete => return None,
            (Some(value), Some('|')) => value | operand,
            (Some(value), Some('&')) => value & operand,
            (Some(value), Some('-')) => value & !operand,
            (Some(value), _) => value ^ operand,
            (None, _) => operand,
        });
        self.is_complete = true;
        Some(())
    }

    fn finish(self) -> Option<u32> {
        self.value.filter(|_| self.is_complete)
    }
}

/// The result as a mask, in one pass with a stack and no tree, unless the text is no expression.
fn evaluate(text: &str, names: &mut Vec<String>) -> Option<u32> {
    let is_in_name = |letter: &char| letter.is_alphanumeric() || *letter == '_';
    let mut outer = Vec::new();
    let mut level = Level::default();
    let mut letters = text.chars().peekable();
    while let Some(letter) = letters.next() {
        match letter {
            '(' if outer.len() < Expression::MAX_NESTING => outer.push(std::mem::take(&mut level)),
            ')' => {
                let value = std::mem::replace(&mut level, outer.pop()?).finish()?;
                level.take(value)?;
            }
            '|' | '&' | '-' | '^'
                if level.is_complete && *level.operator.get_or_insert(letter) == letter =>
            {
                level.is_complete = false
            }
            _ if letter.is_whitespace() => {}
            _ if is_in_name(&letter) => {
                let name: String = [letter]
                    .into_iter()
                    .chain(std::iter::from_fn(|| letters.next_if(is_in_name)))
                    .collect();
                if !names.contains(&name) {
                    names.push(name.clone());
                }
                level.take(members(names.iter().position(|known| *known == name)?))?;
            }
            _ => return None,
        }
    }
    level.finish().filter(|_| outer.is_empty())
}
