//! Converts the pins in a value as it crosses the released API.
//!
//! The compiler keeps only a name in a [`NamedPin`], where a user of the release finds a pin and its
//! Rust. So a wrapper takes what it is given through [`HoldsPins::by_name`] or [`with_names`], and
//! what it returns through [`HoldsPins::released`].

use std::rc::Rc;

use crate::config::io::Descriptions;
use crate::config::settings::Settings;
use crate::config::topology::Topology;
use crate::frontend::iec61499::network::Network;
use crate::frontend::iec61499::read::project::Project;
use crate::frontend::iec61499::types::library::Library;
use crate::ir::field::{Field, Io, Place};
use crate::ir::net::{Communication, Spi, Station};
use crate::ir::peripherals::Peripherals;
use crate::ir::pins::NamedPin;
use crate::ir::program::{MemoryKind, Program};
use crate::pipeline::compilation::{Compilation, Compiled};

type Conversion = fn(&NamedPin) -> NamedPin;

pub(super) trait HoldsPins: Sized {
    fn convert_pins(&mut self, convert: Conversion);

    /// From the form that the release has to the compiler's.
    fn by_name(mut self) -> Self {
        self.convert_pins(to_name);
        self
    }

    /// From the compiler's form to the one that the release has.
    fn released(mut self) -> Self {
        self.convert_pins(to_rust);
        self
    }
}

/// Lends `holder` to `work` in the compiler's form.
pub(super) fn with_names<H: HoldsPins, T>(holder: &mut H, work: impl FnOnce(&mut H) -> T) -> T {
    holder.convert_pins(to_name);
    let result = work(holder);
    holder.convert_pins(to_rust);
    result
}

fn to_name(named: &NamedPin) -> NamedPin {
    named.name_in_rust().into()
}

fn to_rust(named: &NamedPin) -> NamedPin {
    NamedPin::in_rust(&named.name())
}

impl HoldsPins for NamedPin {
    fn convert_pins(&mut self, convert: Conversion) {
        *self = convert(self);
    }
}

impl<H: HoldsPins> HoldsPins for Option<H> {
    fn convert_pins(&mut self, convert: Conversion) {
        if let Some(holder) = self {
            holder.convert_pins(convert);
        }
    }
}

impl<H: HoldsPins + Clone> HoldsPins for Rc<H> {
    fn convert_pins(&mut self, convert: Conversion) {
        Rc::make_mut(self).convert_pins(convert);
    }
}

impl HoldsPins for Program {
    fn convert_pins(&mut self, convert: Conversion) {
        for memory in self.memories.values_mut() {
            if let MemoryKind::Pin(named) = &mut memory.kind {
                named.convert_pins(convert);
            }
        }
    }
}

impl HoldsPins for Io {
    fn convert_pins(&mut self, convert: Conversion) {
        for module in &mut self.modules {
            module.attention.convert_pins(convert);
        }
        for variable in &mut self.variables {
            if let Place::Pin(named) = &mut variable.place {
                named.convert_pins(convert);
            }
        }
    }
}

impl HoldsPins for Field {
    fn convert_pins(&mut self, convert: Conversion) {
        self.io.convert_pins(convert);
    }
}

impl HoldsPins for Spi {
    fn convert_pins(&mut self, convert: Conversion) {
        for select in &mut self.selects {
            select.convert_pins(convert);
        }
    }
}

impl HoldsPins for Station {
    fn convert_pins(&mut self, convert: Conversion) {
        if let Some(place) = &mut self.spi {
            place.bus.convert_pins(convert);
        }
    }
}

impl HoldsPins for Communication {
    fn convert_pins(&mut self, convert: Conversion) {
        self.station.convert_pins(convert);
    }
}

impl HoldsPins for Peripherals {
    fn convert_pins(&mut self, convert: Conversion) {
        self.communication.convert_pins(convert);
        self.field.convert_pins(convert);
    }
}

impl HoldsPins for Descriptions {
    fn convert_pins(&mut self, convert: Conversion) {
        self.whole.convert_pins(convert);
        for io in self.by_device.values_mut() {
            io.convert_pins(convert);
        }
    }
}

impl HoldsPins for Topology {
    fn convert_pins(&mut self, convert: Conversion) {
        self.spi.convert_pins(convert);
    }
}

impl HoldsPins for Settings {
    fn convert_pins(&mut self, convert: Conversion) {
        self.io.convert_pins(convert);
        self.topology.convert_pins(convert);
    }
}

impl HoldsPins for Project {
    fn convert_pins(&mut self, convert: Conversion) {
        self.io.convert_pins(convert);
        self.topology.convert_pins(convert);
    }
}

impl HoldsPins for Library<'_> {
    fn convert_pins(&mut self, convert: Conversion) {
        self.project.convert_pins(convert);
    }
}

impl HoldsPins for Network {
    fn convert_pins(&mut self, convert: Conversion) {
        for terminal in self.terminals.values_mut() {
            terminal.named.convert_pins(convert);
        }
        self.field.io.convert_pins(convert);
        self.station.convert_pins(convert);
    }
}

impl HoldsPins for Compilation {
    fn convert_pins(&mut self, convert: Conversion) {
        self.program.convert_pins(convert);
        self.peripherals.convert_pins(convert);
        self.network.convert_pins(convert);
    }
}

impl HoldsPins for Compiled {
    fn convert_pins(&mut self, convert: Conversion) {
        match self {
            Self::One(compilation) => compilation.convert_pins(convert),
            Self::Several(system) => {
                system.topology.convert_pins(convert);
                for device in &mut system.devices {
                    device.compilation.convert_pins(convert);
                }
            }
        }
    }
}
