// Each control sends its name, its value and the key of its stock or column.
const send = (input, value) => Shiny.setInputValue(input, value, { priority: "event" });
const STARTS = ["job", "example", "template"];

let changes = 0;

function sendChange(name, value, key = "") {
  if (name === "forget") return keep([]);
  if (STARTS.includes(name)) return send(`start-${name}`, { value });
  changes += 1;
  send("change", JSON.stringify({ name, value, key })); // Shiny would turn its lists to tuples
}

// A click may be overruled, as when the last model is unticked. The control must then say so.
function showWhatWasRun() {
  if (!document.querySelector(`[data-settled="${changes}"]`)) return;
  for (const box of document.querySelectorAll("[data-name][type=checkbox]")) box.checked = box.defaultChecked;
  for (const menu of document.querySelectorAll("select[data-name]")) {
    if (!menu.timer) menu.value = (menu.querySelector("[selected]") ?? menu.options[0]).value;
  }
}

function valueOf(control) {
  const { name, key } = control.dataset;
  const group = [...document.querySelectorAll(`input[data-name="${name}"]`)].filter((each) => each.dataset.key === key);
  if (name === "season") return group.map((each) => each.value);
  if (control.type !== "checkbox") return control.value;
  const values = (isOn) => group.filter((each) => each.checked === isOn).map((each) => each.value);
  return { on: values(true), off: values(false) };
}

function commit(control) {
  clearTimeout(control.timer);
  control.timer = null;
  (control.sent ??= new Set()).add(control.value);
  sendChange(control.dataset.name, valueOf(control), control.dataset.key);
}

// Typing counts after a pause, and a slider as it moves.
document.addEventListener("input", ({ target }) => {
  if (!target.dataset.name) return;
  if (target.type === "range") target.timer ??= setTimeout(commit, 60, target);
  if (target.type !== "text" || target.dataset.name === "missing") return;
  clearTimeout(target.timer);
  target.timer = setTimeout(commit, 700, target);
});
// An arrow key changes a closed menu at each press, on the way to the wanted choice.
document.addEventListener("keydown", ({ target, key }) => (target.isBrowsed = key.startsWith("Arrow")));
document.addEventListener("pointerdown", ({ target }) => (target.isBrowsed = false));
document.addEventListener("change", ({ target }) => {
  if (!target.dataset.name) return;
  if (!(target.isBrowsed && target.matches("select"))) return commit(target);
  clearTimeout(target.timer);
  target.timer = setTimeout(commit, 1200, target);
});
document.addEventListener("focusout", ({ target }) => {
  if (target.timer) commit(target);
  target.sent?.clear();
});

// A file must not be saved from choices that an upload is about to replace.
let uploads = 0;
const held = [];
document.addEventListener("click", ({ target }) => {
  const button = target.closest("button[data-name]");
  if (!button) return;
  for (const control of document.querySelectorAll("[data-name]")) if (control.timer) commit(control);
  const press = () => sendChange(button.dataset.name, JSON.parse(button.dataset.value));
  if (button.dataset.name === "save" && uploads) held.push(press);
  else press();
});

// The server turns a large upload away unread, so it needs to be told what that was.
$(document).on("change", "[type=file]", ({ target: { id, files } }) => {
  if (!files.length) return;
  uploads = 1;
  send(`${id}_picked`, [...files].map(({ name, size }) => [name, size]));
});

Shiny.addCustomMessageHandler("uploaded", (_) => {
  uploads = 0;
  for (const name of document.querySelectorAll(".file [type=text]")) name.value = "";
  for (const bar of document.querySelectorAll(".file .progress")) bar.style.visibility = "hidden";
  for (const press of held.splice(0)) press();
});

Shiny.addCustomMessageHandler("file", ({ name, content }) => {
  const bytes = Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));
  const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(URL.revokeObjectURL, 60_000, href);
});

// The choices for each stock are kept in the browser, the latest first.
const STORE = "salmonfc";
const MOST_KEPT = 50;

function kept() {
  try {
    const entries = JSON.parse(localStorage.getItem(STORE));
    return Array.isArray(entries) ? entries : [];
  } catch {
    return []; // storage may be switched off
  }
}

function share() {
  for (const module of ["start", "results"]) Shiny.setInputValue(`${module}-remembered`, kept());
}

function keep(entries) {
  try {
    localStorage.setItem(STORE, JSON.stringify(entries.slice(0, MOST_KEPT)));
  } catch {
    // The page works without it.
  }
  share();
}

Shiny.addCustomMessageHandler("keep", (entry) => {
  const isSame = (other) => ["job", "file", "stocks"].every((part) => other?.[part] === entry[part]);
  keep([entry, ...kept().filter((other) => !isSame(other))]);
});
$(document).on("shiny:connected", share);
$(document).on("shiny:disconnected", () => (document.getElementById("lost").hidden = false));
// Shiny puts its file inputs far off the page, and a keyboard that reached one would scroll there.
$(() => $(".file [type=file]").removeAttr("style"));
addEventListener("storage", share);

document.addEventListener("redrawn", ({ target }) => {
  if (target.id === "results-status") setTimeout(showWhatWasRun, 50);
  const job = document.querySelector("[name=job][checked]")?.value;
  for (const part of document.querySelectorAll("[data-jobs]")) part.hidden = !part.dataset.jobs.includes(job);
  // A file that is waited for must not be hidden in a fold.
  for (const slip of document.querySelectorAll("details:not([open]) .slip")) slip.closest("details").open = true;
});
