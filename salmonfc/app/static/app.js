// Controls that are drawn afresh with the file all speak through the inputs of step "check".
const send = (name, value) => Shiny.setInputValue(name, value, { priority: "event" });

document.addEventListener("change", ({ target }) => {
  const { option, column } = target.dataset;
  if (option) send("check-fix", { option, column, value: target.value });
});

document.addEventListener("click", ({ target }) => {
  const { offer, undo } = target.closest("button")?.dataset ?? {};
  if (offer) send("check-offer", JSON.parse(offer));
  if (undo) send("check-undo", JSON.parse(undo));
});

// The server turns a large upload away unread, so it needs to be told what that was.
$(document).on("change", "[type=file]", ({ target: { id, files } }) => {
  if (files.length) send(`${id}_picked`, { name: files[0].name, size: files[0].size });
});

// A file box names the file in use, which may be an example's or none.
Shiny.addCustomMessageHandler("file", ({ box, name }) => {
  const container = document.getElementById(box).closest(".shiny-input-container");
  container.querySelector("[type=text]").value = name;
  container.querySelector(".progress").style.visibility = "hidden";
});

const risk = () => document.getElementById("weigh-risk");
const showRisk = () => (document.getElementById("risk-shown").textContent = `${risk().value}%`);
const sendRisk = () => Shiny.setInputValue(risk().id, Number(risk().value));
document.addEventListener("input", ({ target }) => target === risk() && showRisk());
document.addEventListener("change", ({ target }) => target === risk() && sendRisk());
$(document).on("shiny:connected", () => (showRisk(), sendRisk()));

// Redrawing a panel must not cost a keyboard its place, nor close what was opened.
$(document).on("shiny:value", ({ target }) => {
  if (!(target instanceof Element)) return;
  const focused = target.contains(document.activeElement) && document.activeElement;
  const opened = [...target.querySelectorAll("details[open]")].map((details) => details.id);
  new MutationObserver((_, observer) => {
    if (!target.firstElementChild) return;
    observer.disconnect();
    for (const id of opened) document.getElementById(id)?.setAttribute("open", "");
    if (focused) (document.getElementById(focused.id) ?? target.querySelector("summary"))?.focus();
  }).observe(target, { childList: true });
});
