// Text from the analysed program only ever becomes text nodes.
"use strict";

/**
 * @typedef {[file: number, line: number, column: number]} Position
 * @typedef {{status: string, check: string, message: string, function: string, at: ?Position,
 *   token: ?[number, number], calls: [string, ?Position][], programs: ?string, group: ?number,
 *   steps?: [string, ?Position][]}} Finding
 * @typedef {{tier: string, origin: [string, ?Position], remedy: ?string}} Group
 * @typedef {{name: string, lines: ?string[], reached: number[], unreached: number[],
 *   values: [line: number, column: number, text: string][]}} SourceFile
 */

const ROW_HEIGHT = 53;
const LINE_HEIGHT = 20;
const CHUNK_LINES = 100;
const MOST_PLACES = 12;

/** @type {(id: string) => any} */
const $ = (id) => document.getElementById(id);

/** @type {{program: string, summary: string[], checks: [string, string][], files: SourceFile[],
 *   groups: Group[], findings: Finding[]}} */
const data = JSON.parse($("data").textContent);
const descriptions = new Map(data.checks);

const members = group(data.findings, (finding) => finding.group);

/** @type {Finding[]} The findings that pass the filters. */
let passing = [];
/** @type {Finding[]} Those of them that have a row. */
let matching = [];
/** @type {Finding | undefined} */
let selected;
let selectedRow = -1;
/** @type {number | undefined} */
let shownFile;
/** @type {HTMLElement[]} */
let lineElements = [];
/** @type {(() => void) | undefined} */
let clearHighlight;

/** @type {(tag: string, className: string, ...children: (Node | string)[]) => HTMLElement} */
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

/** @type {(text: string) => (Node | string)[]} Shows `names` as code. */
const prose = (text) => text.split("`").map((part, i) => (i % 2 ? element("code", "", part) : part));

/** @type {(at: ?Position) => string} */
const locate = (at) => (at ? `${data.files[at[0]].name}:${at[1]}` : "no debug information");

/** @type {(finding: Finding) => HTMLElement} */
const label = (finding) => element("span", "status", `${finding.status}[${finding.check}] `);

/** @type {<T, K>(items: T[], key: (item: T) => K) => Map<K, T[]>} */
function group(items, key) {
  const groups = new Map();
  for (const item of items) {
    const name = key(item);
    if (!groups.has(name)) groups.set(name, []);
    groups.get(name).push(item);
  }
  return groups;
}

function applyFilters() {
  const statuses = new Set([...$("statuses").querySelectorAll(":checked")].map((box) => box.value));
  const [check, file] = [$("check").value, $("file").value];
  const words = $("search").value.toLowerCase();
  passing = data.findings.filter((finding) =>
    statuses.has(finding.status)
    && (!check || finding.check === check)
    && (!file || finding.at?.[0] === Number(file))
    && (!words || `${finding.message} ${finding.function}`.toLowerCase().includes(words)));
  const folds = $("fold").checked;
  matching = passing.filter(({ group }, at) => !folds || group === null || group !== passing[at - 1]?.group);
  $("count").textContent = `${passing.length} of ${data.findings.length} findings, in ${matching.length} rows`;
  $("rows").style.height = `${matching.length * ROW_HEIGHT}px`;
  $("list").scrollTop = 0;
  const previous = shownFile;
  shownFile = undefined;
  select(selected && matching.includes(selected) ? selected : matching[0]);
  if (shownFile === undefined) showFile(previous ?? Number($("shown").value));
}

// Only the rows in view exist, so the list costs the same at any length.
function drawList() {
  const first = Math.floor($("list").scrollTop / ROW_HEIGHT);
  const count = Math.ceil($("list").clientHeight / ROW_HEIGHT) + 2;
  const rows = matching.slice(first, first + count).map((finding, index) => {
    const place = element("span", "quiet", locate(finding.at).split("/").slice(-2).join("/"));
    const tier = finding.group === null ? ""
      : `${data.groups[finding.group].tier} ×${members.get(finding.group)?.length} `;
    const row = element("div", `row ${finding.status}`,
      element("div", "", label(finding), place),
      element("div", "", element("span", "quiet", tier), ...prose(finding.message)));
    row.style.top = `${(first + index) * ROW_HEIGHT}px`;
    row.setAttribute("role", "option");
    row.setAttribute("aria-selected", String(first + index === selectedRow));
    row.onclick = () => select(finding);
    return row;
  });
  const nothing = data.findings.length ? "No finding matches the filters." : "Nothing to report.";
  $("rows").replaceChildren(...(matching.length ? rows : [element("div", "empty", nothing)]));
}

