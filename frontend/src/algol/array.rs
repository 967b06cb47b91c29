//! Arrays: their declarations, subscripts, references and passing.

use saguaro_ir::code_file::Parameter;
use saguaro_ir::service::Block;

use super::prelude::*;
use super::text::Pointer;

pub static MODULE: Module = Module {
    declarations: &[
        ("ARRAY", |p, prefix| p.array_declarations(prefix, element_class(prefix), &array_symbol)),
        ("ARRAY REFERENCE", references),
    ],
    specifiers: &[("ARRAY", |p, prefix, specified| {
        specified.arrays(p, |bounds| {
            Rc::new(ArrayKind { class: element_class(prefix), bounds, direct: prefix.direct })
        })
    })],
    ..Module::EMPTY
};

const MAX_DIMENSIONS: usize = 16;
const MAX_LOWER_BOUND: i64 = 131_071;

pub fn element_class(prefix: Prefix) -> Class {
    prefix.class.unwrap_or(Class::of(Type::Real))
}

pub fn array_symbol(array: Array) -> Symbol {
    Symbol::Array(Rc::new(array))
}

impl Array {
    /// The length of the first dimension that is left.
    pub fn length(&self) -> Expr {
        Expr::service(Block::Length, vec![self.descriptor.clone(), Expr::integer(0)], Type::Integer)
    }

    /// The descriptor, with the element size of `class`.
    fn descriptor_as(self, class: Class) -> Expr {
        if self.class.size() == class.size() {
            return self.descriptor;
        }
        self.descriptor.with_field(42, 3, Expr::integer(class.size() as i64))
    }
}

impl Parser {
    /// The array of the current frame whose descriptor lies in `cell`.
    pub fn array_at(&mut self, name: Name, cell: Place, class: Class, lower_bounds: Vec<Expr>) -> Array {
        let id = cell.cell().expect("a declared array has a cell");
        let variable = self.program.variable_mut(id);
        variable.lower_bounds =
            lower_bounds.iter().map(Expr::as_integer).collect::<Option<_>>().unwrap_or_default();
        let (descriptor, frame) = (cell.into_load(), self.frame);
        Array {
            descriptor,
            class,
            lower_bounds,
            name,
            id,
            frame,
            read_only: false,
            direct: false,
            assignable: false,
        }
    }

    /// The lists of names and bounds after the word ARRAY. `symbol` says what each name stands for.
    pub fn array_declarations(
        &mut self,
        prefix: Prefix,
        class: Class,
        symbol: &dyn Fn(Array) -> Symbol,
    ) -> Parsed<()> {
        if class == Class::of(Type::Pointer) {
            return Err(self.error(prefix.span, "there are no arrays of pointers"));
        }
        self.list(|p| {
            let names = p.list(Self::new_name)?;
            let arrays = p.array_segment(&names, prefix, class);
            for (index, &ident) in names.iter().enumerate() {
                let array =
                    arrays.as_ref().map(|arrays| Array { direct: prefix.direct, ..arrays[index].clone() });
                p.declare(ident, array.map_or(Symbol::Faulty, symbol));
            }
            arrays.map(drop)
        })?;
        Ok(())
    }

