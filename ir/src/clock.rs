//! The values of TIME and COMPILETIME, worked out from readings of clocks.

use std::time::Duration;

use crate::{Word, charset};

const DAY_SECONDS: i64 = 86_400;
/// The machine's clock period.
const TICK_NANOSECONDS: u128 = 2400;

/// A reading of the calendar clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Moment {
    /// Since the start of 1970 in Greenwich.
    pub since_epoch: Duration,
    /// Seconds by which local time is ahead of Greenwich.
    pub zone_offset: i32,
}

/// The clocks that TIME reads. It reads only those that its selector needs.
pub trait Clocks {
    fn now(&mut self) -> Moment;
    /// The time since the run began, which stands for the last halt/load.
    fn elapsed(&mut self) -> Duration;
    fn processor_time(&mut self) -> Duration;
}

/// At compile time the clocks stand still.
impl Clocks for Moment {
    fn now(&mut self) -> Moment {
        *self
    }

    fn elapsed(&mut self) -> Duration {
        Duration::ZERO
    }

    fn processor_time(&mut self) -> Duration {
        Duration::ZERO
    }
}

/// A date and a time of day.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Calendar {
    pub year: u64,
    /// From 1.
    pub month: u64,
    pub day: u64,
    pub day_of_year: u64,
    /// 0 is Sunday.
    pub weekday: u64,
    pub since_midnight: Duration,
}

impl Moment {
    /// The local date and time.
    pub fn calendar(self) -> Calendar {
        let seconds = (self.since_epoch.as_secs() as i64 + i64::from(self.zone_offset)).max(0);
        let days = (seconds / DAY_SECONDS) as u64;
        let leap = |year: u64| {
            u64::from(year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400)))
        };
        let (mut year, mut day) = (1970, days);
        while day >= 365 + leap(year) {
            day -= 365 + leap(year);
            year += 1;
        }
        let (day_of_year, mut month) = (day + 1, 1);
        for length in [31, 28 + leap(year), 31, 30, 31, 30, 31, 31, 30, 31, 30] {
            if day < length {
                break;
            }
            (day, month) = (day - length, month + 1);
        }
        let since_midnight = Duration::new((seconds % DAY_SECONDS) as u64, self.since_epoch.subsec_nanos());
        Calendar { year, month, day: day + 1, day_of_year, weekday: (days + 4) % 7, since_midnight }
    }

    fn universal(self) -> Self {
        Self { zone_offset: 0, ..self }
    }
}

impl Calendar {
    pub fn hour_minute_second(self) -> [u64; 3] {
        let seconds = self.since_midnight.as_secs();
        [seconds / 3600, seconds / 60 % 60, seconds % 60]
    }

    /// YYYDDD less 70000, in 16 bits.
    fn stamp_date(self) -> u64 {
        ((self.year - 1970) * 1000 + self.day_of_year) & 0xFFFF
    }

    /// The selectors that are a function of the date and time alone.
    fn time(self, selector: i64) -> Word {
        let [hour, minute, second] = self.hour_minute_second();
        let Self { year, month, day, day_of_year, weekday, since_midnight } = self;
        match selector {
            1 => integer(sixtieths(since_midnight)),
            4 => integer(sixtieths(since_midnight) % 64),
            6 => Word::new(self.stamp_date() << 32 | (ticks(since_midnight) / 16) as u64),
            7 => Word::new(
                [month, day, hour, minute, second, weekday]
                    .iter()
                    .fold(year, |word, field| word << 6 | field),
            ),
            9 => characters(&format!("{hour:02}{minute:02}{second:02}")),
            10 => characters(&format!("{:02}{day_of_year:03}", year % 100)),
            11 => integer(ticks(since_midnight)),
            15 => characters(&format!("{month:02}{day:02}{:02}", year % 100)),
            41 | 61 => {
                let unit = if selector == 41 { sixtieths } else { ticks };
                match hour {
                    ..12 => integer(-unit(since_midnight)),
                    12 => integer(unit(since_midnight)),
                    _ => integer(unit(since_midnight - Duration::from_secs(12 * 3600))),
                }
            }
            60 => Word::new(self.stamp_date() << 24 | (since_midnight.as_millis() / 10) as u64),
            _ => characters(&format!("{:03}{day_of_year:03}", year - 1900)),
        }
    }
}

fn integer(value: i64) -> Word {
    Word::from_parts(value < 0, 0, value.unsigned_abs() & Word::MANTISSA)
}

