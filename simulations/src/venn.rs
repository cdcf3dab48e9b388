//! The joint fit, over a grid of which sizes are known, with and without a universe.

use anyhow::Result;
use vesica_sketch::{AnySketch, Confidence, Estimate, Estimator, Sketch};

use crate::{Finding, Target, Worst, random::Random, tally::Tally, trials};

/// Intervals should be tight where every region expects this many samples.
const AMPLE: f64 = 50.0;

/// Maximum likelihood is best only in the long run, so a count with fewer samples is told apart.
const THIN: f64 = 5.0;

/// Some sets, by the size of each region, and the k of their sketches. The first region lies
/// outside them all.
struct Sets {
    name: &'static str,
    regions: Vec<u64>,
    k: usize,
}

fn all_sets() -> Vec<Sets> {
    let sets = |name, regions: &[u64], k| Sets { name, regions: regions.into(), k };
    let mut random = Random::new(1);
    let mut skewed = |ways: u32| -> Vec<u64> {
        let mut size =
            |pattern: u32| (3e5 * random.share().powi(4) / f64::from(1 + pattern)) as u64;
        (0..1 << ways).map(&mut size).collect()
    };
    vec![
        sets("nearly equal", &[0, 1000, 1000, 100_000], 1024),
        sets("filling the universe", &[0, 90_000, 90_000, 20_000], 1024),
        sets("just ample", &[500, 5000, 5000, 100_000], 1100),
        sets("ten to one", &[5000, 1_000_000, 50_000, 60_000], 1100),
        sets("one within the other", &[1000, 300_000, 0, 9000], 256),
        sets("three even", &[20_000, 30_000, 30_000, 15_000, 30_000, 15_000, 15_000, 20_000], 512),
        sets("three unequal", &[0, 40_000, 90_000, 50_000, 400_000, 45_000, 60_000, 70_000], 1024),
        sets("three crowded", &[100, 900, 900, 8100, 900, 8100, 8100, 72_900], 64),
        sets("two twins and a giant", &[9000, 200, 200, 10_000, 500_000, 100, 100, 20_000], 256),
        sets("two whole and a giant", &[0, 60, 80, 40, 20_000, 30, 10, 110], 256),
        sets("four skewed", &skewed(4), 256),
        sets("seven skewed", &skewed(7), 128),
    ]
}

/// Which sizes are known, as bits, and whether the universe is.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Knowledge {
    sizes: u64,
    universe: bool,
}

impl Knowledge {
    fn includes(self, other: Self) -> bool {
        other.sizes & !self.sizes == 0 && (self.universe || !other.universe)
    }

    fn name(self) -> String {
        format!("sizes known {:b}{}", self.sizes, if self.universe { ", universe" } else { "" })
    }
}

/// A name, and the regions that it stands for.
type Quantity = (String, Box<dyn Fn(u64) -> bool + Sync>);

impl Sets {
    fn ways(&self) -> u32 {
        self.regions.len().ilog2()
    }

    fn count(&self, is_wanted: impl Fn(u64) -> bool) -> u64 {
        (1..)
            .zip(&self.regions[1..])
            .filter(|&(pattern, _)| is_wanted(pattern))
            .map(|(_, size)| size)
            .sum()
    }

    fn size(&self, set: u32) -> u64 {
        self.count(|pattern| pattern >> set & 1 == 1)
    }

    /// Every choice for up to three sets, and a chain of them for more.
    fn knowledge(&self) -> Vec<Knowledge> {
        let all = (1 << self.ways()) - 1;
        let sizes: Vec<u64> =
            if self.ways() <= 3 { (0..=all).collect() } else { vec![0, 0b10, 0b1011, all] };
        sizes
            .into_iter()
            .flat_map(|sizes| [false, true].map(|universe| Knowledge { sizes, universe }))
            .collect()
    }

    fn quantities(&self) -> Vec<Quantity> {
        let len = self.regions.len() as u64;
        let mut all: Vec<Quantity> = vec![
            ("the union".into(), Box::new(|_| true)),
            ("a - b".into(), Box::new(|pattern| pattern & 0b11 == 0b01)),
            ("a ^ b".into(), Box::new(|pattern| (pattern & 0b11).count_ones() == 1)),
            (
                "a & the last".into(),
                Box::new(move |pattern| pattern & 1 == 1 && pattern >= len / 2),
            ),
        ];
        for set in 0..self.ways() {
            all.push((format!("size {set}"), Box::new(move |pattern| pattern >> set & 1 == 1)));
        }
        for region in (1..len).rev().step_by((len as usize).div_ceil(16)) {
            all.push((format!("region {region:b}"), Box::new(move |pattern| pattern == region)));
        }
        all
    }