    /// The bounds that `names` share, and the code that makes each of them.
    pub fn array_segment(&mut self, names: &[Ident], prefix: Prefix, class: Class) -> Parsed<Vec<Array>> {
        let (mut setup, mut lower_bounds, mut arguments) = (Vec::new(), Vec::new(), Vec::new());
        self.expect("[")?;
        loop {
            if let Some((lower, length)) = self.rules.dimension(self, &mut setup)? {
                lower_bounds.push(lower);
                arguments.push(length);
                if self.accept(",") {
                    continue;
                }
                break;
            }
            let start = self.span();
            let lower = self.lower_bound(prefix.own, &mut setup)?;
            let is_bare = self.in_global_part && !self.at(":") && !self.second_is("=");
            if let ([ident], true) = (names, !is_bare && lower_bounds.is_empty() && self.accept("]")) {
                self.on_entry(Stmt::Sequence(setup));
                return Ok(vec![self.equivalent(*ident, prefix, class, lower)?]);
            }
            let upper =
                if is_bare { lower.clone() } else { self.expect(":").and_then(|_| self.integer())? };
            let length = upper.minus(lower.clone().minus(Expr::integer(1)));
            if length.as_integer().is_some_and(|length| length < 1) {
                self.report(self.since(start), "the upper bound is less than the lower bound");
            }
            arguments.push(self.saved(length, &mut setup));
            lower_bounds.push(lower);
            if !self.accept(",") {
                break;
            }
        }
        self.expect("]")?;
        self.check_dimensions(lower_bounds.len(), names[0].span)?;
        arguments.insert(0, Expr::integer(class.size() as i64));
        let arrays = names.iter().map(|ident| {
            let (cell, service) = match prefix.own {
                true => (self.own(ident.name, Type::Descriptor), Block::OwnArray),
                false => (self.local(ident.name, Type::Descriptor), Block::Array),
            };
            setup.push(cell.set(Expr::service(service, arguments.clone(), Type::Descriptor)));
            let array = self.array_at(ident.name, cell, class, lower_bounds.clone());
            Array { frame: if prefix.own { FrameId::PROGRAM } else { array.frame }, ..array }
        });
        let arrays = arrays.collect();
        if prefix.own {
            let made = Place::variable(self.program.add_own("", Type::Boolean), Type::Boolean);
            setup.push(made.set(Expr::boolean(true)));
            self.on_entry(Stmt::when(made.into_load().negated_condition(), Stmt::Sequence(setup)));
        } else {
            self.owns();
            self.on_entry(Stmt::Sequence(setup));
        }
        Ok(arrays)
    }

    pub fn check_dimensions(&mut self, dimensions: usize, span: Span) -> Parsed<()> {
        if dimensions > MAX_DIMENSIONS {
            return Err(self.error(span, format!("an array has at most {MAX_DIMENSIONS} dimensions")));
        }
        Ok(())
    }

    /// A constant, or a cell that `setup` fills.
    fn lower_bound(&mut self, own: bool, setup: &mut Vec<Stmt>) -> Parsed<Expr> {
        let start = self.span();
        let bound = self.integer()?;
        if let Some(constant) = bound.as_integer() {
            if constant.abs() > MAX_LOWER_BOUND {
                self.report(
                    self.since(start),
                    format!("a lower bound must lie within {MAX_LOWER_BOUND} of zero"),
                );
            }
            return Ok(Expr::integer(constant));
        }
        if !own {
            return Ok(self.saved(bound, setup));
        }
        let cell = Place::variable(self.program.add_own("", Type::Integer), Type::Integer);
        setup.push(cell.set(bound));
        Ok(cell.into_load())
    }

    /// `= row`, after `name[lower]`.
    fn equivalent(&mut self, ident: Ident, prefix: Prefix, class: Class, lower: Expr) -> Parsed<Array> {
        self.expect("=")?;
        let start = self.span();
        let row = self.array_row()?;
        if prefix.own {
            self.report(prefix.span, "an equivalent array cannot be declared OWN");
        }
        self.check_overlay(class, &row, start)?;
        let is_cell = row.descriptor.as_place().is_some_and(|place| place.as_variable().is_some());
        if is_cell && row.class.size() == class.size() {
            return Ok(Array { class, lower_bounds: vec![lower], name: ident.name, ..row });
        }
        let cell = self.local(ident.name, Type::Descriptor);
        let read_only = row.read_only;
        let frame = if row.assignable { self.frame } else { row.frame };
        self.on_entry(cell.set(row.descriptor_as(class)));
        Ok(Array { read_only, frame, ..self.array_at(ident.name, cell, class, vec![lower]) })
    }

    /// Checks that `array` can be seen as an array of `class`.
    fn check_overlay(&mut self, class: Class, array: &Array, start: Span) -> Parsed<()> {
        let is_row =
            array.lower_bounds.len() == 1 && class.ty != Type::String && array.class.ty != Type::String;
        if is_row || class == array.class || (class.is_single() && array.class.is_single()) {
            return Ok(());
        }
        let message = format!("this {} array cannot be seen as {}", array.class.describe(), class.describe());
        Err(self.error(self.since(start), message))
    }

