use std::io::{self, BufWriter, Write};
use std::sync::Arc;

/// Strands of one name on one worker are drawn as one slice, unless this many nanoseconds apart.
const VISIBLE_GAP: u64 = 5000;

/// What a [recording](crate::Builder::record) executor has run: where, when, and after what.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    /// In the order in which they ended, so that each follows all that it waited for.
    pub(crate) strands: Vec<Strand>,
    pub(crate) truncated: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Strand {
    pub(crate) kind: Kind,
    pub(crate) opener: Option<u32>,
    pub(crate) name: Option<Arc<str>>,
    pub(crate) after: Box<[u32]>,
    pub(crate) worker: u32,
    /// In nanoseconds since the executor was built.
    pub(crate) start: u64,
    pub(crate) duration: u64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Kind {
    /// The start of a call from outside.
    Call,
    /// The start of a step, with its remaining path, and its weight as a share of the least that makes a task.
    Step { priority: f64, weight: f32 },
    /// The start of a map's item.
    Item(u32),
    /// What follows a nested solve or map. It waits for the strand before that first.
    Resume,
}

impl Trace {
    /// Whether recording stopped early, at its limit of about four million strands.
    pub fn is_truncated(&self) -> bool {
        self.truncated
    }

    /// Writes the trace in Chrome's trace event format, which Perfetto opens.
    ///
    /// Each worker is a thread, and slices bear the [names](crate::Plan::named) of the shared
    /// plans. The extra member `taskGraph` holds the costs and dependencies, for a simulator.
    pub fn write_json(&self, out: impl Write) -> io::Result<()> {
        let mut out = BufWriter::new(out);
        write!(out, r#"{{"traceEvents":[{{"ph":"M","pid":1,"name":"process_name","#)?;
        write!(out, r#""args":{{"name":"parfix"}}}}"#)?;
        let workers = self.strands.iter().map(|strand| strand.worker + 1).max().unwrap_or(0);
        (0..workers).try_for_each(|worker| self.write_thread(&mut out, worker))?;
        write!(out, "\n],\"taskGraph\":{{\"version\":1,\"truncated\":{},", self.truncated)?;
        write!(out, "\"strands\":[")?;
        for (index, strand) in self.strands.iter().enumerate() {
            out.write_all(if index == 0 { b"\n" } else { b",\n" })?;
            strand.write(&mut out)?;
        }
        writeln!(out, "\n]}}}}")?;
        out.flush()
    }

    fn write_thread(&self, out: &mut impl Write, worker: u32) -> io::Result<()> {
        let thread = format!(r#""pid":1,"tid":{}"#, worker + 1);
        write!(out, ",\n{{\"ph\":\"M\",{thread},\"name\":\"thread_name\",")?;
        write!(out, r#""args":{{"name":"worker {worker}"}}}}"#)?;
        let own: Vec<&Strand> = self.strands.iter().filter(|s| s.worker == worker).collect();
        for slice in own.chunk_by(|a, b| a.name == b.name && b.start < a.end() + VISIBLE_GAP) {
            let (first, last) = (slice[0], slice[slice.len() - 1]);
            let [start, duration] =
                [first.start, last.end() - first.start].map(|ns| ns as f64 / 1e3);
            write!(out, ",\n{{\"ph\":\"X\",{thread},\"ts\":{start},\"dur\":{duration},\"name\":")?;
            write_string(out, first.name.as_deref().unwrap_or("work"))?;
            write!(out, "}}")?;
        }
        Ok(())
    }
}

impl Strand {
    fn end(&self) -> u64 {
        self.start + self.duration
    }

    /// Writes `[nanoseconds, opener, after, kind]`.
    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let opener = self.opener.map_or("null".to_owned(), |index| index.to_string());
        write!(out, "[{},{opener},{:?},", self.duration, self.after)?;
        match self.kind {
            Kind::Call => write!(out, "\"call\"]"),
            Kind::Step { priority, weight } => write!(out, "{{\"step\":[{priority:e},{weight}]}}]"),
            Kind::Item(index) => write!(out, "{{\"item\":{index}}}]"),
            Kind::Resume => write!(out, "\"resume\"]"),
        }
    }
}

fn write_string(out: &mut impl Write, text: &str) -> io::Result<()> {
    write!(out, "\"")?;
    for character in text.chars() {
        match character {
            '"' | '\\' | '\0'..' ' => write!(out, "\\u{:04x}", u32::from(character))?,
            _ => write!(out, "{character}")?,
        }
    }
    write!(out, "\"")
}
