//! What the score of two sets of entities was made of.

use anyhow::{Context, Result};
use quadmill_engine::wording::count;
use quadmill_stages::link::datasets::DatasetLevel;
use quadmill_stages::link::features::Feature;
use quadmill_stages::link::outcomes::{ComparedPair, PairScore, Status, parse_hundredths};
use quadmill_stages::link::rounds::RoundCounts;
use quadmill_stages::link::{DatasetUnit, Duplicates, LINK_COMPARISONS, LINK_SCORES, Rules, Scoring};
use quadmill_stages::string;
use quadmill_streaming::{CountsBy, Id, counters};

use super::Page;
use super::linked_sets::LinkedSets;
use crate::results::Results;

/// The parts that add less than this to the log-odds are shown as one.
const LEAST_SHOWN: f32 = 0.05;

counters! {
    struct Figures { level: CountsBy<DatasetLevel>, rounds: RoundCounts }
}

/// How the stage `link` ran.
pub struct LinkRun {
    pub rules: Rules,
    pub duplicates: Duplicates,
    /// What a dataset was, if the statements can tell which they are of.
    pub level: Option<DatasetLevel>,
    /// Whether it stopped at `link.max_rounds` with pairs left.
    pub is_cut_short: bool,
}

impl LinkRun {
    /// `None` for a run that has kept no scores, as those of the first release.
    pub fn read(results: &Results) -> Option<Self> {
        let Figures { level, rounds } = results.figures("missing-links");
        let is_by_file = results.setting::<Option<DatasetUnit>>("link", "source") == Some(DatasetUnit::File);
        let (scoring, min_score) = (results.setting("link", "scoring"), results.setting("link", "min_score"));
        (results.has(LINK_SCORES) && results.has(LINK_COMPARISONS)).then_some(Self {
            rules: Rules { scoring, min_score, theta: results.setting("link", "theta"), ..Rules::default() },
            duplicates: results.setting::<Option<Duplicates>>("link", "duplicates")?,
            level: level.iter().next().map(|(level, _)| level).filter(|_| !is_by_file),
            is_cut_short: rounds.cut_short > 0,
        })
    }

    /// The least score of a link, as a sentence.
    pub fn threshold(&self) -> String {
        let setting = if self.rules.min_score > 0.0 { ", as link.min_score says" } else { "" };
        format!("A link needs more than {}{setting}.", self.rules.least_score())
    }
}

/// A line of `link-scores`.
pub struct LastScore {
    pub ends: [Id; 2],
    pub score: f32,
    pub is_near: bool,
    pub datasets: [String; 2],
    of_context: f32,
    shared_neighbours: u32,
}

impl LastScore {
    fn of(line: &PairScore<'_>) -> Self {
        let PairScore { a, b, status, score, of_context, shared_neighbours, first_dataset, second_dataset } = *line;
        let (is_near, datasets) =
            (status == Status::Near.name().as_bytes(), [first_dataset, second_dataset].map(string));
        Self { ends: [a, b], score, is_near, datasets, of_context, shared_neighbours }
    }
}

/// Something that adds to a score or takes from it.
struct Part {
    amount: f32,
    words: String,
}

/// A line of `link-comparisons`.
struct Comparison {
    ends: [Id; 2],
    /// What the values and the overlap of the datasets say.
    parts: Vec<Part>,
    of_classes: f32,
}

impl Comparison {
    /// `None` if its features are not those of this release.
    fn of(line: &ComparedPair<'_>, rules: &Rules) -> Option<Self> {
        let mut parts = Vec::new();
        if rules.scoring == Scoring::Linda {
            let theta = rules.theta as f32;
            let words = "the n-grams that they share, and the resources that both refer to".to_owned();
            parts.push(Part { amount: line.prior + theta, words });
            parts.push(Part { amount: -theta, words: "link.theta, which is taken from every pair".to_owned() });
        } else {
            let (values, log_odds) = (parse_hundredths(line.values)?, parse_hundredths(line.log_odds)?);
            parts.extend(Feature::ALL.map(|it| Part { amount: log_odds[it], words: in_words(it, values[it]) }));
            let words = "the prior: how much their two datasets overlap".to_owned();
            parts.push(Part { amount: line.prior, words });
        }
        Some(Self { ends: [line.a, line.b], parts, of_classes: line.of_kinds })
    }
}

fn sum(parts: &[Part]) -> f32 {
    parts.iter().map(|part| part.amount).sum()
}

fn in_words(feature: Feature, value: f32) -> String {
    let measure = match feature {
        Feature::Similarity => "the similarity of all their texts",
        Feature::Containment => "how much of the text of one is in the other",
        Feature::BestValue => "the similarity of their two most similar values",
        Feature::Name => "the similarity of their names",
        Feature::SharedWords => "the number and rarity of the words that they share",
        Feature::EqualValue => "the rarity of a whole value that they share",
        Feature::Code => "the rarity of a code that they share",
        Feature::OtherWords => "each name has words that the other lacks",
        Feature::OtherNumbers => "each has a number that the other lacks",
        Feature::Measures => "how near their measures are, such as prices or coordinates",
        Feature::Meaning => "how much closer their names are in meaning than in spelling",
        Feature::Rivals => "the similarity of their next best candidates",
        Feature::Attributes => "how their attributes agree, beside those of other matches",
        Feature::Bias => return "the doubt that every pair of these datasets starts with".to_owned(),
    };
    format!("{measure} ({value:.2})")
}

