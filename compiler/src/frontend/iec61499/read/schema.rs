//! What a file has that the reader passes over.
//!
//! Warned of: an element or an XML attribute that IEC 61499-2 and 4diac do not have in that place,
//! a second element where only one is read, text where none is read, and a state or a
//! part of a system that its name keeps from being used.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::answers::Answer;
use super::attributes;
use super::xml::{Element, is_among};
use crate::base::diagnostics::{Code, Diagnostic};
use crate::base::source::{Name, Span};

/// The elements with these `tags`. Each list is of words between spaces.
struct Shape {
    tags: &'static str,
    attributes: &'static str,
    children: &'static str,
}

const fn shape(tags: &'static str, attributes: &'static str, children: &'static str) -> Shape {
    Shape { tags, attributes, children }
}

const SHAPES: &[Shape] = &[
    shape("System", "Name", "Application Device Mapping Segment Link"),
    shape("Application", "Name", "SubAppNetwork FBNetwork"),
    shape("Mapping", "From To", ""),
    shape("Device", "Name Type", "Parameter Resource FBNetwork SubAppNetwork"),
    shape("Resource", "Name Type", "Parameter FBNetwork SubAppNetwork"),
    shape("DeviceType", "Name", "VarDeclaration ResourceTypeName Resource FBNetwork"),
    shape("ResourceType", "Name", "VarDeclaration FBTypeName FBNetwork"),
    shape(
        "FBType",
        "Name",
        "InterfaceList SubAppInterfaceList BasicFB SimpleFB FBNetwork SubAppNetwork",
    ),
    shape("SubAppType", "Name", "SubAppInterfaceList InterfaceList SubAppNetwork FBNetwork"),
    shape("AdapterType", "Name", "InterfaceList"),
    shape("Function", "Name", "InterfaceList FunctionBody"),
    shape("FunctionBody", "", "ST Other FBD LD IL C"),
    shape("GlobalConstants", "Name", "GlobalConstants VarDeclaration OriginalSource"),
    shape(
        "DataType",
        "Name",
        "StructuredType EnumeratedType DirectlyDerivedType ArrayType SubrangeType ASN1Tag",
    ),
    shape("StructuredType", "", "VarDeclaration SubrangeVarDeclaration"),
    shape("EnumeratedType", "InitialValue", "EnumeratedValue"),
    shape("EnumeratedValue", "Name", ""),
    shape(
        "DirectlyDerivedType ArrayType SubrangeType",
        "BaseType InitialValue InitialValues",
        "Subrange",
    ),
    shape("Subrange", "LowerLimit UpperLimit", ""),
    shape("CompilerInfo", "packageName header classdef", "Import Compiler"),
    shape("Import", "declaration", ""),
    shape(
        "InterfaceList SubAppInterfaceList",
        "Type",
        "EventInputs EventOutputs SubAppEventInputs SubAppEventOutputs InputVars OutputVars \
         InOutVars Sockets Plugs",
    ),
    shape("EventInputs EventOutputs SubAppEventInputs SubAppEventOutputs", "", "Event SubAppEvent"),
    shape("Event SubAppEvent", "Name Type", "With"),
    shape("With", "Var", ""),
    shape(
        "InputVars OutputVars InOutVars InternalConstVars",
        "",
        "VarDeclaration SubrangeVarDeclaration",
    ),
    shape("InternalVars", "", "VarDeclaration SubrangeVarDeclaration FB"),
    shape("VarDeclaration SubrangeVarDeclaration", "Name Type ArraySize InitialValue", "Subrange"),
    shape("Sockets Plugs", "", "AdapterDeclaration"),
    shape("AdapterDeclaration", "Name Type", "Parameter"),
    shape("BasicFB", "", "InternalVars InternalConstVars ECC Algorithm Method"),
    shape("SimpleFB", "", "InternalVars InternalConstVars ECC ECState Algorithm Method"),
    shape("ECC", "", "ECState ECTransition"),
    shape("ECState", "Name", "ECAction"),
    shape("ECAction", "Algorithm Output", ""),
    shape("ECTransition", "Source Destination Condition", ""),
    shape(
        "Algorithm Method",
        "Name Type",
        "ST Other FBD LD IL C VarDeclaration InputVars OutputVars InOutVars",
    ),
    shape("ST OriginalSource", "Text", ""),
    shape(
        "FBNetwork SubAppNetwork",
        "",
        "FB SubApp EventConnections DataConnections AdapterConnections Group",
    ),
    shape("FB", "Name Type", "Parameter"),
    shape(
        "SubApp",
        "Name Type",
        "Parameter SubAppInterfaceList InterfaceList SubAppNetwork FBNetwork",
    ),
    shape("Parameter", "Name Value", ""),
    shape("EventConnections DataConnections AdapterConnections", "", "Connection"),
    shape("Connection", "Source Destination", ""),
    shape("Attribute", "Name Type Value", ""),
];

