//! `--stand-ins`: what is simulated, how a script drives it, and what it must never pass for.

use crate::support::xml::{
    adapter, block, composite, function, mapped_system, packaged, simple, system,
};
use crate::support::{Folder, corpus, folder};

const HINT: &str = "`--stand-ins` simulates";

const JAVA: &str = r#"<SimpleFB><Algorithm Name="REQ"><Other Language="Java" Text="go();"/></Algorithm></SimpleFB>"#;

const SEQUENCE: &str = r#"<Service LeftInterface="A" RightInterface="R"><ServiceSequence Name="read">
    <ServiceTransaction><InputPrimitive Interface="A" Event="READ+"/>
    <OutputPrimitive Interface="R" Event="fetch"/><OutputPrimitive Interface="A" Event="DONE+"/></ServiceTransaction>
    <ServiceTransaction><InputPrimitive Interface="A" Event="RSP"/>
    <OutputPrimitive Interface="A" Event="IND"/></ServiceTransaction></ServiceSequence></Service>"#;

fn sensor() -> String {
    block(
        "Sensor",
        "INIT(QI), REQ, READ, RSP, RESET, open -> INITO(QO), CNF(VALUE), DONE, IND(VALUE), openO",
        "QI: BOOL; GAIN: INT -> QO: BOOL; VALUE: INT",
        SEQUENCE,
    )
}

/// The lines of the list of what stands in.
fn listed(folder: &Folder, arguments: &str) -> Vec<Vec<String>> {
    let found = folder.diagnostics(&format!("{arguments} --stand-ins"));
    assert!(found.iter().all(|one| one["severity"] != "error"), "{found:?}");
    let lists = found.iter().filter(|one| one["code"] == "N0250");
    lists.map(|one| serde_json::from_value(one["notes"].clone()).unwrap()).collect()
}

#[test]
fn a_block_with_an_interface_answers_and_obeys_a_script() {
    let folder = folder()
        .unoptimised()
        .with_type(&sensor())
        .with_type(&block("Java", "REQ(IN) -> CNF(OUT)", "IN: INT -> OUT: INT = 7", JAVA))
        .with_type(&simple("Native", "IN: INT -> OUT: INT", "OUT := read_adc(IN);"))
        .with_type(&simple("Garbled", "IN: INT -> OUT: INT", "OUT := := IN;"))
        .with_type(&function("offset", ": INT VAR_INPUT X: INT; END_VAR offset := native(X);"))
        .with_type(&simple("Caller", "IN: INT -> OUT: INT", "OUT := IN + 1 + offset(IN);"))
        .with_type(&composite(
            "Pair",
            "REQ -> CNF(N)",
            " -> N: UINT",
            "inner: Sensor; count: E_CTU",
            "REQ > inner.REQ; inner.CNF > count.CU; count.CUO > CNF | count.CV > N",
        ))
        .with_type(&system(
            "start: E_RESTART; on: Sensor, QI=TRUE, GAIN=3; off: Sensor; java: Java; native: Native;
             garbled: Garbled; caller: Caller; pair: Pair; polled: Sensor; call: offset",
            "start.COLD > on.INIT; on.INITO > off.INIT; on.IND > java.REQ; java.CNF > native.REQ;
             native.CNF > garbled.REQ; garbled.CNF > caller.REQ; polled.CNF > polled.REQ
             | on.VALUE > java.IN; java.OUT > native.IN; native.OUT > caller.IN",
        ));
    assert_eq!(
        listed(&folder, "S.sys"),
        [[
            "block `Garbled` (does not compile): garbled",
            "block `Java` (in a foreign language): java",
            "block `Native` (does not compile): native",
            "block `Sensor` (only an interface): off, on, pair.inner, polled",
            "block `offset` (does not compile): call",
            "function `offset` (does not compile)",
        ]]
    );
    let script = "expect on.QO TRUE|expect on.GAIN 3|expect off.INITO fired 1|expect off.QO FALSE|\
        fire on.REQ|expect on.CNF fired 1|fire on.READ|expect on.DONE fired 1|\
        fire on.open|expect on.openO fired 1|\
        fire on.RSP|fire on.RESET|expect on.IND fired 0|expect on.CNF fired 1|\
        set on.VALUE 42|set native.OUT 9|fire on.IND|expect on.IND fired 1|\
        expect java.IN 42|expect native.IN 7|expect caller.OUT 10|\
        set call.OUT 4|fire call.REQ|expect call.OUT 4|expect call.CNF fired 1|\
        fire pair.REQ|expect pair.N 1|\
        fire polled.REQ|wait 10500us|expect polled.CNF fired 11";
    folder
        .script("S.sys --virtual --stand-ins", script)
        .succeeds()
        .says("warning[W0251]: there is no function `read_adc`")
        .says("`App` is simulated with 6 stand-ins");
    folder.script("S.sys --virtual --stand-ins", "set caller.OUT 1").exits(1).says("no input");
    folder.script("S.sys --virtual --stand-ins", "expect on.QO TRUEE").exits(1).says("`TRUEE`");
}

