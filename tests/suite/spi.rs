//! Systems whose devices are joined by SPI.

use std::fs::read_to_string;

use crate::support::xml::simple;
use crate::support::{Folder, folder, repository};

/// `models/spi-link`, with more keys in `[spi]`.
fn link(keys: &str) -> Folder {
    let read =
        |name: &str| read_to_string(repository().join("models/spi-link").join(name)).unwrap();
    let folder = ["SpiLink.sys", "SAMPLER.fbt", "SUMMER.fbt"]
        .iter()
        .fold(folder(), |folder, name| folder.with(name, read(name)));
    folder.with("rtfm.toml", read("rtfm.toml").replace("[spi]", &format!("[spi]\n{keys}")))
}

/// Each record's first and last value, and the milliseconds since its round began.
fn records(keys: &str) -> Vec<[u64; 3]> {
    let shows = "Func REQ(samples: [u16; 32]) { #> println!(\"{} {} {}\", samples[0], samples[31], rtfm::now().as_millis() - 2000 * u64::from(samples[0])); <# }";
    let interface = simple("SUMMER", "SAMPLES: ARRAY[1..32] OF UINT -> SUM: UINT", "");
    let interface = format!("{}</FBType>", interface.split("<SimpleFB").next().unwrap());
    let ran = link(keys)
        .with("SUMMER.fbt", interface)
        .with("SUMMER.core", shows)
        .rtfmc("run . --virtual --for 7900ms")
        .succeeds();
    assert!(!ran.err.contains("fault"), "{}", ran.err);
    let numbers = |line: &str| {
        line.split(' ')
            .skip(1)
            .map(|word| word.parse().unwrap())
            .collect::<Vec<u64>>()
            .try_into()
            .unwrap()
    };
    let mut records: Vec<[u64; 3]> = ran.out.lines().map(numbers).collect();
    records.sort();
    assert_eq!(
        records.iter().map(|own| (own[0], own[1] - own[0])).collect::<Vec<_>>(),
        [(1, 31), (1, 62), (2, 31), (2, 62), (3, 31), (3, 62)]
    );
    records
}

#[test]
fn the_latency_is_within_the_bound() {
    let analysis = folder().analysis("$/models/spi-link");
    assert_eq!(analysis["schedulable"], true, "{}", analysis["findings"]);
    let chains = analysis["chains"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|chain| chain.to_string().matches("by SPI").count() == 2);
    let bound = chains.map(|chain| chain["bound_ns"].as_u64().unwrap()).min().unwrap() / 1_000_000;
    let worst = records("").iter().map(|record| record[2]).max().unwrap();
    println!("{worst} ms of {bound} ms");
    // The two messages alone have more than 130 bytes, of 0.6 ms each.
    assert!((78..=bound).contains(&worst), "{worst} of {bound}");
}

#[test]
fn corrupted_segments_are_sent_again() {
    let records = records("frame_bytes = 32\nsimulated_errors = 0.005");
    assert!(
        records
            .iter()
            .any(|record| record[2] > 10 + records.iter().map(|own| own[2]).min().unwrap()),
        "{records:?}"
    );
}

#[test]
fn the_papers_conditions_are_checked() {
    for (keys, message) in [
        ("slave_low = \"301us\"", "at most 300us: half of `master_low`"),
        ("master_high = \"4ms\"", "at most 3.6ms"),
        ("slave_high = \"2ms\"", "at most 1.8ms"),
    ] {
        link(keys).rtfmc("check .").exits(1).says(message);
    }
    let folder = link("");
    let swapped = folder
        .read("rtfm.toml")
        .replace("master = \"Master\"", "master = \"SlaveA\"")
        .replace("device = \"SlaveA\"", "device = \"Master\"");
    folder
        .with("rtfm.toml", swapped)
        .rtfmc("check .")
        .exits(1)
        .says("only a master and its slave are joined");
}

#[test]
fn a_pin_of_the_network_has_no_other_use() {
    for (io, message) in [
        ("variables.x = { type = 'BOOL', output = 'P0.8' }", "`x` uses P0.8, which SPI needs"),
        ("buses.b.uart = 1", "`b` uses P0.16, which SPI needs"),
    ] {
        let folder = link("");
        let settings =
            format!("{}\n[devices.Master.io]\nperiod = '1s'\n{io}", folder.read("rtfm.toml"));
        folder.with("rtfm.toml", settings).rtfmc("check .").exits(1).says(message);
    }
}

#[test]
fn two_selects_are_told_apart_on_the_masters_board() {
    let folder = link("");
    let settings = folder.read("rtfm.toml").replace("P0.6", "LED1").replace("P0.16", "P0.22");
    let folder = folder.with("rtfm.toml", settings);
    folder.rtfmc("check . --target lpc1768").succeeds();
    folder.rtfmc("check . --target lpc1769").exits(1).says("`P0.22` is not a free pin");
}

#[test]
fn the_pins_of_a_device_that_is_not_built_are_checked() {
    let folder = link("");
    let io = "[devices.SlaveA.io]\nperiod = '1s'\nvariables.x = { type = 'WORD', input = 'P0.4' }";
    let settings = format!("{}\n{io}", folder.read("rtfm.toml"));
    let built =
        folder.with("rtfm.toml", settings).rtfmc("build . --device Master --emit rust -o out");
    built.exits(1).says("`x` is a number, and P0.4 has no ADC");
}
