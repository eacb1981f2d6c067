//! Projects as 4diac 1.x, 2.x and 3.0 save them, and systems with a fault on one device.

use std::io::Write;
use std::net::TcpStream;

use crate::support::live::eventually;
use crate::support::peer::free_port;
use crate::support::xml::{
    adapter, algorithm, block, chart, composite, mapped_system, network, simple, simple_with,
    system, variables,
};
use crate::support::{Folder, folder, row};

/// A block `name` that prints its name and its input.
fn printer(name: &str, value: &str) -> String {
    let value = if value.is_empty() { String::new() } else { format!(", IN={value}") };
    format!("{name}: OUT_ANY_CONSOLE, QI=TRUE, LABEL='{name}'{value};")
}

fn resource(name: &str, blocks: &str, connections: &str) -> String {
    let network = network(blocks, connections);
    format!(r#"<Resource Name="{name}" Type="EMB_RES"><FBNetwork>{network}</FBNetwork></Resource>"#)
}

/// Adds the device `Kiln` with these children to `system`, and mappings such as `a > Main.a`.
fn with_device(system: &str, ty: &str, children: &str, mappings: &[&str]) -> String {
    let mapping = |text: &&str| {
        let (from, to) = text.split_once(" > ").unwrap();
        format!(r#"<Mapping From="App.{from}" To="Kiln.{to}"/>"#)
    };
    let mappings: String = mappings.iter().map(mapping).collect();
    let device = format!(r#"<Device Name="Kiln" Type="{ty}">{children}</Device>"#);
    system.replace("</System>", &format!("{device}{mappings}</System>"))
}

/// A system of one device, with everything in one resource.
fn kiln(blocks: &str, connections: &str) -> Folder {
    let main = resource("Main", blocks, connections);
    folder().with_type(&with_device(r#"<System Name="S"></System>"#, "FORTE_PC", &main, &[]))
}

/// The lines of a run, in alphabetical order.
fn sorted_output(folder: &Folder, arguments: &str) -> String {
    let ran = folder.rtfmc(&format!("run {arguments} --virtual --for 2s")).succeeds();
    let mut lines: Vec<&str> = ran.out.lines().collect();
    lines.sort_unstable();
    lines.join("|")
}

const CABINET: &str = r#"<DeviceType Name="Cabinet">
    <VarDeclaration Name="MGR_ID" Type="WSTRING"/><VarDeclaration Name="SLOT" Type="INT" InitialValue="1"/>
    <Resource Name="MGR" Type="Steward"/><Resource Name="Rack" Type="Rack"/>
    <FBNetwork><DataConnections>
      <Connection Source="MGR_ID" Destination="MGR.MGR_ID"/><Connection Source="SLOT" Destination="Rack.PLACE"/>
    </DataConnections></FBNetwork></DeviceType>"#;

fn resource_type(name: &str, declared: &str, blocks: &str, connections: &str) -> String {
    let variables = variables(declared);
    let network = network(blocks, connections);
    format!(
        r#"<ResourceType Name="{name}">{variables}<FBNetwork>{network}</FBNetwork></ResourceType>"#
    )
}

#[test]
fn a_device_runs_as_4diac_saved_it() {
    let long_id = format!("\"loc[{}]\"", "zone_".repeat(80));
    let resources = [
        // An adapter's link among the data connections.
        resource(
            "Links",
            &format!("Hold: Soak; Egg: E_TimeOut; {}", printer("Soaked", "TRUE")),
            "START.COLD > Hold.GO; Hold.DONE > Soaked.REQ | Hold.Clock > Egg.TimeOutSocket",
        ),
        resource(
            "Names",
            &format!("Start: E_DELAY, DT=T#1s; {}{}", printer("Lit", "1"), printer("LIT", "2")),
            "START.COLD > Start.START; Start.EO > Lit.REQ; Lit.CNF > LIT.REQ",
        ),
        resource(
            "Values",
            &format!(
                "Floor: LREAL2LREAL, IN=-inf; Less: F_LT, IN2=LREAL#-1.0E308; {}
                Tx: Sender, ID={long_id}; Rx: SUBSCRIBE_0, QI=TRUE, ID={long_id}; {}",
                printer("Lowest", ""),
                printer("Heard", "TRUE")
            ),
            "START.COLD > Floor.REQ; Floor.CNF > Less.REQ; Less.CNF > Lowest.REQ; START.COLD > Rx.INIT;
            Rx.INITO > Tx.GO; Rx.IND > Heard.REQ | Floor.OUT > Less.IN1; Less.OUT > Lowest.IN",
        ),
        // Both the application and the resource start `Once`.
        resource("Mapped", "", "START.COLD > App.Once.REQ"),
    ];
    let application = system(
        &(printer("Once", "TRUE") + &printer("Begun", "TRUE")),
        "START.COLD > Once.REQ; START.COLD > Begun.REQ",
    );
    let children = format!(r#"<Parameter Name="SLOT" Value="7"/>{}"#, resources.concat());
    let soak = chart(
        "Idle; Busy: Work/Clock.START; Over: /DONE",
        "Idle > Busy: [GO AND TRUE]; Busy > Over: [Clock.TimeOut]",
        &[("Work", "Clock.DT := T#1s;")],
    );
    let steward = resource_type(
        "Steward",
        "MGR_ID: WSTRING",
        "START: E_RESTART; Door: SERVER_0, QI=TRUE; Clerk: DEV_MGR",
        "START.COLD > Door.INIT; Door.INITO > Clerk.INIT | MGR_ID > Door.ID",
    );
    let rack = resource_type(
        "Rack",
        "PLACE: INT; ROW: INT = 3",
        &format!("START: E_RESTART; {}{}", printer("Place", ""), printer("Row", "")),
        "START.COLD > Place.REQ; START.COLD > Row.REQ | PLACE > Place.IN; ROW > Row.IN",
    );
    let folder = folder()
        .with_type(&with_device(
            &application,
            "Cabinet",
            &children,
            &["Once > Mapped", "Begun > Mapped"],
        ))
        .with_type(&block("Soak", "GO -> DONE", " -> -> -> Clock: ATimeOut", &soak))
        .with_type(&composite(
            "Sender",
            "GO(ID) -> ",
            "ID: WSTRING -> ",
            "Tx: PUBLISH_0, QI=TRUE",
            "GO > Tx.INIT; Tx.INITO > Tx.REQ | ID > Tx.ID",
        ))
        .with("Cabinet.dev", CABINET)
        .with("Steward.res", steward)
        .with("Rack.res", rack);
    assert_eq!(folder.codes("S.sys"), "W0014");
    assert_eq!(folder.codes("Steward.res Cabinet.dev"), "");
    assert_eq!(
        sorted_output(&folder, "."),
        "Begun = TRUE|Heard = TRUE|LIT = 2|Lit = 1|Lowest = TRUE|Once = TRUE|Place = 7|Row = 3|Soaked = TRUE"
    );
}

const BEAT: &str = "Beat: E_CYCLE, DT=T#1s; Toggle: E_T_FF";
const BEATING: &str = "Beat.EO > Toggle.CLK";
const STARTED: &str = "START.COLD > Beat.START; Beat.EO > Toggle.CLK";

/// As 4diac 1.x has it: the resource has a copy of each block.
fn copied_beat(in_application: &str) -> Folder {
    let main = resource("Main", BEAT, STARTED);
    let mappings = ["Beat > Main.Beat", "Toggle > Main.Toggle"];
    folder().with_type(&with_device(&system(BEAT, in_application), "FORTE_PC", &main, &mappings))
}

#[test]
fn an_application_may_name_the_start_of_its_resource() {
    let folder = copied_beat(STARTED);
    assert_eq!(folder.codes("."), "");
    assert_eq!(folder.codes(". --app App"), "");
    assert_eq!(row(&folder.analysis(". --app App"), "Beat")["deadline_ns"], 1_000_000_000);
}

#[test]
fn an_application_that_only_its_resource_starts_has_no_verdict() {
    let folder = copied_beat(BEATING);
    assert_eq!(folder.codes("."), "");
    folder
        .rtfmc("analyze . --app App")
        .says("nothing in `App` starts `Beat.START`, since the connection from `START.COLD` is in")
        .says("`--device Kiln`");
    assert!(folder.analysis(". --app App")["schedulable"].is_null());
}

#[test]
fn a_variable_with_the_name_of_an_event_is_a_guard_in_brackets() {
    let body = chart("Idle; Busy: /CNF", "Idle > Busy: [GO]; Busy > Idle: REQ", &[]);
    let codes =
        |data: &str| folder().with_type(&block("T", "GO, REQ -> CNF", data, &body)).codes(".");
    assert_eq!(codes(""), "");
    assert_eq!(codes(" -> GO: TIME"), "E0301");
}

/// A simple block whose events have these types, and whose algorithms do nothing.
fn typed_events(name: &str, events: &str, typed: &[&str]) -> String {
    let body = format!("<SimpleFB>{}{}</SimpleFB>", algorithm("REQ", ";"), algorithm("INIT", ";"));
    typed.iter().fold(block(name, events, "", &body), |xml, event| {
        xml.replace(
            &format!(r#"<Event Name="{event}""#),
            &format!(r#"<Event Type="EInit" Name="{event}""#),
        )
    })
}

#[test]
fn a_simple_block_without_states_answers_with_an_event_of_the_same_type() {
    let folder = folder()
        .with_type(&typed_events("Crossed", "REQ, INIT -> INITO, CNF", &["INIT", "INITO"]))
        .with_type(&typed_events("Longer", "INIT, REQ -> INITO, CNF, ALARM", &["INIT", "INITO"]))
        .with_type(&typed_events("Plain", "INIT, REQ -> INITO, CNF", &[]))
        .with_type(&system("a: Crossed; b: Longer; c: Plain", ""));
    assert_eq!(folder.codes("Crossed.fbt Longer.fbt"), "");
    folder
        .rtfmc("check Plain.fbt")
        .succeeds()
        .says("`REQ` gives `CNF`, which is at its position, but 4diac gives `INITO`");
    let script = ["a", "b", "c"].map(|name| {
        format!("fire {name}.INIT|fire {name}.REQ|fire {name}.REQ|expect {name}.INITO fired 1|expect {name}.CNF fired 2")
    });
    folder.script(". --virtual", &script.join("|")).succeeds();
}

#[test]
fn an_empty_algorithm_may_be_in_any_language() {
    let with_code = |name: &str, code: &str| {
        simple(name, " -> ", "?").replace(
            "<ST><![CDATA[?]]></ST>",
            &format!(r#"<Other Language="AnyText" Text="{code}"/>"#),
        )
    };
    let folder = folder()
        .with_type(&with_code("Blank", " "))
        .with_type(&with_code("Written", "run();"))
        .with_type(&with_code("F_ADD", ""))
        .with_type(&system("sum: F_ADD, IN1=1, IN2=2", ""));
    assert_eq!(folder.codes("Blank.fbt"), "W0014");
    assert_eq!(folder.codes("Written.fbt"), "E0202");
    // Only the built-in block has those inputs.
    assert_eq!(folder.codes("S.sys"), "");
}

#[test]
fn the_parameter_of_an_internal_block_is_not_passed_over() {
    let inner = r#"<InternalVars><FB Name="count" Type="E_CTU"><Parameter Name="PV" Value="3"/></FB></InternalVars>"#;
    let ty = simple_with("T", " -> ", ";", inner);
    folder().with_type(&ty).rtfmc("check T.fbt").says("parameter of an internal block is not read");
}

#[test]
fn only_a_real_can_be_infinite() {
    let codes = |block: &str| folder().with_type(&system(block, "")).codes(".");
    assert_eq!(codes("a: REAL2REAL, IN=Infinity; b: F_ADD, IN1=REAL#NaN, IN2=REAL#+inf"), "");
    assert_eq!(codes("a: INT2INT, IN=inf"), "E0102");
}

#[test]
fn a_long_parameter_widens_only_an_input_that_declares_no_capacity() {
    let codes = |ty: &str| {
        let blocks = format!("a: {ty}, IN='{}'", "x".repeat(300));
        folder()
            .with_type(&simple("Short", "IN: STRING[254] -> ", ";"))
            .with_type(&system(&blocks, ""))
            .codes("S.sys")
    };
    assert_eq!(codes("STRING2STRING"), "W0320");
    assert_eq!(codes("Short"), "E0302");
}

#[test]
fn a_system_of_early_4diac_is_named_as_one() {
    let xmi = r#"<libraryElement:AutomationSystem xmi:version="2.0" name="Plant"/>"#;
    let folder = folder().with("Plant.xml", xmi);
    for command in ["check .", "run .", "build Plant.xml"] {
        folder.rtfmc(command).exits(1).says("XMI format").says(".sys file");
    }
    let folder = folder.with_type(&simple("T", " -> ", ";"));
    assert_eq!(folder.codes("."), "W0014");
    assert_eq!(folder.with_type(&system("", "")).codes("."), "");
}

#[test]
fn a_board_needs_an_address_only_to_run_with_a_network() {
    let sender =
        |id: &str| kiln(&format!("Tx: PUBLISH_0, QI=TRUE, ID=\"{id}\""), "START.COLD > Tx.INIT");
    let folder = sender("10.0.0.9:47311");
    folder
        .rtfmc("build . --target lpc1768")
        .exits(1)
        .says("`Kiln` has no address")
        .says("[devices.Kiln]")
        .says("address = \"10.0.0.2\"");
    folder
        .rtfmc("analyze . --target lpc1768")
        .succeeds()
        .says("warning[W0127]: `Kiln` has no address");
    assert_eq!(sender("nowhere").codes(". --target lpc1768"), "W0127");
}

#[test]
fn each_unsupported_protocol_is_named_once() {
    let blocks = r#"a: SUBSCRIBE_0, QI=TRUE, ID="opc_ua[READ:/Objects/1:Door]";
        b: PUBLISH_0, QI=TRUE, ID=opc_ua[WRITE:/Objects/1:Lamp]; c: PUBLISH_0, QI=TRUE, ID="raw[].mqtt[localhost]""#;
    let main =
        resource("Main", blocks, "START.COLD > a.INIT; START.COLD > b.INIT; START.COLD > c.INIT");
    let mappings = ["a > Main.a", "b > Main.b", "c > Main.c"];
    let folder =
        folder().with_type(&with_device(&system(blocks, ""), "FORTE_PC", &main, &mappings));
    assert_eq!(folder.codes("."), "W0127 W0127");
    folder.rtfmc("check .").says("OPC UA is not supported").says("MQTT").says("never communicate");
}

#[test]
fn a_fault_on_one_device_does_not_stop_another() {
    let key =
        |name: &str, body: &str| block(name, "REQ(IN) -> CNF(OUT)", "IN: INT -> OUT: INT", body);
    let types = folder()
        .with_type(&simple("Sound", "IN: INT -> OUT: INT", "OUT := IN;"))
        .with_type(&key("Bare", ""))
        .with_type(&simple("Unknown", "IN: INT -> OUT: INT", "OUT := vendor(IN);"))
        .with_type(&simple("Unparsed", "IN: INT -> OUT: INT", "OUT := := 1"))
        .with_type(&key(
            "Miswired",
            &format!("<FBNetwork>{}</FBNetwork>", network("a: E_SR", "REQ > a.NONE")),
        ))
        .with("Torn.fbt", "<FBType Name=\"Torn\"><InterfaceList>");
    let set = |ty: &str, local: &str, crossing: &str| {
        let xml = mapped_system(
            &format!("r: E_RESTART; key: {ty}; lamp: INT2INT; idle: E_RESTART"),
            &format!("{local}; key.CNF > {crossing} | key.OUT > lamp.IN"),
            "Panel: r key; Kiln: lamp; Shed: idle",
        );
        std::fs::write(types.path("S.sys"), xml).unwrap();
    };
    let start = "r.COLD > key.REQ";
    let faulty_types = [
        "Bare",
        "Missing",
        "Unknown",
        "Unparsed",
        "Miswired",
        "Torn",
        "Sound, IN='x'",
        "Sound, NONE=1",
    ];
    let faults =
        faulty_types.map(|ty| (ty, start)).into_iter().chain([("Sound", "r.COLD > key.NONE")]);
    for (ty, local) in faults {
        set(ty, local, "lamp.REQ");
        assert_eq!(types.codes("S.sys --device Kiln"), "W0129", "{ty}");
        assert_eq!(types.codes("S.sys --device Shed"), "", "{ty}");
        types.rtfmc("check S.sys --device Panel").exits(1);
        types.rtfmc("build S.sys --emit rust -o out").exits(1);
    }
    assert!(types.analysis("S.sys --device Kiln")["schedulable"].is_null());
    // A fault in a connection between two devices is one of both.
    set("Sound", start, "lamp.NONE");
    assert_eq!(types.codes("S.sys --device Panel"), "E0206");
}

#[test]
fn an_adapter_that_each_resource_links_by_itself_sends_no_message() {
    let halves = "ask: Asker; tell: Teller";
    let own = |name: &str, blocks: &str, link: &str| {
        let resource = resource("R", blocks, &format!("| | {link}"));
        format!(r#"<Device Name="{name}">{resource}</Device>"#)
    };
    let devices = own("A", "near: Teller", "App.ask.line > near.line")
        + &own("B", "far: Asker", "far.line > App.tell.line")
        + r#"<Mapping From="App.ask" To="A.R"/><Mapping From="App.tell" To="B.R"/></System>"#;
    let folder = folder()
        .with_type(&adapter(
            "Call",
            "DONE(ANSWER) -> ASK(QUESTION)",
            "ANSWER: INT -> QUESTION: INT",
        ))
        .with_type(&block("Asker", " -> ", " -> -> -> line: Call", &chart("Idle", "", &[])))
        .with_type(&block("Teller", " -> ", " -> -> -> -> line: Call", &chart("Idle", "", &[])))
        .with_type(&system(halves, "| | ask.line > tell.line").replace("</System>", &devices));
    for device in ["A", "B"] {
        let tasks = folder.analysis(&format!("S.sys --device {device}"))["tasks"].to_string();
        assert!(!tasks.contains("(network)"), "{tasks}");
    }
}

#[test]
fn a_server_can_keep_silent_about_its_clients() {
    let port = free_port();
    let folder = folder()
        .with_type(&system(
            &format!(
                "r: E_RESTART; s: SERVER_0_1, QI=TRUE, ID=\"127.0.0.1:{port}\"; n: SINT2SINT; {}{}",
                printer("status", ""),
                printer("got", "")
            ),
            "r.COLD > s.INIT; s.INITO > status.REQ; s.IND > n.REQ; n.CNF > got.REQ
            | s.STATUS > status.IN; s.RD_1 > n.IN; n.OUT > got.IN",
        ))
        .with("rtfm.toml", "[network]\nreport_disconnects = false");
    let model = folder.start(folder.built("."), None);
    model.line_after(".out", "status");
    for number in [1, 2] {
        let mut client = eventually(|| TcpStream::connect(("127.0.0.1", port)).ok());
        client.write_all(&[0x42, number]).unwrap();
        model.line_after(".out", &format!("got = {number}"));
    }
    model.stop("INT").prints("status = \"OK\"|got = 1|got = 2");
}
