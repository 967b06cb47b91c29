//! The mathematical services against independently calculated values, and at the edges of their domains.

use saguaro_ir::arithmetic::exact::{Fraction, Operation, Random};
use saguaro_ir::service::Service;

use super::*;

const MODES: [Arithmetic; 2] = [Arithmetic::Exact, Arithmetic::Native];

fn exact(service: Math, arguments: &[Item]) -> Result<Item, Trap> {
    evaluate(Arithmetic::Exact, service, arguments)
}

fn named(name: &str) -> Math {
    match Service::from_name(&format!("math.{name}")) {
        Some(Service::Math(service)) => service,
        _ => panic!("no service {name}"),
    }
}

fn integer(value: i64) -> Item {
    Cell::integer(value).into()
}

fn single(value: f64) -> Item {
    Arithmetic::Exact.real(value).unwrap().into()
}

fn double(value: f64) -> Item {
    arithmetic::double_from_f64(value).unwrap().into()
}

fn pair(re: f64, im: f64) -> Item {
    complex_result(Complex { re, im }).unwrap()
}

fn fault(result: Result<Item, Trap>) -> String {
    let trap = result.expect_err("a fault was expected");
    format!("{} {}", trap.name(), trap.detail())
}

#[test]
fn results_are_the_nearest_words() {
    let item = |text: &str| {
        let word = |digits| Word::new(u64::from_str_radix(digits, 16).unwrap());
        match text.split_at(12) {
            (only, "") => Item::One(Cell::from_word(word(only))),
            (high, low) => Item::Double(Double { high: word(high), low: word(low) }),
        }
    };
    let lines = include_str!("reference.txt").lines().filter(|line| !line.starts_with('#'));
    let wrong = lines.filter(|line| {
        let (name, words) = line.split_once(' ').unwrap();
        let mut items: Vec<Item> = words.split(' ').map(item).collect();
        let expected = items.pop().unwrap();
        exact(named(name), &items) != Ok(expected)
    });
    assert_eq!(wrong.collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn results_that_fit_are_exact() {
    for (name, argument, expected) in [
        ("Sqrt", 152_399_025.0, 12_345.0),
        ("Sqrt", 0.0, 0.0),
        ("Exp", 0.0, 1.0),
        ("Exp", -1e9, 0.0),
        ("Ln", 1.0, 0.0),
        ("Log", 1e9, 9.0),
        ("Sin", 0.0, 0.0),
        ("Cos", 0.0, 1.0),
        ("Tanh", -1e30, -1.0),
        ("Arccos", 1.0, 0.0),
        ("Erf", -1e30, -1.0),
        ("Erfc", 1e30, 0.0),
        ("Gamma", 13.0, 479_001_600.0),
        ("LnGamma", 1.0, 0.0),
        ("LnGamma", 2.0, 0.0),
    ] {
        assert_eq!(exact(named(name), &[single(argument)]), Ok(single(expected)), "{name} {argument}");
        let result = exact(named(&format!("Double{name}")), &[single(argument)]);
        assert_eq!(result, Ok(double(expected)), "Double{name} {argument}");
    }
}

#[test]
fn arguments_outside_the_domain_fault_in_both_precisions() {
    let outside = [
        ("Sqrt", -0.5),
        ("Ln", 0.0),
        ("Log", -1.0),
        ("Cotan", 0.0),
        ("Arcsin", 1.0000001),
        ("Arccos", -1.0000001),
        ("Atanh", 1.0),
        ("Gamma", 0.0),
        ("Gamma", -3.0),
        ("LnGamma", -0.5),
    ];
    let overflowing = [("Exp", 1e9), ("Sinh", -1e9), ("Cosh", 1e60), ("Gamma", 1e5)];
    for (cases, expected) in [(&outside[..], "INVALID OPERATOR"), (&overflowing[..], "EXPONENT OVERFLOW")] {
        for (&(name, argument), mode) in cases.iter().flat_map(|case| MODES.map(|mode| (case, mode))) {
            for service in [named(name), named(&format!("Double{name}"))] {
                let message = fault(evaluate(mode, service, &[single(argument)]));
                assert!(message.starts_with(expected), "{message}");
            }
        }
    }
}

#[test]
fn a_fault_shows_the_call() {
    assert_eq!(fault(exact(Math::Sqrt, &[single(-0.025)])), "INVALID OPERATOR in SQRT(-0.025)");
    assert_eq!(fault(exact(Math::Exp, &[single(1.5e20)])), "EXPONENT OVERFLOW in EXP(1.5@20)");
    assert_eq!(fault(exact(Math::DoubleLn, &[double(-200.0)])), "INVALID OPERATOR in DOUBLE LN(-200)");
    let quotient = exact(Math::ComplexDivide, &[pair(1.0, 2.5), pair(0.0, 0.0)]);
    assert_eq!(fault(quotient), "DIVIDE BY ZERO in COMPLEX DIVIDE((1, 2.5), (0, 0))");
}

#[test]
fn any_operand_gives_a_result_or_a_fault() {
    let reference = include_str!("reference.txt").lines().filter(|line| !line.starts_with('#'));
    let mut services: Vec<_> =
        reference.map(|line| (line.split(' ').next(), line.split(' ').count() - 2)).collect();
    services.dedup();
    let mut random = Random::new(7700);
    for (name, count) in services.into_iter().flat_map(|service| [service; 60]) {
        let service = named(name.unwrap());
        let arguments: Vec<Item> = (0..count).map(|_| random.operand().into()).collect();
        for result in MODES.into_iter().filter_map(|mode| evaluate(mode, service, &arguments).ok()) {
            let is_double = Service::from(service).result_cells() == 2;
            assert_eq!(
                result.operand().map(Operand::is_double),
                Some(is_double),
                "{service:?} {arguments:?}"
            );
        }
    }
}

#[test]
fn the_native_mode_keeps_the_hosts_digits() {
    let root = evaluate(Arithmetic::Native, Math::Sqrt, &[integer(2)]);
    assert_eq!(root, Ok(Cell(std::f64::consts::SQRT_2.to_bits()).into()));
}

#[test]
fn powers_have_the_form_that_the_manual_gives() {
    for mode in MODES {
        let power = |base, exponent| evaluate(mode, Math::Power, &[base, exponent]);
        assert_eq!(power(integer(-3), integer(5)), Ok(integer(-243)));
        assert_eq!(power(integer(-1), integer(Word::MAX_INTEGER)), Ok(integer(-1)));
        assert_eq!(power(integer(0), integer(7)), Ok(integer(0)));
        assert_eq!(power(integer(2), integer(39)), Ok(single(549_755_813_888.0)));
        assert_eq!(power(integer(2), integer(-2)), Ok(single(0.25)));
        assert_eq!(power(single(2.5), integer(0)), Ok(integer(1)));
        assert_eq!(power(single(-2.0), single(3.0)), Ok(single(-8.0)));
        assert_eq!(power(integer(9), single(0.5)), Ok(single(3.0)));
        assert_eq!(power(integer(10), integer(-500)), Ok(integer(0)));
        assert_eq!(fault(power(integer(10), integer(69))), "EXPONENT OVERFLOW in POWER(10, 69)");
        for (base, exponent) in [(0.0, 0.0), (0.0, -1.0), (0.0, -0.5), (-8.0, 0.5)] {
            assert!(fault(power(single(base), single(exponent))).starts_with("INVALID OPERATOR"));
        }
    }
}

#[test]
fn a_square_is_the_product() {
    let mut random = Random::new(2);
    for _ in 0..3000 {
        let x = random.operand();
        let service = if x.is_double() { Math::DoublePower } else { Math::Power };
        if let Ok(product) = Operation::Multiply.apply(x, x) {
            let square = exact(service, &[x.into(), integer(2)]).unwrap().operand().unwrap();
            assert!(arithmetic::compare(square, product).is_eq(), "{x:?}");
        }
    }
}

#[test]
fn complex_functions_take_the_principal_value() {
    let minus_zero =
        Item::Double(Double { high: Word::from_integer(-4).unwrap(), low: Word::new(Word::SIGN) });
    assert_eq!(exact(Math::ComplexSqrt, &[minus_zero]), Ok(pair(0.0, 2.0)));
    assert_eq!(exact(Math::ComplexLn, &[pair(-1.0, 0.0)]), Ok(pair(0.0, std::f64::consts::PI)));
    assert_eq!(exact(Math::ComplexPower, &[pair(0.0, 1.0), integer(-3)]), Ok(pair(0.0, 1.0)));
    assert_eq!(exact(Math::ComplexTanh, &[pair(-1e9, 1.0)]), Ok(pair(-1.0, 0.0)));
    assert!(fault(exact(Math::ComplexExp, &[pair(1e9, 0.0)])).starts_with("EXPONENT OVERFLOW"));
    assert!(fault(exact(Math::ComplexLn, &[pair(0.0, 0.0)])).starts_with("INVALID OPERATOR"));
}

#[test]
fn the_tables_hold_the_nearest_powers_of_ten() {
    let tables =
        [(Math::PowerOfTenLow, 1, 64), (Math::PowerOfTenCenter, 64, 64), (Math::PowerOfTenHigh, 4096, 8)];
    for (table, stride, length) in tables {
        for index in [0, 1, length - 1] {
            let expected = Fraction::decimal(b"1", index * stride).normalized(true).unwrap();
            assert_eq!(exact(table, &[integer(index.into())]), Ok(expected.into()));
        }
        for index in [-1, length] {
            assert!(fault(exact(table, &[integer(index.into())])).starts_with("INVALID INDEX"));
        }
    }
}

#[test]
fn random_numbers_are_spread_over_the_unit_interval() {
    let (mut seed, mut tenths) = (integer(0), [0; 10]);
    for _ in 0..10_000 {
        seed = exact(Math::RandomSeed, &[seed]).unwrap();
        tenths[(exact(Math::RandomFraction, &[seed]).unwrap().first().to_f64() * 10.0) as usize] += 1;
    }
    assert!(tenths.iter().all(|count| (900..1100).contains(count)), "{tenths:?}");
    assert!(exact(Math::RandomFraction, &[integer(Word::MAX_INTEGER)]).unwrap().first().to_f64() < 1.0);
    assert!(fault(exact(Math::RandomSeed, &[single(1e12)])).starts_with("INTEGER OVERFLOW"));
}
