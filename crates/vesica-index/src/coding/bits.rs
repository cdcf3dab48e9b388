//! Writing and reading bits, least significant first.

/// The bits that `value` needs.
#[inline]
pub(crate) fn width_of(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}

/// The length of the gamma code of a value above 0.
#[inline]
pub(crate) fn gamma_bits(value: u64) -> u64 {
    u64::from(2 * width_of(value) - 1)
}

/// Collects bits into words. Full words can be drained as it goes.
#[derive(Debug, Default)]
pub(crate) struct BitWriter {
    pub(crate) words: Vec<u64>,
    partial: u64,
    len: u64,
}

impl BitWriter {
    /// The bits written, drained ones included.
    pub(crate) fn len(&self) -> u64 {
        self.len
    }

    /// `value` fits in `width` bits, which is at most 64.
    #[inline]
    pub(crate) fn put(&mut self, value: u64, width: u32) {
        let held = (self.len % 64) as u32;
        self.partial |= value << held;
        if held + width >= 64 {
            self.words.push(self.partial);
            self.partial = value >> 1 >> (63 - held);
        }
        self.len += u64::from(width);
    }

    #[inline]
    pub(crate) fn put_zeros(&mut self, mut count: u64) {
        while count > 64 {
            self.put(0, 64);
            count -= 64;
        }
        self.put(0, count as u32);
    }

    /// Elias's gamma code of a value above 0.
    pub(crate) fn put_gamma(&mut self, value: u64) {
        let low = value.ilog2();
        self.put(1 << low, low + 1);
        self.put(value ^ 1 << low, low);
    }

    /// Pads to a whole word.
    pub(crate) fn align(&mut self) {
        self.put_zeros(self.len.next_multiple_of(64) - self.len);
    }

    pub(crate) fn finish(mut self) -> Vec<u64> {
        self.align();
        self.words
    }
}

/// Reads bits from whole words. Past their end it reads zeros, so damage cannot make it panic.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BitReader<'a> {
    pub(crate) words: &'a [u64],
    pub(crate) at: u64,
}

impl BitReader<'_> {
    /// The 64 bits from `at`.
    #[inline(always)]
    pub(crate) fn window(&self, at: u64) -> u64 {
        let index = (at / 64) as usize;
        let [low, high] = match self.words.get(index..index + 2) {
            Some(pair) => [pair[0], pair[1]],
            None => [self.words.get(index).copied().unwrap_or(0), 0],
        };
        ((u128::from(high) << 64 | u128::from(low)) >> (at % 64)) as u64
    }

    /// `width` is below 64.
    #[inline(always)]
    pub(crate) fn take(&mut self, width: u32) -> u64 {
        let value = self.window(self.at) & ((1 << width) - 1);
        self.at += u64::from(width);
        value
    }

    /// A gamma code of a value below 2^32.
    #[inline(always)]
    pub(crate) fn take_gamma(&mut self) -> u64 {
        let window = self.window(self.at);
        let low = window.trailing_zeros().min(31);
        self.at += u64::from(2 * low + 1);
        1 << low | (window >> (low + 1) & ((1 << low) - 1))
    }
}