    /// The estimate of each quantity, and by what share the regions fail to add up.
    fn fit(
        &self,
        sketches: &[Sketch],
        known: Knowledge,
        quantities: &[Quantity],
    ) -> Result<(Vec<Estimate>, f64)> {
        let told = |(set, sketch): (u32, &Sketch)| match known.sizes >> set & 1 {
            1 => sketch.clone().with_size(self.size(set)).map(AnySketch::from),
            _ => Ok(sketch.clone().into()),
        };
        let sketches = (0..).zip(sketches).map(told).collect::<Result<Vec<_>, _>>()?;
        let mut sample = AnySketch::venn_sample(&sketches.iter().collect::<Vec<_>>())?;
        if known.universe {
            sample = sample.in_universe(self.regions.iter().sum())?;
        }
        let fit = sample.fit(Estimator::MaximumLikelihood, Confidence::default())?;
        let estimates = quantities.iter().map(|(_, is_wanted)| fit.count(is_wanted)).collect();
        if self.ways() > 4 {
            return Ok((estimates, 0.0));
        }
        let (venn, regions) = (fit.summary(), fit.regions());
        let off = |whole: Estimate, sets: u64| {
            let parts = regions.iter().filter(|(pattern, _)| pattern & sets != 0);
            (parts.map(|(_, size)| size.value).sum::<f64>() / whole.value - 1.0).abs()
        };
        let of_sets = (0..).zip(&venn.sizes).map(|(set, &size)| off(size, 1 << set));
        Ok((estimates, of_sets.fold(off(venn.union, u64::MAX), f64::max)))
    }

    fn rate(&self) -> f64 {
        self.k as f64 / (0..self.ways()).map(|set| self.size(set)).max().unwrap_or(1) as f64
    }

    fn is_ample(&self) -> bool {
        self.regions[1..].iter().all(|&size| size as f64 * self.rate() >= AMPLE)
    }
}

/// Runs `count` trials of each of the sets.
///
/// # Errors
///
/// If a fit fails.
pub fn run(count: u64) -> Result<Vec<Finding>> {
    let mut coverage = Worst::new("coverage", "%", Target::AtLeast(94.0));
    let harm = |counts| {
        Worst::new(
            format!("error on knowing more over that before, {counts}"),
            "x",
            Target::AtMost(1.05),
        )
    };
    let mut harm_if_sampled = harm("with 5 samples or more");
    let mut harm_if_thin = harm("with fewer");
    let mut width = Worst::new(
        "width over 1.96 errors, where every region expects 50 samples",
        "x",
        Target::AtMost(1.3),
    );
    let mut sums = Worst::new("regions off their sizes and their union", "%", Target::AtMost(0.01));
    for (seed, sets) in (0..).zip(all_sets()) {
        let (knowledge, quantities) = (sets.knowledge(), sets.quantities());
        let results = trials(seed, count, |mut random| {
            let sketches = random.venn_sketches(&sets.regions, sets.k);
            knowledge
                .iter()
                .map(|&known| sets.fit(&sketches, known, &quantities))
                .collect::<Result<Vec<_>>>()
        })?;
        for (place, known) in knowledge.iter().enumerate() {
            let off = results.iter().map(|result| result[place].1).fold(0.0, f64::max);
            sums.add(100.0 * off, || format!("{}; {}", sets.name, known.name()));
        }
        for (quantity, (name, is_wanted)) in quantities.iter().enumerate() {
            let truth = sets.count(is_wanted) as f64;
            let harm =
                if truth * sets.rate() >= THIN { &mut harm_if_sampled } else { &mut harm_if_thin };
            let tally = |place: usize| {
                results.iter().map(|result| (result[place].0[quantity], truth)).collect()
            };
            let tallies: Vec<(Knowledge, Tally)> =
                knowledge.iter().copied().zip((0..).map(tally)).collect();
            for &(known, tally) in &tallies {
                let cell = || format!("{}; {name}; {}", sets.name, known.name());
                coverage.add(tally.coverage(), cell);
                if sets.is_ample() && tally.error() >= 1.0 {
                    width.add(tally.half_width() / Confidence::default().z() / tally.error(), cell);
                }
                for (_, before) in
                    tallies.iter().filter(|&&(less, _)| less != known && known.includes(less))
                {
                    // Errors below one element are rounding.
                    harm.add(tally.error().max(1.0) / before.error().max(1.0), cell);
                }
            }
        }
    }
    Ok([coverage, harm_if_sampled, harm_if_thin, width, sums].map(Worst::finish).into())
}
