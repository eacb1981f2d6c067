//! Slips in a 4diac project: what its files say takes effect, or the user is told.

use crate::support::xml::{
    block, chart, composite, interface, mapped_system, network, packaged, simple, simple_with,
    sub_application, system,
};
use crate::support::{Folder, folder};

/// A clock that toggles a lamp. Its wires are `WIRES`.
pub const BLOCKS: &str = "Start: E_RESTART; Clock: E_CYCLE, DT=T#500ms; Toggle: E_T_FF; \
    Led: QX, QI=TRUE, PARAMS='LED1'";
pub const WIRES: &str = "Start.COLD > Led.INIT; Led.INITO > Clock.START; Clock.EO > Toggle.CLK; \
    Toggle.EO > Led.REQ | Toggle.Q > Led.OUT";
pub const MAPPING: &str = "Plc: Start Clock Toggle Led";

pub fn lamp() -> String {
    mapped_system(BLOCKS, WIRES, MAPPING)
}

/// `text`, with the first `from` changed.
#[track_caller]
pub fn changed(text: &str, from: &str, to: &str) -> String {
    assert!(text.contains(from), "no `{from}` in {text}");
    text.replacen(from, to, 1)
}

/// `check` gives these codes and no others, and says `text`.
#[track_caller]
pub fn assert_told(folder: &Folder, arguments: &str, codes: &str, text: &str) {
    let said = folder.rtfmc(&format!("check {arguments}")).err;
    assert_eq!(folder.codes(arguments), codes, "{text}\n{said}");
    assert!(said.contains(text), "no `{text}` in:\n{said}");
}

