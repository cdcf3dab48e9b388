//! The file and the line of each document, in little more than a byte apiece.

use std::ops::Range;

use vesica_input::Source;

/// A line is written out in full at least this often, which bounds the time to find one.
const ANCHOR_EVERY: u32 = 64;

#[derive(Debug, Default)]
pub(super) struct Places {
    /// In the order of their documents.
    pub(super) files: Vec<File>,
    /// For each document, the lines since the one before it.
    steps: Vec<u8>,
    /// Some documents, and their lines.
    anchors: Vec<(u32, u64)>,
    last_line: u64,
}

/// A file that was read to its end.
#[derive(Debug)]
pub(super) struct File {
    pub(super) source: Source,
    pub(super) documents: Range<u32>,
    pub(super) is_reference: bool,
}

impl Places {
    /// Records the line of the next document.
    pub(super) fn push(&mut self, line: u64) {
        let id = self.steps.len() as u32;
        let step = line.checked_sub(self.last_line).and_then(|step| u8::try_from(step).ok());
        if step.is_none() || id.is_multiple_of(ANCHOR_EVERY) {
            self.anchors.push((id, line));
        }
        self.steps.push(step.unwrap_or(0));
        self.last_line = line;
    }

    pub(super) fn line(&self, id: u32) -> u64 {
        let (anchor, line) =
            self.anchors[self.anchors.partition_point(|&(anchor, _)| anchor <= id) - 1];
        line + self.steps[anchor as usize + 1..=id as usize]
            .iter()
            .map(|&step| u64::from(step))
            .sum::<u64>()
    }

    pub(super) fn file(&self, id: u32) -> Option<&File> {
        let file = self.files.get(self.files.partition_point(|file| file.documents.end <= id))?;
        file.documents.contains(&id).then_some(file)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn lines_come_back_past_jumps_and_restarts() {
        let lines: Vec<u64> = (0..500).map(|id| id % 170 * (id % 170)).collect();
        let mut places = super::Places::default();
        lines.iter().for_each(|&line| places.push(line));
        assert_eq!(Vec::from_iter((0..500).map(|id| places.line(id))), lines);
    }
}