/// All that a run has kept of the score of two sets.
pub struct Score<'a> {
    run: &'a LinkRun,
    /// When they were linked, or when the rounds ended.
    pub last: Option<LastScore>,
    /// Those of either set with a third that it was not linked to.
    pub others: Vec<LastScore>,
    /// Of a member of each, the best first.
    comparisons: Vec<Comparison>,
    /// Whether it is the mean of several pairs of members, of which only the best is shown.
    is_mean: bool,
}

impl<'a> Score<'a> {
    pub fn read(results: &Results, run: &'a LinkRun, sets: &LinkedSets) -> Result<Self> {
        let (mut last, mut others, mut comparisons) = (None, Vec::new(), Vec::new());
        results.about(LINK_SCORES, sets.entities.keys().copied(), |line| {
            if sets.are_across([line.a, line.b]) {
                last = Some(LastScore::of(&line));
            } else if line.status != Status::Linked.name().as_bytes() {
                others.push(LastScore::of(&line));
            }
            Ok(())
        })?;
        results.about(LINK_COMPARISONS, sets.entities.keys().copied(), |line| {
            comparisons.extend(sets.are_across([line.a, line.b]).then(|| Comparison::of(&line, &run.rules)));
            Ok(())
        })?;
        let mut comparisons: Vec<Comparison> = Option::from_iter(comparisons)
            .context("the scores of this run are of another release; the same `quadmill run` makes them again")?;
        comparisons.sort_by(|a, b| sum(&b.parts).total_cmp(&sum(&a.parts)).then(a.ends.cmp(&b.ends)));
        let is_mean = !sets.are_single() && run.duplicates != Duplicates::Everywhere(false);
        Ok(Self { run, last, others, comparisons, is_mean })
    }

    /// Whether the values of any two members were compared.
    pub fn is_compared(&self) -> bool {
        !self.comparisons.is_empty()
    }

    fn total(&self) -> Option<f32> {
        let best = self.comparisons.first()?;
        Some(sum(&best.parts) + best.of_classes + self.last.as_ref().map_or(0.0, |last| last.of_context))
    }

    /// The score that the two would have without rivals, if the parts tell it.
    pub fn chance_alone(&self) -> Option<f32> {
        let is_known = self.run.rules.scoring == Scoring::Auto && !self.is_mean;
        self.total().filter(|_| is_known).map(|log_odds| 1.0 / (1.0 + (-log_odds).exp()))
    }

    fn of_neighbours(&self) -> Option<Part> {
        let LastScore { of_context, shared_neighbours, .. } = *self.last.as_ref()?;
        let words = match shared_neighbours {
            0 => "their neighbours, which are linked to others".to_owned(),
            shared => format!("their neighbours, with {} shared or linked", count(shared.into(), "neighbour")),
        };
        Some(Part { amount: of_context, words })
    }

    /// Writes its parts, from the strongest for a link to the strongest against. Writes nothing if there are none.
    pub fn write(&self, sets: &LinkedSets, page: &mut Page) {
        let best = self.comparisons.first();
        if best.is_none() && self.last.is_none() {
            return;
        }
        let unit = if self.run.rules.scoring == Scoring::Auto { ", in log-odds" } else { "" };
        page.heading(format!("What counted for and against a link{unit}:"));
        let classes = best.map(|best| Part { amount: best.of_classes, words: "their classes".to_owned() });
        let neighbours = self.of_neighbours();
        let parts = best.iter().flat_map(|best| &best.parts).chain(&classes).chain(&neighbours);
        let (mut shown, slight): (Vec<_>, Vec<_>) = parts.partition(|part| part.amount.abs() >= LEAST_SHOWN);
        shown.sort_by(|a, b| b.amount.total_cmp(&a.amount));
        let rest = Part { amount: slight.iter().map(|part| part.amount).sum(), words: "all else".to_owned() };
        for Part { amount, words } in shown.into_iter().chain((rest.amount.abs() >= 0.005).then_some(&rest)) {
            page.line(1, format!("{:<7} {amount:>+6.2}  {words}", if *amount > 0.0 { "for" } else { "against" }));
        }
        let Some((best, total)) = best.zip(self.total()) else {
            return page.line(1, "Their values were not compared. Only their neighbours made them candidates.");
        };
        let chance = self.chance_alone().map(|chance| format!("  which is a score of {chance:.2} before rivals count"));
        page.line(1, format!("in all  {total:>+6.2}{}", chance.unwrap_or_default()));
        if let ([Some(a), Some(b)], false) = (best.ends.map(|end| sets.entity(end)), sets.are_single()) {
            let (a, b) = ((&a.pivot).min(&b.pivot), (&a.pivot).max(&b.pivot));
            let which = match self.comparisons.len() {
                1 => "the only pair of their linked sets that was compared".to_owned(),
                pairs => format!("the best of {pairs} pairs of their linked sets that were compared"),
            };
            page.line(1, format!("These are the values of {a} and {b}, {which}."));
        }
        if self.is_mean {
            page.line(1, "Among duplicates the mean of such pairs counts, and for less if few were compared.");
        }
    }
}
