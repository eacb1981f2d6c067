//! `lsp`: a language server on standard input and output. Each change compiles the open files anew.

mod documents;
mod findings;

use std::collections::{BTreeMap, HashMap};
use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{
    DidChangeTextDocument, DidCloseTextDocument, DidOpenTextDocument, DidSaveTextDocument,
    LogMessage, Notification as _, PublishDiagnostics,
};
use lsp_types::request::{GotoDefinition, HoverRequest, Request as _};
use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams, Hover,
    HoverContents, LogMessageParams, MarkupContent, MarkupKind, MessageType, OneOf,
    PublishDiagnosticsParams, ServerCapabilities, TextDocumentPositionParams, TextDocumentSyncKind,
    TextDocumentSyncOptions, Uri,
};
use serde::de::DeserializeOwned;

use super::terminal::Outcome;
use crate::toolchain::Failure;
use documents::{Documents, escape_uri, path_of, word_at};
use findings::{Findings, Symbol};

#[derive(Default)]
struct Server {
    documents: Documents,
    /// By file, from the last time that it compiled.
    symbols: HashMap<PathBuf, HashMap<String, Symbol>>,
    /// The files that the editor shows diagnostics for.
    marked: Vec<Uri>,
}

pub fn serve() -> Outcome {
    let (connection, threads) = Connection::stdio();
    let outcome = Server::default().run(connection).and_then(|()| Ok(threads.join()?));
    outcome.map(|()| ExitCode::SUCCESS).map_err(|error| Failure::Other(error.to_string()))
}

fn capabilities() -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::FULL),
        save: Some(true.into()),
        ..Default::default()
    };
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        ..Default::default()
    }
}

/// The parameters of a message about a document, whose URI the editor may have left unescaped.
/// It may also leave out what the protocol demands and this server does not use.
fn decode<P: DeserializeOwned>(mut params: serde_json::Value) -> serde_json::Result<P> {
    if let Some(serde_json::Value::String(uri)) = params.pointer_mut("/textDocument/uri") {
        *uri = escape_uri(uri);
    }
    if let Some(serde_json::Value::Object(document)) = params.get_mut("textDocument") {
        document.entry("version").or_insert(0.into());
        document.entry("languageId").or_insert("".into());
    }
    serde_json::from_value(params)
}

fn hover(symbol: &Symbol) -> Hover {
    let markup = MarkupContent { kind: MarkupKind::Markdown, value: symbol.summary.clone() };
    Hover { contents: HoverContents::Markup(markup), range: None }
}

impl Server {
    fn run(&mut self, connection: Connection) -> Result<(), Box<dyn Error>> {
        connection.initialize(serde_json::to_value(capabilities())?)?;
        for message in &connection.receiver {
            match message {
                Message::Request(request) if connection.handle_shutdown(&request)? => break,
                Message::Request(request) => connection.sender.send(self.answer(request).into())?,
                Message::Notification(notification) => {
                    for reply in self.react(notification) {
                        connection.sender.send(reply.into())?;
                    }
                }
                Message::Response(_) => {}
            }
        }
        Ok(())
    }

    fn react(&mut self, Notification { method, params }: Notification) -> Vec<Notification> {
        match self.update_documents(&method, params) {
            Ok(true) => self.compile(),
            Ok(false) => Vec::new(),
            Err(error) => {
                let message = format!("`{method}` is not understood: {error}");
                let params = LogMessageParams { typ: MessageType::ERROR, message };
                vec![Notification::new(LogMessage::METHOD.into(), params)]
            }
        }
    }

    /// Returns whether a file may have changed.
    fn update_documents(
        &mut self,
        method: &str,
        params: serde_json::Value,
    ) -> serde_json::Result<bool> {
        Ok(match method {
            DidOpenTextDocument::METHOD => {
                let opened = decode::<DidOpenTextDocumentParams>(params)?.text_document;
                self.documents.set(opened.uri, Some(opened.text))
            }
            DidChangeTextDocument::METHOD => {
                let mut change = decode::<DidChangeTextDocumentParams>(params)?;
                let whole = change.content_changes.pop();
                whole.is_some_and(|whole| {
                    self.documents.set(change.text_document.uri, Some(whole.text))
                })
            }
            DidCloseTextDocument::METHOD => {
                let closed = decode::<DidCloseTextDocumentParams>(params)?.text_document;
                self.documents.set(closed.uri, None)
            }
            DidSaveTextDocument::METHOD => true,
            _ => false,
        })
    }

    /// Publishes for each file that is open, has diagnostics, or had some.
    fn compile(&mut self) -> Vec<Notification> {
        let Findings { diagnostics, symbols } = Findings::of(&self.documents);
        self.symbols.extend(symbols);
        let with_diagnostics = diagnostics.iter().map(|(uri, _)| uri.clone());
        let mut by_uri = BTreeMap::new();
        for uri in self.marked.drain(..).chain(self.documents.uris()).chain(with_diagnostics) {
            by_uri.insert(
                uri.as_str().to_owned(),
                PublishDiagnosticsParams::new(uri, Vec::new(), None),
            );
        }
        for (uri, diagnostic) in diagnostics {
            if let Some(published) = by_uri.get_mut(uri.as_str()) {
                published.diagnostics.push(diagnostic);
            }
            self.marked.push(uri);
        }
        let publish = |params| Notification::new(PublishDiagnostics::METHOD.into(), params);
        by_uri.into_values().map(publish).collect()
    }

    fn symbol(&self, place: &TextDocumentPositionParams) -> Option<&Symbol> {
        let path = path_of(&place.text_document.uri)?;
        let word = word_at(self.documents.text(&path)?, place.position)?;
        self.symbols.get(&path)?.get(word.trim_end_matches("_IRQHandler"))
    }

    fn answer(&self, Request { id, method, params }: Request) -> Response {
        let symbol = decode(params).map(|place| self.symbol(&place));
        match (method.as_str(), symbol) {
            (GotoDefinition::METHOD, Ok(symbol)) => {
                Response::new_ok(id, symbol.and_then(|symbol| symbol.location.as_ref()))
            }
            (HoverRequest::METHOD, Ok(symbol)) => Response::new_ok(id, symbol.map(hover)),
            (GotoDefinition::METHOD | HoverRequest::METHOD, Err(error)) => {
                Response::new_err(id, ErrorCode::InvalidParams as i32, error.to_string())
            }
            _ => Response::new_err(
                id,
                ErrorCode::MethodNotFound as i32,
                format!("`{method}` is not supported"),
            ),
        }
    }
}
