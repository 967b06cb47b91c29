//! Complex functions, worked out in host doubles. Those have 14 bits more than a part has, and room
//! for the square of any part.
//!
//! A result with a NaN part means that the argument is outside the domain.

use std::ops::{Div, Mul};

use super::functions::arctan2;
use super::power::repeated;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Complex {
    pub re: f64,
    pub im: f64,
}

impl Complex {
    const ONE: Complex = Complex { re: 1.0, im: 0.0 };
    const UNDEFINED: Complex = Complex { re: f64::NAN, im: f64::NAN };

    pub fn is_zero(self) -> bool {
        self.re == 0.0 && self.im == 0.0
    }

    pub fn abs(self) -> f64 {
        libm::hypot(self.re, self.im)
    }

    /// The root whose real part is not negative.
    pub fn sqrt(self) -> Complex {
        if self.is_zero() {
            return self;
        }
        let major = ((self.abs() + self.re.abs()) / 2.0).sqrt();
        let minor = self.im.abs() / (2.0 * major);
        let (re, im) = if self.re >= 0.0 { (major, minor) } else { (minor, major) };
        Complex { re, im: if self.im < 0.0 { -im } else { im } }
    }

    pub fn exp(self) -> Complex {
        let modulus = libm::exp(self.re);
        Complex { re: product(modulus, libm::cos(self.im)), im: product(modulus, libm::sin(self.im)) }
    }

    /// The logarithm whose imaginary part is above -π and at most π.
    pub fn ln(self) -> Complex {
        if self.is_zero() {
            return Complex::UNDEFINED;
        }
        let (major, minor) = (self.re.abs().max(self.im.abs()), self.re.abs().min(self.im.abs()));
        // Near the unit circle the modulus itself would have lost the digits that count.
        let re = if (0.5..2.0).contains(&major) {
            libm::log1p((major - 1.0) * (major + 1.0) + minor * minor) / 2.0
        } else {
            libm::log(self.abs())
        };
        Complex { re, im: arctan2(self.im, self.re) }
    }

    pub fn sinh(self) -> Complex {
        Complex {
            re: product(libm::sinh(self.re), libm::cos(self.im)),
            im: product(libm::cosh(self.re), libm::sin(self.im)),
        }
    }

    pub fn cosh(self) -> Complex {
        Complex {
            re: product(libm::cosh(self.re), libm::cos(self.im)),
            im: product(libm::sinh(self.re), libm::sin(self.im)),
        }
    }

    pub fn tanh(self) -> Complex {
        // Past 100 the real part is 1 and the imaginary part is below the machine's range.
        let re = self.re.clamp(-100.0, 100.0);
        let (sinh, cos) = (libm::sinh(re), libm::cos(self.im));
        let scale = sinh * sinh + cos * cos;
        Complex { re: sinh * libm::cosh(re) / scale, im: libm::sin(self.im) * cos / scale }
    }

    pub fn sin(self) -> Complex {
        self.swapped().sinh().swapped()
    }

    pub fn cos(self) -> Complex {
        Complex { re: -self.im, im: self.re }.cosh()
    }

    pub fn tan(self) -> Complex {
        self.swapped().tanh().swapped()
    }

    /// A small whole exponent is done by multiplication, which keeps the powers of i exact.
    pub fn power(self, exponent: Complex) -> Complex {
        if self.is_zero() {
            return if exponent.re > 0.0 { self } else { Complex::UNDEFINED };
        }
        if exponent.im == 0.0 && exponent.re.fract() == 0.0 && exponent.re.abs() <= 1024.0 {
            let base = if exponent.re < 0.0 { Complex::ONE / self } else { self };
            let power = repeated(base, exponent.re.abs() as u64, Complex::ONE, |a, b| a * b);
            if power.re.is_finite() && power.im.is_finite() {
                return power;
            }
        }
        (exponent * self.ln()).exp()
    }

    fn swapped(self) -> Complex {
        Complex { re: self.im, im: self.re }
    }
}

/// A product in which zero outweighs a factor that has overflowed.
fn product(large: f64, factor: f64) -> f64 {
    if factor == 0.0 { 0.0 } else { large * factor }
}

impl Mul for Complex {
    type Output = Complex;

    fn mul(self, other: Complex) -> Complex {
        Complex { re: self.re * other.re - self.im * other.im, im: self.re * other.im + self.im * other.re }
    }
}

impl Div for Complex {
    type Output = Complex;

    fn div(self, divisor: Complex) -> Complex {
        let scale = divisor.re * divisor.re + divisor.im * divisor.im;
        let scaled = self * Complex { im: -divisor.im, ..divisor };
        Complex { re: scaled.re / scale, im: scaled.im / scale }
    }
}
