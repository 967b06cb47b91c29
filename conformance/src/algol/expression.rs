//! Expressions. Each that is not a primary has its own parentheses.

use super::{Feature, Formal, Generator, Procedure, SHORTEST, Type, Variable};

const EDGES: [&str; 8] = [
    "549755813887",
    "(-549755813887)",
    "549755813886",
    "274877906944",
    "68719476736",
    "2147483648",
    "741455",
    "65536",
];
const REALS: [&str; 12] = [
    "0.5",
    "1.5",
    "2.5",
    "0.1",
    "3.0",
    "(-0.75)",
    "(-2.5)",
    "1.0",
    "0.333333333333",
    "7.25",
    "1@-3",
    "123.456",
];
const EXTREMES: [&str; 6] = ["1@30", "4@68", "1@-40", "9@-47", "549755813887.5", "68719476735.5"];
const WORDS: [&str; 8] = [
    "4\"FFFFFFFFFFFF\"",
    "4\"800000000001\"",
    "4\"400000000000\"",
    "4\"400000000005\"",
    "4\"008000000003\"",
    "4\"261800000000\"",
    "4\"C1C2C3C4C5C6\"",
    "255",
];
const RELATIONS: [&str; 6] = ["<", "<=", "=", "NEQ", ">=", ">"];

impl Generator {
    pub(super) fn constant(&mut self, ty: Type) -> String {
        match ty {
            Type::Integer if self.is_wild() => self.random.pick(&EDGES).into(),
            Type::Integer => match self.random.below(6) {
                0 => format!("(-{})", self.random.between(1, 20)),
                1 => self.random.between(10, 999).to_string(),
                _ => self.random.between(0, 9).to_string(),
            },
            Type::Real if self.is_wild() => self.random.pick(&EXTREMES).into(),
            Type::Real => self.random.pick(&REALS).into(),
            Type::Word => self.random.pick(&WORDS).into(),
            Type::Double => {
                self.random.pick(&["1@@0", "0.1@@0", "(-2.5@@0)", "1.23456789012345678@@2"]).into()
            }
            Type::Boolean => self.random.pick(&["TRUE", "FALSE"]).into(),
        }
    }

    /// An integer from 0 up to `limit`, exclusive, unless the choice is wild.
    pub(super) fn below(&mut self, limit: i64, depth: u32) -> String {
        let counter = self.random.find(&self.scope.counters, |_| true);
        match (self.random.below(10), counter) {
            // The compiler would refuse a constant that is out of range.
            _ if self.is_wild() => format!("({} - ROUND)", self.expression(Type::Integer, depth.min(1))),
            (0..=5, Some((counter, most))) if most < limit || most == limit && self.wildness > 0 => counter,
            (0..=4, Some((counter, _))) => format!("({counter} MOD {limit})"),
            (0..=7, _) if depth > 0 => {
                format!("(ABS({}) MOD {limit})", self.expression(Type::Integer, depth - 1))
            }
            _ => self.random.between(0, limit - 1).to_string(),
        }
    }

    fn subscript(&mut self, (low, length): (i64, i64), depth: u32) -> String {
        let limit = if self.has(Feature::Resize) && self.random.percent(90) { SHORTEST } else { length };
        match (self.below(limit, depth), low) {
            (offset, 0) => offset,
            (offset, 1..) => format!("{offset} + {low}"),
            (offset, _) => format!("{offset} - {}", -low),
        }
    }

    pub(super) fn place_in(&mut self, variable: &Variable, depth: u32) -> String {
        let subscripts: Vec<_> =
            variable.bounds.iter().map(|&bounds| self.subscript(bounds, depth)).collect();
        if subscripts.is_empty() {
            variable.name.clone()
        } else {
            format!("{}[{}]", variable.name, subscripts.join(", "))
        }
    }

    /// Favours the newest declarations, which are the parameters and the locals.
    fn variable(&mut self, fits: impl Fn(&Variable) -> bool) -> Variable {
        let all = &self.scope.variables;
        let newest =
            self.random.find(&all[all.len().saturating_sub(4)..], &fits).filter(|_| self.random.percent(45));
        newest
            .or_else(|| self.random.find(all, fits))
            .expect("each type in use has a global scalar and array")
    }