#[test]
fn what_has_no_file_takes_its_shape_from_its_uses() {
    let scaled = simple("Scaled", "IN: INT -> OUT: INT", "OUT := IN + 1 + OFFSET;");
    let folder = folder()
        .unoptimised()
        .with_type(&adapter("Link", "CNF -> REQ", ""))
        .with_type(&composite("Asker", "GO -> DONE", " -> -> -> link: Link", "", "GO > link.REQ; link.CNF > DONE"))
        .with_type(&composite("Odd", "GO -> DONE", " -> -> -> bus: Bus", "step: E_CTU", "GO > step.CU; step.CUO > bus.ASK; bus.ACK > DONE | step.CV > bus.N"))
        .with_type(&composite("Echo", " -> ", " -> -> -> -> bus: Bus", "kept: UINT2UINT",
            "bus.ASK > kept.REQ; kept.CNF > bus.ACK | bus.N > kept.IN"))
        .with_type(&block("Typed", "REQ -> CNF", "MODE: Mode -> STATE: Mode", ""))
        .with_type(&simple("Relay", "IN: Frame -> OUT: Frame; N: INT", "OUT := IN; N := N + 1;"))
        .with_type(&packaged(&scaled, "own", &["vendor::OFFSET"]))
        .with_type(&system(
            "start: E_RESTART; a: vendor::Panel, QI=TRUE, MODE=Mode#FAST, SHAPE=(w := 1), SIZE=3; b: vendor::Panel;
             sum: F_ADD, IN2=REAL#0.5; count: E_CTU, PV=LIMITS.top; clock: E_CYCLE, DT=PERIOD; asker: Asker;
             odd: Odd; echo: Echo; typed: Typed, MODE=Mode#SLOW; top: E_CTU;
             first: Relay, IN=(id := 3); second: Relay; scaled: Scaled, IN=4;
             parts: STRUCT_DEMUX, StructuredType:=Frame",
            "start.COLD > a.INIT; start.COLD > clock.START; a.TOUCHED > sum.REQ; sum.CNF > b.REQ;
             clock.EO > count.CU; first.CNF > second.REQ; second.CNF > parts.REQ; parts.CNF > scaled.REQ
             | a.X > sum.IN1; sum.OUT > b.SIZE; first.OUT > second.IN; second.OUT > parts.IN;
             parts.id > scaled.IN; first.OUT.id > b.MODE; typed.STATE > top.PV
             | asker.link > b.port; a.out > parts.in; odd.bus > echo.bus",
        ));
    assert_eq!(
        listed(&folder, "S.sys"),
        [[
            "block `STRUCT_DEMUX_Frame` (missing): parts",
            "block `Typed` (only an interface): typed",
            "block `vendor::Panel` (missing): a, b",
            "adapter `Bus` (missing)",
            "data type `Frame` (missing)",
            "data type `Mode` (missing)",
            "constant `LIMITS` (missing)",
            "constant `OFFSET` (missing)",
            "constant `PERIOD` (missing)",
        ]]
    );
    let script = "expect a.INITO fired 1|expect a.QO TRUE|expect a.SIZE 3|\
        set a.X 2.0|fire a.TOUCHED|expect b.SIZE 2.5|expect b.CNF fired 1|\
        fire asker.GO|expect asker.DONE fired 1|\
        fire odd.GO|expect odd.DONE fired 1|expect echo.kept.OUT 1|\
        set typed.STATE 5|fire top.CU|expect top.PV 5|\
        set parts.id 6|fire first.REQ|expect second.N 1|expect scaled.OUT 7|\
        wait 2500ms|expect count.CV 2|expect count.PV 0";
    folder
        .script("S.sys --virtual --stand-ins", script)
        .succeeds()
        .says("since the pins of its adapter are not known")
        .says("since its data type is not known");
}

