//! Expressions of every type, by precedence climbing.

use super::prelude::*;
use super::{files, operators, text};

/// The most operators in one statement or declaration. It bounds the depth of the tree.
const MAX_OPERATIONS: u32 = 50_000;

/// From the loosest binding to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Equivalence,
    Implication,
    Or,
    And,
    Relation,
    Sum,
    Product,
    Power,
    Primary,
}

impl Precedence {
    /// The loosest operator that an expression of this type can hold outside parentheses.
    pub fn whole(ty: Type) -> Self {
        if matches!(ty, Type::Boolean | Type::Raw) { Self::Equivalence } else { Self::Sum }
    }

    fn tighter(self) -> Self {
        use Precedence::{And, Implication, Or, Power, Primary, Product, Relation, Sum};
        [Implication, Or, And, Relation, Sum, Product, Power, Primary, Primary][self as usize]
    }
}

/// An operator that has just been taken.
#[derive(Clone, Copy)]
pub struct Infix {
    pub operator: Operator,
    pub precedence: Precedence,
    /// Where its left operand starts.
    pub start: Span,
}

impl Parser {
    pub fn expression(&mut self) -> Parsed<Value> {
        self.operation(Precedence::Equivalence)
    }

    /// An expression whose operators bind at least as tightly as `least`.
    pub fn operation(&mut self, least: Precedence) -> Parsed<Value> {
        self.nested(|p| {
            let start = p.span();
            let first = p.prefixed(least)?;
            p.operations_from(first, least, start)
        })
    }

    /// Goes on with an expression whose first operand has been read.
    pub fn continue_operation(&mut self, first: Value, least: Precedence) -> Parsed<Value> {
        self.operations_from(first, least, self.scanner.previous())
    }

    fn operations_from(&mut self, mut left: Value, least: Precedence, start: Span) -> Parsed<Value> {
        loop {
            let token = self.peek().kind;
            let row = self.vocabulary.operators.iter().find(|row| row.0 == token && row.1 >= least);
            let Some(&(_, precedence, operator, routine)) = row else { return Ok(left) };
            self.advance();
            self.count_operation()?;
            left = routine(self, left, Infix { operator, precedence, start })?;
        }
    }

    pub fn count_operation(&mut self) -> Parsed<()> {
        self.operations += 1;
        if self.operations > MAX_OPERATIONS {
            let message = format!("this statement has more than {MAX_OPERATIONS} operators");
            self.scanner.fatal(self.scanner.previous(), message);
            return Err(Reported);
        }
        Ok(())
    }

    /// The operand to the right of `infix`, and where it starts.
    pub fn right_operand(&mut self, infix: Infix) -> Parsed<(Value, Span)> {
        let start = self.span();
        Ok((self.operation(infix.precedence.tighter())?, start))
    }

    fn prefixed(&mut self, least: Precedence) -> Parsed<Value> {
        if let Some(value) = self.rules.prefixed(self, least)? {
            return Ok(value);
        }
        if let Some(negative) = self.accept_any(&[("-", true), ("+", false)]) {
            if least > Precedence::Sum {
                self.report(self.scanner.previous(), "a sign cannot follow an operator; use parentheses");
            }
            let start = self.span();
            let value = self.operation(least.max(Precedence::Power))?;
            let value = self.number_or_complex(value, start)?;
            return Ok(if negative { operators::negated(value) } else { value }.into());
        }
        if self.accept("^") || self.accept_keyword("NOT") {
            let start = self.span();
            let value = self.operation(Precedence::Relation)?;
            return Ok(self.truth(value, start)?.negated_condition().into());
        }
        self.primary()
    }

    /// An operand with what binds tighter than any operator: an assignment, fields and concatenations.
    pub fn primary(&mut self) -> Parsed<Value> {
        let start = self.span();
        let value = match self.operand()? {
            Value::Variable(variable) if self.at(":=") => return self.assignment(variable, start),
            Value::Variable(variable) if variable.place.ty == Type::Pointer && self.accept(":") => {
                return text::updating(self, variable);
            }
            Value::Array(array)
                if self.at_attribute()
                    && !self.rules.machine_level().is_some_and(|level| (level.at_named_field)(self)) =>
            {
                self.advance();
                files::array_attribute(self, array)?
            }
            value => value,
        };
        self.fields(value, start)
    }

    /// Whether a period comes next that does not start a partial word.
    pub fn at_attribute(&mut self) -> bool {
        self.at(".") && matches!(self.peek_second().kind, TokenKind::Word(_))
    }

    /// A constant, variable, array designator, call, or expression in parentheses.
    pub fn operand(&mut self) -> Parsed<Value> {
        if let Some(value) = self.rules.operand(self)? {
            return Ok(value);
        }
        let value = match self.peek().kind {
            TokenKind::Integer(value) => Expr::integer(value).into(),
            TokenKind::Real(word) => Expr::word(word, Type::Real).into(),
            TokenKind::Double(value) => {
                Expr::operand(saguaro_ir::Operand::Double(value), Type::Double).into()
            }
            TokenKind::String(id) => Value::Literal(self.scanner.string(id)),
            TokenKind::Symbol(Punctuation::LeftParen) => return self.grouped(),
            _ => return self.nested(Self::named_operand),
        };
        self.advance();
        Ok(value)
    }

