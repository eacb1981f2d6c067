//! What the user's Rust can name outside itself, and the effects of naming it.
//!
//! Paths here are absolute. `rtfm` is the generated crate, which passes on all of `rtfm_kernel`.

use crate::config::pins::PinNames;
use crate::ir::effects::{Effect, Effects};
use crate::ir::summary::IoFunction;

pub(super) const RUNTIME: &str = "rtfm";

/// The module of the generated crate in which a whole program's own Rust stands.
pub(super) const MODEL: &str = "model";

/// Crates and types that take no code from one task to another, unless their user names its type.
const STANDARD: &str = "core std alloc rtfm rtfm_hosted rtfm_stdlib iec bool char str f32 f64 \
    i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize";

/// Of a function of `rtfm`.
fn effects_of_function(name: &str) -> Effects {
    match name {
        "now" | "busy_us" | "calendar" => Effect::ReadsClock.into(),
        "baseline" | "deadline" => Effect::ReadsWindow.into(),
        "end_at" => Effect::SetsEnd.into(),
        "exit" => Effect::EndsProgram.into(),
        "write_output" | "write_error" => Effect::Prints.into(),
        _ => Effects::NONE,
    }
}

pub(super) fn effects_of_port(function: &str) -> Effects {
    match function {
        "busy" => Effect::ReadsClock.into(),
        "window" => Effect::ReadsWindow.into(),
        "print" | "print_error" => Effect::Prints.into(),
        _ => effects_of_function(function),
    }
}

/// If `name` is taken for an item of `rtfm`.
pub(super) fn effects_of_item(name: &str) -> Effects {
    match name {
        "io" => Effect::UsesPins.into(),
        "CsvFile" => Effect::UsesFiles.into(),
        "monitor" => Effect::ServesMonitor.into(),
        _ => effects_of_function(name),
    }
}

/// If the path is taken to go on into the runtime with these segments.
pub(super) fn effects_of_segments(segments: &[impl AsRef<str>]) -> Effects {
    match segments {
        [.., port, function] if is_port(port.as_ref()) => effects_of_port(function.as_ref()),
        _ => segments.iter().map(|segment| effects_of_item(segment.as_ref())).collect(),
    }
}

pub(super) fn is_printing_macro(name: &str) -> bool {
    matches!(name, "print" | "println" | "eprint" | "eprintln")
}

/// Whether a function of C with this name ends the program.
pub(super) fn is_foreign_exit(name: &str) -> bool {
    matches!(name, "exit" | "_exit" | "rtfm_exit")
}

/// The trait of the ports, or a type that has it.
pub(super) fn is_port(name: &str) -> bool {
    matches!(name, "Port" | "CortexM" | "Hosted")
}

/// A path that leaves the user's code.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct External(Vec<String>);

impl External {
    /// The root of all crates.
    pub const ROOT: Self = Self(Vec::new());

    pub fn runtime() -> Self {
        Self::ROOT.join(RUNTIME)
    }

    pub fn join(&self, name: &str) -> Self {
        let name = if self.0.is_empty() && name == "rtfm_kernel" { RUNTIME } else { name };
        Self([&self.0[..], &[name.to_owned()]].concat())
    }

    pub fn segments(&self) -> Vec<&str> {
        self.0.iter().map(String::as_str).collect()
    }

    pub fn is_in_runtime(&self) -> bool {
        matches!(self.segments()[..], [RUNTIME | "rtfm_hosted", ..])
    }

    pub fn is_standard(&self) -> bool {
        self.0.first().is_some_and(|root| STANDARD.split(' ').any(|known| known == root))
    }

    /// Whether it begins with a crate that is not known, or with a name that text which is not
    /// parsed may have given to the runtime. In `T::f`, the root is taken for a type.
    pub fn has_unknown_root(&self) -> bool {
        match self.segments()[..] {
            [] | [_] => false,
            [root, _] if root.starts_with(char::is_uppercase) => false,
            _ => !self.is_standard(),
        }
    }

    /// Whether a glob import of this module gives `name`. Names that have no bearing on the summary
    /// count as not given.
    pub fn gives(&self, name: &str, pin_names: &PinNames) -> bool {
        match self.segments()[..] {
            [RUNTIME] => {
                effects_of_item(name) != Effects::NONE
                    || pin_names.has_constant(name)
                    || matches!(name, "Pin" | "Port" | "pac" | MODEL)
            }
            [RUNTIME, .., "io"] => IoFunction::named(name).is_some(),
            [RUNTIME | "rtfm_hosted", ..] => {
                effects_of_item(name) != Effects::NONE || is_port(name)
            }
            [.., "csv"] => name == "CsvFile",
            ["std"] => name == "process",
            ["std", "process"] | ["libc"] => is_foreign_exit(name),
            [.., "mem"] => name.starts_with("transmute"),
            _ => !self.is_standard() && effects_of_item(name) != Effects::NONE,
        }
    }

    pub fn effects(&self) -> Effects {
        let segments = self.segments();
        match segments[..] {
            // The context that generated code gives to a body.
            ["__cx"] => Effect::ReadsOwnBaseline.into(),
            ["std", "process", name] | ["libc", name] if is_foreign_exit(name) => {
                Effect::EndsProgram.into()
            }
            _ if segments.contains(&"CsvFile") => Effect::UsesFiles.into(),
            _ if self.is_in_runtime() && segments.contains(&"io") => Effect::UsesPins.into(),
            [RUNTIME, ..] => effects_of_segments(&segments),
            [.., port, function] if self.is_in_runtime() && is_port(port) => {
                effects_of_port(function)
            }
            [.., "mem", "transmute" | "transmute_copy"] => Effect::CallsIndirectly.into(),
            // A type of another crate may hold a function.
            [_, ref rest @ ..] if self.has_unknown_root() => {
                effects_of_segments(rest) | Effect::CallsIndirectly
            }
            _ => Effects::NONE,
        }
    }
}
