//! Sets. Member `n` is bit `n MOD 48` of word `n DIV 48`.

mod formula;
mod variable;

use self::formula::{Formula, constant, each_word, lies_in};
pub use self::variable::{SetKind, SetVariable, declaration};
use super::prelude::*;
use super::scalar::{self, Range};
use crate::algol::expression::Infix;

pub static MODULE: Module = Module { functions: &[("UNIVERSE", universe)], ..Module::EMPTY };

const GREATEST: i64 = 1000;
const BITS: i64 = 48;

#[derive(Clone)]
pub struct SetType {
    name: String,
    /// The type that it is a set of, unless that is INTEGER.
    pub base: Option<Named>,
    range: Range,
    pub ident: Ident,
}

impl SetType {
    fn words(&self) -> i64 {
        self.range.1 / BITS + 1
    }
}

impl Object for SetType {
    fn describe(&self) -> &'static str {
        "a set type"
    }

    fn is_type(&self) -> bool {
        true
    }
}

/// Reads what follows the word SET.
pub fn definition(p: &mut Parser, ident: Ident) -> Parsed<Symbol> {
    p.accept("OF");
    let (start, name) = (p.span(), p.text(ident.name).to_owned());
    let base = if p.accept("INTEGER") {
        None
    } else if p.at("(") {
        Some(scalar::enumeration(p, ident, format!("the members of {name}"), false)?)
    } else {
        Some(p.accept_object::<scalar::TypeName>().ok_or_else(|| p.unknown("INTEGER, a type or literals"))?.0)
    };
    Ok(Symbol::object(SetType { name, base, range: members_of(p, base, start)?, ident }))
}

fn members_of(p: &mut Parser, base: Option<Named>, start: Span) -> Parsed<Range> {
    let (ty, range) =
        base.map_or((Type::Integer, None), |base| (scalar::of(p, base).ty, scalar::of(p, base).range));
    match range.unwrap_or((0, GREATEST)) {
        range @ (0.., ..=GREATEST) if ty == Type::Integer => Ok(range),
        _ => Err(
            p.error(p.since(start), format!("the members of a set are discrete, and lie in 0..{GREATEST}"))
        ),
    }
}

/// The enumeration that members belong to, or none for integers.
type Family = Option<Named>;

fn family(p: &Parser, named: Option<Named>) -> Family {
    named.filter(|_| scalar::is_enumerated(p, named)).map(|named| scalar::root(p, named))
}

/// The value of a set expression.
#[derive(Clone)]
pub struct Set {
    /// Works out the ordinals in the formula.
    setup: Vec<Stmt>,
    formula: Rc<Formula>,
    /// Absent for `[]`.
    family: Option<Family>,
    /// No member lies outside it.
    range: Range,
}

impl Object for Set {
    fn describe(&self) -> &'static str {
        "a set"
    }
}

impl From<Set> for Value {
    fn from(set: Set) -> Self {
        Self::Object(Rc::new(set))
    }
}

pub fn of(value: &Value) -> Option<Set> {
    let Value::Object(object) = value else { return None };
    Symbol::Object(object.clone()).downcast().map(Rc::unwrap_or_clone)
}

const NO_MEMBERS: Range = (GREATEST, 0);

impl Set {
    fn fixed(formula: Formula, family: Option<Family>) -> Self {
        let Formula::Constant(words) = formula else { unreachable!("a fixed set has a constant formula") };
        let mut members =
            (0..=GREATEST).filter(|member| words[(member / BITS) as usize] >> (member % BITS) & 1 == 1);
        let range = members.next().map_or(NO_MEMBERS, |first| (first, members.next_back().unwrap_or(first)));
        Self { setup: Vec::new(), formula: Rc::new(formula), family, range }
    }

    /// `value`, which must be a set of the same family.
    fn partner(&self, p: &mut Parser, value: Value, start: Span) -> Parsed<Self> {
        let other = of(&value).ok_or_else(|| p.mismatch("a set", &value, start))?;
        check_family(p, self.family, other.family, start)?;
        Ok(other)
    }

    fn combined(mut self, operator: Operator, right: Self) -> Self {
        let family = self.family.or(right.family);
        self.setup.extend(right.setup);
        let formula = match (&*self.formula, &*right.formula) {
            (Formula::Constant(left), Formula::Constant(right)) => {
                let word = |at: usize| match operator {
                    Operator::Add => left[at] | right[at],
                    Operator::Subt => left[at] & !right[at],
                    _ => left[at] & right[at],
                };
                return Self::fixed(Formula::Constant(std::array::from_fn(word)), family);
            }
            _ => Rc::new(Formula::Combined(operator, self.formula, right.formula)),
        };
        let ((low, high), (least, most)) = (self.range, right.range);
        let range = match operator {
            Operator::Add => (low.min(least), high.max(most)),
            Operator::Subt => (low, high),
            _ => (low.max(least), high.min(most)),
        };
        Self { setup: self.setup, formula, family, range }
    }
}

fn check_family(p: &mut Parser, first: Option<Family>, second: Option<Family>, start: Span) -> Parsed<()> {
    let Some((first, second)) = first.zip(second).filter(|(first, second)| first != second) else {
        return Ok(());
    };
    let [first, second] =
        [first, second].map(|family| family.map_or("INTEGER", |root| &scalar::of(p, root).name));
    Err(p.error(p.since(start), format!("a set cannot mix {first} with {second}")))
}

