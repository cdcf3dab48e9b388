//! The whole search: sketch, choose primary keys, propose, verify and choose.

use std::collections::BTreeMap;

use rayon::prelude::*;
use vesica_input::{Normalization, Options, Source};
use vesica_sketch::Estimate;

use super::{
    Cardinality, Column, Frame, JoinQuery, Key, LIKELY, Reference, Schema,
    candidates::{self, Candidate, Wanted},
    choice, column, composite, estimated_containment, keys,
    profile::Catalog,
    score, spellings,
    table::Table,
    verify::Verifier,
    why,
};
use crate::{Error, Note, Noted, dedup::Rereadable, sketching::DEFAULT_MEMORY};

impl JoinQuery {
    /// The primary and foreign keys of the tables among `files`.
    ///
    /// Sketches propose the keys, and further passes over the files verify them.
    ///
    /// ```
    /// use vesica_apps::{input::{Location, Options}, joins::JoinQuery, tables};
    ///
    /// let folder = tempfile::tempdir()?;
    /// std::fs::write(folder.path().join("cities.csv"), "id,name\n7,Oslo\n8,Lima\n")?;
    /// std::fs::write(folder.path().join("people.csv"), "name,city_id\nAda,7\nBo,7\n")?;
    /// let files = tables::to_join(&[Location::file(folder.path())], None, None).files;
    /// let schema = JoinQuery::default().discover(&files, &Options::default())?.result;
    /// assert_eq!(schema.foreign_keys()[0].to.to_string(), "cities.csv:id");
    /// assert!(schema.to_sql().contains(r#"FOREIGN KEY ("city_id") REFERENCES "cities" ("id")"#));
    /// assert!(schema.to_mermaid().contains("PK id"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::DuplicateName`] if two columns have the same name, table included, [`Error::Spill`]
    /// if there is no room to spill, and [`Error::Input`] if a table cannot be read a second time.
    /// One that cannot be read at all goes to [`Schema::failures`].
    pub fn discover(&self, files: &[Source], options: &Options) -> Result<Noted<Schema>, Error> {
        let mut files = files.to_vec();
        let _copies = Rereadable::new(&mut files)?;
        let tables: Vec<_> = files.iter().map(|file| Table::File(file, options)).collect();
        self.discover_in(&tables, options.normalization)
    }

    /// The same for tables in memory. [`Frame`] has an example.
    ///
    /// # Errors
    ///
    /// [`Error::DuplicateName`] and [`Error::Spill`], as for files.
    pub fn discover_in_frames(&self, frames: &[Frame]) -> Result<Noted<Schema>, Error> {
        let tables: Vec<_> = frames.iter().map(Table::Frame).collect();
        self.discover_in(&tables, Normalization::default())
    }

