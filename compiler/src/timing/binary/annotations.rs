//! What opens and closes timed regions: the kernel's annotations, which are the `nop`s of
//! [`rtfm_kernel::mark`], and writes to BASEPRI and PRIMASK.

use rtfm_kernel::mark::Mark;

use super::cost::Cost;
use super::elf::Annotation;
use super::instruction::{Instruction, Special};
use super::interpreter::{Interpreter, MAX_NESTING};
use super::path::Path;
use super::regions::{MASKED, RegionKind};
use super::value::Value;

impl Interpreter<'_> {
    pub fn write_special(
        &mut self,
        instruction: &Instruction,
        special: Special,
        value: Value,
        path: &mut Path,
    ) {
        let level = |mask: u32| self.binary.chip.level_of(mask as u8);
        let is_masked = path.regions().ceiling() == MASKED;
        let times = &mut self.findings.times;
        let raised = match (special, value.number()) {
            (Special::Primask, Some(mask)) => {
                let masks = mask & 1 == 1;
                if !masks {
                    path.regions().end_section(|ceiling| ceiling == MASKED, times);
                }
                (masks && !is_masked).then_some(MASKED)
            }
            (Special::BasepriMax, mask) => Some(mask.map_or(MASKED - 1, level)),
            (Special::Basepri, Some(0)) => {
                while path.regions().end_section(|ceiling| ceiling != MASKED, times) {}
                None
            }
            (Special::Basepri, Some(mask)) => Some(level(mask)),
            // It is put back to what was read before the raise.
            (Special::Basepri, None)
                if path.regions().end_section(|ceiling| ceiling != MASKED, times) =>
            {
                None
            }
            _ => {
                return self.abandon(
                    instruction.address,
                    "a special register is set to what is not known",
                );
            }
        };
        if let Some(ceiling) = raised {
            let start = if path.regions().has_started() {
                Cost::of(self.binary.work_cycles(instruction, &path.state))
            } else {
                Cost::unknown(self.missing_bound(instruction.address, "`Reset` is not timed"))
            };
            self.open(instruction.address, RegionKind::Section(ceiling), start, path);
        }
        self.note_depth(instruction.address, path);
    }

    fn open(&mut self, address: u32, kind: RegionKind, start: Cost, path: &mut Path) {
        if path.regions().nesting() > MAX_NESTING {
            return self.abandon(address, "locks are nested too deeply");
        }
        path.regions().open(kind, start, &mut self.findings.times);
    }

    /// `None` if the path ends at the mark.
    pub fn pass(&mut self, address: u32, mark: Annotation, path: &mut Path) -> Option<()> {
        let Annotation { kind, id, amount } = mark;
        let chip = self.binary.chip;
        if kind == Mark::Job && path.regions().job().is_none() {
            self.steps = 0;
        }
        match kind {
            Mark::Job => {
                self.begin_job(address, id as u32);
                let job = RegionKind::Job { instance: id as u32, is_stale: false };
                self.open(address, job, Cost::default(), path);
            }
            Mark::Declared | Mark::DeclaredOwn => {
                self.begin_wcet(address, id, path);
                let is_own = kind == Mark::DeclaredOwn;
                let declared =
                    RegionKind::Declared { cycles: chip.cycles(amount), is_own, place: id };
                self.open(address, declared, Cost::default(), path);
            }
            Mark::Beyond => self.open(address, RegionKind::Beyond, Cost::default(), path),
            Mark::Dispatch => self.open(address, RegionKind::Dispatch, Cost::default(), path),
            Mark::Sort => self.open(address, RegionKind::Sort, Cost::default(), path),
            Mark::Spend => self.begin_busy_wait(address, path),
            Mark::Stale => path.regions().make_stale(),
            Mark::Round => path.regions().end_iteration(&mut self.findings.times),
            Mark::End => {
                self.check_wcet(path);
                path.regions().end(&mut self.findings.times);
            }
            Mark::Limit => self.pass_limit(mark, path),
            Mark::Turn => self.pass_iteration(address, mark, path)?,
            Mark::Print => path
                .regions()
                .add(&Cost::unknown(self.missing_bound(address, "printing waits for the console"))),
            Mark::Start => path.regions().start(),
            Mark::Stop => {
                self.stop(path);
                return None;
            }
        }
        Some(())
    }

    /// Charges a `busy_us` with the nanoseconds that r0 and r1 hold, in place of its loop.
    fn begin_busy_wait(&mut self, address: u32, path: &mut Path) {
        let low = path.state.get(0).unsigned().1;
        let spinning =
            Cost::unknown(self.missing_bound(address, "the time for `busy_us` is not a constant"));
        match path.state.get(1).number() {
            Some(high) if low < u32::MAX - 0xFFFF => {
                let nanos = (u64::from(high) << 32 | u64::from(low))
                    .saturating_add(2 * self.binary.spin_nanos());
                path.regions().add(&Cost::of(self.binary.chip.cycles(nanos)));
            }
            _ => path.regions().add(&spinning),
        }
        self.open(address, RegionKind::Spend, spinning, path);
    }
}
