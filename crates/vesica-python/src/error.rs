//! Rust's errors as Python's exceptions.

use pyo3::{import_exception, prelude::*};
use vesica_apps::{
    Error as App, Note, Noted,
    advice::{Setting, Value},
};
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
        let message = error.worded(as_keyword);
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
            App::Values(cause) => {
                cause.downcast().map_or_else(|_| InputError::new_err(message), |raised| *raised)
            }
            App::Unlike { .. } | App::Index(Index::Mismatch(_)) => MismatchError::new_err(message),
            ref misuse if misuse.is_misuse() => ParameterError::new_err(message),
            App::OutsideUniverse { .. }
            | App::Parse(_)
            | App::Index(Index::Invalid(_) | Index::BudgetTooSmall { .. } | Index::NoSuchSet(_)) => {
                ParameterError::new_err(message)
            }
            App::Input(_)
            | App::TooFewGroups { .. }
            | App::NotCounted(_)
            | App::NotText(_)
            | App::CannotWrite { .. }
            | App::DuplicateName(_)
            | App::Index(Index::DuplicateName(_)) => InputError::new_err(message),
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
}

/// A setting as the keyword argument that gives it.
pub(crate) fn as_keyword(setting: &Setting) -> String {
    // `baskets` is the data itself here.
    let name = if *setting == Setting::Baskets { "layout" } else { setting.name() };
    match setting.value() {
        Value::Any => format!("{name}=..."),
        Value::On => format!("{name}=True"),
        Value::Number(value) => format!("{name}={value}"),
        Value::Text(value) => format!("{name}={value:?}"),
    }
}

pub(crate) fn warn(py: Python<'_>, notes: impl IntoIterator<Item = Note>) -> Result {
    notes.into_iter().try_for_each(|note| warn_of(py, &note.worded(as_keyword)))
}

pub(crate) fn warn_of(py: Python<'_>, message: &str) -> Result {
    py.import("warnings")?.call_method1("warn", (message, py.get_type::<GuessWarning>()))?;
    Ok(())
}

/// An operation's result, once its notes have been given as warnings.
pub(crate) fn noted<T>(py: Python<'_>, noted: Noted<T>) -> Result<T> {
    warn(py, noted.notes).map(|()| noted.result)
}

/// Passes on what a reader guessed, and fails if a file could not be read.
pub(crate) fn report(
    py: Python<'_>,
    options: &vesica_input::Options,
    failures: Vec<vesica_input::Error>,
) -> Result {
    warn(py, Note::taken_from(&options.monitor))?;
    let lines: Vec<_> =
        failures.into_iter().map(|failure| App::from(failure).worded(as_keyword)).collect();
    if lines.is_empty() { Ok(()) } else { Err(Error::input(lines.join("\n"))) }
}