#[test]
fn a_stand_in_may_have_more_events_than_a_mask_has_bits() {
    let keys: String = (0..140).map(|key| format!("panel.KEY{key} > count.CU;")).collect();
    folder()
        .unoptimised()
        .with_type(&system("panel: Panel; count: E_CTU", &format!("{keys} panel.CNF > count.CU")))
        .script("S.sys --virtual --stand-ins", "fire panel.KEY139|fire panel.REQ|expect count.CV 2")
        .succeeds();
}

#[test]
fn a_stand_in_can_read_what_a_subscriber_receives() {
    let folder = folder().with_type(&system(
        "start: E_RESTART; remote: SUBSCRIBE_1, QI=TRUE, ID=127.0.0.1:61550; panel: Panel",
        "start.COLD > remote.INIT; remote.IND > panel.REQ | remote.RD_1 > panel.VALUE",
    ));
    assert_eq!(listed(&folder, "S.sys"), [["block `Panel` (missing): panel"]]);
}

#[test]
fn each_error_that_the_flag_lifts_mentions_it() {
    let folder = folder()
        .with_type(&sensor())
        .with_type(&block("Java", "REQ -> CNF", "", JAVA))
        .with_type(&simple("Native", " -> OUT: INT", "OUT := read_adc();"))
        .with_type(&simple("Garbled", " -> OUT: INT", "OUT := := 1;"));
    for blocks in
        ["a: Sensor", "a: Java", "a: Native", "a: Garbled", "a: No; b: Nor", "a: E_CTU, PV=TOP"]
    {
        std::fs::write(folder.path("S.sys"), system(blocks, "")).unwrap();
        folder.rtfmc("check S.sys").exits(1).says(HINT);
        folder.rtfmc("check S.sys --stand-ins").succeeds().says("[N0250]");
    }
    std::fs::write(folder.path("S.sys"), system("a: Sensor", "a.CNF > a.NOPE")).unwrap();
    folder.rtfmc("check S.sys --stand-ins").exits(1).says("no event input `NOPE`");
}

#[test]
fn each_part_lists_its_own_stand_ins_although_types_are_checked_once() {
    let scaled = simple("Scaled", " -> OUT: INT", "OUT := OFFSET;");
    let folder = folder()
        .with_type(&packaged(&scaled, "own", &["vendor::OFFSET"]))
        .with_type(&mapped_system("a: Scaled; b: Scaled; c: E_SR", "", "A: a; B: b; C: c"));
    let lists = listed(&folder, "S.sys --device A,B,C");
    assert_eq!(lists, [["constant `OFFSET` (missing)"]; 2]);
}

