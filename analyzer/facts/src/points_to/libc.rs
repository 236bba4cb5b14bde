//! The constraints of library functions, read off their models.

use parfix_ir::{Datum, GlobalId, Op, Operand, Type};
use parfix_libc::{
    Builtin, LibcObject, Model, Returns, Role, counts_output, external_target, has_own_directories,
    only_reads,
};

use super::calls::OpenCall;
use super::{Builder, Touch};
use crate::cfg::Limit;
use crate::ids::SiteId;
use crate::limits::MAX_ROW_SITES;
use crate::sets::NodeId;
use crate::sites::{Site, SiteKind};

impl<'a> Builder<'a> {
    pub(super) fn add_libc_objects(&mut self) {
        use LibcObject::*;
        let graph = &mut self.out.graph;
        let (text, arguments) =
            (graph.address(ArgumentText.site()), graph.contents(Arguments.site()));
        graph.flow(text, arguments);
        LibcObject::ALL.iter().filter(|o| o.is_fixed()).for_each(|o| graph.protect(o.site()));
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
        if model.builtin == Some(Builtin::Glob) && has_own_directories(self.operand(call, 1)) {
            return self.call_unknown(call);
        }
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
                Role::TextList => {
                    let texts = self.out.graph.load(set);
                    self.note(call.routine, call.block, Touch::Read, texts);
                    Touch::Read
                }
                Role::Write(_)
                | Role::WriteSome(_)
                | Role::Update(_)
                | Role::Output(_)
                | Role::WriteText(_)
                | Role::WriteRecord(_) => Touch::Write,
                Role::WritePointer(object) => {
                    if object == LibcObject::Outside {
                        self.out.graph.store(set, self.out.escaped);
                    }
                    Touch::Write
                }
                Role::ListFormat => {
                    // The list, the extra arguments, and what those point to.
                    let mut reached = argument(position + 1);
                    self.note(call.routine, call.block, Touch::Write, reached);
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
                    // Other formats than literals are assumed to have no `%n`.
                    let counts = self.literal(call, position).is_some_and(counts_output);
                    extra = if counts { Touch::Write } else { Touch::Read };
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
                Role::NewList(_) => {
                    self.out.graph.store(set, new);
                    self.out.graph.store(new, new);
                    Touch::Write
                }
                Role::Buffer(_) => {
                    self.add_buffer(call, model, set, new);
                    continue;
                }
                Role::Keep(holder) => {
                    self.keep(call, holder, set);
                    Touch::Read
                }
                Role::Callback => {
                    self.add_callback(call, model, position);
                    continue;
                }
                Role::AtExit | Role::Handler => {
                    let list =
                        if parameter.role == Role::AtExit { self.at_exit } else { self.handlers };
                    self.out.graph.flow(set, list);
                    if let (Role::Handler, Some(Operand::Function(function))) =
                        (parameter.role, self.operand(call, position))
                    {
                        self.named_handlers.push(function);
                    }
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
            Returns::Either(a, b) => self.out.graph.union(argument(a), argument(b)),
            Returns::New(..) | Returns::NewText | Returns::NewStream => new,
            Returns::Object(object) if !object.is_fixed() => self.out.graph.address(object.site()),
            _ => NodeId::EMPTY,
        };
        self.out.graph.flow(result, call.result);
        self.note(call.routine, call.block, Touch::Read, result);
        self.add_kept(call, model);
        self.add_builtin(call, model, new);
    }

    /// Makes one of the library's variables hold the pointers of `set`.
    fn keep(&mut self, call: &OpenCall, holder: LibcObject, set: NodeId) {
        if set != NodeId::EMPTY {
            let holder = self.out.graph.address(holder.site());
            self.out.graph.store(holder, set);
            self.note(call.routine, call.block, Touch::Write, holder);
        }
    }

    /// `buffer` goes to the stream that is given or to the `new` one, whose output it then takes.
    fn add_buffer(&mut self, call: &OpenCall, model: &Model, buffer: NodeId, new: NodeId) {
        if buffer == NodeId::EMPTY {
            return;
        }
        self.keep(call, LibcObject::Buffers, buffer);
        let stream = if model.allocates() { new } else { call.arguments[0].0 };
        self.out.graph.store(stream, buffer);
        self.note(call.routine, call.block, Touch::Write, stream);
        if model.name == "fmemopen" && self.literal(call, 2).is_some_and(only_reads) {
            return self.note(call.routine, call.block, Touch::Read, buffer);
        }
        self.note(call.routine, call.block, Touch::Write, buffer);
        if model.allocates() {
            let sinks = self.out.graph.contents(LibcObject::Sinks.site());
            self.out.graph.flow(buffer, sinks);
        }
    }

    /// What a call does with the pointers that earlier calls kept.
    fn add_kept(&mut self, call: &OpenCall, model: &Model) {
        let streams = self.models.has_buffers && model.stream().is_some();
        if let Some(holder) = model.uses.or(streams.then_some(LibcObject::Buffers)) {
            let holder = self.out.graph.address(holder.site());
            self.note(call.routine, call.block, Touch::Read, holder);
        }
        if streams {
            let sinks = self.out.graph.contents(LibcObject::Sinks.site());
            self.note(call.routine, call.block, Touch::Write, sinks);
        }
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
            Some(Builtin::Map) => {
                self.out.graph.flow(argument(0), call.result);
                self.note(call.routine, call.block, Touch::Write, argument(0));
            }
            Some(Builtin::GetEnvironment) => {
                let entries = self.out.graph.contents(LibcObject::Environment.site());
                self.out.graph.flow(entries, call.result);
                self.note(call.routine, call.block, Touch::Read, entries);
            }
            Some(Builtin::ReadDirectory) => self.out.graph.flow(argument(0), call.result),
            Some(Builtin::MountOption) => {
                let options = self.out.graph.load(argument(0));
                self.out.graph.flow(options, call.result);
                self.note(call.routine, call.block, Touch::Read, options);
            }
            Some(Builtin::Convert) => {
                let [from, to] = [1, 3].map(|position| self.out.graph.load(argument(position)));
                self.note(call.routine, call.block, Touch::Read, from);
                self.note(call.routine, call.block, Touch::Write, to);
            }
            Some(Builtin::Vector) => {
                // A message leads to its vector, and that to the buffers.
                let fills = matches!(model.name, "readv" | "preadv" | "recvmsg");
                let mut reached = argument(1);
                for _ in 0..1 + usize::from(model.name.ends_with("msg")) {
                    reached = self.out.graph.load(reached);
                    let touch = if fills { Touch::Write } else { Touch::Read };
                    self.note(call.routine, call.block, touch, reached);
                }
            }
            Some(Builtin::Load) => self.add_loaded_code(call),
            Some(Builtin::SplitPath | Builtin::Template | Builtin::Divide) => {
                self.note(call.routine, call.block, Touch::Write, argument(0));
            }
            Some(Builtin::Sort) => {
                // The interpreter mixes the elements of all the arrays that it may be.
                let elements = self.out.graph.load(argument(0));
                self.out.graph.store(argument(0), elements);
            }
            Some(Builtin::Unmap) => self.note(call.routine, call.block, Touch::Free, argument(0)),
            Some(Builtin::Control) if model.name == "ioctl" => {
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
                let own = self.out.graph.address(LibcObject::Tokenizer.site());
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
            Some((name, self.out.statics.global(parfix_libc::external(self.program, name)?)))
        };
        ["optarg", "optind", "optopt"].into_iter().filter_map(find).collect()
    }

    /// Code that is loaded at run time can name the program's exported variables.
    fn add_loaded_code(&mut self, call: &OpenCall) {
        for (global, id) in self.program.globals.iter().zip(0..) {
            if global.exported && !global.constant && global.initializer.is_some() {
                let address = self.out.graph.address(self.out.statics.global(GlobalId(id)));
                self.out.graph.flow(address, self.out.escaped);
            }
        }
        self.call_unknown(&OpenCall { arguments: Vec::new(), ..call.clone() });
    }

    /// An argument as the call has it. A callback has none.
    fn operand(&self, call: &OpenCall, position: usize) -> Option<Operand> {
        let function = self.out.routines[call.routine].function;
        let cfg = self.cfgs[function.index()].as_ref().filter(|_| !call.callback)?;
        let Op::Call(source) = &cfg.call(call.number).1.op else { return None };
        Some(source.arguments.get(position)?.value)
    }

    /// The bytes of the literal that a call names at `position`.
    fn literal(&self, call: &OpenCall, position: usize) -> Option<&'a [u8]> {
        let Operand::Global { global, offset: 0 } = self.operand(call, position)? else {
            return None;
        };
        let global = &self.program.globals[global.index()];
        match global.initializer.as_deref().filter(|_| global.constant)? {
            [Datum::Bytes { offset: 0, bytes }] => Some(bytes),
            _ => None,
        }
    }

