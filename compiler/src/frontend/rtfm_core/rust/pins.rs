//! The calls of `rtfm::io` in the user's Rust, and the pins that are evident in them.

use syn::{Expr, ExprCall, ExprLit, Lit, Stmt};

use super::runtime::{External, RUNTIME};
use super::scopes::{Namespace, Path, ScopeId, Target};
use super::summariser::{PinValue, RustSummariser};
use super::syntax::segments;
use crate::base::source::Span;
use crate::frontend::rtfm_core::marked::Marked;
use crate::ir::pins::PinName;
use crate::ir::summary::{IoFunction, PinCall, WrittenPin};

/// How many constants may stand between a call and its pin. It also ends a cycle of them.
const MAX_ALIASES: usize = 8;

impl PinValue {
    /// Whatever the pin's polarity.
    pub fn of(expression: &Expr) -> Option<Self> {
        match expression {
            Expr::Paren(inner) => Self::of(&inner.expr),
            Expr::MethodCall(call) if call.method == "inverted" => Self::of(&call.receiver),
            Expr::Const(constant) => match &constant.block.stmts[..] {
                [Stmt::Expr(value, None)] => Self::of(value),
                _ => None,
            },
            Expr::Path(path) => Some(Self::Named(segments(&path.path))),
            Expr::Call(call) => {
                let Expr::Path(function) = &*call.func else { return None };
                let [port, bit] = two_numbers(call)?;
                Some(Self::Made {
                    function: segments(&function.path),
                    port: port.base10_parse().ok()?,
                    bit: bit.base10_parse().ok()?,
                })
            }
            _ => None,
        }
    }
}

fn two_numbers(call: &ExprCall) -> Option<[&syn::LitInt; 2]> {
    let numbers = call.args.iter().map(|argument| match argument {
        Expr::Lit(ExprLit { lit: Lit::Int(number), .. }) => Some(number),
        _ => None,
    });
    numbers.collect::<Option<Vec<_>>>()?.try_into().ok()
}

fn numbered(port: u64, bit: u64) -> PinName {
    PinName::new(&format!("P{port}.{bit}"))
}

fn externals(targets: &[Target]) -> impl Iterator<Item = &External> {
    targets
        .iter()
        .filter_map(|target| if let Target::External(path) = target { Some(path) } else { None })
}

impl RustSummariser<'_> {
    /// For a call whose callee has these targets, and whose name stands at `span`.
    pub(super) fn note_pin_call(
        &mut self,
        call: &ExprCall,
        targets: &[Target],
        span: Option<Span>,
        marked: &Marked<'_>,
    ) {
        let [Target::External(callee)] = targets else { return self.note_pin_values(targets) };
        match callee.segments()[..] {
            [RUNTIME, .., "io", name] => {
                let Some(function) = IoFunction::named(name) else { return };
                let Some(span) = span else { return self.note_pin_values(targets) };
                let value = call.args.first().and_then(PinValue::of);
                let pin = value.and_then(|value| self.pin_name(&value, self.scope, MAX_ALIASES));
                self.summary.pins.calls.push(PinCall { function, pin, span });
            }
            [RUNTIME, "Pin", function @ ("new" | "try_new")] => {
                match written_pin(call, function == "new", marked) {
                    Some(pin) => self.summary.pins.written.push(pin),
                    None => self.summary.pins.computes_pins = true,
                }
            }
            _ => self.note_pin_values(targets),
        }
    }

    /// For a path that is used in any other way.
    pub(super) fn note_pin_values(&mut self, targets: &[Target]) {
        let pins = &mut self.summary.pins;
        for external in externals(targets) {
            match external.segments()[..] {
                [RUNTIME, name] if self.pin_names.has_constant(name) => {
                    pins.written.push(WrittenPin { name: PinName::new(name), must_exist_at: None });
                }
                [RUNTIME, "Pin", _] => pins.computes_pins = true,
                [RUNTIME, .., "io", name] if IoFunction::named(name).is_some() => {
                    pins.has_unseen_calls = true;
                }
                [RUNTIME, ref rest @ ..] if rest.contains(&"pac") => pins.has_unseen_calls = true,
                _ => {}
            }
        }
    }

    /// For a word that a macro may put into a path.
    pub(super) fn note_unseen_pins(&mut self, word: &str) {
        let pins = &mut self.summary.pins;
        pins.has_unseen_calls |= word == "pac" || IoFunction::named(word).is_some();
        pins.computes_pins |= word == "Pin" || self.pin_names.has_constant(word);
    }

    fn pin_name(&self, value: &PinValue, scope: ScopeId, aliases: usize) -> Option<PinName> {
        let resolve = |path: &Path| self.scopes.resolve(scope, path, Namespace::Value);
        match value {
            PinValue::Made { function, port, bit } => {
                let is_new = externals(&resolve(function))
                    .any(|function| function.segments() == [RUNTIME, "Pin", "new"]);
                is_new.then(|| numbered(*port, *bit))
            }
            PinValue::Named(path) => match &resolve(path)[..] {
                [Target::External(external)] => match external.segments()[..] {
                    [RUNTIME, name] if self.pin_names.has_constant(name) => {
                        Some(PinName::new(name))
                    }
                    _ => None,
                },
                [Target::Item(item)] => {
                    let value = self.constants.get(item)?.as_ref()?;
                    self.pin_name(value, item.0, aliases.checked_sub(1)?)
                }
                _ => None,
            },
        }
    }
}

/// For a call that makes a pin. `None` if its numbers are computed.
fn written_pin(call: &ExprCall, must_exist: bool, marked: &Marked<'_>) -> Option<WrittenPin> {
    let [port, bit] = two_numbers(call)?;
    let numbers = port.span().byte_range().start..bit.span().byte_range().end;
    Some(WrittenPin {
        name: numbered(port.base10_parse().ok()?, bit.base10_parse().ok()?),
        must_exist_at: marked.origin(numbers).filter(|_| must_exist),
    })
}