/** @param {Finding | undefined} finding */
function select(finding) {
  selected = finding;
  $("detail").hidden = !finding;
  if (finding) {
    selectedRow = matching.indexOf(finding);
    if (selectedRow < 0) selectedRow = matching.findIndex((row) => row.group === finding.group);
    const [list, top] = [$("list"), selectedRow * ROW_HEIGHT];
    list.scrollTop = Math.min(top, Math.max(list.scrollTop, top + ROW_HEIGHT - list.clientHeight));
    drawDetail(finding);
    if (finding.at) goTo(finding.at, finding);
  }
  drawList();
}

/** @param {Finding} finding */
function drawDetail(finding) {
  /** @type {(verb: string, name: string, at: ?Position, marked?: Finding) => HTMLElement} */
  const step = (verb, name, at, marked) => {
    const row = element("div", "", `${verb} `, element("code", "", name));
    if (at) {
      const link = element("button", "", locate(at));
      link.onclick = () => goTo(at, marked);
      row.append(" at ", link);
    }
    return row;
  };
  $("detail").replaceChildren(
    element("h2", finding.status, label(finding), ...prose(finding.message)),
    element("div", "quiet", ...prose(descriptions.get(finding.check) ?? "")),
    step("in", finding.function, finding.at, finding),
    ...finding.calls.map(([name, at]) => step("called from", name, at)),
    ...wayOf(finding),
    ...finding.programs ? [element("div", "quiet", ...prose(`found in ${finding.programs}`))] : []);
}

/** @type {(finding: Finding) => HTMLElement[]} From its origin to the fault, then the group's other places. */
function wayOf(finding) {
  if (finding.group === null) return [];
  /** @type {(at: ?Position, onclick: () => void) => HTMLElement} */
  const link = (at, onclick) => Object.assign(element("button", "", locate(at)), { onclick });
  const { tier, origin, remedy } = data.groups[finding.group];
  const rows = [origin, ...finding.steps ?? []].map(([text, at], index) =>
    element("div", "", index ? "then " : `${tier}, from `, link(at, () => at && goTo(at)), ": ", ...prose(text)));
  if (remedy && tier === "unproved") rows.push(element("div", "quiet", ...prose(`try ${remedy}`)));
  const all = members.get(finding.group) ?? [];
  const lines = [...group(all, (other) => locate(other.at))].filter(([at]) => at !== locate(finding.at));
  const links = lines.slice(0, MOST_PLACES).flatMap(([, [other]]) => [link(other.at, () => select(other)), " "]);
  const more = lines.length > MOST_PLACES ? `and ${lines.length - MOST_PLACES} more lines` : "";
  return lines.length ? [...rows, element("div", "", "also at ", ...links, more)] : rows;
}

/** @type {(at: Position, finding?: Finding) => void} */
function goTo([file, number], finding) {
  if (file !== shownFile) showFile(file);
  clearHighlight?.();
  const line = lineElements[number - 1];
  const code = line?.lastElementChild;
  if (!code) return;
  const text = code.textContent ?? "";
  if (finding?.token) {
    const [start, end] = finding.token;
    const token = element("mark", finding.status, text.slice(start, end));
    code.replaceChildren(text.slice(0, start), token, text.slice(end));
  }
  line.classList.add("current");
  // The chunks around the line need their true heights before its position is known.
  const chunk = line.parentElement;
  for (const near of [chunk?.previousElementSibling, chunk, chunk?.nextElementSibling]) {
    if (near instanceof HTMLElement) near.style.contentVisibility = "visible";
  }
  const source = $("source");
  const offset = line.getBoundingClientRect().top - source.getBoundingClientRect().top;
  source.scrollTop += offset - source.clientHeight / 3;
  clearHighlight = () => {
    line.classList.remove("current");
    code.textContent = text;
  };
}

