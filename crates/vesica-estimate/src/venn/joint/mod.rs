//! One maximum-likelihood fit of all the regions and all the sizes that are not known.

mod model;
mod search;
mod system;

use model::{Margin, Model, ROOT, inside, miss, sum_up};
use system::System;

use crate::{Confidence, Error, Estimate, VennSample, interval::Spread};

/// In the covariance, an empty region counts as this many elements, so that it has an influence.
const NEARLY_EMPTY: f64 = 1e-6;

#[derive(Clone, Debug)]
pub(super) struct Joint {
    model: Model,
    /// The leaf of each pattern.
    leaves: Vec<usize>,
    /// The likeliest size of each node, and the same with no region quite empty.
    sizes: Vec<f64>,
    positive_sizes: Vec<f64>,
    information: System,
    /// The covariance of each two estimated margins, per unit of their relative changes.
    shared_exposures: Vec<SharedExposure>,
    universe: Option<Ceiling>,
}

/// Two sets' own samples hold the same elements where the sets overlap, so their errors agree.
#[derive(Clone, Copy, Debug)]
struct SharedExposure {
    depths: [usize; 2],
    covariance: f64,
}

/// How close the union is to the universe.
#[derive(Clone, Copy, Debug)]
struct Ceiling {
    standard_error: f64,
    /// The room that is left, in standard errors.
    room: f64,
}

impl Joint {
    /// `cells` are the likeliest regions by pattern, if they have been found another way.
    pub(super) fn fit(
        sample: &VennSample,
        uses_denser: bool,
        cells: Option<&[f64]>,
    ) -> Result<Self, Error> {
        let model = Model::new(sample, uses_denser);
        let leaves: Vec<usize> =
            (0..1 << model.ways()).map(|pattern| model.leaf_of(pattern)).collect();
        let sizes = match cells {
            Some(cells) => {
                let mut sizes = on_leaves(&leaves, cells);
                sum_up(&mut sizes);
                sizes
            }
            None => likeliest(&model, sample.room())?,
        };
        let positive_sizes = with_no_empty_region(&model, &sizes);
        let mut joint = Self {
            information: information(&model, &positive_sizes),
            shared_exposures: shared_exposures(&model, &sizes),
            universe: None,
            model,
            leaves,
            sizes,
            positive_sizes,
        };
        if sample.universe.is_some() {
            let standard_error = joint.spread(&vec![1.0; joint.leaves.len()]).0.variance.sqrt();
            let room = (sample.room() - joint.sizes[ROOT]).max(0.0) / standard_error;
            joint.universe = (standard_error > 0.0).then_some(Ceiling { standard_error, room });
        }
        Ok(joint)
    }

    /// See [`Model::is_fragmented`].
    pub(super) fn is_fragmented(&self) -> bool {
        self.model.is_fragmented(&self.sizes)
    }

    /// The sum of the regions, each times the slope of its pattern.
    pub(super) fn estimate(&self, slopes: &[f64], confidence: Confidence) -> Estimate {
        let value =
            self.leaves.iter().zip(slopes).map(|(&leaf, slope)| slope * self.sizes[leaf]).sum();
        let (spread, with_union) = self.spread(slopes);
        let z = confidence.z();
        // The part of the error that goes with the union's cannot take it past the universe.
        let reach = |side: f64| match self.universe {
            Some(Ceiling { standard_error, room })
                if side * with_union > 0.0 && spread.variance > 0.0 =>
            {
                let correlation =
                    (side * with_union / standard_error / spread.variance.sqrt()).min(1.0);
                z.min(correlation * room + z * (1.0 - correlation * correlation).sqrt())
            }
            _ => z,
        };
        spread.reaching(value, [reach(-1.0), reach(1.0)], confidence)
    }

    /// The spread of such a sum, and its covariance with the union.
    fn spread(&self, slopes: &[f64]) -> (Spread, f64) {
        let sizes = &self.positive_sizes;
        let covariances = self.information.solve(on_leaves(&self.leaves, slopes), &[]);
        let of_leaves =
            self.leaves.iter().zip(slopes).map(|(&leaf, slope)| slope * covariances[leaf]);
        let mut spread = Spread { variance: of_leaves.sum(), ..Spread::default() };
        for node in (ROOT..sizes.len()).filter(|&node| !node.is_power_of_two() && sizes[node] > 0.0)
        {
            spread.allow_for(covariances[node] / sizes[node] / miss(self.model.rate_at(node)));
        }
        let mut relative = vec![0.0; self.model.ways() + 1];
        for &Margin { depth, rate, .. } in
            self.model.margins.iter().filter(|margin| !margin.is_known())
        {
            relative[depth] = inside(depth, &covariances) / inside(depth, sizes);
            spread.allow_for(relative[depth] / miss(rate));
        }
        for &SharedExposure { depths: [a, b], covariance } in &self.shared_exposures {
            spread.variance += 2.0 * covariance * relative[a] * relative[b];
        }
        (spread, covariances[ROOT])
    }
}

/// The likelihood is concave, so the universe matters only if the fit without it is too large.
fn likeliest(model: &Model, universe: f64) -> Result<Vec<f64>, Error> {
    let closed = model.shared_out();
    let unbounded = match model.margins.is_empty() {
        true => closed.clone(),
        false => search::maximise(model, &closed, None)?,
    };
    if unbounded[ROOT] <= universe {
        Ok(unbounded)
    } else {
        search::maximise(model, &closed, Some(universe))
    }
}

fn on_leaves(leaves: &[usize], by_pattern: &[f64]) -> Vec<f64> {
    let mut values = vec![0.0; 2 * leaves.len()];
    leaves.iter().zip(by_pattern).for_each(|(&leaf, &value)| values[leaf] = value);
    values
}

/// A region within a node that is certainly empty stays empty.
fn with_no_empty_region(model: &Model, sizes: &[f64]) -> Vec<f64> {
    let mut sizes = sizes.to_vec();
    for leaf in model.leaves().skip(1) {
        if (0..model.ways()).all(|up| model.certain_size(leaf >> up) != Some(0.0)) {
            sizes[leaf] = sizes[leaf].max(NEARLY_EMPTY);
        }
    }
    sum_up(&mut sizes);
    sizes
}

/// Fisher's information, whose inverse is the covariance.
fn information(model: &Model, sizes: &[f64]) -> System {
    let mut stiffness = vec![f64::INFINITY; sizes.len()];
    for node in ROOT..sizes.len() {
        if sizes[node] > 0.0 && model.certain_size(node).is_none() {
            stiffness[node] = model.term(node).exposure / sizes[node];
        }
    }
    System::new(&stiffness, &model.margins, |margin| match margin.is_known() {
        true => 0.0,
        false => inside(margin.depth, sizes) / margin.term.exposure,
    })
}

fn shared_exposures(model: &Model, sizes: &[f64]) -> Vec<SharedExposure> {
    let estimated: Vec<&Margin> =
        model.margins.iter().filter(|margin| !margin.is_known()).collect();
    let mut shared = Vec::new();
    for (place, a) in estimated.iter().enumerate() {
        for b in &estimated[..place] {
            let bits = 1 << (model.ways() - a.depth) | 1 << (model.ways() - b.depth);
            let in_both: f64 =
                model.leaves().filter(|leaf| leaf & bits == bits).map(|leaf| sizes[leaf]).sum();
            let covariance = in_both * a.term.exposure.min(b.term.exposure);
            shared.push(SharedExposure { depths: [a.depth, b.depth], covariance });
        }
    }
    shared
}
