//! The shapes of the JSON report, which `format::json` writes and `merge::read` reads.
//!
//! Fields may be added, but never renamed or removed. One that is added needs a default, as the
//! reports of earlier releases lack it.

use std::borrow::Cow;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::mark::HiddenBy;
use crate::summary::Totals;

pub(crate) const FORMAT_VERSION: u32 = 1;

/// Why a file cannot be read as a report.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// It is not JSON, or has another shape.
    #[error("not a report written by `parfix analyze --format json`: {0}")]
    Shape(serde_json::Error),
    /// A later release wrote it.
    #[error("its format_version is {0}, but this release reads only up to {FORMAT_VERSION}")]
    Version(u32),
    /// A finding lacks a field that identifies it.
    #[error("finding {0} has no valid `{1}`")]
    Field(usize, &'static str),
    /// A field outside the listed findings makes no sense.
    #[error("the report is damaged, or from a later release: a `{0}` in it is not valid")]
    Damaged(&'static str),
}

/// Reads as much of a report as `T` asks for, unless its version is unknown.
pub(crate) fn parse<T: DeserializeOwned>(json: &str) -> Result<T, ReadError> {
    #[derive(Deserialize)]
    struct Versioned {
        format_version: u32,
    }
    let Versioned { format_version } = serde_json::from_str(json).map_err(ReadError::Shape)?;
    if format_version > FORMAT_VERSION {
        return Err(ReadError::Version(format_version));
    }
    serde_json::from_str(json).map_err(ReadError::Shape)
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Finding<'a> {
    #[serde(flatten)]
    pub(crate) site: Site<'a>,
    #[serde(flatten)]
    pub(crate) verdict: Verdict<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) group: Option<usize>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Group<'a> {
    pub(crate) tier: Cow<'a, str>,
    pub(crate) message: Cow<'a, str>,
    pub(crate) origin: Site<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) remedy: Option<Cow<'a, str>>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Step<'a> {
    #[serde(flatten)]
    pub(crate) site: Site<'a>,
    pub(crate) message: Cow<'a, str>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Site<'a> {
    pub(crate) file: Option<Cow<'a, str>>,
    pub(crate) line: Option<u32>,
    pub(crate) column: Option<u32>,
    pub(crate) function: Cow<'a, str>,
}

/// All of a finding but its site.
#[derive(Serialize, Deserialize)]
pub(crate) struct Verdict<'a> {
    pub(crate) check: Cow<'a, str>,
    pub(crate) status: Cow<'a, str>,
    pub(crate) message: Cow<'a, str>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) call_path: Vec<Site<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) unchecked_lines: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) key: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) programs: Vec<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) hidden: Option<HiddenBy>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) tier: Option<Cow<'a, str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) evidence: Option<Cow<'a, str>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) steps: Vec<Step<'a>>,
    /// A finding that is not listed has no group, so it brings what that would say.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) own_group: Option<Box<Group<'a>>>,
}

/// What merging needs beyond the listed findings, to count once what programs share.
#[derive(Deserialize)]
pub(crate) struct MergeData<'a> {
    /// What reports of the first release, which have no such data, counted without listing it.
    pub(crate) unplaced: Option<Totals>,
    /// Those of the findings that are not listed, which mostly share a few.
    pub(crate) verdicts: Vec<Verdict<'a>>,
    pub(crate) files: Vec<File<'a>>,
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct File<'a> {
    /// `None` holds the findings that have no place.
    pub(crate) name: Option<Cow<'a, str>>,
    pub(crate) md5: Vec<String>,
    pub(crate) reached: Vec<u32>,
    pub(crate) unreached: Vec<u32>,
    /// By function: for each finding in turn a line, a column and the number of a verdict.
    pub(crate) unlisted: Vec<(Cow<'a, str>, Vec<u32>)>,
}
