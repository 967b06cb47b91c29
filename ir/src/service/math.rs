//! The mathematical functions.
//!
//! Arguments are passed by value. An operand may be single or double whatever the service: one with a
//! single result rounds it first. A complex value is one stack item, a pair of singles joined like a
//! double, with the real part first. An argument outside a function's domain is an invalid operand.

family! {
    Math {
        /// (x): the square root.
        Sqrt -> 1, None;
        /// (x): e to a power.
        Exp -> 1, None;
        /// (x): the natural logarithm.
        Ln -> 1, None;
        /// (x): the logarithm to base 10.
        Log -> 1, None;
        /// (x): the sine.
        Sin -> 1, None;
        /// (x): the cosine.
        Cos -> 1, None;
        /// (x): the tangent.
        Tan -> 1, None;
        /// (x): the cotangent.
        Cotan -> 1, None;
        /// (x): the hyperbolic sine.
        Sinh -> 1, None;
        /// (x): the hyperbolic cosine.
        Cosh -> 1, None;
        /// (x): the hyperbolic tangent.
        Tanh -> 1, None;
        /// (x): the inverse sine.
        Arcsin -> 1, None;
        /// (x): the inverse cosine.
        Arccos -> 1, None;
        /// (x): the inverse tangent.
        Arctan -> 1, None;
        /// (x): the inverse hyperbolic tangent.
        Atanh -> 1, None;
        /// (x): the error function.
        Erf -> 1, None;
        /// (x): the error function's complement.
        Erfc -> 1, None;
        /// (x): the gamma function.
        Gamma -> 1, None;
        /// (x): the natural logarithm of the gamma function.
        LnGamma -> 1, None;
        /// (y, x): the angle whose tangent is y / x, from -π to π.
        Arctan2 -> 1, None;
        /// (base, exponent): an integer if both are integers and the result is one that fits.
        Power -> 1, None;

        DoubleSqrt -> 2, None;
        DoubleExp -> 2, None;
        DoubleLn -> 2, None;
        DoubleLog -> 2, None;
        DoubleSin -> 2, None;
        DoubleCos -> 2, None;
        DoubleTan -> 2, None;
        DoubleCotan -> 2, None;
        DoubleSinh -> 2, None;
        DoubleCosh -> 2, None;
        DoubleTanh -> 2, None;
        DoubleArcsin -> 2, None;
        DoubleArccos -> 2, None;
        DoubleArctan -> 2, None;
        DoubleAtanh -> 2, None;
        DoubleErf -> 2, None;
        DoubleErfc -> 2, None;
        DoubleGamma -> 2, None;
        DoubleLnGamma -> 2, None;
        DoubleArctan2 -> 2, None;
        DoublePower -> 2, None;

        /// (left, right), both complex.
        ComplexAdd -> 2, None;
        ComplexSubtract -> 2, None;
        ComplexMultiply -> 2, None;
        ComplexDivide -> 2, None;
        /// (complex base, real exponent).
        ComplexPower -> 2, None;
        /// (complex base, complex exponent).
        ComplexPowerComplex -> 2, None;
        /// (z): the modulus, a real.
        ComplexAbs -> 1, None;
        ComplexSqrt -> 2, None;
        ComplexExp -> 2, None;
        ComplexLn -> 2, None;
        ComplexSin -> 2, None;
        ComplexCos -> 2, None;
        ComplexTan -> 2, None;
        ComplexSinh -> 2, None;
        ComplexCosh -> 2, None;
        ComplexTanh -> 2, None;

        /// (seed): the next seed of RANDOM, an integer, which the compiler stores in the variable.
        RandomSeed -> 1, None;
        /// (new seed): the value of RANDOM, at least 0 and less than 1.
        RandomFraction -> 1, None;
        /// (index): POTL, 10 to the power index.
        PowerOfTenLow -> 2, None;
        /// (index): POTC, 10 to the power 64 × index.
        PowerOfTenCenter -> 2, None;
        /// (index): POTH, 10 to the power 4096 × index.
        PowerOfTenHigh -> 2, None;
    }
}
