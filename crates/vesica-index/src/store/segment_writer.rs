//! Writing a segment, one section after another.

use std::{
    fs::File,
    io::{self, Write},
    path::PathBuf,
};

use bytemuck::Pod;

use super::{
    SegmentEntry, archive, header,
    segment::{MAGIC, PAGE_BYTES, TableOfContents},
};
use crate::Error;

/// This much is gathered before it is written.
const BUFFER_BYTES: usize = 64 * PAGE_BYTES;

#[derive(Debug)]
pub(crate) struct SegmentWriter {
    /// Without a file, it only finds how large the segment would be.
    file: Option<File>,
    path: PathBuf,
    number: u64,
    buffer: Vec<u8>,
    len: u64,
    checksums: Vec<u32>,
    contents: TableOfContents,
    current: usize,
}

impl SegmentWriter {
    pub(super) fn create(path: PathBuf, number: u64) -> Result<Self, Error> {
        let file = File::create_new(&path).map_err(Error::io(&path))?;
        Ok(Self { file: Some(file), path, number, ..Self::dry_run() })
    }

    pub(crate) fn dry_run() -> Self {
        let buffer = header(MAGIC);
        let len = buffer.len() as u64;
        let contents = TableOfContents::default();
        Self {
            file: None,
            path: PathBuf::new(),
            number: 0,
            buffer,
            len,
            checksums: Vec::new(),
            contents,
            current: 0,
        }
    }

    /// Starts a section. What is written goes to it, until the next one starts.
    pub(crate) fn begin(&mut self, section: impl Into<usize>) {
        self.align();
        self.current = section.into();
        let sections = &mut self.contents.sections;
        sections.resize(sections.len().max(self.current + 1), [0; 2]);
        sections[self.current] = [self.len; 2];
    }

    pub(crate) fn write<T: Pod>(&mut self, values: &[T]) -> Result<(), Error> {
        for bytes in bytemuck::cast_slice::<T, u8>(values).chunks(BUFFER_BYTES) {
            self.buffer.extend(bytes);
            self.len += bytes.len() as u64;
            if self.buffer.len() >= BUFFER_BYTES {
                self.flush(self.buffer.len() / PAGE_BYTES * PAGE_BYTES)
                    .map_err(Error::io(&self.path))?;
            }
        }
        self.contents.sections[self.current][1] = self.len;
        Ok(())
    }

    /// Writes a whole section.
    pub(crate) fn section<T: Pod>(
        &mut self,
        section: impl Into<usize>,
        values: &[T],
    ) -> Result<(), Error> {
        self.begin(section);
        self.write(values)
    }

    /// Ends the file and syncs it.
    pub(crate) fn finish(mut self, meta: Vec<u8>) -> Result<SegmentEntry, Error> {
        self.align();
        self.flush(self.buffer.len()).map_err(Error::io(&self.path))?;
        self.contents.meta = meta;
        let mut tail = [
            bytemuck::cast_slice(&self.checksums),
            &archive(&self.contents)?[..],
            &self.len.to_le_bytes(),
        ]
        .concat();
        let checksum = crc32fast::hash(&tail);
        tail.extend(checksum.to_le_bytes());
        if let Some(file) = &mut self.file {
            file.write_all(&tail).and_then(|()| file.sync_all()).map_err(Error::io(&self.path))?;
        }
        Ok(SegmentEntry {
            number: self.number,
            bytes: self.len + tail.len() as u64,
            checksum,
            removed: Vec::new(),
        })
    }

    fn align(&mut self) {
        let padding = self.len.next_multiple_of(8) - self.len;
        self.buffer.resize(self.buffer.len() + padding as usize, 0);
        self.len += padding;
    }

    fn flush(&mut self, len: usize) -> io::Result<()> {
        self.checksums.extend(self.buffer[..len].chunks(PAGE_BYTES).map(crc32fast::hash));
        self.file.as_mut().map_or(Ok(()), |file| file.write_all(&self.buffer[..len]))?;
        self.buffer.drain(..len);
        Ok(())
    }
}
