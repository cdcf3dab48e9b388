//! From the values of a column, or the lines of a file, to the bytes of each sketch.

use vesica_input::{KeyBuffer, Problem};
use vesica_sketch::{AnySketch, DEFAULT_SEED, Error, Likeness};

use super::spelling::Spelling;

/// Whether values are sketches is decided from this many.
pub(super) const DECIDING_VALUES: usize = 100;

/// Whether the first values of an input are sketches.
pub(super) fn are_sketches(head: &KeyBuffer) -> bool {
    let likeness = |value: &[u8]| Spelling::of(value).map_or(Likeness::None, |found| found.1);
    let first: Vec<_> = head.iter().take(DECIDING_VALUES).map(likeness).collect();
    match first.first() {
        None => false,
        _ if first.contains(&Likeness::Certain) => true,
        Some(Likeness::None) => false,
        _ if first.iter().all(|&likeness| likeness == Likeness::Likely) => true,
        // One sketch may be wrapped over many lines.
        _ => {
            likeness(&head.iter().collect::<Vec<_>>().concat()) == Likeness::Likely
                && is_wrapped(head)
        }
    }
}

/// Encoders wrap at one of these widths, and leave the last line short.
fn is_wrapped(head: &KeyBuffer) -> bool {
    const WIDTHS: [usize; 4] = [60, 64, 76, 80];
    let starts = head.iter().skip(1).filter(|line| Spelling::of(line).is_some()).count();
    head.get(0).is_some_and(|first| WIDTHS.contains(&first.len())) && starts == 0
}

/// Joins the lines of a wrapped sketch, and decodes it.
#[derive(Default)]
pub(super) struct Assembler {
    unfinished: Option<(Spelling, Vec<u8>)>,
}

impl Assembler {
    /// Takes a value, and returns the sketches that it ends. They may be damaged.
    pub(super) fn push(&mut self, value: &[u8]) -> Result<Vec<Vec<u8>>, Problem> {
        let start = Spelling::of(value);
        let mut ended = Vec::new();
        if let Some((spelling, text)) = &mut self.unfinished {
            let is_new = start.is_some_and(|(_, likeness)| {
                likeness == Likeness::Certain
                    || spelling.decode(text).is_some_and(|bytes| is_whole(&bytes))
            });
            if !is_new {
                text.extend(value);
                return Ok(ended);
            }
            ended.extend(self.finish()?);
        }
        let (spelling, _) = start.ok_or_else(|| not_a_sketch(value))?;
        let bytes = spelling.decode(value).ok_or_else(|| not_a_sketch(value))?;
        if spelling == Spelling::Binary || is_whole(&bytes) {
            ended.push(bytes.into());
        } else if let Some(lines) = lines_of(value) {
            for line in lines {
                ended.extend(self.push(line)?);
            }
        } else {
            self.unfinished = Some((spelling, value.into()));
        }
        Ok(ended)
    }

    /// The sketch that the last values make up, if they have not been returned.
    pub(super) fn finish(&mut self) -> Result<Option<Vec<u8>>, Problem> {
        let decode = |(spelling, text): (Spelling, Vec<u8>)| {
            spelling.decode(&text).map(Vec::from).ok_or_else(|| not_a_sketch(&text))
        };
        self.unfinished.take().map(decode).transpose()
    }
}

/// The lines of a value that has several.
fn lines_of(value: &[u8]) -> Option<impl Iterator<Item = &[u8]>> {
    let lines = value.split(|&byte| byte == b'\n').filter(|line| !line.trim_ascii().is_empty());
    value.contains(&b'\n').then_some(lines)
}

/// Whether more bytes could not help.
fn is_whole(bytes: &[u8]) -> bool {
    !matches!(AnySketch::from_bytes(bytes, DEFAULT_SEED), Err(Error::Damaged(_)))
}

fn not_a_sketch(value: &[u8]) -> Problem {
    Problem::bad_value(value, "a sketch, as other values here are")
}
