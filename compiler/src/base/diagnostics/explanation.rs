//! Each code's meaning, with a failing example and its mend.
//!
//! In `explanations/`, `=` starts a code. The lines after it are a diff, in which `$` starts the
//! command and `>` a file.

use super::Code;

const ALL: [&str; 7] = [
    include_str!("../../../explanations/files.diff"),
    include_str!("../../../explanations/tasks.diff"),
    include_str!("../../../explanations/models.diff"),
    include_str!("../../../explanations/projects.diff"),
    include_str!("../../../explanations/runs.diff"),
    include_str!("../../../explanations/promises.diff"),
    include_str!("../../../explanations/stand_ins.diff"),
];

#[derive(Clone, Copy, Debug)]
pub struct Explanation {
    pub meaning: &'static str,
    diff: &'static str,
}

#[derive(Debug, Default)]
pub struct Example {
    /// What follows `rtfmc`.
    pub arguments: &'static str,
    pub files: Vec<(&'static str, String)>,
}

impl Explanation {
    pub fn of(code: Code) -> Option<Self> {
        let mut entries = ALL.iter().flat_map(|file| file.trim_start_matches("= ").split("\n= "));
        let (meaning, diff) =
            entries.find_map(|entry| entry.strip_prefix(code.id()))?.split_once('\n')?;
        Some(Self { meaning: meaning.trim(), diff })
    }

    pub fn failing(self) -> Example {
        self.without('+')
    }

    pub fn mended(self) -> Example {
        self.without('-')
    }

    fn without(self, sign: char) -> Example {
        let mut example = Example::default();
        for line in self
            .diff
            .lines()
            .filter(|line| !line.starts_with(sign))
            .filter_map(|line| line.get(1..))
        {
            match (line.strip_prefix("$ rtfmc "), line.strip_prefix("> "), example.files.last_mut())
            {
                (Some(arguments), ..) => example.arguments = arguments,
                (_, Some(name), _) => example.files.push((name, String::new())),
                (.., Some((_, text))) => text.extend([line, "\n"]),
                _ => {}
            }
        }
        example
    }
}