/// By tag, in small letters.
static SHAPE_OF: LazyLock<HashMap<String, &Shape>> = LazyLock::new(|| {
    let mut shapes = HashMap::new();
    for shape in SHAPES {
        shapes.extend(shape.tags.split(' ').map(|tag| (tag.to_ascii_lowercase(), shape)));
    }
    shapes
});

const CHILDREN_OF_ALL: &str =
    "Attribute Identification VersionInfo CompilerInfo Service Comment Documentation";
const ATTRIBUTES_OF_ALL: &str = "Comment x y dx1 dx2 dy width height xmlns";
const HOLDERS_OF_TEXT: &str = "ST OriginalSource Attribute";

/// Of each of these lists, an element has one child that is read.
const ALTERNATIVES: [&str; 5] = [
    "InterfaceList SubAppInterfaceList",
    "BasicFB SimpleFB FBNetwork SubAppNetwork",
    "ECC",
    "ST",
    "StructuredType EnumeratedType DirectlyDerivedType ArrayType SubrangeType",
];

pub fn check(root: &Element) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    visit(root, &mut Vec::new(), &mut warnings);
    check_simple_states(root, &mut warnings);
    check_internal_blocks(root, &mut warnings);
    for tag in ["Application", "Device"] {
        check_namesakes(root, tag, &mut warnings);
    }
    warnings
}

/// A simple block's state is run by the input event of its name, and by nothing else.
fn check_simple_states(root: &Element, warnings: &mut Vec<Diagnostic>) {
    let Some(body) = root.child("SimpleFB").filter(|body| body.child("ECC").is_none()) else {
        return;
    };
    let inputs = root.all("InterfaceList").flat_map(|list| list.listed(&["EventInputs"]));
    let events: Vec<Name> = inputs.filter_map(|event| event.name().ok()).collect();
    let states: Vec<Name> = body.all("ECState").filter_map(|state| state.name().ok()).collect();
    for answer in Answer::all(root) {
        if !states.iter().any(|state| state.is(&answer.input.text)) {
            warnings.extend(answer.difference());
        }
    }
    for state in states {
        if !events.iter().any(|event| event.is(&state.text)) {
            let message = format!("there is no input event `{state}`, so this state never runs");
            let warning = Diagnostic::new(Code::UnreachableState, state.span, message)
                .help("give it the name of the input event that is to run it");
            warnings.push(warning.suggest(&state.text, events.iter().map(|own| own.text.as_str())));
        }
    }
}

fn check_internal_blocks(root: &Element, warnings: &mut Vec<Diagnostic>) {
    let blocks = root.children.iter().flat_map(|body| body.listed(&["InternalVars"]));
    let parameters = blocks.filter(|own| own.is("FB")).flat_map(|block| block.all("Parameter"));
    for value in parameters.filter_map(|parameter| parameter.filled("Value")) {
        let message = "the parameter of an internal block is not read";
        let warning = Diagnostic::new(Code::NoEffect, value.span(), message);
        warnings.push(warning.help("give the value in the call of the block"));
    }
}

fn check_namesakes(root: &Element, tag: &str, warnings: &mut Vec<Diagnostic>) {
    let mut seen = HashMap::new();
    for name in root.all(tag).filter_map(|element| element.name().ok()) {
        if let Some(other) = seen.insert(name.key(), name.span) {
            let message = format!("there is another `{tag}` named `{name}`, which hides this one");
            let warning = Diagnostic::new(Code::NoEffect, name.span, message);
            warnings.push(warning.related(other, "the other one").help("rename one"));
        }
    }
}

