//! Tasks, and what they work together by: events, interlocks and interrupts.

mod attributes;
mod variables;

use saguaro_ir::service::Task;

use self::variables::Sort;
use super::prelude::*;

pub static MODULE: Module = Module {
    declarations: &[("TASK", |p, prefix| Sort::Task.declaration(p, prefix))],
    specifiers: &[("TASK", |p, prefix, specified| Sort::Task.specification(p, prefix, specified))],
    statements: &[
        ("MYSELF", |p| attributes::statement(p, call(Task::Myself, [], Type::Integer))),
        ("MYJOB", |p| attributes::statement(p, call(Task::MyJob, [], Type::Integer))),
    ],
    functions: &[
        ("MYSELF", |p| attributes::operand(p, call(Task::Myself, [], Type::Integer))),
        ("MYJOB", |p| attributes::operand(p, call(Task::MyJob, [], Type::Integer))),
    ],
    ..Module::EMPTY
};

pub use self::attributes::replace_attribute;

pub fn call(
    service: impl Into<saguaro_ir::service::Service>,
    arguments: impl IntoIterator<Item = Expr>,
    ty: Type,
) -> Expr {
    Expr::service(service, arguments.into_iter().collect(), ty)
}
