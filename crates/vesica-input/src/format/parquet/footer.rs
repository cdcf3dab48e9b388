//! A file's metadata, also from the old writers that added fields of their own.
//!
//! Dremio gave one a number that the format later took. Other readers pass over a field of the wrong
//! type, and the `parquet` crate does not, so such a field is given an unknown number first.

use parquet::file::{
    FOOTER_SIZE,
    metadata::{ParquetMetaData, ParquetMetaDataReader},
    reader::ChunkReader,
};

use super::file::{SharedFile, malformed};
use crate::Problem;

/// The fields that lead from the file's metadata to that of a column: row groups, columns, metadata.
const PATH_TO_COLUMN: [i64; 3] = [4, 1, 3];
/// A column's fields from this one on were added late, and none is needed.
const FIRST_LATE_FIELD: i64 = 14;
const MOST_DEPTH: usize = 32;

// The types of Thrift's compact protocol.
const TRUE: u8 = 1;
const FALSE: u8 = 2;
const BYTE: u8 = 3;
const I16: u8 = 4;
const I64: u8 = 6;
const DOUBLE: u8 = 7;
const BINARY: u8 = 8;
const LIST: u8 = 9;
const STRUCT: u8 = 12;
/// As a field's step from the last number, it is the largest; as a list's length, it says that one follows.
const FULL_NIBBLE: u8 = 0xf0;

pub(super) fn read(file: &SharedFile) -> Result<ParquetMetaData, Problem> {
    let read = ParquetMetaDataReader::new().parse_and_finish(file);
    read.or_else(|error| without_late_fields(file).ok_or_else(|| malformed(error)))
}

fn without_late_fields(file: &SharedFile) -> Option<ParquetMetaData> {
    let end = file.bytes().checked_sub(FOOTER_SIZE as u64)?;
    let tail = file.get_bytes(end, FOOTER_SIZE).ok().filter(|tail| tail.ends_with(b"PAR1"))?;
    let len = u32::from_le_bytes(*tail.first_chunk()?);
    let bytes = file.get_bytes(end.checked_sub(len.into())?, len as usize).ok()?;
    let mut walk = Walk { bytes: bytes.into(), at: 0, path: Vec::new() };
    walk.fields()?;
    ParquetMetaDataReader::decode_metadata(&walk.bytes).ok()
}

/// Goes through Thrift's compact protocol, and renumbers the late fields of each column.
struct Walk {
    bytes: Vec<u8>,
    at: usize,
    /// The numbers of the fields that it is in.
    path: Vec<i64>,
}

impl Walk {
    fn fields(&mut self) -> Option<()> {
        let mut number = 0;
        while let header @ 1.. = self.byte()? {
            if header & FULL_NIBBLE == 0 {
                number = (self.varint()? / 2).try_into().ok()?;
            } else {
                number = i64::checked_add(number, (header >> 4).into())?;
                if self.path == PATH_TO_COLUMN && number >= FIRST_LATE_FIELD {
                    self.bytes[self.at - 1] |= FULL_NIBBLE;
                }
            }
            self.path.push(number);
            self.value(header & !FULL_NIBBLE)?;
            self.path.pop();
        }
        Some(())
    }

    fn value(&mut self, kind: u8) -> Option<()> {
        let skipped = match kind {
            _ if self.path.len() > MOST_DEPTH => return None,
            TRUE | FALSE => 0,
            BYTE => 1,
            I16..=I64 => self.varint().map(|_| 0)?,
            DOUBLE => size_of::<f64>(),
            BINARY => self.varint()?.try_into().ok()?,
            LIST => return self.elements(),
            STRUCT => return self.fields(),
            _ => return None,
        };
        self.at = self.at.checked_add(skipped).filter(|&at| at <= self.bytes.len())?;
        Some(())
    }

    fn elements(&mut self) -> Option<()> {
        let header = self.byte()?;
        let len = if header >= FULL_NIBBLE { self.varint()? } else { (header >> 4).into() };
        let kind = match header & !FULL_NIBBLE {
            TRUE | FALSE => BYTE,
            // The format has no list of lists, and they would escape the limit on depth.
            LIST => return None,
            kind => kind,
        };
        (0..len).try_for_each(|_| self.value(kind))
    }

    fn byte(&mut self) -> Option<u8> {
        self.at += 1;
        self.bytes.get(self.at - 1).copied()
    }

    fn varint(&mut self) -> Option<u64> {
        let mut value = 0;
        for shift in (0..u64::BITS).step_by(7) {
            let byte = self.byte()?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(value);
            }
        }
        None
    }
}
