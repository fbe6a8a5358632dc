//! The less precise ways to say a number or a time.

use crate::literal::Literal;
use crate::xsd::{self, Decimal, Form, Moment};

/// A number cut to this many digits is within a hundredth of what it was. With fewer, it may well be another one.
const FEWEST_DIGITS: usize = 3;
/// Nobody rounds to more digits than a double has.
const MOST_DIGITS: usize = 17;

/// The `text` and the `coarser` of a [`Reading`](super::Reading).
pub fn texts(literal: &Literal<'_>) -> (String, Vec<String>) {
    let text = literal.text();
    let found = match xsd::datatype_name(literal) {
        Some(b"decimal") => of_number(&text),
        Some(b"float" | b"double") => without_exponent(&text).and_then(|text| of_number(&text)),
        Some(datatype) if datatype == b"string" || Form::named(datatype).is_some() => of_time(&text),
        _ => None,
    };
    let (text, mut coarser) = found.unwrap_or_else(|| (text.to_lowercase(), Vec::new()));
    coarser.retain(|other| *other != text);
    coarser.sort_unstable();
    coarser.dedup();
    (text, coarser)
}

fn without_exponent(text: &str) -> Option<String> {
    if text.contains(['e', 'E']) { Some(text.parse::<f64>().ok()?.to_string()) } else { Some(text.to_owned()) }
}

fn of_number(text: &str) -> Option<(String, Vec<String>)> {
    let Decimal { is_negative, whole, .. } = Decimal::parse(text)?;
    // Zeros at the end tell the precision.
    let fraction = text.split_once('.').map_or("", |(_, fraction)| fraction);
    let spell = |digits: &str, decimals: usize| {
        let digits = format!("{}{digits}", "0".repeat((decimals + 1).saturating_sub(digits.len())));
        let (whole, fraction) = digits.split_at(digits.len() - decimals);
        format!("{}{whole}{}{fraction}", if is_negative { "-" } else { "" }, if decimals > 0 { "." } else { "" })
    };
    let digits = format!("{whole}{fraction}");
    let (digits, mut coarser) = (digits.trim_start_matches('0'), Vec::new());
    for kept in FEWEST_DIGITS.max(whole.len())..digits.len().min(MOST_DIGITS + 1) {
        let (cut, decimals) = (digits[..kept].parse::<u64>().ok()?, fraction.len() - (digits.len() - kept));
        let rounded = cut + u64::from(digits.as_bytes()[kept] >= b'5');
        coarser.extend([cut, rounded].map(|number| spell(&number.to_string(), decimals)));
    }
    Some((spell(digits, fraction.len()), coarser))
}

fn of_time(text: &str) -> Option<(String, Vec<String>)> {
    let parse = |datatype: &str| Form::named(datatype.as_bytes())?.parse(text);
    if let Some(moment) = ["date", "gYearMonth", "gYear"].into_iter().find_map(parse) {
        let mut periods = periods(&moment);
        return Some((periods.pop()?, periods));
    }
    let moment = ["dateTime", "time"].into_iter().find_map(parse)?;
    let (mut coarser, mut day) = (Vec::new(), String::new());
    if !moment.year.is_empty() {
        coarser = periods(&moment);
        day = format!("{}t", coarser.last()?);
        coarser.extend(moment.day_in_utc().into_iter().flat_map(|(year, month, day)| {
            let year = format!("{}{:04}", if year < 0 { "-" } else { "" }, year.unsigned_abs());
            periods(&Moment { year: &year, month, day, ..Moment::default() })
        }));
    }
    let Moment { seconds, fraction, zone, .. } = moment;
    let clock = format!("{day}{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    let exact = if fraction.is_empty() { clock.clone() } else { format!("{clock}.{fraction}") };
    let zone = zone.map_or(String::new(), |minutes| format!("{minutes:+}"));
    let text = format!("{exact}{zone}");
    coarser.extend([format!("{clock}{zone}"), exact, clock]);
    Some((text, coarser))
}

/// Its year, month and day, as far as it has them.
fn periods(Moment { year, month, day, .. }: &Moment<'_>) -> Vec<String> {
    let all = [(*year).to_owned(), format!("{year}-{month:02}"), format!("{year}-{month:02}-{day:02}")];
    all.into_iter().take(1 + usize::from(*month > 0) + usize::from(*day > 0)).collect()
}
