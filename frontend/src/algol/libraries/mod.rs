//! Libraries: declaring and linking to them, importing from them, and being one.

mod change;
mod client;
mod connection;
pub mod export;
mod import;
mod passing;

use rustc_hash::{FxHashMap, FxHashSet};

use self::client::Library;
pub use self::client::{event_attribute, replace_attribute};
pub use self::connection::declaration as connection_declaration;
pub use self::import::{accept_import, imported_references};
use super::binding::Share;
use super::prelude::*;

pub static MODULE: Module = Module {
    declarations: &[
        ("LIBRARY", client::declaration),
        ("EXPORT", export::declaration),
        ("EXPORTLIBRARY", change::export_library),
        ("TYPE CONNECTION", connection::block_type),
        ("IMPORTED", connection::imported_data),
    ],
    specifiers: &[("CONNECTION", passing::connection), ("ANYTYPE", passing::any_type)],
    bodies: &[
        ("LIBRARY", import::entry_point),
        ("BY CALLING", export::dynamic),
        ("IMPORTED", connection::imported_procedure),
    ],
    statements: &[
        ("FREEZE", export::freeze),
        ("READYCL", |p| connection::ready(p, true).map(Stmt::from)),
        ("UNREADYCL", |p| connection::ready(p, false).map(Stmt::from)),
        ("LIBRARY", |p| connection::attribute_owner(p)?.attribute_statement(p, ":=")),
        ("THISCL", |p| connection::this_group(p)?.attribute_statement(p, ":=")),
        ("CANCEL", client::cancel),
        ("LINKLIBRARY", |p| client::link(p).map(Stmt::from)),
        ("DELINKLIBRARY", |p| client::delink(p).map(Stmt::from)),
        ("SETACTUALNAME", |p| import::rename(p).map(Stmt::from)),
    ],
    functions: &[
        ("READYCL", |p| connection::ready(p, true).map(Value::from)),
        ("UNREADYCL", |p| connection::ready(p, false).map(Value::from)),
        ("LIBRARY", |p| connection::attribute_owner(p)?.attribute_value(p)),
        ("THISCL", |p| connection::this_group(p)?.attribute_value(p)),
        ("LINKLIBRARY", |p| client::link(p).map(Value::from)),
        ("DELINKLIBRARY", |p| client::delink(p).map(Value::from)),
        ("SETACTUALNAME", |p| import::rename(p).map(Value::from)),
    ],
    ..Module::EMPTY
};

/// What the parser remembers for libraries.
#[derive(Default)]
pub struct Libraries {
    /// The frames that have an EXPORT.
    exporting: FxHashSet<FrameId>,
    /// For each procedure that is BY CALLING, the one that selects its library.
    selections: FxHashMap<FrameId, FrameId>,
    /// The library inside each connection block, by the block's frame.
    connections: FxHashMap<FrameId, Rc<Library>>,
    has_connection_library: bool,
    /// By where its name is declared: the signature of each import, and the cells that a use of it reads.
    cells: FxHashMap<Span, (String, [Expr; 4])>,
}

impl Libraries {
    /// The library and the number of the name declared there, if it is an import.
    pub fn import_key(&self, declared: Span) -> Option<[Expr; 2]> {
        self.cells.get(&declared).map(|(_, [.., library, number])| [library.clone(), number.clone()])
    }

    /// What the name declared there shares with a separate procedure, if it is an import.
    pub fn shares(&self, declared: Span) -> Vec<Share> {
        let imported = self.cells.get(&declared).into_iter().flat_map(|(signature, cells)| {
            let parts = ["", ".(open)", ".(library)", ".(number)"].into_iter().zip(cells);
            parts.filter_map(move |(part, cell)| {
                Share::cell(part, &format!("imported {signature}"), cell.as_place()?)
            })
        });
        imported.collect()
    }

    pub fn connection_share(&self, block: FrameId) -> Option<Share> {
        self.connections.get(&block)?.share()
    }
}

/// Reads the name that an object has outside its program.
fn outer_name(p: &mut Parser) -> Parsed<String> {
    let start = p.span();
    match p.operand()? {
        Value::Literal(literal) => {
            let name = super::files::literal_characters(&literal);
            if name.is_empty() || name.contains([' ', '.']) {
                p.report(p.since(start), "the name of a library object has no blanks or periods");
            }
            Ok(name)
        }
        value => Err(p.mismatch("a string literal", &value, start)),
    }
}

/// Reads READONLY or READWRITE, if one comes, and says whether it is the second.
fn access_mode(p: &mut Parser) -> Option<bool> {
    p.accept_any(&[("READONLY", false), ("READWRITE", true)])
}

/// The signature of a variable or an array.
fn data_signature(is_writable: bool, class: Class, dimensions: usize) -> String {
    let mode = if is_writable { "READWRITE" } else { "READONLY" };
    format!("{mode} {}{}", class.describe(), shape(dimensions))
}

/// The signature of a procedure reference array.
fn references_shape(heading: &Signature, dimensions: usize) -> String {
    // It must match as data does, to the letter, so it must not read as a procedure's.
    format!(
        "READWRITE{} of references to {}",
        shape(dimensions),
        heading.describe().replace("PROCEDURE", "procedure")
    )
}

fn shape(dimensions: usize) -> String {
    if dimensions == 0 { String::new() } else { format!(" ARRAY [{}]", vec!["*"; dimensions].join(",")) }
}