    /// Reads the subscripts or subarray selector, if any, that follow an array's name.
    pub fn subscripts(&mut self, mut array: Array) -> Parsed<Value> {
        let start = self.scanner.previous();
        if !self.accept("[") {
            return Ok(Value::Array(array));
        }
        let mut left = array.lower_bounds.len();
        let subscripts = self.list(|p| {
            left = left.saturating_sub(1);
            if p.accept("*") { Ok(None) } else { p.rules.subscript(p, &array, left).map(Some) }
        })?;
        self.expect("]")?;
        let dimensions = array.lower_bounds.len();
        if subscripts.len() != dimensions {
            let (name, given) = (self.text(array.name), subscripts.len());
            let message =
                format!("{name} takes {}, not {given}", super::signature::counted(dimensions, "subscript"));
            return Err(self.error(self.since(start), message));
        }
        if !subscripts.is_sorted_by_key(Option::is_none) {
            return Err(self.error(self.since(start), "only `*` can follow `*` among subscripts"));
        }
        for subscript in subscripts.into_iter().flatten() {
            let index = subscript.minus(array.lower_bounds.remove(0));
            let row = std::mem::replace(&mut array.descriptor, Expr::zero(Type::Descriptor));
            array.assignable = false;
            if !array.lower_bounds.is_empty() {
                array.descriptor = Place::element(row, index, Type::Descriptor).into_load();
                continue;
            }
            let place = Place::element(row, index, array.class.ty);
            if array.class.is_character() {
                return Ok(Value::Pointer(Pointer::element(&array, place)));
            }
            let Array { class: Class { characters, named, .. }, name, id, frame, read_only, .. } = array;
            return Ok(Value::Variable(Variable { place, characters, named, name, id, frame, read_only }));
        }
        Ok(Value::Array(array))
    }

    /// The cell of an array reference.
    pub fn reference_cell(&mut self, array: &Array, start: Span) -> Parsed<Place> {
        array.descriptor.as_place().filter(|_| array.assignable).cloned().ok_or_else(|| {
            let message =
                format!("{} is not an array reference, so it needs subscripts here", self.text(array.name));
            self.error(self.since(start), message)
        })
    }

    /// Reads from the `:=` on.
    pub fn reference_assignment(&mut self, target: Array, start: Span) -> Parsed<Stmt> {
        let cell = self.reference_cell(&target, start)?;
        self.expect(":=")?;
        if self.accept_keyword("NULL") {
            return Ok(cell.set(Expr::uninitialized(Type::Descriptor)));
        }
        let right = self.span();
        let source = self.array_or_word(target.class, target.lower_bounds.len())?;
        let first = if self.at(":=") {
            self.nested(|p| p.reference_assignment(source.clone(), right))?
        } else {
            Stmt::EMPTY
        };
        let problem = if source.lower_bounds.len() != target.lower_bounds.len() {
            "the two sides have different numbers of dimensions"
        } else if self.outlives(target.frame, source.frame) {
            "up-level assignment: the array reference is global to the array"
        } else if target.direct && !source.direct {
            "a direct array reference takes only a direct array"
        } else {
            self.check_overlay(target.class, &source, right)?;
            return Ok(Stmt::Sequence(vec![first, cell.set(source.descriptor_as(target.class))]));
        };
        Err(self.error(self.since(start), problem))
    }
}

fn references(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    p.check_prefix(prefix, "an array reference", &["DIRECT", "typed"]);
    p.list(|p| {
        let names = p.list(Parser::new_name)?;
        let mut setup = Vec::new();
        let lower_bounds = p.bracketed(|p| p.list(|p| p.lower_bound(false, &mut setup)))?;
        p.check_dimensions(lower_bounds.len(), names[0].span)?;
        p.on_entry(Stmt::Sequence(setup));
        for ident in names {
            let cell = p.local(ident.name, Type::Descriptor);
            p.on_entry(cell.set(Expr::uninitialized(Type::Descriptor)));
            let array = p.array_at(ident.name, cell, element_class(prefix), lower_bounds.clone());
            p.declare(ident, array_symbol(Array { assignable: true, direct: prefix.direct, ..array }));
        }
        Ok(())
    })?;
    Ok(())
}

