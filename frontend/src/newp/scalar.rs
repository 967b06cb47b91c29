//! Enumerations and subtypes: their declarations, what may be assigned to them, and their functions.

use super::prelude::*;
use super::set;

pub static MODULE: Module = Module { declarations: &[("TYPE", types)], ..Module::EMPTY };

/// The least and the greatest value.
pub type Range = (i64, i64);

#[derive(Clone)]
pub struct Scalar {
    pub name: String,
    /// What a cell of the type holds.
    pub ty: Type,
    parent: Option<Named>,
    pub range: Option<Range>,
    /// Present for an enumeration and its subtypes.
    pub literals: Option<Rc<[(Ident, Symbol)]>>,
    /// Whether its values are discrete and have an order.
    pub is_ordered: bool,
    ident: Ident,
}

#[derive(Default)]
pub struct Types(Vec<Scalar>);

/// The most types that one can descend through.
const DEEPEST: usize = 100;

pub fn of(p: &Parser, named: Named) -> &Scalar {
    &p.newp().types.0[named.0 as usize]
}

pub fn class_of(p: &Parser, named: Named) -> Class {
    Class { named: Some(named), ..Class::of(of(p, named).ty) }
}

pub fn named_of(value: &Value) -> Option<Named> {
    match value {
        Value::Named(_, named) => Some(*named),
        Value::Variable(variable) => variable.named,
        _ => None,
    }
}

pub fn is_enumerated(p: &Parser, named: Option<Named>) -> bool {
    named.is_some_and(|named| of(p, named).literals.is_some())
}

/// As a declaration spells it.
pub fn spelling(p: &Parser, class: Class) -> String {
    class.named.map_or_else(|| class.describe(), |named| of(p, named).name.clone())
}

pub fn describe(p: &Parser, value: &Value) -> String {
    named_of(value)
        .map_or_else(|| value.describe().to_owned(), |named| format!("a value of type {}", of(p, named).name))
}

/// The type, then its ancestors.
fn lineage(p: &Parser, named: Named) -> impl Iterator<Item = Named> {
    std::iter::successors(Some(named), |&named| of(p, named).parent)
}

pub fn root(p: &Parser, named: Named) -> Named {
    lineage(p, named).last().unwrap_or(named)
}

fn descends(p: &Parser, named: Named, ancestor: Named) -> bool {
    lineage(p, named).any(|found| found == ancestor)
}

/// Whether this is a constant, or a choice among constants.
fn is_constant(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::If(parts) => parts[1..].iter().all(is_constant),
        ExprKind::Case(_, arms) => arms.iter().all(is_constant),
        _ => expr.as_operand().is_some(),
    }
}

fn constant_of(value: &Value) -> Option<&Expr> {
    match value {
        Value::Expr(expr) | Value::Named(expr, _) => Some(expr).filter(|expr| is_constant(expr)),
        _ => None,
    }
}

/// The type of a result that these operands or choices have a part in. Constants give way to the others.
pub fn common(p: &Parser, values: &[&Value]) -> Option<Named> {
    let all_constant = values.iter().all(|value| constant_of(value).is_some());
    let mut deciding = values.iter().filter(|value| all_constant || constant_of(value).is_none());
    let first = named_of(deciding.next()?)?;
    let common = deciding.try_fold(first, |so_far, value| {
        lineage(p, named_of(value)?).find(|&ancestor| descends(p, so_far, ancestor))
    })?;
    values.iter().all(|value| is_compatible(p, value, common)).then_some(common)
}

/// The class of an IF or CASE expression, if that is a type of the program's.
pub fn common_class(p: &Parser, arms: &[Value]) -> Option<Class> {
    let common = common(p, &arms.iter().collect::<Vec<_>>())?;
    let fits = |named: &Named| {
        let within = |value| of(p, *named).range.is_none_or(|(low, high)| (low..=high).contains(&value));
        arms.iter().filter_map(|arm| constant_of(arm)?.as_integer()).all(within)
    };
    lineage(p, common).find(fits).map(|named| class_of(p, named))
}

