//! `rtfmc::field` of release 0.1, whose statements and values are text.

use std::ops::Range;

use rtfm_kernel::Pin;

use super::pin_holders::{HoldsPins, with_names};
use super::text::{opaque, through_tree};
use crate::base::diagnostics::Diagnostics;
use crate::base::source::{Name, Span};
use crate::base::time::Nanos;
use crate::codegen::tree::field::lines::line;
use crate::codegen::tree::statements;
pub use crate::config::io::{ClientId, Descriptions, WrittenIo};
use crate::config::reading::Reading;
use crate::config::topology::Topology;
use crate::ir::field::Can;
pub use crate::ir::field::{
    Address, Bus, Client, Field, Format, IMAGE, Io, Kind, Module, Packing, Place, Route, Serial,
    Variable,
};
use crate::ir::program::{FaultId, FunctionId, Program, Statement};
use crate::ir::tree::Expression;
use crate::passes::field;
pub use crate::passes::field::BusRow;
use crate::target::{Chip, SIMULATED};

pub fn add_tasks(
    field: &mut Field,
    program: &mut Program,
    chip: Option<&Chip>,
    diagnostics: &mut Diagnostics,
) {
    with_names(field, |field| {
        through_tree(program, |typed| field::add_tasks(field, typed, chip, diagnostics));
    });
}

fn opaque_values(values: &[(String, Packing)]) -> Vec<(Expression, Packing)> {
    values.iter().map(|(text, packing)| (opaque(text), *packing)).collect()
}

impl Field {
    pub fn declare(io: Io, clients: Vec<Client>, program: &mut Program) -> Self {
        through_tree(program, |typed| Self::new(io, clients, typed))
    }

    pub fn in_image(&self, span: Span, rust: String) -> Statement {
        Statement::claim(self.image, span, vec![Statement::rust(rust)])
    }

    pub fn in_engine(&self, span: Span, rust: String) -> Statement {
        Statement::claim(self.engine, span, vec![Statement::rust(rust)])
    }

    /// The functions by which any task raises an event.
    pub fn add_event_sources(&self, program: &mut Program) -> Vec<(String, FunctionId)> {
        through_tree(program, |typed| self.event_sources(typed))
    }

    /// For a script. An input is set where it comes from.
    pub fn set(&self, index: usize, value: &str, span: Span) -> Statement {
        let ty = self.io.variables[index].ty;
        let value = Expression { ty: ty.into(), ..opaque(&format!("({value}) as {}", ty.rust())) };
        statements::print(&[self.clone().by_name().set_variable(index, value, span)]).remove(0)
    }

    /// For a claim of the engine. `lost` is the fault for values that are replaced before they are sent.
    pub fn client_send(&self, number: usize, values: &[(String, Packing)], lost: usize) -> String {
        statements::text(&self.send_request(number, opaque_values(values), FaultId::new(lost)))
    }

    /// The same. It leaves the poll's `status`.
    pub fn client_receive(&self, number: usize, places: &[(String, Packing)]) -> String {
        let (body, _) = self.take_reply(number, opaque_values(places));
        statements::text(&body)
    }

    pub fn client_switch(number: usize, is_on: &str) -> String {
        statements::text(&[Self::switch_client(number, opaque(is_on))]).trim_end().to_owned()
    }
}

impl Descriptions {
    pub fn read(
        whole: Option<&WrittenIo>,
        by_device: &[(Name, &WrittenIo)],
        topology: &Topology,
        reading: &mut Reading<'_>,
    ) -> Self {
        Self::of_written(whole, by_device, topology, reading).released()
    }
}

impl Io {
    /// Each pin that it uses, with its user and whether that only reads it as a level.
    pub fn pins(&self) -> Vec<(Pin, &Name, bool)> {
        let by_name = self.clone().by_name();
        let own_names = || {
            let buses = self.buses.iter().map(|bus| &bus.name);
            let modules = self.modules.iter().map(|module| &module.name);
            buses.chain(modules).chain(self.variables.iter().map(|variable| &variable.name))
        };
        let pins = SIMULATED.pinout.pins_of_image(&by_name).into_iter();
        pins.filter_map(|(pin, user, only_reads)| {
            let user = own_names().find(|own| own.text == user.text && own.span == user.span)?;
            Some((pin, user, only_reads))
        })
        .collect()
    }
}

impl Route {
    pub fn pins(&self) -> Vec<Pin> {
        SIMULATED.pinout.pins_of(self)
    }

    /// The type of its line and a constant of that, or what is wrong.
    pub fn rust(&self, chip: Option<&Chip>) -> Result<(String, String), String> {
        let constant = line(&self.line(chip)?);
        Ok((constant.ty, constant.value))
    }
}

impl Can {
    pub fn pins(&self) -> Vec<Pin> {
        Route::Can(self.clone()).pins()
    }

    pub fn registers(&self) -> Option<Range<u64>> {
        SIMULATED.can.as_ref()?.registers(self.controller?)
    }

    /// What the controller's buffers last.
    pub fn longest_poll(&self) -> Nanos {
        self.shortest_frames(SIMULATED.can.as_ref().map_or(0, |can| can.receive_buffers))
    }

    pub fn rust(&self, chip: Option<&Chip>) -> Result<(String, String), String> {
        Route::Can(self.clone()).rust(chip)
    }
}
