//! Which vector instructions this CPU has.
//!
//! This sits in the lowest crate because both the batch hash and the kernels dispatch on it.

use std::{fmt, sync::OnceLock};

use strum::VariantArray;

/// An instruction set that Vesica has code for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray)]
#[non_exhaustive]
pub enum Isa {
    /// Whatever the compile target guarantees, such as SSE2 or NEON.
    Portable,
    /// AVX2 with BMI1, BMI2 and POPCNT.
    Avx2,
    /// All that `Avx2` needs, and AVX-512 F, DQ, BW, VL and VPOPCNTDQ.
    Avx512,
    /// NEON on little-endian 64-bit Arm, with its own instructions for popcounts and masks.
    Neon,
}

impl Isa {
    /// Every instruction set. Of those that one CPU can have, the slowest is first.
    pub const ALL: &[Isa] = Self::VARIANTS;

    /// The name that `VESICA_SIMD` takes.
    pub fn name(self) -> &'static str {
        match self {
            Isa::Portable => "portable",
            Isa::Avx2 => "avx2",
            Isa::Avx512 => "avx512",
            Isa::Neon => "neon",
        }
    }

    fn names() -> String {
        Self::ALL.iter().map(|isa| isa.name()).collect::<Vec<_>>().join(", ")
    }

    #[cfg(target_arch = "x86_64")]
    fn is_supported(self) -> bool {
        macro_rules! has {
            ($($feature:tt),+) => { $(is_x86_feature_detected!($feature))&&+ };
        }
        match self {
            Isa::Portable => true,
            Isa::Neon => false,
            Isa::Avx2 => has!("avx2", "bmi1", "bmi2", "popcnt"),
            Isa::Avx512 => {
                Isa::Avx2.is_supported()
                    && has!("avx512f", "avx512dq", "avx512bw", "avx512vl", "avx512vpopcntdq")
            }
        }
    }

    #[cfg(not(target_arch = "x86_64"))]
    fn is_supported(self) -> bool {
        match self {
            Isa::Portable => true,
            Isa::Neon => cfg!(all(
                target_arch = "aarch64",
                target_endian = "little",
                target_feature = "neon"
            )),
            Isa::Avx2 | Isa::Avx512 => false,
        }
    }
}

/// An instruction set that this CPU supports. Holding one is the proof.
///
/// ```
/// use vesica_hash::{Backend, Isa};
///
/// assert!(Backend::new(Isa::Portable).is_some());
/// assert!(Backend::available().any(|backend| backend == Backend::detect()));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Backend(Isa);

/// Why `VESICA_SIMD` cannot be honoured.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BackendError {
    /// It names no back end.
    #[error("VESICA_SIMD={0:?} names no back end; use one of {names}", names = Isa::names())]
    Unknown(String),
    /// This CPU cannot run the back end it names.
    #[error("VESICA_SIMD asks for {}, which this CPU lacks; unset it", .0.name())]
    Unsupported(Isa),
}

impl Backend {
    /// The back end for `isa`, if this CPU can run it.
    pub fn new(isa: Isa) -> Option<Self> {
        isa.is_supported().then_some(Self(isa))
    }

    /// The back ends this CPU can run, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        Isa::ALL.iter().copied().filter_map(Self::new)
    }

    /// The back end that `VESICA_SIMD` forces, if it is set.
    ///
    /// # Errors
    ///
    /// [`BackendError`] if it names no back end, or one that this CPU cannot run.
    pub fn from_env() -> Result<Option<Self>, BackendError> {
        let Some(name) = std::env::var_os("VESICA_SIMD").filter(|name| !name.is_empty()) else {
            return Ok(None);
        };
        let name = name.to_string_lossy();
        let isa = Isa::ALL.iter().find(|isa| isa.name().eq_ignore_ascii_case(&name));
        let &isa = isa.ok_or_else(|| BackendError::Unknown(name.into_owned()))?;
        Self::new(isa).map(Some).ok_or(BackendError::Unsupported(isa))
    }

    /// The forced back end, or else the fastest. Chosen once per process.
    ///
    /// An unusable `VESICA_SIMD` is ignored here; [`Backend::from_env`] reports it.
    pub fn detect() -> Self {
        static CHOSEN: OnceLock<Backend> = OnceLock::new();
        *CHOSEN.get_or_init(|| {
            let forced = Self::from_env().ok().flatten();
            forced.or_else(|| Self::available().last()).unwrap_or(Self(Isa::Portable))
        })
    }

    /// The instruction set that it vouches for.
    #[inline]
    pub fn isa(self) -> Isa {
        self.0
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.name())
    }
}