    fn discover_in(
        &self,
        tables: &[Table<'_>],
        normalization: Normalization,
    ) -> Result<Noted<Schema>, Error> {
        let (mut catalog, failures) = Catalog::read(tables, normalization)?;
        let mut verifier = Verifier::new(self.memory.unwrap_or(DEFAULT_MEMORY));
        let primary = keys::primary_keys(&catalog, &mut verifier)?;
        keys::correct_identifiers(&mut catalog, &primary);
        let columns = &catalog.columns;

        // One more than is wanted shows whether any are left out.
        let top = self.top.saturating_add(1);
        let wanted = Wanted {
            threshold: self.threshold,
            top,
            min_score: self.min_score,
            keeps_doubtful: true,
        };
        let mut found = candidates::among_keys(columns, wanted);
        found.extend(composite::propose(&catalog, &primary, self.threshold));
        self.verify(&mut found, &catalog, &mut verifier)?;
        choice::choose(&mut found, columns);
        found.extend(candidates::among_the_rest(columns, &found, wanted));
        found.retain(|candidate| candidate.score >= self.min_score);
        let likely = found.iter().filter(|candidate| candidate.score >= LIKELY).count();
        candidates::keep_best(&mut found, top.max(likely), columns);
        found.sort_by(|a, b| a.order(b, columns));

        let mut notes = spellings::notes(columns, self.threshold);
        match &catalog.tables[..] {
            [] => notes.push(Note::NoTable),
            [only] => notes.push(Note::OneTable(only.table.name().into())),
            _ => {}
        }
        if found.len() > self.top {
            notes.push(Note::MoreJoins { shown: self.top });
        }
        let reference = |candidate: &Candidate| {
            let is_to_primary_key =
                primary[catalog.table_of(candidate.parent[0])].as_ref() == Some(&candidate.parent);
            self.reference(candidate, is_to_primary_key, columns)
        };
        let references = found.iter().map(reference).collect::<Result<_, _>>()?;
        let primary_keys = primary.iter().flatten().map(|key| named(key, columns)).collect();
        Ok(Noted { result: Schema { primary_keys, failures, references, top: self.top }, notes })
    }

    /// Counts the candidates that the sketches left open, and drops those below the threshold.
    fn verify(
        &self,
        candidates: &mut Vec<Candidate>,
        catalog: &Catalog<'_>,
        verifier: &mut Verifier,
    ) -> Result<(), Error> {
        let columns = &catalog.columns;
        let open: Vec<Candidate> =
            candidates.extract_if(.., |candidate| candidate.orphans.is_none()).collect();
        verifier.collect(
            catalog,
            open.iter().flat_map(|candidate| [&*candidate.child, &*candidate.parent]),
        )?;
        let mut by_parent = BTreeMap::<Vec<usize>, Vec<Candidate>>::new();
        for candidate in open {
            by_parent.entry(candidate.parent.clone()).or_default().push(candidate);
        }
        let verify_children = |(parent, children): (Vec<usize>, Vec<Candidate>)| {
            let keys: Vec<&[usize]> = children.iter().map(|candidate| &*candidate.child).collect();
            let shared = verifier.shared(&parent, &keys, columns)?;
            let of_parent = verifier.counts(&parent, columns);
            let uniqueness = column::uniqueness(
                of_parent.distinct as f64,
                of_parent.rows,
                columns[parent[0]].rows,
            );
            let counted = |(mut candidate, shared): (Candidate, u64)| {
                let child = verifier.counts(&candidate.child, columns);
                candidate.containment = shared as f64 / child.distinct as f64;
                candidate.orphans = Some(child.distinct - shared);
                candidate.is_child_unique = child.distinct == child.rows;
                candidate.is_parent_unique = of_parent.distinct == of_parent.rows;
                candidate.uniqueness = uniqueness;
                if let (&[from], &[to]) = (&candidate.child[..], &parent[..]) {
                    candidate.evidence =
                        score::evidence(&columns[from], &columns[to], candidate.containment);
                }
                candidate.score = candidate.evidence.score(candidate.containment, uniqueness);
                (shared > 0 && self.threshold.is_reached(shared as f64, child.distinct as f64))
                    .then_some(candidate)
            };
            Ok(children.into_iter().zip(shared).filter_map(counted).collect())
        };
        let verified: Vec<Vec<Candidate>> =
            by_parent.into_par_iter().map(verify_children).collect::<Result<_, Error>>()?;
        candidates.extend(verified.into_iter().flatten());
        Ok(())
    }

    fn reference(
        &self,
        candidate: &Candidate,
        is_to_primary_key: bool,
        columns: &[Column],
    ) -> Result<Reference, Error> {
        let child = &columns[candidate.child[0]];
        let parent = &columns[candidate.parent[0]];
        let containment = match candidate.orphans {
            Some(_) => Estimate::exact(candidate.containment),
            None => estimated_containment(child, parent, self.confidence)?,
        };
        let cardinality = match (candidate.is_child_unique, candidate.is_parent_unique) {
            (true, true) => Cardinality::OneToOne,
            (false, true) => Cardinality::ManyToOne,
            (true, false) => Cardinality::OneToMany,
            (false, false) => Cardinality::ManyToMany,
        };
        Ok(Reference {
            from: named(&candidate.child, columns),
            to: named(&candidate.parent, columns),
            containment,
            orphans: candidate.orphans,
            cardinality,
            score: candidate.score,
            why: why::reasons(candidate, is_to_primary_key, columns),
        })
    }
}

fn named(key: &[usize], columns: &[Column]) -> Key {
    Key {
        table: columns[key[0]].table().into(),
        columns: key.iter().map(|&part| columns[part].column().into()).collect(),
    }
}