    pub(super) fn target(&mut self, ty: Type) -> String {
        let may_fault = self.is_wild();
        let variable = self.variable(|variable| variable.ty == ty && (may_fault || !variable.is_read_only));
        self.place_in(&variable, 1)
    }

    /// A whole row of an array.
    pub(super) fn row(&mut self, ty: Type) -> String {
        let array = self.variable(|variable| variable.ty == ty && !variable.bounds.is_empty());
        match array.bounds[..] {
            [first, _] => format!("{}[{}, *]", array.name, self.subscript(first, 0)),
            _ => array.name,
        }
    }

    fn leaf(&mut self, ty: Type, depth: u32) -> String {
        match (self.random.below(10), self.random.find(&self.scope.counters, |_| true)) {
            (0..=1, _) => self.constant(ty),
            (2..=3, Some((counter, _))) if ty == Type::Integer => counter,
            _ => {
                let variable = self.variable(|variable| variable.ty == ty);
                self.place_in(&variable, depth)
            }
        }
    }

    /// A value for a variable, mostly kept small enough for the next use.
    pub(super) fn stored(&mut self, ty: Type, depth: u32) -> String {
        let is_mixed = ty != Type::Boolean && self.random.percent(12);
        let source = if is_mixed { self.random.pick(&[Type::Integer, Type::Real]) } else { ty };
        let value = self.expression(source, depth);
        match ty {
            _ if self.is_wild() || !value.contains(['*', '/']) && self.random.percent(70) => value,
            Type::Integer => format!("({value} MOD {})", self.random.pick(&[7, 64, 1000, 1009, 4096])),
            Type::Real | Type::Double => match self.random.below(3) {
                0 => format!("({value} MOD 97.5)"),
                1 => format!("MAX(-999, MIN({value}, 1000.5))"),
                _ => format!("({value} * 0.0123)"),
            },
            _ => value,
        }
    }

    pub(super) fn expression(&mut self, ty: Type, depth: u32) -> String {
        let ty = if ty != Type::Boolean && self.is_wild() { self.random.pick(&Type::ALL[..4]) } else { ty };
        let ty = if self.has_type(ty) { ty } else { Type::Integer };
        if depth == 0 || self.random.percent(15) {
            return self.leaf(ty, depth);
        }
        let depth = depth - 1;
        match self.random.below(24) {
            0 => {
                let condition = self.expression(Type::Boolean, depth);
                format!(
                    "(IF {condition} THEN {} ELSE {})",
                    self.expression(ty, depth),
                    self.expression(ty, depth)
                )
            }
            1 if self.random.percent(40) => {
                let arms = [(); 3].map(|()| self.expression(ty, depth));
                format!("(CASE {} OF ({}))", self.below(3, depth), arms.join(", "))
            }
            2 if self.random.percent(50) => format!("({} := {})", self.target(ty), self.stored(ty, depth)),
            3..=6 if let Some(procedure) = self.affordable(|procedure| procedure.result == Some(ty)) => {
                self.call(&procedure, None, depth)
            }
            _ => match ty {
                Type::Integer => self.integer(depth),
                Type::Real | Type::Double => self.real(ty, depth),
                Type::Word => self.word(depth),
                Type::Boolean => self.boolean(depth),
            },
        }
    }

    fn divisor(&mut self, ty: Type, depth: u32) -> String {
        match self.random.below(3) {
            _ if self.is_wild() => self.expression(ty, depth),
            0 => format!("(ABS({}) + 1)", self.expression(ty, depth)),
            _ => self.random.pick(&["2", "3", "4", "7", "8", "10", "(-3)", "(-4)", "1", "256"]).into(),
        }
    }

    /// The start and length of a field, of at most `longest` bits.
    pub(super) fn field(&mut self, longest: i64) -> String {
        let length = self.random.between(1, longest);
        match self.random.below(12) {
            0 => format!("{}:{}", self.below(48, 1), self.below(longest + 1, 0)),
            1 => format!("{}:{length}", self.random.between(0, 47)),
            _ => format!("{}:{length}", self.random.between(length - 1, 47)),
        }
    }

