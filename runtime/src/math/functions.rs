//! The table of functions of one real argument, each in single and in DOUBLE precision.

use saguaro_ir::service::Math;

use super::wide::Wide;
use super::{circular, exponential, special};

/// A function of a single, in the form that native code calls. Outside its domain it gives NaN. The
/// result is not yet rounded to the machine's 13 digits, and may be beyond its range or infinite.
pub type RealFunction = extern "C" fn(f64) -> f64;

/// A function of a double, which gives `None` outside its domain.
pub(crate) type WideFunction = fn(Wide) -> Option<Wide>;

/// Each row gives the two services, the single function with its domain, and the DOUBLE function.
macro_rules! functions {
    ($x:ident; $($single:ident $double:ident: $real:expr $(, if $domain:expr)?; $wide:expr;)*) => {
        /// The function behind a service, if that takes one single and gives one.
        pub fn real_function(service: Math) -> Option<RealFunction> {
            match service {
                $(Math::$single => {
                    extern "C" fn evaluate($x: f64) -> f64 {
                        $(let inside: bool = $domain;
                        if !inside {
                            return f64::NAN;
                        })?
                        $real
                    }
                    Some(evaluate)
                })*
                _ => None,
            }
        }

        /// The function behind a service, if that takes one double and gives one.
        pub(crate) fn wide_function(service: Math) -> Option<WideFunction> {
            match service {
                $(Math::$double => Some(|$x| $wide.into()),)*
                _ => None,
            }
        }
    };
}

functions! { x;
    Sqrt DoubleSqrt: x.sqrt(), if x >= 0.0; (!x.is_negative()).then(|| x.sqrt());
    Exp DoubleExp: libm::exp(x); exponential::exp(x);
    Ln DoubleLn: libm::log(x), if x > 0.0; exponential::ln(x);
    Log DoubleLog: libm::log10(x), if x > 0.0; exponential::log(x);
    Sin DoubleSin: libm::sin(x); circular::sin(x);
    Cos DoubleCos: libm::cos(x); circular::cos(x);
    Tan DoubleTan: libm::tan(x); circular::tan(x);
    Cotan DoubleCotan: libm::tan(x).recip(), if x != 0.0; circular::cotan(x);
    Sinh DoubleSinh: libm::sinh(x); exponential::sinh(x);
    Cosh DoubleCosh: libm::cosh(x); exponential::cosh(x);
    Tanh DoubleTanh: libm::tanh(x); exponential::tanh(x);
    Arcsin DoubleArcsin: libm::asin(x), if x.abs() <= 1.0; circular::arcsin(x);
    Arccos DoubleArccos: libm::acos(x), if x.abs() <= 1.0; circular::arccos(x);
    Arctan DoubleArctan: libm::atan(x); circular::arctan(x);
    Atanh DoubleAtanh: libm::atanh(x), if x.abs() < 1.0; exponential::atanh(x);
    Erf DoubleErf: libm::erf(x); special::erf(x);
    Erfc DoubleErfc: libm::erfc(x); special::erfc(x);
    Gamma DoubleGamma: libm::tgamma(x), if x > 0.0 || x.fract() != 0.0; special::gamma(x);
    LnGamma DoubleLnGamma: libm::lgamma(x), if x > 0.0; special::ln_gamma(x);
}

/// The angle of the point (x, y). The sign of a zero does not count.
pub(super) fn arctan2(y: f64, x: f64) -> f64 {
    libm::atan2(y + 0.0, x + 0.0)
}
