//! Rust's errors as Python's exceptions.

use pyo3::{import_exception, prelude::*};
use vesica_apps::Error as App;
use vesica_index::Error as Index;
use vesica_sketch::Error as Sketch;

import_exception!(vesica._errors, InputError);
import_exception!(vesica._errors, MismatchError);
import_exception!(vesica._errors, ParameterError);
import_exception!(vesica._errors, StoreError);
import_exception!(vesica._errors, GuessWarning);

pub(crate) type Result<T = ()> = std::result::Result<T, Error>;

/// An exception, which any of the crates' errors converts to.
pub(crate) struct Error(PyErr);

impl Error {
    pub(crate) fn parameter(message: impl ToString) -> Self {
        Self(ParameterError::new_err(message.to_string()))
    }

    pub(crate) fn input(message: impl ToString) -> Self {
        Self(InputError::new_err(message.to_string()))
    }
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        error.0
    }
}

impl From<PyErr> for Error {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<App> for Error {
    fn from(error: App) -> Self {
        let message = error.to_string();
        Self(match error {
            App::Sketch(source) | App::InSet { source, .. } | App::Index(Index::Sketch(source)) => {
                match source {
                    Sketch::Mismatch(_) | Sketch::Unlike(_) | Sketch::ThetaSeed { .. } => {
                        MismatchError::new_err(message)
                    }
                    Sketch::OutOfRange { .. }
                    | Sketch::EmptyRange { .. }
                    | Sketch::GapTooLong { .. }
                    | Sketch::Estimate(_) => ParameterError::new_err(message),
                    _ => InputError::new_err(message),
                }
            }
            App::Unlike { .. } | App::Index(Index::Mismatch(_)) => MismatchError::new_err(message),
            App::Invalid(_)
            | App::Index(Index::Invalid(_) | Index::BudgetTooSmall { .. } | Index::NoSuchSet(_)) => {
                ParameterError::new_err(message)
            }
            App::Input(_) | App::DuplicateName(_) | App::Index(Index::DuplicateName(_)) => {
                InputError::new_err(message)
            }
            _ => StoreError::new_err(message),
        })
    }
}

macro_rules! convert {
    ($($source:ty => $via:expr),+ $(,)?) => {$(
        impl From<$source> for Error {
            fn from(error: $source) -> Self {
                $via(error).into()
            }
        }
    )+};
}

convert! {
    Sketch => App::from,
    Index => App::from,
    vesica_input::Error => App::from,
    vesica_sketch::EstimateError => App::from,
    vesica_input::Problem => Error::input,
    arrow_schema::ArrowError => Error::input,
}

/// Passes on what a reader guessed, and fails if a file could not be read.
pub(crate) fn report(
    py: Python<'_>,
    options: &vesica_input::Options,
    failures: &[vesica_input::Error],
) -> Result {
    for note in options.monitor.take_notes() {
        py.import("warnings")?.call_method1("warn", (note, py.get_type::<GuessWarning>()))?;
    }
    if failures.is_empty() {
        Ok(())
    } else {
        Err(Error::input(failures.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n")))
    }
}
