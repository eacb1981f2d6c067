//! Checks the variables of an image: their names, places and converters.

use std::collections::HashMap;

use rtfm_stdlib::field::{Format, Kind, Table};
use toml::Spanned;

use super::objects::{object_at, on_node};
use super::written::{WordOrder, WrittenIo, WrittenVariable};
use crate::base::diagnostics::{Code, Diagnostic, nearest};
use crate::base::source::Name;
use crate::config::pins::PinNames;
use crate::config::reading::Reading;
use crate::ir::elementary::{self, Elementary};
use crate::ir::field::{Address, Io, Place, Variable, plain_format};
use crate::ir::names::is_keyword;
use crate::ir::value::Value;

/// The image's own members, and those of its `event`.
const RESERVED: [&str; 7] = ["status", "enabled", "unit", "event", "cycle", "overruns", "posted"];
/// What the `PARAMS` of a block hold.
const MAX_NAME_BYTES: usize = 32;
const TYPE_WANTED: &str = "BOOL, a bit string, an integer type, REAL or LREAL";

fn scalar(text: &str) -> Option<Elementary> {
    Elementary::named(text).filter(|ty| plain_format(*ty).is_some())
}

pub(super) fn registers(ty: Elementary) -> u32 {
    ty.bits().div_ceil(16)
}

/// `mirrored` has the images of the devices that modules stand for.
pub(super) fn read(
    written: &WrittenIo,
    mirrored: &HashMap<&str, &WrittenIo>,
    pin_names: &PinNames,
    io: &mut Io,
    reading: &mut Reading<'_>,
) {
    let mut names = HashMap::new();
    for name in written.modules.keys().chain(written.variables.keys()) {
        let text = name.get_ref();
        let is_name = text.len() <= MAX_NAME_BYTES
            && text.starts_with(|letter: char| letter.is_ascii_alphabetic())
            && text.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
        if !is_name {
            reading.refuse(name, format!("a name is a letter, then letters, digits or `_`, at most {MAX_NAME_BYTES} in all"));
        } else if is_keyword(text) || RESERVED.contains(&text.as_str()) || pin_names.has(text) {
            reading.refuse(
                name,
                format!("`{text}` is a pin, a Rust keyword or one of {}", RESERVED.join(", ")),
            );
        } else if let Some(first) = names.insert(text.to_ascii_uppercase(), text) {
            reading.refuse(name, format!("`{text}` has the same name as `{first}`"));
        }
    }
    let mut served = written
        .variables
        .iter()
        .filter(|(_, own)| own.serve.is_some() || own.serve_status.is_some());
    if let Some((name, _)) = served.next().filter(|_| written.server.is_none()) {
        reading.refuse(name, format!("`{}` is served, but there is no `server`", name.get_ref()));
    }
    for (name, written) in &written.variables {
        let Some(ty) = reading.value(Some(&written.ty), TYPE_WANTED, scalar) else { continue };
        match variable(name, ty, written, mirrored, pin_names, io, reading) {
            Ok(variable) => io.variables.push(variable),
            Err(cause) => reading.refuse(name, format!("`{}` {cause}", name.get_ref())),
        }
    }
    check_clashes(io, reading);
}

fn converter(
    ty: Elementary,
    written: &WrittenVariable,
    reading: &mut Reading<'_>,
) -> Result<(Format, Elementary), String> {
    let scaling = written
        .scale
        .or(written.offset)
        .map(|_| (written.scale.unwrap_or(1.0), written.offset.unwrap_or(0.0)));
    let usual = match (written.bits, scaling) {
        (Some([_, high]), _) => {
            let is_signed = ty.kind() == elementary::Kind::Signed && scaling.is_none();
            let types = if is_signed {
                [Elementary::Int, Elementary::Dint, Elementary::Lint]
            } else {
                [Elementary::Uint, Elementary::Udint, Elementary::Ulint]
            };
            types.into_iter().find(|raw| high < raw.bits()).unwrap_or(types[2])
        }
        (None, Some(_)) => Elementary::Uint,
        (None, None) => ty,
    };
    let raw = reading.value(written.raw.as_ref(), TYPE_WANTED, scalar).unwrap_or(usual);
    let plain = plain_format(raw).ok_or("has no such type")?;
    let [low, high] = written.bits.unwrap_or([0, plain.width - 1]);
    if low > high || high >= plain.width || written.bits.is_some() && plain.kind == Kind::Real {
        return Err(format!(
            "has bits {low} to {high}, which are no range of an integer in its {}",
            raw.name()
        ));
    }
    if scaling.is_some_and(|(scale, offset)| {
        !scale.is_normal() || !offset.is_finite() || ty == Elementary::Bool
    }) {
        return Err(
            "needs a number's type, a finite `scale` that is not 0, and a finite `offset`".into()
        );
    }
    let is_low_word_first = written.word_order == Some(WordOrder::LowFirst);
    Ok((Format { is_low_word_first, shift: low, width: high - low + 1, scaling, ..plain }, raw))
}

