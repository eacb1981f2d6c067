//! `src/protection.rs`: the tables by which the kernel holds each task to the access policy.

use std::collections::BTreeMap;

use super::emitter::Emitter;
use super::files::{LAYOUT, Project};
use super::settings::MpuTables;
use super::writer::Writer;
use crate::codegen::rust_text::{comment, safety, string_literal};
use crate::schedule::protect::{AccessPolicy, Layout, Policy};
use crate::target::Chip;

/// The links between the nodes of the policy, compressed by row displacement: the rows of the
/// sparse table are pushed into each other so that each link has a place of its own.
struct Links {
    /// For each node: where its row begins.
    offsets: Vec<i64>,
    /// The two nodes of the link at each place.
    places: Vec<Option<(usize, usize)>>,
}

impl Links {
    fn of(policy: &AccessPolicy) -> Self {
        let mut offsets = Vec::new();
        let mut places = Vec::new();
        let mut first_free = 0;
        for (index, node) in policy.nodes.iter().enumerate() {
            let least = node.links.keys().next().copied().unwrap_or(0);
            let is_free = |place: usize| places.get(place).is_none_or(Option::is_none);
            first_free =
                (first_free..places.len()).find(|place| is_free(*place)).unwrap_or(places.len());
            let fits = |start: &usize| node.links.keys().all(|key| is_free(start + key - least));
            let start = (first_free..places.len()).find(fits).unwrap_or(places.len());
            for (key, to) in &node.links {
                places.resize(places.len().max(start + key - least + 1), None);
                places[start + key - least] = Some((index, *to));
            }
            offsets.push(start as i64 - least as i64);
        }
        Self { offsets, places }
    }
}

fn region([base, attributes]: [u32; 2]) -> String {
    format!("[{base:#010x}, {attributes:#010x}]")
}

/// A function `name` that returns the rows, each of type `ty`.
fn table(out: &mut Writer, doc: &str, name: &str, ty: &str, rows: impl Iterator<Item = String>) {
    let rows: Vec<String> = rows.collect();
    out.blank();
    out.line(format!("/// {doc}\n#[inline(always)]\nfn {name}() -> &'static [{ty}] {{"));
    out.array(&format!("static TABLE: [{ty}; {}] = ", rows.len()), rows);
    out.line("&TABLE\n}");
}