#[test]
fn there_is_no_image_and_no_verdict_with_a_stand_in() {
    let blocks = "start: E_RESTART; clock: E_CYCLE, DT=T#10ms @ wcet 1us; sensor: Sensor @ wcet 1us; \
        latch: E_SR @ wcet 1us";
    let connections = "start.COLD > clock.START; clock.EO > sensor.REQ; sensor.CNF > latch.S";
    let folder = folder().with_type(&sensor()).with_type(&system(blocks, connections));
    for command in ["check", "build", "analyze"] {
        for target in ["lpc1768", "qemu"] {
            let ran = folder.rtfmc(&format!("{command} S.sys --stand-ins --target {target}"));
            ran.exits(1).says("[E0252]").says("block `Sensor` (only an interface): sensor");
        }
    }
    folder.rtfmc("run S.sys --stand-ins --target qemu").exits(1).says("[E0252]");
    folder.rtfmc("graph S.sys --stand-ins --target lpc1768").succeeds();

    let spread = mapped_system(blocks, connections, "A: start clock sensor; B: latch");
    for (xml, selection) in
        [(system(blocks, connections), ""), (spread.clone(), ""), (spread, "--device B")]
    {
        std::fs::write(folder.path("S.sys"), xml).unwrap();
        let analyze = format!("analyze S.sys --stand-ins {selection}");
        let json = folder.rtfmc(&format!("{analyze} --format json")).out;
        let analysis: serde_json::Value = serde_json::from_str(&json).unwrap();
        let obligations = analysis["obligations"].as_array().unwrap();
        assert!(analysis["schedulable"].is_null(), "{json}");
        assert!(obligations.iter().all(|own| own["holds"].is_null()), "{json}");
        for format in ["text", "html"] {
            let report = folder.rtfmc(&format!("{analyze} --format {format}")).out;
            assert!(report.contains("There is no verdict"), "{report}");
            assert!(!report.contains("Every deadline is met"), "{report}");
        }
        folder.rtfmc(&format!("{analyze} --deny unschedulable")).exits(1).says("[E0115]");
    }
}

const TRAINING: &str = "~/valve-control-training/Ventilsteuerung/4diacIDE-workspace";

#[test_with::env(RTFM_CORPUS)]
#[test]
fn the_applications_and_exercises_of_the_corpus_pass() {
    let table = std::fs::read_to_string(corpus().join("../expected/applications.tsv")).unwrap();
    let rows: Vec<Vec<&str>> =
        table.lines().skip(1).map(|line| line.split('\t').collect()).collect();
    assert_eq!(rows.len(), 69);
    let folder = folder();
    for row in rows {
        folder.rtfmc(&format!("check ~/{} {} --stand-ins", row[0], row[1])).succeeds();
    }
    for project in ["test_AX", "test_B"] {
        folder.rtfmc(&format!("check {TRAINING}/{project}/Uebungen --stand-ins")).succeeds();
    }
}

/// Only on the virtual clock, since they name addresses outside this machine.
#[test_with::env(RTFM_CORPUS)]
#[test]
fn a_sample_of_the_corpus_runs_for_ten_seconds() {
    for input in [
        "~/4diac-examples/Arrowhead/ArrowheadTests.sys --app HTTPTest1RegisterUnregister",
        &format!("{TRAINING}/test_B/Uebungen/Uebung_011.SUB"),
    ] {
        let ran =
            folder().unoptimised().rtfmc(&format!("run {input} --stand-ins --virtual --for 10s"));
        ran.succeeds().says("[N0250]");
    }
}

#[test]
fn what_is_missing_takes_the_type_that_is_wanted_beyond_generic_blocks() {
    let blocks = "x: Absent; latch: E_D_FF_ANY; gate: E_PERMIT; \
        pick: F_SEL, IN0=SLOW, IN1=FAST; cycle: E_CYCLE; \
        late: F_GT, IN1=T#1s, IN2=MAX_TIME; sized: Sized, TEXT='abc'";
    let connections = "| x.O > latch.D; latch.Q > gate.PERMIT; pick.OUT > cycle.DT";
    let folder = folder()
        .with_type(&simple("Sized", "TEXT: STRING[LENGTH] -> ", ""))
        .with_type(&system(blocks, connections));
    assert_eq!(listed(&folder, "S.sys")[0].len(), 5);
}

#[test]
fn an_empty_composite_that_gets_events_is_warned_of_without_the_flag() {
    let codes = |connections| {
        folder()
            .with_type(&block("Hollow", "REQ -> CNF", "", "<FBNetwork/>"))
            .with_type(&system("start: E_RESTART; hollow: Hollow", connections))
            .codes("S.sys")
    };
    assert_eq!(codes("start.COLD > hollow.REQ"), "W0014");
    assert!(!codes("").contains("W0014"));
}
