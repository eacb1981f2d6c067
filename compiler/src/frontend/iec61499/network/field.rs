//! The blocks that use field I/O: `IX` and its kin where they name a variable, and Modbus clients.
//!
//! Rejected: a name that is no variable, or one of another width or direction, and an `ID` that
//! cannot be read or does not fit the block's values.

use std::rc::Rc;

use super::bindings::{Bindings, ClientPorts};
use super::variants::WITHOUT_PINS;
use super::{Network, Node, NodeId, Port, Selection};
use crate::base::diagnostics::{Code, Diagnostic};
use crate::base::source::Name;
use crate::config::io::ClientId;
use crate::frontend::iec61499::types::library::Library;
use crate::frontend::iec61499::types::stand_ins::HINT;
use crate::ir::field::{Io, Packing, Place, Variable};

/// How the names of a client's data ports begin.
const SENT: &str = "SD_";
const RECEIVED: &str = "RD_";

struct Binder<'a, 'b> {
    network: &'a Network,
    selection: &'a Selection,
    library: &'a mut Library<'b>,
    bindings: Bindings,
    /// They are reported after the warnings.
    errors: Vec<Diagnostic>,
}

fn description(selection: &Selection, library: &mut Library<'_>) -> Option<Io> {
    let all = Rc::clone(&library.project.io);
    let device = &selection.root.name;
    if let Some(io) = all.whole.as_ref().filter(|_| selection.has_peers) {
        let error = Diagnostic::new(
            Code::Field,
            io.span,
            "the system has several devices, so `[io]` must say whose it is",
        );
        library.diagnostics.push(error.help("write it as `[devices.NAME.io]`"));
    }
    selection.address.and(all.by_device.get(&device.key())).or(all.whole.as_ref()).cloned()
}

pub(super) fn bind(
    network: &Network,
    selection: &Selection,
    library: &mut Library<'_>,
) -> Bindings {
    let bindings = Bindings { io: description(selection, library), ..Bindings::default() };
    let mut binder = Binder { network, selection, library, bindings, errors: Vec::new() };
    let mut clients = Vec::new();
    for (id, node) in network.nodes.iter().filter(|(_, node)| node.kind.is_built_in) {
        let name = node.kind.file.name.text.as_str();
        if name.starts_with("NAMED_") || WITHOUT_PINS.contains(&name) {
            binder.bind_variable(id);
        } else if name.starts_with("MODBUS_CLIENT_")
            && let Some(client) = binder.client_id(id)
        {
            clients.push((id, client));
        }
    }
    // A type by itself takes only what it uses.
    if network.is_lone_type {
        let bindings = &mut binder.bindings;
        let used = bindings.io.take().filter(|_| !bindings.variables.is_empty());
        bindings.io = used.map(|io| Io { server: None, ..io });
    }
    binder.bind_clients(clients);
    if !network.is_lone_type {
        binder.bind_hooks();
    }
    for error in binder.errors {
        binder.library.diagnostics.push(error);
    }
    binder.bindings
}

impl Binder<'_, '_> {
    /// `None` if it is no constant.
    fn text_at(&self, id: NodeId, input: &str) -> Option<String> {
        match self.network.input_feed(id, input) {
            Some(feed) => feed.known_text(),
            None => Some(String::new()),
        }
    }

    fn refusal(&self, id: NodeId, input: &str, cause: &str) -> Diagnostic {
        let message = format!("`{}` {cause}", self.network.nodes[id].title());
        Diagnostic::new(Code::Field, self.network.given_at(id, input), message)
    }

    fn bind_variable(&mut self, id: NodeId) {
        let text = self.text_at(id, "PARAMS").unwrap_or_default();
        if let Some(io) = &self.bindings.io
            && let Some(index) = io.variable(&text)
        {
            if let Some(misfit) = misfit(&self.network.nodes[id], &io.variables[index]) {
                let cause = format!("cannot name `{text}`, which is {misfit}");
                self.errors.push(self.refusal(id, "PARAMS", &cause));
            } else {
                self.bindings.variables.insert(id, Some(index));
            }
            return;
        }
        let is_left_to_user = self.network.is_lone_type && text.is_empty();
        let is_on_a_device = self.selection.address.is_none()
            && self.library.project.io.all().any(|io| io.variable(&text).is_some());
        if is_left_to_user || is_on_a_device {
            self.bindings.variables.insert(id, None);
            return;
        }
        let variables = self.bindings.io.iter().flat_map(|io| &io.variables);
        let known = variables.map(|variable| variable.name.text.as_str());
        let cause =
            format!("needs a constant `PARAMS` that names a variable of rtfm.toml, not '{text}'");
        let error = self.refusal(id, "PARAMS", &cause).suggest(&text, known);
        let has_image = self.library.project.io.all().next().is_some();
        self.errors.push(if has_image { error } else { error.note(HINT) });
    }

