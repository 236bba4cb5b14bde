//! Reading the notation of `models.txt`.

use super::model::BUILTINS;
use crate::model::{End, Extent, Family, Fields, Model, Parameter, Returns, Role};
use crate::objects::LibcObject;

impl Model {
    /// Reads what follows the names on a line of the table.
    pub fn parse(name: &'static str, text: &str) -> Option<Model> {
        let (parameters, result) = text.split_once("->")?;
        let (fixed, rest) = split(parameters, "...");
        let mut words = result.split_whitespace();
        let mut model = Model {
            name,
            parameters: fixed.split_whitespace().map(parameter).collect::<Option<_>>()?,
            rest: optional(rest, |word| parameter(word.trim()))?,
            success: returns(words.next()?)?,
            failure: None,
            infallible: Vec::new(),
            uses: None,
            family: Family::Block,
            builtin: None,
        };
        if model.success == Returns::NewStream || model.position(|r| r == Role::Close).is_some() {
            model.family = Family::Stream;
        }
        while let Some(word) = words.next() {
            match split(word, ":") {
                ("|", None) => model.failure = Some(returns(words.next()?)?),
                ("unless", Some(list)) => model.infallible = ranges(list)?,
                ("uses", Some(name)) => model.uses = Some(LibcObject::named(name)?),
                ("of", Some("mapping")) => model.family = Family::Mapping,
                ("of", Some("directory")) => model.family = Family::Directory,
                ("of", Some("list")) => model.family = Family::List,
                _ => {
                    let cfg = word.strip_prefix('@')?;
                    model.builtin = Some(BUILTINS.iter().find(|builtin| builtin.0 == cfg)?.1);
                }
            }
        }
        Some(model)
    }
}

fn split<'t>(text: &'t str, mark: &str) -> (&'t str, Option<&'t str>) {
    text.split_once(mark).map_or((text, None), |(before, after)| (before, Some(after)))
}

/// Reads `LO..HI,LO..HI`.
fn ranges(list: &str) -> Option<Vec<(i64, i64)>> {
    let range = |word: &str| {
        let (lo, hi) = word.split_once("..")?;
        lo.parse().ok().zip(hi.parse().ok())
    };
    list.split(',').map(range).collect()
}

/// `None` if there is a word and it cannot be read.
fn optional<T>(word: Option<&str>, read: impl Fn(&str) -> Option<T>) -> Option<Option<T>> {
    word.map_or(Some(None), |word| read(word).map(Some))
}

fn argument(word: &str) -> Option<usize> {
    word.strip_prefix('$')?.parse().ok()
}

fn extent(word: &str) -> Option<Extent> {
    Some(if word == "all" {
        Extent::Rest
    } else if word == "any" {
        Extent::Unbounded
    } else if let Some(pointer) = word.strip_prefix('*') {
        Extent::Pointee(argument(pointer)?)
    } else if let Some((left, right)) = word.split_once('*') {
        match argument(right) {
            Some(right) => Extent::Product(argument(left)?, right),
            None if let Some(words) = right.strip_suffix('w') => {
                Extent::ArgumentWords(argument(left)?, words.parse().ok()?)
            }
            None => Extent::Argument(argument(left)?, right.parse().ok()?),
        }
    } else if let Some([(lo, hi)]) = ranges(word).as_deref() {
        Extent::Between(*lo, *hi)
    } else if let Some(words) = word.strip_suffix('w') {
        Extent::Words(words.parse().ok()?)
    } else if let Some(bytes) = word.strip_prefix('~') {
        Extent::Struct(bytes.parse().ok()?)
    } else {
        argument(word).map(|a| Extent::Argument(a, 1)).or(word.parse().ok().map(Extent::Bytes))?
    })
}

pub fn parameter(word: &str) -> Option<Parameter> {
    let (word, fields) = split(word, "{");
    let fields = optional(fields, |list| ranges(list.strip_suffix('}')?))?.unwrap_or_default();
    let (word, nullable) = word.strip_suffix('?').map_or((word, false), |word| (word, true));
    let role = match word.split_once(':').unwrap_or((word, "")) {
        ("_", "") => Role::Scalar,
        ("str", "") => Role::Text(None),
        ("str", limit) => Role::Text(Some(argument(limit)?)),
        ("wstr", "") => Role::WideText(None),
        ("wstr", limit) => Role::WideText(Some(argument(limit)?)),
        ("strs", "") => Role::TextList,
        ("data", size) => Role::Use(extent(size)?),
        ("search", size) => Role::ReadSome(extent(size)?),
        ("upto", size) => Role::WriteSome(extent(size)?),
        ("print", size) => Role::Output(extent(size)?),
        ("pointer", name) => Role::WritePointer(LibcObject::named(name)?),
        ("in", size) => Role::Read(extent(size)?),
        ("out", size) => Role::Write(extent(size)?),
        ("inout", size) => Role::Update(extent(size)?),
        ("text", size) => Role::WriteText(extent(size)?),
        ("record", name) => Role::WriteRecord(LibcObject::named(name)?),
        ("end", "") => Role::End,
        ("newtext", "") => Role::NewText,
        ("newlist", name) => Role::NewList(LibcObject::named(name)?),
        ("stream", "") => Role::Stream,
        ("close", "") => Role::Close,
        ("free", "") => Role::Free,
        ("format" | "wformat", "") => Role::Format,
        ("vformat" | "vwformat", "") => Role::ListFormat,
        ("scan" | "wscan", "") => Role::Scan,
        ("buffer", size) => Role::Buffer(extent(size)?),
        ("keep", name) => Role::Keep(LibcObject::named(name)?),
        ("pass", "") => Role::Pass,
        ("callback", "") => Role::Callback,
        ("atexit", "") => Role::AtExit,
        ("handler", "") => Role::Handler,
        ("action", "") => Role::Action,
        _ => return None,
    };
    let wide = matches!(word, "wformat" | "vwformat" | "wscan");
    Some(Parameter { role, nullable, wide, fields: Fields::new(&fields) })
}

fn returns(word: &str) -> Option<Returns> {
    let end = |word: &str| match word {
        "max" => Some(End::Max),
        _ if word.starts_with('$') && word.ends_with("-1") => {
            argument(word.strip_suffix("-1")?).map(End::Below)
        }
        _ => argument(word).map(End::Argument).or(word.parse().ok().map(End::Constant)),
    };
    Some(match word.split_once(':').unwrap_or((word, "")) {
        ("any" | "void", "") => Returns::Any,
        ("never", "") => Returns::Never,
        ("nonzero", "") => Returns::NonZero,
        ("null", "") => Returns::Null,
        ("newtext", "") => Returns::NewText,
        ("newstream", "") => Returns::NewStream,
        ("within", position) => Returns::Within(argument(position)?),
        ("new", size) => Returns::New(extent(size)?, false),
        ("zeroed", size) => Returns::New(extent(size)?, true),
        ("the", name) => Returns::Object(LibcObject::named(name)?),
        ("real", range) => {
            let (lo, hi) = range.split_once("..")?;
            Returns::Real(lo.parse().ok()?, hi.parse().ok()?)
        }
        (word, "") if let Some((a, b)) = word.split_once(',') => {
            Returns::Either(argument(a)?, argument(b)?)
        }
        (word, "") => match (argument(word), word.split_once("..")) {
            (Some(position), _) => Returns::Argument(position),
            (None, Some((lo, hi))) => Returns::Range(end(lo)?, end(hi)?),
            (None, None) => Returns::Range(end(word)?, end(word)?),
        },
        _ => return None,
    })
}