/// A formal array: its descriptor, then, if any bound is `*`, every lower bound of the actual array.
#[derive(Clone)]
pub struct ArrayKind {
    pub class: Class,
    /// `None` for `*`.
    pub bounds: Vec<Option<i64>>,
    pub direct: bool,
}

impl ArrayKind {
    /// The kind that takes `array` with its own bounds.
    pub fn open(class: Class, dimensions: usize) -> Self {
        Self { class, bounds: vec![None; dimensions], direct: false }
    }

    fn passes_bounds(&self) -> bool {
        self.bounds.contains(&None)
    }

    /// Makes the cells in the procedure that is called.
    pub fn receive(&self, p: &mut Parser, ident: Ident) -> Array {
        let cell = p.parameter(ident.name, Type::Descriptor);
        let lower_bounds = self.bounds.iter().filter_map(|bound| {
            let passed = self.passes_bounds().then(|| p.hidden_parameter(Type::Integer).into_load());
            bound.map(Expr::integer).or(passed)
        });
        let lower_bounds = lower_bounds.collect();
        Array {
            assignable: true,
            direct: self.direct,
            ..p.array_at(ident.name, cell, self.class, lower_bounds)
        }
    }

    /// Checks `array`, which was read from `start` on, and gives its cells.
    pub fn pass(&self, p: &mut Parser, array: Array, start: Span, cells: &mut Vec<Expr>) -> Parsed<()> {
        let actual =
            Self { direct: array.direct && self.direct, ..Self::open(array.class, array.lower_bounds.len()) };
        if actual.shape() != self.shape() || actual.direct != self.direct {
            let message = format!("this parameter must be {}, not {}", self.describe(), actual.describe());
            return Err(p.error(p.since(start), message));
        }
        cells.push(array.descriptor);
        cells.extend(array.lower_bounds.into_iter().filter(|_| self.passes_bounds()));
        Ok(())
    }
}

impl Kind for ArrayKind {
    fn as_array(&self) -> Option<&ArrayKind> {
        Some(self)
    }

    fn describe(&self) -> String {
        let bounds = self.bounds.iter().map(|_| if self.passes_bounds() { "*" } else { "0" });
        let direct = if self.direct { "DIRECT " } else { "" };
        format!("{direct}{} ARRAY [{}]", self.class.describe(), bounds.collect::<Vec<_>>().join(","))
    }

    fn shape(&self) -> String {
        let class = if self.class.ty == Type::Integer { Class::of(Type::Real) } else { self.class };
        Self::open(class, self.bounds.len()).describe()
    }

    fn declare(&self, p: &mut Parser, ident: Ident, _: Mode) -> Parsed<Symbol> {
        Ok(array_symbol(self.receive(p, ident)))
    }

    fn actual(&self, p: &mut Parser, _: Mode, cells: &mut Vec<Expr>) -> Parsed<()> {
        let start = p.span();
        if !p.accept_keyword("NULL") {
            let array = p.array_or_word(self.class, self.bounds.len())?;
            return self.pass(p, array, start, cells);
        }
        cells.push(Expr::uninitialized(Type::Descriptor));
        cells.extend(self.bounds.iter().filter(|_| self.passes_bounds()).map(|_| Expr::integer(0)));
        Ok(())
    }

    fn adapt(&self, p: &mut Parser, formal: &Formal, cells: &mut Vec<Expr>) -> Parsed<()> {
        let array = Self { bounds: vec![None; self.bounds.len()], ..*self }.receive(p, formal.ident);
        self.pass(p, array, formal.ident.span, cells)
    }

    fn program_parameters(&self, _: Mode) -> Vec<Parameter> {
        let array = if self.bounds.len() == 1 { Parameter::Text(self.class.size()) } else { Parameter::Zero };
        let bounds = self.bounds.iter().filter(|_| self.passes_bounds()).map(|_| Parameter::Zero);
        [array].into_iter().chain(bounds).collect()
    }
}
