//! The tools that rtfmc can use, and whether this machine has them.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use clap::ValueEnum;

use super::failure::Failure;
use super::process::output_of;
use super::run::check_runnable;
use super::rust::Toolchain;
use super::{c, cache};
use crate::target::{FlashTool, Target, all_hardware};

/// The generated Rust needs it.
const LEAST_RUST: [u32; 2] = [1, 95];

#[non_exhaustive]
pub struct Need {
    pub purpose: &'static str,
    /// Those that cannot do without it.
    pub targets: &'static [Target],
    /// What is there, or how to get it.
    pub found: Result<String, String>,
}

fn rust(target: Target) -> Result<String, Failure> {
    let identity = Toolchain::find(target)?.identity;
    let version: Vec<u32> =
        identity.split([' ', '.']).skip(1).map_while(|part| part.parse().ok()).collect();
    if version[..] < LEAST_RUST[..] {
        let [major, minor] = LEAST_RUST;
        return Err(Failure::Tool(format!(
            "{identity} is older than {major}.{minor}; run `rustup update`"
        )));
    }
    Ok(identity)
}

fn on_path(program: &str, package: &str) -> Result<String, Failure> {
    find_program(program, &format!("on Debian, `apt-get install {package}`"))
}

fn find_program(program: &str, remedy: &str) -> Result<String, Failure> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let name = format!("{program}{}", std::env::consts::EXE_SUFFIX);
    let found =
        std::env::split_paths(&path).map(|folder| folder.join(&name)).find(|file| file.is_file());
    found
        .map(|file| file.display().to_string())
        .ok_or_else(|| Failure::Tool(format!("`{program}` is missing; {remedy}")))
}

/// The chips that need each of Rust's targets, as words and as a list.
static BY_TRIPLE: LazyLock<Vec<(String, Vec<Target>)>> = LazyLock::new(|| {
    let mut by_triple: BTreeMap<&str, Vec<Target>> = BTreeMap::new();
    for target in Target::value_variants() {
        if let Some(hardware) = target.hardware() {
            by_triple.entry(hardware.core.triple).or_default().push(*target);
        }
    }
    let named = |targets: Vec<Target>| (Target::list(|own| targets.contains(&own), "and"), targets);
    by_triple.into_values().map(named).collect()
});

/// Each tool of any board once, by its purpose and its name.
fn flash_tools() -> BTreeMap<(&'static str, &'static str), &'static FlashTool> {
    let mut tools = BTreeMap::new();
    for flashing in all_hardware().filter_map(|hardware| hardware.flashing.as_ref()) {
        for tool in flashing.probe_tools {
            tools.insert(("flashing with a probe", tool.name), tool);
        }
        if let Some(tool) = &flashing.serial_tool {
            tools.insert(("flashing by serial port", tool.name), tool);
        }
    }
    tools
}

pub fn needs() -> Vec<Need> {
    use Target::{Hosted, Qemu};
    let all = Target::value_variants();
    let version = |program: &str| {
        output_of(program, &["--version"])
            .and_then(|text| Some(text.lines().next()?.to_owned()))
            .unwrap_or_default()
    };
    let linker = if cfg!(windows) { Ok("Rust's own choice".into()) } else { on_path("cc", "gcc") };
    let mut needs = Vec::new();
    let mut add = |purpose, targets, found: Result<String, Failure>| {
        needs.push(Need { purpose, targets, found: found.map_err(|failure| failure.to_string()) });
    };
    add("every target", all, rust(Hosted));
    add("the linker", all, linker);
    add("the build cache", all, cache::Cache::open().and_then(cache::Cache::try_out));
    for (names, targets) in BY_TRIPLE.iter() {
        add(names, targets, rust(targets[0]));
    }
    add(
        "running on qemu",
        &[Qemu],
        check_runnable(Qemu, false).map(|()| version("qemu-system-arm")),
    );
    add(
        "bodies in C on a chip",
        &[],
        c::find_compiler(Qemu).map(|()| version("arm-none-eabi-gcc")),
    );
    add("graphs as SVG", &[], on_path("dot", "graphviz"));
    // In reverse, so that the probes come first.
    for ((purpose, name), tool) in flash_tools().into_iter().rev() {
        add(purpose, &[], find_program(name, tool.remedy));
    }
    needs
}
