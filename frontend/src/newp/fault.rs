//! The ON declaration.

use saguaro_ir::service::Control;
use saguaro_ir::service::control::LIBRARY_LINKAGE;

use super::prelude::*;
use super::{block, label};
use crate::algol::control::fault;

pub static MODULE: Module = Module { declarations: &[("ON", on)], ..Module::EMPTY };

/// The faults that NEWP adds. Only a failed linkage can happen here.
const MORE_FAULTS: [(&str, i64); 5] = [
    ("LOCKEDFAULT", 20),
    ("LIBLINKFAULT", LIBRARY_LINKAGE),
    ("MEMORYFAIL1", 23),
    ("PRIVILEGEDINSTRUCTION", 24),
    ("PARITYFAIL1", 25),
];

fn on(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    p.check_prefix(prefix, "an ON declaration", &[]);
    let (mut setup, faults) = (Vec::new(), fault::fault_list(p, &MORE_FAULTS)?);
    let mut action = fault::information(p, &mut setup)?;
    p.expect(",")?;
    let handler = block::apart(p, |p| {
        p.in_frame(FrameKind::Procedure, "", |p| {
            label::new_region(p);
            p.owns();
            // A handler is entered in place of the operator that failed, so its result stands for that one's.
            let zero = |ty| Stmt::Return(Some(Expr::zero(ty)));
            let is_double = Expr::service(Control::UnderflowedDouble, Vec::new(), Type::Boolean);
            action.extend([
                p.statement()?,
                Expr::service(Control::Decline, Vec::new(), Type::Void).into(),
                Stmt::choose(is_double, zero(Type::Double), zero(Type::Real)),
            ]);
            Ok(Stmt::Sequence(action))
        })
    })?;
    setup.push(fault::arm(faults, Expr::procedure(handler)));
    p.on_entry(Stmt::Sequence(setup));
    Ok(())
}
