//! XML as a tree whose every value knows its place in the file.
//!
//! A DOCTYPE is skipped, so nothing is fetched and no entity but XML's own five is ever expanded.

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use crate::base::diagnostics::{Code, Diagnostic};
use crate::base::source::{FileId, Name, Snippet, Span};
use crate::frontend::st::parse::Parsed;

pub const MAX_DEPTH: usize = 200;
const MAX_ATTRIBUTES: usize = 200;

#[derive(Debug)]
pub struct Element {
    pub tag: String,
    /// Of the tag's name.
    pub span: Span,
    attributes: Vec<(String, Snippet)>,
    pub children: Vec<Element>,
    /// Text and CDATA, joined.
    pub text: Snippet,
}

impl Element {
    pub fn is(&self, tag: &str) -> bool {
        self.tag.eq_ignore_ascii_case(tag)
    }

    pub fn attribute(&self, name: &str) -> Option<&Snippet> {
        self.attributes
            .iter()
            .find(|(key, _)| key.eq_ignore_ascii_case(name))
            .map(|(_, value)| value)
    }

    /// Replaces the value of an attribute that it has.
    pub(super) fn set(&mut self, name: &str, value: Snippet) {
        let mut attributes = self.attributes.iter_mut();
        if let Some((_, own)) = attributes.find(|(key, _)| key.eq_ignore_ascii_case(name)) {
            *own = value;
        }
    }

    pub(crate) fn attributes(&self) -> impl Iterator<Item = (&str, &Snippet)> {
        self.attributes.iter().map(|(key, value)| (key.as_str(), value))
    }

    /// 4diac writes an empty attribute where it has nothing to say.
    pub fn filled(&self, name: &str) -> Option<Snippet> {
        self.attribute(name).map(Snippet::trimmed).filter(|value| !value.text.is_empty())
    }

    pub fn required(&self, name: &str) -> Parsed<Snippet> {
        self.filled(name).ok_or_else(|| {
            let message = format!("this `{}` has no `{name}`", self.tag);
            let error = Diagnostic::new(Code::Xml, self.span, message);
            let is_near = |key: &&str| strsim::osa_distance(key, name) <= name.len() / 3;
            match self.attributes().map(|(key, _)| key).filter(|key| *key != name).find(is_near) {
                Some(key) => error.help(format!("did you mean `{name}` for `{key}`?")).into(),
                None => error.into(),
            }
        })
    }

    pub fn name(&self) -> Parsed<Name> {
        Ok(self.required("Name")?.name())
    }

    pub fn all<'a>(&'a self, tag: &'a str) -> impl Iterator<Item = &'a Element> {
        self.children.iter().filter(move |child| child.is(tag))
    }

    pub fn child(&self, tag: &str) -> Option<&Element> {
        self.children.iter().find(|child| child.is(tag))
    }

    /// The children of the children with one of these tags.
    pub fn listed<'a>(&'a self, lists: &'a [&str]) -> impl Iterator<Item = &'a Element> {
        self.children
            .iter()
            .filter(|child| lists.iter().any(|list| child.is(list)))
            .flat_map(|list| &list.children)
    }

    /// The value of an `<Attribute>` child, whose name may have a package.
    pub fn property(&self, name: &str) -> Option<Snippet> {
        let has_name = |child: &&Element| {
            child
                .attribute("Name")
                .and_then(|own| own.text.rsplit("::").next())
                .is_some_and(|own| own.eq_ignore_ascii_case(name))
        };
        self.all("Attribute").find(has_name)?.setting()
    }

    /// Its Structured Text, which old versions have in an attribute.
    pub(super) fn source_text(&self) -> Snippet {
        self.filled("Text").unwrap_or_else(|| self.text.clone())
    }

    /// The value of this `<Attribute>`, unless that is empty.
    pub(crate) fn setting(&self) -> Option<Snippet> {
        let value = self.filled("Value").unwrap_or_else(|| self.text.trimmed());
        // 4diac 3.0 writes it as a string literal.
        let is_quoted = value.text.len() > 1
            && ["'", "\""]
                .iter()
                .any(|quote| value.text.starts_with(quote) && value.text.ends_with(quote));
        Some(if is_quoted { value.slice(1..value.text.len() - 1) } else { value })
            .filter(|value| !value.text.is_empty())
    }
}

/// Whether `word` is in `list`, whose words stand between spaces, in any letter case.
pub(super) fn is_among(word: &str, list: &str) -> bool {
    let mut words = list.as_bytes().split(|byte| *byte == b' ');
    words.any(|own| own.eq_ignore_ascii_case(word.as_bytes()))
}

