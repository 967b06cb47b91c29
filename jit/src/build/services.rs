//! The services that change nothing, which need no call of the interpreter.

use saguaro_ir::code_file::Size;
use saguaro_ir::service::{Math, Service, Text};
use saguaro_runtime::cell::Cell;
use saguaro_runtime::native::helpers;

use super::Builder;
use super::guard::NOTHING_ASSUMED;
use super::item::{Bits, Item, Pointer, Range};

impl Builder<'_> {
    pub(super) fn number_of(&self, service: Service) -> Option<u32> {
        self.code.services.iter().position(|&known| known == service).map(|number| number as u32)
    }

    pub(super) fn service_call(&mut self, service: Service) -> Option<()> {
        let below = self
            .distance_below_mark()
            .filter(|_| helpers::is_pure(service) && self.caution() < NOTHING_ASSUMED)?;
        let mut arguments = Vec::new();
        while self.state.top > self.state.mark + 2 {
            arguments.insert(0, self.pop_wide()?);
        }
        (self.state.top > self.state.mark + 1).then_some(())?;
        let result = match (service, &arguments[..]) {
            (Service::Math(Math::Sqrt), &[(operand, None)])
                if self.caution() == 0
                    && let Some(real) = self.real(operand, self.profile().top) =>
            {
                (Item::Real(self.square_root(real)), None)
            }
            (Service::Text(Text::Offset), &[(Item::Pointer(Pointer { index, size: Size::Byte, .. }), _)]) => {
                (Bits::new(index, Range::INDEX).into(), None)
            }
            (
                Service::Text(Text::Resize),
                &[(pointer @ Item::Pointer(Pointer { size: Size::Single, .. }), _), (bits, _)],
            ) if self.as_constant(bits) == Some(Cell::ZERO) => (pointer, None),
            // Any other result that is not an operand is left to the interpreter.
            (Service::Text(Text::Resize), _) => return None,
            _ => {
                let number = self.number_of(service)?;
                self.compute(helpers::FIRST_SERVICE + number, &arguments, service.result_cells() == 2)?
            }
        };
        (self.state.top, self.state.mark) = (self.state.mark, self.state.mark - below);
        self.push_wide(result);
        Some(())
    }
}