fn is_compatible(p: &Parser, value: &Value, target: Named) -> bool {
    let scalar = of(p, target);
    match (named_of(value), constant_of(value)) {
        (Some(source), constant) => {
            descends(p, source, target) || (constant.is_some() && descends(p, target, source))
        }
        (None, Some(constant)) if scalar.literals.is_none() => match scalar.ty {
            Type::Integer => {
                constant.ty == Type::Integer || (constant.ty == Type::Real && constant.as_integer().is_some())
            }
            Type::Real => constant.ty.is_arithmetic(),
            ty => constant.ty == ty,
        },
        (None, _) => false,
    }
}

/// The value, if its type lets it stand for `target`. Its range is not checked.
pub fn unchecked(p: &mut Parser, value: &Value, target: Named, start: Span) -> Parsed<Expr> {
    if is_compatible(p, value, target)
        && let Some(expr) = value.clone().into_expr()
    {
        return Ok(expr);
    }
    let (name, found) = (&of(p, target).name, describe(p, value));
    let message = format!("expected a value of type {name}, found {found}; to convert, write {name}(...)");
    Err(p.error(p.since(start), message))
}

/// Reads an expression of this type, or an arithmetic one. Its range is not checked.
pub fn expression(p: &mut Parser, named: Option<Named>) -> Parsed<Expr> {
    let Some(named) = named else { return p.arithmetic() };
    let (start, value) = (p.span(), p.operation(Precedence::Sum)?);
    unchecked(p, &value, named, start)
}

/// The value as it is assigned to a variable of type `target`.
pub fn assignable(p: &mut Parser, value: &Value, target: Named, start: Span) -> Parsed<Expr> {
    let expr = unchecked(p, value, target, start)?;
    if matches!(expr.kind, ExprKind::Load(_) | ExprKind::Call(..)) {
        return Ok(expr);
    }
    Ok(within(p, expr, target, start))
}

/// The value with a check, if the type has a range.
pub fn in_range(p: &mut Parser, value: &Expr, target: Named, start: Span) -> Option<Expr> {
    let is_checked = of(p, target).range.is_some() && !p.newp().environment.skips_range_checks;
    is_checked.then(|| within(p, value.clone(), target, start))
}

fn within(p: &mut Parser, expr: Expr, target: Named, start: Span) -> Expr {
    let Scalar { name, range, ty, .. } = of(p, target).clone();
    match range {
        Some(range) => checked(p, expr.converted(ty), range, &name, start),
        None => expr.converted(ty),
    }
}

/// An integer that faults if it is outside the range of `name`.
pub fn checked(p: &mut Parser, value: Expr, (low, high): Range, name: &str, start: Span) -> Expr {
    let text = format!("{{}} is outside {low}..{high}, the range of {name}");
    if let Some(constant) = value.as_integer() {
        if !(low..=high).contains(&constant) {
            p.report(p.since(start), text.replacen("{}", &constant.to_string(), 1));
        }
        return value;
    }
    let environment = p.newp().environment;
    if environment.skips_range_checks {
        return value;
    }
    let mut setup = Vec::new();
    let value = if value.is_simple() { value } else { p.saved(value, &mut setup) };
    let is_outside = value.clone().test(Operator::Less, Expr::integer(low));
    let is_outside = is_outside.test(Operator::Lor, value.clone().test(Operator::Grtr, Expr::integer(high)));
    let fault = if environment.is_level_zero { Fault::ZeroDivide } else { Fault::FalseAssertion };
    setup.push(Stmt::when(is_outside, p.program.fault(fault, &text, vec![value.clone()])));
    Expr::after(setup, value)
}

