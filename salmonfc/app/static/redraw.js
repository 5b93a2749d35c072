// An output of class "redrawn" is changed in place. Replacing it, as Shiny does, would cost a
// keyboard its place, close what was opened, and wipe what is being typed.

function redraw(old, fresh) {
  const wanted = [...fresh.childNodes].filter((node) => node.nodeType !== Node.COMMENT_NODE);
  const spare = [...old.childNodes];
  const pairs = wanted.map((node) => {
    const at = spare.findIndex((each) => each.nodeName === node.nodeName && each.id === node.id);
    return [at < 0 ? null : spare.splice(at, 1)[0], node];
  });
  for (const node of spare) node.remove();
  pairs.forEach(([kept, node], at) => {
    if (old.childNodes[at] !== (kept ?? node)) old.insertBefore(kept ?? node, old.childNodes[at] ?? null);
    if (kept) update(kept, node);
  });
}

function update(old, fresh) {
  if (old.nodeType === Node.TEXT_NODE) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return;
  }
  const before = { value: old.getAttribute("value"), checked: old.hasAttribute("checked") };
  // A figure that is being drawn again keeps its last image until then.
  const isRedrawing = fresh.matches("img.waiting") && old.dataset.of === fresh.dataset.of;
  for (const { name } of [...old.attributes]) {
    const stays = name === "open" || (name === "src" && isRedrawing);
    if (!fresh.hasAttribute(name) && !stays) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  const chosen = fresh.value;
  if (old instanceof HTMLSelectElement) {
    if (old.innerHTML === fresh.innerHTML) return;
    old.replaceChildren(...fresh.childNodes);
    old.value = chosen;
    return;
  }
  redraw(old, fresh);
  if (!(old instanceof HTMLInputElement)) return;
  if (before.checked !== fresh.hasAttribute("checked")) old.checked = !before.checked;
  const isOwnEcho = old === document.activeElement && old.sent?.has(chosen);
  if (before.value !== fresh.getAttribute("value") && !isOwnEcho) old.value = chosen;
}

$(document).on("shiny:value", ".redrawn", (event) => {
  event.preventDefault();
  const { target } = event;
  const focused = target.contains(document.activeElement) && document.activeElement;
  const fresh = document.createElement("template");
  fresh.innerHTML = event.value?.html ?? "";
  redraw(target, fresh.content);
  if (focused && focused !== document.activeElement) {
    const next = document.getElementById(focused.id) ?? document.getElementById("results");
    next.focus({ preventScroll: true });
  }
  target.dispatchEvent(new Event("redrawn", { bubbles: true }));
});
