//! File attributes: as operands, as the targets of assignments, and in lists of specifications.

use saguaro_ir::attribute::{self, Access, Attribute, Mnemonics, abstract_value};
use saguaro_ir::service::File;
use saguaro_ir::task;

use super::super::prelude::*;
use super::{at_designator, call, designator, literal_characters, text_of, unsupported};

#[derive(Clone, Copy)]
enum Named {
    Known(Attribute),
    /// One that needs the mainframe.
    Site(&'static str, attribute::Type),
}

impl Named {
    fn find(name: &str) -> Option<Self> {
        Attribute::from_name(name).map(Self::Known).or_else(|| {
            let mut site = attribute::SITE.iter();
            site.find_map(|&(ty, names)| Some(Self::Site(names.iter().find(|known| **known == name)?, ty)))
        })
    }

    fn ty(self) -> Type {
        match match self {
            Self::Known(attribute) => attribute.ty(),
            Self::Site(_, ty) => ty,
        } {
            attribute::Type::Boolean => Type::Boolean,
            attribute::Type::Text => Type::String,
            attribute::Type::Integer | attribute::Type::Mnemonic(_) => Type::Integer,
        }
    }
}

/// Takes a word that `find` knows. A define of that name is not expanded, but one that stands for it is.
pub fn accept_word<T>(p: &mut Parser, find: impl Fn(&str) -> Option<T>) -> Option<T> {
    let meaning = |p: &Parser, token: Token| match token.kind {
        TokenKind::Word(name) => find(p.text(name)),
        _ => None,
    };
    let raw = p.peek_raw();
    if let Some(found) = meaning(p, raw) {
        p.scanner.next_unexpanded();
        return Some(found);
    }
    let expanded = p.peek();
    meaning(p, expanded).inspect(|_| {
        p.advance();
    })
}

fn accept_mnemonic(p: &mut Parser, mnemonics: Mnemonics) -> Option<i64> {
    accept_word(p, |name| attribute::lookup(mnemonics, name))
}

fn name(p: &mut Parser) -> Parsed<Named> {
    accept_word(p, Named::find).ok_or_else(|| p.expected("a file attribute"))
}

fn number(attribute: Attribute) -> Expr {
    Expr::integer(attribute as i64)
}

/// `VALUE(name)`.
pub fn value(p: &mut Parser) -> Parsed<Value> {
    let find = |name: &str| {
        task::mnemonic(name).or_else(|| attribute::value_of(name)).or_else(|| task::other_value(name))
    };
    let found =
        p.parenthesized(|p| accept_word(p, find).ok_or_else(|| p.expected("a mnemonic or an attribute")))?;
    Ok(Expr::integer(found).into())
}

/// `file(parameters).NAME(error variable)`.
struct Reference {
    file: Expr,
    named: Named,
    error: Option<Variable>,
    start: Span,
}

impl Reference {
    /// Reads what follows the file.
    fn read(p: &mut Parser, file: Expr) -> Parsed<Self> {
        let start = p.scanner.previous();
        let has_parameters = p.at("(");
        if has_parameters {
            p.permit(Feature::LeadingParameters, start)?;
            p.parenthesized(|p| p.list(Parser::arithmetic))?;
        }
        p.expect(".")?;
        let named = name(p)?;
        let has_parameters = p.rules.attribute_parameters(p)? || has_parameters;
        let named = match named {
            Named::Known(attribute) if has_parameters => {
                Named::Site("of a station or subfile", attribute.ty())
            }
            named => named,
        };
        let error = p.at("(").then(|| p.parenthesized(Parser::arithmetic_variable)).transpose()?;
        Ok(Self { file, named, error, start })
    }

    fn get(&self, p: &mut Parser) -> Value {
        let ty = self.named.ty();
        let value = match self.named {
            Named::Known(attribute) => {
                let service = if ty == Type::String { File::GetText } else { File::Get };
                call(service, [self.file.clone(), number(attribute)], ty)
            }
            Named::Site(name, _) => unsupported(p, &feature(name), self.start, ty),
        };
        let value =
            Expr::after(self.error.iter().map(|error| error.place.set(Expr::integer(0))).collect(), value);
        if ty == Type::String { Value::String(value, Characters::Ebcdic) } else { value.into() }
    }