/** @param {number} index */
function showFile(index) {
  const file = data.files[index];
  shownFile = index;
  lineElements = [];
  $("shown").value = index;
  const withCode = file ? file.reached.length + file.unreached.length : 0;
  $("reach").textContent = withCode ? `${file.reached.length} of ${withCode} lines reached` : "";
  if (!file?.lines) {
    const why = file ? `${file.name} could not be read.` : "The program has no debug information.";
    return $("source").replaceChildren(element("div", "empty", why));
  }
  const [reached, unreached] = [new Set(file.reached), new Set(file.unreached)];
  const notes = group(passing.filter((f) => f.at?.[0] === index), (f) => f.at?.[1]);
  const values = group(file.values, ([line]) => line);
  const chunks = document.createDocumentFragment();
  for (let start = 0; start < file.lines.length; start += CHUNK_LINES) {
    const chunk = element("div", "chunk");
    file.lines.slice(start, start + CHUNK_LINES).forEach((text, offset) => {
      const number = start + offset + 1;
      const ranges = values.get(number);
      const gutter = element(ranges ? "button" : "span", "number", String(number));
      if (ranges) chunk.append(rangesOf(ranges, gutter));
      const reach = reached.has(number) ? "reached" : unreached.has(number) ? "unreached" : "";
      const line = element("div", `line ${reach}`, gutter, element("span", "", text));
      lineElements.push(line);
      chunk.append(line, ...(notes.get(number) ?? []).map(noteOf));
    });
    chunk.style.containIntrinsicHeight = `auto ${chunk.childElementCount * LINE_HEIGHT}px`;
    chunks.append(chunk);
  }
  $("source").replaceChildren(chunks);
  $("source").scrollTop = 0;
}

/** @type {(ranges: SourceFile["values"], button: HTMLElement) => HTMLElement} */
function rangesOf(ranges, button) {
  const lines = ranges.map(([, column, text]) => (ranges[1] ? `column ${column}: ${text}` : text));
  const box = element("div", "values", lines.join("\n"));
  button.title = "Variable ranges on entry to this line";
  button.onclick = () => box.classList.toggle("open");
  return box;
}

/** @param {Finding} finding */
function noteOf(finding) {
  const note = element("div", `note ${finding.status}`, label(finding), ...prose(finding.message));
  note.onclick = () => select(finding);
  return note;
}

function fillControls() {
  for (const [status, findings] of group(data.findings, (finding) => finding.status)) {
    const box = Object.assign(element("input", ""), { type: "checkbox", value: status, checked: true });
    const name = element("span", "status", ` ${status}`);
    $("statuses").append(element("label", status, box, name, ` ${findings.length}`));
  }
  const byCheck = group(data.findings, (finding) => finding.check);
  for (const [check] of data.checks) {
    if (byCheck.has(check)) $("check").add(new Option(`${check} (${byCheck.get(check)?.length})`, check));
  }
  const byFile = group(data.findings, (finding) => finding.at?.[0]);
  const files = [...data.files.entries()].sort(([, a], [, b]) => a.name.localeCompare(b.name));
  for (const [index, { name, reached, unreached }] of files) {
    const count = byFile.get(index)?.length;
    if (count) $("file").add(new Option(`${name} (${count})`, String(index)));
    if (count || reached.length || unreached.length) $("shown").add(new Option(name, String(index)));
  }
}

/** @param {KeyboardEvent} event */
function moveSelection(event) {
  const step = { ArrowDown: 1, j: 1, ArrowUp: -1, k: -1 }[event.key];
  const next = step && selected && matching[selectedRow + step];
  if (step) event.preventDefault();
  if (next) select(next);
}

document.title = `Parfix: ${data.program}`;
$("program").textContent = data.program;
$("summary").append(...data.summary.map((line) => element("div", "", ...prose(line))));
$("list").style.setProperty("--row", `${ROW_HEIGHT}px`);
$("filters").oninput = applyFilters;
$("list").onscroll = window.onresize = drawList;
$("list").onkeydown = moveSelection;
$("shown").onchange = () => showFile(Number($("shown").value));
$("ranges").onchange = () => $("source").classList.toggle("all-ranges", $("ranges").checked);
fillControls();
applyFilters();
$("list").focus({ preventScroll: true });
