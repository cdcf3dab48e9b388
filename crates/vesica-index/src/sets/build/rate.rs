//! Finding the sampling rate at which a dictionary fills its room. Each try is a pass over the data.

use crate::Error;

/// Where the search starts, at the lowest.
const LEAST_RATE: f64 = 1e-9;
/// The share of the room that is aimed at, and the share that is enough. Aiming short of the whole makes
/// a near miss fit.
const AIM: f64 = 0.996;
const ENOUGH: f64 = 0.992;
/// Two rates this close have a jump between them, and no closer look will fill the room.
const NARROW: f64 = 1.005;
/// With no upper limit yet, a try raises the rate by a factor between these.
const LEAST_STEP: f64 = 1.01;
const LONGEST_STEP: f64 = 16.0;
/// A try keeps this share of the way from either limit, so that it always narrows them.
const MARGIN: f64 = 0.05;
/// Far more than it takes, even by halving alone.
const MOST_ROUNDS: u32 = 60;

#[derive(Clone, Copy)]
struct Try {
    rate: f64,
    bytes: f64,
}

impl Try {
    /// How far along the line from this try to `higher` the size would be `bytes`.
    fn share_of_way(self, higher: Self, bytes: f64) -> f64 {
        (bytes - self.bytes) / (higher.bytes - self.bytes).max(1.0)
    }

    fn rate_along(self, higher: Self, share: f64) -> f64 {
        self.rate + (higher.rate - self.rate) * share
    }
}

/// The highest rate that was found to fit `room`. At a rate of 0 the size is `least_bytes`.
pub(super) fn filling(
    room: u64,
    least_bytes: u64,
    guess: f64,
    bytes_at: impl Fn(f64) -> Result<u64, Error>,
) -> Result<f64, Error> {
    let room = room as f64;
    let mut fits = Try { rate: 0.0, bytes: least_bytes as f64 };
    let mut too_large = None;
    let mut rate = guess.max(LEAST_RATE);
    for round in 0..MOST_ROUNDS {
        let fitted_before = fits;
        let tried = Try { rate, bytes: bytes_at(rate)? as f64 };
        if tried.bytes <= room {
            fits = tried;
        } else {
            too_large = Some(tried);
        }
        let is_narrow =
            too_large.is_some_and(|over| over.rate < NARROW * fits.rate.max(LEAST_RATE));
        if fits.bytes >= ENOUGH * room || fits.rate >= 1.0 || is_narrow {
            break;
        }
        // The size is nearly linear in the rate. But a long list makes it jump, and it is flat above what
        // earlier sampling kept, so every other later round bisects.
        rate = match too_large {
            Some(over) if round >= 2 && round % 2 == 0 => {
                (over.rate * fits.rate.max(over.rate / LONGEST_STEP)).sqrt()
            }
            Some(over) => fits
                .rate_along(over, fits.share_of_way(over, AIM * room).clamp(MARGIN, 1.0 - MARGIN)),
            None => {
                let beyond =
                    fitted_before.rate_along(fits, fitted_before.share_of_way(fits, AIM * room));
                beyond.clamp(LEAST_STEP * rate, LONGEST_STEP * rate).min(1.0)
            }
        };
    }
    Ok(fits.rate)
}
