//! Each suite on few trials, against its targets less the noise of so few.

use vesica_simulations::{Finding, Target};

const TRIALS: u64 = 200;

/// `points` of coverage may be lost, and any other figure may be `times` its target.
fn check(findings: anyhow::Result<Vec<Finding>>, points: f64, times: f64) {
    let findings = findings.unwrap();
    assert!(!findings.is_empty());
    let is_met = |finding: &&Finding| match finding.target {
        Target::AtLeast(least) => finding.figure >= least - points,
        Target::AtMost(most) => finding.figure <= most * times,
        Target::None => true,
    };
    let missed: Vec<_> = findings.iter().filter(|finding| !is_met(finding)).collect();
    assert!(missed.is_empty(), "{missed:#?}");
}

#[test]
fn every_function_covers() {
    check(vesica_simulations::functions(TRIALS), 4.0, 1.0);
}

#[test]
fn the_joint_fit_covers_adds_up_and_gains_by_knowing_more() {
    check(vesica_simulations::venn(TRIALS), 4.0, 1.15);
}

#[test]
fn gapped_sketches_cover_on_bursts() {
    let mut findings = vesica_simulations::bursts(TRIALS / 2).unwrap();
    // Weighting cannot cut the error of bursts that keep one pace to a third, but must not raise it.
    let long = findings.iter_mut().find(|finding| finding.work.starts_with("LongBursts"));
    long.unwrap().target = Target::AtMost(1.0);
    check(Ok(findings), 5.0, 1.3);
}

#[test]
fn the_advised_k_gives_the_width_asked() {
    check(vesica_simulations::sizes(TRIALS / 10), 0.0, 2.5);
}
