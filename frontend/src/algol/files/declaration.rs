//! FILE and SWITCH FILE: their declarations, their designators, and passing them.
//!
//! A file is one cell, which holds its handle. A switch is an array of handles.

use saguaro_ir::service::{Block, File};

use super::super::control;
use super::super::prelude::*;
use super::super::tasks::{Sort, at_task};
use super::{attributes, call, literal_text};

/// A file or a switch of files. As a [`Kind`], it stands for a formal parameter.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Class {
    direct: bool,
    switch: bool,
}

const PLAIN: Class = Class { direct: false, switch: false };

struct Declared {
    class: Class,
    cell: Place,
    /// It was declared under WRITEAFTER.
    moves_first: bool,
}

impl Class {
    fn ty(self) -> Type {
        if self.switch { Type::Descriptor } else { Type::Integer }
    }
}

impl Declared {
    /// Reads the subscript, if this is a switch, and gives the file.
    fn file(&self, p: &mut Parser) -> Parsed<Expr> {
        if !self.class.switch {
            return Ok(self.cell.load());
        }
        Ok(Place::element(self.cell.load(), p.bracketed(Parser::integer)?, Type::Integer).into_load())
    }
}

impl Object for Declared {
    fn describe(&self) -> &'static str {
        if self.class.switch { "a switch of files" } else { "a file" }
    }

    fn primary(&self, p: &mut Parser, ident: Ident) -> Parsed<Value> {
        let file = self.file(p)?;
        if !p.at(".") && !p.at("(") {
            return Err(p.misused(ident, self.describe(), "be used in an expression without an attribute"));
        }
        attributes::operand(p, file)
    }

    fn statement(&self, p: &mut Parser, _: Ident) -> Parsed<Stmt> {
        let file = self.file(p)?;
        attributes::statement(p, file)
    }

    fn kind(&self) -> Option<Rc<dyn Kind>> {
        Some(Rc::new(self.class))
    }

    fn place(&self, p: &mut Parser) -> Parsed<Option<Place>> {
        p.accept_symbol();
        Ok(Some(self.cell.clone()))
    }

    fn element_kind(&self) -> Option<Rc<dyn Kind>> {
        Some(Rc::new(Class { switch: false, ..self.class }))
    }
}

impl Kind for Class {
    fn describe(&self) -> String {
        format!(
            "{}{}FILE",
            if self.direct { "DIRECT " } else { "" },
            if self.switch { "SWITCH " } else { "" }
        )
    }

    fn declare(&self, p: &mut Parser, ident: Ident, _: Mode) -> Parsed<Symbol> {
        Ok(Symbol::object(Declared {
            class: *self,
            cell: p.parameter(ident.name, self.ty()),
            moves_first: false,
        }))
    }

    fn actual(&self, p: &mut Parser, _: Mode, cells: &mut Vec<Expr>) -> Parsed<()> {
        if *self == PLAIN && (p.rules.at_view(p, "FILE") || at_task_file(p)) {
            return designator(p).map(|file| cells.push(file));
        }
        let fits =
            |found: &Rc<Declared>| found.class.direct == self.direct && (found.class.switch || !self.switch);
        let Some(found) = p.peek_object::<Declared>().filter(fits) else {
            return Err(p.unknown(&format!("a {}", Kind::describe(self))));
        };
        p.accept_symbol();
        cells.push(if self.switch { found.cell.load() } else { found.file(p)? });
        Ok(())
    }
}

pub fn specifier(p: &mut Parser, prefix: Prefix, specified: &mut Specified, switch: bool) -> Parsed<()> {
    p.check_prefix(prefix, "a file", &["DIRECT"]);
    specified.names(p, Rc::new(Class { direct: prefix.direct, switch }))
}

pub fn files(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    p.check_prefix(prefix, "a file", &["DIRECT"]);
    p.owns();
    let class = Class { direct: prefix.direct, switch: false };
    p.list(|p| {
        let ident = p.new_name()?;
        let cell = p.local(ident.name, class.ty());
        let name = p.text(ident.name).to_owned();
        let arguments = literal_text(p, &name).into_iter().chain([Expr::boolean(prefix.direct)]);
        p.on_entry(cell.set(call(File::Declare, arguments, Type::Integer)));
        if p.scanner.option("ASCII") {
            let default = attributes::holding_ascii(p, cell.load());
            p.on_entry(default);
        }
        let moves_first = p.scanner.option("WRITEAFTER");
        let settings = if p.at("(") { attributes::specifications(p, &cell.load()) } else { Ok(Stmt::EMPTY) };
        p.declare(ident, Symbol::object(Declared { class, cell: cell.clone(), moves_first }));
        p.on_entry(Stmt::Sequence(vec![settings?, call(File::Equate, [cell.load()], Type::Void).into()]));
        Ok(())
    })?;
    Ok(())
}