    fn add_callback(&mut self, call: &OpenCall, model: &Model, position: usize) {
        let argument =
            |position: usize| call.arguments.get(position).map_or(NodeId::EMPTY, |a| a.0);
        let mut sets = match model.builtin {
            Some(Builtin::Sort) => vec![argument(0), argument(0)],
            Some(Builtin::Search) => vec![argument(0), argument(1)],
            _ => Vec::new(),
        };
        if model.builtin == Some(Builtin::Glob) {
            sets = vec![NodeId::EMPTY; 2];
        } else {
            sets.extend((position + 1..model.parameters.len()).map(argument));
        }
        if model.builtin == Some(Builtin::Thread) {
            self.out.graph.flow(argument(position + 1), self.out.thread_arguments);
        }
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

    /// The constant that the loop around a call counts to, if that is small.
    fn rounds_around(&self, call: &OpenCall) -> Option<u32> {
        let cfg = self.cfgs[self.out.routines[call.routine].function.index()].as_ref()?;
        cfg.bounds.counters_of(cfg.order.head(call.block)?).iter().find_map(|counter| match counter
            .limit
        {
            Limit::Constant(limit) => {
                u32::try_from(limit).ok().filter(|n| (2..=MAX_ROW_SITES).contains(n))
            }
            Limit::Variable(_) => None,
        })
    }

    /// The set of the heap sites of a call.
    fn heap_site(&mut self, call: &OpenCall, model: &Model) -> NodeId {
        let spare_sites = self.rounds_around(call).map_or(0, |rounds| rounds - 1);
        let (sites, site) =
            (&mut self.out.sites, &mut self.out.routines[call.routine].calls[call.number]);
        site.spare_sites = spare_sites;
        let first = *site.heap.get_or_insert_with(|| {
            let first = sites.len() as SiteId;
            sites.extend(
                (0..=spare_sites).map(|_| Site::new(SiteKind::Heap(call.routine, call.number))),
            );
            first
        });
        let mut set = NodeId::EMPTY;
        for site in first..=first + spare_sites {
            sites[site as usize].starts_as_garbage |=
                matches!(model.success, Returns::New(_, false))
                    || matches!(model.builtin, Some(Builtin::AllocateInto | Builtin::GetLine));
            let address = self.out.graph.address(site);
            set = self.out.graph.union(set, address);
        }
        self.note(call.routine, call.block, Touch::Allocate, set);
        set
    }
}
