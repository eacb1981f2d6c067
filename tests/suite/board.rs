//! The LPC176x images themselves, in an emulator with a model of the chip; pins; flashing.

use crate::support::xml::system;
use crate::support::{Folder, Ran, core, folder, python};

fn build(folder: &Folder, arguments: &str) -> String {
    folder.rtfmc(&format!("build {arguments} -o out")).succeeds().out.trim_end().to_owned()
}

fn boot(folder: &Folder, elf: &str, arguments: &str) -> Ran {
    let mut command = python("tests/python/emulator.py", elf);
    command.args(arguments.split(' '));
    folder.execute(command)
}

/// What the board did, with times in whole milliseconds.
fn events(folder: &Folder, build_arguments: &str, arguments: &str) -> Vec<String> {
    let out = boot(folder, &build(folder, build_arguments), arguments).succeeds().out;
    out.lines()
        .map(|line| line.split_once(' ').unwrap())
        .map(|(micros, event)| format!("{} {event}", micros.parse::<u64>().unwrap() / 1000))
        .collect()
}

#[test]
fn both_boards_start_and_blink_on_time() {
    for (flags, hz, led) in [
        ("lpc1768", 100, "P1.18"),
        ("lpc1769", 120, "P0.22"),
        ("lpc1768 --kernel rtic", 100, "P1.18"),
    ] {
        let expected = [
            format!("0 clock {hz}000000"),
            format!("0 {led} 0"),
            format!("500 {led} 1"),
            format!("1000 {led} 0"),
            format!("1500 {led} 1"),
        ];
        assert_eq!(events(&folder(), &format!("$/models/led --target {flags}"), "1.7"), expected);
    }
}

#[test]
fn a_delay_of_days_is_exact() {
    let folder = core(
        "Task t() { #> println!(\"{}\", rtfm::now().as_millis()); <# } Reset { async after 259200s t(); }",
    );
    assert_eq!(
        events(&folder, "m.core --target lpc1768", "259201")[1..],
        ["259200000 uart 259200000"]
    );
    folder.rtfmc("run m.core --target qemu").prints("259200000");
}

