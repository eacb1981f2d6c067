//! Finds the file that a name means, by ranking all files of that name, and reads it once.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::{Library, built_in, templates};
use crate::base::diagnostics::{Checked, Code, Diagnostic};
use crate::base::source::{FileId, Name, has_extension};
use crate::frontend::iec61499::read;
use crate::frontend::iec61499::read::model::{Body, Definition, TypeFile};
use crate::frontend::st::parse::Parsed;

/// Where 4diac IDE keeps a project's types.
const TYPE_FOLDER: &str = "Type Library";

pub fn last_part(name: &str) -> &str {
    name.rsplit("::").next().unwrap_or(name)
}

/// A built-in type with a package, such as `PID`, is not every project's interface of that name.
fn may_replace(built_in: &Parsed<Rc<TypeFile>>, interface: &TypeFile) -> bool {
    let package = built_in.as_ref().map_or("", |file| &file.package);
    package.is_empty() || package.eq_ignore_ascii_case(&interface.package)
}

/// How surely a name means a declaration. The greatest wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    /// The name has another package than the declaration.
    Contrary,
    /// Nothing connects them but the last part.
    Possible,
    Unpackaged,
    Wildcard,
    SamePackage,
    Named,
}

/// What decides between files of one name, in this order. The greatest wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    fit: Fit,
    folder: Reverse<usize>,
    has_body: bool,
    /// How much of its path it shares with the file that uses it.
    nearness: usize,
}

struct Candidate<'a> {
    rank: Rank,
    path: &'a Path,
    file: Parsed<Rc<TypeFile>>,
}