fn variable(
    name: &Spanned<String>,
    ty: Elementary,
    written: &WrittenVariable,
    mirrored: &HashMap<&str, &WrittenIo>,
    pin_names: &PinNames,
    io: &Io,
    reading: &mut Reading<'_>,
) -> Result<Variable, String> {
    let (mut format, raw) = converter(ty, written, reading)?;
    let is_input = written.input.is_some();
    let count = registers(raw);
    let mut object = None;
    if written.word_order.is_some() && count == 1 {
        let name = reading.name(name);
        let message = format!("`word_order` has no effect, since `{name}` takes one register");
        let warning = Diagnostic::new(Code::NoEffect, name.span, message);
        reading.diagnostics.push(warning.help("remove it, or give the registers' type as `raw`"));
    }
    let pdo = reading.number(written.pdo.as_ref(), 1..=4);
    let converts = Some(format) != plain_format(ty) || count != registers(ty);
    let place = match (&written.input, &written.output) {
        (Some(_), Some(_)) => return Err("has both an `input` and an `output`".into()),
        (None, None) if converts || written.enabled.is_some() => {
            return Err("has no `input` or `output` to convert or to switch".into());
        }
        (None, None) => Place::Memory,
        (Some(text), _) | (_, Some(text))
            if let Some((module, at)) = on_node(text.get_ref(), io) =>
        {
            let bytes = raw.bits().div_ceil(8) as u8;
            let (own, start) = object_at(at, bytes, pdo, module, is_input, io)?;
            if format.is_low_word_first
                || own.bytes == 1 && written.bits.is_some_and(|[_, high]| high > 7)
            {
                return Err(
                    "is a CANopen object, which has no word order and no bits beyond its type's"
                        .into(),
                );
            }
            object = Some(own);
            format.width = format.width.min(8 * u32::from(own.bytes));
            Place::Remote {
                module,
                address: Address { table: Table::HoldingRegisters, start, count },
            }
        }
        _ if pdo.is_some() => return Err("has a `pdo`, but is on no CANopen node".into()),
        (Some(text), _) | (_, Some(text)) => {
            place(text.get_ref(), is_input, (ty, count), mirrored, pin_names, io)?
        }
    };
    let is_one_bit = match &place {
        Place::Remote { address, .. } => address.table.holds_bits(),
        Place::Pin(_) => ty == Elementary::Bool,
        Place::Memory => false,
    };
    if is_one_bit && (ty != Elementary::Bool || converts) {
        return Err("is one bit, so it must be a BOOL without a converter".into());
    }
    if matches!(place, Place::Pin(_)) && count > 1 {
        return Err("is on a pin, which has 16 bits; give it `raw = \"UINT\"`".into());
    }
    let initial = initial_value(ty, written)?;
    let mut address = |text: &Option<Spanned<String>>, count: u32| {
        reading.value(text.as_ref(), Address::WANTED, |text| Address::parse(text, count))
    };
    let served = address(&written.serve, registers(ty));
    let served_status = address(&written.serve_status, 1);
    let variable = Variable {
        name: reading.name(name),
        ty,
        initial,
        place,
        object,
        is_input,
        format,
        enabled: written.enabled,
        served,
        served_status,
        is_writable: written.writable,
        is_event: written.event,
    };
    check_serving(&variable)?;
    Ok(variable)
}

/// In the form that `Variable::initial` has.
fn initial_value(ty: Elementary, written: &WrittenVariable) -> Result<String, String> {
    let text = match written.initial.as_ref().map(Spanned::get_ref) {
        None => "0".to_owned(),
        Some(toml::Value::String(text)) => text.clone(),
        Some(other) => other.to_string(),
    };
    Ok(match ty.parse(&text) {
        Some(Value::Int(truth)) if ty == Elementary::Bool => (truth != 0).to_string(),
        Some(Value::Int(number)) => number.to_string(),
        Some(Value::Real(number)) if number.is_finite() => format!("{number:?}"),
        // These have no digits of their own.
        Some(Value::Real(number)) if number.is_nan() => "0.0 / 0.0".to_owned(),
        Some(Value::Real(number)) => format!("{:?} / 0.0", number.signum()),
        _ => return Err(format!("cannot start at {text}, which is no {}", ty.name())),
    })
}