#[test]
fn what_the_reader_passes_over_is_reported() {
    assert_told(&folder().with_type(&lamp()), ".", "", "");
    let period = r#"<Parameter Name="DT" Value="T#500ms"/>"#;
    let data = r#"Destination="Led.OUT">"#;
    let on_data =
        |name: &str, value: &str| format!(r#"{data}<Attribute Name="{name}" Value="{value}"/>"#);
    for (from, to, codes, text) in [
        (
            "<Parameter Name=\"DT\"",
            "<Paramter Name=\"DT\"",
            "W0228 W0231",
            "did you mean `Parameter`?",
        ),
        ("Value=\"T#", "Vaule=\"T#", "W0129 W0231", "did you mean `Value`?"),
        (period, "<Parameter Name=\"DT\">T#1s</Parameter>", "W0129 W0231", "text in `Parameter`"),
        ("Type=\"E_CYCLE\"", "Type=\"E_CYCLE\" DT=\"T#1s\"", "W0228", "`DT` is no XML attribute"),
        (
            "<DataConnections>",
            "<DataConnections><Conection Source=\"a.b\" Destination=\"c.d\"/>",
            "W0228",
            "did you mean `Connection`?",
        ),
        (
            "<DataConnections>",
            "<Connection Source=\"a.b\" Destination=\"c.d\"/><DataConnections>",
            "W0228",
            "move it into `EventConnections`",
        ),
        ("</Application>", "<SubAppNetwork/></Application>", "W0228", "only one of this"),
        (data, &on_data("Negate", "true"), "W0228", "did you mean `Negated`?"),
        (data, &on_data("Negated", "yes"), "W0014", "is not negated"),
        (period, &format!("{period}{}", period.replace('5', "1")), "W0014", "two values"),
        (
            "<Resource ",
            "<Parameter Name=\"MGR_Id\" Value=\"localhost:1\"/><Resource ",
            "W0014",
            "did you mean `MGR_ID`?",
        ),
        ("<FB Name=\"Toggle\"", "<FB Nmae=\"Toggle\"", "E0201", "`Name` for `Nmae`"),
        // What other tools add is theirs.
        (data, &on_data("Visible", "false"), "", ""),
        (period, &period.repeat(2), "", ""),
        ("<Application ", "<VersionInfo Any=\"1\"><Thing/></VersionInfo><Application ", "", ""),
        ("Type=\"E_CYCLE\"", "Type=\"E_CYCLE\" x=\"1\" ide:colour=\"red\"", "", ""),
    ] {
        assert_told(&folder().with_type(&changed(&lamp(), from, to)), ".", codes, text);
    }
}

#[test]
fn a_slip_in_a_type_is_reported_only_where_the_type_is_used() {
    let good = simple("T", "I: INT = 3 -> O: INT", "O := I;");
    for (from, to, text) in [
        ("InitialValue=\"3\"", "InitalValue=\"3\"", "did you mean `InitialValue`?"),
        ("<With Var=\"O\"/>", "<With Var=\"O\"/><Wiht Var=\"O\"/>", "did you mean `With`?"),
        ("<ST><![CDATA[O := I;]]></ST>", "O := I;", "put it in an `ST` element"),
    ] {
        let project = |blocks: &str| {
            folder().with_type(&changed(&good, from, to)).with_type(&system(blocks, ""))
        };
        assert_told(&project("t: T"), "S.sys", "W0228", text);
        assert_told(&project("t: E_SR"), "S.sys", "", "");
    }
}

#[test]
fn a_simple_blocks_state_that_no_event_names() {
    let state = |name: &str| {
        format!(r#"<ECState Name="{name}"><ECAction Algorithm="REQ" Output="CNF"/></ECState>"#)
    };
    for (name, codes, text) in [("REQ", "", ""), ("RQE", "W0225", "did you mean `REQ`?")] {
        let project = folder().with_type(&simple_with("T", " -> ", "", &state(name)));
        assert_told(&project, ".", codes, text);
    }
}

#[test]
fn a_parameter_that_a_constant_overrides() {
    for (outer, codes) in [("5", "W0014"), ("3", ""), ("", "")] {
        let drawn = format!(
            r#"<SubAppNetwork><SubApp Name="s"><Parameter Name="N" Value="{outer}"/>{}
            <SubAppNetwork>{}</SubAppNetwork></SubApp>"#,
            interface(" -> ", "N: UINT"),
            network("n: E_CTU, PV=3", " | N > n.PV")
        );
        let model = changed(&system("", ""), "<SubAppNetwork>", &drawn);
        assert_told(&folder().with_type(&model), ".", codes, "");
    }
}

#[test]
fn of_two_files_with_one_name_the_librarys_is_used_and_both_are_named() {
    let giving = |value: u8| simple("Belt", " -> O: INT", &format!("O := {value};"));
    let project =
        || folder().with_type(&system("b: Belt", "")).with("Type Library/Belt.fbt", giving(1));
    let twins = project().with("Backup/Belt.fbt", giving(100));
    let text = "./Type Library/Belt.fbt is used, and ./Backup/Belt.fbt is not";
    assert_told(&twins, ".", "W0229", text);
    twins.script(". --virtual", "fire b.REQ|print b.O").prints("b.O = 1").says("W0229");

    for (path, content, codes) in [
        ("Type Library/old/BELT.FBT", giving(2), "W0229"),
        ("Type Library/Belt.sub", sub_application("Belt", " -> ", "", "f: E_SR", ""), "W0229"),
        ("Type Library/Belt - Copy.fbt", giving(2), "W0229"),
        ("Type Library/Belt2.fbt", giving(2).replace("Belt", "Belt2"), ""),
        ("Edited/Belt.fbt", "<FBType".into(), "W0229"),
        ("Backup/Belt.fbt", giving(1).replace('\n', "\r\n"), ""),
        ("Backup/Belt.fbt", block("Belt", "REQ -> CNF(O)", " -> O: INT", ""), ""),
        ("Other/Belt.fbt", packaged(&giving(2), "other", &[]), ""),
    ] {
        assert_eq!(project().with(path, content).codes("S.sys"), codes, "{path}");
    }
}

#[test]
fn blocks_that_no_event_reaches() {
    for (from, to, text) in [
        ("Start.COLD > Led.INIT;", "", "no event can reach `App.Clock`, `App.Toggle`, `App.Led`"),
        ("Start.COLD", "Start.WARM", "`WARM` never fires"),
        ("Clock.START", "Clock.STOP", "no event can reach `App.Toggle`\n"),
        ("Clock.EO > Toggle.CLK;", "", "no event can reach `App.Toggle`\n"),
    ] {
        let wires = changed(WIRES, from, to);
        assert_told(
            &folder().with_type(&mapped_system(BLOCKS, &wires, MAPPING)),
            ".",
            "W0230",
            text,
        );
        assert_eq!(folder().with_type(&system(BLOCKS, &wires)).codes("."), "W0230", "{wires}");
    }
    let inner = composite("C", "GO -> ", "", "a: E_SR; b: E_SR", "GO > a.S");
    assert_told(&folder().with_type(&inner), "C.fbt", "W0230", "no event can reach `b`");
}

#[test]
fn what_something_else_starts_is_not_reported() {
    // By the resource's own START.
    let started = r#"Type="EMB_RES"><FBNetwork><EventConnections>
        <Connection Source="START.COLD" Destination="App.Clock.START"/>
        </EventConnections></FBNetwork></Resource>"#;
    let model = mapped_system("Clock: E_CYCLE, DT=T#1s", "", "Plc: Clock");
    assert_told(&folder().with_type(&changed(&model, "Type=\"EMB_RES\"/>", started)), ".", "", "");

    // By another device.
    let spread = mapped_system(BLOCKS, WIRES, "A: Start Led Toggle; B: Clock");
    assert_told(&folder().with_type(&spread), ".", "", "");

    // By a service's own task.
    let service = folder()
        .with_type(&block("Tick", " -> IND", "", ""))
        .with("Tick.core", "Task Once() { sync IND(); } Reset { async Once(); }")
        .with_type(&system("t: Tick; f: E_SR", "t.IND > f.S"));
    assert_told(&service, "S.sys", "", "");

    // A block may be there only to say what type a link receives.
    let blocks = "r: E_RESTART; s: SUBSCRIBE_1, QI=TRUE, ID=\"239.0.0.1:61000\"; n: INT2INT";
    let typed = system(blocks, "r.COLD > s.INIT | s.RD_1 > n.IN");
    assert_told(&folder().with_type(&typed), ".", "", "");

    // By a script. A build without one can do nothing, and says so.
    let passive = folder().with_type(&system("f: E_SR", "")).with("t.script", "fire f.S");
    assert_told(&passive, ".", "", "");
    passive.rtfmc("build . --emit rust --script t.script").succeeds().says_nothing();
    passive.rtfmc("build . --emit rust").succeeds().says("W0230");
}

#[test]
fn blocks_that_are_used_but_never_made_ready() {
    let id = "ID=\"239.0.0.1:61000\"";
    for (blocks, wires, codes, text) in [
        ("x: QX, QI=TRUE, PARAMS='LED1'", "r.COLD > x.REQ", "W0231", "reaches its `INIT`"),
        ("x: QX, PARAMS='LED1'", "r.COLD > x.INIT", "W0231", "`QI` of `x` is never TRUE"),
        ("x: IW, QI=FALSE, PARAMS='P0.23'", "r.COLD > x.INIT", "W0231", "never TRUE"),
        ("x: IX, QI=TRUE, PARAMS='P2.1'; f: E_SR", "x.IND > f.S", "W0231 W0230", "`x` is used"),
        (&format!("x: PUBLISH_0, QI=TRUE, {id}"), "r.COLD > x.REQ", "W0231", "`INIT`"),
        (&format!("x: SUBSCRIBE_0, {id}"), "r.COLD > x.INIT", "W0231", "never TRUE"),
        ("x: RT_E_EC_COUPLER, QI=TRUE", "r.COLD > x.EI", "W0231", "`INIT`"),
        ("x: OUT_ANY_CONSOLE, IN=INT#1", "r.COLD > x.REQ", "W0231", "never TRUE"),
        ("x: QX, PARAMS='LED1'; f: E_SR", "r.COLD > f.S; f.EO > x.INIT | f.Q > x.QI", "", ""),
        ("x: E_R_TRIG", "r.COLD > x.EI", "", ""),
    ] {
        let model = system(&format!("r: E_RESTART; {blocks}"), wires);
        assert_told(&folder().with_type(&model), ".", codes, text);
    }
    let lamp = folder().with_type(&system("x: QX, QI=TRUE, PARAMS='LED1'", ""));
    let build = "build . --emit rust --script t.script";
    let lamp = lamp.with("t.script", "fire x.REQ");
    lamp.rtfmc(build).succeeds().says("W0231");
    lamp.with("t.script", "fire x.INIT\nfire x.REQ").rtfmc(build).succeeds().says_nothing();
}

#[test]
fn a_wrong_mapping_is_reported_at_the_mapping() {
    let model = mapped_system(
        &format!("{BLOCKS}; Spare: E_SR"),
        &format!("Start.COLD > Spare.S; {WIRES}"),
        &format!("{MAPPING} Spare"),
    );
    let mapping = r#"From="App.Spare" To="Plc.R""#;
    let line = model.lines().position(|line| line.contains(mapping)).unwrap() + 1;
    for (slip, text) in [
        (r#"From="App.Spare" To="Plc.Q""#, "`Plc` has no resource `Q`"),
        (r#"From="App.Spare" To="Pcl.R""#, "did you mean `Plc.R`?"),
        (r#"From="App.Spare" To="Plc""#, "is a device and no resource"),
    ] {
        let project = folder().with_type(&changed(&model, mapping, slip));
        assert_eq!(project.findings("."), [format!("W0227 S.sys:{line}")]);
        project.rtfmc("build . --emit rust").succeeds().says(text);
    }
    let project = folder().with_type(&changed(&model, "From=\"App.Spare", "From=\"App.Sprae"));
    assert_told(&project, ".", "W0227 W0227", "did you mean `App.Spare`?");
}

#[test]
fn what_the_mapping_leaves_out_is_named() {
    let island = mapped_system(&format!("{BLOCKS}; Spare: E_SR"), WIRES, MAPPING);
    assert_told(&folder().with_type(&island), ".", "W0227", "`Spare` is not mapped");

    // An application may be kept unmapped, to be built with `--app`.
    let with_other = |name: &str, blocks: &str| {
        let other = format!(
            "<Application Name=\"{name}\"><SubAppNetwork>{}</SubAppNetwork></Application><Device ",
            network(blocks, "")
        );
        folder().with_type(&changed(&lamp(), "<Device ", &other))
    };
    with_other("Other", "f: E_SR").rtfmc("build . --emit rust").succeeds().says_nothing();
    assert_told(&with_other("Other", "r: E_RESTART; f: E_SR"), ".", "W0230", "can reach `f`");
    assert_told(&with_other("App", ""), ".", "W0014", "another `Application` named `App`");

    // Up to 4diac 2.0, a resource has copies of the blocks.
    let copied = |value: u8| {
        let resource = format!(
            r#"Type="EMB_RES"><FBNetwork><FB Name="n" Type="E_CTU"><Parameter Name="PV" Value="{value}"/></FB>
            <EventConnections><Connection Source="START.COLD" Destination="n.CU"/></EventConnections>
            </FBNetwork></Resource>"#
        );
        let model = mapped_system("n: E_CTU, PV=3", "", "Plc: n").replace("Plc.R", "Plc.R.n");
        folder().with_type(&changed(&model, "Type=\"EMB_RES\"/>", &resource))
    };
    assert_told(&copied(3), ".", "", "");
    assert_told(&copied(4), ".", "W0014", "has another `PV`");
}

#[test]
fn a_misspelt_name_gets_the_right_one() {
    for (slip, meant) in [
        ("E_DEALY", "E_DELAY"),
        ("PUBLSH_3", "PUBLISH_3"),
        ("F_INT_TO_RAEL", "F_INT_TO_REAL"),
        ("iec61499::events::E_CYLCE", "E_CYCLE"),
    ] {
        let project = folder().with_type(&system(&format!("a: {slip}"), ""));
        assert_told(&project, ".", "E0203", &format!("did you mean `{meant}`?"));
    }
    let several = folder().with_type(&system("a: E_DEALY; b: E_SWICH", ""));
    assert_told(&several, ".", "E0203", "for `E_SWICH`, did you mean `E_SWITCH`?");
    let port = folder().with_type(&simple("T", " -> O: BOLL", ""));
    assert_told(&port, ".", "E0203", "did you mean `BOOL`?");
    let wire = folder().with_type(&changed(&lamp(), "\"Toggle.CLK", "\"Togle.CLK"));
    assert_told(&wire, ".", "E0206", "did you mean `Toggle`?");
    for (states, transitions, meant) in [
        ("Rest; Work: Step/DONE", "Rest > Wrok: GO", "Work"),
        ("Rest; Work: Setp/DONE", "Rest > Work: GO", "Step"),
        ("Rest; Work: Step/DNOE", "Rest > Work: GO", "DONE"),
    ] {
        let body = chart(states, transitions, &[("Step", "")]);
        let project = folder().with_type(&block("T", "GO -> DONE", "", &body));
        assert_told(&project, ".", "E0209", &format!("did you mean `{meant}`?"));
    }
}

#[test]
fn a_wrong_pin_is_reported_once_at_its_value() {
    let model = changed(&lamp(), "'LED1'", "'P1.48'");
    let found = folder().with_type(&model).diagnostics(". --target lpc1768");
    let (line, text) = model.lines().enumerate().find(|(_, text)| text.contains("P1.48")).unwrap();
    assert_eq!(found.len(), 1, "{found:?}");
    assert_eq!(found[0]["code"], "E0114");
    assert_eq!([&found[0]["line"], &found[0]["column"]], [line + 1, text.find("'P1").unwrap() + 1]);

    // A pin that passes through a composite is shown where it is given.
    let wrapper = composite(
        "Out",
        "INIT(PIN) -> ",
        "PIN: STRING",
        "q: QX, QI=1",
        "INIT > q.INIT | PIN > q.PARAMS",
    );
    let project = folder().with_type(&wrapper).with_type(&system("o: Out, PIN='P9.9'", ""));
    assert_eq!(project.findings("S.sys --target lpc1768"), ["E0114 S.sys:1"]);
}
