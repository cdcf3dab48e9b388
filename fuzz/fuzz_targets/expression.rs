//! Any text is refused with a place inside it, or counts what its truth table says.

#![no_main]

use libfuzzer_sys::fuzz_target;
use vesica_sketch::{AnySketch, Builder, Confidence, Estimate, Expression};

fuzz_target!(|text: &str| {
    _ = text.parse::<vesica_index::Threshold>();
    _ = text.parse::<vesica_index::Budget>();
    let expression: Expression = match text.parse() {
        Ok(expression) => expression,
        Err(error) => return assert!(error.place <= text.chars().count()),
    };
    let holds = |set: usize, value: i64| value >> (set % 5) & 1 == 1;
    let sketch = |set| {
        let mut builder = Builder::exact();
        (0..32).filter(|&value| holds(set, value)).for_each(|value| builder.add_int(value));
        AnySketch::from(builder.finish())
    };
    let sets: Vec<_> = (0..expression.names().len()).map(sketch).collect();
    let expected = (0..32).filter(|&value| expression.holds(|set| holds(set, value))).count();
    assert_eq!(
        expression.count(&sets.iter().collect::<Vec<_>>(), Confidence::default()),
        Ok(Estimate::exact(expected as f64))
    );
});
