//! An expression, and the set that each of its names stands for.

use vesica_input::Location;
use vesica_sketch::Expression;

use crate::{Error, Result};

pub(crate) struct Bound {
    pub(crate) expression: Expression,
    /// The sets, as they were given.
    pub(crate) inputs: Vec<Location>,
    /// The place among those of each name of the expression.
    pub(crate) places: Vec<usize>,
}

impl Bound {
    pub(crate) fn new(text: &str, bindings: &[String]) -> Result<Self> {
        let mut names = Vec::new();
        let mut inputs = Vec::new();
        for binding in bindings {
            let unbound = || {
                Error::Usage(format!(
                    "{binding:?} is not NAME=SET; give one set, or an expression and its sets"
                ))
            };
            let (name, set) = binding.split_once('=').ok_or_else(unbound)?;
            if names.contains(&name) {
                return Err(Error::Usage(format!("{name:?} is given twice")));
            }
            names.push(name);
            inputs.push(Location::parse(set));
        }
        let expression: Expression =
            text.parse().map_err(|cause| Error::Expression { text: text.into(), cause })?;
        let place = |name: &String| {
            let unbound = || Error::Usage(format!("the expression uses {name:?}; add {name}=SET"));
            names.iter().position(|bound| bound == name).ok_or_else(unbound)
        };
        let places = expression.names().iter().map(place).collect::<Result<_>>()?;
        Ok(Self { expression, inputs, places })
    }

    /// A lone set, as an expression of one name.
    pub(crate) fn of_set(argument: &std::ffi::OsString) -> Result<Self> {
        let input = super::parse_location(argument);
        if !input.path.exists() && argument.to_string_lossy().contains(['|', '&', '(']) {
            return Err(Error::usage("an expression needs a NAME=SET for each of its names"));
        }
        Ok(Self { inputs: vec![input], ..Self::new("set", &["set=".into()])? })
    }
}
