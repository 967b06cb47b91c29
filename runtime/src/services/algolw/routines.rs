//! The predeclared functions that give strings, times and complex numbers.

use std::time::Duration;

use saguaro_ir::algolw::{Routine, Type};
use saguaro_ir::decimal::Precision;
use saguaro_ir::guest::{Hex, RealFormat};

use super::value::Value;
use super::{Run, numerals};
use crate::Trap;
use crate::guest::{EXP_LIMIT, Real, angle_limit};
use crate::math::Complex;

const WEEKDAYS: [&str; 7] = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

fn sign(is_negative: bool) -> char {
    if is_negative { '-' } else { ' ' }
}

impl Run<'_> {
    pub(super) fn routine(&mut self, routine: Routine, values: &[Value]) -> Result<Value, Trap> {
        let text = match (routine, values) {
            (Routine::Base10, &[Value::Integer(number)]) => {
                format!(" {}{:010}", sign(number < 0), number.unsigned_abs())
            }
            (Routine::Base16, &[Value::Integer(number)]) => format!("    {number:08X}"),
            (Routine::Base10, &[Value::Real(real, format)]) => {
                let count = numerals::warranted(format) as usize;
                let decimal = real.to_decimal(Precision::Significant(count as u32));
                format!(
                    " {:+03}{}{:0<count$}",
                    decimal.point,
                    sign(decimal.negative),
                    super::text(&decimal.digits)
                )
            }
            (Routine::Base16, &[Value::Real(real, format)]) => {
                let (hex, count) = (real.to_hex(), format.digits() as usize);
                let (side, fraction) =
                    (if hex.exponent() < 0 { '-' } else { '+' }, hex.fraction() >> (56 - 4 * count));
                format!("  {side}{:02X}{}{fraction:0count$X}", hex.exponent().abs(), sign(hex.is_negative()))
            }
            (Routine::Date, &[Value::Integer(layout)]) => self.date(layout),
            (Routine::Time, &[Value::Integer(selector)]) => return Ok(Value::Integer(self.time(selector))),
            (Routine::Power, &[Value::Complex(base, _), Value::Integer(exponent)]) => {
                return self.complex_power(base, exponent);
            }
            (Routine::Quotient, &[Value::Complex(dividend, format), Value::Complex(divisor, _)]) => {
                return self.complex_quotient(dividend, divisor, format);
            }
            (Routine::Magnitude, &[Value::Complex([re, im], format)]) => {
                let magnitude = re.nearest(libm::hypot(re.to_f64(), im.to_f64()), format);
                return Ok(Value::Real(self.settle(magnitude, format, "abs of a complex number")?, format));
            }
            (_, &[Value::Complex(argument, format)]) => {
                return self.complex_function(routine, argument, format);
            }
            _ => return Err(Trap::invalid(format!("{routine:?} cannot take these arguments"))),
        };
        Ok(Value::String(text.into_bytes()))
    }

    fn date(&mut self, layout: i32) -> String {
        let now = self.machine.host.now().calendar();
        let ([hour, minute, second], day, year) = (now.hour_minute_second(), now.day, now.year % 100);
        if layout == 0 {
            let (month, weekday, ordinal) = (now.month, now.weekday + 1, now.day_of_year);
            return format!(
                " {hour:02}:{minute:02}:{second:02} {month:02}-{day:02}-{year:02} {weekday} {ordinal:03}"
            );
        }
        let (weekday, month) = (WEEKDAYS[now.weekday as usize], MONTHS[now.month as usize - 1]);
        let (hour, half) = ((hour + 11) % 12 + 1, if hour < 12 { "am" } else { "pm" });
        format!(" {hour:2}:{minute:02} {half}  {weekday} {day:2} {month} {year:02}")
    }

    fn time(&mut self, selector: i32) -> i32 {
        let host = &mut self.machine.host;
        let (time, per_minute) = match selector {
            -2 => (host.elapsed(), 3600),
            -1 => (host.now().calendar().since_midnight, 3600),
            0 => (host.processor_time(), 100),
            1 => (host.processor_time(), 3600),
            2 | 3 => (host.processor_time(), 60 * 38_400),
            _ => (Duration::ZERO, 0),
        };
        (time.as_micros() * per_minute / 60_000_000) as i32
    }

    /// By Smith's method, which squares nothing and so overflows only if the quotient is near to doing so.
    fn complex_quotient(
        &mut self,
        [a, b]: [Real; 2],
        [c, d]: [Real; 2],
        format: RealFormat,
    ) -> Result<Value, Trap> {
        const LONG: RealFormat = RealFormat::HexLong;
        const WHAT: &str = "a quotient of complex numbers";
        let is_turned = c.to_f64().abs() < d.to_f64().abs();
        let [a, b, c, d] = if is_turned { [b, a.negated(), d, c.negated()] } else { [a, b, c, d] };
        if c.to_f64() == 0.0 {
            return Ok(Value::Complex([self.settle(a.quotient(c, format), format, WHAT)?, b], format));
        }
        // The ratio is at most 1, so neither it nor a product with it can overflow.
        let zero = a.alike(Hex::ZERO);
        let ratio = d.quotient(c, LONG).unwrap_or(zero);
        let mut term = |whole: Real, scaled: Real| {
            self.settle(whole.sum(scaled.product(ratio).unwrap_or(zero), LONG), LONG, WHAT)
        };
        let (norm, re, im) = (term(c, d)?, term(a, b)?, term(b, a.negated())?);
        let mut part = |part: Real| {
            self.settle(part.quotient(norm, LONG).and_then(|part| part.rounded(format)), format, WHAT)
        };
        Ok(Value::Complex([part(re)?, part(im)?], format))
    }

    /// By repeated squaring, in the program's own arithmetic.
    fn complex_power(&mut self, base: [Real; 2], exponent: i32) -> Result<Value, Trap> {
        const LONG: RealFormat = RealFormat::HexLong;
        let what = format!("a complex number ** {exponent}");
        let mut dot = |[a, b, c, d]: [Real; 4]| {
            let (first, second) =
                (self.settle(a.product(b), LONG, &what)?, self.settle(c.product(d), LONG, &what)?);
            self.settle(first.sum(second, LONG), LONG, &what)
        };
        let mut times = |[a, b]: [Real; 2], [c, d]: [Real; 2]| {
            Ok::<_, Trap>([dot([a, c, b.negated(), d])?, dot([a, d, b, c])?])
        };
        let (count, mut result) =
            (exponent.unsigned_abs(), [Hex(0x411 << 52), Hex::ZERO].map(|part| base[0].alike(part)));
        for bit in (0..u32::BITS - count.leading_zeros()).rev() {
            result = times(result, result)?;
            if count >> bit & 1 == 1 {
                result = times(result, base)?;
            }
        }
        if exponent < 0 {
            let [re, im] = result;
            let [norm, _] = times(result, [re, im.negated()])?;
            result[0] = self.settle(re.quotient(norm, LONG), LONG, &what)?;
            result[1] = if norm.to_f64() == 0.0 {
                im
            } else {
                self.settle(im.negated().quotient(norm, LONG), LONG, &what)?
            };
        }
        Ok(Value::Complex(result, LONG))
    }

    fn complex_function(
        &mut self,
        routine: Routine,
        [re, im]: [Real; 2],
        format: RealFormat,
    ) -> Result<Value, Trap> {
        let (zero, greatest) = (re.alike(Hex::ZERO), re.alike(Hex::GREATEST).truncated(format));
        let given = Complex { re: re.to_f64(), im: im.to_f64() };
        let (angle, growth) = match routine {
            Routine::Cxexp => (given.im, given.re),
            Routine::Cxsin | Routine::Cxcos => (given.re, given.im.abs()),
            _ => (0.0, 0.0),
        };
        let bounded = |part: f64| part.clamp(-2.0 * EXP_LIMIT, EXP_LIMIT);
        let result = match routine {
            _ if angle.abs() >= angle_limit(format) => Complex { re: 0.0, im: 0.0 },
            Routine::Cxsqrt => given.sqrt(),
            Routine::Cxexp => Complex { re: bounded(given.re), ..given }.exp(),
            Routine::Cxsin => Complex { im: bounded(growth).copysign(given.im), ..given }.sin(),
            Routine::Cxcos => Complex { im: bounded(growth).copysign(given.im), ..given }.cos(),
            _ if given.is_zero() => Complex { re: -greatest.to_f64(), im: 0.0 },
            _ => given.ln(),
        };
        let mut parts = [result.re, result.im].map(|part| zero.nearest(part, format).unwrap_or(zero));
        if angle.abs() >= angle_limit(format)
            || growth > EXP_LIMIT
            || (routine == Routine::Cxln && given.is_zero())
        {
            let call =
                format!("{routine:?}({}, {})", numerals::brief(re, format), numerals::brief(im, format));
            if let Some(chosen) = self.outside_domain(Type::floating(format, true), routine as i64, &call)? {
                parts = [chosen, zero];
            }
        }
        Ok(Value::Complex(parts, format))
    }
}
