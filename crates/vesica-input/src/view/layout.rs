//! Which columns the rows of a table have, and where each lies in one of its files.

use crate::{
    Problem, Remark,
    format::{Reader, same_name},
    monitor::Notes,
    source::Part,
};

/// The columns of a table that is not simply one file's rows.
#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    /// The columns that files or partition folders hold. Plain lines have one, with an empty name.
    pub(super) fields: Vec<String>,
    /// The keys of several fields, which follow the fields in a row.
    pub(super) composites: Vec<Composite>,
    /// Whether the user named the fields, so that every file must have them.
    pub(super) is_named: bool,
}

/// A key of several fields.
#[derive(Clone, Debug)]
pub(super) struct Composite {
    pub(super) fields: Vec<usize>,
    /// A value needs all its parts. The key of a group, as in SQL, needs only one.
    pub(super) needs_all: bool,
}

/// Where one file holds a field.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Cell(usize),
    /// The value of a partition folder. It is empty for a field that the file lacks.
    Constant(Vec<u8>),
}

impl Layout {
    /// The layout for some keys, each given as the names of its fields, and each key's column.
    /// The first is that of the values.
    pub(super) fn for_keys(keys: &[Vec<String>]) -> (Self, Vec<usize>) {
        let mut fields = indexmap::IndexSet::<&String>::default();
        let mut number = |name| fields.insert_full(name).0;
        let keys: Vec<Vec<usize>> =
            keys.iter().map(|key| key.iter().map(&mut number).collect()).collect();
        let mut layout = Self {
            fields: fields.into_iter().cloned().collect(),
            composites: Vec::new(),
            is_named: true,
        };
        let column = |(place, key): (usize, Vec<usize>)| match key[..] {
            [field] => field,
            _ => {
                layout.composites.push(Composite { fields: key, needs_all: place == 0 });
                layout.fields.len() + layout.composites.len() - 1
            }
        };
        let columns = keys.into_iter().enumerate().map(column).collect();
        (layout, columns)
    }

    /// The name of each column.
    pub(super) fn names(&self) -> Vec<String> {
        let joined = |key: &Composite| {
            key.fields.iter().map(|&field| &*self.fields[field]).collect::<Vec<_>>().join("+")
        };
        self.fields.iter().cloned().chain(self.composites.iter().map(joined)).collect()
    }
}

/// Looks names up in one file, and in the folders that it lies in.
pub(super) struct Finder<'a> {
    pub(super) reader: &'a mut dyn Reader,
    pub(super) part: &'a Part,
    pub(super) notes: &'a Notes,
}

impl Finder<'_> {
    /// The columns that are read when none is named, unless the file is plain lines.
    pub(super) fn listed(&self) -> Option<Vec<String>> {
        let mut names = self.reader.columns()?.to_vec();
        for partition in self.part.partitions.iter().filter(|partition| partition.is_listed) {
            if !names.contains(&partition.name) {
                names.push(partition.name.clone());
            }
        }
        Some(names)
    }

    /// The own names of the fields of a key as the user wrote it: one name, or several with `+`
    /// between them. The longest name that exists wins.
    pub(super) fn fields_of(&mut self, key: &str) -> Vec<String> {
        let mut names = Vec::new();
        let mut is_any_known = false;
        let mut rest = Some(key);
        while let Some(text) = rest {
            let mut ends =
                [text.len()].into_iter().chain(text.rmatch_indices('+').map(|(at, _)| at));
            let known = ends.find_map(|end| Some((end, self.find(&text[..end])?.1)));
            is_any_known |= known.is_some();
            let (end, name) = known.unwrap_or_else(|| {
                let end = text.find('+').unwrap_or(text.len());
                (end, text[..end].into())
            });
            names.push(name);
            rest = text.get(end + 1..);
        }
        if is_any_known { names } else { vec![key.into()] }
    }

    /// Where each field lies. From now on the file's rows may hold no other column.
    pub(super) fn places(&mut self, layout: &Layout) -> Result<Vec<Place>, Problem> {
        let mut places = layout
            .fields
            .iter()
            .map(|name| self.place(name, layout.is_named))
            .collect::<Result<Vec<_>, _>>()?;
        let mut cells: Vec<&mut usize> = places
            .iter_mut()
            .filter_map(|place| match place {
                Place::Cell(column) => Some(column),
                Place::Constant(_) => None,
            })
            .collect();
        let mut needed: Vec<usize> = cells.iter().map(|column| **column).collect();
        if needed.is_empty() && self.reader.columns().is_some_and(|columns| !columns.is_empty()) {
            // One column is enough to tell the rows.
            needed.push(0);
        }
        if layout.is_named && self.reader.narrow(&needed)? {
            cells.iter_mut().enumerate().for_each(|(place, column)| **column = place);
        }
        Ok(places)
    }

    fn place(&mut self, name: &str, is_named: bool) -> Result<Place, Problem> {
        if name.is_empty() && self.reader.columns().is_none() {
            return Ok(Place::Cell(0));
        }
        // A column that the user did not name is never a position.
        match self.find(name).filter(|(_, own)| is_named || same_name(own, name)) {
            Some((place, own)) => {
                let next = format!("{own}#2");
                if is_named && self.reader.columns().is_some_and(|columns| columns.contains(&next))
                {
                    self.notes.add(Remark::RepeatedColumn { wanted: name.into(), next });
                }
                Ok(place)
            }
            None if !is_named => Ok(Place::Constant(Vec::new())),
            None => {
                self.reader.expect(name).map(Place::Cell).ok_or_else(|| Problem::NoSuchColumn {
                    wanted: name.into(),
                    found: self.listed().unwrap_or_default(),
                })
            }
        }
    }

    fn find(&mut self, name: &str) -> Option<(Place, String)> {
        if let Some((column, own)) = self.reader.find(name) {
            return Some((Place::Cell(column), own));
        }
        let partition =
            self.part.partitions.iter().rfind(|partition| same_name(&partition.name, name))?;
        Some((Place::Constant(partition.value.clone()), partition.name.clone()))
    }
}
