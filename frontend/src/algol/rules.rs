//! The places where a relative of ALGOL can be stricter or richer than its tables alone can make it.

use saguaro_ir::instruction::Instruction;

use super::prelude::*;
use super::text::Pointer;

/// A part of ALGOL's syntax that lies inside a construct which a dialect otherwise shares.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Feature {
    /// A format or a free-field part in READ or WRITE.
    Editing,
    CoreToCore,
    /// Numbers before the arms of a CASE statement.
    NumberedCase,
    SignedDigits,
    AttributeUpdate,
    AttributeList,
    /// The parameters of an attribute, before its name.
    LeadingParameters,
    LibraryTextAssignment,
    TableFromTable,
    BclTable,
    /// An element of a word array as a pointer, outside the POINTER function.
    ElementAsPointer,
    UnspecifiedFormal,
    PointerSize,
    PointerDinteger,
}

/// Where the core calls on a dialect that sees words and their addresses.
pub struct MachineLevel {
    /// Whether the period that comes next is followed by the name of a field, and so by no attribute.
    pub at_named_field: fn(&mut Parser) -> bool,
    /// Reads the assignment to a field of a bare word, if one comes next.
    pub field_assignment: fn(&mut Parser, &Value, Span) -> Parsed<Option<Stmt>>,
    /// Has a procedure keep its PCW in the cell that its address part names.
    pub place_procedure: fn(&mut Parser, FrameId, VariableId, Ident),
}

/// Each method's own body is ALGOL's rule. One that gives `None` or `false` leaves the matter to the core.
pub trait Rules: Sync {
    /// Takes the name of a type that the program has declared, if one comes next.
    fn class(&self, _: &mut Parser) -> Option<Class> {
        None
    }

    /// Whether a declaration comes next. `found` is what ALGOL would say.
    fn at_declaration(&self, _: &mut Parser, found: bool) -> bool {
        found
    }

    /// Reads the declaration that `prefix` starts.
    fn declaration(&self, _: &mut Parser, _: Prefix) -> Parsed<bool> {
        Ok(false)
    }

    /// Reads the specification that `prefix` starts.
    fn specification(&self, _: &mut Parser, _: Prefix, _: &mut Specified) -> Parsed<bool> {
        Ok(false)
    }

