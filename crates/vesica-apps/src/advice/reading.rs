//! The remedies for what the reader guessed or refused.

use vesica_input::{Problem, Remark};

use super::remedy::{Remedy, Setting};

const NO_QUOTES: Setting = Setting::Quote("none");
const AS_LINES: Setting = Setting::InputFormat(Some("lines"));

impl Remedy {
    pub(crate) fn for_remark(remark: &Remark) -> Option<Self> {
        Some(match remark {
            Remark::GuessedUtf16(_) | Remark::GuessedEncoding(_) | Remark::KeptInvalidBytes => {
                Self::new("{} overrides it", [Setting::Encoding])
            }
            Remark::GuessedDelimiter(_) => Self::new("{} overrides it", [Setting::Delimiter]),
            Remark::HeaderUnderTitle { .. } => Self::new("{} overrides that", [Setting::SkipRows]),
            Remark::StrayQuote { .. } | Remark::QuoteInDoubt { .. } => {
                Self::new("if quotes are ordinary characters, give {}", [NO_QUOTES])
            }
            Remark::QuoteAsCharacter { .. } => {
                Self::new("{} or {} settles it", [NO_QUOTES, Setting::Quote("double")])
            }
            Remark::OneSheetOfMany { .. } => Self::new("{} picks another", [Setting::Sheet]),
            Remark::UnspacedScript(_) => Self::new(
                "put spaces between the words, and give {}",
                [Setting::Tokens("whitespace")],
            ),
            Remark::HeaderMayBeValue(_) | Remark::HeaderLikeRows(_) => {
                Self::new("give {} if it is a value", [Setting::NoHeader])
            }
            Remark::BasketsByName { .. }
            | Remark::BasketsByPosition
            | Remark::BasketsInTable
            | Remark::BasketsOneHot
            | Remark::BasketsInList(_) => {
                let settings = [Setting::Baskets, Setting::Basket, Setting::Item];
                Self::new("{}, or {} with {}, overrides it", settings)
            }
            _ => return None,
        })
    }

    pub(crate) fn for_problem(problem: &Problem) -> Option<Self> {
        Some(match problem {
            Problem::OutsideRoot(_) => Self::new("give a {} that holds it", [Setting::Root]),
            Problem::BadTime(_) => {
                Self::new("say how it is spelled with {}", [Setting::TimeFormat])
            }
            Problem::BasketColumnsNeeded => Self::new(
                "name them with {} and {}, or a list as FILE:LIST[]",
                [Setting::Basket, Setting::Item],
            ),
            Problem::Binary => Self::new(
                "if it is text, give {} or {}",
                [Setting::Encoding, Setting::InputFormat(None)],
            ),
            Problem::UnclosedQuote => {
                Self::new("if quotes are ordinary characters, give {}", [NO_QUOTES])
            }
            Problem::Nul => Self::new("remove it, or for UTF-16 give {}", [Setting::Encoding]),
            Problem::Encoding(_) => Self::new("name its encoding with {}", [Setting::Encoding]),
            Problem::ColumnNeeded(_) => Self::new("for whole lines, give {}", [AS_LINES]),
            Problem::Ambiguous { .. } => {
                Self::new("or leave that fold out of {}", [Setting::Normalize(None)])
            }
            Problem::Malformed { format: "Base64", .. } => {
                Self::new("if these are plain values, give {}", [AS_LINES])
            }
            _ => return None,
        })
    }
}
