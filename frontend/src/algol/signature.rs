//! Procedure headings: formal parameters and their specifications.

use rustc_hash::FxHashMap;

use super::parameter::ScalarKind;
use super::prelude::*;
use super::{control, text};

#[derive(Clone)]
pub struct Formal {
    pub ident: Ident,
    pub mode: Mode,
    pub kind: Rc<dyn Kind>,
}

pub struct Signature {
    pub result: Option<Class>,
    /// `None` for a formal procedure whose parameters are not specified.
    pub formals: Option<Vec<Formal>>,
}

impl Signature {
    pub fn result_type(&self) -> Type {
        self.result.map_or(Type::Void, |class| class.ty)
    }

    /// Two signatures match if these are equal.
    pub fn describe(&self) -> String {
        self.describe_with(|kind| kind.describe())
    }

    /// What a linkage compares.
    pub fn describe_to_others(&self, p: &Parser) -> String {
        self.describe_with(|kind| kind.describe_to_others(p))
    }

    fn describe_with(&self, describe: impl Fn(&dyn Kind) -> String) -> String {
        let result = self.result.map_or(String::new(), |class| class.describe() + " ");
        let Some(formals) = &self.formals else { return result + "PROCEDURE" };
        let formals = formals.iter().map(|Formal { mode, kind, .. }| match mode {
            Mode::Value => format!("VALUE {}", describe(&**kind)),
            Mode::Reference if kind.allows_value() => format!("REFERENCE {}", describe(&**kind)),
            _ => describe(&**kind),
        });
        format!("{result}PROCEDURE ({})", formals.collect::<Vec<_>>().join(", "))
    }
}

/// "1 parameter", "2 parameters".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A formal parameter, whose kind may not have been given yet.
type Pending = (Ident, Mode, Option<Rc<dyn Kind>>);

/// A formal parameter list while its specifications are being read.
#[derive(Default)]
pub struct Specified {
    formals: Vec<Pending>,
    positions: FxHashMap<Name, usize>,
    given: usize,
}

impl Specified {
    fn position(&self, p: &mut Parser, ident: Ident) -> Parsed<usize> {
        let found = self.positions.get(&ident.name).copied();
        found.ok_or_else(|| p.error(ident.span, format!("{} is not a formal parameter", p.text(ident.name))))
    }

    pub fn give(&mut self, p: &mut Parser, ident: Ident, kind: Rc<dyn Kind>) -> Parsed<()> {
        let position = self.position(p, ident)?;
        let (_, mode, slot) = &mut self.formals[position];
        if *mode == Mode::Value && !kind.allows_value() {
            p.report(
                ident.span,
                format!("a parameter of kind {} cannot be passed by value", kind.describe()),
            );
        }
        if slot.replace(kind).is_some() {
            return Err(p.error(ident.span, format!("{} is specified twice", p.text(ident.name))));
        }
        self.given += 1;
        Ok(())
    }

    /// Reads a list of names and gives each this kind.
    pub fn names(&mut self, p: &mut Parser, kind: Rc<dyn Kind>) -> Parsed<()> {
        p.list(Parser::new_name)?.into_iter().try_for_each(|ident| self.give(p, ident, kind.clone()))
    }

    /// Reads lists of names with their lower bounds, `None` standing for `*`.
    pub fn arrays(&mut self, p: &mut Parser, kind: impl Fn(Vec<Option<i64>>) -> Rc<dyn Kind>) -> Parsed<()> {
        p.list(|p| {
            let names = p.list(Parser::new_name)?;
            let kind = kind(p.specified_bounds()?);
            names.into_iter().try_for_each(|ident| self.give(p, ident, kind.clone()))
        })?;
        Ok(())
    }
}

impl Parser {
    /// The bracketed lower bounds of a formal array.
    pub fn specified_bounds(&mut self) -> Parsed<Vec<Option<i64>>> {
        let start = self.span();
        let bound = |p: &mut Self| {
            if p.accept("*") { Ok(None) } else { p.constant_integer(-131_071..=131_071).map(Some) }
        };
        let bounds = self.bracketed(|p| p.list(bound))?;
        self.check_dimensions(bounds.len(), start)?;
        Ok(bounds)
    }

    /// Reads what follows a procedure's name, through the semicolon before its body.
    pub fn signature(&mut self, result: Option<Class>) -> Parsed<Signature> {
        let mut names = Vec::new();
        if self.accept("(") && !self.accept_raw(")") {
            names = self.list(Self::new_name)?;
            self.expect(")")?;
        }
        Ok(Signature { result, formals: Some(self.specifications(names, |_| {})?) })
    }

