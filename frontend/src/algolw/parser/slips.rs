//! Two slips that the compiler of MTS mends with a warning, once it knows whether a statement or a value is wanted.

use super::super::Report;
use super::super::syntax::{Form, Node};

pub(super) const EQUALS: &str = "the assignment operator should be `:=`";

/// Where a statement is wanted, `A = B` is taken for `A := B`.
pub(super) fn as_statement(node: &mut Node, report: &mut Report) {
    node.form = match std::mem::replace(&mut node.form, Form::Empty) {
        Form::Binary("=", parts) if matches!(parts[0].form, Form::Name(..) | Form::Substring(..)) => {
            report.warn(node.span, EQUALS);
            Form::Assign(parts)
        }
        form => form,
    };
    match &mut node.form {
        Form::If(parts) => parts[1..].iter_mut().for_each(|arm| as_statement(arm, report)),
        Form::Case(_, arms) => arms.iter_mut().for_each(|arm| as_statement(arm, report)),
        // The parser has seen to the others.
        Form::Block(block) => {
            block.statements.iter_mut().rev().take(2).for_each(|(_, last)| as_statement(last, report))
        }
        _ => {}
    }
}

/// Where a value is wanted, a semicolon before `end` is passed over.
pub(super) fn as_value(node: &mut Node, report: &mut Report) {
    match &mut node.form {
        Form::Group(inner) => as_value(inner, report),
        Form::If(parts) => parts[1..].iter_mut().for_each(|arm| as_value(arm, report)),
        Form::Case(_, arms) => arms.iter_mut().for_each(|arm| as_value(arm, report)),
        Form::Block(block) => {
            if let [.., _, (labels, Node { form: Form::Empty, .. })] = &block.statements[..]
                && labels.is_empty()
            {
                report.warn(block.end, "`;` should not follow the expression that ends a block");
                block.statements.pop();
            }
            if let [.., (_, before), (_, last)] = &mut block.statements[..] {
                as_statement(before, report);
                as_value(last, report);
            } else {
                block.statements.iter_mut().for_each(|(_, only)| as_value(only, report));
            }
        }
        _ => {}
    }
}