#[test]
fn a_level_with_a_timer_of_its_own_keeps_time() {
    let folder = core(
        "Res Worst: u64 = 0;
        Task fast(n: u32) {
            claim Worst { #> *Worst = (rtfm::now() - rtfm::baseline()).as_micros().max(*Worst); <# }
            #> if n < 100 { <# async after 100us before 8us fast(n + 1); #> } else { <# async before 1s queue 1 report(); #> } <#
        }
        Task report() { claim Worst { #> println!(\"{} {}\", rtfm::baseline().as_micros(), *Worst < 8); <# } }
        Reset { async after 1s before 8us fast(0); }",
    );
    assert_eq!(events(&folder, "m.core --target lpc1768", "1.1")[1..], ["1010 uart 1010000 true"]);
    assert!(folder.read("out/src/main.rs").contains("fn alarm_"));
    folder.rtfmc("run m.core --target qemu --check-deadlines --deny faults").prints("1010000 true");
}

#[test]
fn adc_pwm_and_edges_work_as_blocks() {
    let seen = events(
        &folder(),
        "$/models/dimmer --target lpc1768",
        "0.019 --adc 0 1024 --input 3 2 10 0 --input 9 2 10 1 --input 15 2 10 0",
    );
    assert_eq!(
        seen[1..],
        ["0 P1.24 0", "0 P0.4 1", "3 P0.4 0", "10 pwm 5 313/1250 at 20000 Hz", "15 P0.4 1"]
    );
}

#[test]
fn the_model_of_the_chip_catches_misuse() {
    let folder = folder();
    let mut elf = std::fs::read(build(&folder, "$/models/led --target lpc1768")).unwrap();
    // Exchanges the constants of every `movs rN, #0xAA` and `movs rN, #0x55`.
    for instruction in elf
        .chunks_exact_mut(2)
        .filter(|half| [0xAA, 0x55].contains(&half[0]) && half[1] & 0xF8 == 0x20)
    {
        instruction[0] ^= 0xFF;
    }
    let folder = folder.with("wrong.elf", elf);
    boot(&folder, folder.path("wrong.elf").to_str().unwrap(), "0.1")
        .exits(1)
        .says("a feed is not 0xAA and then 0x55");

    let folder = core("Reset { #> unsafe { (*rtfm::pac::Adc::ptr()).cr().read() }; <# }");
    boot(&folder, &build(&folder, "m.core --target lpc1768"), "0.1").exits(1).says("has no power");
}

#[test]
fn a_crash_makes_the_outputs_safe_and_says_where() {
    for (crash, report) in [
        ("panic!(\"overheated\");", "2 uart panic at m.core:3: overheated"),
        ("unsafe { (0x3000_0000 as *mut u32).read_volatile() };", "2 uart hard fault at 0x000"),
    ] {
        let folder = core(&format!(
            "#> const VALVE: rtfm::Pin = rtfm::Pin::new(0, 4).inverted(); <#
            Reset {{ #> for pin in [rtfm::LED1, VALVE] {{ rtfm::io::output(pin); rtfm::io::write(pin, true); }} <# async after 2ms t(); }}
            Task t() {{ #> {crash} <# }}"
        ));
        let seen = events(&folder, "m.core --target lpc1768", "0.1");
        assert_eq!(
            seen[1..7],
            ["0 P1.18 0", "0 P1.18 1", "0 P0.4 1", "0 P0.4 0", "2 P0.4 1", "2 P1.18 0"]
        );
        assert!(seen[7].starts_with(report), "{seen:?}");
    }
}

#[test]
fn the_watchdog_is_fed_until_a_deadline_is_missed() {
    let folder = core(
        "Task t(n: u32) { #> if n == 20 { rtfm::busy_us(150); } <# async after 10ms before 100us t(n + 1); } Reset { async before 100us t(0); }",
    );
    let seen = events(&folder, "m.core --target lpc1768 --watchdog 40ms", "1");
    assert_eq!(
        seen[1..],
        ["200 uart fault: deadline missed at m.core:1 (t), count 1", "230 watchdog reset"]
    );
    folder.rtfmc("run m.core --watchdog 40ms").exits(2);
    assert_eq!(
        core("Task t() { } Reset { async before 1s t(); }")
            .codes("m.core --target lpc1768 --watchdog 40ms"),
        "W0126"
    );
}

#[test]
fn pins_are_checked() {
    for (blocks, wires) in [
        ("a: QX, PARAMS='P1.2'", ""),
        ("a: QX", ""),
        ("a: IW, PARAMS=P1.18", ""),
        ("a: QW, PARAMS=P2.0; b: QW, PARAMS=LED1", ""),
        ("a: QX, PARAMS=P0.1; b: IX, PARAMS=P0.1", ""),
        ("a: IX, PARAMS=P1.0; b: E_SR", "a.IND > b.S"),
    ] {
        let project = folder().with_type(&system(blocks, wires));
        assert_eq!(project.codes(". --target lpc1768"), "E0114", "{blocks}");
    }
}

#[test]
fn pins_show_in_traces() {
    let folder = folder();
    folder.rtfmc("run $/models/led --virtual --for 1s --trace t.vcd").succeeds().says_nothing();
    let vcd = folder.read("t.vcd");
    let code = vcd
        .lines()
        .find(|line| line.contains(" P1_18_App_Led "))
        .unwrap()
        .split(' ')
        .nth(3)
        .unwrap();
    let changes = vcd.split("\n#").skip(2).map(|instant| {
        (
            instant.lines().next().unwrap(),
            instant.lines().find(|line| &line[1..] == code).unwrap()[..1].to_owned(),
        )
    });
    assert_eq!(
        changes.collect::<Vec<_>>(),
        [("500000000", "1".into()), ("1000000000", "0".into())]
    );

    folder
        .rtfmc(
            "run $/models/dimmer --target qemu --script $/models/dimmer/test.script --trace t.json",
        )
        .succeeds()
        .says_nothing();
    let trace: serde_json::Value = serde_json::from_str(&folder.read("t.json")).unwrap();
    let values = |name: &str| {
        trace["traceEvents"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|event| event["name"] == name)
            .map(|event| event["args"]["value"].clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(values("P1.24 App.Lamp"), [0, 0x8000, 0]);
}

#[cfg(unix)]
#[test]
fn flash_gives_each_tool_the_image() {
    use std::os::unix::fs::PermissionsExt;
    let folder = folder().with("drive/MBED.HTM", "").with("other/x", "");
    build(&folder, "$/models/led --target lpc1768");
    folder.rtfmc("flash $/models/led --drive drive").succeeds();
    assert_eq!(
        std::fs::read(folder.path("drive/rtfmc-Controller.bin")).unwrap(),
        std::fs::read(folder.path("out/Controller.bin")).unwrap()
    );
    folder.rtfmc("flash $/models/led --drive other").exits(1).says("no mbed drive");
    folder.rtfmc("flash $/models/led --probe x;y").exits(2);

    let log = folder.path("log");
    let mock = format!("#!/bin/sh\necho \"$@\" > {0}; cat image.hex >> {0}\n", log.display());
    let folder = folder.with("bin/openocd", &mock).with("bin/lpc21isp", &mock);
    for (tool, flags, arguments) in [
        (
            "openocd",
            "--probe jlink",
            "-f interface/jlink.cfg -f target/lpc17xx.cfg -c program image.hex verify reset exit",
        ),
        ("lpc21isp", "--port /mock/tty", "-verify -hex image.hex /mock/tty 115200 12000"),
    ] {
        std::fs::set_permissions(
            folder.path(&format!("bin/{tool}")),
            PermissionsExt::from_mode(0o755),
        )
        .unwrap();
        let mut command = folder.command(&format!("flash $/models/led {flags}"));
        command.env(
            "PATH",
            format!("{}:{}", folder.path("bin").display(), std::env::var("PATH").unwrap()),
        );
        folder.execute(command).succeeds();
        assert_eq!(
            folder.read("log"),
            format!("{arguments}\n{}", folder.read("out/Controller.hex"))
        );
    }
}

#[test]
fn an_image_that_would_lock_the_chip_is_never_flashed() {
    let folder = folder().with("drive/MBED.HTM", "");
    let mut elf = std::fs::read(build(&folder, "$/models/led --target lpc1768")).unwrap();
    let section = object::ObjectSection::file_range(
        &object::Object::section_by_name(&object::File::parse(&*elf).unwrap(), ".read_protection")
            .unwrap(),
    )
    .unwrap()
    .0 as usize;
    elf[section..][..4].copy_from_slice(&0x4321_8765u32.to_le_bytes());
    let folder = folder.with("locking.elf", elf);
    let refusal = rtfmc::driver::flash(
        &folder.path("locking.elf"),
        "x",
        &rtfmc::driver::Programmer::Mbed { drive: folder.path("drive") },
    )
    .unwrap_err();
    assert!(
        refusal.to_string().contains("read-protection")
            && !folder.path("drive/rtfmc-x.bin").exists()
    );
}

#[test]
fn long_modbus_frames_pass_the_uart_without_a_gap_or_an_overrun() {
    let variables: String = (0..20)
        .map(|n| format!("in{n} = {{ type = 'UINT', input = 'm.h{n}' }}\nout{n} = {{ type = 'UINT', output = 'm.h{n}', initial = {} }}\n", 100 + n))
        .collect();
    let folder = core("Func control() { claim Io { #> Io.lamp = Io.in19 == 119; <# } }").with("rtfm.toml", format!(
        "[io]\nperiod = '25ms'\ncompute = 'control'\nbuses.b = {{ uart = 1, baud = 115200 }}\nmodules.m.reply = '2ms'
        [io.variables]\nlamp = {{ type = 'BOOL', output = 'LED1' }}\n{variables}"
    ));
    let seen = events(&folder, "m.core --target lpc1768", "0.051");
    let seen: Vec<_> = seen.iter().map(|event| event.split_once(' ').unwrap().1).collect();
    let [read, write] =
        ["3 of 8", "16 of 49"].map(|frame| format!("function {frame} bytes at 115132 baud, 8E1"));
    assert_eq!(seen[1..], ["P1.18 0", &read, &write, &read, "P1.18 1"]);
}