/// A member, as a constant or a cell; its family; and the range of its type.
fn member(
    p: &mut Parser,
    value: Value,
    start: Span,
    setup: &mut Vec<Stmt>,
) -> Parsed<(Expr, Family, Option<Range>)> {
    let named = scalar::named_of(&value);
    let ordinal = p.number(scalar::ordinal(value), start)?.converted(Type::Integer);
    Ok((p.saved(ordinal, setup), family(p, named), named.and_then(|named| scalar::of(p, named).range)))
}

/// Reads an ordinal, or a range of them.
fn element(p: &mut Parser) -> Parsed<Set> {
    let (start, mut setup) = (p.span(), Vec::new());
    let mut ordinal = |p: &mut Parser| {
        let (start, value) = (p.span(), p.operation(Precedence::Sum)?);
        let (ordinal, family, range) = member(p, value, start, &mut setup)?;
        let range = ordinal.as_integer().map(|value| (value, value)).or(range);
        if range.is_none_or(|(low, high)| low < 0 || high > GREATEST) {
            setup.push(scalar::checked(p, ordinal.clone(), (0, GREATEST), "a set", start).into());
        }
        let (low, high) = range.unwrap_or((0, GREATEST));
        Ok((ordinal, family, (low.clamp(0, GREATEST), high.clamp(0, GREATEST))))
    };
    let (low, family, mut range) = ordinal(p)?;
    let mut formula = Formula::Member(low.clone());
    let mut is_constant = low.as_integer().is_some();
    if p.accept("..") {
        let (high, other, (_, most)) = ordinal(p)?;
        check_family(p, Some(family), Some(other), start)?;
        is_constant &= high.as_integer().is_some();
        if family.is_some_and(|root| !scalar::of(p, root).is_ordered) {
            p.report(p.since(start), "a range of members needs INTEGER or an ORDERED enumeration");
        } else if !is_constant && p.scanner.option("MCP") {
            p.report(p.since(start), "under $MCP the ends of a range of members are constants");
        }
        (formula, range.1) = (Formula::Between(low, high), most);
    }
    Ok(match is_constant {
        true => Set::fixed(constant(range), Some(family)),
        false => Set { setup, formula: Rc::new(formula), family: Some(family), range },
    })
}

/// Reads from the opening bracket on.
pub fn constructor(p: &mut Parser) -> Parsed<Value> {
    p.expect("[")?;
    if p.accept("]") {
        return Ok(Set::fixed(constant(NO_MEMBERS), None).into());
    }
    let mut set = element(p)?;
    while p.accept(",") {
        p.count_operation()?;
        let (start, next) = (p.span(), element(p)?);
        check_family(p, set.family, next.family, start)?;
        set = set.combined(Operator::Add, next);
    }
    p.expect("]")?;
    Ok(set.into())
}

fn universe(p: &mut Parser) -> Parsed<Value> {
    p.parenthesized(|p| {
        let start = p.span();
        let base = match p.accept_object::<SetType>() {
            Some(ty) => ty.base,
            None => Some(p.accept_object::<scalar::TypeName>().ok_or_else(|| p.unknown("a type"))?.0),
        };
        Ok(Set::fixed(constant(members_of(p, base, start)?), Some(family(p, base))).into())
    })
}

pub fn combine(p: &mut Parser, left: Set, infix: Infix) -> Parsed<Value> {
    let (right, start) = p.right_operand(infix)?;
    let right = left.partner(p, right, start)?;
    Ok(left.combined(infix.operator, right).into())
}

pub fn equality(p: &mut Parser, left: Set, infix: Infix) -> Parsed<Value> {
    let (right, start) = p.right_operand(infix)?;
    let (right, same) = (left.partner(p, right, start)?, p.temporary(Type::Integer));
    let compare = each_word(p, left.range.1.max(right.range.1) / BITS + 1, |p, index| {
        let agree = left.formula.word(p, index).test(Operator::Same, right.formula.word(p, index));
        Stmt::choose(agree, Stmt::EMPTY, same.set(Expr::integer(0)))
    });
    let steps = [left.setup, right.setup, vec![same.set(Expr::integer(1)), compare]].concat();
    Ok(Expr::after(steps, same.into_load().test(infix.operator, Expr::integer(1))).into())
}

/// Whether what comes next is a set, and so no truth set.
pub fn is_next(p: &mut Parser) -> bool {
    let mark = p.scanner.mark();
    while p.accept("(") {}
    let is_set = p.at("[") || p.at("UNIVERSE") || p.peek_object::<SetVariable>().is_some();
    p.scanner.reset(mark);
    is_set
}

pub fn membership(p: &mut Parser, left: Value, infix: Infix) -> Parsed<Value> {
    let mut setup = Vec::new();
    let (member, family, _) = member(p, left, infix.start, &mut setup)?;
    let (right, start) = p.right_operand(infix)?;
    let set = of(&right).ok_or_else(|| p.mismatch("a set", &right, start))?;
    check_family(p, set.family, Some(family), infix.start)?;
    setup.extend(set.setup);
    let is_possible = lies_in(&member, set.range);
    let has = match is_possible.as_word() {
        Some(word) if !word.is_true() => is_possible.clone(),
        _ => set.formula.has(p, &member, set.range.1),
    };
    Ok(Expr::after(setup, Expr::choose(is_possible, has, Expr::boolean(false))).into())
}