/// `around` are the elements that `element` is in, from the root.
fn visit<'a>(element: &'a Element, around: &mut Vec<&'a Element>, warnings: &mut Vec<Diagnostic>) {
    attributes::check(element, around, warnings);
    // What has no shape is documentation, or code in another language.
    let Some(shape) = SHAPE_OF.get(&element.tag.to_ascii_lowercase()) else {
        return;
    };
    check_xml_attributes(element, shape, warnings);
    let text = element.text.trimmed();
    if !text.text.is_empty() && !is_among(&element.tag, HOLDERS_OF_TEXT) {
        let message = format!("text in `{}` is not read", element.tag);
        let help = match element.tag.as_str() {
            "Algorithm" | "Method" | "FunctionBody" => "put it in an `ST` element",
            "Parameter" => "write it as `Value=\"...\"`",
            _ => "remove it, or make it a comment",
        };
        let is_timing = attributes::is_timing(&text) || attributes::is_lost_time(element, &text);
        warnings.push(passed_over(text.span(), message, is_timing).help(help));
    }
    around.push(element);
    for child in &element.children {
        match left_out(child, element, shape) {
            Some(warning) => warnings.push(warning),
            None => visit(child, around, warnings),
        }
    }
    around.pop();
}

fn passed_over(span: Span, message: String, has_timing: bool) -> Diagnostic {
    if has_timing {
        let message = format!("{message}, so its timing applies to nothing");
        return Diagnostic::new(Code::UnappliedTiming, span, message);
    }
    Diagnostic::new(Code::UnknownElement, span, message)
}

/// The warning for a child that is not read.
fn left_out(child: &Element, parent: &Element, shape: &Shape) -> Option<Diagnostic> {
    let tag = &child.tag;
    if !is_among(tag, shape.children) && !is_among(tag, CHILDREN_OF_ALL) {
        let message = format!("`{tag}` is no element of `{}` and is left out", parent.tag);
        let mut warning = passed_over(child.span, message, attributes::holds_timing(child));
        if child.is("Parameter") && attributes::holds_timing(child) {
            return Some(warning.help(attributes::HOW_TO_WRITE));
        }
        if let Some(home) = SHAPES.iter().find(|other| is_among(tag, other.children)) {
            let homes: Vec<&str> = home.tags.split(' ').collect();
            return Some(warning.help(format!("move it into `{}`", homes.join("` or `"))));
        }
        if attributes::names_timing(tag) {
            warning = warning.help(attributes::HOW_TO_WRITE);
        }
        return Some(
            warning.suggest(tag, shape.children.split(' ').chain(CHILDREN_OF_ALL.split(' '))),
        );
    }
    let alternatives = ALTERNATIVES.iter().find(|list| is_among(tag, list))?;
    let first = parent.children.iter().find(|other| is_among(&other.tag, alternatives))?;
    if std::ptr::eq(first, child) {
        return None;
    }
    let message = format!("only one of this `{tag}` and the `{}` before it is read", first.tag);
    let warning = passed_over(child.span, message, attributes::holds_timing(child));
    Some(warning.related(first.span, "the other one").help("join the two, or remove one"))
}

fn check_xml_attributes(element: &Element, shape: &Shape, warnings: &mut Vec<Diagnostic>) {
    for (key, value) in element.attributes() {
        // One with a namespace is another tool's.
        if is_among(key, shape.attributes) || is_among(key, ATTRIBUTES_OF_ALL) || key.contains(':')
        {
            continue;
        }
        // Editors write empty attributes, which say nothing.
        if value.text.trim().is_empty() {
            continue;
        }
        let is_timing = attributes::names_timing(key) || attributes::is_timing(value);
        let message = format!("`{key}` is no XML attribute of `{}` and is not read", element.tag);
        let is_lost_time = attributes::is_lost_time(element, value);
        let mut warning = passed_over(value.span(), message, is_timing || is_lost_time);
        if is_timing {
            warning = warning.help(attributes::HOW_TO_WRITE);
        } else if !shape.attributes.is_empty() {
            let known: Vec<&str> = shape.attributes.split(' ').collect();
            warning = warning.help(format!("`{}` has `{}`", element.tag, known.join("`, `")));
        }
        warnings.push(warning.suggest(key, shape.attributes.split(' ').chain(["Comment"])));
    }
}
