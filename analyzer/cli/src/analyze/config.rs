//! `parfix.toml`. Each key becomes the option of that name, so the two cannot drift apart.

use std::collections::BTreeMap;
use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, CommandFactory, Parser, ValueHint};
use toml::{Spanned, Value};

use super::arguments::ConfigOptions;
use super::{Arguments, merge};
use crate::{suggest, text};

const DEFAULT_FILE: &str = "parfix.toml";

/// What a file says, in the command line's terms.
struct Config<'a> {
    /// Where its relative paths start.
    directory: &'a Path,
    given: &'a ArgMatches,
    options: Vec<OsString>,
    inputs: Vec<PathBuf>,
    clang_flags: Vec<String>,
}

/// Fills in from the configuration file what the command line, `given`, leaves open.
pub(crate) fn configure(arguments: Arguments, given: &ArgMatches) -> Result<Arguments> {
    let Some(path) = find(&arguments.config) else { return Ok(arguments) };
    let Config { options, inputs, clang_flags, .. } = Config::read::<Arguments>(path, given)?;
    let mut merged: Arguments = parse(options.into_iter().chain(env::args_os().skip(2)))?;
    if merged.inputs.is_empty() {
        merged.inputs = inputs;
    }
    merged.clang_flags.splice(..0, clang_flags);
    Ok(merged)
}

/// Likewise, with the keys that say how to report.
pub(crate) fn configure_merge(
    arguments: merge::Arguments,
    given: &ArgMatches,
) -> Result<merge::Arguments> {
    let Some(path) = find(&arguments.config) else { return Ok(arguments) };
    let Config { options, .. } = Config::read::<merge::Arguments>(path, given)?;
    parse(options.into_iter().chain(env::args_os().skip(2)))
}

fn find(options: &ConfigOptions) -> Option<&Path> {
    let default = Some(Path::new(DEFAULT_FILE)).filter(|path| !options.no_config && path.exists());
    options.config.as_deref().or(default)
}

fn parse<A: Parser>(words: impl IntoIterator<Item = OsString>) -> Result<A> {
    A::try_parse_from(["parfix".into()].into_iter().chain(words)).map_err(|error| {
        let text = error.to_string();
        let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
        let cause: Vec<_> = lines.take_while(|line| !line.starts_with("For more")).collect();
        anyhow!("{}", cause.join(" ").trim_start_matches("error: "))
    })
}

impl<'a> Config<'a> {
    /// Takes the keys that are options of the command `A`.
    fn read<A: CommandFactory>(path: &'a Path, given: &'a ArgMatches) -> Result<Config<'a>> {
        let text = text::read(path)?;
        let at = |offset| format!("{}:{}", path.display(), text::line_of(text.as_bytes(), offset));
        let table: BTreeMap<Spanned<String>, Value> = toml::from_str(&text).map_err(|error| {
            anyhow!("{}: {}", at(error.span().map_or(0, |span| span.start)), error.message())
        })?;
        let directory = path.parent().unwrap_or(path);
        let mut config =
            Config { directory, given, options: vec![], inputs: vec![], clang_flags: vec![] };
        let (command, running) = (Arguments::command(), A::command());
        let known: BTreeMap<_, _> = command
            .get_arguments()
            .map(|option| (option.get_id().as_str().replace('_', "-"), option))
            .filter(|(key, _)| !key.ends_with("config"))
            .collect();
        let keys: Vec<_> = known.keys().map(String::as_str).collect();
        for (key, value) in &table {
            let name = key.get_ref();
            let unknown = || anyhow!(suggest::unknown("key", name, &keys));
            let option = known.get(name).ok_or_else(unknown);
            let option = option.with_context(|| at(key.span().start))?;
            if running.get_arguments().any(|own| own.get_id() == option.get_id()) {
                config.add(name, option, value).with_context(|| at(key.span().start))?;
            }
        }
        Ok(config)
    }

    fn add(&mut self, key: &str, option: &Arg, value: &Value) -> Result<()> {
        let words = match (option.get_action(), value) {
            (ArgAction::SetTrue, Value::Boolean(false)) => vec![],
            (ArgAction::SetTrue, Value::Boolean(true)) => vec![format!("--{key}").into()],
            (ArgAction::SetTrue, _) => bail!("`{key}` takes true or false"),
            _ => self.words(key, option, values(key, option, value)?),
        };
        parse::<Arguments>(words.iter().cloned())?;
        let source = self.given.value_source(option.get_id().as_str());
        // A later `--checks` edits the set that an earlier one made.
        if key == "checks" || source != Some(ValueSource::CommandLine) {
            self.options.extend(words);
        }
        Ok(())
    }

    fn words(&mut self, key: &str, option: &Arg, values: Vec<String>) -> Vec<OsString> {
        let spell = |value: &String| {
            let is_path = match option.get_value_hint() {
                ValueHint::AnyPath => value != "-",
                ValueHint::ExecutablePath => value.contains('/'),
                _ => false,
            };
            let mut word = OsString::from(format!("--{key}="));
            word.push(if is_path { self.directory.join(value) } else { value.into() });
            word
        };
        match key {
            "inputs" => self.inputs = values.iter().map(|path| self.directory.join(path)).collect(),
            "clang-flags" => self.clang_flags = values,
            "checks" if values.is_empty() => return vec!["--checks=none".into()],
            "checks" => return vec![spell(&values.join(","))],
            _ => return values.iter().map(spell).collect(),
        }
        Vec::new()
    }
}

fn values(key: &str, option: &Arg, value: &Value) -> Result<Vec<String>> {
    let single = |value: &Value| match value {
        Value::String(text) => Ok(text.clone()),
        Value::Integer(number) => Ok(number.to_string()),
        other => bail!("`{key}` takes text or a whole number, but has {}", other.type_str()),
    };
    match (value, option.get_action()) {
        (Value::Array(items), ArgAction::Append) => items.iter().map(single).collect(),
        (Value::String(flags), _) if key == "clang-flags" => {
            shlex::split(flags).context("`clang-flags` has an unclosed quote")
        }
        _ => Ok(vec![single(value)?]),
    }
}
