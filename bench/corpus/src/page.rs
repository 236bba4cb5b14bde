//! Saves each part's results, and splices them into a Markdown page.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

/// The folder of the plots, beside the Markdown that shows them.
const PLOTS: &str = "performance";

/// What one part has to say.
#[derive(Default)]
pub(crate) struct Section {
    pub(crate) markdown: String,
    plots: Vec<(PathBuf, String)>,
    /// Whether two runs that must agree wrote different reports.
    pub(crate) differs: bool,
}

impl Section {
    pub(crate) fn paragraph(&mut self, text: &str) {
        self.markdown += &format!("{}\n\n", text.trim_end());
    }

    pub(crate) fn plot(&mut self, name: &str, description: &str, svg: String) {
        let path = format!("{PLOTS}/{name}.svg");
        self.paragraph(&format!("![{description}]({path})"));
        self.plots.push((path.into(), svg));
    }

    /// Writes `NAME.md` and the plots into `folder`.
    pub(crate) fn save(&self, name: &str, folder: &Path) -> Result<()> {
        self.save_plots(folder)?;
        write(&folder.join(format!("{name}.md")), &self.markdown)
    }

    /// Replaces what stands between this part's markers, if the page has them.
    pub(crate) fn splice(&self, name: &str, page: &Path) -> Result<()> {
        let text =
            fs::read_to_string(page).with_context(|| format!("cannot read {}", page.display()))?;
        let Some(text) = spliced(&text, name, &self.markdown) else { return Ok(()) };
        eprintln!("writing `{name}` into {}", page.display());
        self.save_plots(page.parent().unwrap_or(page))?;
        write(page, &text)
    }

    fn save_plots(&self, folder: &Path) -> Result<()> {
        self.plots.iter().try_for_each(|(path, svg)| {
            fs::create_dir_all(folder.join(PLOTS))?;
            write(&folder.join(path), svg)
        })
    }
}

/// Replaces a file whole or not at all.
pub(crate) fn write(path: &Path, text: &str) -> Result<()> {
    let draft = path.with_added_extension("new");
    let written = fs::write(&draft, text).and_then(|()| fs::rename(&draft, path));
    written.with_context(|| format!("cannot write {}", path.display()))
}

fn spliced(page: &str, name: &str, markdown: &str) -> Option<String> {
    let (begin, end) = (format!("<!-- {name} -->"), format!("<!-- end {name} -->"));
    let (before, rest) = page.split_once(&begin)?;
    let (_, after) = rest.split_once(&end)?;
    Some(format!("{before}{begin}\n\n{markdown}{end}{after}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn replaces_only_between_its_own_markers() {
        let page = "a\n<!-- x -->\nold\n<!-- end x -->\n<!-- y -->\n";
        let expected = "a\n<!-- x -->\n\nnew\n<!-- end x -->\n<!-- y -->\n";
        assert_eq!(spliced(page, "x", "new\n").unwrap(), expected);
        assert_eq!(spliced(page, "y", "new\n"), None);
    }
}