    fn integer(&mut self, depth: u32) -> String {
        let left = self.expression(Type::Integer, depth);
        match self.random.below(22) {
            0..=3 => format!("({left} + {})", self.expression(Type::Integer, depth)),
            4..=6 => format!("({left} - {})", self.expression(Type::Integer, depth)),
            7..=9 => format!("({left} * {})", self.leaf(Type::Integer, 0)),
            10..=11 => format!("({left} DIV {})", self.divisor(Type::Integer, depth)),
            12..=13 => format!("({left} MOD {})", self.divisor(Type::Integer, depth)),
            14 => format!("({}({left}))", self.random.pick(&["-", "ABS", "NABS", "SIGN"])),
            15 => format!(
                "{}({left}, {})",
                self.random.pick(&["MAX", "MIN"]),
                self.expression(Type::Integer, depth)
            ),
            16 => format!(
                "{}({})",
                self.random.pick(&["ENTIER", "INTEGER", "INTEGERT"]),
                self.expression(Type::Real, depth)
            ),
            17 => format!("({}).[{}]", self.expression(Type::Word, depth), self.field(10)),
            18 => {
                format!("{}({})", self.random.pick(&["ONES", "FIRSTONE"]), self.expression(Type::Word, depth))
            }
            19 => format!("REAL({}).[0:1]", self.expression(Type::Boolean, depth)),
            20 if self.has(Feature::Text) => self.text_number(),
            20 => format!("SIZE({})", self.row(Type::Integer)),
            _ => match self.random.below(3) {
                0 => format!("{}({left}, 1)", self.random.pick(&["SCALELEFT", "SCALERIGHT", "SCALERIGHTT"])),
                1 => format!("(({left} MOD 30) ** 2)"),
                _ => format!("({left} + 1)"),
            },
        }
    }

    fn real(&mut self, ty: Type, depth: u32) -> String {
        let narrower = if ty == Type::Double { Type::Real } else { Type::Integer };
        let other = if self.random.percent(30) { narrower } else { ty };
        let (left, prefix) = (self.expression(ty, depth), if ty == Type::Double { "D" } else { "" });
        match self.random.below(20) {
            0..=3 => format!("({left} + {})", self.expression(other, depth)),
            4..=6 => format!("({} - {left})", self.expression(other, depth)),
            7..=10 => format!("({left} * {})", self.leaf(if self.has_type(other) { other } else { ty }, 0)),
            11..=12 => format!("({left} / {})", self.divisor(other, depth)),
            13 => format!("({} / {})", self.expression(narrower, depth), self.divisor(narrower, depth)),
            14 => format!("({left} {} {})", self.random.pick(&["DIV", "MOD"]), self.divisor(other, depth)),
            15 => format!("(-{left})"),
            16 => format!("{prefix}{}({left})", self.random.pick(&["ABS", "NORMALIZE"])),
            17 if self.has(Feature::Functions) => match self.random.below(4) {
                0 => format!("{prefix}{}({left})", self.random.pick(&["SIN", "COS", "ARCTAN"])),
                1 => format!("{prefix}LN({prefix}ABS({left}) + 1)"),
                _ => format!("{prefix}SQRT({prefix}ABS({left}))"),
            },
            18 if ty == Type::Double => {
                format!("({} MUX {})", self.expression(Type::Real, depth), self.expression(Type::Real, 0))
            }
            18 if self.has(Feature::Doubles) => {
                format!("{}({})", self.random.pick(&["SINGLE", "REAL"]), self.expression(Type::Double, depth))
            }
            _ if ty == Type::Double => format!("DOUBLE({})", self.expression(Type::Real, depth)),
            _ => self.expression(Type::Integer, depth),
        }
    }

