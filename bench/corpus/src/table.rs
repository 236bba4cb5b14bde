//! Markdown tables of figures.

use crate::process::Outcome;
use crate::statistics::{arithmetic_mean, geometric_mean, greatest, harmonic_mean, least};

/// A row that sums up the columns of ratios.
pub(crate) type Summary = (&'static str, fn(&[f64]) -> Option<f64>);

pub(crate) const GEOMETRIC: Summary = ("geometric mean", geometric_mean);
pub(crate) const ARITHMETIC: Summary = ("arithmetic mean", arithmetic_mean);
pub(crate) const HARMONIC: Summary = ("harmonic mean", harmonic_mean);
pub(crate) const LEAST: Summary = ("least", least);
pub(crate) const GREATEST: Summary = ("greatest", greatest);

pub(crate) enum Cell {
    Text(String),
    /// A figure that summaries cover, unless it is missing.
    Ratio(Option<f64>),
}

impl Cell {
    pub(crate) fn text(value: impl ToString) -> Self {
        Self::Text(value.to_string())
    }

    pub(crate) fn optional(value: Option<impl ToString>) -> Self {
        value.map_or(Self::text("–"), Self::text)
    }

    pub(crate) fn number(value: Option<f64>) -> Self {
        Self::optional(value.map(|value| format!("{value:.2}")))
    }

    pub(crate) fn seconds(outcome: Outcome) -> Self {
        outcome.map_or_else(Self::text, |cost| match cost.seconds {
            ..1. => Self::Text(format!("{:.3}", cost.seconds)),
            seconds => Self::number(Some(seconds)),
        })
    }

    pub(crate) fn megabytes(outcome: Outcome) -> Self {
        Self::optional(outcome.ok().map(|cost| cost.megabytes.round()))
    }

    /// Whether the reports are the same, if every run wrote one.
    pub(crate) fn identical(outcomes: &[Outcome]) -> Self {
        Self::optional(are_identical(outcomes).map(|same| if same { "yes" } else { "NO" }))
    }

    fn markdown(&self) -> String {
        match self {
            Self::Text(text) => escape(text),
            Self::Ratio(value) => Self::number(*value).markdown(),
        }
    }
}

/// False if two reports differ, or else `None` if some run wrote none.
pub(crate) fn are_identical(outcomes: &[Outcome]) -> Option<bool> {
    let digests: Vec<_> = outcomes.iter().flatten().map(|cost| cost.digest).collect();
    let same = digests.windows(2).all(|pair| pair[0] == pair[1]);
    (!same || digests.len() == outcomes.len()).then_some(same)
}

pub(crate) fn time_ratio(above: Outcome, below: Outcome) -> Option<f64> {
    Some(above.ok()?.seconds / below.ok()?.seconds)
}

pub(crate) fn memory_ratio(above: Outcome, below: Outcome) -> Option<f64> {
    Some(above.ok()?.megabytes / below.ok()?.megabytes)
}

pub(crate) fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.replace(char::is_control, " ").chars() {
        escaped.extend("\\|<>[]*_`&".contains(character).then_some('\\'));
        escaped.push(character);
    }
    escaped
}

pub(crate) struct Table {
    columns: Vec<String>,
    rows: Vec<(String, Vec<Cell>)>,
}

impl Table {
    /// The first column holds the rows' names.
    pub(crate) fn new(columns: impl IntoIterator<Item = impl ToString>) -> Self {
        Self { columns: columns.into_iter().map(|c| c.to_string()).collect(), rows: Vec::new() }
    }

    pub(crate) fn row(&mut self, name: &str, cells: impl IntoIterator<Item = Cell>) {
        self.rows.push((name.to_owned(), cells.into_iter().collect()));
    }

    /// The ratios in a column, by row. The first column after the names is 0.
    pub(crate) fn ratios(&self, column: usize) -> Vec<(String, f64)> {
        let ratio = |(name, cells): &(String, Vec<Cell>)| match cells.get(column) {
            Some(&Cell::Ratio(Some(value))) => Some((name.clone(), value)),
            _ => None,
        };
        self.rows.iter().filter_map(ratio).collect()
    }

    pub(crate) fn markdown(&self, summaries: &[Summary]) -> String {
        let line = |name: &str, cells: Vec<String>| format!("| {name} | {} |\n", cells.join(" | "));
        let figures = self.columns.len() - 1;
        let mut text = line(&self.columns[0], self.columns[1..].to_vec());
        text += &line("---", vec!["---:".into(); figures]);
        for (name, cells) in &self.rows {
            text += &line(&escape(name), cells.iter().map(Cell::markdown).collect());
        }
        for (name, summarise) in summaries {
            let cell = |column| {
                let values: Vec<_> = self.ratios(column).into_iter().map(|(_, v)| v).collect();
                summarise(&values).map_or(String::new(), |value| format!("**{value:.2}**"))
            };
            text += &line(&format!("**{name}**"), (0..figures).map(cell).collect());
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::process::{Cost, Failure};

    #[test]
    fn sums_up_the_ratios_that_exist() {
        let mut table = Table::new(["program", "lines", "ratio"]);
        for (name, ratio) in [("a|b", Some(2.)), ("c", None), ("d", Some(8.))] {
            table.row(name, [Cell::text(7), Cell::Ratio(ratio)]);
        }
        let expected = "| program | lines | ratio |\n| --- | ---: | ---: |\n| a\\|b | 7 | 2.00 |\n\
                        | c | 7 | – |\n| d | 7 | 8.00 |\n| **geometric mean** |  | **4.00** |\n";
        assert_eq!(table.markdown(&[GEOMETRIC]), expected);
    }

    #[test]
    fn a_missing_report_is_not_an_identical_one() {
        let report = |digest| Ok(Cost { seconds: 1., megabytes: 1., digest });
        let missing = Err(Failure::Over(1.));
        assert_eq!(are_identical(&[report(1), report(1)]), Some(true));
        assert_eq!(are_identical(&[report(1), missing]), None);
        assert_eq!(are_identical(&[report(1), missing, report(2)]), Some(false));
    }
}
