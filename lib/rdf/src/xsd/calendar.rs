//! Dates, times and their parts.

use std::ops::RangeInclusive;

const DAY: i64 = 24 * 60 * 60;

/// The fields of a datatype in order, with the marks between them: Y, M and D, and t for a time of day. A time zone
/// may follow, and must after a Z.
#[derive(Clone, Copy)]
pub struct Form(&'static str);

/// What the text of a date or time gives. Fields that its datatype lacks are empty or zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Moment<'a> {
    /// With its sign. Year 0 is 1 BCE.
    pub year: &'a str,
    /// From 1.
    pub month: u32,
    /// From 1.
    pub day: u32,
    /// Since midnight, up to that of the next day.
    pub seconds: u32,
    /// Of a second, without trailing zeros.
    pub fraction: &'a str,
    /// Minutes ahead of UTC.
    pub zone: Option<i32>,
}

impl Form {
    pub fn named(datatype: &[u8]) -> Option<Self> {
        Some(Self(match datatype {
            b"dateTime" => "Y-M-DTt",
            b"dateTimeStamp" => "Y-M-DTtZ",
            b"date" => "Y-M-D",
            b"time" => "t",
            b"gYear" => "Y",
            b"gYearMonth" => "Y-M",
            b"gMonth" => "--M",
            b"gMonthDay" => "--M-D",
            b"gDay" => "---D",
            _ => return None,
        }))
    }

    pub fn parse(self, text: &str) -> Option<Moment<'_>> {
        let (mut rest, mut moment) = (Rest(text), Moment::default());
        for field in self.0.trim_end_matches('Z').chars() {
            match field {
                'Y' => moment.year = rest.year()?,
                'M' => moment.month = rest.two_digits(1..=12)?,
                'D' => moment.day = rest.two_digits(1..=moment.days_in_month())?,
                't' => (moment.seconds, moment.fraction) = rest.time()?,
                mark => rest.mark(mark)?,
            }
        }
        if !rest.0.is_empty() || self.0.ends_with('Z') {
            moment.zone = Some(rest.zone()?);
        }
        rest.0.is_empty().then_some(moment)
    }

    /// A text that equal values share. Times in different zones are equal if they are one instant.
    pub fn value(self, text: &str) -> Option<String> {
        let moment = self.parse(text)?;
        let (form, has_zone) = (self.0.trim_end_matches('Z'), moment.zone.is_some());
        let seconds = i64::from(moment.seconds) - 60 * i64::from(moment.zone.unwrap_or(0));
        let instant = match form {
            "t" => i128::from(seconds.rem_euclid(DAY)),
            _ => moment.days()? * i128::from(DAY) + i128::from(seconds),
        };
        Some(format!("{form} {instant}.{} {has_zone}", moment.fraction))
    }
}

impl Moment<'_> {
    /// The year, month and day that a time on a day has in UTC.
    pub(crate) fn day_in_utc(&self) -> Option<(i64, u32, u32)> {
        let year = i64::from(self.year.parse::<i32>().ok()?);
        let shift = (i64::from(self.seconds) - 60 * i64::from(self.zone.unwrap_or(0))).div_euclid(DAY);
        Some(match (shift, self.month, self.day) {
            (..0, 1, 1) => (year - 1, 12, 31),
            (..0, month, 1) => (year, month - 1, Self { month: month - 1, ..*self }.days_in_month()),
            (..0, month, day) => (year, month, day - 1),
            (1.., 12, 31) => (year + 1, 1, 1),
            (1.., month, day) if day == self.days_in_month() => (year, month + 1, 1),
            (1.., month, day) => (year, month, day + 1),
            (0, month, day) => (year, month, day),
        })
    }

    /// The days since a day long ago, in years that start in March, so that a leap day comes last.
    fn days(&self) -> Option<i128> {
        let year = if self.year.is_empty() { 0 } else { self.year.parse::<i64>().ok()? };
        let (year, month) = (i128::from(year) - i128::from(self.month < 3), i128::from((self.month + 9) % 12));
        let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
        Some(365 * year + leap_days + (153 * month + 2) / 5 + i128::from(self.day))
    }

    fn days_in_month(&self) -> u32 {
        // 400 divides 10,000, so four digits decide. Without a year there may be a leap day.
        let year: u32 = self.year[self.year.len().saturating_sub(4)..].parse().unwrap_or(0);
        match self.month {
            2 if year.is_multiple_of(400) || (year.is_multiple_of(4) && !year.is_multiple_of(100)) => 29,
            2 => 28,
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        }
    }
}

struct Rest<'a>(&'a str);

impl<'a> Rest<'a> {
    fn mark(&mut self, mark: char) -> Option<()> {
        self.0 = self.0.strip_prefix(mark)?;
        Some(())
    }

    fn digits(&mut self) -> &'a str {
        let digits;
        (digits, self.0) = self.0.split_at(self.0.bytes().take_while(u8::is_ascii_digit).count());
        digits
    }

    fn two_digits(&mut self, range: RangeInclusive<u32>) -> Option<u32> {
        Some(self.digits()).filter(|digits| digits.len() == 2)?.parse().ok().filter(|number| range.contains(number))
    }

    fn after_colon(&mut self) -> Option<u32> {
        self.mark(':')?;
        self.two_digits(0..=59)
    }

    fn year(&mut self) -> Option<&'a str> {
        let start = self.0;
        self.mark('-');
        let digits = self.digits();
        (digits.len() == 4 || (digits.len() > 4 && !digits.starts_with('0')))
            .then(|| &start[..start.len() - self.0.len()])
    }

    fn time(&mut self) -> Option<(u32, &'a str)> {
        let seconds = (self.two_digits(0..=24)? * 60 + self.after_colon()?) * 60 + self.after_colon()?;
        let fraction = match self.mark('.') {
            Some(()) => Some(self.digits()).filter(|digits| !digits.is_empty())?.trim_end_matches('0'),
            None => "",
        };
        ((seconds, fraction) <= (24 * 3600, "")).then_some((seconds, fraction))
    }

    fn zone(&mut self) -> Option<i32> {
        if self.mark('Z').is_some() {
            return Some(0);
        }
        let sign = self.mark('+').map(|()| 1).or_else(|| self.mark('-').map(|()| -1))?;
        let minutes = self.two_digits(0..=14)? * 60 + self.after_colon()?;
        (minutes <= 14 * 60).then_some(sign * minutes.cast_signed())
    }
}
