//! Parsing an expression.

use std::{collections::HashMap, str::FromStr};

use super::{Expression, Node, Operator};

/// What is wrong with an expression, and where.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{problem}, at character {}", place + 1)]
#[non_exhaustive]
pub struct SyntaxError {
    /// How many characters come before the fault.
    pub place: usize,
    /// The fault.
    pub problem: &'static str,
}

impl FromStr for Expression {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Result<Self, SyntaxError> {
        let mut parser = Parser { text, rest: text, names: HashMap::new() };
        let root = parser.chain(0)?;
        if !parser.rest.is_empty() {
            return Err(parser.error("this parenthesis closes nothing"));
        }
        let mut names = vec![String::new(); parser.names.len()];
        parser.names.into_iter().for_each(|(name, index)| names[index] = name.into());
        Ok(Self { names, root })
    }
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    names: HashMap<&'a str, usize>,
}

impl Parser<'_> {
    /// Operands joined by one operator, up to a closing parenthesis or the end.
    fn chain(&mut self, depth: usize) -> Result<Node, SyntaxError> {
        let first = self.operand(depth)?;
        let mut rest = Vec::new();
        let mut used = None;
        loop {
            let operator = match self.peek() {
                None | Some(')') => break,
                Some('|') => Operator::Union,
                Some('&') => Operator::Intersection,
                Some('-') => Operator::Difference,
                Some('^') => Operator::SymmetricDifference,
                Some(_) => return Err(self.error("expected one of the operators |, &, - and ^")),
            };
            if *used.get_or_insert(operator) != operator {
                return Err(self.error("mixing operators needs parentheses"));
            }
            self.rest = &self.rest[1..];
            rest.push(self.operand(depth)?);
        }
        Ok(match used {
            Some(operator) => Node::Chain(first.into(), operator, rest),
            None => first,
        })
    }

    fn operand(&mut self, depth: usize) -> Result<Node, SyntaxError> {
        if self.peek() == Some('(') {
            if depth == Expression::MAX_NESTING {
                return Err(self.error("parentheses nest deeper than the limit of 64"));
            }
            let opening = self.rest;
            self.rest = &self.rest[1..];
            let inner = self.chain(depth + 1)?;
            let closed = self.rest.strip_prefix(')');
            self.rest = closed.unwrap_or(opening);
            return closed
                .map(|_| inner)
                .ok_or_else(|| self.error("this parenthesis is never closed"));
        }
        let len =
            self.rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(self.rest.len());
        if len == 0 {
            return Err(self.error("expected a name or an opening parenthesis"));
        }
        let ((name, rest), next) = (self.rest.split_at(len), self.names.len());
        self.rest = rest;
        Ok(Node::Set(*self.names.entry(name).or_insert(next)))
    }

    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        self.rest.chars().next()
    }

    fn error(&self, problem: &'static str) -> SyntaxError {
        SyntaxError {
            place: self.text[..self.text.len() - self.rest.len()].chars().count(),
            problem,
        }
    }
}
