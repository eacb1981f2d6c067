//! `[bind]` and `[pins]` of `rtfm.toml`, and pin names that only the hosted target simulates.

use std::process::Command;

use crate::support::xml::{
    block, composite, constants, mapped_system, packaged, simple, structure, system,
};
use crate::support::{Folder, corpus, folder};

/// A vendor's library, whose blocks are only interfaces.
fn vendor() -> Folder {
    let input = block(
        "Din",
        "INIT(QI Channel Filter), READ -> READY(QO), CHANGED(State)",
        "QI: BOOL = TRUE; Channel: Terminal; Filter: TIME -> QO: BOOL; State: BOOL",
        "",
    );
    folder()
        .with_type(&structure("Terminal", "Number: USINT"))
        .with_type(&constants(
            "Terminals",
            "I1: Terminal = (Number := 1); I2: Terminal = (Number := 2)",
        ))
        .with_type(&packaged(&input, "acme::io", &[]))
}

const BIND_DIN: &str = r#"[bind."acme::io::Din"]
to = "IX"
pin = "Channel"
ports = { READ = "REQ", READY = "INITO", CHANGED = "IND", State = "IN" }
drop = ["Filter"]
"#;

const START: &str = "start: E_RESTART";

#[test]
fn foreign_blocks_run_as_ours_on_mapped_and_simulated_pins() {
    let wrapped = composite(
        "Key",
        "INIT(At) -> CHANGED(State)",
        "At: Terminal -> State: BOOL",
        "din: Din",
        "INIT > din.INIT; din.CHANGED > CHANGED | At > din.Channel; din.State > State",
    );
    let blocks = format!(
        "{START}; a: acme::io::Din, Channel=I1, Filter=T#5ms; b: Key, At=(Number := 2); \
         c: Din, Channel=(Number := 3); lamp: Dout, Slot=1, Bit=4; fan: QX, QI=1, PARAMS='17'; \
         door: IX, QI=1, PARAMS='17'; valve: QW, QI=1, PARAMS='a name of many letters', OUT=16#1234; \
         swap: Swap, A=7, B=2; meter: Meter, Scale=3, Unit='bar'; level: Level; wide: F_SHL, N=8"
    );
    let events = "start.COLD > a.INIT; a.READY > b.INIT; start.COLD > c.INIT; \
        start.COLD > lamp.OPEN; start.COLD > fan.INIT; start.COLD > door.INIT; \
        start.COLD > valve.INIT; valve.INITO > valve.REQ; a.CHANGED > lamp.WRITE; \
        b.CHANGED > fan.REQ; c.CHANGED > swap.REQ; door.IND > meter.REQ; start.COLD > level.REQ; \
        level.CNF > wide.REQ";
    let data = "a.State > lamp.Value; b.State > fan.OUT; swap.D > meter.Raw; level.Q > wide.IN";
    let settings = format!(
        r#"{BIND_DIN}
        [bind.Dout]
        to = "QX"
        pin = "{{Slot}}.{{Bit}}"
        ports = {{ OPEN = "INIT", WRITE = "REQ", Value = "OUT" }}
        set = {{ QI = true }}
        [bind.Swap]
        to = "Minus"
        ports = {{ A = "B", B = "A" }}
        [bind.Meter]
        to = "drivers/meter.core"
        drop = ["Unit"]
        [bind.Level]
        to = "Narrow"
        [pins]
        I1 = "!P2.10"
        I2 = "P2.11"
        "1.4" = "LED1"
        "#
    );
    let meter = block(
        "Meter",
        "REQ(Raw Unit Scale) -> CNF(Shown)",
        "Raw: INT; Unit: STRING; Scale: INT -> Shown: INT",
        "",
    );
    let project = vendor()
        .with_type(&wrapped)
        .with_type(&meter)
        .with_type(&simple("Minus", "A: INT; B: INT -> D: INT", "D := A - B;"))
        .with_type(&block("Level", "REQ -> CNF(Q)", " -> Q: WORD", ""))
        .with_type(&simple("Narrow", " -> Q: BYTE", "Q := 16#AB;"))
        .with("drivers/meter.core", "Func REQ(raw: i16, scale: i16) { sync CNF(raw * scale); }")
        .with_type(&system(&blocks, &format!("{events} | {data}")))
        .with("rtfm.toml", settings)
        .unoptimised();
    assert_eq!(project.codes("."), "W0199");
    let script = "expect LED1 FALSE|set I1 TRUE|expect P2.10 FALSE|expect LED1 TRUE|\
        expect 1.4 TRUE|expect a.State TRUE|expect a.CHANGED fired 1|\
        set a.State FALSE|expect LED1 FALSE|\
        set I2 FALSE|expect 17 FALSE|set I2 TRUE|expect '17' TRUE|expect door.IN FALSE|\
        set '(Number := 3)' TRUE|expect swap.D -5|set 17 TRUE|expect meter.Shown -15|\
        expect 'a name of many letters' 16#1234|expect wide.OUT 16#AB00";
    project.script(". --virtual --deny faults", script).succeeds();
}

