//! Declarations and the headings of procedures.

use std::rc::Rc;

use saguaro_ir::algolw::{LONGEST_STRING, TO_LATIN1, Type};

use super::super::lexer::Kind;
use super::super::syntax::{Body, Declaration, Formal, Literal, Mode, Procedure, TypeName};
use super::super::{Checked, wrong};
use super::Parser;

const MOST_DIMENSIONS: usize = 15;

impl Parser<'_> {
    pub(super) fn is_at_declaration(&self) -> bool {
        match self.symbol() {
            "long" => matches!(self.ahead(1).kind, Kind::Symbol("real" | "complex")),
            word => [
                "integer",
                "real",
                "complex",
                "logical",
                "bits",
                "string",
                "reference",
                "record",
                "procedure",
            ]
            .contains(&word),
        }
    }

    /// A length, as an integer constant within a range.
    pub(super) fn length(&mut self, least: u16, most: u16) -> Checked<u16> {
        match self.peek().kind {
            Kind::Literal(Literal::Integer(length)) if (least.into()..=most.into()).contains(&length) => {
                self.at += 1;
                Ok(length as u16)
            }
            _ if least == most => self.expected(&least.to_string()),
            _ => self.expected(&format!("an integer constant from {least} to {most}")),
        }
    }

    fn type_name(&mut self) -> Checked<TypeName> {
        let (is_long, mut classes) = (self.eat("long"), Vec::new());
        let word = self.symbol();
        let mut ty = match (word, is_long || self.is_long) {
            ("real", false) => Type::Real,
            ("real", true) => Type::LongReal,
            ("complex", false) => Type::Complex,
            ("complex", true) => Type::LongComplex,
            _ if is_long => return self.expected("`real` or `complex`"),
            ("integer", _) => Type::Integer,
            ("logical", _) => Type::Logical,
            ("bits", _) => Type::Bits,
            ("string", _) => Type::String(16),
            ("reference", _) => Type::Reference(0),
            _ => return self.expected("a type"),
        };
        self.at += 1;
        if word == "reference" {
            classes = self.enclosed(",", Self::identifier)?;
        } else if word == "bits" && self.eat("(") {
            self.length(32, 32).and_then(|_| self.expect(")"))?;
        } else if word == "string" && self.eat("(") {
            ty = Type::String(self.length(1, LONGEST_STRING)?);
            self.expect(")")?;
        }
        Ok(TypeName { ty, classes })
    }

    fn dimensions<T>(&mut self, dimension: impl FnMut(&mut Self) -> Checked<T>) -> Checked<Vec<T>> {
        let dimensions = self.enclosed(",", dimension)?;
        if dimensions.len() > MOST_DIMENSIONS {
            wrong(self.previous(), "an array has at most 15 dimensions")
        } else {
            Ok(dimensions)
        }
    }

    pub(super) fn declaration(&mut self) -> Checked<Declaration> {
        if self.eat("record") {
            let name = self.identifier()?;
            let groups =
                self.enclosed(";", |this| Ok((this.type_name()?, this.list(",", Self::identifier)?)))?;
            let fields = groups
                .into_iter()
                .flat_map(|(ty, names)| names.into_iter().map(move |name| (ty.clone(), name)));
            return Ok(Declaration::Record(name, fields.collect()));
        }
        let ty = (self.symbol() != "procedure").then(|| self.type_name()).transpose()?;
        match ty {
            Some(ty) if self.eat("array") => {
                let names = self.list(",", Self::identifier)?;
                let bounds = self
                    .dimensions(|this| Ok([this.node()?, this.expect("::").and_then(|()| this.node())?]))?;
                Ok(Declaration::Array(ty, names, bounds))
            }
            Some(ty) if self.symbol() != "procedure" => {
                Ok(Declaration::Simple(ty, self.list(",", Self::identifier)?))
            }
            result => {
                self.expect("procedure")?;
                let (name, formals) = (self.identifier()?, self.formals()?.unwrap_or_default());
                self.expect(";")?;
                let body = self.body(result.is_some())?;
                Ok(Declaration::Procedure(Rc::new(Procedure { name, result, formals, body })))
            }
        }
    }

    fn body(&mut self, has_value: bool) -> Checked<Body> {
        let language = self.symbol();
        if !self.eat("algol") && !self.eat("fortran") {
            return if has_value { self.expression() } else { self.statement() }.map(Body::Node);
        }
        let Kind::Literal(Literal::String(codes)) = &self.peek().kind else {
            return self.expected("an external name in quotes");
        };
        let name: String = codes.iter().map(|&code| char::from(TO_LATIN1[usize::from(code)])).collect();
        let name = name.trim().to_owned();
        if name.is_empty() || !name.chars().all(|next| next.is_ascii_alphanumeric() || "_$#@".contains(next))
        {
            return self.expected("an external name of letters and digits");
        }
        self.at += 1;
        Ok(if language == "algol" { Body::Algol(name) } else { Body::Fortran(name) })
    }

    fn formals(&mut self) -> Checked<Option<Vec<Formal>>> {
        let groups = (self.symbol() == "(")
            .then(|| self.nested(|this| this.enclosed(";", Self::formal_group)))
            .transpose()?;
        Ok(groups.map(|groups| groups.concat()))
    }

    fn formal_group(&mut self) -> Checked<Vec<Formal>> {
        let ty = (self.symbol() != "procedure").then(|| self.type_name()).transpose()?;
        let mut mode = match (self.eat("value"), self.eat("result")) {
            (true, true) => Mode::ValueResult,
            (true, false) => Mode::Value,
            (false, true) if self.eat("value") => {
                self.report.warn(self.previous(), "`result value` should be `value result`");
                Mode::ValueResult
            }
            (false, true) => Mode::Result,
            _ if self.eat("procedure") => Mode::Procedure,
            _ if self.eat("array") => Mode::Array(0),
            _ => Mode::Name,
        };
        let names = self.list(",", Self::identifier)?;
        if mode == Mode::Array(0) {
            mode = Mode::Array(self.dimensions(|this| this.expect("*"))?.len());
        }
        let formals = if mode == Mode::Procedure { self.formals()?.map(Rc::from) } else { None };
        Ok(names
            .into_iter()
            .map(|name| Formal { name, ty: ty.clone(), mode, formals: formals.clone() })
            .collect())
    }
}
