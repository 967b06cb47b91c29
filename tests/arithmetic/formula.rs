//! Expressions in X and Y: their ALGOL text, and their value by exact fractions.

use std::cmp::Ordering;

use saguaro_ir::arithmetic::exact::{self, Fraction, Operation};
use saguaro_ir::{Fault, Operand, Word};

type Value = Result<Operand, Fault>;

pub struct Formula {
    pub text: String,
    value: Box<dyn Fn(Operand, Operand) -> Value>,
}

impl Formula {
    fn new(text: impl Into<String>, value: impl Fn(Operand, Operand) -> Value + 'static) -> Formula {
        Formula { text: text.into(), value: Box::new(value) }
    }

    pub fn value(&self, x: Operand, y: Operand) -> Value {
        (self.value)(x, y)
    }

    fn with(self, symbol: &str, right: Formula) -> Formula {
        let operation = match symbol {
            "+" => Operation::Add,
            "-" => Operation::Subtract,
            "*" => Operation::Multiply,
            "/" => Operation::Divide,
            "DIV" => Operation::IntegerDivide,
            "MOD" => Operation::Remainder,
            "MUX" => Operation::MultiplyExtended,
            _ => panic!("{symbol} is no operator"),
        };
        let text = format!("({} {symbol} {})", self.text, right.text);
        Formula::new(text, move |x, y| operation.apply(self.value(x, y)?, right.value(x, y)?))
    }

    fn inside(self, function: &str, value: fn(Operand) -> Value) -> Formula {
        Formula::new(format!("{function}({})", self.text), move |x, y| value(self.value(x, y)?))
    }
}

fn x() -> Formula {
    Formula::new("X", |x, _| Ok(x))
}

fn y() -> Formula {
    Formula::new("Y", |_, y| Ok(y))
}

pub fn integer(value: i64) -> Operand {
    Operand::Single(Word::from_integer(value).expect("the value fits a word"))
}

/// An unsigned literal. One with a point is normalized.
fn literal(text: &'static str) -> Formula {
    let value = match text.split_once('.') {
        None => Ok(integer(text.parse().expect("digits"))),
        Some((whole, places)) => {
            Fraction::decimal(format!("{whole}{places}").as_bytes(), -(places.len() as i32)).normalized(false)
        }
    };
    Formula::new(text, move |_, _| value)
}

fn relation(symbol: &str, holds: fn(Ordering) -> bool) -> Formula {
    let text = format!("(IF X {symbol} Y THEN 1 ELSE 0)");
    Formula::new(text, move |x, y| Ok(integer(holds(exact::order(x, y)).into())))
}

/// Each operator alone, against the constants that a compiler has short cuts for, and in chains, where
/// the form of one result decides the form of the next.
pub fn all() -> Vec<Formula> {
    let alone = ["+", "-", "*", "/", "DIV", "MOD", "MUX"].map(|symbol| x().with(symbol, y()));
    let constants = [
        ("+", "1"),
        ("-", "0.5"),
        ("*", "2"),
        ("*", "8.0"),
        ("*", "0.1"),
        ("/", "4"),
        ("/", "3"),
        ("DIV", "8"),
        ("DIV", "10"),
        ("MOD", "8"),
        ("MOD", "1000003"),
    ]
    .map(|(symbol, constant)| x().with(symbol, literal(constant)));
    let others = [
        x().with("*", y()).with("+", x()),
        x().with("+", y()).with("-", x()).with("*", y()),
        x().with("*", x()).with("-", y().with("*", y())),
        x().with("-", x()).with("+", y()),
        x().with("/", y()).with("*", y()).with("+", literal("1")),
        relation("<", Ordering::is_lt),
        relation("=", Ordering::is_eq),
        relation(">=", Ordering::is_ge),
        x().inside("INTEGER", exact::nearest_integer),
        x().with("/", y()).inside("INTEGER", exact::nearest_integer),
        x().inside("INTEGERT", |x| Fraction::of(x).integer_part(false)),
        x().inside("DINTEGER", |x| Fraction::of(x).rounded().integer_part(true)),
        x().inside("NORMALIZE", |x| Fraction::of(x).normalized(false)),
    ];
    alone.into_iter().chain(constants).chain(others).collect()
}
