//! What a new user meets: projects, explanations, the editor and Cargo.

use std::fs::File;
use std::process::Command;

use rtfmc::diagnostics::{Code, Example, Explanation};
use serde_json::json;

use crate::support::live::eventually;
use crate::support::{core, folder, python};

#[test]
fn a_new_project_passes_its_script_and_is_proven() {
    for (kind, input) in [("core", "lamp/lamp.core"), ("4diac", "lamp")] {
        let folder = folder();
        folder.rtfmc(&format!("new lamp --kind {kind}")).succeeds();
        folder
            .rtfmc(&format!(
                "run {input} --virtual --script lamp/test.script --deny warnings,faults"
            ))
            .succeeds();
        assert_eq!(folder.analysis(&format!("{input} --target lpc1768"))["schedulable"], true);
        folder.rtfmc("new lamp").exits(1).says("is not empty");
    }
}

#[test]
fn each_code_has_a_failing_and_a_mended_example() {
    let run = |Example { arguments, files }: Example| {
        files.iter().fold(folder(), |folder, (name, text)| folder.with(name, text)).rtfmc(arguments)
    };
    let mut wrong = Vec::new();
    for code in Code::ALL {
        let explanation = Explanation::of(*code).unwrap_or_else(|| panic!("{code:?}"));
        let [failing, mended] = [explanation.failing(), explanation.mended()].map(run);
        if !failing.err.contains(&format!("[{}]", code.id()))
            || mended.status != 0
            || mended.err.contains("help:")
        {
            wrong.push(format!("{}:\n{}{}", code.id(), failing.err, mended.err));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.concat());
    let shown = folder().rtfmc("explain e0103").succeeds().out;
    assert!(
        shown.contains("    Reset { sync Blink(); }\n  $ rtfmc check m.core\n\nTo mend it"),
        "{shown}"
    );
    folder().rtfmc("explain E9999").exits(2);
}

#[test]
fn the_doctor_says_what_is_missing_and_how_to_get_it() {
    let folder = folder();
    assert!(
        folder
            .rtfmc("doctor --target qemu")
            .succeeds()
            .out
            .contains("ok       running on qemu: QEMU")
    );
    let mut bare = folder.command("doctor");
    bare.env("PATH", "");
    let out = folder.execute(bare).exits(3).out;
    assert!(out.contains("rustup.rs") && out.contains("apt-get install qemu-system-arm"), "{out}");
}

#[test]
fn completions_and_man_pages_know_the_flags() {
    for arguments in ["completions bash", "completions zsh", "completions fish", "man build"] {
        assert!(folder().rtfmc(arguments).succeeds().out.contains("protect"), "{arguments}");
    }
    assert!(folder().rtfmc("man").succeeds().out.contains(".TH rtfmc 1"));
}

#[test]
fn an_editor_gets_diagnostics_definitions_and_timing() {
    let folder = folder();
    let mut editor = python("tests/python/editor.py", env!("CARGO_BIN_EXE_rtfmc"));
    editor.current_dir(folder.path(""));
    folder.execute(editor).prints("done");
}

#[test]
fn the_language_server_takes_a_terse_message_and_outlives_a_malformed_one() {
    let folder = core("Reset { }");
    let uri = format!("file://{}", folder.path("m.core").display());
    let document = json!({ "uri": uri, "text": "Reset { async missing(); }" });
    let messages = [
        json!({ "id": 1, "method": "initialize", "params": { "capabilities": {} } }),
        json!({ "method": "initialized", "params": {} }),
        json!({ "id": 2, "method": "textDocument/hover", "params": { "position": 7 } }),
        json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } }),
        json!({ "id": 3, "method": "shutdown" }),
        json!({ "method": "exit" }),
    ];
    let frames = messages.map(|mut message| {
        message["jsonrpc"] = "2.0".into();
        let text = message.to_string();
        format!("Content-Length: {}\r\n\r\n{text}", text.len())
    });
    let folder = folder.with("messages", frames.concat());
    let mut server = folder.command("lsp");
    let replies = server.stdin(File::open(folder.path("messages")).unwrap()).output().unwrap();
    assert!(replies.status.success());
    let replies = String::from_utf8(replies.stdout).unwrap();
    assert!(replies.contains(r#""id":2,"error":{"code":-32602"#), "{replies}");
    assert!(replies.contains(r#""code":"E0102""#), "{replies}");
}

#[test]
fn a_model_uses_the_users_crate_and_builds_with_plain_cargo() {
    let folder = core("Reset { #> println!(\"{}\", gains::FACTOR); <# }")
        .with("rtfm.toml", "[dependencies]\ngains = { path = \"my gains\" }")
        .with("my gains/Cargo.toml", "[package]\nname = \"gains\"\nedition = \"2024\"")
        .with("my gains/src/lib.rs", "#![no_std]\npub const FACTOR: u8 = 2;");
    folder.rtfmc("run m.core --virtual").prints("2");
    let folder = folder.with("my gains/src/lib.rs", "#![no_std]\npub const FACTOR: u8 = 3;");
    folder.rtfmc("run m.core --virtual").prints("3");
    folder.rtfmc("build m.core --emit rust -o out").succeeds();
    let mut cargo = Command::new("cargo");
    cargo
        .args(["run", "--quiet", "--", "--virtual"])
        .current_dir(folder.path("out"))
        .env_remove("CARGO_TARGET_DIR");
    folder.execute(cargo).prints("3");
}

#[test]
fn firmware_builds_with_plain_cargo() {
    let folder = folder();
    let built = folder.rtfmc("build $/models/led --target qemu -o out").succeeds().out;
    // The usual command, but for `--release`.
    let usual = rtfmc::driver::cargo_for(rtfmc::target::Target::Qemu, "build", &folder.path("out"))
        .unwrap();
    let mut cargo = Command::new(usual.get_program());
    cargo
        .args(usual.get_args().filter(|argument| *argument != "--release"))
        .envs(usual.get_envs().filter_map(|(name, value)| Some((name, value?))))
        .current_dir(folder.path("out"))
        .env_remove("CARGO_TARGET_DIR");
    folder.execute(cargo).succeeds();
    let [plain, own] = ["out/target/thumbv7m-none-eabi/debug/model", built.lines().next().unwrap()]
        .map(|path| rtfmc::binary::Sizes::of(&std::fs::read(folder.path(path)).unwrap()).unwrap());
    assert_eq!((plain.flash, plain.ram), (own.flash, own.ram));
}

#[test]
fn a_build_keeps_what_the_user_has_edited() {
    let folder = core("Reset { }");
    folder.rtfmc("build m.core --emit rust -o out").succeeds();
    let folder = folder.with("m.core", "Task T() { }\nReset { async T(); }");
    folder.rtfmc("build m.core --emit rust -o out").succeeds();
    let folder = folder.with("out/src/main.rs", "mine");
    folder.rtfmc("build m.core --emit rust -o out").exits(1).says("changed since rtfmc wrote it");
    assert_eq!(folder.read("out/src/main.rs"), "mine");
}

#[test]
fn builds_at_once_and_cut_short_leave_the_cache_sound() {
    let folders =
        [1, 2, 3].map(|number| core(&format!("Reset {{ #> println!(\"{number}\"); <# }}")));
    let command = |index: usize| {
        let mut command = folders[index].command("run m.core --virtual");
        command.env("RTFMC_CACHE", folders[0].path("a cache"));
        command
    };
    let first = folders[0].start(command(0), None);
    eventually(|| folders[0].read(".err").contains("compiling rtfm").then_some(()));
    first.stop("KILL");
    let [second, third] = [1, 2].map(|index| folders[index].start(command(index), None));
    second.end().prints("2");
    third.end().prints("3");
    folders[0].execute(command(0)).prints("1");
}

#[test]
fn a_build_script_gets_its_image_or_the_diagnostics() {
    let folder = core("Reset { async Nothing(); }")
        .with("good.core", "Reset { #> println!(\"built\"); <# }");
    let build =
        |name: &str| rtfmc::build_model(folder.path(name), &Default::default(), folder.path("out"));
    assert!(build("m.core").unwrap_err().to_string().contains("error[E0102]"));
    folder.execute(Command::new(build("good.core").unwrap())).prints("built");
}
