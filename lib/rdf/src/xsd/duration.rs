//! Lengths of time.

use super::Decimal;

/// A text that equal durations share: their months and their seconds.
pub fn value(text: &str) -> Option<String> {
    let fields = text.strip_prefix('-').unwrap_or(text).strip_prefix('P').filter(|rest| !rest.is_empty())?;
    let (mut date, mut time) = fields.split_once('T').unwrap_or((fields, ""));
    let months = take(&mut date, 'Y')? * 12 + take(&mut date, 'M')?;
    let minutes = (take(&mut date, 'D')? * 24 + take(&mut time, 'H')?) * 60 + take(&mut time, 'M')?;
    let seconds = if time.is_empty() { "0" } else { time.strip_suffix('S')? };
    let Decimal { whole, fraction, .. } = Decimal::parse(seconds).filter(|_| !seconds.starts_with(['+', '-']))?;
    let seconds = minutes * 60 + if whole.is_empty() { 0 } else { u128::from(whole.parse::<u64>().ok()?) };
    let is_negative = text.starts_with('-') && (months + seconds > 0 || !fraction.is_empty());
    date.is_empty().then(|| format!("duration {is_negative} {months} {seconds}.{fraction}"))
}

/// Takes the number before a unit off the start. A unit that is not there counts zero times.
fn take(rest: &mut &str, unit: char) -> Option<u128> {
    let Some((number, after)) = rest.split_once(unit) else { return Some(0) };
    *rest = after;
    number.parse::<u64>().ok().map(u128::from)
}
