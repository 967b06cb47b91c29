//! UNSAFE mode: what each category unlocks of the machine level that the systems languages share.

pub mod couple;
pub mod implicit;
mod processor;
pub mod segment;
pub mod word;

use rustc_hash::FxHashMap;

pub use self::processor::MODULE as PROCESSOR;
use super::prelude::*;
use crate::systems::vector;

const UNLOCKED: [(Unsafe, &str); 6] = [
    (
        Unsafe::MachineOps,
        "ASDTABLE BMASKSEARCH EVAL EXIT FMMRREADLOCK INTERRUPTCOUNTZERO LISTLOOKUP LOADEVENT MAKEPCW MOVESTACK \
         READTIMEOFDAY RETURN RETURNORIGINALS RUNNINGLIGHT SCALERIGHTS SETTIMEOFDAY SHOW STOP STOP77 TIMER \
         WHATAMI WHOAMI",
    ),
    (Unsafe::Misc, "BUZZ BUZZ47 DAWDLE LEXLEVEL LEXOFFSET"),
    (Unsafe::Registers, "DLL REGISTERS"),
    (Unsafe::Memory, "MEMORY"),
    (Unsafe::Word, "WORD"),
    (Unsafe::Descriptor, "DESCRIPTOR"),
];

/// The category that each unsafe intrinsic needs.
#[derive(Default)]
pub struct Gates(FxHashMap<Name, Unsafe>);

impl Gates {
    pub fn new(p: &mut Parser) -> Self {
        let listed = UNLOCKED
            .iter()
            .flat_map(|&(category, words)| words.split_whitespace().map(move |word| (word, category)));
        let vectors = vector::MODULE.statements.iter().map(|row| row.0);
        let vectors = vectors.chain(vector::MODULE.functions.iter().map(|row| row.0));
        let operators = vectors.chain(processor::HARDWARE.iter().map(|row| row.0));
        let all = listed.chain(operators.map(|word| (word, Unsafe::MachineOps)));
        Self(all.map(|(word, category)| (p.scanner.intern(word), category)).collect())
    }
}

/// Reports the next word, if the block has not unlocked what it stands for.
fn check_next(p: &mut Parser) {
    let Token { kind: TokenKind::Word(name), span } = p.peek() else { return };
    let category = match p.scopes.find(name).map(|binding| &binding.symbol) {
        None => p.newp().gates.0.get(&name).copied(),
        Some(Symbol::Variable(variable)) => word::category(variable.place.ty),
        Some(Symbol::Array(array)) => word::category(array.class.ty),
        Some(Symbol::Procedure(procedure)) => word::category(procedure.signature.result_type()),
        Some(_) => None,
    };
    if let Some(category) = category {
        let what = p.text(name).to_owned();
        p.require_at(span, category, &what);
    }
}

/// Reads an operand that no table can start.
pub fn operand(p: &mut Parser) -> Parsed<Option<Value>> {
    check_next(p);
    if let Some((symbol, ident)) = word::view(p)? {
        return p.symbol_value(symbol, ident).map(Some);
    }
    Ok(processor::hardware(p)?.map(Value::from))
}

/// Reads a statement that no table can start.
pub fn statement(p: &mut Parser) -> Parsed<Option<Stmt>> {
    check_next(p);
    if let Some((symbol, ident)) = word::view(p)? {
        return p.symbol_statement(symbol, ident).map(Some);
    }
    Ok(processor::hardware(p)?.map(Stmt::from))
}

/// A program that is a memory image needs a machine to be loaded into.
pub fn check_options(p: &mut Parser) {
    if p.scanner.option("STANDALONE") {
        let stop = p.unsupported("$STANDALONE", p.scanner.previous());
        p.on_entry(stop);
    }
}
