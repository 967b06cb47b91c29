//! From tokens to syntax.

mod declaration;
mod slips;

use std::rc::Rc;

use saguaro_ir::algolw::LONGEST_STRING;

use super::lexer::{Kind, Token};
use super::syntax::{Block, Declaration, For, Form, Identifier, Literal, Node, Unit};
use super::{Checked, Report, wrong};
use crate::source::Span;

/// The binary operators, from the weakest. `not` comes between the second and the third.
const LEVELS: [&[&str]; 6] = [
    &["or"],
    &["and"],
    &["<", "<=", "=", "¬=", ">=", ">", "is"],
    &["+", "-"],
    &["*", "/", "div", "rem"],
    &["**", "shl", "shr"],
];
const RELATIONS: usize = 2;
const SUMS: usize = 3;

/// A level of nesting counts as this many operators in a row.
const OPERATORS_A_LEVEL: usize = 10;

struct Parser<'a> {
    tokens: &'a [Token],
    at: usize,
    report: &'a mut Report,
    is_long: bool,
    depth: usize,
    nesting: usize,
}

/// The programs and procedures in some tokens. None that has an error is given.
pub(super) fn units(tokens: &[Token], report: &mut Report, is_long: bool, nesting: usize) -> Vec<Unit> {
    let errors = report.log.errors();
    let (mut parser, mut units) = (Parser { tokens, at: 0, report, is_long, depth: 0, nesting }, Vec::new());
    while parser.peek().kind != Kind::End && parser.report.log.errors() == errors {
        match parser.unit() {
            Ok(unit) if parser.report.log.errors() == errors => units.push(unit),
            Err(problem) if parser.report.log.errors() == errors => parser.report.error(problem),
            _ => {}
        }
    }
    units
}

