//! From any encoding to UTF-8, without ever merging two values.
//!
//! No byte is replaced by a placeholder. Text that is mostly UTF-8 keeps its stray bytes as they
//! are, and a byte that another encoding does not allow is an error.

use std::io::{self, BufRead, BufReader, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::bytes::{Bytes, Stream, prepend};
use crate::{Options, Problem, Remark, monitor::Notes};

/// How much text, from the first byte that is not ASCII, decides the encoding.
const EVIDENCE_BYTES: usize = 256 << 10;

pub(crate) fn decode(
    mut stream: Stream,
    options: &Options,
    notes: &Notes,
) -> Result<Bytes, Problem> {
    if stream.head.starts_with(b"\xff\xfe\0\0") || stream.head.starts_with(b"\0\0\xfe\xff") {
        return Err(Problem::malformed("text", "UTF-32 is not read; save it as UTF-8"));
    }
    let marked = Encoding::for_bom(&stream.head).map(|(encoding, len)| {
        stream.head.drain(..len);
        encoding
    });
    let known = marked.or(options.encoding.map(|encoding| encoding.0)).or_else(|| {
        let encoding = unmarked_utf16(&stream.head)?;
        notes.add(Remark::GuessedUtf16(encoding.name()));
        Some(encoding)
    });
    match known {
        Some(encoding) => Ok(transcode(stream.into_reader(), encoding)),
        None if options.format.is_none() && is_binary(&stream.head) => Err(Problem::Binary),
        None => Ok(Box::new(Undecided { inner: stream.into_reader(), notes: Some(notes.clone()) })),
    }
}

fn is_binary(head: &[u8]) -> bool {
    const SIGNATURES: [&[u8]; 4] = [b"%PDF-", b"BZh91AY", b"\xfd7zXZ", b"\x89PNG"];
    let is_control = |byte: &&u8| matches!(byte, 0..=6 | 0x0e..=0x19);
    let controls = head.iter().filter(is_control).count();
    // Random bytes are 7% such controls. Text may use one as a separator, but is then valid UTF-8.
    let is_noisy = 40 * controls > head.len() && head.utf8_chunks().count() > 1;
    let is_mostly_controls = 3 * controls > head.len();
    head.contains(&0)
        || is_noisy
        || is_mostly_controls
        || SIGNATURES.iter().any(|start| head.starts_with(start))
}

/// UTF-16 without a mark shows as zero bytes at every other place, around ordinary text.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let pairs = head.as_chunks::<2>().0;
    let is_text = |high: u8, low: u8| high != 0 || low >= b' ' || low.is_ascii_whitespace();
    [(UTF_16LE, 1), (UTF_16BE, 0)].into_iter().find_map(|(encoding, high)| {
        let ascii =
            pairs.iter().filter(|pair| pair[high] == 0 && pair[1 - high].is_ascii()).count();
        let all_text = pairs.iter().all(|pair| is_text(pair[high], pair[1 - high]));
        (all_text && ascii >= 2 && 2 * ascii > pairs.len()).then_some(encoding)
    })
}

/// Passes ASCII through, since it means the same in every candidate, and decides only when it must.
struct Undecided {
    inner: Bytes,
    /// Taken when the decision is made.
    notes: Option<Notes>,
}

impl Read for Undecided {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.inner.read(buffer)?;
        let Some(notes) = self.notes.take_if(|_| !all_ascii(&buffer[..len])) else {
            return Ok(len);
        };
        let ascii = Encoding::ascii_valid_up_to(&buffer[..len]);
        let mut seen = buffer[..len].to_vec();
        let missing = (ascii + EVIDENCE_BYTES).saturating_sub(len);
        self.inner.by_ref().take(missing as u64).read_to_end(&mut seen)?;
        // The detector weighs a letter by its neighbours, so it gets a few before the first.
        let encoding =
            guess(&seen[ascii.saturating_sub(8)..seen.len().min(ascii + EVIDENCE_BYTES)], &notes);
        let rest = std::mem::replace(&mut self.inner, Box::new(io::empty()));
        self.inner = transcode(prepend(seen, rest), encoding);
        self.inner.read(buffer)
    }
}

fn all_ascii(bytes: &[u8]) -> bool {
    // With no early exit, this compiles to a loop of vector ORs.
    bytes.iter().fold(0, |all, byte| all | byte).is_ascii()
}

fn guess(evidence: &[u8], notes: &Notes) -> &'static Encoding {
    let is_cut = evidence.len() >= EVIDENCE_BYTES;
    if str::from_utf8(evidence).err().is_none_or(|error| is_cut && error.error_len().is_none()) {
        return UTF_8;
    }
    let mut valid = 0;
    let mut invalid = 0;
    for chunk in evidence.utf8_chunks() {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        invalid += usize::from(!chunk.invalid().is_empty());
    }
    if valid >= invalid {
        notes.add(Remark::KeptInvalidBytes);
        return UTF_8;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(evidence, !is_cut);
    let mut encoding = detector.guess(None, Utf8Detection::Deny);
    if encoding.is_single_byte() && is_ordinary_western(evidence) {
        encoding = WINDOWS_1252;
    }
    notes.add(Remark::GuessedEncoding(encoding.name()));
    encoding
}

/// Whether Windows-1252 gives only lone, common accented letters. The detector needs more text
/// than a short table has, and this is by far the likeliest reading of one.
fn is_ordinary_western(evidence: &[u8]) -> bool {
    let is_common = |byte: &u8| matches!(byte, 0..=0x80 | 0x85 | 0x91..=0x97 | 0xa0 | 0xa9 | 0xb0 | 0xc0..=0xdc | 0xdf..=0xef | 0xf1..=0xfc);
    let high = evidence.iter().filter(|byte| !byte.is_ascii()).count();
    high < 50
        && evidence.iter().all(is_common)
        && evidence.windows(3).all(|run| run.iter().any(u8::is_ascii))
}

fn transcode(reader: Bytes, encoding: &'static Encoding) -> Bytes {
    if encoding == UTF_8 {
        return reader;
    }
    let input = BufReader::with_capacity(1 << 16, reader);
    let transcoder = Transcoder {
        input,
        decoder: encoding.new_decoder_without_bom_handling(),
        state: State::Reading,
    };
    // The decoder needs room for a whole character, whatever its caller offers.
    Box::new(BufReader::with_capacity(16, transcoder))
}

struct Transcoder {
    input: BufReader<Bytes>,
    decoder: Decoder,
    state: State,
}

enum State {
    Reading,
    Malformed,
    Finished,
}

impl Read for Transcoder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.state {
                State::Finished => return Ok(0),
                State::Malformed => {
                    return Err(io::Error::other(Problem::Encoding(
                        self.decoder.encoding().name(),
                    )));
                }
                State::Reading => {}
            }
            let input = self.input.fill_buf()?;
            let at_end = input.is_empty();
            let (result, read, written) =
                self.decoder.decode_to_utf8_without_replacement(input, buffer, at_end);
            self.input.consume(read);
            match result {
                // The good text goes out first, so that the error gets the right line.
                DecoderResult::Malformed(..) => self.state = State::Malformed,
                DecoderResult::InputEmpty if at_end => self.state = State::Finished,
                _ => {}
            }
            if written > 0 {
                return Ok(written);
            }
        }
    }
}