/// A value of any scalar type as the plain number or truth that stands for it.
pub fn ordinal(value: Value) -> Value {
    match value {
        Value::Named(expr, _) => expr.into(),
        Value::Variable(variable) => Value::Variable(Variable { named: None, ..variable }),
        value => value,
    }
}

/// A literal of an enumeration, or what a CONSTANT declares.
pub struct Constant(pub Expr, pub Class);

impl Object for Constant {
    fn describe(&self) -> &'static str {
        "a constant"
    }

    fn primary(&self, _: &mut Parser, _: Ident) -> Parsed<Value> {
        Ok(Value::of(self.0.clone(), self.1))
    }
}

pub struct TypeName(pub Named);

impl Object for TypeName {
    fn describe(&self) -> &'static str {
        "a type"
    }

    fn is_type(&self) -> bool {
        true
    }

    fn primary(&self, p: &mut Parser, ident: Ident) -> Parsed<Value> {
        let expr =
            if p.accept(".") { self.function(p, ident)? } else { p.parenthesized(|p| self.mapping(p))? };
        Ok(Value::Named(expr, self.0))
    }
}

impl TypeName {
    fn function(&self, p: &mut Parser, ident: Ident) -> Parsed<Expr> {
        let functions =
            [("LBOUND", (true, -1)), ("UBOUND", (true, 1)), ("PRED", (false, -1)), ("SUCC", (false, 1))];
        let (is_bound, direction) =
            p.accept_any(&functions).ok_or_else(|| p.expected("LBOUND, UBOUND, PRED or SUCC"))?;
        match (of(p, self.0).is_ordered, of(p, self.0).range) {
            (false, _) => Err(p.misused(ident, "a type with no order", "have this function")),
            (_, None) if is_bound => Err(p.misused(ident, "a type with no range", "have a bound")),
            (_, Some((low, high))) if is_bound => Ok(Expr::integer(if direction < 0 { low } else { high })),
            _ => {
                let value = p.parenthesized(|p| expression(p, Some(self.0)))?;
                Ok(within(p, value.minus(Expr::integer(-direction)), self.0, ident.span))
            }
        }
    }

    fn mapping(&self, p: &mut Parser) -> Parsed<Expr> {
        let (start, value) = (p.span(), p.expression()?);
        let (target, source) = (of(p, self.0).clone(), named_of(&value).and_then(|named| of(p, named).range));
        let is_constant = constant_of(&value).is_some();
        let expr = p.compatible(ordinal(value), Class::of(target.ty), start)?;
        match (source, target.range) {
            (Some((least, most)), Some((low, high))) if !is_constant && (most < low || least > high) => {
                let message =
                    format!("no value of {least}..{most} is in {low}..{high}, the range of {}", target.name);
                Err(p.error(p.since(start), message))
            }
            _ => Ok(within(p, expr, self.0, start)),
        }
    }
}

/// Whether the name of a type comes next, and not a function of one.
pub fn at_type(p: &mut Parser) -> bool {
    p.peek_object::<TypeName>().is_some() && {
        let mark = p.scanner.mark();
        p.advance();
        let next = p.peek_raw();
        p.scanner.reset(mark);
        !p.spells(next, "(") && !p.spells(next, ".")
    }
}

pub fn accept_type(p: &mut Parser) -> Option<Named> {
    at_type(p).then(|| p.accept_object::<TypeName>())?.map(|name| name.0)
}

/// What comes with a type into an interface: the name that it was declared with, and its literals.
pub fn companions(p: &Parser, named: Named) -> Vec<(Ident, Symbol)> {
    let scalar = of(p, named);
    let literals = scalar.literals.iter().flat_map(|literals| literals.iter().cloned());
    let own =
        (scalar.name == p.text(scalar.ident.name)).then(|| (scalar.ident, Symbol::object(TypeName(named))));
    own.into_iter().chain(literals).collect()
}

fn add(p: &mut Parser, scalar: Scalar) -> Named {
    let types = &mut p.newp_mut().types.0;
    types.push(scalar);
    Named(types.len() as u32 - 1)
}

