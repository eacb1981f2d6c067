//! `adopt`, and the applications and devices in a tally.

use crate::support::xml::{block, mapped_system, simple, system};
use crate::support::{Folder, folder};

/// The device `A` has a vendor's output, `B` only the library, and `C` a block that does not compile.
fn plant() -> Folder {
    let blocks = "a: E_RESTART; lamp: Rack_QX, QI=TRUE, Channel='DO1'; panel: Panel; \
        b: E_RESTART; tick: E_CYCLE, DT=T#1s; c: Broken";
    let connections = "a.COLD > lamp.INIT; lamp.INITO > panel.INIT; b.COLD > tick.START";
    let events = "INIT(QI Channel Filter), REQ(OUT) -> INITO, CNF";
    let data = "QI: BOOL; Channel: STRING; Filter: TIME; OUT: BOOL -> ";
    folder()
        .with_type(&block("Rack_QX", events, data, ""))
        .with_type(&simple("Broken", " -> O: INT", "O := TRUE;"))
        .with_type(&mapped_system(blocks, connections, "A: a lamp panel; B: b tick; C: c"))
}

fn section<'a>(report: &'a str, heading: &str) -> &'a str {
    report.split("\n\n").find(|section| section.starts_with(heading)).unwrap()
}

#[test]
fn each_device_gets_its_own_obstacles_by_cause() {
    let report = plant().rtfmc("adopt . --target lpc1768").succeeds().out;
    let foreign = section(&report, "Device A");
    for expected in [
        "--device A --stand-ins --target hosted",
        "without a file. Add their library with -L, or bind them.\n      Panel (1 instance)",
        "only an interface. Bind them in rtfm.toml.\n      Rack_QX (1 instance)",
    ] {
        assert!(foreign.contains(expected), "{report}");
    }
    assert!(section(&report, "Device B").contains("Nothing is known to stand between"), "{report}");
    assert!(section(&report, "Device C").contains("do not compile"), "{report}");
    assert!(!foreign.contains("Broken") && !report.contains("Application"), "{report}");
}

#[test]
fn the_starter_s_proposals_work_and_it_is_never_overwritten() {
    let folder = plant();
    folder.rtfmc("adopt . --device A --target lpc1768").succeeds();
    let starter = folder.read("rtfm.toml");
    assert!(starter.lines().all(|line| line.is_empty() || line.starts_with('#')), "{starter}");
    let proposal = "[bind.Rack_QX]\n# to = \"QX\"\n# pin = \"Channel\"\n# drop = [\"Filter\"]\n";
    assert!(starter.contains(proposal), "{starter}");

    let accepted = starter.replace(&format!("# {proposal}"), &proposal.replace("# ", ""));
    let folder = folder.with("rtfm.toml", &accepted);
    let report = folder.rtfmc("adopt . --device A --target lpc1768").succeeds().out;
    assert!(report.contains("E0114 pin") && !report.contains("Rack_QX"), "{report}");
    assert!(report.contains("# [devices.A.pins]\n# DO1 = "), "{report}");
    assert_eq!(folder.read("rtfm.toml"), accepted);
}

#[test]
fn the_starter_keeps_forte_s_server() {
    let blocks = r#"start: E_RESTART; server: SERVER_0, QI=TRUE, ID="127.0.0.1:61550""#;
    let folder = folder().with_type(&system(blocks, "start.COLD > server.INIT"));
    folder.rtfmc("adopt .").succeeds();
    assert!(folder.read("rtfm.toml").contains("\n[network]\nreport_disconnects = false\n"));
    folder.rtfmc("check .").succeeds().says_nothing();
}

#[test]
fn what_cannot_be_read_gets_an_error_and_no_starter() {
    for (name, text, cause) in
        [("S.sys", "<System", "E0201"), ("m.core", "Reset { }", "has no application or device")]
    {
        let folder = folder().with(name, text);
        folder.rtfmc("adopt .").exits(1).says(cause);
        assert!(!folder.path("rtfm.toml").exists());
    }
}

#[test]
fn a_tally_counts_applications_and_devices() {
    let folder = plant();
    let tally = folder.rtfmc("tally .").succeeds().out;
    let expected = "4 applications and devices\n     1 of those pass: 25.00 %\n     2 need a type";
    assert!(tally.contains(expected) && tally.contains("S.sys --device C\n"), "{tally}");
    let tally = folder.rtfmc("tally . --stand-ins").succeeds().out;
    assert!(tally.contains("4 of those pass: 100.00 %"), "{tally}");
}