#[test]
fn a_chip_needs_each_name_mapped_and_takes_the_lines_that_it_offers() {
    let blocks = format!(
        "{START}; a: Din, Channel=I1; b: Din, Channel=(Number := 3); c: IX, QI=1, PARAMS='1'; \
         d: QX, QI=1, PARAMS='1'; e: QW, QI=1, PARAMS=P9_14; f: IW, QI=1, PARAMS='/dev/adc'"
    );
    let starts = ["a", "b", "c", "d", "e", "f"].map(|name| format!("start.COLD > {name}.INIT;"));
    let model = system(&blocks, &(starts.concat() + "a.CHANGED > d.REQ"));
    let project = vendor().with_type(&model).with("rtfm.toml", BIND_DIN);
    assert_eq!(project.codes("S.sys"), "W0199");
    for target in ["qemu", "lpc1768"] {
        assert_eq!(project.codes(&format!("S.sys --target {target}")), "E0114");
    }
    let found = project.diagnostics("S.sys --target lpc1768");
    let (_, lines) = found[0]["help"].as_str().unwrap().split_once('\n').unwrap();
    assert_eq!(lines.lines().count(), 7, "{lines}");
    let project = project.with("rtfm.toml", format!("{BIND_DIN}{lines}"));
    assert_eq!(project.codes("S.sys --target lpc1768"), "");
}

#[test]
fn each_device_has_its_own_map_and_ports_keep_their_names_between_devices() {
    let model = mapped_system(
        "s1: E_RESTART; s2: E_RESTART; key: Din, Channel=I1; one: QX, QI=1, PARAMS='17'; \
         two: QX, QI=1, PARAMS='17'",
        "s1.COLD > key.INIT; s1.COLD > one.INIT; s2.COLD > two.INIT; key.CHANGED > one.REQ; \
         key.CHANGED > two.REQ | key.State > two.OUT",
        "A: s1 key one; B: s2 two",
    );
    let settings = format!(
        "{BIND_DIN}[pins]\nI1 = 'P2.10'\n17 = 'P0.4'\n[devices.B.pins]\n17 = 'P0.5'\n\
         [devices.A]\naddress = '10.0.0.1'\n[devices.B]\naddress = '10.0.0.2'"
    );
    let project = vendor().with_type(&model).with("rtfm.toml", settings);
    assert_eq!(project.codes("S.sys --target lpc1768"), "");
    for (device, own, other) in [("A", "new(0, 4)", "new(0, 5)"), ("B", "new(0, 5)", "new(0, 4)")] {
        project.rtfmc(&format!("build S.sys --device {device} --emit rust -o {device}")).succeeds();
        let code = project.read(&format!("{device}/src/model.rs"));
        assert!(code.contains(own) && !code.contains(other), "{device}");
    }
}

#[test]
fn a_name_can_stand_for_a_variable_of_the_process_image() {
    let model = system(&format!("{START}; a: Din, Channel=I1"), "start.COLD > a.INIT");
    let image = "[io]\nperiod = '10ms'\n[io.variables]\nrun = { type = 'BOOL', input = 'P0.4' }\n";
    let with = |variable: &str| {
        let settings = format!("{BIND_DIN}[pins]\nI1 = '{variable}'\n{image}");
        vendor().with_type(&model).with("rtfm.toml", settings)
    };
    with("run").rtfmc("check S.sys --target lpc1768").succeeds();
    with("rnu").rtfmc("check S.sys").exits(1).says("did you mean `run`?");
}

