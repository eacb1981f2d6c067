//! Programs a board. Tools get the image under a fixed name, so no text of the user's is a command.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::cache::write_if_changed;
use super::failure::Failure;
use crate::target::{FlashTool, Target};
use crate::timing::binary::Image;

const IMAGE_FILE: &str = "image.hex";

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Programmer {
    /// Through a debug probe, by the name that the board's tool has for it: for OpenOCD, that of
    /// its file in the `interface` folder.
    OpenOcd { probe: String },
    /// Through the boot ROM's serial boot loader.
    Serial { port: PathBuf },
    /// By copying to the drive that an mbed shows.
    Mbed { drive: PathBuf },
}

pub(crate) fn flash(
    elf: &Path,
    name: &str,
    target: Target,
    programmer: &Programmer,
) -> Result<(), Failure> {
    let no_board = || Failure::Usage(format!("{} is no board", target.name()));
    let hardware = target.hardware().ok_or_else(no_board)?;
    let flashing = hardware.flashing.as_ref().ok_or_else(no_board)?;
    let image = Image::of(&std::fs::read(elf).map_err(|error| Failure::io("read", elf, &error))?)?;
    if let Some(rom) = &hardware.boot_rom {
        image.check_read_protection(rom)?;
    }
    match programmer {
        Programmer::Mbed { drive } => copy_to_drive(&image, name, drive),
        Programmer::OpenOcd { probe } => {
            check_probe(probe)?;
            run_first(flashing.probe_tools, &image, |argument| {
                argument.replace("{probe}", probe).into()
            })
        }
        Programmer::Serial { port } => {
            if flashing.serial_tool.is_none() {
                let message =
                    format!("{} cannot be flashed by a serial port; use --probe", hardware.title);
                return Err(Failure::Usage(message));
            }
            // The tool runs in another folder, and would take a leading dash for an option.
            let absolute = std::path::absolute(port).ok().filter(|_| cfg!(unix));
            let port = absolute.as_deref().unwrap_or(port);
            run_first(flashing.serial_tool.as_slice(), &image, |argument| {
                if argument == "{port}" { port.into() } else { argument.into() }
            })
        }
    }
}

fn check_probe(probe: &str) -> Result<(), Failure> {
    if probe.chars().all(|letter| letter.is_ascii_alphanumeric() || "-_/".contains(letter)) {
        return Ok(());
    }
    Err(Failure::Usage(format!("`{probe}` is no name of a probe, such as cmsis-dap or jlink")))
}

/// Runs the first of `tools` that is installed. `fill` puts the probe or the port into an argument.
fn run_first(
    tools: &[FlashTool],
    image: &Image,
    fill: impl Fn(&str) -> OsString,
) -> Result<(), Failure> {
    let folder = tempfile::tempdir()
        .map_err(|error| Failure::io("create a folder in", &std::env::temp_dir(), &error))?;
    write_if_changed(&folder.path().join(IMAGE_FILE), image.intel_hex()?.as_bytes())?;
    let mut missing = Vec::new();
    for FlashTool { name, remedy, arguments } in tools {
        let arguments = arguments.iter().map(|own| fill(&own.replace("{image}", IMAGE_FILE)));
        match Command::new(name)
            .args(arguments)
            .current_dir(folder.path())
            .stdout(std::io::stderr())
            .status()
        {
            Ok(status) if status.success() => return Ok(()),
            Ok(_) => return Err(Failure::Other(format!("{name} could not program the board"))),
            Err(_) => missing.push(format!("{name} is missing; {remedy}")),
        }
    }
    Err(Failure::Tool(missing.join("\n")))
}

/// At its next reset, the board programs itself with the newest `.bin` file on its drive.
fn copy_to_drive(image: &Image, name: &str, drive: &Path) -> Result<(), Failure> {
    if !["MBED.HTM", "mbed.htm"].iter().any(|mark| drive.join(mark).exists()) {
        return Err(Failure::Other(format!(
            "{} is no mbed drive: it has no MBED.HTM",
            drive.display()
        )));
    }
    let path = drive.join(format!("rtfmc-{name}.bin"));
    std::fs::write(&path, &image.bytes)
        .and_then(|()| std::fs::File::open(&path)?.sync_all())
        .map_err(|error| Failure::io("write", &path, &error))
}
