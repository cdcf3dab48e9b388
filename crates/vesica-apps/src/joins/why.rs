//! A score's reasons, in words.

use super::{Column, candidates::Candidate, choice::Demotion, names::Likeness, score::Fit};

pub(super) fn reasons(
    candidate: &Candidate,
    is_to_primary_key: bool,
    columns: &[Column],
) -> Vec<&'static str> {
    let parent = &columns[candidate.parent[0]];
    let evidence = &candidate.evidence;
    let of_parent = match candidate.uniqueness {
        _ if is_to_primary_key => "the parent is a primary key",
        _ if parent.is_incidental() => "the parent is a row number or a measurement",
        1.0.. => "the parent is unique, but not the primary key",
        _ => "the parent has repeats or nulls",
    };
    let of_names = match evidence.pointing.likeness {
        Likeness::None => "the names say nothing",
        Likeness::Stem | Likeness::Part => "the names agree in part",
        Likeness::Abbreviation => "one name abbreviates the other",
        Likeness::Role => "the name is the parent's, with a role",
        Likeness::Same => "the names agree",
    };
    let of_values = match evidence.fit {
        Fit::Telling => "such values do not match by chance",
        Fit::Spread => "the values spread over the parent",
        Fit::Bunched => "the values keep to a small part of the parent",
        Fit::Hierarchy => "the rows form a hierarchy",
        Fit::Measurements => "the values are measurements",
    };
    let mut reasons = vec![of_parent, of_names, of_values];
    if candidate.containment < 1.0 {
        reasons.push("some values have no parent");
    }
    if evidence.is_own_key {
        reasons.push("the child is its own table's key");
    } else if columns[candidate.child[0]].is_incidental() && evidence.fit != Fit::Measurements {
        reasons.push("the child is a row number");
    }
    reasons.extend(candidate.demotion.map(|demotion| match demotion {
        Demotion::BetterParent => "the child has a better parent",
        Demotion::Circle => "the reference runs the other way",
        Demotion::CopiedAttribute => "it looks like a copy of an attribute",
    }));
    reasons
}