    fn client_id(&mut self, id: NodeId) -> Option<ClientId> {
        let node = &self.network.nodes[id];
        let fits = |client: &ClientId| {
            packings(node, client, SENT).is_ok() && packings(node, client, RECEIVED).is_ok()
        };
        let parsed = match self.text_at(id, "ID") {
            Some(text) => ClientId::parse_for(&text, fits),
            None => Err("it is not a constant".into()),
        };
        let (client, doubt) = match parsed {
            Ok(parsed) => parsed,
            Err(cause) => {
                let cause = format!("has a wrong Modbus ID: {cause}");
                self.errors.push(self.refusal(id, "ID", &cause));
                return None;
            }
        };
        if let Some(doubt) = doubt {
            let message = format!(
                "the Modbus ID of `{}` is read in the later order, without a function, but {doubt}",
                node.title()
            );
            let span = self.network.given_at(id, "ID");
            self.library.diagnostics.push(Diagnostic::new(Code::NoEffect, span, message));
        }
        Some(client)
    }

    fn bind_clients(&mut self, mut clients: Vec<(NodeId, ClientId)>) {
        clients.sort_by_key(|(_, client)| !client.describes_its_line());
        for (id, client) in clients {
            let node = &self.network.nodes[id];
            if let Err(cause) = self.bindings.add_client(id, node, &client) {
                let message = format!("`{}` cannot use its Modbus ID: {cause}", node.title());
                self.errors.push(Diagnostic::new(Code::Field, node.span, message));
            }
        }
    }

    fn bind_hooks(&mut self) {
        let Some(io) = &self.bindings.io else { return };
        let is_whole = self.selection.is_whole_system || self.selection.address.is_some();
        let input_event = |node: &Node, rest: &str| node.kind.ports.event(rest, true);
        for (hook, path) in self.bindings.hooks.iter_mut().zip([&io.compute, &io.on_event]) {
            let Some(path) = path else { continue };
            match self.network.find(path, "input event", input_event) {
                Ok((node, port)) => *hook = Some(Port { node, port }),
                Err(error) if is_whole => {
                    self.errors.push(Diagnostic { code: Code::Field, ..*error });
                }
                Err(_) => {}
            }
        }
    }
}

/// What keeps the block from using `variable`.
fn misfit(node: &Node, variable: &Variable) -> Option<String> {
    let written = node.kind.ports.datum("OUT", true);
    let mut variables = node.code.as_ref()?.variables.iter();
    let own = variables.find(|own| own.name == "VALUE")?.ty.elementary()?;
    if written.is_some() && variable.is_input && !matches!(variable.place, Place::Memory) {
        Some("an input".into())
    } else if variable.ty.bits() != own.bits() {
        Some(format!("a {} and not as wide as a {}", variable.ty.name(), own.name()))
    } else {
        None
    }
}

/// Where the values of the client's ports with this `prefix` lie in the addresses of `id`.
fn packings(node: &Node, id: &ClientId, prefix: &str) -> Result<Vec<(usize, Packing)>, String> {
    let Some(compiled) = &node.code else { return Ok(Vec::new()) };
    let data = &node.kind.ports.data;
    // As in FORTE, an output that leads to no type takes no address.
    let is_typed = |index: &usize| !matches!(compiled.variables[*index].open, Some((_, None)));
    let named = (0..data.len()).filter(|index| data[*index].name.starts_with(prefix));
    let indices: Vec<usize> = named.filter(is_typed).collect();
    let types: Vec<_> = indices.iter().map(|index| &compiled.variables[*index].ty).collect();
    Ok(indices.into_iter().zip(id.pack(prefix == SENT, &types)?).collect())
}

impl Bindings {
    fn add_client(&mut self, id: NodeId, node: &Node, written: &ClientId) -> Result<(), String> {
        let name = Name { text: node.title().into(), span: node.span };
        let io = self.io.get_or_insert_with(|| Io::empty(node.span));
        let client = written.join(name, io)?;
        if node.code.is_none() {
            return Ok(());
        }
        let sent = packings(node, written, SENT)?;
        let received = packings(node, written, RECEIVED)?;
        self.client_ports.insert(id, ClientPorts { number: self.clients.len(), sent, received });
        self.clients.push(client);
        Ok(())
    }
}
