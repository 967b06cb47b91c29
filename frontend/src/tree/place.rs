//! Places: what can be loaded, stored into and referred to.

use super::{Expr, ExprKind, Stmt, Type, VariableId};

/// A cell or an array element, seen as holding one type.
#[derive(Clone, Debug)]
pub struct Place {
    pub at: Location,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub enum Location {
    Variable(VariableId),
    /// What the reference or thunk held in a variable leads to: a name or reference parameter.
    Through(VariableId),
    /// A descriptor and an index from 0.
    Element(Box<(Expr, Expr)>),
    /// What a computed reference leads to.
    Indirect(Box<Expr>),
}

impl Place {
    pub fn variable(variable: VariableId, ty: Type) -> Self {
        Self { at: Location::Variable(variable), ty }
    }

    pub fn through(variable: VariableId, ty: Type) -> Self {
        Self { at: Location::Through(variable), ty }
    }

    pub fn element(row: Expr, index: Expr, ty: Type) -> Self {
        Self { at: Location::Element(Box::new((row, index))), ty }
    }

    pub fn indirect(reference: Expr, ty: Type) -> Self {
        Self { at: Location::Indirect(Box::new(reference)), ty }
    }

    /// The same cell, seen as holding another type.
    pub fn retyped(self, ty: Type) -> Self {
        Self { ty, ..self }
    }

    /// The variable, if the place is nothing more than that.
    pub fn as_variable(&self) -> Option<VariableId> {
        match self.at {
            Location::Variable(variable) => Some(variable),
            _ => None,
        }
    }

    /// The variable that is the place, or that holds the reference to it.
    pub fn cell(&self) -> Option<VariableId> {
        match self.at {
            Location::Variable(variable) | Location::Through(variable) => Some(variable),
            _ => None,
        }
    }

    pub fn load(&self) -> Expr {
        self.clone().into_load()
    }

    pub fn into_load(self) -> Expr {
        Expr { ty: self.ty, kind: ExprKind::Load(self) }
    }

    /// A reference that can be handed to a procedure or a service.
    pub fn reference(&self) -> Expr {
        Expr { ty: Type::Word, kind: ExprKind::Reference(self.clone()) }
    }

    /// Converts `value` to this place's type and stores it. The expression gives what was stored.
    pub fn assign(self, value: Expr) -> Expr {
        let value = value.converted(self.ty);
        self.assign_unconverted(value)
    }

    pub fn assign_unconverted(self, value: Expr) -> Expr {
        Expr { ty: self.ty, kind: ExprKind::Assign(Box::new(self), Box::new(value)) }
    }

    /// [`Self::assign`] as a statement.
    pub fn set(&self, value: Expr) -> Stmt {
        Stmt::Evaluate(self.clone().assign(value))
    }

    /// Whether finding the place changes nothing, so that it may be found twice.
    pub fn is_pure(&self) -> bool {
        match &self.at {
            Location::Variable(_) => true,
            Location::Through(_) => false,
            Location::Element(parts) => parts.0.is_pure() && parts.1.is_pure(),
            Location::Indirect(reference) => reference.is_pure(),
        }
    }
}