fn types(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    p.check_prefix(prefix, "a type", &[]);
    p.list(|p| {
        let ident = p.new_name()?;
        let symbol = definition(p, ident);
        p.declare(ident, symbol.clone().unwrap_or(Symbol::Faulty));
        symbol
    })?;
    Ok(())
}

fn definition(p: &mut Parser, ident: Ident) -> Parsed<Symbol> {
    p.expect("=")?;
    let name = p.text(ident.name).to_owned();
    let named = if p.accept("SET") {
        return set::definition(p, ident);
    } else if p.accept("SUBTYPE") {
        subtype(p, ident, name)?
    } else {
        let is_ordered = p.accept("ORDERED");
        enumeration(p, ident, name, is_ordered)?
    };
    Ok(Symbol::object(TypeName(named)))
}

/// Reads the list of literals.
pub fn enumeration(p: &mut Parser, ident: Ident, name: String, is_ordered: bool) -> Parsed<Named> {
    let literals = Some(Rc::from([]));
    let named =
        add(p, Scalar { name, ty: Type::Integer, parent: None, range: None, literals, is_ordered, ident });
    let (class, mut next) = (class_of(p, named), None);
    let literals = p.parenthesized(|p| {
        p.list(|p| {
            let ident = p.new_name()?;
            let given = p.accept("=").then(|| p.constant_integer(0..=Word::MAX_INTEGER / 2)).transpose()?;
            let value = next.or(given).unwrap_or(0);
            if given.is_some_and(|given| given != value) {
                p.report(
                    p.since(ident.span),
                    format!("literals are consecutive, so this one must be {value}"),
                );
            }
            next = Some(value + 1);
            let symbol = Symbol::object(Constant(Expr::integer(value), class));
            p.declare(ident, symbol.clone());
            Ok((ident, symbol))
        })
    })?;
    let (scalar, end) = (&mut p.newp_mut().types.0[named.0 as usize], next.unwrap_or(0));
    scalar.range = Some((end - literals.len() as i64, end - 1));
    scalar.literals = Some(literals.into());
    Ok(named)
}

fn subtype(p: &mut Parser, ident: Ident, name: String) -> Parsed<Named> {
    let predefined = [("INTEGER", Type::Integer), ("REAL", Type::Real), ("BOOLEAN", Type::Boolean)];
    let mut scalar = match p.accept_object::<TypeName>() {
        Some(base) if lineage(p, base.0).count() >= DEEPEST => {
            return Err(p.error(ident.span, format!("a subtype can have at most {DEEPEST} ancestors")));
        }
        Some(base) => Scalar { name, parent: Some(base.0), ident, ..of(p, base.0).clone() },
        None => {
            let ty =
                p.accept_any(&predefined).ok_or_else(|| p.unknown("INTEGER, REAL, BOOLEAN or a type"))?;
            Scalar {
                name,
                ty,
                parent: None,
                range: None,
                literals: None,
                is_ordered: ty == Type::Integer,
                ident,
            }
        }
    };
    if !p.at(",") && !p.at(";") {
        let start = p.span();
        if !scalar.is_ordered {
            return Err(
                p.error(start, "only INTEGER, an ORDERED enumeration and their subtypes take a range")
            );
        }
        let endpoint = |p: &mut Parser| {
            let value = expression(p, scalar.parent)?.as_integer();
            value.ok_or_else(|| p.error(p.since(start), "the ends of a range are integer constants"))
        };
        let (low, (), high) = (endpoint(p)?, p.expect("..")?, endpoint(p)?);
        if low > high || scalar.range.is_some_and(|(least, most)| low < least || high > most) {
            return Err(
                p.error(p.since(start), "a range cannot be empty, or go beyond that of its base type")
            );
        }
        scalar.range = Some((low, high));
    }
    Ok(add(p, scalar))
}