fn check_serving(variable: &Variable) -> Result<(), &'static str> {
    let Variable { ty, served, served_status, is_input, is_writable, is_event, .. } = *variable;
    let holds_bits = |address: Address| address.table.holds_bits();
    if served.is_some_and(holds_bits) && ty != Elementary::Bool {
        Err("is served as one bit, so it must be a BOOL")
    } else if served_status.is_some_and(holds_bits) {
        Err("needs a register for its status")
    } else if is_writable && is_input {
        Err("is an input, so it cannot be `writable`")
    } else if is_writable && !served.is_some_and(|address| address.table.is_writable()) {
        Err("is `writable`, so it must be served as a coil or a holding register")
    } else if is_event && !is_writable {
        Err("can only be an `event` if it is `writable`")
    } else {
        Ok(())
    }
}

fn place(
    text: &str,
    is_input: bool,
    (ty, count): (Elementary, u32),
    mirrored: &HashMap<&str, &WrittenIo>,
    pin_names: &PinNames,
    io: &Io,
) -> Result<Place, String> {
    if let Some(name) = pin_names.read(text) {
        return Ok(Place::Pin(name.into()));
    }
    let (owner, mut at) = text.split_once('.').unwrap_or_default();
    let module = io.modules.iter().position(|module| module.name.text == owner);
    let module = module.ok_or_else(|| {
        let known = io.modules.iter().map(|module| module.name.text.as_str());
        let hint = nearest(owner, known)
            .map(|meant| format!("; did you mean `{meant}.{at}`?"))
            .unwrap_or_default();
        format!(
            "is at `{text}`, which is neither a free pin nor `MODULE.ADDRESS` with one of the modules{hint}"
        )
    })?;
    if let Some(peer) = mirrored.get(owner) {
        let original = peer.variables.get(at).filter(|original| {
            scalar(original.ty.get_ref()) == Some(ty) && (is_input || original.writable)
        });
        let served = original
            .and_then(|original| original.serve.as_ref())
            .filter(|_| count == registers(ty));
        let kind = if is_input { "" } else { "writable " };
        at = served
            .ok_or(format!(
                "mirrors `{text}`, but that device serves no {kind}{} of this name",
                ty.name()
            ))?
            .get_ref();
    }
    match Address::parse(at, count)
        .ok_or(format!("is at `{at}`, which is not {}", Address::WANTED))?
    {
        address if !is_input && !address.table.is_writable() => {
            Err(format!("is an output, and no {} can be written", address.table_name()))
        }
        address => Ok(Place::Remote { module, address }),
    }
}

fn check_clashes(io: &Io, reading: &mut Reading<'_>) {
    let mut refuse = |first: &Name, second: &Name, what: String| {
        reading.refuse_at(second.span, format!("`{first}` and `{second}` {what}"));
    };
    let mut outputs = Vec::new();
    let mut served = Vec::new();
    for variable in &io.variables {
        if let Place::Remote { module, address } = variable.place
            && !variable.is_input
        {
            outputs.push((module, address, variable));
        }
        served.extend(
            [variable.served, variable.served_status]
                .into_iter()
                .flatten()
                .map(|address| (address, &variable.name)),
        );
    }
    outputs.sort_by_key(|(module, address, variable)| (*module, *address, variable.format.shift));
    for [(module, first, one), (next, second, other)] in outputs.array_windows() {
        let are_apart = first == second
            && one.format.is_low_word_first == other.format.is_low_word_first
            && one.format.shift + one.format.width <= other.format.shift;
        if module == next && first.overlaps(*second) && !are_apart {
            let place = other
                .object
                .map_or(second.to_string(), |own| format!("{:04X}:{:02X}", own.index, own.sub));
            refuse(&one.name, &other.name, format!("both write {place}"));
        }
    }
    served.sort_by_key(|(address, _)| *address);
    for [(first, one), (second, other)] in served.array_windows() {
        if first.overlaps(*second) {
            refuse(one, other, format!("are both served at {second}"));
        }
    }
}