    /// Reads from the semicolon after a list of formals. `at_end` is told where each part's own semicolon is next.
    pub fn specifications(&mut self, names: Vec<Ident>, at_end: impl Fn(&Self)) -> Parsed<Vec<Formal>> {
        let mut specified = Specified::default();
        for ident in names {
            if specified.positions.contains_key(&ident.name) {
                self.report(ident.span, format!("{} is a parameter twice", self.text(ident.name)));
                continue;
            }
            specified.positions.insert(ident.name, specified.formals.len());
            specified.formals.push((ident, self.rules.modes().0, None));
        }
        at_end(self);
        self.expect(";")?;
        while specified.given < specified.formals.len() {
            let outcome = self.nested(|p| p.specification(&mut specified));
            if !matches!(outcome, Ok(false)) {
                at_end(self);
            }
            match outcome {
                Ok(false) => break,
                Ok(true) if self.accept(";") => {}
                outcome => {
                    self.finish_item(outcome);
                    if !self.accept(";") {
                        return Err(Reported);
                    }
                }
            }
        }
        let formals = specified.formals.into_iter().map(|(ident, mode, kind)| {
            let kind = kind.unwrap_or_else(|| {
                self.report(ident.span, format!("parameter {} has no specification", self.text(ident.name)));
                Rc::new(ScalarKind(Class::of(Type::Real)))
            });
            Formal { ident, mode, kind }
        });
        Ok(formals.collect())
    }

    /// A value part, reference part or specification. False if none comes next.
    fn specification(&mut self, specified: &mut Specified) -> Parsed<bool> {
        let (default, parts) = self.rules.modes();
        if let Some(mode) = self.accept_any(&parts) {
            for ident in self.list(Self::new_name)? {
                let position = specified.position(self, ident)?;
                let formal = &mut specified.formals[position];
                if std::mem::replace(&mut formal.1, mode) != default || formal.2.is_some() {
                    let message =
                        format!("{} can be given one mode, before its specification", self.text(ident.name));
                    self.report(ident.span, message);
                }
            }
            return Ok(true);
        }
        let prefix = self.prefix();
        if self.rules.specification(self, prefix, specified)? {
            return Ok(true);
        }
        match prefix.class {
            Some(class) if self.at_simple_names(prefix) => match class.ty {
                Type::Pointer => specified.names(self, Rc::new(text::PointerKind))?,
                ty if ty.is_machine() => specified.names(self, Rc::new(super::word::WordKind(ty)))?,
                _ => specified.names(self, Rc::new(ScalarKind(class)))?,
            },
            _ if let Some(specifier) = self.accept_key(|words| &words.specifiers) => {
                specifier(self, prefix, specified)?
            }
            Some(_) => return Err(self.expected("`ARRAY`")),
            None => return control::other_specifier(self, prefix, specified),
        }
        Ok(true)
    }

    /// Reads the actual parameters, if any, of a call of `ident`, and gives their cells.
    pub fn arguments(&mut self, signature: &Signature, ident: Ident) -> Parsed<Vec<Expr>> {
        let Some(formals) = &signature.formals else { return self.unspecified_arguments() };
        let (mut cells, mut given) = (Vec::with_capacity(formals.len()), 0);
        if self.accept("(") && !self.accept(")") {
            loop {
                let Some(formal) = formals.get(given) else {
                    return Err(self.wrong_count(ident, formals, "more"));
                };
                formal.kind.actual(self, formal.mode, &mut cells)?;
                given += 1;
                if !self.comma() {
                    break;
                }
            }
            self.expect(")")?;
        }
        if given < formals.len() {
            return Err(self.wrong_count(ident, formals, &given.to_string()));
        }
        Ok(cells)
    }

    fn wrong_count(&mut self, ident: Ident, formals: &[Formal], given: &str) -> Reported {
        let wanted = counted(formals.len(), "parameter");
        self.error(self.since(ident.span), format!("{} takes {wanted}, not {given}", self.text(ident.name)))
    }

    /// Reads the actual parameters and calls `callee`.
    pub fn call(&mut self, callee: Expr, signature: &Signature, ident: Ident) -> Parsed<Expr> {
        Ok(Expr::call(callee, self.arguments(signature, ident)?, signature.result_type()))
    }
}
