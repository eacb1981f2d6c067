//! Prints the typed tree as Rust. Claims, calls and sends stay statements of their own, which
//! `codegen::project` writes once the schedule has given them their locks and queues.

mod access;
mod arithmetic;
mod bits;
mod c_library;
mod calendar;
mod charts;
mod conversion;
mod coore;
mod data_types;
mod embedded;
mod emitted;
pub(crate) mod expressions;
pub(crate) mod faults;
pub(crate) mod field;
mod function_blocks;
pub(crate) mod hub;
pub(crate) mod identifiers;
mod instances;
mod intrinsic;
mod invoke;
pub(crate) mod items;
mod link;
mod loops;
mod monitor;
mod operations;
mod origins;
pub(crate) mod pin_io;
pub(crate) mod printed;
mod printer;
pub(crate) mod procedures;
pub(crate) mod promise;
mod run;
mod scripting;
pub(crate) mod signatures;
pub(crate) mod statements;
mod stores;
mod text;
mod timer;
pub(crate) mod trace;
mod types;
mod values;
pub(crate) mod wire;

use crate::ir::program::{Data, Program};
use crate::ir::tree::Item;
use crate::ir::typed_program::TypedProgram;

/// The same program, with all its code as text.
pub(crate) fn print(typed: TypedProgram) -> Program {
    let TypedProgram { mut graph, bodies, items, storage, parameter_types, result_types, .. } =
        typed;
    for (routine, body) in bodies {
        *graph.body_mut(routine) = statements::print(&body);
    }
    let has_c = graph.has_c();
    for ((routine, position), ty) in parameter_types {
        signatures::print_parameter(&mut graph.parameters_mut(routine)[position], &ty, has_c);
    }
    for (function, ty) in result_types {
        signatures::print_result(&mut graph.functions[function], &ty, has_c);
    }
    for (module, declared) in items {
        if declared.iter().any(|item| matches!(item, Item::CLibrary(_))) {
            graph.c_items.splice(0..0, c_library::headers());
        }
        graph.modules[module].items = declared.iter().flat_map(items::print).collect();
    }
    for (resource, storage) in storage {
        graph.resources[resource].data = Some(Data {
            binding: storage.binding.into(),
            rust_type: storage.initial.ty.rust().into(),
            initial: expressions::print(&storage.initial).into(),
        });
    }
    graph
}