    fn named_operand(&mut self) -> Parsed<Value> {
        if let Some((symbol, ident)) = self.accept_symbol() {
            return self.symbol_value(symbol, ident);
        }
        match self.accept_key(|words| &words.functions) {
            Some(function) => function(self),
            None => Err(self.unknown("an expression")),
        }
    }

    /// Parentheses make a value of a variable, and a number of a short literal.
    fn grouped(&mut self) -> Parsed<Value> {
        let start = self.span();
        match self.parenthesized(Self::expression)? {
            Value::Variable(variable) if variable.place.ty != Type::Pointer => {
                let class = variable.class();
                Ok(Value::of(variable.place.into_load(), class))
            }
            literal @ Value::Literal(_) if literal.ty().is_arithmetic() => {
                Ok(self.number(literal, start)?.into())
            }
            value => Ok(value),
        }
    }

    /// Reads the operand that starts with a name, which has been taken.
    pub fn symbol_value(&mut self, symbol: Symbol, ident: Ident) -> Parsed<Value> {
        match symbol {
            Symbol::Variable(variable) => Ok(Value::Variable(variable)),
            Symbol::Array(array) => self.subscripts(Rc::unwrap_or_clone(array)),
            Symbol::Procedure(procedure) => self.function_designator(&procedure, ident),
            Symbol::Label(label) => Ok(self.use_label(label, ident.span).into()),
            Symbol::Object(object) => object.primary(self, ident),
            Symbol::Faulty => Err(Reported),
        }
    }

    /// A Boolean expression of which only the truth is wanted.
    pub fn condition(&mut self) -> Parsed<Expr> {
        let condition = self.boolean()?;
        Ok(if self.scanner.option("OPTIMIZE") { short_circuited(condition) } else { condition })
    }

    /// Gives `arms` one type and joins them with `build`.
    pub fn choice(
        &mut self,
        arms: Vec<Value>,
        build: impl FnOnce(Vec<Expr>) -> Expr,
        start: Span,
    ) -> Parsed<Value> {
        if let Some(class) = self.rules.common_class(self, &arms) {
            let arms = arms.into_iter().map(|arm| Ok(self.compatible(arm, class, start)?.retyped(class.ty)));
            return Ok(Value::of(build(arms.collect::<Parsed<_>>()?), class));
        }
        if arms.iter().any(|arm| arm.is_pointer() || arm.ty() == Type::String) {
            return text::choice(self, arms, build, self.since(start));
        }
        let ty = arms.iter().map(Value::ty).reduce(|first, next| match first {
            Type::Raw | Type::Void if next != Type::Void && next != Type::Integer => next,
            Type::Boolean | Type::Label | Type::Raw | Type::Reference | Type::DataDescriptor => first,
            _ => first.widest(next),
        });
        let class = Class::of(ty.unwrap_or(Type::Real));
        let arms = arms.into_iter().map(|arm| {
            let arm = self.compatible(arm, class, start)?;
            Ok(if class.ty.is_two_words() { arm.converted(class.ty) } else { arm.retyped(class.ty) })
        });
        Ok(build(arms.collect::<Parsed<_>>()?).into())
    }
}

/// `IF condition THEN first ELSE second`, after the IF.
pub fn conditional(p: &mut Parser) -> Parsed<Value> {
    let (start, (condition, arms)) = (p.scanner.previous(), alternatives(p)?);
    p.choice(arms, |arms| either(condition, arms), start)
}

/// Reads from after the IF, and gives the condition and both arms.
pub fn alternatives(p: &mut Parser) -> Parsed<(Expr, Vec<Value>)> {
    let condition = p.condition()?;
    p.expect("THEN")?;
    let first = p.expression()?;
    p.expect("ELSE")?;
    let second = p.operation(Precedence::whole(first.ty()))?;
    Ok((condition, vec![first, second]))
}

pub fn either(condition: Expr, mut arms: Vec<Expr>) -> Expr {
    Expr::choose(condition, arms.remove(0), arms.remove(0))
}

/// `CASE selector OF (arms)`, after the CASE.
pub fn case(p: &mut Parser) -> Parsed<Value> {
    let (start, (selector, arms)) = (p.scanner.previous(), case_arms(p)?);
    p.choice(arms, |arms| Expr::select(selector, arms), start)
}

/// Reads from after the CASE, and gives the selector and the arms.
pub fn case_arms(p: &mut Parser) -> Parsed<(Expr, Vec<Value>)> {
    let selector = p.arithmetic()?;
    p.expect("OF")?;
    Ok((selector, p.parenthesized(|p| p.list(Parser::expression))?))
}

/// The same truth, with AND and OR skipping a right side that has no side effect.
fn short_circuited(condition: Expr) -> Expr {
    let ExprKind::Apply(instruction, mut operands) = condition.kind else { return condition };
    match instruction.operator {
        Operator::Lnot => short_circuited(operands.remove(0)).then(Operator::Lnot, Type::Boolean),
        operator @ (Operator::Land | Operator::Lor) if operands[1].is_pure() => {
            let right = short_circuited(operands.remove(1));
            let left = short_circuited(operands.remove(0));
            match operator {
                Operator::Land => Expr::choose(left, right, Expr::boolean(false)),
                _ => Expr::choose(left, Expr::boolean(true), right),
            }
        }
        Operator::Land | Operator::Lor => {
            let operands: Vec<_> = operands.into_iter().map(short_circuited).collect();
            Expr::apply(instruction, operands, Type::Boolean)
        }
        _ => Expr { kind: ExprKind::Apply(instruction, operands), ty: condition.ty },
    }
}