impl Parser<'_> {
    fn ahead(&self, count: usize) -> &Token {
        &self.tokens[(self.at + count).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> &Token {
        self.ahead(0)
    }

    /// The next token, if it is a symbol or a reserved word.
    fn symbol(&self) -> &'static str {
        if let Kind::Symbol(symbol) = self.peek().kind { symbol } else { "" }
    }

    fn previous(&self) -> Span {
        self.tokens[self.at.saturating_sub(1)].span
    }

    fn eat(&mut self, symbol: &str) -> bool {
        let is_there = self.symbol() == symbol;
        self.at += usize::from(is_there);
        is_there
    }

    fn expected<T>(&self, what: &str) -> Checked<T> {
        let Token { kind, span } = self.peek();
        let found = if *kind == Kind::End {
            "the end of the source".to_owned()
        } else {
            format!("`{}`", self.report.map.text(*span))
        };
        wrong(*span, format!("expected {what}, found {found}"))
    }

    fn expect(&mut self, symbol: &str) -> Checked<()> {
        if self.eat(symbol) { Ok(()) } else { self.expected(&format!("`{symbol}`")) }
    }

    fn identifier(&mut self) -> Checked<Identifier> {
        let Token { kind: Kind::Name(name), span } = *self.peek() else {
            return self.expected("an identifier");
        };
        self.at += 1;
        Ok(Identifier { name, span })
    }

    fn list<T>(&mut self, separator: &str, mut item: impl FnMut(&mut Self) -> Checked<T>) -> Checked<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn enclosed<T>(&mut self, separator: &str, item: impl FnMut(&mut Self) -> Checked<T>) -> Checked<Vec<T>> {
        self.expect("(")?;
        let items = self.list(separator, item)?;
        self.expect(")").map(|()| items)
    }

    fn deepen(&mut self, amount: usize) -> Checked<()> {
        self.depth += amount;
        if self.depth <= self.nesting * OPERATORS_A_LEVEL {
            return Ok(());
        }
        let span = self.peek().span;
        self.at = self.tokens.len() - 1;
        wrong(
            span,
            format!("the program is nested more than {} deep, or an expression is too long", self.nesting),
        )
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let depth = self.depth;
        let parsed = self.deepen(OPERATORS_A_LEVEL).and_then(|()| parse(self));
        self.depth = depth;
        parsed
    }

    fn unit(&mut self) -> Checked<Unit> {
        let start = self.peek().span;
        let unit = match self.is_at_declaration().then(|| self.declaration()).transpose()? {
            Some(Declaration::Procedure(procedure)) => Unit::Procedure(procedure),
            Some(_) => {
                return wrong(start, "a program is a statement or a procedure; `begin` may be missing");
            }
            None => Unit::Program(Rc::new(self.statement()?)),
        };
        if self.peek().kind != Kind::End {
            self.expect(".")?;
        }
        Ok(unit)
    }

    /// Reports a problem, and passes over the rest of its statement or declaration.
    fn recover(&mut self, start: usize, problem: super::Problem) {
        self.report.error(problem);
        let nesting = |token: &Token| {
            i32::from(token.kind == Kind::Symbol("begin")) - i32::from(token.kind == Kind::Symbol("end"))
        };
        let mut open: i32 = self.tokens[start..self.at].iter().map(nesting).sum();
        while self.peek().kind != Kind::End && (open > 0 || !matches!(self.symbol(), ";" | "end")) {
            open += nesting(self.peek());
            self.at += 1;
        }
    }

    /// What follows `begin`.
    fn block(&mut self) -> Checked<Block> {
        let (mut declarations, mut statements) = (Vec::new(), Vec::new());
        loop {
            let (start, is_declaration) = (self.at, self.is_at_declaration());
            let parsed = match is_declaration {
                true if statements.is_empty() => {
                    self.declaration().map(|declaration| declarations.push(declaration))
                }
                true => {
                    wrong(self.peek().span, "declarations must come before the statements of their block")
                }
                false => self.labelled().map(|statement| statements.push(statement)),
            };
            let ended = parsed.and_then(|()| {
                if matches!(self.symbol(), ";" | "end") { Ok(()) } else { self.expected("`;` or `end`") }
            });
            match ended {
                Err(problem) if self.peek().kind == Kind::End => return Err(problem),
                Err(problem) => self.recover(start, problem),
                Ok(()) => {}
            }
            if !self.eat(";") {
                break;
            }
        }
        self.expect("end")?;
        let end = self.previous();
        self.at +=
            usize::from(matches!(self.peek().kind, Kind::Name(_)) && self.ahead(1).kind != Kind::Symbol("("));
        if statements.is_empty() {
            statements.push((Vec::new(), Node { form: Form::Empty, span: end }));
        }
        // Either of the last two may be the block's value.
        statements
            .iter_mut()
            .rev()
            .skip(2)
            .rev()
            .for_each(|(_, node)| slips::as_statement(node, self.report));
        Ok(Block { declarations, statements, end })
    }

    fn labelled(&mut self) -> Checked<(Vec<Identifier>, Node)> {
        let mut labels = Vec::new();
        while self.ahead(1).kind == Kind::Symbol(":") {
            labels.push(self.identifier()?);
            self.at += 1;
        }
        Ok((labels, self.node()?))
    }

    fn made(&self, start: Span, form: Form) -> Node {
        Node { form, span: start.to(self.previous()) }
    }

    /// A statement or an expression.
    fn node(&mut self) -> Checked<Node> {
        self.nested(|this| {
            let start = this.peek().span;
            let form = match this.symbol() {
                ";" | "end" | "else" | "," | ")" | "." => return Ok(Node { form: Form::Empty, span: start }),
                "if" | "while" | "for" | "goto" | "go" | "assert" => this.control()?,
                _ => match this.operation(0)? {
                    target if this.eat(":=") => Form::Assign(Box::new([target, this.expression()?])),
                    expression => return Ok(expression),
                },
            };
            Ok(this.made(start, form))
        })
    }

    fn statement(&mut self) -> Checked<Node> {
        let mut node = self.node()?;
        slips::as_statement(&mut node, self.report);
        Ok(node)
    }

    fn expression(&mut self) -> Checked<Node> {
        let mut node = self.node()?;
        slips::as_value(&mut node, self.report);
        Ok(node)
    }

    fn loop_body(&mut self) -> Checked<Node> {
        self.expect("do").and_then(|()| self.statement())
    }

    fn node_after(&mut self, symbol: &str) -> Checked<Node> {
        self.expect(symbol).and_then(|()| self.node())
    }

    fn control(&mut self) -> Checked<Form> {
        let word = self.symbol();
        self.at += 1;
        Ok(match word {
            "if" => {
                let (condition, then) = (self.expression()?, self.node_after("then")?);
                if self.ahead(1).kind == Kind::Symbol("else") && self.eat(";") {
                    self.report.warn(self.previous(), "`;` should not come before `else`");
                }
                let otherwise =
                    if self.eat("else") { self.node()? } else { Node { form: Form::Empty, span: then.span } };
                Form::If(Box::new([condition, then, otherwise]))
            }
            "while" => Form::While(Box::new([self.expression()?, self.loop_body()?])),
            "assert" => Form::Assert(Box::new(self.node()?)),
            "for" => {
                let control = self.identifier()?;
                if self.eat("=") {
                    self.report.warn(self.previous(), slips::EQUALS);
                } else {
                    self.expect(":=")?;
                }
                let values = self.list(",", Self::node)?;
                let step = (values.len() == 1 && self.eat("step")).then(|| self.node()).transpose()?;
                let has_limit = step.is_some() || (values.len() == 1 && self.symbol() == "until");
                let (limit, body) =
                    (has_limit.then(|| self.node_after("until")).transpose()?, self.loop_body()?);
                Form::For(Box::new(For { control, values, step, limit, body, end: self.previous() }))
            }
            "go" => Form::Goto(self.expect("to").and_then(|()| self.identifier())?),
            _ => Form::Goto(self.identifier()?),
        })
    }

    fn unary(&mut self, operand: impl FnOnce(&mut Self) -> Checked<Node>) -> Checked<Node> {
        let (start, operator) = (self.peek().span, self.symbol());
        self.at += 1;
        let operand = self.nested(operand)?;
        Ok(self.made(start, Form::Unary(operator, Box::new(operand))))
    }

    /// An expression whose operators are of this level or stronger.
    fn operation(&mut self, level: usize) -> Checked<Node> {
        let mut left = match (level, self.symbol()) {
            (RELATIONS, "not") => return self.unary(|this| this.operation(level)),
            (SUMS, "+" | "-") => self.unary(|this| this.operation(level + 1))?,
            _ if level == LEVELS.len() => return self.primary(),
            _ => self.operation(level + 1)?,
        };
        let (start, depth) = (left.span, self.depth);
        while let Some(&operator) = LEVELS[level].iter().find(|operator| self.eat(operator)) {
            self.deepen(1)?;
            let form = match operator {
                "is" => Form::Is(Box::new(left), self.identifier()?),
                "**" | "shl" | "shr" => Form::Binary(operator, Box::new([left, self.signed_primary()?])),
                _ => Form::Binary(operator, Box::new([left, self.operation(level + 1)?])),
            };
            left = self.made(start, form);
        }
        self.depth = depth;
        Ok(left)
    }

    fn signed_primary(&mut self) -> Checked<Node> {
        if matches!(self.symbol(), "+" | "-") { self.unary(Self::primary) } else { self.primary() }
    }

    fn primary(&mut self) -> Checked<Node> {
        let Token { kind, span } = self.peek().clone();
        let literal = match kind {
            Kind::Name(_) => return self.designator(),
            Kind::Symbol("long" | "short" | "abs") => return self.unary(Self::signed_primary),
            Kind::Symbol("(" | "begin" | "case") => return self.compound().map(|form| self.made(span, form)),
            Kind::Symbol(truth @ ("true" | "false")) => Literal::Logical(truth == "true"),
            Kind::Symbol("null") => Literal::Null,
            Kind::Literal(Literal::Real { numeral, is_long, is_imaginary }) => {
                Literal::Real { numeral, is_long: is_long || self.is_long, is_imaginary }
            }
            Kind::Literal(literal) => literal,
            Kind::Symbol("+" | "-" | "not" | "if") => {
                return self.expected("an operand; this one needs parentheses");
            }
            _ => return self.expected("a statement or an expression"),
        };
        self.at += 1;
        Ok(Node { form: Form::Literal(literal), span })
    }

    fn compound(&mut self) -> Checked<Form> {
        if self.eat("(") {
            let inner = self.node()?;
            return self.expect(")").map(|()| Form::Group(Box::new(inner)));
        }
        if self.eat("begin") {
            return Ok(Form::Block(Box::new(self.block()?)));
        }
        let selector = Box::new(self.node_after("case")?);
        self.expect("of")?;
        if !self.eat("begin") {
            return Ok(Form::Case(selector, self.enclosed(",", Self::node)?));
        }
        let Block { declarations, statements, end } = self.block()?;
        if !declarations.is_empty() || statements.iter().any(|(labels, _)| !labels.is_empty()) {
            return wrong(end, "the list of a case statement can have neither declarations nor labels");
        }
        Ok(Form::Case(selector, statements.into_iter().map(|(_, statement)| statement).collect()))
    }

    fn argument(&mut self) -> Checked<Node> {
        if self.eat("*") { Ok(Node { form: Form::Star, span: self.previous() }) } else { self.node() }
    }

    fn designator(&mut self) -> Checked<Node> {
        let name = self.identifier()?;
        let (mut node, depth) = (Node { form: Form::Name(name, Vec::new()), span: name.span }, self.depth);
        while self.eat("(") {
            self.deepen(1)?;
            let mut arguments = self.list(",", Self::argument)?;
            let form = match &node.form {
                _ if arguments.len() == 1 && self.eat("|") => {
                    Form::Substring(Box::new([node, arguments.remove(0)]), self.length(1, LONGEST_STRING)?)
                }
                Form::Name(_, earlier) if earlier.is_empty() => Form::Name(name, arguments),
                _ => return self.expected("`|` and the length of a substring"),
            };
            self.expect(")")?;
            node = self.made(name.span, form);
        }
        self.depth = depth;
        Ok(node)
    }
}