#[test]
fn a_binding_outweighs_a_stand_in_and_works_beside_one() {
    let model = system(
        &format!("{START}; a: Din, Channel=I1; panel: Gauge; lamp: Dout, QI=1, PARAMS='17'"),
        "start.COLD > a.INIT; start.COLD > lamp.INIT; a.CHANGED > panel.REQ; panel.CNF > lamp.REQ \
         | a.State > panel.Value; a.State > lamp.OUT",
    );
    let settings = format!("{BIND_DIN}[bind.Dout]\nto = 'QX'\n[pins]\nI1 = '!P2.10'\n17 = 'LED1'");
    let project = vendor().with_type(&model).with("rtfm.toml", settings).unoptimised();
    let script = "set I1 TRUE|expect panel.Value TRUE|expect LED1 TRUE";
    let ran = project.script(". --virtual --stand-ins", script).succeeds().says("Gauge");
    assert!(!ran.err.contains("Din") && !ran.err.contains("Dout"), "{}", ran.err);
}

#[test]
fn each_slip_is_reported_at_its_line() {
    let model = system(
        &format!(
            "{START}; a: Din, Channel=I1; b: Din, Channel=I2; c: Dout, Bit=4, Mode=1; d: E_SR"
        ),
        "start.COLD > a.INIT; start.COLD > b.INIT; start.COLD > c.INIT; a.CHANGED > d.S",
    );
    let good = format!(
        "{BIND_DIN}[bind.Dout]\nto = \"QX\"\npin = \"Q{{Bit}}\"\ndrop = [\"Mode\"]\n\
         set = {{ QI = true }}\n[pins]\nI1 = \"P2.10\"\nI2 = \"P2.11\"\nQ4 = \"LED1\"\n"
    );
    let project = |settings: &str| vendor().with_type(&model).with("rtfm.toml", settings);
    assert_eq!(project(&good).codes("S.sys --target lpc1768"), "");
    for (right, wrong, code, line, told) in [
        ("\"IX\"", "\"IXX\"", "E0203", 2, "`IXX` is missing"),
        ("\"IX\"", "\"Din\"", "E0004", 2, "no behaviour either"),
        ("\"IX\"", "\"none.core\"", "E0004", 2, "cannot read none.core"),
        ("\"IX\"", "\"IW\"", "E0004", 4, "is BOOL, but `IN` of `IW` is WORD"),
        ("\"Channel\"", "\"Chanel\"", "E0004", 3, "did you mean `Channel`?"),
        ("\"Channel\"", "\"{Channel\"", "E0004", 3, "a pattern such as"),
        ("\"Channel\"", "\"QO\"", "E0004", 3, "no data input `QO`"),
        ("READY =", "REDY =", "E0004", 4, "did you mean `READY`?"),
        ("\"INITO\"", "\"INTIO\"", "E0004", 4, "did you mean `INITO`?"),
        ("\"INITO\"", "\"REQ\"", "E0004", 4, "no output event for `READY`"),
        ("[\"Filter\"]", "[]", "E0004", 2, "drop = [\"Filter\"]"),
        ("[\"Filter\"]", "[\"Filter\", \"READ\"]", "E0004", 5, "`READ` is named twice"),
        ("[\"Filter\"]", "[\"Filter\"]\nset = { QI = true }", "E0004", 6, "another from `QI`"),
        ("drop = [\"F", "dorp = [\"F", "E0004", 5, "did you mean `drop`?"),
        ("[\"Mode\"]", "[]", "E0004", 7, "no port for `Mode`"),
        ("Q{Bit}\"\ndrop = [", "Q{Slot}\"\ndrop = [\"Bit\", ", "E0114", 8, "is given no constant"),
        ("QI = true", "QO = true", "E0004", 10, "no data input `QO`"),
        ("QI = true", "QI = \"T#1s\"", "E0301", 10, "TIME"),
        ("[pins]", "[bind.Dinn]\nto = \"IX\"\n[pins]", "W0014", 11, "did you mean `Din`?"),
        ("[pins]", "[bind.a::B]\n[pins]", "E0004", 11, "[bind.\"a::B\"]"),
        ("P2.10", "P2.31", "E0004", 12, "no free pin"),
        ("P2.10", "P1.0", "E0114", 12, "cannot interrupt"),
        ("P2.11", "!P2.10", "E0114", 13, "are both on P2.10"),
        ("Q4 =", "i1 = \"P0.4\"\nQ4 =", "E0004", 14, "named twice"),
        ("Q4 =", "I7 = \"P0.4\"\nQ4 =", "W0014", 14, "no block has a pin of this name"),
        ("Q4 =", "1.4 = \"P0.4\"\nQ4 =", "E0004", 14, "must be in quotes"),
    ] {
        let found = project(&good.replacen(right, wrong, 1)).diagnostics("S.sys");
        let is_it = |own: &serde_json::Value| {
            own["code"] == code
                && own["file"].as_str().unwrap().ends_with("rtfm.toml")
                && own["line"] == line
                && format!("{} {}", own["message"].as_str().unwrap(), own["help"].as_str().unwrap())
                    .contains(told)
        };
        assert!(found.iter().any(is_it), "{wrong}: {found:#?}");
    }
}