pub fn switch(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    p.check_prefix(prefix, "a switch", &["DIRECT"]);
    let ident = p.new_name()?;
    let cell = p.local(ident.name, Type::Descriptor);
    let class = Class { direct: prefix.direct, switch: true };
    p.declare(ident, Symbol::object(Declared { class, cell: cell.clone(), moves_first: false }));
    p.expect(":=")?;
    let mut files = Vec::new();
    p.list(|p| Class { switch: false, ..class }.actual(p, Mode::Name, &mut files))?;
    let shape = vec![Expr::integer(Size::Single as i64), Expr::integer(files.len() as i64)];
    let mut setup = vec![cell.set(Expr::service(Block::Array, shape, Type::Descriptor))];
    let element = |index| Place::element(cell.load(), Expr::integer(index), Type::Integer);
    setup.extend((0..).zip(files).map(|(index, file)| element(index).set(file)));
    p.owns();
    p.on_entry(Stmt::Sequence(setup));
    Ok(())
}

/// The cell that holds the handle, if this is a file that is not DIRECT.
pub fn cell_of(symbol: &Symbol) -> Option<Place> {
    symbol.downcast::<Declared>().filter(|found| found.class == PLAIN).map(|found| found.cell.clone())
}

/// The file whose handle lies in `cell`.
pub fn in_cell(cell: Place) -> Symbol {
    Symbol::object(Declared { class: PLAIN, cell: cell.retyped(PLAIN.ty()), moves_first: false })
}

/// The kind of a formal that is one file.
pub fn plain_kind() -> Rc<dyn Kind> {
    Rc::new(PLAIN)
}

/// Whether a file designator comes next.
pub fn at_designator(p: &mut Parser) -> bool {
    p.peek_object::<Declared>().is_some() || at_task_file(p) || p.rules.at_view(p, "FILE")
}

fn at_task_file(p: &mut Parser) -> bool {
    at_task(p) && {
        let start = p.scanner.mark();
        if control::pass_item(p).is_none() {
            p.advance();
        }
        p.pass_subscripts();
        while p.at_attribute() && !at_task_file_name(p) {
            p.advance();
            p.advance();
        }
        let is_file = at_task_file_name(p);
        p.scanner.reset(start);
        is_file
    }
}

pub fn at_task_file_name(p: &mut Parser) -> bool {
    p.at(".") && p.second_is("TASKFILE")
}

/// Takes the `.TASKFILE` that follows a task, and gives the file's handle.
pub fn task_file(p: &mut Parser, task: Expr) -> Expr {
    p.advance();
    p.advance();
    Expr::after(vec![task.into()], call(File::TaskFile, [], Type::Integer))
}

/// Whether the designator of a direct file comes next.
pub fn at_direct(p: &mut Parser) -> bool {
    p.peek_object::<Declared>().is_some_and(|found| found.class.direct)
}

/// Whether the paper moves before a line is printed on the file that comes next.
pub fn moves_first(p: &mut Parser) -> bool {
    p.scanner.option("WRITEAFTER") || p.peek_object::<Declared>().is_some_and(|found| found.moves_first)
}

/// Reads a file designator, and gives the file's handle.
pub fn designator(p: &mut Parser) -> Parsed<Expr> {
    let seen = p.rules.view(p)?.and_then(|seen| seen.downcast());
    match seen.or_else(|| p.accept_object::<Declared>()) {
        Some(found) => found.file(p),
        None if at_task_file(p) => Sort::Task.designator(p).map(|task| task_file(p, task)),
        None => Err(p.unknown("a file")),
    }
}

/// As [`designator`], for a statement that a direct file does not allow.
pub fn buffered(p: &mut Parser, statement: &str) -> Parsed<Expr> {
    if at_direct(p) {
        let span = p.span();
        p.report(span, format!("{statement} cannot use a DIRECT file"));
    }
    designator(p)
}