impl Emitter<'_> {
    pub(super) fn add_protection(&self, project: &mut Project) {
        let Some(tables) = self.settings.guard else { return };
        let Some(chip) = self.settings.target.chip() else { return };
        let MpuTables { forest: access, layout, policy } = tables;
        let mut out = self.rust_file("What each task may touch, claim and send.");
        out.line(format!(
            "use rtfm_kernel::cortex_m::protect::{{Carried, Link, MpuTables, Node, Record, Region, Stack, Task}};
            use rtfm_kernel::{{Call, Priority}};

            // SAFETY: the tables come from the claims and sends that the analysis counts, and from the
            // same layout as `memory.x`.
            unsafe impl MpuTables for crate::Model {{
                const STOPS_ALL: bool = {};
                const FLASH: Region = {};
                const FLASH_BYTES: u32 = {};
                const WIDTH: usize = {};",
            policy == Policy::SafeState,
            region(layout.flash),
            chip.flash.length,
            layout.regions.first().map_or(0, Vec::len)
        ));
        self.task_tables(&mut out, access, layout);
        self.policy_tables(&mut out, access, layout, chip);
        self.report_tables(&mut out, access, layout);
        self.serve_send(&mut out, access);
        out.line("}");
        project.add("src/protection.rs", &out.finish().0);
        if layout.measures.is_some() {
            project.add(LAYOUT, &layout.text(access, self.program, chip));
        }
    }

    fn task_tables(&self, out: &mut Writer, access: &AccessPolicy, layout: &Layout) {
        let tasks = access.tasks.iter().map(|(id, (node, may_exit))| {
            let line = self.settings.interrupts.and_then(|interrupts| interrupts.isrs.get(id));
            let irq = line.map(|line| line.number);
            let name = string_literal(&self.program.tasks[*id].name);
            let fault = self.faults.violations[id].index();
            format!(
                "Task {{ name: {name}, node: {node}, fault: {fault}, may_exit: {may_exit}, irq: {irq:?} }},"
            )
        });
        table(out, "The contained tasks.", "tasks", "Task", tasks);

        let records = access.tasks.iter().map(|_| "Record::new(),".to_owned());
        table(
            out,
            "For each task: its violation, if it has had one.",
            "records",
            "Record",
            records,
        );

        let numbers: BTreeMap<_, usize> = access.tasks.keys().zip(0..).collect();
        let stacks = access.stacks.iter().zip(&layout.stacks).enumerate();
        let stacks = stacks.map(|(index, ((task, _), block))| {
            format!(
                "Stack {{ task: {}, bottom: {:#x}, top: {:#x}, region: {} }},",
                numbers[task],
                block.start,
                block.end(),
                region(layout.stack_region(index))
            )
        });
        table(out, "One for each priority of each task.", "stacks", "Stack", stacks);
    }

    fn policy_tables(&self, out: &mut Writer, access: &AccessPolicy, layout: &Layout, chip: &Chip) {
        let Links { offsets, places } = Links::of(access);
        let nodes = access.nodes.iter().zip(offsets).enumerate().map(|(index, (node, row))| {
            format!(
                "Node {{ parent: {}, key: {}, ceiling: {}, row: {row}, pins: &{:?} }}, // {}",
                node.parent,
                node.key,
                node.ceiling,
                Layout::pin_masks(&node.items, &access.pins, self.program, chip, self.pinout),
                comment(&access.path(index, self.program)),
            )
        });
        table(
            out,
            "Each task, with each nesting of claims that it can hold.",
            "nodes",
            "Node",
            nodes,
        );

        let links = places.into_iter().map(|link| match link {
            Some((from, to)) => format!("Link {{ from: {from}, to: {to} }},"),
            None => format!("Link {{ from: {}, to: 0 }}, // unused", u16::MAX),
        });
        table(out, "The claims and sends that each node may make.", "links", "Link", links);

        let regions = layout.regions.iter().flatten().map(|own| region(*own) + ",");
        table(out, "`WIDTH` of the MPU's regions for each node.", "regions", "Region", regions);

        let locks = &self.analysis.locks;
        let ceilings = access.keys.iter().map(|(resource, _)| {
            let ceiling = if locks.is_shared(*resource) { locks.ceilings[*resource] } else { 0 };
            format!("{ceiling}, // {}", comment(&self.program.resources[*resource].name))
        });
        table(out, "By the key of a claim. 0 needs no lock.", "ceilings", "Priority", ceilings);
    }

    fn report_tables(&self, out: &mut Writer, access: &AccessPolicy, layout: &Layout) {
        let program = self.program;
        let claimed = access.keys.iter().map(|(resource, _)| &program.resources[*resource].name);
        let started = program.sites.values().map(|site| &program.tasks[site.target].name);
        let names = claimed.chain(started).map(|name| string_literal(name) + ",");
        table(out, "For reports: what each key claims or starts.", "names", "&'static str", names);

        let places = layout.places(access, program).into_iter().map(|(block, name, _)| {
            format!("({:#x}, {:#x}, {}),", block.start, block.end(), string_literal(&name))
        });
        let ty = "(u32, u32, &'static str)";
        table(out, "For reports: what lies between two addresses.", "places", ty, places);
    }

    fn serve_send(&self, out: &mut Writer, access: &AccessPolicy) {
        out.blank();
        out.line(
            "/// Makes a send for a contained task.
            ///
            /// # Safety
            /// The task must have a link for `key`.
            #[inline(always)]
            unsafe fn send(key: u32, call: Call<'_>, arguments: Carried) -> Option<()> {
                match key {",
        );
        for (id, site) in self.program.sites.iter() {
            let task = &self.program.tasks[site.target];
            let path = self.symbols.sends_path(None, task.module, &self.symbols.sites[id]);
            let key = access.send_key(id);
            let named = self.named(&task.name, site.span);
            out.line(safety(&format!("a link for key {key} allows the send to {named}.")));
            out.line(format!("{key} => unsafe {{ {path}__served(call, arguments) }},"));
        }
        out.line("_ => None,\n}\n}");
    }
}