impl Library<'_> {
    /// A file, whether or not anything refers to it.
    pub fn open(&mut self, path: &Path) -> Parsed<Rc<TypeFile>> {
        let file = self.peek(path)?;
        self.report_slips(&file);
        self.report_idle_service(&file);
        Ok(file)
    }

    /// Warns of what a file that is used has that is not read.
    pub(super) fn report_slips(&mut self, file: &TypeFile) {
        for warning in self.slips.remove(&file.name.span.file).unwrap_or_default() {
            if warning.code == Code::UnappliedTiming {
                self.diagnostics.object(warning);
            } else {
                self.diagnostics.push(warning);
            }
        }
    }

    /// A file that may turn out not to be used, so nothing is said of it yet.
    pub(in crate::frontend::iec61499) fn peek(&mut self, path: &Path) -> Parsed<Rc<TypeFile>> {
        if let Some(known) = self.files.get(path) {
            return known.clone();
        }
        let read = self
            .sources
            .load(path)
            .map_err(|cause| Box::new(Diagnostic::unreadable(path, &cause)))
            .and_then(|id| match self.by_id.get(&id) {
                Some(known) => Ok(Rc::clone(known)),
                None => {
                    let (file, slips) = match self.read(id) {
                        Ok((file, slips)) => (Rc::new(file), slips),
                        Err(error) => self.stand_in_for_unparsed(id, *error)?,
                    };
                    self.slips.insert(id, slips);
                    self.by_id.insert(id, Rc::clone(&file));
                    Ok(file)
                }
            });
        self.files.insert(path.to_owned(), read.clone());
        read
    }

    /// A type that has its behaviour from elsewhere keeps its empty algorithms as placeholders.
    fn read(&mut self, id: FileId) -> Parsed<(TypeFile, Vec<Diagnostic>)> {
        let text = self.sources.text(id);
        let (file, slips) = read::read(id, &text)?;
        if matches!(file.body(), Some(Body::Foreign(..)))
            && self.service_file(&file).is_none()
            && self.built_in(&file.name.text).is_none()
            && self.annotations(id).generic_class.is_none()
        {
            return read::read_with_blank_algorithms(id, &text);
        }
        Ok((file, slips))
    }

    pub fn built_in(&mut self, name: &str) -> Option<Parsed<Rc<TypeFile>>> {
        let read = || {
            templates::expand(name)
                .map(|expansion| built_in::read(expansion, self.sources).map(Rc::new))
        };
        self.built_in.entry(name.to_lowercase()).or_insert_with(read).clone()
    }

    /// A block that the compiler has written in the library's notation.
    pub fn generated(&mut self, name: &str, text: String) -> Checked<TypeFile> {
        let read = built_in::read(
            templates::Expansion { kind: "BLOCK", name: name.into(), text },
            self.sources,
        );
        self.parsed(read)
    }

    /// Takes a file that another library has read.
    pub fn adopt(&mut self, file: &Rc<TypeFile>) {
        self.by_id.insert(file.name.span.file, Rc::clone(file));
    }

    /// `full_names` are the ways to write the declaration's name with its package.
    pub(super) fn fit(&self, name: &Name, package: &str, full_names: &[String]) -> Fit {
        let scope = self.by_id.get(&name.span.file);
        let is_full =
            |written: &str| full_names.iter().any(|full| full.eq_ignore_ascii_case(written));
        let imports = || scope.iter().flat_map(|scope| &scope.imports);
        let (first, rest) = name.text.split_at(name.text.find("::").unwrap_or(name.text.len()));
        let mut naming =
            imports().filter(|import| last_part(import).eq_ignore_ascii_case(first)).peekable();
        let is_named = naming.peek().is_some() || !rest.is_empty();
        if naming.any(|import| is_full(&format!("{import}{rest}")))
            || (!rest.is_empty() && is_full(&name.text))
        {
            Fit::Named
        } else if scope.is_some_and(|scope| {
            !scope.package.is_empty() && is_full(&format!("{}::{name}", scope.package))
        }) {
            Fit::SamePackage
        } else if imports()
            .filter_map(|import| import.strip_suffix('*'))
            .any(|prefix| is_full(&format!("{prefix}{name}")))
        {
            Fit::Wildcard
        } else if package.is_empty() {
            Fit::Unpackaged
        } else if is_named {
            Fit::Contrary
        } else {
            Fit::Possible
        }
    }

    /// The built-in type that the name means, if it is of a kind that these files hold.
    fn find_built_in(&mut self, name: &Name, extensions: &[&str]) -> Option<Parsed<Rc<TypeFile>>> {
        let short = last_part(&name.text);
        // 4diac 3.0 put its types into packages, and changed the ports of a few.
        let newer = if short == name.text {
            None
        } else {
            self.built_in(&format!("{}{short}", templates::PACKAGED))
        };
        let found = newer.or_else(|| self.built_in(short))?;
        let Ok(file) = &found else { return Some(found) };
        let extension = match &file.definition {
            Definition::Block(_, Body::Function(_)) => "fct",
            Definition::Block(..) => "fbt",
            Definition::Adapter(_) => "adp",
            _ => return None,
        };
        let is_meant = file.package.is_empty()
            || self.fit(name, &file.package, &[file.full_name()]) > Fit::Contrary;
        (is_meant && extensions.contains(&extension)).then_some(found)
    }

    /// The type of this name among the files with these extensions, or else the built-in one.
    pub fn find(&mut self, name: &Name, extensions: &[&str]) -> Option<Checked<Rc<TypeFile>>> {
        let built_in = self.find_built_in(name, extensions);
        // The library's own blocks mean the library's own functions and adapters. It has no data types.
        let own = if self.sources.is_built_in(name.span.file) && !extensions.contains(&"dtp") {
            None
        } else {
            self.find_own(name, extensions, built_in.is_some())
        };
        if let Some(Ok(file)) = &own {
            self.report_slips(file);
        }
        let found = match own {
            Some(Ok(file))
                if built_in.as_ref().is_some_and(|built_in| may_replace(built_in, &file))
                    && self.lacks_behaviour(&file) =>
            {
                self.report_replaced_timing(&file);
                built_in
            }
            Some(Ok(file)) if let Some(generic) = self.of_generic_class(&file) => {
                self.report_replaced_timing(&file);
                Some(Ok(generic))
            }
            own => own.or(built_in),
        };
        if let Some(Ok(file)) = &found
            && !self.sources.is_built_in(name.span.file)
        {
            self.report_idle_service(file);
        }
        Some(self.parsed(found?))
    }

    /// The built-in block that takes the place of `file` has its own events.
    fn report_replaced_timing(&mut self, file: &TypeFile) {
        let Definition::Block(interface, _) = &file.definition else { return };
        for span in interface.outputs.iter().filter_map(|event| event.timing.span) {
            let message = format!(
                "the built-in `{}` takes the place of this type, so its timing applies to nothing",
                file.name
            );
            let warning = Diagnostic::new(Code::UnappliedTiming, span, message);
            self.diagnostics.object(warning.help("put it on the connections from this event"));
        }
    }

    /// Whether the type leaves what it does to the built-in block of its name.
    pub fn lacks_behaviour(&self, file: &TypeFile) -> bool {
        let is_empty = match file.body() {
            Some(Body::None | Body::Foreign(..)) => true,
            Some(Body::Composite(network)) => {
                network.instances.is_empty() && network.connections.is_empty()
            }
            _ => false,
        };
        is_empty && self.service_file(file).is_none()
    }

    /// The `.core` file beside a type.
    pub fn service_file(&self, file: &TypeFile) -> Option<PathBuf> {
        let path = self.sources.path(file.name.span.file);
        self.sources.file_named(path.parent()?, path.with_extension("core").file_name()?.to_str()?)
    }

    fn find_own(
        &mut self,
        name: &Name,
        extensions: &[&str],
        has_built_in: bool,
    ) -> Option<Parsed<Rc<TypeFile>>> {
        let paths = self.index.get(&last_part(&name.text).to_lowercase()).cloned()?;
        let user = self.sources.path(name.span.file).to_owned();
        let mut candidates = Vec::new();
        for (folder, path) in paths.iter().filter(|(_, path)| has_extension(path, extensions)) {
            let file = self.peek(path);
            let fit = file
                .as_ref()
                .map_or(Fit::Possible, |file| self.fit(name, &file.package, &[file.full_name()]));
            let has_body = file.as_ref().is_ok_and(|file| !matches!(file.body(), Some(Body::None)));
            let nearness = path
                .components()
                .zip(user.components())
                .take_while(|(own, other)| own == other)
                .count();
            if fit > Fit::Contrary || !has_built_in {
                let rank = Rank { fit, folder: Reverse(*folder), has_body, nearness };
                candidates.push(Candidate { rank, path, file });
            }
        }
        // Of equals, the one that 4diac IDE would keep comes before a copy that lies elsewhere.
        candidates.sort_by_key(|Candidate { rank, path, .. }| {
            let is_in_library = path.iter().any(|part| part.eq_ignore_ascii_case(TYPE_FOLDER));
            (Reverse(*rank), !is_in_library, path.components().count())
        });
        match &candidates[..] {
            [
                Candidate { rank, file: Ok(first), .. },
                Candidate { rank: second_rank, file: Ok(second), .. },
                ..,
            ] if rank == second_rank && !first.package.eq_ignore_ascii_case(&second.package) => {
                let message = format!(
                    "`{name}` could be `{}` or `{}`",
                    first.full_name(),
                    second.full_name()
                );
                Some(Err(Diagnostic::new(Code::Ambiguous, name.span, message).into()))
            }
            [chosen, others @ ..] => {
                self.report_twins(chosen, others);
                let renamed = self.renamed_copies(chosen);
                for (path, file) in &renamed {
                    let copy = Candidate { rank: chosen.rank, path, file: Ok(Rc::clone(file)) };
                    self.report_twins(chosen, &[copy]);
                }
                Some(chosen.file.clone())
            }
            [] => None,
        }
    }

    /// Files beside `chosen` such as `Belt - Copy.fbt`, which still declare its type. A type is
    /// found by its file's name, so what is edited in these has no effect.
    fn renamed_copies(&mut self, chosen: &Candidate<'_>) -> Vec<(PathBuf, Rc<TypeFile>)> {
        let Ok(used) = &chosen.file else { return Vec::new() };
        if !self.compared.insert(used.name.span.file) {
            return Vec::new();
        }
        let own = chosen.path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
        let stems = self.stems.get_or_insert_with(|| self.index.keys().cloned().collect());
        let longer = stems.range(own.clone()..).take_while(|stem| stem.starts_with(&own));
        let prefixed = format!("copy of {own}");
        let mut paths: Vec<PathBuf> = (longer.filter(|stem| **stem != own).chain([&prefixed]))
            .filter_map(|stem| self.index.get(stem))
            .flatten()
            .filter(|(_, path)| path.parent() == chosen.path.parent())
            .filter(|(_, path)| path.extension() == chosen.path.extension())
            .map(|(_, path)| path.clone())
            .collect();
        paths.sort();
        let copy = |path: PathBuf| {
            let file = self.peek(&path).ok().filter(|file| file.name.is(&own))?;
            Some((path, file))
        };
        paths.into_iter().filter_map(copy).collect()
    }

    /// Warns of other files that the name could as well mean. Those in later folders, those of other
    /// packages and bare interfaces give way by rule, and an exact copy makes no difference.
    fn report_twins(&mut self, chosen: &Candidate<'_>, others: &[Candidate<'_>]) {
        let Ok(used) = &chosen.file else { return };
        let text = self.sources.text(used.name.span.file);
        for other in others.iter().filter(|other| other.rank.folder == chosen.rank.folder) {
            let message = format!(
                "two files define `{}`: {} is used, and {} is not",
                used.name,
                chosen.path.display(),
                other.path.display()
            );
            let warning = Diagnostic::new(Code::DuplicateType, used.name.span, message);
            match &other.file {
                Ok(twin) => {
                    let gives_way = chosen.rank.has_body && self.lacks_behaviour(twin);
                    let is_copy = self.sources.text(twin.name.span.file).lines().eq(text.lines());
                    if twin.package.eq_ignore_ascii_case(&used.package) && !gives_way && !is_copy {
                        self.diagnostics.push(warning.related(twin.name.span, "not used"));
                    }
                }
                Err(error) => self
                    .diagnostics
                    .push(warning.note(format!("the other one cannot be read: {}", error.message))),
            }
        }
    }
}
