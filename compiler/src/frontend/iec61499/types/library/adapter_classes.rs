//! Writes the behaviour of the generic blocks on adapters, in the notation of the built-in library.
//!
//! All adapters of such a block have one type, whose events run only from the plug to the socket.
//!
//! | Class | Behaviour |
//! |---|---|
//! | `SPLIT` | Each event at the socket goes to every plug |
//! | `MUX`, `DEMUX` | `REQ` chooses a socket or a plug by `K`, and only that one is passed |
//! | `AND`, `OR`, `XOR`, `ADD`, `MUL` | Each event at a socket gives the result for the latest values |

use crate::frontend::iec61499::read::model::{Event, Interface};

/// `None` if `block` has not the ports for `operation`.
pub(super) fn handlers(operation: &str, block: &Interface, adapter: &Interface) -> Option<String> {
    let side = |is_plug: bool| -> Vec<&str> {
        let adapters = block.adapters.iter().filter(|own| own.is_plug == is_plug);
        adapters.map(|own| own.name.text.as_str()).collect()
    };
    let plugs = side(true);
    let sockets = side(false);
    if plugs.is_empty() || sockets.is_empty() || !adapter.inputs.is_empty() {
        return None;
    }
    let events = &adapter.outputs[..];
    let is_plain = block.inputs.is_empty() && block.outputs.is_empty() && block.data.is_empty();
    let handlers = match (operation, &sockets[..], &plugs[..]) {
        ("SPLIT", [socket], _) if is_plain => split(socket, &plugs, events),
        ("MUX", _, [plug]) if has_index(block) => {
            switch(&sockets.iter().map(|socket| (*socket, *plug)).collect::<Vec<_>>(), events)
        }
        ("DEMUX", [socket], _) if has_index(block) => {
            switch(&plugs.iter().map(|plug| (*socket, *plug)).collect::<Vec<_>>(), events)
        }
        ("AND" | "OR" | "XOR" | "ADD" | "MUL", [_, _, ..], [plug]) if is_plain => {
            combine(operation, &sockets, plug, events)
        }
        _ => return None,
    };
    Some(handlers.join("\n"))
}

/// Whether its own ports are `REQ`, `CNF` and `K`.
fn has_index(block: &Interface) -> bool {
    matches!(
        (&block.inputs[..], &block.outputs[..], &block.data[..]),
        ([request], [confirmation], [(_, index)])
            if request.name.is("REQ") && confirmation.name.is("CNF") && index.name.is("K")
    )
}

/// The statements that pass an event and its data on.
fn pass(socket: &str, plug: &str, event: &Event) -> String {
    let copies = event.with.iter().map(|datum| format!("{plug}.{datum} := {socket}.{datum}; "));
    copies.chain([format!("EMIT({plug}.{}); ", event.name)]).collect()
}

fn split(socket: &str, plugs: &[&str], events: &[Event]) -> Vec<String> {
    let handler = |event: &Event| {
        let passes: String = plugs.iter().map(|plug| pass(socket, plug, event)).collect();
        format!("ON {socket}.{}: {passes}", event.name)
    };
    events.iter().map(handler).collect()
}

/// `routes` are the socket and the plug for each value of `K`. A new route carries the latest data at
/// once, and an event without data is not repeated.
fn switch(routes: &[(&str, &str)], events: &[Event]) -> Vec<String> {
    let mut sockets: Vec<&str> = routes.iter().map(|(socket, _)| *socket).collect();
    sockets.dedup();
    let mut handlers = Vec::new();
    for socket in sockets {
        for event in events {
            let cases: String = (routes.iter().enumerate())
                .filter(|(_, (from, _))| *from == socket)
                .map(|(index, (_, plug))| format!("{index}: {}", pass(socket, plug, event)))
                .collect();
            handlers.push(format!("ON {socket}.{}: CASE K OF {cases}END_CASE;", event.name));
        }
    }
    let mut request = "ON REQ: EMIT(CNF); ".to_owned();
    for event in events.iter().filter(|event| !event.with.is_empty()) {
        let cases: String = (routes.iter().enumerate())
            .map(|(index, (socket, plug))| format!("{index}: {}", pass(socket, plug, event)))
            .collect();
        request += &format!("CASE K OF {cases}END_CASE; ");
    }
    handlers.push(request);
    handlers
}

fn combine(function: &str, sockets: &[&str], plug: &str, events: &[Event]) -> Vec<String> {
    let of_each = |port: &str| {
        let ports: Vec<String> = sockets.iter().map(|socket| format!("{socket}.{port}")).collect();
        ports.join(", ")
    };
    let handler = |event: &Event| {
        let results: String = (event.with.iter())
            .map(|datum| format!("{plug}.{datum} := {function}({}); ", of_each(&datum.text)))
            .collect();
        format!("ON {}: {results}EMIT({plug}.{});", of_each(&event.name.text), event.name)
    };
    events.iter().map(handler).collect()
}
