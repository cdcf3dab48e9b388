//! Writing compact Theta, byte for byte as DataSketches C++ does.

use vesica_hash::{Family, murmur3::seed_hash};

use super::{COMPACT, COMPACT_FAMILY, EMPTY, ORDERED, READ_ONLY, ThetaVersion};
use crate::{Error, Sketch, envelope::put_words};

const FLAGS: u8 = READ_ONLY | COMPACT | ORDERED;

impl<H: AsRef<[u64]>> Sketch<H> {
    /// The sketch as compact Theta, which drops its k, key type, normalisation and known size.
    ///
    /// As in DataSketches, version 4 falls back to 3 where there is nothing to compress.
    ///
    /// ```
    /// use vesica_sketch::{DEFAULT_SEED, Sketch, ThetaVersion};
    ///
    /// let sketch: Sketch = ["ada", "bo"].into_iter().collect();
    /// let theta = sketch.to_theta(ThetaVersion::V3)?;
    /// assert_eq!(Sketch::from_theta(&theta, DEFAULT_SEED)?.hashes(), sketch.hashes());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NotTheta`] if Theta cannot express it, as with any hash but MurmurHash3.
    pub fn to_theta(&self, version: ThetaVersion) -> Result<Vec<u8>, Error> {
        let seed_hash = seed_hash(self.scheme().seed);
        if self.scheme().family != Family::Murmur3 {
            return Err(Error::NotTheta("any hash but Murmur3"));
        } else if seed_hash == 0 {
            return Err(Error::NotTheta("this seed, whose seed hash is 0"));
        }
        // DataSketches never keeps the hash 0.
        let hashes = self.hashes().strip_prefix(&[0]).unwrap_or(self.hashes());
        let count = u32::try_from(hashes.len()).map_err(|_| Error::NotTheta("so many hashes"))?;
        let theta = (!self.is_complete()).then(|| self.threshold());
        let is_tiny = theta.is_none() && count <= 1;

        let mut bytes = vec![1, 3, COMPACT_FAMILY, 0, 0, FLAGS];
        bytes.extend(seed_hash.to_le_bytes());
        if is_tiny {
            bytes[5] |= if count == 0 { EMPTY } else { 0 };
            put_words(&mut bytes, hashes);
        } else if version == ThetaVersion::V3 || count == 0 {
            bytes[0] = 2 + u8::from(theta.is_some());
            put_words(&mut bytes, &[count.into()]);
            put_words(&mut bytes, theta.as_slice());
            put_words(&mut bytes, hashes);
        } else {
            write_packed(&mut bytes, theta, hashes);
        }
        Ok(bytes)
    }
}

fn write_packed(bytes: &mut Vec<u8>, theta: Option<u64>, hashes: &[u64]) {
    let deltas =
        || hashes.iter().zip([&0].into_iter().chain(hashes)).map(|(hash, last)| hash - last);
    let width = deltas().fold(1, |all, delta| all | delta).ilog2() + 1;
    let count_bytes = hashes.len().ilog2() as usize / 8 + 1;
    bytes[..5].copy_from_slice(&[
        1 + u8::from(theta.is_some()),
        4,
        COMPACT_FAMILY,
        width as u8,
        count_bytes as u8,
    ]);
    put_words(bytes, theta.as_slice());
    bytes.extend(&hashes.len().to_le_bytes()[..count_bytes]);

    let mut window = 0_u128;
    let mut held = 0;
    for delta in deltas() {
        (window, held) = (window << width | u128::from(delta), held + width);
        while held >= 8 {
            held -= 8;
            bytes.push((window >> held) as u8);
        }
    }
    if held > 0 {
        bytes.push((window << (8 - held)) as u8);
    }
}
