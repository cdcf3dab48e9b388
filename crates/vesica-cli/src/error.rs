//! How a command can fail, and the exit code for each way.

use std::{io, process::ExitCode};

use crate::{output::say, wording::as_flag};

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("{0}")]
    Usage(String),
    #[error("{cause}")]
    Expression { text: String, cause: vesica_sketch::SyntaxError },
    #[error("{}", .0.worded(as_flag))]
    App(#[source] vesica_apps::Error),
    /// A fault of the data that only the command can see.
    #[error("{0}")]
    Data(String),
    #[error("standard output cannot be written: {0}")]
    Output(#[from] io::Error),
    #[error("{0} of the inputs could not be read")]
    Unread(usize),
}

impl From<vesica_apps::Error> for Error {
    fn from(error: vesica_apps::Error) -> Self {
        match error {
            vesica_apps::Error::Output(cause) => Self::Output(cause),
            error => Self::App(error),
        }
    }
}

macro_rules! through_apps {
    ($($source:ty),+) => {$(
        impl From<$source> for Error {
            fn from(error: $source) -> Self {
                Self::App(error.into())
            }
        }
    )+};
}

through_apps!(
    vesica_input::Error,
    vesica_index::Error,
    vesica_sketch::Error,
    vesica_estimate::Error
);

impl Error {
    pub(crate) fn usage(message: impl ToString) -> Self {
        Self::Usage(message.to_string())
    }

    pub(crate) fn report(self) -> ExitCode {
        if matches!(&self, Self::Output(error) if error.kind() == io::ErrorKind::BrokenPipe) {
            return ExitCode::SUCCESS;
        }
        say("error", &self);
        if let Self::Expression { text, cause } = &self {
            let shown: Vec<char> =
                text.chars().skip(cause.place.saturating_sub(60)).take(80).collect();
            let before = &shown[..cause.place.min(60)];
            let indent = unicode_width::UnicodeWidthStr::width(
                &*crate::output::escape::for_terminal(&String::from_iter(before)),
            );
            say("     ", String::from_iter(&shown));
            say("     ", format_args!("{:indent$}^", ""));
        }
        let is_usage = match &self {
            Self::Usage(_) | Self::Expression { .. } => true,
            Self::App(error) => error.is_misuse(),
            Self::Data(_) | Self::Output(_) | Self::Unread(_) => false,
        };
        ExitCode::from(if is_usage { 2 } else { 1 })
    }
}
