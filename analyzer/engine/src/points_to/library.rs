//! The constraints of library functions, read off their models.

use parfix_ir::Type;

use super::calls::OpenCall;
use super::{Builder, NodeId, Touch};
use crate::library::{Builtin, Model, Returns, Role};
use crate::setting::{LibraryObject, Site, SiteId, SiteKind, external_target};

impl Builder<'_> {
    pub(super) fn add_library_objects(&mut self) {
        use LibraryObject::*;
        let graph = &mut self.out.graph;
        let (text, arguments) =
            (graph.address(ArgumentText.site()), graph.contents(Arguments.site()));
        graph.flow(text, arguments);
        LibraryObject::ALL.iter().filter(|o| o.is_fixed()).for_each(|o| graph.protect(o.site()));
        // Unknown functions may follow and overwrite every pointer that they can reach.
        let escaped = self.out.escaped;
        let (outside, reachable) = (graph.address(Outside.site()), graph.load(escaped));
        graph.flow(outside, escaped);
        graph.flow(reachable, escaped);
        graph.store(escaped, escaped);
    }

    /// A global that the program only declares.
    pub(super) fn add_external(&mut self, name: &str, site: SiteId) {
        let graph = &mut self.out.graph;
        let (from, to) = match external_target(name) {
            Some(Some(target)) => (graph.address(target.site()), graph.contents(site)),
            Some(None) => return,
            None => (graph.address(site), self.out.escaped),
        };
        graph.flow(from, to);
    }

    pub(super) fn call_model(&mut self, call: &OpenCall, model: &Model) {
        let argument =
            |position: usize| call.arguments.get(position).map_or(NodeId::EMPTY, |a| a.0);
        let new = if model.allocates() { self.heap_site(call, model) } else { NodeId::EMPTY };
        let mut extra = Touch::Read;
        for (position, &(set, _)) in call.arguments.iter().enumerate() {
            let Some(parameter) = model.parameter(position) else {
                self.note(call.routine, call.block, extra, set);
                continue;
            };
            let touch = match parameter.role {
                Role::Scalar => continue,
                Role::Text(_)
                | Role::WideText(_)
                | Role::Read(_)
                | Role::ReadSome(_)
                | Role::Use(_)
                | Role::Stream => Touch::Read,
                Role::Write(_)
                | Role::WriteSome(_)
                | Role::Update(_)
                | Role::Output(_)
                | Role::WriteText(_)
                | Role::WriteRecord(_) => Touch::Write,
                Role::WritePointer(object) => {
                    if object == LibraryObject::Outside {
                        self.out.graph.store(set, self.out.escaped);
                    }
                    Touch::Write
                }
                Role::ListFormat => {
                    // The list, the extra arguments, and what those point to.
                    let mut reached = argument(position + 1);
                    for _ in 0..3 {
                        self.note(call.routine, call.block, Touch::Read, reached);
                        reached = self.out.graph.load(reached);
                    }
                    Touch::Read
                }
                Role::Pass => {
                    self.out.graph.flow(set, self.out.escaped);
                    continue;
                }
                Role::Close | Role::Free => Touch::Free,
                Role::Format => {
                    extra = if self.may_count(call, position) { Touch::Write } else { Touch::Read };
                    Touch::Read
                }
                Role::Scan => {
                    extra = Touch::Write;
                    Touch::Read
                }
                Role::End | Role::NewText => {
                    self.out
                        .graph
                        .store(set, if parameter.role == Role::End { argument(0) } else { new });
                    Touch::Write
                }
                Role::Keep => {
                    self.out.graph.flow(set, self.out.escaped);
                    Touch::Write
                }
                Role::Callback => {
                    self.add_callback(call, model, position);
                    continue;
                }
                Role::AtExit | Role::Handler => {
                    let list =
                        if parameter.role == Role::AtExit { self.at_exit } else { self.handlers };
                    self.out.graph.flow(set, list);
                    if model.parameters.iter().any(|parameter| parameter.role == Role::Pass) {
                        // It gets an argument, as a function that unknown code calls does.
                        self.out.graph.flow(set, self.out.escaped);
                    }
                    // `signal` returns the handler before.
                    self.out.graph.flow(list, call.result);
                    continue;
                }
                Role::Action => {
                    let handler = self.out.graph.load(set);
                    self.out.graph.flow(handler, self.handlers);
                    self.out.graph.store(argument(position + 1), self.handlers);
                    Touch::Read
                }
            };
            self.note(call.routine, call.block, touch, set);
        }
        let result = match model.success {
            Returns::Argument(position) | Returns::Within(position) => argument(position),
            Returns::New(..) | Returns::NewText | Returns::NewStream => new,
            Returns::Object(object) if !object.is_fixed() => self.out.graph.address(object.site()),
            _ => NodeId::EMPTY,
        };
        self.out.graph.flow(result, call.result);
        self.note(call.routine, call.block, Touch::Read, result);
        self.add_builtin(call, model, new);
    }

    /// What the line of a function with code of its own does not say.
    fn add_builtin(&mut self, call: &OpenCall, model: &Model, new: NodeId) {
        let argument =
            |position: usize| call.arguments.get(position).map_or(NodeId::EMPTY, |a| a.0);
        match model.builtin {
            Some(Builtin::CopyBytes) => {
                let to = model.position(|role| matches!(role, Role::Write(_))).unwrap_or(0);
                self.copy(argument(to), argument(usize::from(to == 0)));
            }
            Some(Builtin::Reallocate) => self.copy(new, argument(0)),
            Some(Builtin::SplitPath | Builtin::Template | Builtin::Divide) => {
                self.note(call.routine, call.block, Touch::Write, argument(0));
            }
            Some(Builtin::Sort) => {
                // The interpreter mixes the elements of all the arrays that it may be.
                let elements = self.out.graph.load(argument(0));
                self.out.graph.store(argument(0), elements);
            }
            Some(Builtin::Unmap) => self.note(call.routine, call.block, Touch::Free, argument(0)),
            Some(Builtin::Control) => {
                let buffers = self.out.graph.load(argument(2));
                self.note(call.routine, call.block, Touch::Write, buffers);
            }
            Some(Builtin::Path) => {
                let buffer = model.position(|role| matches!(role, Role::WriteText(_)));
                self.out.graph.flow(argument(buffer.unwrap_or(0)), call.result);
            }
            Some(Builtin::GetLine) => {
                let old = self.out.graph.load(argument(0));
                self.note(call.routine, call.block, Touch::Free, old);
                self.note(call.routine, call.block, Touch::Write, old);
            }
            Some(Builtin::Tokenize) => {
                let own = self.out.graph.address(LibraryObject::Tokenizer.site());
                let position = model.position(|role| matches!(role, Role::Update(_)));
                let state = position.map_or(own, argument);
                if position != Some(0) {
                    self.out.graph.store(state, argument(0));
                }
                let text = self.out.graph.load(state);
                self.out.graph.flow(text, call.result);
                self.note(call.routine, call.block, Touch::Write, state);
                self.note(call.routine, call.block, Touch::Write, text);
            }
            Some(Builtin::GetOption) => {
                let words = self.out.graph.load(argument(1));
                for (global, site) in self.option_globals() {
                    let address = self.out.graph.address(site);
                    self.note(call.routine, call.block, Touch::Write, address);
                    if global == "optarg" {
                        self.out.graph.store(address, words);
                    }
                }
                // The table of long options points to flags to set.
                let flags = self.out.graph.load(argument(3));
                self.note(call.routine, call.block, Touch::Write, flags);
            }
            _ => {}
        }
    }

    fn option_globals(&self) -> Vec<(&'static str, SiteId)> {
        let find = |name| {
            Some((name, self.out.statics.global(crate::setting::external(self.program, name)?)))
        };
        ["optarg", "optind", "optopt"].into_iter().filter_map(find).collect()
    }

    /// Whether the format at `position` is a literal with `%n`. Other formats are assumed to have
    /// none.
    fn may_count(&self, call: &OpenCall, position: usize) -> bool {
        let function = self.out.routines[call.routine].function;
        let Some(code) = &self.codes[function.index()] else { return false };
        let parfix_ir::Op::Call(source) = &code.call(call.number).1.op else { return false };
        let Some(parfix_ir::Operand::Global { global, .. }) =
            source.arguments.get(position).map(|a| a.value)
        else {
            return false;
        };
        let data = self.program.globals[global.index()].initializer.iter().flatten();
        data.into_iter().any(|datum| match datum {
            parfix_ir::Datum::Bytes { bytes, .. } => crate::library::counts_output(bytes),
            _ => false,
        })
    }

    fn add_callback(&mut self, call: &OpenCall, model: &Model, position: usize) {
        let argument =
            |position: usize| call.arguments.get(position).map_or(NodeId::EMPTY, |a| a.0);
        let mut sets = match model.builtin {
            Some(Builtin::Sort) => vec![argument(0), argument(0)],
            Some(Builtin::Search) => vec![argument(0), argument(1)],
            _ => Vec::new(),
        };
        sets.extend((position + 1..model.parameters.len()).map(argument));
        self.open_calls.push(OpenCall {
            callee: argument(position),
            types: vec![Type::Pointer; sets.len()],
            arguments: sets.into_iter().map(|set| (set, false)).collect(),
            // A thread's result comes back through `pthread_join`.
            result: if model.builtin == Some(Builtin::Thread) {
                self.out.escaped
            } else {
                NodeId::EMPTY
            },
            callback: true,
            ..*call
        });
    }

    /// The set of the one heap site of a call.
    fn heap_site(&mut self, call: &OpenCall, model: &Model) -> NodeId {
        let sites = &mut self.out.sites;
        let site =
            *self.out.routines[call.routine].calls[call.number].heap.get_or_insert_with(|| {
                sites.push(Site::new(SiteKind::Heap(call.routine, call.number)));
                sites.len() as SiteId - 1
            });
        sites[site as usize].starts_as_garbage |= matches!(model.success, Returns::New(_, false))
            || matches!(model.builtin, Some(Builtin::AllocateInto | Builtin::GetLine));
        let set = self.out.graph.address(site);
        self.note(call.routine, call.block, Touch::Allocate, set);
        set
    }
}