/// Up to six characters, at the right of a word.
fn characters(text: &str) -> Word {
    Word::new(charset::from_text(text).iter().take(6).fold(0, |word, &code| word << 8 | u64::from(code)))
}

fn sixtieths(time: Duration) -> i64 {
    ((time.as_nanos() * 60 + 500_000_000) / 1_000_000_000) as i64
}

fn ticks(time: Duration) -> i64 {
    (time.as_nanos() / TICK_NANOSECONDS) as i64
}

/// The selectors that describe the time zone.
fn zone(offset: i32, selector: i64) -> Word {
    let (hours, minutes) =
        (u64::from(offset.unsigned_abs() / 3600), u64::from(offset.unsigned_abs() / 60 % 60));
    match selector {
        32 => {
            let letters: &[u8] = if offset < 0 { b"ZABCDEFGHIKLM" } else { b"ZNOPQRSTUVWXY" };
            let letter = letters
                .get(hours as usize)
                .filter(|_| minutes == 0)
                .map_or(0, |&known| charset::ebcdic(known));
            let flags = 1 << 47 | u64::from(offset >= 0) << 46 | 1 << 43;
            Word::new(flags | hours << 32 | minutes << 24 | u64::from(letter) << 16)
        }
        33 => integer(i64::from(offset.signum()) * (hours * 100 + minutes) as i64),
        _ if offset == 0 => characters("UTC   "),
        _ => characters(&format!("{}{hours:02}{minutes:02} ", if offset < 0 { '-' } else { '+' })),
    }
}

/// The value of `TIME(selector)`. It is 0 for a selector that is unknown, or that measures something this
/// machine does not have.
pub fn time(selector: i64, clocks: &mut impl Clocks) -> Word {
    match selector {
        1 | 4 | 6 | 7 | 9 | 10 | 11 | 15 | 41 | 60 | 61 | 110 => clocks.now().calendar().time(selector),
        16 | 106 | 116 => time(6, clocks),
        115 => time(15, clocks),
        2 => integer(sixtieths(clocks.processor_time())),
        12 => integer(ticks(clocks.processor_time())),
        14 => integer(ticks(clocks.elapsed())),
        19 => Word::new(2),
        24 => characters("B6700 "),
        32..=34 => zone(clocks.now().zone_offset, selector),
        36 | 136 => {
            let now = clocks.now();
            time(6, &mut Moment { since_epoch: now.since_epoch.saturating_sub(clocks.elapsed()), ..now })
        }
        42 | 51 => time(1, &mut clocks.now().universal()),
        52 | 62 => time(11, &mut clocks.now().universal()),
        50 | 55 | 150 | 155 => time(selector - 40, &mut clocks.now().universal()),
        56 | 57 | 59 | 156 => time(selector - 50, &mut clocks.now().universal()),
        _ => Word::ZERO,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Thursday 29 February 2024, 23:30:15 in Greenwich, where the zone is two hours ahead.
    const LEAP_DAY: Moment = Moment { since_epoch: Duration::from_secs(1_709_249_415), zone_offset: 7200 };

    fn at(selector: i64) -> Word {
        time(selector, &mut { LEAP_DAY })
    }

    #[test]
    fn dates_are_local_or_universal() {
        let texts =
            [(9, "013015"), (59, "233015"), (10, "24061"), (50, "24060"), (15, "030124"), (55, "022924")];
        for (selector, text) in texts.into_iter().chain([(110, "124061"), (150, "124060"), (34, "+0200 ")]) {
            assert_eq!(at(selector), characters(text), "{selector}");
        }
        assert_eq!(at(57), Word::new(2024 << 36 | 2 << 30 | 29 << 24 | 23 << 18 | 30 << 12 | 15 << 6 | 4));
    }

    #[test]
    fn times_have_their_units() {
        let seconds = 3600 + 30 * 60 + 15;
        assert_eq!(at(1), integer(seconds * 60));
        assert_eq!(at(41), integer(-seconds * 60));
        assert_eq!(at(11), integer(2_256_250_000));
        assert_eq!(at(6), Word::new(54061 << 32 | 141_015_625));
        assert_eq!(at(60), Word::new(54061 << 24 | 541_500));
        assert_eq!(at(32), Word::new(0xC802_00D6_0000));
        assert_eq!((at(33), at(5)), (integer(200), Word::ZERO));
    }
}