    /// Assigns one argument, or the two of a text.
    fn set(&self, p: &mut Parser, value: Vec<Expr>) -> Stmt {
        let attribute = match self.named {
            Named::Known(attribute) => attribute,
            Named::Site(name, _) => return p.unsupported(&feature(name), p.since(self.start)),
        };
        let span = p.since(self.start);
        if attribute.access() == Access::Never {
            p.report(span, format!("the attribute {attribute} can only be read"));
        }
        if let [value] = &value[..]
            && let Some(constant) =
                value.as_integer().filter(|_| value.ty == Type::Integer && self.error.is_none())
            && !attribute.allows(constant)
        {
            p.report(span, format!("{attribute} cannot be {constant}"));
        }
        let service = if self.named.ty() == Type::String { File::SetText } else { File::Set };
        let arguments = [self.file.clone(), number(attribute)].into_iter().chain(value);
        let result = call(service, arguments.chain([Expr::boolean(self.error.is_some())]), Type::Integer);
        match &self.error {
            Some(error) => error.place.set(result),
            None => result.into(),
        }
    }

    /// Reads from the `:=` on, and gives the value assigned.
    fn assignment(mut self, p: &mut Parser) -> Parsed<Expr> {
        let ty = self.named.ty();
        if ty == Type::String {
            return Err(
                p.error(p.since(self.start), "this attribute is text, so it is assigned with REPLACE")
            );
        }
        p.expect(":=")?;
        let mut setup = Vec::new();
        self.file = p.saved(self.file, &mut setup);
        let (start, undeclared) = (p.span(), p.peek_keyword().is_some());
        let value = match self.named {
            Named::Known(attribute)
                if undeclared && let Some(value) = accept_mnemonic(p, attribute.mnemonics()) =>
            {
                Expr::integer(value).into()
            }
            _ => {
                let current = if p.at("*") {
                    p.permit(Feature::AttributeUpdate, start)?;
                    self.get(p)
                } else {
                    Value::Null
                };
                p.right_side(ty, || current)?
            }
        };
        let value = p.compatible(value, Class::of(ty), start)?.converted(ty);
        let value = p.saved(value, &mut setup);
        setup.push(self.set(p, vec![value.clone()]));
        Ok(Expr::after(setup, value))
    }
}

fn feature(name: &str) -> String {
    format!("the file attribute {name}")
}

/// Reads an attribute of `file` as an operand, or an assignment to it.
pub fn operand(p: &mut Parser, file: Expr) -> Parsed<Value> {
    let reference = Reference::read(p, file)?;
    if p.at(":=") { reference.assignment(p).map(Value::from) } else { Ok(reference.get(p)) }
}

/// Reads the statement that starts with `file`.
pub fn statement(p: &mut Parser, file: Expr) -> Parsed<Stmt> {
    let mark = p.scanner.mark();
    let has_list = p.accept("(") && accept_word(p, Named::find).is_some();
    p.scanner.reset(mark);
    if !has_list {
        return Ok(Reference::read(p, file)?.assignment(p)?.into());
    }
    p.permit(Feature::AttributeList, p.scanner.previous())?;
    let mut statements = Vec::new();
    let file = p.saved(file, &mut statements);
    statements.push(specifications(p, &file)?);
    Ok(Stmt::Sequence(statements))
}

/// The value of a text attribute.
fn text_value(p: &mut Parser, named: Named) -> Parsed<Vec<Expr>> {
    let start = p.span();
    let value = p.operation(Precedence::Sum)?;
    if let (Value::Literal(literal), Named::Known(attribute)) = (&value, named)
        && !literal_characters(literal).ends_with('.')
    {
        if p.rules.implies_period() {
            return Ok(super::literal_text(p, &(literal_characters(literal) + ".")).into());
        }
        p.report(p.since(start), format!("the value of {attribute} must end with a period"));
    }
    Ok(text_of(p, value, start)?.into())
}

/// `(NAME = value, ...)`.
pub fn specifications(p: &mut Parser, file: &Expr) -> Parsed<Stmt> {
    Ok(Stmt::Sequence(p.parenthesized(|p| p.list(|p| specification(p, file)))?))
}

fn specification(p: &mut Parser, file: &Expr) -> Parsed<Stmt> {
    let start = p.span();
    let mut named = name(p)?;
    if let Named::Known(attribute) = named
        && p.at("(")
    {
        named = Named::Site("of a station or subfile", attribute.ty());
    }
    let attribute = match named {
        Named::Known(attribute) => attribute,
        Named::Site(name, _) => {
            // The program may never open the file, so it stops only if it does.
            super::statements::skip_item(p);
            let feature = feature(name);
            p.unsupported(&feature, p.since(start));
            return Ok(call(File::Needs, [file.clone(), p.program.text_row(&feature)], Type::Void).into());
        }
    };
    let value = if named.ty() == Type::Boolean && !p.at("=") {
        vec![Expr::boolean(true)]
    } else {
        p.expect("=")?;
        if let Some(which) = accept_mnemonic(p, abstract_value::ALL) {
            return Ok(abstract_call(file.clone(), attribute, which));
        }
        match accept_mnemonic(p, attribute.mnemonics()) {
            Some(value) => vec![Expr::integer(value)],
            None if named.ty() == Type::String => text_value(p, named)?,
            None => vec![p.expression_of(Class::of(named.ty()))?],
        }
    };
    Ok(Reference { file: file.clone(), named, error: None, start }.set(p, value))
}

/// The default of a file that is declared under the ASCII option.
pub fn holding_ascii(p: &mut Parser, file: Expr) -> Stmt {
    let reference = Reference { file, named: Named::Known(Attribute::IntMode), error: None, start: p.span() };
    reference.set(p, vec![Expr::integer(attribute::mode::ASCII)])
}

fn abstract_call(file: Expr, attribute: Attribute, which: i64) -> Stmt {
    call(File::SetAbstract, [file, number(attribute), Expr::integer(which)], Type::Void).into()
}

/// `SETABSTRACTVALUE(file, attribute, value)`.
pub fn set_abstract(p: &mut Parser) -> Parsed<Stmt> {
    let start = p.scanner.previous();
    p.parenthesized(|p| {
        let file = designator(p)?;
        let has_parameters = p.at("(");
        if has_parameters {
            p.parenthesized(|p| p.list(Parser::arithmetic))?;
        }
        p.expect_comma()?;
        let named = name(p)?;
        p.expect_comma()?;
        let which = accept_mnemonic(p, abstract_value::ALL)
            .ok_or_else(|| p.expected("DEFAULT, MINIMUM or MAXIMUM"))?;
        Ok(match named {
            Named::Known(attribute) if !has_parameters => abstract_call(file, attribute, which),
            Named::Known(_) => p.unsupported(&feature("of a station or subfile"), p.since(start)),
            Named::Site(name, _) => p.unsupported(&feature(name), p.since(start)),
        })
    })
}

/// What follows REPLACE, if that is an attribute of a file.
pub fn replace_attribute(p: &mut Parser) -> Parsed<Option<Stmt>> {
    if !at_designator(p) {
        return Ok(None);
    }
    let file = designator(p)?;
    let reference = Reference::read(p, file)?;
    if reference.named.ty() != Type::String {
        return Err(
            p.error(p.since(reference.start), "this attribute is not text, so it is assigned with `:=`")
        );
    }
    p.expect("BY")?;
    if matches!(reference.named, Named::Site("FAMILY", _)) && p.accept("*") && !p.accept("+") {
        p.expect("-")?;
    }
    let value = text_value(p, reference.named)?;
    Ok(Some(reference.set(p, value)))
}
