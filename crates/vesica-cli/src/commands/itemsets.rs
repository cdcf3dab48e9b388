//! `vesica itemsets`

use vesica_apps::{
    advice,
    itemsets::{Algorithm, Miner, Selection, Support},
};
use vesica_index::Threshold;
use vesica_input::{BasketLayout, Baskets, Location};

use crate::{
    Result,
    args::{Reading, at_least_one, location, share},
    context::Context,
    output::{Cell, Field, Rows, escape::as_text},
};

/// The sets of items that many baskets hold, or the rules among them
#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  vesica itemsets groceries.csv --min-support 1% --max-size 3
  vesica itemsets lines.csv --basket order --item product --min-support 20 --rules")]
pub(crate) struct Itemsets {
    /// One basket a line, a table of (basket, item) rows, a one-hot table, or a list as FILE:LIST[]
    #[arg(value_parser = location())]
    file: Location,
    /// A count (20), a fraction (0.05) or a percentage (5%) of the baskets
    #[arg(long, value_name = "S")]
    min_support: Support,
    /// At most N items
    #[arg(long, value_name = "N", value_parser = at_least_one::<usize>)]
    max_size: Option<usize>,
    /// Only itemsets that no larger one of the same support holds
    #[arg(long, conflicts_with_all = ["maximal", "method"])]
    closed: bool,
    /// Only itemsets that no larger frequent one holds
    #[arg(long, conflicts_with = "method")]
    maximal: bool,
    /// Only itemsets that hold ITEM; it can be repeated
    #[arg(long, value_name = "ITEM", allow_hyphen_values = true)]
    with: Vec<String>,
    /// Print each way of splitting an itemset into a rule, with its confidence and lift
    #[arg(long)]
    rules: bool,
    /// With --rules: the least confidence
    #[arg(long, value_name = "SHARE", value_parser = share, requires = "rules")]
    min_confidence: Option<Threshold>,
    /// With --rules: the least lift
    #[arg(long, value_name = "X", requires = "rules")]
    min_lift: Option<Threshold>,
    /// Print only the number of itemsets
    #[arg(long, conflicts_with = "rules")]
    count: bool,
    /// The miner [default: the quicker]
    #[arg(long, value_name = "apriori|depth-first")]
    method: Option<Algorithm>,
    /// How the file lists its baskets [default: guessed]
    #[arg(long, value_enum, conflicts_with = "basket")]
    baskets: Option<Layout>,
    /// For a table of rows: the column that names the basket
    #[arg(long, value_name = "COLUMN", requires = "item")]
    basket: Option<String>,
    /// For a table of rows: the column that names the item
    #[arg(long, value_name = "COLUMN", requires = "basket")]
    item: Option<String>,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Layout {
    /// A line each, split at spaces (FIMI)
    Spaces,
    /// A line each, split at a delimiter
    Delimited,
    /// A row for each item: the basket in the first column, the item in the second
    Rows,
    /// A column for each item, with 0 and 1, or false and true
    OneHot,
}

impl Itemsets {
    pub(super) fn run(self, context: &Context) -> Result {
        let layout = match (self.basket.zip(self.item), self.baskets) {
            (Some((basket, item)), _) => BasketLayout::Rows { basket, item },
            (None, Some(Layout::Rows)) => {
                BasketLayout::Rows { basket: "1".into(), item: "2".into() }
            }
            (None, Some(Layout::Spaces)) => BasketLayout::Spaces,
            (None, Some(Layout::Delimited)) => BasketLayout::Delimited,
            (None, Some(Layout::OneHot)) => BasketLayout::OneHot,
            (None, None) => BasketLayout::Guess,
        };
        let file = self.reading.marked_one(&self.file)?;
        let options = self.reading.options(context);
        let Baskets { items, baskets, .. } =
            context.with_progress(file.bytes(), || Baskets::read(&file, &layout, &options))?;
        context.note(advice::on_items(&items, options.normalization));
        let miner =
            Miner::new(&baskets, self.min_support)?.max_size(self.max_size.unwrap_or(usize::MAX));
        let miner = self.method.into_iter().fold(miner, Miner::algorithm);
        let miner = self.min_lift.into_iter().fold(miner, Miner::min_lift);
        let selection = match (self.closed, self.maximal) {
            (true, _) => Selection::Closed,
            (_, true) => Selection::Maximal,
            _ => Selection::All,
        };
        let miner = context.noted(miner.select(selection).with_named(&self.with, &items, &options));
        drop(baskets);

        let names: Vec<String> = items.iter().map(|item| as_text(item)).collect();
        let named = |items: &[u32]| {
            let mut names: Vec<_> = items.iter().map(|&item| &names[item as usize]).collect();
            names.sort_unstable();
            Cell::texts(names)
        };
        if self.count {
            context.print_notes();
            return Rows::one(context.format, vec![("itemsets", Cell::Count(miner.count()?))]);
        }
        let fields: &[_] = if self.rules {
            &["if", "then", "support", "confidence", "lift"]
        } else {
            &["items", "support"]
        };
        let mut rows =
            context.rows(&fields.iter().copied().map(Field::Plain).collect::<Vec<_>>())?;
        if self.rules {
            miner.for_each_rule(self.min_confidence, |rule| {
                let confidence = Cell::Number(rule.confidence);
                let lift = Cell::Number(rule.lift);
                rows.push([
                    named(&rule.antecedent),
                    named(&rule.consequent),
                    Cell::count(rule.support),
                    confidence,
                    lift,
                ])
            })?;
        } else {
            miner.for_each(|items, support| rows.push([named(items), Cell::count(support)]))?;
        }
        rows.finish()
    }
}