    fn word(&mut self, depth: u32) -> String {
        let source = self.random.pick(&[Type::Word, Type::Word, Type::Integer, Type::Real]);
        let (left, right) = (self.expression(Type::Word, depth), self.expression(source, depth));
        match self.random.below(8) {
            0..=1 => format!("({left} & ({right})[{}])", self.field(20)),
            2 => format!("({left} & ({right})[{}:{}])", self.random.between(0, 47), self.field(24)),
            3 => format!("({right}).[{}]", self.field(48)),
            4..=5 => {
                format!("REAL(BOOLEAN({left}) {} BOOLEAN({right}))", self.random.pick(&["AND", "OR", "EQV"]))
            }
            6 => format!("REAL(NOT BOOLEAN({right}))"),
            _ => right,
        }
    }

    fn boolean(&mut self, depth: u32) -> String {
        let relation = self.random.pick(&RELATIONS);
        match self.random.below(12) {
            0..=1 => {
                let (left, operator) =
                    (self.expression(Type::Boolean, depth), self.random.pick(&["AND", "OR", "EQV", "IMP"]));
                format!("({left} {operator} {})", self.expression(Type::Boolean, depth))
            }
            2 => format!("(NOT {})", self.expression(Type::Boolean, depth)),
            3 => format!("BOOLEAN({})", self.expression(Type::Word, depth)),
            4 => {
                let (left, right) = (self.expression(Type::Real, depth), self.expression(Type::Word, depth));
                format!("({left} {} {right})", self.random.pick(&["IS", "ISNT", relation]))
            }
            5 if self.has(Feature::Text) => self.text_condition(relation),
            choice => {
                let ty = [Type::Integer, Type::Integer, Type::Real, Type::Integer, Type::Double][choice % 5];
                format!(
                    "({} {relation} {})",
                    self.expression(ty, depth),
                    self.expression(Type::Integer, depth)
                )
            }
        }
    }

    pub(super) fn affordable(&mut self, fits: impl Fn(&Procedure) -> bool) -> Option<Procedure> {
        let (room, has_exit) = (self.room(), !self.scope.exits.is_empty());
        self.random.find(&self.scope.procedures, |procedure| {
            fits(procedure)
                && procedure.cost <= room
                && (has_exit || !procedure.formals.contains(&Formal::Label))
        })
    }

    /// `own_depth` is given in a procedure's call of itself.
    pub(super) fn call(&mut self, procedure: &Procedure, own_depth: Option<String>, depth: u32) -> String {
        self.cost += self.weight * procedure.cost;
        let mut arguments = Vec::new();
        for &formal in &procedure.formals {
            arguments.push(match formal {
                Formal::Value(ty) => self.stored(ty, depth.min(1)),
                // A name that led to other names would cost more at each level of a recursion.
                Formal::Variable(ty) | Formal::Expression(ty) if own_depth.is_some() => {
                    self.variable(|variable| {
                        variable.ty == ty && variable.bounds.is_empty() && !variable.is_read_only
                    })
                    .name
                }
                Formal::Variable(ty) | Formal::Expression(ty) => {
                    // The callee may evaluate it in every statement that it runs.
                    let weight = self.weight;
                    self.weight *= procedure.cost;
                    let is_variable = formal == Formal::Variable(ty);
                    let actual = if is_variable { self.target(ty) } else { self.named_expression(ty) };
                    self.weight = weight;
                    actual
                }
                Formal::Array(ty) => self.row(ty),
                Formal::Label => self.random.pick(&self.scope.exits),
                Formal::Function => {
                    let function = self.random.find(&self.scope.procedures, Procedure::can_be_passed);
                    function.expect("one was in scope at the declaration").name
                }
                Formal::Depth(most) => {
                    own_depth.clone().unwrap_or_else(|| self.random.between(1, most).to_string())
                }
            });
        }
        if arguments.is_empty() {
            procedure.name.clone()
        } else {
            format!("{}({})", procedure.name, arguments.join(", "))
        }
    }

    /// An expression whose type is exactly `ty`.
    fn named_expression(&mut self, ty: Type) -> String {
        let (left, right) = (self.leaf(ty, 1), self.leaf(ty, 0));
        match ty {
            Type::Boolean => format!("({left} OR {right})"),
            Type::Word => left,
            _ if self.random.percent(30) => left,
            _ => format!("({left} {} {right})", self.random.pick(&["+", "-", "*"])),
        }
    }
}