struct Document<'a> {
    file: FileId,
    text: &'a str,
}

pub fn parse(file: FileId, text: &str) -> Parsed<Element> {
    let document = Document { file, text };
    let mut reader = Reader::from_str(text);
    let mut open: Vec<Element> = Vec::new();
    let mut root = None;
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|error| {
            document.error(reader.error_position() as usize, &error.to_string())
        })?;
        let end = reader.buffer_position() as usize;
        let closed = match (event, open.last_mut()) {
            (Event::Start(_) | Event::Empty(_), None) if root.is_some() => {
                return Err(document.error(start, "there is a second root element"));
            }
            (Event::Start(tag), _) => {
                open.push(document.element(&tag, start, end)?);
                if open.len() > MAX_DEPTH {
                    return Err(Diagnostic::new(
                        Code::Limit,
                        Span::new(file, start..end),
                        format!("elements are nested more than {MAX_DEPTH} deep"),
                    )
                    .into());
                }
                None
            }
            (Event::Empty(tag), _) => Some(document.element(&tag, start, end)?),
            (Event::End(_), _) => open.pop(),
            (Event::Text(_) | Event::GeneralRef(_), Some(parent)) if parent.children.is_empty() => {
                document.unescape(start..end, &mut parent.text)?;
                None
            }
            (Event::CData(_), Some(parent)) => {
                let range = start + "<![CDATA[".len()..end - "]]>".len();
                parent.text.push(&text[range.clone()], range);
                None
            }
            (Event::Eof, Some(unclosed)) => {
                return Err(document.error(
                    unclosed.span.start as usize,
                    &format!("the file ends before `{}` does", unclosed.tag),
                ));
            }
            (Event::Eof, None) => {
                return root.ok_or_else(|| document.error(0, "it has no element"));
            }
            _ => None,
        };
        match (closed, open.last_mut()) {
            (Some(element), Some(parent)) => parent.children.push(element),
            (Some(element), None) => root = Some(element),
            (None, _) => {}
        }
    }
}

impl Document<'_> {
    fn error(&self, at: usize, cause: &str) -> Box<Diagnostic> {
        let at = at.min(self.text.len());
        Diagnostic::new(
            Code::Xml,
            Span::new(self.file, at..(at + 1).min(self.text.len())),
            format!("this is not well-formed XML: {cause}"),
        )
        .into()
    }

    fn element(&self, tag: &BytesStart<'_>, start: usize, end: usize) -> Parsed<Element> {
        let mut attributes = Vec::new();
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(|error| self.error(start, &error.to_string()))?;
            if attributes.len() == MAX_ATTRIBUTES {
                return Err(Diagnostic::new(
                    Code::Limit,
                    Span::new(self.file, start..start + 1),
                    format!("an element has at most {MAX_ATTRIBUTES} attributes"),
                )
                .into());
            }
            // The reader lends slices of the text, which tells where they are.
            let offset = attribute.value.as_ptr().addr().wrapping_sub(self.text.as_ptr().addr());
            let range = offset..offset.saturating_add(attribute.value.len());
            if self.text.get(range.clone()).is_none() {
                return Err(self.error(start, "an attribute cannot be read"));
            }
            let mut value = Snippet::at(self.file, offset);
            self.unescape(range, &mut value)?;
            attributes.push((attribute.key.0.to_owned(), value));
        }
        let span = Span::new(self.file, start + 1..start + 1 + tag.name().0.len());
        let name = tag.name().0.rsplit(':').next().unwrap_or_default().to_owned();
        Ok(Element {
            tag: name,
            span,
            attributes,
            children: Vec::new(),
            text: Snippet::at(self.file, end),
        })
    }

    /// Line ends in an attribute are kept, since they end comments in Structured Text.
    fn unescape(&self, mut range: std::ops::Range<usize>, into: &mut Snippet) -> Parsed<()> {
        while let Some(found) = self.text[range.clone()].find('&') {
            let start = range.start + found;
            into.push(&self.text[range.start..start], range.start..start);
            let end = self.text[start..range.end]
                .find(';')
                .map_or(start + 1, |length| start + length + 1);
            let character = quick_xml::escape::unescape(&self.text[start..end]).map_err(|_| {
                self.error(
                    start,
                    "this is no character reference, and entities of a DOCTYPE are not expanded",
                )
            })?;
            into.push(&character, start..end);
            range.start = end;
        }
        into.push(&self.text[range.clone()], range);
        Ok(())
    }
}
