//! Set variables: their declarations, assignment and passing.

use super::super::prelude::*;
use super::super::{array, machine, parameter, scalar};
use super::formula::{Formula, bit_number, constant, each_word, lies_in, word_number};
use super::{BITS, Set, SetType, family};

#[derive(Clone)]
pub struct SetVariable {
    pub ty: Rc<SetType>,
    /// Holds the set if it fits a word, and otherwise the descriptor of its row.
    pub cell: Place,
}

impl SetVariable {
    pub(super) fn word(&self, index: Expr) -> Place {
        if self.ty.words() == 1 {
            self.cell.clone()
        } else {
            Place::element(self.cell.load(), index, Type::Real)
        }
    }

    fn value(&self, p: &Parser) -> Set {
        let formula = Rc::new(Formula::Variable(self.clone()));
        Set { setup: Vec::new(), formula, family: Some(family(p, self.ty.base)), range: self.ty.range }
    }

    /// Gives `changed` the word that holds `member`, and the member's bit.
    fn change(&self, member: &Expr, operator: Operator) -> Stmt {
        let place = self.word(word_number(member));
        let changed = Expr::apply(operator, [place.load(), bit_number(member)], Type::Real);
        Stmt::when(lies_in(member, self.ty.range), place.assign_unconverted(changed).into())
    }

    fn assignment(&self, p: &mut Parser, start: Span) -> Parsed<Stmt> {
        p.expect(":=")?;
        let (own, right) = (self.value(p), p.span());
        let value = p.right_side(Type::Real, || own.clone().into())?;
        let Set { setup: mut steps, formula, range, .. } = own.partner(p, value, right)?;
        let (low, high) = self.ty.range;
        let may_stray = (range.0 < low || range.1 > high) && range.0 <= range.1;
        if may_stray && matches!(*formula, Formula::Constant(_)) {
            p.report(
                p.since(right),
                format!("this set has a member outside {low}..{high}, the range of {}", self.ty.name),
            );
        }
        let is_checked = may_stray && !p.newp().environment.skips_range_checks;
        if let Formula::Combined(operator @ (Operator::Add | Operator::Subt), left, right) = &*formula
            && let (true, Formula::Member(member)) = (Rc::ptr_eq(left, &own.formula), &**right)
        {
            if is_checked {
                steps.push(scalar::checked(p, member.clone(), self.ty.range, &self.ty.name, start).into());
            }
            steps.push(
                self.change(member, if *operator == Operator::Add { Operator::Dbst } else { Operator::Dbrs }),
            );
            return Ok(Stmt::Sequence(steps));
        }
        if is_checked {
            let strays = Formula::Combined(Operator::Subt, formula.clone(), Rc::new(constant(self.ty.range)));
            steps.push(each_word(p, range.1 / BITS + 1, |p, index| {
                let word = p.temporary(Type::Real);
                let highest = word.load().then(Operator::Log2, Type::Integer).minus(Expr::integer(1));
                let stray = index.clone().arithmetic(Operator::Mult, Expr::integer(BITS)).plus(highest);
                let stray = scalar::checked(p, stray, self.ty.range, &self.ty.name, start);
                let is_empty =
                    word.assign_unconverted(strays.word(p, index)).test(Operator::Same, Expr::integer(0));
                Stmt::choose(is_empty, Stmt::EMPTY, stray.into())
            }));
        }
        steps.push(each_word(p, self.ty.words(), |p, index| {
            self.word(index.clone()).assign_unconverted(formula.word(p, index)).into()
        }));
        Ok(Stmt::Sequence(steps))
    }
}

impl Object for SetVariable {
    fn describe(&self) -> &'static str {
        "a set"
    }

    fn primary(&self, p: &mut Parser, _: Ident) -> Parsed<Value> {
        Ok(self.value(p).into())
    }

    fn statement(&self, p: &mut Parser, ident: Ident) -> Parsed<Stmt> {
        self.assignment(p, ident.span)
    }

    fn place(&self, p: &mut Parser) -> Parsed<Option<Place>> {
        p.accept_symbol();
        Ok(Some(self.cell.clone()))
    }
}

pub fn declaration(p: &mut Parser, ty: &Rc<SetType>) -> Parsed<()> {
    for ident in p.list(Parser::new_name)? {
        let cell = match ty.words() {
            words
                if let Some(cell) =
                    machine::couple::equation(p, if words == 1 { Type::Real } else { Type::Descriptor })? =>
            {
                cell
            }
            1 => p.local(ident.name, Type::Real),
            words => {
                let shape = [Expr::integer(Size::Single as i64), Expr::integer(words)];
                array::allocated(p, ident, shape.into())
            }
        };
        p.declare(ident, Symbol::object(SetVariable { ty: ty.clone(), cell }));
    }
    Ok(())
}

pub struct SetKind(pub Rc<SetType>);

impl Kind for SetKind {
    fn describe(&self) -> String {
        format!("SET {}", self.0.name)
    }

    fn declare(&self, p: &mut Parser, ident: Ident, _: Mode) -> Parsed<Symbol> {
        let cell = match self.0.words() {
            1 => parameter::reference_cell(p, ident, Type::Real),
            _ => p.parameter(ident.name, Type::Descriptor),
        };
        Ok(Symbol::object(SetVariable { ty: self.0.clone(), cell }))
    }

    fn actual(&self, p: &mut Parser, _: Mode, cells: &mut Vec<Expr>) -> Parsed<()> {
        let Some(set) = p.peek_object::<SetVariable>().filter(|set| Rc::ptr_eq(&set.ty, &self.0)) else {
            return Err(p.unknown(&format!("a variable of the set type {}", self.0.name)));
        };
        p.accept_symbol();
        cells.push(if self.0.words() == 1 { set.cell.reference() } else { set.cell.load() });
        Ok(())
    }
}
