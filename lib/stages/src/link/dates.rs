//! Dates in any common form.

/// Most dates in a crawl are of a few decades.
pub const DAYS_IN_USE: u32 = 10_000;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// The days that three words can stand for, each as YYYYMMDD.
pub fn days(words: &[String]) -> Option<Vec<String>> {
    let month = |word: &String| MONTHS.iter().position(|month| word.len() >= 3 && month.starts_with(&word[..]));
    let number = |word: &String| word.parse().ok().or(month(word).map(|month| month + 1));
    let [a, b, c] = <[usize; 3]>::try_from(words.iter().take(4).map(number).collect::<Option<Vec<_>>>()?).ok()?;
    let readings = match (words[0].len(), words[2].len(), words.iter().position(|word| month(word).is_some())) {
        (4, ..=2, None | Some(1)) => vec![[a, b, c]],
        (_, 4, Some(0)) => vec![[c, a, b]],
        (..=2, 4, Some(1)) => vec![[c, b, a]],
        (..=2, 4, None) => vec![[c, a, b], [c, b, a]],
        _ => return None,
    };
    let days = readings.into_iter().filter(|[_, month, day]| (1..=12).contains(month) && (1..=31).contains(day));
    let mut days: Vec<_> = days.map(|[year, month, day]| format!("{year:04}{month:02}{day:02}")).collect();
    days.dedup();
    Some(days).filter(|days| !days.is_empty())
}

/// Whether a word may be one of the [`days`].
pub fn is_day(word: &str) -> bool {
    let number = || word.parse::<u32>().unwrap_or(0);
    word.len() == 8 && matches!([number() / 10_000, number() / 100 % 100, number() % 100], [1000..2200, 1..=12, 1..=31])
}