    /// How a parameter is passed if the heading does not say, and the parts that say otherwise.
    fn modes(&self) -> (Mode, [(&'static str, Mode); 2]) {
        (Mode::Name, [("VALUE", Mode::Value), ("REFERENCE", Mode::Reference)])
    }

    fn statement(&self, _: &mut Parser) -> Parsed<Option<Stmt>> {
        Ok(None)
    }

    /// Reads a primary, with any sign or NOT before it, whose operators bind at least as tightly as given.
    fn prefixed(&self, _: &mut Parser, _: Precedence) -> Parsed<Option<Value>> {
        Ok(None)
    }

    fn operand(&self, _: &mut Parser) -> Parsed<Option<Value>> {
        Ok(None)
    }

    /// Reads one field of a value, or one concatenation to it.
    fn suffix(&self, _: &mut Parser, _: &Value, _: Span) -> Parsed<Option<Value>> {
        Ok(None)
    }

    fn machine_level(&self) -> Option<&'static MachineLevel> {
        None
    }

    /// Whether a cell that is seen as an EVENT, a FILE or whatever else `word` declares comes next.
    fn at_view(&self, _: &mut Parser, _word: &str) -> bool {
        false
    }

    /// Reads such a cell, if one comes next, and gives what a name for it would mean.
    fn view(&self, _: &mut Parser) -> Parsed<Option<Symbol>> {
        Ok(None)
    }

    /// What the program's own assignment of a value to a variable stores.
    fn stored(&self, _: &mut Parser, _: &Variable, value: Expr) -> Expr {
        value
    }

    /// Checks a value that is about to be used as a number or a truth.
    fn admit(&self, _: &mut Parser, _: &Value, _: Span) -> Parsed<()> {
        Ok(())
    }

    /// The value as something that can be assigned to a variable of this class.
    fn compatible(&self, _: &mut Parser, _: &Value, _: Class, _: Span) -> Parsed<Option<Expr>> {
        Ok(None)
    }

    /// What a type transfer function makes of its first argument.
    fn transferred(&self, _: &mut Parser, value: Value, _: Span) -> Parsed<Value> {
        Ok(value)
    }

    /// Reads one constant of a value array of this class.
    fn listed_constant(&self, p: &mut Parser, _: Class) -> Parsed<Value> {
        p.expression()
    }

    /// Reads a dimension of an array, and gives its lower bound and its length once the statements have run.
    fn dimension(&self, _: &mut Parser, _: &mut Vec<Stmt>) -> Parsed<Option<(Expr, Expr)>> {
        Ok(None)
    }

    /// Whether `:= *` can follow a partial word.
    fn updates_fields(&self) -> bool {
        false
    }

    /// Whether UNTIL with no STEP before it steps by one.
    fn implies_step(&self) -> bool {
        false
    }

    /// Reads what follows the UNTIL of a FOR whose variable has this class.
    fn limit(&self, p: &mut Parser, _: Class) -> Parsed<Expr> {
        p.arithmetic()
    }

    /// The next value of the variable of a FOR.
    fn stepped(&self, control: Expr, step: Expr) -> Expr {
        control.arithmetic(Operator::Add, step)
    }

    /// A relation that a FOR tests.
    fn related(&self, left: Expr, relation: Operator, right: Expr) -> Expr {
        left.test(relation, right)
    }

    /// Reads the subscript of a switch of labels, and gives it counting from 1.
    fn switch_subscript(&self, p: &mut Parser, _: Ident) -> Parsed<Expr> {
        p.bracketed(Parser::integer)
    }

    /// Reads an actual parameter of a call that cannot see the heading, and gives the kind that it suits.
    fn unspecified_argument(&self, _: &mut Parser, _: &mut Vec<Expr>) -> Parsed<Option<Rc<dyn Kind>>> {
        Ok(None)
    }

    /// Reads editing specifications in a switch of formats.
    fn format(&self, _: &mut Parser) -> Parsed<Option<Expr>> {
        Ok(None)
    }

    /// The message of an error, as the dialect gives it.
    fn reworded(&self, _: &Parser, message: String) -> String {
        message
    }

    /// Reads an attribute in a LIBRARY declaration that only the dialect has.
    fn library_attribute(&self, _: &mut Parser) -> Parsed<bool> {
        Ok(false)
    }

    /// Reads a subscript of the array, after which this many are still to come.
    fn subscript(&self, p: &mut Parser, _: &Array, _: usize) -> Parsed<Expr> {
        p.arithmetic()
    }

    /// The class of an IF or CASE expression with these arms.
    fn common_class(&self, _: &mut Parser, _: &[Value]) -> Option<Class> {
        None
    }

    /// A value that a FOR or a partial word gives a variable of this class, with any check of its range.
    fn in_range(&self, _: &mut Parser, _: &Expr, _: Class, _: Span) -> Option<Expr> {
        None
    }

    /// Whether a literal that is the value of an attribute may lack its period.
    fn implies_period(&self) -> bool {
        false
    }

    /// What runs whenever a label is reached.
    fn after_label(&self, _: &Parser, _: LabelId) -> Stmt {
        Stmt::EMPTY
    }

    /// Notes a label that is placed, or else gone to.
    fn label(&self, _: &mut Parser, _: LabelId, _: Span, _is_placed: bool) {}

    /// Checks a procedure that is named and not called.
    fn designated(&self, _: &mut Parser, _: &Procedure) {}

    /// The character size that a pointer variable is declared with.
    fn pointer_size(&self, _: &Parser, _: &Variable) -> Option<Size> {
        None
    }

    /// Checks a pointer that a variable is about to be given.
    fn pointer_assignment(&self, _: &mut Parser, _: &Variable, _: &Pointer, _: Span) {}

    /// Whether a pointer or a procedure reference may be given what it outlives.
    fn allows_up_level(&self, _: &Parser) -> bool {
        false
    }

    /// Checks what is about to be moved to, or compared with, characters of this size. For a number, gives
    /// how many characters it makes when there is no count.
    fn source(&self, _: &mut Parser, _: Option<Size>, _: &Value, _: Span) -> Option<usize> {
        None
    }

    /// The packed digits and the count for a DIGITS that may want more than a word of them.
    fn many_digits(&self, _: &mut Parser, _number: &Expr, _count: &Expr) -> Option<[Expr; 2]> {
        None
    }

    /// Reads what follows the count of a REPLACE, and gives its destructive and its update operator.
    fn transfer(&self, _: &mut Parser, _: Option<Size>) -> Parsed<Option<[Instruction; 2]>> {
        Ok(None)
    }

    /// Reads what follows the name of a file attribute, and says whether the mainframe is needed for it.
    fn attribute_parameters(&self, _: &mut Parser) -> Parsed<bool> {
        Ok(false)
    }

    /// Why the dialect lacks a feature, and what to write instead.
    fn objection(&self, _: Feature) -> Option<&'static str> {
        None
    }

    /// What to say of a name that is not declared.
    fn undeclared(&self, _: &Parser, _: Name) -> Option<String> {
        None
    }
}

pub struct Algol;

impl Rules for Algol {}

impl Parser {
    /// Refuses a feature, met at `span`, that the dialect lacks.
    pub fn permit(&mut self, feature: Feature, span: Span) -> Parsed<()> {
        self.rules.objection(feature).map_or(Ok(()), |objection| Err(self.error(span, objection)))
    }

    /// What the dialect itself remembers. It has one such state, which its unit starts.
    pub fn state<T: 'static>(&self) -> &T {
        self.own_state.downcast_ref().expect("the unit has started the dialect's state")
    }

    pub fn state_mut<T: 'static>(&mut self) -> &mut T {
        self.own_state.downcast_mut().expect("the unit has started the dialect's state")
    }
}
