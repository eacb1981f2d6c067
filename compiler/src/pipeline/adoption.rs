//! Finds what stands between a part of a project and a target.
//!
//! The part is compiled twice with stand-ins, so that one foreign block hides no other obstacle: for
//! a simulation, and then for the target.

use std::path::Path;

use super::compilation::Compilation;
use super::front_ends::{compile_model, open};
use super::parts::Part;
use super::request::{Request, StandInUse};
use crate::base::diagnostics::{Code, Diagnostic, Diagnostics, Severity};
use crate::base::source::Sources;
use crate::frontend::iec61499::read::model::Definition;
use crate::frontend::iec61499::types::library::{Library, last_part};
use crate::frontend::iec61499::types::stand_ins::StandIn;
use crate::target::Target;

/// The built-in blocks after which vendors name their own, as in `acme_IX`.
const IO_BLOCKS: [&str; 5] = ["IX", "IE", "IW", "QX", "QW"];

pub(crate) struct Findings {
    pub part: Part,
    pub target: Target,
    /// Whether the part compiles for the hosted target, given its stand-ins.
    pub can_be_simulated: bool,
    pub stand_ins: Vec<Foreign>,
    /// The lines of `rtfm.toml` that would map the pins that have no counterpart on the target.
    pub pin_table: Vec<String>,
    /// The errors, and the warnings of blocks that can never communicate.
    pub obstacles: Vec<Diagnostic>,
    /// How many other warnings there are.
    pub warnings: usize,
    pub has_server: bool,
    pub depends_on_event_order: bool,
}

pub(crate) struct Foreign {
    pub stand_in: StandIn,
    pub counterpart: Option<Counterpart>,
}

/// A built-in block that a foreign one is named after.
pub(crate) struct Counterpart {
    pub name: &'static str,
    /// The foreign ports that it lacks.
    pub other_ports: Vec<String>,
}

/// What one compilation shows.
struct Attempt {
    compilation: Option<Compilation>,
    stand_ins: Vec<Foreign>,
    pin_table: Vec<String>,
    diagnostics: Vec<Diagnostic>,
    /// The one that `rtfm.toml` gives the part.
    own_target: Option<Target>,
}

pub(crate) fn examine(part: &Part, request: &Request, sources: &mut Sources) -> Findings {
    let asked = Request { stand_ins: StandInUse::AnyTarget, ..part.request(request) };
    let simulated = Request { target: Target::Hosted, target_is_default: false, ..asked.clone() };
    let simulation = attempt(&part.file, &simulated, sources);
    let target = asked.target_of(simulation.own_target);
    let on_target = attempt(&part.file, &asked, sources);

    let mut obstacles = Vec::new();
    let mut warnings = 0;
    let mut depends_on_event_order = false;
    for found in on_target.diagnostics {
        depends_on_event_order |= found.code == Code::OrderDependent;
        if found.severity == Severity::Error || found.code == Code::UnknownId {
            obstacles.push(found);
        } else if found.severity == Severity::Warning && found.code != Code::StandIn {
            warnings += 1;
        }
    }
    let network = simulation.compilation.as_ref().and_then(|compiled| compiled.network.as_ref());
    Findings {
        part: part.clone(),
        target,
        can_be_simulated: simulation.compilation.is_some(),
        has_server: network.is_some_and(|network| network.has_server()),
        stand_ins: simulation.stand_ins,
        pin_table: on_target.pin_table,
        obstacles,
        warnings,
        depends_on_event_order,
    }
}

fn attempt(input: &Path, request: &Request, sources: &mut Sources) -> Attempt {
    let mut diagnostics = Diagnostics::default();
    let mut attempt = Attempt {
        compilation: None,
        stand_ins: Vec::new(),
        pin_table: Vec::new(),
        diagnostics: Vec::new(),
        own_target: None,
    };
    if let Ok((mut library, file)) = open(input, request, sources, &mut diagnostics) {
        let uses_before = library.stand_ins.mark();
        attempt.compilation = compile_model(input, &file, request, &mut library).ok();
        let network = attempt.compilation.as_ref().and_then(|compiled| compiled.network.as_ref());
        let used = match network {
            Some(network) => network.stand_ins.clone(),
            None => library.stand_ins.since(uses_before),
        };
        for stand_in in used {
            let counterpart = counterpart(&stand_in, &mut library);
            attempt.stand_ins.push(Foreign { stand_in, counterpart });
        }
        attempt.pin_table = std::mem::take(&mut library.pin_table);
        let device = request.model.device.as_deref().and_then(|path| path.split('.').next());
        attempt.own_target = device.and_then(|name| library.project.topology.device(name).target);
    }
    attempt.diagnostics = diagnostics.drain();
    attempt
}

fn counterpart(foreign: &StandIn, library: &mut Library<'_>) -> Option<Counterpart> {
    let is_in_name = |ours: &&str| last_part(&foreign.name).split('_').any(|word| word == *ours);
    let name = IO_BLOCKS.into_iter().find(is_in_name)?;
    let file = library.built_in(name)?.ok()?;
    let Definition::Block(interface, _) = &file.definition else { return None };
    let events = interface.inputs.iter().chain(&interface.outputs).map(|event| &event.name);
    let ours: Vec<_> = events.chain(interface.data.iter().map(|(_, port)| &port.name)).collect();
    let mut other_ports = foreign.ports.clone();
    other_ports.retain(|port| !ours.iter().any(|own| own.is(port)));
    Some(Counterpart { name, other_ports })
}