/// A copy of the valve-control training's project `test_VV`, with only an `rtfm.toml` added.
fn training(more_settings: &str) -> Folder {
    let workspace = corpus().join("valve-control-training/Ventilsteuerung/4diacIDE-workspace");
    let settings = include_str!("bindings/training.toml").to_owned() + more_settings;
    let project = folder().with("test_VV/rtfm.toml", settings);
    std::os::unix::fs::symlink(workspace.join(".lib"), project.path(".lib")).unwrap();
    let mut copy = Command::new("cp");
    copy.args(["-R", "--no-preserve=mode"]).arg(workspace.join("test_VV")).arg(project.path(""));
    project.execute(copy).succeeds();
    project
}

const TRAINING: &str = "test_VV/test_PUBLISH_SUBSCRIBE.sys";
const BUTTONS: &str = include_str!("bindings/training.script");

#[test_with::env(RTFM_CORPUS)]
#[test]
fn the_valve_control_training_reaches_a_board() {
    let project = training("");
    project.rtfmc(&format!("check {TRAINING} --target lpc1768")).succeeds();
    let device = format!("{TRAINING} --device FORTE_PC_PUBLISH");
    project.rtfmc(&format!("build {device} --target lpc1768 -o board")).succeeds();
    let application = format!("{TRAINING} --app App_PUBLISH_SUBSCRIBE");
    project.script(&format!("{application} --target qemu"), BUTTONS).succeeds();
}

#[test_with::env(RTFM_CORPUS)]
#[test]
fn a_device_of_the_training_meets_its_deadlines_with_polled_buttons() {
    let analysis = training(include_str!("bindings/polled.toml"))
        .analysis(&format!("{TRAINING} --device FORTE_PC_PUBLISH --target lpc1768"));
    assert_eq!(analysis["schedulable"], true, "{}", analysis["findings"]);
}

/// The device sends to a multicast group, which no test may reach. So each topic becomes a lamp.
#[test_with::env(RTFM_CORPUS)]
#[test]
fn a_script_presses_the_buttons_of_a_device_of_the_training() {
    let project = training(
        r#"[bind.PUBLISH_1]
        to = "QX"
        pin = "ID"
        ports = { SD_1 = "OUT" }
        [devices.FORTE_PC_PUBLISH.pins]
        PORT_0 = "LED1"
        PORT_1 = "LED2"
        PORT_2 = "LED3"
        PORT_3 = "LED4"
        "#,
    );
    let device = format!("{TRAINING} --device FORTE_PC_PUBLISH");
    project.script(&format!("{device} --target qemu"), BUTTONS).succeeds();
}

#[test]
fn a_generic_block_computes_in_the_types_of_the_foreign_one() {
    let events = "REQ(IN1 IN2) -> CNF(OUT)";
    let blocks = "n: Source; add: Add32; divide: Divide, IN1=7, IN2=2";
    let connections = "n.CNF > add.REQ; add.CNF > divide.REQ | n.O > add.IN1; n.O > add.IN2";
    folder()
        .unoptimised()
        .with_type(&simple("Source", " -> O: INT", "O := 30000;"))
        .with_type(&block("Add32", events, "IN1: DINT; IN2: DINT -> OUT: DINT", ""))
        .with_type(&block("Divide", events, "IN1: REAL; IN2: REAL -> OUT: REAL", ""))
        .with_type(&system(blocks, connections))
        .with("rtfm.toml", "[bind.Add32]\nto = \"F_ADD\"\n[bind.Divide]\nto = \"F_DIV\"")
        .script("S.sys", "fire n.REQ | expect add.OUT 60000 | expect divide.OUT 3.5")
        .succeeds();
}
